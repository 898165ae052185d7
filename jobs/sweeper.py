"""Recover jobs whose worker or message has vanished. Any number of workers may sweep."""

from django.conf import settings

from jobs.models import JOB_MODELS, State, Worker
from jobs.models.worker import oldest_live_heartbeat
from kernels.wording import counted


def requeue_lost_jobs() -> None:
    cutoff = oldest_live_heartbeat()
    Worker.objects.filter(seen_at__lt=cutoff).delete()
    for model in JOB_MODELS:
        for job in model.objects.filter(state=State.RUNNING, heartbeat_at__lt=cutoff):
            times_lost = job.times_lost + 1
            if times_lost < settings.JOB_MAX_ATTEMPTS:
                job.give_back(times_lost=times_lost)
            else:
                error = f"Its worker vanished {counted(times_lost, 'time')}, so it was given up."
                job.finish(State.FAILED, times_lost=times_lost, error=error)
