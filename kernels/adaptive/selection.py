"""Choose an ordering for one community or one graph, as GraphBrew specifies it.

Seven features place the graph among the registry's types, and the nearest type names a file of
weights. An ordering's score is the sum of its weights times the inputs, and the mode says what is
maximised. Guards keep the original order where the choice would be a guess: too small a graph, no
type nearby, or too narrow a lead over Original.

A registry that we trained has further files: one chooses inside a community, and one predicts
whether dividing the graph into communities gains more than ordering it whole.
"""

import math
from dataclasses import dataclass, field, replace
from enum import IntEnum

from kernels.adaptive.features import Features, centroid_of, graph_class
from kernels.adaptive.registry import DIVIDED, INSIDE, Registry, Weights
from kernels.adaptive.registry_files import default_registry, override_weights
from kernels.orderings import ORIGINAL, SORT, candidates

__all__ = [
    "FARTHEST_TYPE",
    "GUARDS",
    "LEAST_MARGIN",
    "ORIGINAL",
    "SORT",
    "Decision",
    "Mode",
    "Selector",
    "bounded_exp",
    "is_worth_trying",
]

FARTHEST_TYPE = 1.5
LEAST_MARGIN = 0.05
_DIVISION_LEAD = 0.02  # dividing costs more, and on held-out graphs it lost where it led by less
# A little above one miss a line, which holds 16 scores or the starts of 8 rows.
_SEQUENTIAL_READ_MISSES = 0.08
_SEQUENTIAL_SEARCH_MISSES = 0.15
_EVEN_CHURN = 0.05
_LARGEST_EXPONENT = 20  # imported weights may be large enough to overflow
_FOR_COMMUNITIES = {id for id, entry in candidates().items() if entry.orders_communities}
GUARDS = {
    "edgeless": "It has no edges inside",
    "tiny pool": "A pool of under 100 vertices is sorted by degree",
    "small": "It is too small to choose for",
    "no registry": "The registry has no types",
    "distance": f"No type lies within {FARTHEST_TYPE}",
    "in order": "Its reads and searches are sequential and its rows even already",
    "margin": f"No ordering scores {LEAST_MARGIN} above Original",
}


class Mode(IntEnum):
    FASTEST_REORDER = 0
    FASTEST_EXECUTION = 1
    BEST_END_TO_END = 2
    BEST_AMORTISATION = 3


@dataclass(frozen=True)
class Decision:
    features: Features
    winner: int = ORIGINAL
    guard: str | None = None
    """A key of `GUARDS`, if a rule and not the scores made the choice."""
    type: str | None = None
    distance: float | None = None
    weights: Weights | None = None
    scores: dict[int, float] = field(default_factory=dict)
    """What the mode maximises, for each candidate that could win."""
    margin: float | None = None
    """The best other score over Original's."""

    def predicted_speedup(self, workload: str) -> float | None:
        """The winner's over Original, if the weights were trained to predict that."""
        if self.weights is None or not self.weights.predicts_speedup:
            return None
        return bounded_exp(self._gain(self.weights, workload))

    def predicted_range(self, workload: str) -> tuple[float, float] | None:
        """Of that speedup, if the training held out enough graphs to tell."""
        if self.weights is None or self.winner == ORIGINAL:
            return None
        ends = self.weights.speedup_range(self._gain(self.weights, workload))
        return ends and (bounded_exp(ends[0]), bounded_exp(ends[1]))

    def _gain(self, weights: Weights, workload: str) -> float:
        scores = weights.scores_of(self.features, workload)
        return scores.get(self.winner, 0) - scores.get(ORIGINAL, 0)


