"""Accept work. It is safe once its row is committed, whatever happens to the broker."""

import logging
import uuid
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from django.contrib.auth.models import User
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from jobs.celery import WORK_TASK, app
from jobs.inputs import find_input
from jobs.models import Graph, Run, Shard, Worker
from kernels.errors import InputError
from kernels.io.source import COMPRESSIONS, format_suffix
from kernels.operations import find_operation
from kernels.operations.generate import GenerateParams
from kernels.operations.info import ReadParams

logger = logging.getLogger(__name__)


class GraphNotReadyError(InputError):
    pass


def submit_upload(
    owner: User, file: "UploadedFile[bytes]", name: str = "", params: ReadParams | None = None
) -> Graph:
    file_name = _one_line(file.name or "graph")
    graph = Graph(
        owner=owner,
        name=_one_line(name)[:200] or _without_extensions(file_name)[:200],
        file_name=file_name,
        params=(params or ReadParams()).model_dump(),
    )
    graph.upload.save(f"uploads/{uuid.uuid4().hex}", file)
    transaction.on_commit(nudge_workers)
    return graph


def submit_generated(owner: User, params: GenerateParams, name: str = "") -> Graph:
    name = _one_line(name)[:200] or f"{params.kind}-{params.n_vertices}"
    graph = Graph.objects.create(owner=owner, name=name, params=params.model_dump())
    transaction.on_commit(nudge_workers)
    return graph


def submit_run(owner: User, graph: Graph, operation: str, params: Mapping[str, Any]) -> Run:
    declaration = find_operation(operation)
    if declaration.make_graph:
        raise InputError(
            f"{operation} makes a graph instead of running on one; use graphs/generate"
        )
    checked = declaration.params.parse(params)
    if not graph.succeeded:
        why = "could not be loaded" if graph.is_finished else "is still loading"
        raise GraphNotReadyError(f"graph {graph.pk} {why}")
    if graph.is_generated and "left_size" in checked.reading():
        raise InputError("left_size is for an uploaded edge list, but this graph was generated")
    inputs = [find_input(graph, name) for name in checked.input_files()]
    with transaction.atomic():
        run = Run.objects.create(
            owner=owner, graph=graph, operation=operation, params=checked.model_dump()
        )
        run.inputs.set(inputs)
        n_jobs = declaration.sharding.count(checked) if declaration.sharding else 1
        if n_jobs > 1:
            Shard.objects.bulk_create(Shard(owner=owner, run=run, index=i) for i in range(n_jobs))
    for _ in range(min(n_jobs, max(1, Worker.alive().count()))):
        transaction.on_commit(nudge_workers)
    return run


def nudge_workers() -> None:
    """Tell a worker to look at the queue. If the message is lost, the sweeper sends another."""
    try:
        app.send_task(WORK_TASK, retry=False, ignore_result=True)
    except (OperationalError, RedisError, OSError) as error:
        logger.warning("The broker cannot be reached, so work waits in the queue: %s", error)


def _one_line(text: str) -> str:
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def _without_extensions(file_name: str) -> str:
    path = PurePath(file_name)
    if path.suffix.lower() in COMPRESSIONS:
        path = path.with_suffix("")
    # KONECT's files are called out.<name>.
    return path.stem if format_suffix(file_name) and path.stem != "out" else path.name
