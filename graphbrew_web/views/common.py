"""What the pages share."""

from typing import Any

from django.contrib.auth.models import User
from django.core.paginator import Page, Paginator
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest
from django_htmx.middleware import HtmxDetails

from jobs.models import Graph, Run

_PAGE_SIZE = 50


class Request(HttpRequest):
    """A request that has passed the sign-in and htmx middleware."""

    user: User
    htmx: HtmxDetails


def page_of(request: Request, rows: QuerySet[Any]) -> Page[Any]:
    return Paginator(rows, _PAGE_SIZE).get_page(request.GET.get("page"))


def listed(runs: QuerySet[Run]) -> QuerySet[Run]:
    """With what a table shows of them. Joins would be made before the page is cut out."""
    return runs.prefetch_related(Prefetch("graph", Graph.objects.only("name")), "owner", "tags")


def page_of_runs(request: Request, runs: QuerySet[Run]) -> Page[Any]:
    """Only the ids are sorted, which is far quicker than sorting whole rows."""
    page = page_of(request, runs.values("pk", *runs.query.annotations))
    rows = listed(Run.objects.all()).in_bulk([entry["pk"] for entry in page])
    for entry in page:
        if run := rows.get(entry["pk"]):
            vars(run).update(metric=entry.get("metric"))
    page.object_list = [rows[entry["pk"]] for entry in page if entry["pk"] in rows]
    return page


def filled_in(request: Request) -> dict[str, str]:
    return {
        key: text
        for key in request.GET
        if (text := str(request.GET[key]).strip()) and key != "page"
    }
