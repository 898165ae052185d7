"""The Celery side of a worker: one task, which only says "look at the queue", and the sweeper."""

import logging
import os
import threading
from typing import Any

from celery import signals
from django.conf import settings
from django.db import close_old_connections
from django.utils import timezone

from jobs.celery import WORK_TASK, app
from jobs.execution import next_job, shutting_down, work_until_idle
from jobs.models import Worker
from jobs.submit import nudge_workers
from jobs.sweeper import requeue_lost_jobs
from kernels.host import describe_host

logger = logging.getLogger(__name__)

_working = threading.Lock()


@app.task(name=WORK_TASK, ignore_result=True)
def work() -> None:
    with _working:
        work_until_idle()


@signals.worker_ready.connect
def _start_sweeping(**_: Any) -> None:
    threading.Thread(target=_sweep_until_shutdown, name="sweeper", daemon=True).start()


@signals.worker_shutting_down.connect
def _stop_current_job(**_: Any) -> None:
    shutting_down.set()


@signals.worker_shutdown.connect
def _sign_off(**_: Any) -> None:
    Worker.objects.filter(name=_worker_name()).delete()


def _worker_name() -> str:
    return f"{describe_host().name}:{os.getpid()}"


def _sweep_until_shutdown() -> None:
    while not shutting_down.is_set():
        try:
            close_old_connections()
            Worker.objects.update_or_create(
                name=_worker_name(), defaults={"seen_at": timezone.now()}
            )
            requeue_lost_jobs()
            if not _working.locked() and next_job():
                nudge_workers()
        except Exception:
            logger.exception("A sweep failed; the next one will try again.")
        shutting_down.wait(settings.JOB_LOST_AFTER_SECONDS / 6)
