"""Our partitioner beside gpmetis, KaMinPar and Mt-KaHyPar, at 3% imbalance."""

import statistics
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from benchmarks import peers
from benchmarks.graphs import MESHES, NETWORKS, THREADS, Selection
from benchmarks.measure import Table, ratio
from kernels.generate import generate_graph
from kernels.graph import Graph
from kernels.io import write_graph
from kernels.partition import partition, score_partition

PART_COUNTS = (2, 10, 50, 100)
KINDS = {"meshes": (*MESHES, "meshes/finan512.graph.xz"), "networks": NETWORKS}
Contender = Callable[[Graph, Path, int, int], tuple[float, float]]
"""From a graph, its METIS file, a part count and a seed to a cut and a time."""


def bench_partition(selection: Selection, scratch: Path) -> None:
    gpmetis, kaminpar = peers.find_program("gpmetis"), peers.find_module("kaminpar")
    contenders: dict[str, Contender] = {
        "fast": partial(_ours, "fast", THREADS),
        "default": partial(_ours, "default", THREADS),
        "one thread": partial(_ours, "default", 1),
    }
    if kaminpar:
        contenders["KaMinPar"] = partial(_kaminpar, kaminpar)
    _compare("gpmetis", gpmetis and partial(_gpmetis, gpmetis), contenders, selection, scratch)


def bench_partition_quality(selection: Selection, scratch: Path) -> None:
    module = peers.find_module("mtkahypar")
    contenders: dict[str, Contender] = {"quality": partial(_ours, "quality", THREADS)}
    _compare("Mt-KaHyPar", module and partial(_mtkahypar, module), contenders, selection, scratch)


def bench_partition_memory(selection: Selection, scratch: Path) -> None:
    """Whole programs, reading the same file."""
    gpmetis, file = peers.find_program("gpmetis"), scratch / "power-law.graph"
    columns = [f"{who} {what}" for what in ("(MiB)", "(s)", "cut") for who in ("Ours", "gpmetis")]
    table = Table("Partitioning R-MAT with 16 million edges", *columns)
    write_graph(generate_graph("rmat", 1 << 21, seed=1), file)
    for parts in (100,) if selection.large else ():
        ours = peers.run(sys.executable, "-m", "graphbrew_web", "partition", file, parts, "--json")
        row = [[ours.peak_mebibytes, *ours.numbers('"seconds":'), *ours.numbers('"edgecut":')]]
        theirs = peers.run(gpmetis, "-nooutput", file, parts) if gpmetis else None
        row.append([theirs.peak_mebibytes, *_read_gpmetis(theirs)[::-1]] if theirs else [0, 0, 0])
        table.add(
            f"k = {parts}", *(value or None for pair in zip(*row, strict=True) for value in pair)
        )
    table.finish()


def _compare(
    peer_name: str, peer: Any, contenders: dict[str, Contender], selection: Selection, scratch: Path
) -> None:
    columns = [
        text for name in contenders for text in (f"time: peer / {name}", f"cut: {name} / peer")
    ]
    for kind, files in KINDS.items():
        table = Table(
            f"Partitioning {kind}, beside {peer_name}", "Our cut", "Our time (s)", *columns
        )
        for name, graph in selection.real(files):
            write_graph(graph, file := scratch / f"{name}.graph")
            for parts in PART_COUNTS:
                everyone = [*contenders.values(), peer or (lambda *_: (0.0, 0.0))]
                seeds = range(1, selection.seeds + 1)
                runs = zip(
                    *([run(graph, file, parts, seed) for run in everyone] for seed in seeds),
                    strict=True,
                )
                *own, (cut, seconds) = (
                    (statistics.fmean(r[0] for r in rs), statistics.median(r[1] for r in rs))
                    for rs in runs
                )
                ratios = [value for c, s in own for value in (ratio(seconds, s), ratio(c, cut))]
                table.add(f"{name}, {parts}", *own[min(1, len(own) - 1)], *ratios)
        table.finish()


def _ours(
    preset: str, threads: int, graph: Graph, file: Path, parts: int, seed: int
) -> tuple[float, float]:
    started = time.perf_counter()
    found = partition(graph, parts, preset=preset, seed=seed, threads=threads)
    seconds, quality = time.perf_counter() - started, score_partition(graph, found.parts)
    if quality.imbalance > 0.03 + 1e-9:
        raise RuntimeError(f"{file.name} in {parts} parts is not balanced")
    return quality.edgecut, seconds


def _gpmetis(program: str, graph: Graph, file: Path, parts: int, seed: int) -> tuple[float, float]:
    return _read_gpmetis(peers.run(program, f"-seed={seed}", "-nooutput", file, parts))


def _read_gpmetis(output: peers.Output) -> tuple[float, float]:
    return output.numbers("Edgecut:")[0], output.numbers("Partitioning:")[0]


def _kaminpar(module: Any, graph: Graph, file: Path, parts: int, seed: int) -> tuple[float, float]:
    theirs = module.load_graph(str(file), module.GraphFileFormat.METIS)
    module.reseed(seed)
    solver, started = module.KaMinPar(THREADS, module.default_context()), time.perf_counter()
    found = solver.compute_partition(theirs, parts, 0.03)
    seconds = time.perf_counter() - started
    return module.edge_cut(theirs, found), seconds


@cache
def _mtkahypar_library(module: Any) -> Any:
    return module.initialize(THREADS, False)


def _mtkahypar(module: Any, graph: Graph, file: Path, parts: int, seed: int) -> tuple[float, float]:
    library = _mtkahypar_library(module)
    context = library.context_from_preset(module.PresetType.DEFAULT)
    context.set_partitioning_parameters(parts, 0.03, module.Objective.CUT)
    context.logging = False
    module.set_seed(seed)
    theirs, started = library.graph_from_file(str(file), context), time.perf_counter()
    found = theirs.partition(context)
    seconds = time.perf_counter() - started
    return found.cut(), seconds
