import re

from django.db import models

from jobs.models.graph import Graph
from jobs.models.run import Run


class Artifact(models.Model):
    """A file made by a run or, without one, made by loading the graph or uploaded for it."""

    graph = models.ForeignKey(Graph, models.CASCADE, related_name="+")
    run = models.ForeignKey(Run, models.CASCADE, related_name="artifacts", null=True, blank=True)
    name = models.CharField(max_length=100)
    description = models.CharField(max_length=200)
    media_type = models.CharField(max_length=100)
    file = models.FileField(max_length=200)
    size = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_picture(self) -> bool:
        return self.media_type == "image/png"

    @property
    def reference(self) -> str:
        """What a run's parameters call it."""
        return f"run-{self.run_id}/{self.name}" if self.run_id else self.name

    @property
    def download_name(self) -> str:
        stem = re.sub(r"[^\w.]+", "-", self.graph.name).strip("-.")[:80]
        return f"{stem}-{self.name}" if stem else self.name


class Finding(models.Model):
    """A run's answer to a question about its graph. The highest score is the best so far."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="findings")
    question = models.CharField(max_length=200)
    answer = models.TextField()
    score = models.FloatField()

    def __str__(self) -> str:
        return f"{self.question}: {self.answer}"

    @classmethod
    def best(cls) -> models.QuerySet["Finding"]:
        """The best answer to each question on each graph, newest first."""
        better = cls.objects.filter(
            models.Q(score__gt=models.OuterRef("score"))
            | models.Q(score=models.OuterRef("score"), pk__gt=models.OuterRef("pk")),
            run__graph=models.OuterRef("run__graph"),
            question=models.OuterRef("question"),
        )
        return cls.objects.filter(~models.Exists(better)).order_by("-run_id", "pk")
