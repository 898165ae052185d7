"""From asking for a run on a small graph to seeing it finished, on an idle `graphbrew up`."""

from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.graphs import Selection
from benchmarks.measure import Table, seconds_of
from benchmarks.server import Server


def bench_latency(selection: Selection, scratch: Path) -> None:
    operations = ("reorder", "bench")
    columns = [f"{name}, {which} (s)" for name in operations for which in ("median", "slowest")]
    table = Table("From request to finished run, default parameters, of nine", *columns)
    with Server(scratch / "data") as server:
        for kind, vertices in (("communities", 300), ("grid", 5000)):
            graph, row = server.generate(kind, vertices), []
            for name in operations:
                times = sorted(seconds_of(partial(_run, server, graph, name)) for _ in range(9))
                row += [times[4], times[-1]]
            table.add(f"{kind}, {vertices:,} vertices", *row)
    table.finish()


def _run(server: Server, graph: Any, operation: str) -> None:
    run = server.finished("runs", server.submit(graph, operation))
    if run["status"] != "succeeded":
        raise RuntimeError(run["error"])
