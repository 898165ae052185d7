"""What the pages of graphs and runs share."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh
from django_htmx.middleware import HtmxDetails

from jobs.models import Graph, Run, State, Worker

_PAGE_SIZE = 50


class Request(HttpRequest):
    """A request that has passed the sign-in and htmx middleware."""

    user: User
    htmx: HtmxDetails


def page_of(request: Request, rows: QuerySet[Any]) -> Page[Any]:
    return Paginator(rows, _PAGE_SIZE).get_page(request.GET.get("page"))


def listed_runs() -> QuerySet[Run]:
    return Run.objects.select_related("graph", "owner").defer("metrics", "graph__metrics")


def progress_context(request: Request, job: Graph | Run) -> dict[str, Any]:
    kind, age = type(job).__name__.lower(), (timezone.now() - job.created_at).total_seconds()
    earlier = type(job).objects.filter(state=State.QUEUED, pk__lt=job.pk)
    return {
        "job": job,
        "progress_route": f"{kind}-progress",
        "cancel_route": f"{kind}-cancel" if job.may_be_cancelled_by(request.user) else None,
        # Quick jobs should feel instant; long ones should not share their cores with polling.
        "poll_ms": 200 if age < 2 else 1000,
        "ahead": earlier.count() if job.state == State.QUEUED else 0,
        "no_worker": not Worker.alive().exists(),
    }


def progress_response(request: Request, job: Graph | Run) -> HttpResponse:
    if job.is_finished:
        return HttpResponseClientRefresh()
    return render(request, "partials/progress.html", progress_context(request, job))


def cancel_response(request: Request, job: Graph | Run) -> HttpResponse:
    if not job.may_be_cancelled_by(request.user):
        raise PermissionDenied("Only its owner or an administrator can cancel a job.")
    if not job.cancel():
        messages.info(request, "It had already finished.")
    return redirect(type(job).__name__.lower(), job.pk)
