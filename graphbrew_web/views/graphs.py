from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from graphbrew_web.forms.graphs import GenerateForm, UploadForm
from graphbrew_web.forms.runs import RunForm
from graphbrew_web.samples import SAMPLES
from graphbrew_web.views import common
from graphbrew_web.views.common import Request
from graphbrew_web.views.home import render_home
from jobs.inputs import store_input
from jobs.models import Artifact, Finding, Graph
from jobs.submit import submit_generated, submit_run, submit_upload
from kernels.errors import InputError
from kernels.operations import FAMILIES, info
from kernels.operations.base import Operation
from kernels.wording import counted

_OFFERED = {operation.name: operation for family in FAMILIES.values() for operation in family}
_RECENT_RUNS = 10


@require_safe
def index(request: Request) -> HttpResponse:
    graphs = Graph.objects.select_related("owner").defer("metrics")
    return render(request, "graphs.html", {"page": common.page_of(request, graphs)})


@require_POST
def upload(request: Request) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES)
    if not form.is_valid():
        return render_home(request, form, status=400)
    graphs = [submit_upload(request.user, file, params=form.params) for file in form.uploads]
    if len(graphs) == 1:
        return redirect("graph", graphs[0].pk)
    messages.success(request, f"Uploaded {counted(len(graphs), 'file')}.")
    return redirect("home")


@require_http_methods(["GET", "POST"])
def generate(request: Request) -> HttpResponse:
    form = GenerateForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        graph = submit_generated(request.user, form.params, form.cleaned_data["name"])
        return redirect("graph", graph.pk)
    context = {"form": form, "samples": SAMPLES}
    return render(request, "generate.html", context, status=400 if form.is_bound else 200)


@require_safe
def detail(request: Request, pk: int) -> HttpResponse:
    graph = get_object_or_404(Graph, pk=pk)
    operation = _offered(request.GET.get("operation", next(iter(_OFFERED))))
    return _render_graph(request, graph, operation, RunForm(operation.params, graph))


@require_POST
def start_run(request: Request, pk: int, operation: str) -> HttpResponse:
    graph, declaration = get_object_or_404(Graph, pk=pk), _offered(operation)
    form = RunForm(declaration.params, graph, request.POST, request.FILES)
    if not (graph.succeeded and form.is_valid()):
        return _render_graph(request, graph, declaration, form, status=400)
    for file in form.uploads:
        store_input(graph, file)
    try:
        run = submit_run(request.user, graph, operation, form.params.model_dump())
    except InputError as error:
        form.add_error(None, str(error))
        return _render_graph(request, graph, declaration, form, status=400)
    return redirect("run", run.pk)


@require_safe
def progress(request: Request, pk: int) -> HttpResponse:
    return common.progress_response(request, get_object_or_404(Graph, pk=pk))


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    return common.cancel_response(request, get_object_or_404(Graph, pk=pk))


def _offered(name: str) -> Operation[Any]:
    if name not in _OFFERED:
        raise Http404("There is no such operation.")
    return _OFFERED[name]


def _render_graph(
    request: Request, graph: Graph, operation: Operation[Any], form: RunForm, status: int = 200
) -> HttpResponse:
    context: dict[str, Any] = {"graph": graph}
    if not graph.is_finished:
        context |= common.progress_context(request, graph)
    elif graph.succeeded:
        context |= {
            "report": info.OPERATION.report(graph.metrics),
            "artifacts": {a.name: a for a in Artifact.objects.filter(graph=graph, run=None)},
            "families": FAMILIES,
            "family": next(family for family in FAMILIES.values() if operation in family),
            "advice": operation.advice(graph.metrics),
            "operation": operation,
            "form": form,
            "findings": Finding.best().filter(run__graph=graph),
            "runs": common.listed_runs().filter(graph=graph)[:_RECENT_RUNS],
        }
    return render(request, "graph.html", context, status=status)