@dataclass(frozen=True)
class Selector:
    """Holds what is the same for every community of one graph."""

    whole: Features
    registry: Registry
    workload: str = "generic"
    mode: Mode = Mode.FASTEST_EXECUTION
    smallest: int = 50
    override: Weights | None = field(default_factory=override_weights)
    is_for_communities: bool = False

    def match(self, features: Features) -> Decision:
        """The nearest type and its weights, with any guard that rules out scoring."""
        if features.edges == 0:
            return Decision(features, guard="edgeless")
        if features.nodes < self.smallest:
            return Decision(features, guard="small")
        name, distance = self.registry.nearest(centroid_of(self.whole, features))
        matched = Decision(features, type=name, distance=distance)
        if self.mode != Mode.FASTEST_REORDER and (distance is None or distance > FARTHEST_TYPE):
            return replace(matched, guard="no registry" if distance is None else "distance")
        lookup = name, graph_class(self.whole), self.workload
        inside = self.registry.find_for(INSIDE, self.workload) if self.is_for_communities else None
        weights = self.override or inside or self.registry.find_weights(*lookup)
        is_fitted = weights is not None and bool(weights.trained_ranges)
        if is_fitted and not self.is_for_communities and _is_in_order(features):
            return replace(matched, guard="in order")
        return replace(matched, weights=weights or default_registry().find_weights(*lookup))

    def choose(self, features: Features) -> Decision:
        decision = self.match(features)
        if decision.weights is None:
            return decision
        scores = {
            id: score
            for id, score in self._scores(decision.weights, features).items()
            if id in _FOR_COMMUNITIES
        }
        if decision.weights.predicts_speedup:  # our training measures no others at every size
            scores = {id: score for id, score in scores.items() if is_worth_trying(id, features)}
        winner = max(scores, key=lambda id: (scores[id], -id), default=ORIGINAL)
        others = [score for id, score in scores.items() if id != ORIGINAL]
        margin = max(others) - scores[ORIGINAL] if others and ORIGINAL in scores else None
        decision = replace(decision, winner=winner, scores=scores, margin=margin)
        is_narrow = margin is not None and margin < LEAST_MARGIN - 1e-12
        if self.mode == Mode.FASTEST_EXECUTION and winner != ORIGINAL and is_narrow:
            return replace(decision, winner=ORIGINAL, guard="margin")
        return decision

    def prefers_communities(self) -> bool:
        """To one ordering of the whole graph, or none. So it does, unless it can predict both."""
        division = self.registry.find_for(DIVIDED, self.workload)
        if division is None or self.override:
            return True
        whole = self.choose(self.whole)
        if whole.weights is None:  # a guard leaves it alone
            return False
        if (speedup := whole.predicted_speedup(self.workload)) is None:
            return True
        gain = max(division.scores_of(self.whole, self.workload).values())
        return gain >= max(LEAST_MARGIN, math.log(speedup) + _DIVISION_LEAD)

    def _scores(self, weights: Weights, features: Features) -> dict[int, float]:
        speed = {id: entry.get("w_reorder_time", 0.0) for id, entry in weights.entries.items()}
        if self.mode == Mode.FASTEST_REORDER:
            return {id: value for id, value in speed.items() if id != ORIGINAL}
        if self.mode == Mode.BEST_AMORTISATION:
            payoffs = {id: _runs_to_amortise(weights, id) for id in speed if id != ORIGINAL}
            return {id: -runs for id, runs in payoffs.items() if runs < math.inf}
        scores = weights.scores_of(features, self.workload)
        penalty = 2 if self.mode == Mode.BEST_END_TO_END else 0
        return {id: score + penalty * speed[id] for id, score in scores.items()}


def _is_in_order(features: Features) -> bool:
    """Then nothing is left to mend, though a fitted line still promises an average graph's gain."""
    return (
        features.l1_ratio > 1  # or it would miss nothing in any order
        and features.miss_l1 < _SEQUENTIAL_READ_MISSES
        and features.search_misses < _SEQUENTIAL_SEARCH_MISSES
        and features.degree_churn < _EVEN_CHURN
    )


def is_worth_trying(ordering: int, features: Features) -> bool:
    entry = candidates()[ordering]
    is_too_large = entry.most_arcs is not None and features.edges > entry.most_arcs
    return not entry.is_control and not is_too_large


def bounded_exp(exponent: float) -> float:
    return math.exp(max(-_LARGEST_EXPONENT, min(_LARGEST_EXPONENT, exponent)))


def _runs_to_amortise(weights: Weights, id: int) -> float:
    speedup = weights.metadata(id, "avg_speedup", 1)
    seconds = weights.metadata(id, "avg_reorder_time", 0)
    return seconds * speedup / (speedup - 1) if speedup > 1 else math.inf
