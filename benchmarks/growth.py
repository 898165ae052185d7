"""How the main kernels' time and memory grow with the edges and the threads."""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import peers
from benchmarks.graphs import THREADS, Selection, shuffled
from benchmarks.measure import Table, extra_mebibytes, ratio, seconds_of
from kernels.analytics import pagerank
from kernels.community import leiden
from kernels.generate import generate_graph
from kernels.graph import Graph
from kernels.io import read_graph, write_graph
from kernels.native.teams import keep_teams
from kernels.partition import partition
from kernels.reorder import find_order
from kernels.serial_share import measure_serial_share

Kernel = Callable[[int], object]
"""Takes a thread count."""

PARTS = 64
KERNELS: dict[str, Callable[..., object]] = {
    "rabbit": partial(find_order, ordering="rabbit"),
    "brew": partial(find_order, ordering="brew"),
    "graphbrew": partial(find_order, ordering=12),
    "leiden": leiden,
    "partition": partial(partition, n_parts=PARTS),
    "pagerank": pagerank,
}
KERNEL_NAMES = ("read", *KERNELS)
# Vertices for each edge, and options that leave a mean degree of about 20 once repeats are dropped.
_KINDS: dict[str, tuple[float, dict[str, float]]] = {
    "communities": (0.1, {"degree": 20.73}),
    "rmat": (0.1, {"degree": 21}),
    "grid3d": (1 / 2.98, {}),
}
_MANY_THREADS = 64
_KAMINPAR = """
import sys, kaminpar
graph = kaminpar.load_graph(sys.argv[1], kaminpar.GraphFileFormat.METIS, compress=False)
solver = kaminpar.KaMinPar(int(sys.argv[3]), kaminpar.default_context())
print("Edgecut:", kaminpar.edge_cut(graph, solver.compute_partition(graph, int(sys.argv[2]), 0.03)))
"""


def kernels_on(graph: Graph, selection: Selection, scratch: Path) -> Iterator[tuple[str, Kernel]]:
    for name in selection.kernels or KERNEL_NAMES:
        if name == "read":
            write_graph(graph, file := scratch / f"graph-{graph.n_edges}.txt")
            yield name, partial(_with_threads, read_graph, file)
            file.unlink()
        else:
            yield name, partial(_with_threads, KERNELS[name], graph)


def _with_threads(call: Callable[..., object], subject: Graph | Path, threads: int) -> object:
    return call(subject, threads=threads)


def _graphs(selection: Selection, millions: float) -> Iterator[tuple[str, Graph]]:
    """R-MAT is shuffled as it is generated."""
    for kind, (vertices_per_edge, options) in _KINDS.items():
        forms = ["shuffled"] if kind == "rmat" else ["generated", "shuffled"]
        for name in filter(selection.wants, (f"{kind}-{form}" for form in forms)):
            vertices = round(1e6 * millions * vertices_per_edge)
            graph = generate_graph(kind, vertices, seed=1, threads=THREADS, **options)
            if kind != "rmat" and name.endswith("shuffled"):
                graph = shuffled(graph)
            yield name, graph


def _sizes(selection: Selection, *usual: float) -> tuple[float, ...]:
    return selection.millions or (usual if selection.large else tuple(size / 10 for size in usual))


class _Cost(NamedTuple):
    seconds: float
    own_seconds: float
    """On all cores, without the system's, which a virtual machine's page faults can swell."""
    bytes_an_edge: float | None
    """The peak, with the graph."""


def _measure(name: str, kernel: Kernel, graph: Graph, threads: int) -> _Cost:
    times: list[float] = []

    def run() -> None:
        before = os.times().user
        times.append(seconds_of(partial(kernel, threads)))
        times.append(os.times().user - before)

    if (extra := extra_mebibytes(run)) is None:
        run()
        return _Cost(times[0], times[1], None)
    held = 0 if name == "read" else graph.csr_bytes
    return _Cost(times[0], times[1], (extra * 2**20 + held) / graph.n_edges)


