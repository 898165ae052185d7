from django.db import models

from jobs.models.job import Job, State


class Graph(Job):
    """An uploaded or generated graph, and the job of loading it."""

    name = models.CharField(max_length=200)
    file_name = models.CharField(max_length=255, blank=True)
    upload = models.FileField(blank=True, help_text="The file as it came; empty if generated.")
    params = models.JSONField(default=dict, blank=True, help_text="How to read or generate it.")
    stored = models.FileField(blank=True, help_text="The parsed arrays, named by their hash.")
    vertices = models.PositiveBigIntegerField(null=True, blank=True)
    edges = models.PositiveBigIntegerField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name

    @property
    def is_generated(self) -> bool:
        return not self.upload

    @property
    def status(self) -> str:
        if not self.is_finished:
            return "pending"
        return "ready" if self.state == State.SUCCEEDED else "failed"
