"""Write a graph in another format."""

from typing import Annotated, Literal

from pydantic import Field

from kernels.io import LoadedGraph
from kernels.io.write import choose_writer
from kernels.operations.base import ArtifactKind, Metrics, Operation, Workspace
from kernels.operations.parameters import Choice, Params, Threads, Ui
from kernels.operations.report import Report

_TITLES = {
    "mtx": "Matrix Market",
    "graph": "METIS",
    "txt": "Edge list",
    "csv": "Edge list as CSV",
    "el": "GAP edge list",
}
_KINDS = {name: ArtifactKind(f".{name}", "text/plain", title) for name, title in _TITLES.items()}
_SAME_AS = {"metis": "graph", "wel": "el", "tsv": "txt", "edges": "txt"}


class ConvertParams(Params):
    to: Annotated[
        Literal["mtx", "graph", "txt", "csv", "el"],
        Field(title="Format", description="On the command line, told from --out."),
        Ui(choices=tuple(Choice(name, f"{title} (.{name})") for name, title in _TITLES.items())),
    ] = "mtx"
    threads: Threads = None


def run(loaded: LoadedGraph, params: ConvertParams, workspace: Workspace) -> Metrics:
    graph = loaded.graph
    if params.to == "graph" and graph.directed:
        workspace.notices.append("METIS files are undirected, so the graph was made symmetric.")
        graph = graph.undirected(params.threads)
    has_vertex_data = graph.vertex_weights is not None or graph.vertex_sizes is not None
    if has_vertex_data and params.to != "graph":
        workspace.notices.append(
            "Only METIS files hold vertex weights and sizes, so they are left out."
        )
    if params.to == "el" and not graph.directed:
        workspace.notices.append("Each edge is listed once; read the file with -s.")
    writer = choose_writer(f"graph.{params.to}")
    return {
        "file": workspace.save(_KINDS[params.to], "graph", lambda: writer(graph)),
        "to": params.to,
    }


OPERATION = Operation(
    name="convert",
    title="Export",
    summary="Write the graph in another format.",
    params=ConvertParams,
    run=run,
    report=lambda metrics: Report(
        [f"The graph is written as “{_TITLES[metrics['to']]}”."],
        downloads={metrics["file"]: "graph"},
    ),
    metrics=(),
    artifacts=tuple(_KINDS.values()),
    outputs={f"*.{name}": f"graph.{_SAME_AS.get(name, name)}" for name in (*_TITLES, *_SAME_AS)},
    implied_by_output=lambda name: {"to": name.removeprefix("graph.")},
    needs_output=True,
)
