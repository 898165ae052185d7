"""The queue as a page or the API shows it."""

from typing import Any

from jobs.models import JOB_MODELS, AnyJob, Graph, Run, Shard, State, Worker
from jobs.queue import waiting

_MOST_LISTED = 100


def queue_state() -> dict[str, Any]:
    entries, running = waiting(), []
    jobs: dict[tuple[Any, int], AnyJob] = {}
    for model in JOB_MODELS:
        related = {Run: ["graph"], Shard: ["run__graph"]}.get(model, [])
        rows = model.objects.select_related("owner", *related)
        ids = [entry.pk for entry in entries[:_MOST_LISTED] if entry.model is model]
        jobs |= {(model, job.pk): job for job in rows.filter(pk__in=ids)}
        running += [
            _entry(job) for job in rows.filter(state=State.RUNNING).exclude(heartbeat_at=None)
        ]
    queued = (jobs.get((entry.model, entry.pk)) for entry in entries[:_MOST_LISTED])
    return {
        "workers": list(Worker.alive().values("name", "memory_limit", "seen_at")),
        "running": running,
        "waiting": [_entry(job) | {"position": n} for n, job in enumerate(queued, start=1) if job],
        "waiting_count": len(entries),
    }


def _entry(job: AnyJob) -> dict[str, Any]:
    shown = job.run if isinstance(job, Shard) else job
    title = f"Loading {shown}" if isinstance(shown, Graph) else str(shown)
    if isinstance(shown, Run):
        title = f"#{shown.pk} {shown.declaration.title}: {shown.graph.name}"
    return {
        "kind": type(shown).__name__.lower(),
        "id": shown.pk,
        "title": title + (f", shard {job.index}" if isinstance(job, Shard) else ""),
        "owner": job.owner.username,
        "host": job.host,
        "phase": job.phase,
        "progress": job.progress,
        "created_at": job.created_at,
    }
