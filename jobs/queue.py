"""In which order waiting jobs are taken.

Graphs go first, since someone is watching each load. Then people take turns, whoever was served
longest ago first, and each one's single runs go before those of their sweeps.
"""

from collections import defaultdict
from itertools import chain, zip_longest
from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import Exists, OuterRef

from jobs.models import AnyJob, Graph, Run, Shard, State, Training

_RECENT_STARTS = 200


class Waiting(NamedTuple):
    model: Any
    pk: int
    run: int | None
    memory: int


def waiting() -> list[Waiting]:
    queued = {"state": State.QUEUED}
    first = [
        Waiting(model, pk, None, memory)
        for model in (Graph, Training)
        for pk, memory in model.objects.filter(**queued)
        .order_by("id")
        .values_list("pk", "memory_estimate")
    ]
    unfinished_shards = Shard.objects.filter(run=OuterRef("pk")).exclude(state=State.SUCCEEDED)
    runs = Run.objects.filter(**queued).exclude(Exists(unfinished_shards))
    rows = [
        (*row, Run) for row in runs.values_list("owner", "sweep", "pk", "id", "memory_estimate")
    ]
    shards = Shard.objects.filter(**queued).values_list(
        "owner", "run__sweep", "run", "pk", "memory_estimate"
    )
    rows += [(*row, Shard) for row in shards]  # type: ignore[misc]
    by_owner: dict[int, list[Waiting]] = defaultdict(list)
    for owner, _, run, pk, memory, model in sorted(rows, key=lambda r: (bool(r[1]), r[2], r[3])):
        by_owner[owner].append(Waiting(model, pk, run, memory))
    served = _last_served() if len(by_owner) > 1 else {}
    turns = zip_longest(*(by_owner[o] for o in sorted(by_owner, key=lambda o: served.get(o, 0))))
    return first + [entry for entry in chain(*turns) if entry]


def _last_served() -> dict[int, float]:
    starts = chain(
        *(
            model.objects.filter(started_at__isnull=False)
            .order_by("-started_at")
            .values_list("started_at", "owner")[:_RECENT_STARTS]
            for model in (Run, Shard)
        )
    )
    return {owner: moment.timestamp() for moment, owner in sorted(starts) if moment}


def next_job() -> AnyJob | None:
    """The first that fits this worker's memory."""
    Shard.settle_runs()
    for entry in waiting():
        if entry.memory <= settings.JOB_MEMORY_LIMIT:
            job: AnyJob | None = entry.model.objects.filter(pk=entry.pk, state=State.QUEUED).first()
            if job:
                return job
    return None


def position_of(job: AnyJob) -> int | None:
    """From 1, as things stand: later jobs of other people may still take turns ahead of it."""
    if job.state != State.QUEUED:
        return None
    for position, entry in enumerate(waiting(), start=1):
        if (
            entry.run == job.pk
            if isinstance(job, Run)
            else (entry.model, entry.pk) == (type(job), job.pk)
        ):
            return position
    return None
