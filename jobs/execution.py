"""Take the next job from the database, run it, and record how it ended."""

import logging
import tempfile
import threading
from pathlib import Path
from typing import Any, cast

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from jobs import storage
from jobs.host_lock import host_turn
from jobs.models import Artifact, Finding, Graph, Run, Shard, State
from jobs.protocol import STORED_GRAPH_FILE, Request, Result, StoredGraph, Upload
from jobs.runner import JobFailedError, JobStoppedError, run_in_child
from kernels.host import describe_host
from kernels.version import VERSION

logger = logging.getLogger(__name__)

AnyJob = Graph | Shard | Run

shutting_down = threading.Event()


def next_job() -> AnyJob | None:
    """The oldest queued job. Graphs go first: someone is watching each of them load."""
    Shard.settle_runs()
    unfinished_shards = Shard.objects.filter(run=OuterRef("pk")).exclude(state=State.SUCCEEDED)
    queues: tuple[QuerySet[Any], ...] = (
        Graph.objects.all(),
        Shard.objects.all(),
        Run.objects.exclude(Exists(unfinished_shards)),
    )
    oldest = (queue.filter(state=State.QUEUED).order_by("id").first() for queue in queues)
    graph, *others = oldest
    found: AnyJob | None = graph or min(
        filter(None, others), key=lambda job: job.created_at, default=None
    )
    return found


def work_until_idle() -> None:
    while not shutting_down.is_set() and (job := next_job()):
        execute(job)


def execute(job: AnyJob) -> None:
    """Does nothing if another worker claims the job first."""
    alone = isinstance(job, Run) and job.declaration.timed
    host = describe_host()
    try:
        with host_turn(settings.HOST_LOCK_DIR, alone, lambda: not shutting_down.is_set()):
            if job.claim(host=host.name, cpu=host.cpu, version=VERSION):
                _execute_claimed(job)
    except JobStoppedError:
        logger.info("Stopped while waiting for the host.")


def _execute_claimed(job: AnyJob) -> None:
    def heartbeat(phase: str, fraction: float) -> bool:
        return not shutting_down.is_set() and job.beat(phase, fraction)

    try:
        with tempfile.TemporaryDirectory(dir=settings.SCRATCH_DIR) as scratch:
            request = _request_for(job, Path(scratch))
            result = run_in_child(request, heartbeat, settings.JOB_TIME_LIMIT_SECONDS)
            _record(job, result, Path(scratch))
    except JobStoppedError:
        job.give_back()  # no effect if it was cancelled or now belongs to another worker
    except JobFailedError as error:
        job.finish(State.FAILED, error=str(error))
    except Exception as error:
        logger.exception("The worker failed on %s %s.", type(job).__name__, job.pk)
        cause = getattr(error, "strerror", None) or type(error).__name__
        job.finish(State.FAILED, error=f"The worker could not complete it: {cause}.")
    logger.info("%s %s: %s", type(job).__name__, job.pk, job.state)


def _request_for(job: AnyJob, scratch: Path) -> Request:
    request = Request(
        operation="info",
        params={},
        inputs={},
        folder=str(scratch),
        memory_limit=settings.JOB_MEMORY_LIMIT,
    )
    if isinstance(job, Graph):
        request["keep_graph"] = True
        if job.is_generated:
            request["operation"], request["params"] = "generate", job.params
        else:
            request["upload"] = _upload_of(job, scratch)
        return request
    run = job.run if isinstance(job, Shard) else job
    graph, request["operation"], request["params"] = run.graph, run.operation, run.params
    if isinstance(job, Shard):
        request["shard"] = job.index
    else:
        request["shard_results"] = [shard.metrics for shard in run.shards.order_by("index")]
    for file in run.inputs.all():
        request["inputs"][file.reference] = str(storage.local_copy(file.file, scratch))
    if run.reads_upload_again:
        request["upload"] = _upload_of(graph, scratch)
    else:
        account = {key: graph.metrics[key] for key in ("format", "notices", "seconds")}
        request["stored"] = cast(
            StoredGraph, {"path": str(storage.local_copy(graph.stored, scratch)), **account}
        )
    return request


def _upload_of(graph: Graph, scratch: Path) -> Upload:
    return Upload(
        path=str(storage.local_copy(graph.upload, scratch)),
        name=graph.file_name,
        params=graph.params,
    )


def _record(job: AnyJob, result: Result, scratch: Path) -> None:
    """Files go to storage first, so that a row never points at something unfinished."""
    metrics, findings = result["metrics"], []
    fields: dict[str, Any] = {key: result[key] for key in ("metrics", "threads", "peak_memory")}
    parents: dict[str, Any] = {}
    if isinstance(job, Run):
        parents = {"graph": job.graph, "run": job}
        fields["headline"] = " ".join(job.declaration.report(metrics).headline)
        findings = [Finding(run=job, **f._asdict()) for f in job.declaration.findings(metrics)]
    elif isinstance(job, Graph):
        parents = {"graph": job}
        fields["stored"] = storage.keep_graph(
            scratch / STORED_GRAPH_FILE, str(result["graph_hash"])
        )
        fields["vertices"], fields["edges"] = metrics["vertices"], metrics["edges"]
    artifacts, recorded = [], False
    try:
        for file in result["files"]:
            path = scratch / file["name"]
            size = path.stat().st_size
            artifacts.append(
                Artifact(file=storage.keep_artifact(path), size=size, **parents, **file)
            )
        with transaction.atomic():
            is_ours = job.finish(State.SUCCEEDED, progress=1, **fields)
            if is_ours:
                Artifact.objects.bulk_create(artifacts)
                Finding.objects.bulk_create(findings)
        recorded = is_ours
    finally:
        for artifact in [] if recorded else artifacts:
            default_storage.delete(artifact.file.name)
