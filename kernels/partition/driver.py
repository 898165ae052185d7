"""Split a graph into parts of equal weight with few edges between them."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from kernels.dtypes import Float32s, Float64s, Int32s
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.multilevel.level import Level, scaled_weights, weight_scale
from kernels.partition import _volume
from kernels.partition._growing import grow_parts
from kernels.partition.balance import Balance, constraint_loads
from kernels.partition.coarsen import has_skewed_degrees
from kernels.partition.evolution import Evolution
from kernels.partition.goals import Goals
from kernels.partition.multilevel import PHASES, Multilevel, Outcome
from kernels.partition.pins import check_pins_fit, checked_parts, connected_pins
from kernels.partition.presets import PRESETS, Preset
from kernels.partition.search import planned_search
from kernels.partition.stage import NO_PART, Stage
from kernels.threads import resolve_threads

DEFAULT_TIME_LIMIT = 10.0
_TIE = 1.0
_LIGHTEST_WEIGHT = 2.0**-60  # of the heaviest; an edge of weight 0 still makes two parts adjacent


@dataclass(frozen=True)
class Partition:
    parts: Int32s
    balance: Balance
    is_balanced: bool
    phases: dict[str, float]
    """Seconds in coarsening, the initial partition, refinement and projection."""
    levels: list[tuple[int, float]]
    """The vertices of each level, from the coarsest, and the cut after refining it.

    Where the volume is the objective, an estimate of that instead. A large graph's levels that
    have dropped light edges are left out.
    """
    moved: int | None = None
    """The vertices that are not in the part that `start` gave them."""
    rounds: int | None = None
    """Of a timed search. Asking for that many gives the same result on any host."""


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
    fixed: ArrayLike | None = None,
    start: ArrayLike | None = None,
    time_limit: float | None = None,
    rounds: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Partition:
    """No part is empty. Direction is ignored; docs/partitioning.md explains the options.

    `fixed` and `start` give a part for each vertex id, or -1 for a vertex that is free or new.
    """
    started = time.perf_counter()
    _check_choice("preset", preset, PRESETS)
    check_timing(preset, time_limit, rounds, tries)
    _check_choice("method", method, ("kway", "rb"))
    _check_choice("objective", objective, ("cut", "vol"))
    _check_choice("clustering", clustering, ("auto", "pairs", "labels"))
    if tries < 1 or (iterations or 0) < 0:
        raise InputError("tries must be at least 1, and iterations not negative")
    team = resolve_threads(threads)
    balance = Balance.of(graph, n_parts, imbalance, target_weights)
    graph = graph.undirected(team)
    goals = Goals(contiguous, min_connectivity, _sizes(graph) if objective == "vol" else None)
    goals.check_part_count(n_parts)
    stage = _finest_stage(graph, balance, goals, fixed, start, team)
    if n_parts == 1:
        goals.check_components(stage.level, n_parts)
        parts = np.zeros(graph.n_vertices, np.int32)
        moved = None if start is None else 0
        return Partition(parts, balance, True, dict.fromkeys(PHASES, 0.0), [], moved)
    by_labels = has_skewed_degrees(stage.level) if clustering == "auto" else clustering == "labels"
    effort = _with_iterations(PRESETS[preset], iterations)
    scheme = Multilevel(stage, balance, goals, effort, by_labels, two_hop, team)
    seed = seed * 1_000_003 % 2**62
    if effort.is_timed:
        evolution = Evolution(scheme, method == "rb", seed)
        deadline = None if rounds else started + (time_limit or DEFAULT_TIME_LIMIT)
        best = evolution.run(deadline, rounds)
        rounds = evolution.rounds
    else:
        best = planned_search(scheme, method == "rb", tries, seed)
    return Partition(
        best.parts,
        balance,
        best.overload == 0,
        scheme.phases,
        _levels(best, graph, goals),
        None if start is None else _count_moved(np.asarray(start), best.parts),
        rounds,
    )


def check_timing(preset: str, time_limit: float | None, rounds: int | None, tries: int) -> None:
    if not PRESETS[preset].is_timed:
        if time_limit is not None or rounds is not None:
            raise InputError(f"a time limit or rounds are for the preset strong, not {preset}")
    elif time_limit is not None and rounds is not None:
        raise InputError("give either a time limit or rounds")
    elif tries > 1:
        raise InputError("the preset strong tries as often as its time allows; leave out the tries")
    elif time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError("the time limit must be a number of seconds above 0")
    elif rounds is not None and rounds < 1:
        raise InputError("rounds must be at least 1")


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


def _sizes(graph: Graph) -> Float64s:
    if graph.vertex_sizes is None:
        return np.ones(graph.n_vertices)
    return graph.vertex_sizes.astype(float)


def _finest_stage(
    graph: Graph,
    balance: Balance,
    goals: Goals,
    fixed: ArrayLike | None,
    start: ArrayLike | None,
    threads: int,
) -> Stage:
    level = Level(graph.indptr, graph.indices, _edge_weights(graph), _loads(graph))
    if goals.volume_sizes is not None:
        weights = _volume.edge_weights(level, goals.volume_sizes, balance.n_parts, threads)
        level = level._replace(weights=weights)
    pins = checked_parts("fixed", fixed, graph.n_vertices, balance.n_parts)
    if pins is not None:
        if goals.contiguous:
            pins = connected_pins(level, pins)
        check_pins_fit(level, pins, balance)
    homes = checked_parts("start", start, graph.n_vertices, balance.n_parts)
    if homes is None:
        return Stage(level, pins)
    ties = np.where(homes == NO_PART, 0, _tie(level, homes))
    grow_parts(level, homes, balance.fractions)  # a new vertex starts beside old ones, but untied
    return Stage(level, pins, homes, ties)


def _edge_weights(graph: Graph) -> Float32s | None:
    if graph.weights is None:
        return None
    if (lightest := graph.weights.min(initial=0)) < 0:
        raise InputError(f"edge weights must not be negative, but one is {lightest:g}")
    return np.maximum(scaled_weights(graph.weights), _LIGHTEST_WEIGHT)


def _loads(graph: Graph) -> Float64s:
    loads = constraint_loads(graph)
    if len(loads) == 1:
        return loads
    sizes = (graph.n_vertices / np.maximum(loads.sum(axis=1, keepdims=True), 1) * loads).sum(axis=0)
    return np.vstack([sizes, loads])


def _tie(level: Level, homes: Int32s) -> float:
    """Moving 1% of the vertices must save `_TIE` percent of the starting cut."""
    tails = np.repeat(homes, np.diff(level.indptr))
    heads = homes[level.indices]
    is_cut = (tails != heads) & (tails != NO_PART) & (heads != NO_PART)
    cut = np.count_nonzero(is_cut) if level.weights is None else level.weights[is_cut].sum()
    return max(_TIE * float(cut) / 2 / level.n_vertices, _LIGHTEST_WEIGHT)


def _count_moved(start: Int32s, parts: Int32s) -> int:
    return int(np.count_nonzero((start != parts) & (start != NO_PART)))


def _levels(best: Outcome, graph: Graph, goals: Goals) -> list[tuple[int, float]]:
    """The trace, in the user's units."""
    if goals.volume_sizes is not None:
        scale = best.cost / best.trace[-1][1] if best.trace[-1][1] > 0 else 0.0
        return [(vertices, max(0.0, cut * scale)) for vertices, cut in best.trace]
    power = 0 if graph.weights is None else -weight_scale(graph.weights)
    return [(vertices, max(0.0, math.ldexp(cut, power))) for vertices, cut in best.trace]
