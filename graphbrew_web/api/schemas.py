"""What the API gives back."""

from datetime import datetime
from typing import Any, Literal

from django.urls import reverse
from ninja import Field, Schema

from jobs.models import Artifact, Graph, Job, Run, State


class ArtifactOut(Schema):
    id: int
    name: str
    reference: str
    description: str
    media_type: str
    size: int
    url: str

    @staticmethod
    def resolve_url(artifact: Artifact) -> str:
        return reverse("api:artifact", args=[artifact.pk])


class _JobOut(Schema):
    id: int
    owner: str = Field(alias="owner.username")
    params: dict[str, Any]
    phase: str
    progress: float
    error: str | None
    metrics: dict[str, Any]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

    @staticmethod
    def resolve_error(job: Job) -> str | None:
        return job.error or None


class GraphOut(_JobOut):
    name: str
    status: Literal["pending", "ready", "failed"]
    vertices: int | None
    edges: int | None

    @staticmethod
    def resolve_error(graph: Graph) -> str | None:  # type: ignore[override]
        return "Loading was cancelled." if graph.state == State.CANCELLED else graph.error or None


class RunOut(_JobOut):
    graph: int = Field(alias="graph_id")
    operation: str
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    headline: str
    artifacts: list[ArtifactOut]
    host: str
    cpu: str
    threads: int | None
    version: str
    peak_memory: int | None

    @staticmethod
    def resolve_status(run: Run) -> str:
        return str(run.state)
