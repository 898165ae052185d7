"""Our orderings beside GraphBrew's and SciPy's: the time they take, and what they achieve."""

import statistics
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from benchmarks import peers
from benchmarks.graphs import THREADS, Selection
from benchmarks.measure import Table, extra_mebibytes, median_seconds, ratio, seconds_of, take_turns
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.io import write_graph
from kernels.locality import measure_locality
from kernels.reorder import find_order
from kernels.workloads.pagerank import pagerank


def bench_rabbit(selection: Selection, scratch: Path) -> None:
    _beside_graphbrew("RabbitOrder", "8", "8:csr", selection, scratch)


def bench_graphbrew(selection: Selection, scratch: Path) -> None:
    _beside_graphbrew("GraphBrewOrder", "12", "12", selection, scratch)


def bench_gorder(selection: Selection, scratch: Path) -> None:
    """The window is that of GraphBrew's current version. The large graphs take too long."""
    _beside_graphbrew("GOrder, window 5", "9:5", "9", replace(selection, large=False), scratch)


def bench_rcm(selection: Selection, scratch: Path) -> None:
    table = Table(
        "RCM", "Ours (ms)", "SciPy (ms)", "SciPy / ours", "Our bandwidth", "Ours / SciPy's"
    )
    for name, graph in selection.shipped_and_shuffled():
        # With 32-bit offsets SciPy takes its faster path.
        arrays = np.ones(graph.n_arcs, np.int8), graph.indices, graph.indptr.astype(np.int32)
        matrix = csr_array(arrays, shape=(graph.n_vertices, graph.n_vertices))
        calls = (
            partial(find_order, graph, "rcm", threads=THREADS),
            partial(reverse_cuthill_mckee, matrix, symmetric_mode=True),
        )
        ours, theirs = take_turns(*(partial(seconds_of, call) for call in calls))
        widths = [measure_locality(graph.relabelled(call())).bandwidth for call in calls]
        table.add(name, 1000 * ours, 1000 * theirs, theirs / ours, widths[0], widths[0] / widths[1])
    table.finish()


def _beside_graphbrew(
    title: str, spec: str, their_spec: str, selection: Selection, scratch: Path
) -> None:
    converter = peers.find_program("converter", "BENCH_GRAPHBREW")
    table = Table(
        title,
        "Ours (s)",
        "GraphBrew (s)",
        "GraphBrew / ours",
        "PageRank on theirs / on ours",
        "Our extra memory / CSR",
        "Their peak (MiB)",
    )
    for name, graph in selection.shipped_and_shuffled():
        order = partial(find_order, graph, spec, threads=THREADS)
        memory = ratio(extra_mebibytes(order), graph.csr_bytes / 2**20)
        repeats = 3 if graph.n_edges < 10**6 else 1
        ours = median_seconds(order, 3 if graph.n_edges < 10**7 else 1)
        if converter is None:
            table.add(name, ours, None, None, None, memory, None)
            continue
        write_graph(graph, file := scratch / "graph.sg")
        mapping = scratch / "order.lo"
        outputs = [
            peers.run(converter, "-f", file, "-o", their_spec, "-q", mapping)
            for _ in range(repeats)
        ]
        theirs = statistics.median(sum(output.numbers("^Reorder Time:")) for output in outputs)
        gain = _pagerank_ratio(graph, np.loadtxt(mapping, np.int32), order())
        table.add(
            name, ours, theirs, theirs / ours, gain, memory, outputs[0].peak_mebibytes or None
        )
    table.finish()


def _pagerank_ratio(graph: Graph, first: Int32s, second: Int32s) -> float:
    runs = (
        partial(pagerank, graph.relabelled(order), tolerance=0, threads=THREADS)
        for order in (first, second)
    )
    on_first, on_second = take_turns(
        *(partial(seconds_of, run) for run in runs), rounds=9 if graph.n_edges < 10**7 else 3
    )
    return on_first / on_second
