from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from graphbrew_web.forms.graphs import UploadForm
from graphbrew_web.samples import SAMPLES
from graphbrew_web.views.common import Request, listed_runs
from jobs.models import Finding, Graph, Run, State, Worker

_RECENT = 6


@require_safe
def home(request: Request) -> HttpResponse:
    return render_home(request, UploadForm())


def render_home(request: Request, form: UploadForm, status: int = 200) -> HttpResponse:
    context = {"form": form, "samples": SAMPLES, **_activity()}
    return render(request, "home.html", context, status=status)


@require_safe
def activity(request: Request) -> HttpResponse:
    return render(request, "partials/activity.html", _activity())


@login_not_required
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "the database cannot be reached"}, status=503)
    return JsonResponse({"status": "ok"})


def _activity() -> dict[str, Any]:
    running, queued = (
        sum(model.objects.filter(state=state).count() for model in (Graph, Run))
        for state in (State.RUNNING, State.QUEUED)
    )
    return {
        "running": running,
        "queued": queued,
        "workers": Worker.alive().count(),
        "graphs": Graph.objects.defer("metrics")[:_RECENT],
        "runs": listed_runs()[:_RECENT],
        "findings": Finding.best().select_related("run__graph")[:_RECENT],
    }
