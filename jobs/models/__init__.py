from jobs.models.graph import Graph
from jobs.models.job import Job, State
from jobs.models.results import Artifact, Finding
from jobs.models.run import Run
from jobs.models.token import ApiToken
from jobs.models.worker import Worker

JOB_MODELS: tuple[type[Graph], type[Run]] = (Graph, Run)

__all__ = [
    "JOB_MODELS",
    "ApiToken",
    "Artifact",
    "Finding",
    "Graph",
    "Job",
    "Run",
    "State",
    "Worker",
]
