from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST, require_safe

from graphbrew_web.reproduce import commands_for
from graphbrew_web.views import common
from graphbrew_web.views.common import Request
from jobs.models import Run


@require_safe
def index(request: Request) -> HttpResponse:
    return render(request, "runs.html", {"page": common.page_of(request, common.listed_runs())})


@require_safe
def detail(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("graph", "owner"), pk=pk)
    context: dict[str, Any] = {"run": run, "commands": commands_for(run)}
    if not run.is_finished:
        context |= common.progress_context(request, run)
    elif run.succeeded:
        artifacts = {artifact.name: artifact for artifact in run.artifacts.all()}
        context |= {
            "report": run.declaration.report(run.metrics),
            "artifacts": artifacts,
            "downloads": [artifact for artifact in artifacts.values() if not artifact.is_picture],
        }
    return render(request, "run.html", context)


@require_safe
def progress(request: Request, pk: int) -> HttpResponse:
    return common.progress_response(request, get_object_or_404(Run, pk=pk))


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    return common.cancel_response(request, get_object_or_404(Run, pk=pk))
