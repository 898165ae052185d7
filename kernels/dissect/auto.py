"""The least fill that we know how to get: the best of several orders, polished.

Nested dissection, which leaves to a greedy order the pieces that hold little of the work, competes
with a greedy order of the whole. That wins on long, thin meshes and on many networks, and takes the
thread that the first separator cannot keep busy. Every order's operations are counted exactly.
Polishing gains more on some orders than on others, so close rivals are both polished.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from kernels import progress
from kernels.dissect._nested import dissect_level
from kernels.dissect.driver import Dissection
from kernels.dissect.laps import Laps
from kernels.dissect.minimum_degree import Score, greedy_order
from kernels.dissect.polishing import Counted, Polish, Polished, count_order, polish
from kernels.dissect.recipes import IMBALANCE, LEAF_SIZE, PASSES, Recipe, is_skewed, recipe_for
from kernels.dissect.reductions import reduce_graph
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.multilevel.level import Level
from kernels.threads import resolve_threads, thread_pool

_PHASES = ("reductions", "separators", "leaves", "greedy", "polishing")
# Polishing takes up to a quarter off a dissection, but seldom more than a tenth off a greedy order.
_CLOSE_DISSECTION = 1.25
_CLOSE_GREEDY = 1.05


@dataclass(frozen=True)
class _Contest:
    dissections: tuple[dict[str, Any], ...]
    """How each changes the recipe."""
    greedy_rules: tuple[tuple[Score, int], ...]
    """Each a score, and a seed for its ties."""
    promising: float
    """They are tried if the first greedy order is below this multiple of the dissection."""
    polishes: tuple[Polish, ...]


_CONTESTS = {
    "default": _Contest(
        dissections=({"negligible": 0.1},),
        greedy_rules=((Score.MEAN_FILL, 0),),
        promising=1,
        polishes=(Polish(region=256, step=24, tries=1, skipped=0.1, patience=6),),
    ),
    "quality": _Contest(
        dissections=(
            {"negligible": 0.01},
            {"negligible": 0.01, "unevenness_cost": 0.6, "halo_share": 0.55, "degree_power": 1},
            {"negligible": 0.01, "unevenness_cost": 1.6, "halo_share": 0.3, "degree_power": 0.3},
        ),
        greedy_rules=(*((score, 0) for score in Score), (Score.MEAN_FILL, 1), (Score.MEAN_FILL, 2)),
        promising=2,
        polishes=(
            Polish(region=100, step=8, tries=2, skipped=0, patience=100),
            Polish(region=400, step=32, tries=3, skipped=0.03, patience=100),
            Polish(region=160, step=12, tries=12, skipped=0.1, patience=100),
        ),
    ),
}


class _Greedy(NamedTuple):
    score: Score
    new_to_old: Int32s
    operations: float


def least_fill(
    graph: Graph,
    *,
    preset: str = "default",
    separators: int = 1,
    passes: int = PASSES,
    imbalance: float = IMBALANCE,
    dense_factor: float | None = None,
    compress: bool = True,
    leaf_size: int = LEAF_SIZE,
    seed: int = 0,
    threads: int | None = None,
) -> Dissection:
    """Order the pattern of A + Aᵀ by whichever method does best. The options are `dissect`'s.

    Polishing leaves no tree of pieces; `trees.postordered` reads one off any order.
    """
    recipe = recipe_for(preset, separators, passes, imbalance, leaf_size)
    contest = _CONTESTS[preset]
    team = resolve_threads(threads)
    laps = Laps(*_PHASES)
    with progress.phase("Reducing the graph", 0, 0.05):
        reduced = reduce_graph(graph.structure().undirected(team), dense_factor, compress, team)
    core = reduced.core._replace(weights=None)
    laps.end(reductions=1)
    with progress.phase("Dissecting", 0.05, 0.85):
        dissection, greedy = _find_orders(core, contest, recipe, seed, team, laps)
    with progress.phase("Polishing the order", 0.85, 1):
        method, order = _choose(core, contest, dissection, greedy, seed, team, laps)
        for effort in contest.polishes[1:]:
            order = polish(core, count_order(core, order), effort, seed, team).new_to_old
    new_to_old = reduced.expand(order, team)
    laps.end(polishing=1)
    return Dissection(new_to_old, laps.seconds, len(reduced.first), len(reduced.last), [], method)


def _find_orders(
    core: Level, contest: _Contest, recipe: Recipe, seed: int, threads: int, laps: Laps
) -> tuple[Counted, _Greedy]:
    """The best dissection, and a first greedy order."""
    # Mean fill does better on networks. On long meshes it can do far worse than plain degree.
    score = Score.MEAN_FILL if is_skewed(core) else Score.DEGREE
    greedy = None
    dissections = []
    for index, changes in enumerate(contest.dissections):
        order, rival = np.empty((2, core.n_vertices), np.int32)
        search = (replace(recipe, **changes), seed ^ (index << 32), order, threads)
        with progress.phase(None, *progress.share(index, len(contest.dissections))):
            _, operations, seconds = dissect_level(core, *search, None if greedy else rival, score)
        greedy = greedy or _Greedy(score, rival, operations)
        dissections.append(count_order(core, order))
        laps.end(separators=seconds[0], leaves=seconds[1], greedy=seconds[2])
    assert greedy is not None
    return min(dissections, key=lambda order: order.operations), greedy


def _choose(
    core: Level,
    contest: _Contest,
    dissection: Counted,
    greedy: _Greedy,
    seed: int,
    threads: int,
    laps: Laps,
) -> tuple[str, Int32s]:
    """The best method after the first polish, and its order. One far behind is not polished."""
    best = Polished(dissection.new_to_old, dissection.operations)
    if dissection.operations <= _CLOSE_DISSECTION * greedy.operations:
        best = polish(core, dissection, contest.polishes[0], seed, threads)
    laps.end(polishing=1)
    budget = _CLOSE_GREEDY * best.operations
    if greedy.operations < contest.promising * best.operations:
        rules = [rule for rule in contest.greedy_rules if rule != (greedy.score, 0)]
        further = _order_greedily(core, rules, budget, threads)
        greedy = min([greedy, *further], key=lambda order: order.operations)
    laps.end(greedy=1)
    if greedy.operations <= budget:
        start = count_order(core, greedy.new_to_old)
        rival = polish(core, start, contest.polishes[0], seed, threads)
        if rival.operations < best.operations:
            return "amd" if greedy.score == Score.DEGREE else "amf", rival.new_to_old
    return "dissect", best.new_to_old


def _order_greedily(
    core: Level, rules: list[tuple[Score, int]], budget: float, threads: int
) -> list[_Greedy]:
    def order_by(rule: tuple[Score, int]) -> _Greedy:
        copy = core._replace(indices=core.indices.copy())
        return _Greedy(rule[0], *greedy_order(copy, *rule, budget=budget, report=False))

    pool = thread_pool(threads)
    try:
        return list(pool.map(order_by, rules))
    finally:
        pool.shutdown(cancel_futures=True)
