"""Our measures beside the fastest of igraph, NetworKit and rustworkx."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import peers
from benchmarks.communities import edge_arrays
from benchmarks.graphs import NETWORKS, THREADS, Selection
from benchmarks.measure import Table, extra_mebibytes, median_seconds, ratio, seconds_of
from kernels import analytics
from kernels.analytics.spectral import default_alpha
from kernels.generate import generate_graph
from kernels.graph import Graph

ALL_PAIRS = {
    "networks": ("networks/as-caida20071105.txt", "formats/soc-hamsterster.edges"),
    "meshes": ("meshes/3elt.graph", "meshes/fe_4elt2.graph"),
}
TOLERANCE = 1e-9


def bench_all_pairs(selection: Selection, scratch: Path) -> None:
    for kind, files in ALL_PAIRS.items():
        _compare(
            f"All-pairs measures on {kind}",
            ("betweenness", "closeness", "harmonic"),
            files,
            selection,
        )


def bench_iterative(selection: Selection, scratch: Path) -> None:
    measures = ("pagerank", "eigenvector", "katz", "clustering")
    _compare("Measures on the largest component", measures, NETWORKS, selection)
    table = Table("Alone", "Seconds", "Graph and extra memory (MiB)")
    for name, graph in selection.real(NETWORKS):
        largest = analytics.largest_component(graph)
        table.add(
            f"Diameter of {name}",
            median_seconds(partial(analytics.diameter, largest, threads=THREADS)),
            None,
        )
    if selection.large:
        graph = generate_graph("uniform", 10**6, degree=20)
        fifty = partial(analytics.pagerank, graph, tolerance=0, max_iterations=50, threads=THREADS)
        memory = graph.csr_bytes / 2**20 + (extra_mebibytes(fifty) or 0)
        table.add("50 PageRank iterations, 1M vertices, 10M edges", median_seconds(fifty), memory)
    table.finish()


def _compare(
    title: str, measures: tuple[str, ...], files: tuple[str, ...], selection: Selection
) -> None:
    os.environ["RAYON_NUM_THREADS"] = str(THREADS)
    adapters = {"igraph": _igraph, "networkit": _networkit, "rustworkx": _rustworkx}
    modules = {name: module for name in adapters if (module := peers.find_module(name))}
    table = Table(title, *(text for m in measures for text in (f"{m} (s)", "fastest peer / ours")))
    for name, whole in selection.real(files):
        graph = analytics.largest_component(whole)
        alpha = default_alpha(graph)
        theirs = [adapters[peer](module, graph, alpha) for peer, module in modules.items()]
        row: list[float | None] = []
        for measure in measures:
            options = (
                {"tolerance": TOLERANCE} if measure in ("pagerank", "eigenvector", "katz") else {}
            )
            options |= {"alpha": alpha} if measure == "katz" else {}
            ours = _time(partial(getattr(analytics, measure), graph, threads=THREADS, **options))
            fastest = min(
                (_time(calls[measure]) for calls in theirs if measure in calls), default=None
            )
            row += [ours, ratio(fastest, ours)]
        table.add(name, *row)
    table.finish()


def _time(call: Callable[[], object]) -> float:
    first = seconds_of(call)
    return first if first > 0.5 else median_seconds(call)


def _igraph(igraph: Any, graph: Graph, alpha: float) -> dict[str, Callable[[], object]]:
    theirs, arpack = (
        igraph.Graph(graph.n_vertices, np.column_stack(edge_arrays(graph))),
        igraph.ARPACKOptions(),
    )
    arpack.tol = TOLERANCE
    return {
        "betweenness": theirs.betweenness,
        "closeness": theirs.closeness,
        "harmonic": theirs.harmonic_centrality,
        "pagerank": theirs.pagerank,  # its tolerance is fixed, at 1e-10
        "eigenvector": partial(theirs.eigenvector_centrality, arpack_options=arpack),
        "clustering": theirs.transitivity_local_undirected,
    }


def _networkit(networkit: Any, graph: Graph, alpha: float) -> dict[str, Callable[[], object]]:
    networkit.setNumberOfThreads(THREADS)
    theirs, centrality = (
        networkit.GraphFromCoo(edge_arrays(graph), n=graph.n_vertices),
        networkit.centrality,
    )

    def pagerank() -> None:
        solver = centrality.PageRank(theirs, 0.85, TOLERANCE)
        solver.norm = centrality.Norm.L1_NORM
        solver.run()

    # Its betweenness is several times slower than igraph's. Its eigenvector stops on the change
    # of the eigenvalue, which says nothing comparable about the vector.
    return {
        "closeness": lambda: centrality.Closeness(
            theirs, True, centrality.ClosenessVariant.GENERALIZED
        ).run(),
        "harmonic": lambda: centrality.HarmonicCloseness(theirs).run(),
        "pagerank": pagerank,
        "katz": lambda: centrality.KatzCentrality(theirs, alpha, 1.0, TOLERANCE).run(),
        "clustering": lambda: centrality.LocalClusteringCoefficient(theirs, True).run(),
    }


def _rustworkx(rustworkx: Any, graph: Graph, alpha: float) -> dict[str, Callable[[], object]]:
    theirs = rustworkx.PyGraph()
    theirs.extend_from_edge_list(
        list(zip(*(ends.tolist() for ends in edge_arrays(graph)), strict=True))
    )
    # Its Katz is far slower than NetworKit's.
    return {
        "betweenness": partial(rustworkx.betweenness_centrality, theirs),
        "closeness": partial(rustworkx.closeness_centrality, theirs),
    }
