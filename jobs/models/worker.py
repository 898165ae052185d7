from datetime import datetime, timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone


def oldest_live_heartbeat() -> datetime:
    return timezone.now() - timedelta(seconds=settings.JOB_LOST_AFTER_SECONDS)


class Worker(models.Model):
    """A worker process, for as long as it keeps saying that it is there."""

    name = models.CharField(max_length=300, unique=True)
    seen_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def alive(cls) -> models.QuerySet["Worker"]:
        return cls.objects.filter(seen_at__gte=oldest_live_heartbeat())
