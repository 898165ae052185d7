"""Our workloads beside GAP's, on the same graph in the same order."""

import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import peers
from benchmarks.graphs import THREADS, Selection
from benchmarks.measure import Table, median_seconds, ratio, take_turns
from kernels.graph import Graph
from kernels.workloads.bfs import bfs
from kernels.workloads.harness import pick_sources
from kernels.workloads.pagerank import pagerank

Case = tuple[Callable[[], object], list[str]]
"""Our call, and the arguments that make GAP's program do the same."""


def bench_pagerank(selection: Selection, scratch: Path) -> None:
    def twenty_iterations(graph: Graph) -> list[Case]:
        return [(partial(pagerank, graph, tolerance=0, threads=THREADS), ["-t", "0"])]

    def to_tolerance(graph: Graph) -> list[Case]:
        return [(partial(pagerank, graph, threads=THREADS), [])]

    _compare("PageRank, 20 iterations", "pr", twenty_iterations, selection, scratch)
    _compare("PageRank, default stopping rule", "pr", to_tolerance, selection, scratch)


def bench_bfs(selection: Selection, scratch: Path) -> None:
    def searches(graph: Graph) -> list[Case]:
        sources = pick_sources(graph, 0).tolist()
        return [(partial(bfs, graph, s, threads=THREADS), ["-r", str(s)]) for s in sources]

    _compare("BFS, four sources", "bfs", searches, selection, scratch)


def _compare(
    title: str,
    program: str,
    cases_for: Callable[[Graph], list[Case]],
    selection: Selection,
    scratch: Path,
) -> None:
    gap = peers.find_program(program, "BENCH_GAP")
    table = Table(title, "Ours (ms)", "GAP (ms)", "GAP / ours")
    for name, graph in selection.shipped_and_shuffled():
        file, cases = peers.write_serialised(graph, scratch / "graph.sg"), cases_for(graph)
        ours, theirs = take_turns(
            partial(_time_ours, cases), partial(_time_gap, gap, file, cases), rounds=3
        )
        table.add(name, 1000 * ours, 1000 * theirs or None, ratio(theirs, ours))
    table.finish()


def _time_ours(cases: list[Case]) -> float:
    return sum(median_seconds(call) for call, _ in cases)


def _time_gap(program: str | None, file: Path, cases: list[Case]) -> float:
    if program is None:
        return 0
    outputs = (peers.run(program, "-f", file, "-n", 3, *arguments) for _, arguments in cases)
    return sum(statistics.median(output.numbers("Trial Time:")) for output in outputs)
