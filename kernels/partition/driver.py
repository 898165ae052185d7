"""Split a graph into parts of equal weight with few edges between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from kernels import progress
from kernels.dtypes import Int32s
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.multilevel.level import Level, scaled_weights, weight_scale
from kernels.partition.balance import Balance, constraint_loads
from kernels.partition.coarsen import Coarsener, has_skewed_degrees
from kernels.partition.goals import Goals
from kernels.partition.multilevel import PHASES, Multilevel, Outcome
from kernels.partition.presets import PRESETS, Preset
from kernels.partition.quality import score_partition
from kernels.threads import resolve_threads

_LIGHTEST_WEIGHT = 2.0**-60  # of the heaviest; an edge of weight 0 still makes two parts adjacent


@dataclass(frozen=True)
class Partition:
    parts: Int32s
    balance: Balance
    is_balanced: bool
    phases: dict[str, float]
    """Seconds in coarsening, the initial partition, refinement and projection."""
    levels: list[tuple[int, float]]
    """The vertices of each level, from the coarsest, and the cut after refining it."""


def partition(
    graph: Graph,
    n_parts: int,
    *,
    preset: str = "default",
    method: Literal["kway", "rb"] = "kway",
    imbalance: float | Sequence[float] = 0.03,
    target_weights: ArrayLike | None = None,
    objective: Literal["cut", "vol"] = "cut",
    contiguous: bool = False,
    min_connectivity: bool = False,
    tries: int = 1,
    iterations: int | None = None,
    clustering: Literal["auto", "pairs", "labels"] = "auto",
    two_hop: bool = True,
    seed: int = 0,
    threads: int | None = None,
) -> Partition:
    """No part is empty. Direction is ignored; docs/partitioning.md explains the options."""
    _check_choice("preset", preset, PRESETS)
    _check_choice("method", method, ("kway", "rb"))
    _check_choice("objective", objective, ("cut", "vol"))
    _check_choice("clustering", clustering, ("auto", "pairs", "labels"))
    if tries < 1 or (iterations or 0) < 0:
        raise InputError("tries must be at least 1, and iterations not negative")
    team, balance = resolve_threads(threads), Balance.of(graph, n_parts, imbalance, target_weights)
    graph, effort = graph.undirected(team), _with_iterations(PRESETS[preset], iterations)
    level = _finest_level(graph, objective == "cut")
    sizes = (
        np.ones(graph.n_vertices)
        if graph.vertex_sizes is None
        else graph.vertex_sizes.astype(float)
    )
    goals = Goals(contiguous, min_connectivity, sizes if objective == "vol" else None)
    del sizes
    goals.check(level, n_parts)
    if n_parts == 1:
        return Partition(
            np.zeros(graph.n_vertices, np.int32), balance, True, dict.fromkeys(PHASES, 0.0), []
        )
    by_labels = has_skewed_degrees(level) if clustering == "auto" else clustering == "labels"
    target = max(effort.least_coarsest, effort.coarsest_per_part * n_parts)
    coarsener = Coarsener(
        target, 2 * n_parts, by_labels, effort.sweeps, effort.sample, two_hop, team
    )
    # Further goals need room to move vertices in, so the search for a low cut leaves them some.
    tight = replace(balance, limits=np.ceil((balance.limits + balance.whole_shares) / 2))
    scheme = Multilevel(level, tight if goals else balance, effort, coarsener, team)

    def attempt(number: int) -> tuple[tuple[float, float], Outcome]:
        with progress.phase(None, *progress.share(number, tries)):
            run = scheme.direct if method == "kway" else scheme.recursive
            outcome = run(seed * 1_000_003 % 2**62 + 1009 * number)
            if not goals:
                return outcome.rank, outcome
            with scheme.timing("refinement", "Pursuing the further goals", 1, 1):
                parts = goals.pursue(level, outcome.parts, balance, seed, team)
            overload, cost = balance.overload(level, parts), 0.0
            if tries > 1:
                quality = score_partition(graph, parts, balance)
                cost = quality.volume if objective == "vol" else quality.edgecut
            return (overload, cost), outcome._replace(parts=parts, overload=overload)

    _, best = min(map(attempt, range(tries)), key=lambda pair: pair[0])
    scale = 0 if level.weights is None or graph.weights is None else -weight_scale(graph.weights)
    levels = [(vertices, max(0.0, math.ldexp(cut, scale))) for vertices, cut in best.trace]
    return Partition(best.parts, balance, best.overload == 0, scheme.phases, levels)


def _check_choice(name: str, value: str, choices: Sequence[str] | dict[str, Preset]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _with_iterations(preset: Preset, iterations: int | None) -> Preset:
    if iterations is None:
        return preset
    coarse, finest = (
        effort._replace(max_iterations=iterations, patience=max(effort.patience, iterations // 3))
        for effort in (preset.coarse, preset.finest)
    )
    return preset._replace(coarse=coarse, finest=finest)


def _finest_level(graph: Graph, use_weights: bool) -> Level:
    loads, weights = constraint_loads(graph), None
    if len(loads) > 1:
        sizes = (loads / np.maximum(loads.sum(axis=1, keepdims=True), 1)).sum(axis=0)
        loads = np.vstack([sizes * graph.n_vertices, loads])
    if graph.weights is not None:
        if (lightest := graph.weights.min(initial=0)) < 0:
            raise InputError(f"edge weights must not be negative, but one is {lightest:g}")
        weights = (
            np.maximum(scaled_weights(graph.weights), _LIGHTEST_WEIGHT) if use_weights else None
        )
    return Level(graph.indptr, graph.indices, weights, loads)
