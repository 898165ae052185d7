from typing import Annotated, Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from ninja import FilterLookup, FilterSchema, Query, Router, Status
from ninja.errors import HttpError
from ninja.pagination import paginate
from pydantic import BaseModel, ConfigDict, WithJsonSchema

from graphbrew_web.api.auth import ApiRequest
from graphbrew_web.api.schemas import RunOut
from graphbrew_web.exports import runs_csv
from jobs.models import Graph, Run, State
from jobs.submit import submit_run
from kernels.operations import OPERATIONS

router = Router(tags=["runs"])
_RUNNABLE = {name: entry for name, entry in OPERATIONS.items() if not entry.make_graph}
_PARAMS_SCHEMAS = [entry.params.model_json_schema() for entry in _RUNNABLE.values()]


class RunIn(BaseModel):
    model_config = ConfigDict(extra="forbid")

    graph: int
    operation: Annotated[str, WithJsonSchema({"type": "string", "enum": list(_RUNNABLE)})]
    params: Annotated[dict[str, Any], WithJsonSchema({"anyOf": _PARAMS_SCHEMAS})] = {}


class RunFilter(FilterSchema):
    graph: int | None = None
    operation: str | None = None
    status: Annotated[State | None, FilterLookup("state")] = None
    owner: Annotated[str | None, FilterLookup("owner__username")] = None


@router.post("runs", response={201: RunOut})
def start_run(request: ApiRequest, order: RunIn) -> Status[Run]:
    """Queue an operation on a graph that is `ready`."""
    graph = get_object_or_404(Graph, pk=order.graph)
    return Status(201, submit_run(request.auth, graph, order.operation, order.params))


@router.get("runs", response=list[RunOut])
@paginate
def list_runs(request: ApiRequest, filters: Query[RunFilter]) -> QuerySet[Run]:
    return filters.filter(Run.objects.select_related("owner").prefetch_related("artifacts"))


@router.get("runs.csv")
def export_runs(request: ApiRequest, filters: Query[RunFilter]) -> StreamingHttpResponse:
    """Every matching run, a row each."""
    return StreamingHttpResponse(
        runs_csv(filters.filter(Run.objects.all())),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": 'attachment; filename="runs.csv"'},
    )


@router.get("runs/{int:id}", response=RunOut)
def get_run(request: ApiRequest, id: int) -> Run:
    return get_object_or_404(Run, pk=id)


@router.post("runs/{int:id}/cancel", response=RunOut)
def cancel_run(request: ApiRequest, id: int) -> Run:
    """Stop a run. One that has already finished stays as it is."""
    run = get_object_or_404(Run, pk=id)
    if not run.may_be_cancelled_by(request.auth):
        raise HttpError(403, "only its owner or an administrator can cancel a run")
    run.cancel()
    run.refresh_from_db()
    return run
