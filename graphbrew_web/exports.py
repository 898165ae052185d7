"""The history as CSV."""

import csv
import io
import json
from collections.abc import Iterator

from django.db.models import QuerySet

from jobs.models import Run
from kernels.io.spreadsheet import inert
from kernels.operations import OPERATIONS

_COLUMNS = {
    "id": "id",
    "graph": "graph_id",
    "graph_name": "graph__name",
    "operation": "operation",
    "status": "state",
    "owner": "owner__username",
    "created_at": "created_at",
    "finished_at": "finished_at",
    "host": "host",
    "cpu": "cpu",
    "threads": "threads",
    "version": "version",
    "peak_memory": "peak_memory",
    "headline": "headline",
    "error": "error",
}


def runs_csv(runs: QuerySet[Run]) -> Iterator[str]:
    """A row per run, with a column for every metric that any operation declares."""
    keys = list(dict.fromkeys(m.key for entry in OPERATIONS.values() for m in entry.metrics))
    yield _line([*_COLUMNS, "params", *keys])
    for *facts, params, metrics in runs.values_list(
        *_COLUMNS.values(), "params", "metrics"
    ).iterator():
        yield _line([*facts, json.dumps(params), *map(metrics.get, keys)])


def _line(values: list[object]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(inert(value) if isinstance(value, str) else value for value in values)
    return text.getvalue()
