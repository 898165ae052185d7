from typing import Annotated

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Body, File, Form, Router, Status, UploadedFile
from ninja.pagination import paginate
from pydantic import Field

from graphbrew_web.api.auth import ApiRequest
from graphbrew_web.api.schemas import ArtifactOut, GraphOut
from jobs.inputs import store_input
from jobs.models import Artifact, Graph
from jobs.submit import submit_generated, submit_upload
from kernels.operations.generate import GenerateParams
from kernels.operations.info import ReadParams

router = Router(tags=["graphs"])
_Name = Annotated[str, Field(max_length=200)]


class UploadIn(ReadParams):
    name: _Name = ""


class GenerateIn(GenerateParams):
    name: _Name = ""


@router.post("graphs", response={201: GraphOut})
def upload_graph(
    request: ApiRequest, file: File[UploadedFile], options: Form[UploadIn]
) -> Status[Graph]:
    """Upload a graph file. A worker reads it; poll until `status` is no longer `pending`."""
    params = ReadParams.parse(options.model_dump(exclude={"name"}))
    return Status(201, submit_upload(request.auth, file, options.name, params))


@router.post("graphs/generate", response={201: GraphOut})
def generate_graph(request: ApiRequest, recipe: Body[GenerateIn]) -> Status[Graph]:
    """Make a seeded graph."""
    params = GenerateParams.parse(recipe.model_dump(exclude={"name"}))
    return Status(201, submit_generated(request.auth, params, recipe.name))


@router.post("graphs/{int:id}/files", response={201: ArtifactOut})
def upload_input(request: ApiRequest, id: int, file: File[UploadedFile]) -> Status[Artifact]:
    """Upload a file, such as a mapping, that runs on this graph can name by its `reference`."""
    return Status(201, store_input(get_object_or_404(Graph, pk=id), file))


@router.get("graphs", response=list[GraphOut])
@paginate
def list_graphs(request: ApiRequest) -> QuerySet[Graph]:
    return Graph.objects.select_related("owner")


@router.get("graphs/{int:id}", response=GraphOut)
def get_graph(request: ApiRequest, id: int) -> Graph:
    return get_object_or_404(Graph, pk=id)
