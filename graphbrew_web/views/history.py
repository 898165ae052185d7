from django.contrib.auth.models import User
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from graphbrew_web.exports import runs_csv
from graphbrew_web.forms.history import HistoryForm
from graphbrew_web.views.common import Request, filled_in, page_of_runs
from jobs.history import METRICS, HistoryQuery
from jobs.models import Run
from kernels.errors import InputError

_COLUMNS = {
    "id": "Run",
    "graph": "Graph",
    "status": "Result",
    "metric": "",
    "seconds": "Took",
    "owner": "By",
    "host": "Host",
}


@require_safe
def index(request: Request) -> HttpResponse:
    given, problem = filled_in(request), ""
    if "metric" in given:
        metric = METRICS.get(given["metric"])
        given.setdefault("sort", "-metric" if metric and metric.better == "higher" else "metric")
    elif given.get("sort", "").endswith("metric"):
        del given["sort"]
    try:
        query = HistoryQuery.parse(given)
        runs = query.runs()
    except InputError as error:
        query, runs, problem = HistoryQuery(), Run.live.none(), str(error)
    metric = METRICS.get(query.metric or "")
    columns = [
        {
            "key": key,
            "label": label or (metric and metric.label),
            "order": {key: "ascending", f"-{key}": "descending"}.get(query.sort),
            "next": f"-{key}" if query.sort == key else key,
        }
        for key, label in _COLUMNS.items()
        if label or metric
    ]
    context = {
        "page": page_of_runs(request, runs),
        "form": HistoryForm(
            given, User.objects.order_by("username").values_list("username", flat=True)
        ),
        "columns": columns,
        "metric": metric,
        "problem": problem,
        "is_filtered": given.keys() - {"sort"},
    }
    return render(request, "runs.html", context, status=400 if problem else 200)


@require_safe
def export(request: Request) -> StreamingHttpResponse:
    return runs_csv(HistoryQuery.parse(filled_in(request)).runs())
