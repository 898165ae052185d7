from typing import Any

from django.db import models

from jobs.models.graph import Graph
from jobs.models.job import Job
from kernels.io.read import EDGE_LISTS
from kernels.operations import OPERATIONS
from kernels.operations.base import Operation


class Run(Job):
    """One operation on one graph."""

    graph = models.ForeignKey(Graph, models.CASCADE, related_name="runs")
    operation = models.CharField(max_length=40)
    params = models.JSONField(default=dict, blank=True, help_text="Defaults are filled in.")
    inputs: "models.ManyToManyField[Any, Any]" = models.ManyToManyField(
        "Artifact",
        related_name="readers",
        blank=True,
        help_text="The files that its parameters name.",
    )
    headline = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Run {self.pk}"

    @property
    def declaration(self) -> Operation[Any]:
        return OPERATIONS[self.operation]

    @property
    def reads_upload_again(self) -> bool:
        """Whether the operation needs the file read otherwise than it was when uploaded."""
        wanted, facts = self.declaration.params.parse(self.params).reading(), self.graph.metrics
        return "left_size" in wanted or (
            bool(wanted) and facts["format"] in EDGE_LISTS and not facts["bipartite"]
        )

    @property
    def status(self) -> str:
        return self.state
