"""The multilevel scheme: coarsen, partition the coarsest graph, and refine on the way back."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from kernels import progress
from kernels.dtypes import Bools, Int32s
from kernels.native.pages import return_freed_memory
from kernels.partition.balance import Balance
from kernels.partition.coarsen import Coarsener, Hierarchy
from kernels.partition.goals import Goals
from kernels.partition.initial import first_partitions
from kernels.partition.kway import KWaySpace
from kernels.partition.lean import LEAST_LEAN_ARCS, LEAST_LEAN_NETWORK_ARCS, LeanCoarsener
from kernels.partition.presets import Preset
from kernels.partition.refinement import Refiner
from kernels.partition.stage import Stage

PHASES = ("coarsening", "initial", "refinement", "projection")

_RESOLUTIONS = (8, 50, 2)  # for label propagation; each fresh start takes the next
_LIGHT_DEGREE = 3
_BISECTION_WORK = 6  # of one depth of bisections, in passes over their graph
_GOAL_WORK = 1.6  # times the plain work, with a further goal or constraint
_CONSTRAINT_GROWTH = 0.7  # the power of the constraints by which the coarsest level grows
_REPEATED_SHARE = 0.1  # of a whole graph's bisection: the levels that its attempts do not share


class Outcome(NamedTuple):
    overload: float
    most_neighbours: int
    """0 unless they are to be few."""
    cost: float
    parts: Int32s
    trace: list[tuple[int, float]]
    """The vertices and the cut of each level, from the coarsest."""

    @property
    def rank(self) -> tuple[float, int, float]:
        return self.overload, self.most_neighbours, self.cost


@dataclass
class Multilevel:
    """Works on one partition at a time, so each thread that drives it needs its own."""

    finest: Stage
    balance: Balance
    goals: Goals
    preset: Preset
    by_labels: bool
    two_hop: bool
    threads: int
    phases: dict[str, float] = field(init=False)

    def __post_init__(self) -> None:
        n_parts = self.balance.n_parts
        n_constraints = len(self.balance.totals)
        diffuses = self.goals.contiguous or n_constraints > 1
        self.phases = dict.fromkeys(PHASES, 0.0)
        self._is_lean = self._may_be_lean()
        self._coarsener = (LeanCoarsener if self._is_lean else Coarsener)(
            target=max(
                self.preset.least_coarsest,
                int(self.preset.coarsest_per_part * n_parts * n_constraints**_CONSTRAINT_GROWTH),
            ),
            n_parts=n_parts,
            by_labels=self.by_labels,
            resolution=_RESOLUTIONS[0],
            sweeps=self.preset.sweeps,
            sample=self.preset.sample,
            two_hop=self.two_hop,
            connected=self.goals.contiguous,
            threads=self.threads,
        )
        self._yardstick = self._measure_yardstick()
        self._space = KWaySpace(
            self.finest.level.n_vertices,
            n_parts,
            self.balance.totals,
            self.goals,
            self.threads,
            _LIGHT_DEGREE if self.by_labels and not diffuses else 0,
            self._is_lean,
        )
        self._refiner = Refiner(
            self._space, self.balance, self.goals, self.preset, self._yardstick, diffuses
        )

    def _may_be_lean(self) -> bool:
        """Further goals need every level and every edge."""
        is_free = self.finest.pins is None and self.finest.homes is None
        is_plain = self.goals.is_plain and len(self.balance.totals) == 1 and is_free
        least_arcs = LEAST_LEAN_NETWORK_ARCS if self.by_labels else LEAST_LEAN_ARCS
        is_large = len(self.finest.level.indices) >= least_arcs
        return self.preset.is_lean and is_plain and is_large

    def _measure_yardstick(self) -> float:
        """The work of which the preset's budgets are multiples: roughly, what the rest costs."""
        level = self.finest.level
        n_parts = self.balance.n_parts
        coarsest_share = min(1, self.preset.coarsest_per_part * n_parts / level.n_vertices)
        work = level.work * (1 + _BISECTION_WORK * coarsest_share * math.log2(n_parts))
        is_plain = self.goals.is_plain and len(self.balance.totals) == 1
        return work if is_plain else _GOAL_WORK * work

    def direct(self, seed: int, number: int = 0) -> Outcome:
        """Direct k-way partitioning. Starts with different numbers coarsen differently."""
        coarsener = replace(self._coarsener, resolution=_RESOLUTIONS[number % len(_RESOLUTIONS)])
        with self._timing("coarsening", "Coarsening", 0, 0.4):
            hierarchy = coarsener.coarsen(self.finest, seed)
        coarsest = hierarchy.stages[-1]
        one_attempt = coarsest.level.work * math.ceil(math.log2(self.balance.n_parts))
        budget = self.preset.initial_budget * self._yardstick * math.sqrt(len(self.balance.totals))
        affordable = int(budget / one_attempt)
        attempts = min(max(1, affordable), self.preset.attempts)
        return self._uncoarsen(hierarchy, self._first_partition(coarsest, attempts, seed), seed)

    def recursive(self, seed: int, number: int = 0) -> Outcome:
        """Recursive bisection of the whole graph, followed by one k-way refinement."""
        parts = self._first_partition(
            self.finest, self.preset.bisection_attempts, seed, _REPEATED_SHARE
        )
        return self._uncoarsen(Hierarchy([self.finest], []), parts, seed)

    def cross(self, best: Outcome, other: Outcome, seed: int) -> Outcome:
        """Refine `best` on levels that keep both cuts, where it can take the other's regions."""
        with self._timing("coarsening", "Coarsening again", 0, 0.4):
            hierarchy = self._coarsener.coarsen(self.finest, seed, best.parts, other.parts)
        crossed = self._uncoarsen(hierarchy, hierarchy.on_coarsest(best.parts), seed)
        return crossed._replace(trace=best.trace[:-1] + crossed.trace[-1:])

    def boundary(self) -> Bools:
        """Marks the vertices of the latest partition that have a neighbour in another part."""
        return self._space.boundary_mask()

    @contextmanager
    def _timing(self, phase: str, title: str, start: float, end: float) -> Iterator[None]:
        started = time.perf_counter()
        with progress.phase(title, start, end):
            yield
        self.phases[phase] += time.perf_counter() - started

    def _first_partition(
        self, stage: Stage, attempts: int, seed: int, repeated_share: float = 1
    ) -> Int32s:
        def rank(parts: Int32s) -> tuple[float, float]:
            cost = self._refiner.refine(stage, parts, None, False, seed)
            return self._space.overload, cost

        with self._timing("initial", "Finding a first partition", 0.4, 0.55):
            self.goals.check_components(stage.level, self.balance.n_parts)
            candidates = first_partitions(
                stage, self.balance, self.goals, attempts, repeated_share, seed, self.threads
            )
            return min(candidates, key=rank) if len(candidates) > 1 else candidates[0]

    def _uncoarsen(self, hierarchy: Hierarchy, parts: Int32s, seed: int) -> Outcome:
        """Empties the hierarchy, so that each level is freed as soon as it is done with."""
        stages, maps = hierarchy
        space = self._space
        trace: list[tuple[int, float]] = []
        suspects = None
        work = [0, *accumulate(stage.level.work for stage in reversed(stages))]
        marks = [0.55 + 0.45 * done / work[-1] for done in work]
        for start, end in pairwise(marks):
            stage = stages.pop()
            with self._timing("refinement", "Refining", start, end):
                cost = self._refiner.refine(stage, parts, suspects, not stages, seed)
            if not stage.is_thinned:
                trace.append((stage.level.n_vertices, space.cut))
            if not stages:
                break
            with self._timing("projection", "Refining", end, end):
                parts, suspects = space.project(maps.pop())
            if self._is_lean:
                return_freed_memory()
        return Outcome(space.overload, space.most_neighbours, cost, parts, trace)