def bench_growth(selection: Selection, scratch: Path) -> None:
    """A size is timed between two runs on a tenth of it, so that the host's drift cancels."""
    table = Table(
        "Time and peak memory, the graph included",
        "Million edges",
        "Seconds",
        "Bytes an edge",
        "Seconds at a tenth",
        "Time / at a tenth",
        "Own CPU time / at a tenth",
    )
    for millions in _sizes(selection, 100):
        graphs = zip(_graphs(selection, millions / 10), _graphs(selection, millions), strict=True)
        for (graph_name, small), (_, large) in graphs:
            kernels = (kernels_on(graph, selection, scratch) for graph in (small, large))
            tenfold = 10 * small.n_edges / large.n_edges  # the sizes are only nearly that far apart
            for (name, on_small), (_, on_large) in zip(*kernels, strict=True):
                before = _measure(name, on_small, small, THREADS)
                cost = _measure(name, on_large, large, THREADS)
                after = _measure(name, on_small, small, THREADS)
                seconds = (before.seconds + after.seconds) / 2
                own_seconds = (before.own_seconds + after.own_seconds) / 2
                table.add(
                    f"{name}, {graph_name}",
                    large.n_edges / 1e6,
                    cost.seconds,
                    cost.bytes_an_edge,
                    seconds,
                    ratio(tenfold * cost.seconds, seconds),
                    ratio(tenfold * cost.own_seconds, own_seconds),
                )
    table.finish()


def bench_thread_memory(selection: Selection, scratch: Path) -> None:
    table = Table(
        "Peak memory in bytes an edge, the graph included",
        f"{THREADS} threads",
        f"{_MANY_THREADS} threads",
        "Many / few",
    )
    keep_teams(True)
    try:
        for graph_name, graph in _graphs(selection, _sizes(selection, 10)[0]):
            for name, kernel in kernels_on(graph, selection, scratch):
                few = _measure(name, kernel, graph, THREADS).bytes_an_edge
                many = _measure(name, kernel, graph, _MANY_THREADS).bytes_an_edge
                table.add(f"{name}, {graph_name}", few, many, ratio(many, few))
    finally:
        keep_teams(False)
    table.finish()


def bench_serial_share(selection: Selection, scratch: Path) -> None:
    table = Table("Work outside parallel regions", "One core (s)", "Percent", "Allows on 16 cores")
    for graph_name, graph in _graphs(selection, _sizes(selection, 10)[0]):
        for name, kernel in kernels_on(graph, selection, scratch):
            seconds, share, speedup = measure_serial_share(kernel, 16)
            table.add(f"{name}, {graph_name}", seconds, 100 * share, speedup)


def bench_partition_memory(selection: Selection, scratch: Path) -> None:
    """Whole programs, reading the same METIS file."""
    file = scratch / "graph.graph"
    commands: dict[str, list[str | Path | float]] = {}
    if gpmetis := peers.find_program("gpmetis"):
        commands["gpmetis"] = [gpmetis, "-nooutput", file, PARTS]
    if peers.find_module("kaminpar"):
        commands["KaMinPar"] = [sys.executable, "-c", _KAMINPAR, file, PARTS, THREADS]
    if not peers.find_program("time"):
        return
    columns = [f"{what} / {peer}'s" for peer in commands for what in ("Peak", "Cut")]
    table = Table(f"Into {PARTS} parts, from the file", "Our bytes an edge", *columns)
    for graph_name, graph in _graphs(selection, _sizes(selection, 10)[0]):
        write_graph(graph, file)
        ours = peers.run(sys.executable, "-m", "graphbrew_web", "partition", file, PARTS, "--json")
        ratios = []
        for command in commands.values():
            theirs = peers.run(*command)
            ratios.append(ratio(ours.peak_mebibytes, theirs.peak_mebibytes))
            ratios.append(ratio(ours.numbers('"edgecut":')[0], theirs.numbers("Edgecut:")[0]))
        table.add(graph_name, ours.peak_mebibytes * 2**20 / graph.n_edges, *ratios)
    table.finish()
