from jobs.models.graph import Graph
from jobs.models.job import Job, State
from jobs.models.results import Artifact, Finding
from jobs.models.run import Run
from jobs.models.shard import Shard
from jobs.models.token import ApiToken
from jobs.models.worker import Worker

JOB_MODELS: tuple[type[Graph], type[Shard], type[Run]] = (Graph, Shard, Run)

__all__ = [
    "JOB_MODELS",
    "ApiToken",
    "Artifact",
    "Finding",
    "Graph",
    "Job",
    "Run",
    "Shard",
    "State",
    "Worker",
]
