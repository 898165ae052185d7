"""The multilevel scheme: coarsen, partition the coarsest graph, and refine on the way back."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kernels import progress
from kernels.dtypes import Int32s
from kernels.multilevel.level import Level
from kernels.partition import _jet
from kernels.partition._annealing import anneal
from kernels.partition._recursive import bisect_recursively
from kernels.partition.balance import Balance
from kernels.partition.coarsen import Coarsener, inherited
from kernels.partition.kway import KWaySpace
from kernels.partition.presets import Preset

PHASES = ("coarsening", "initial", "refinement", "projection")

_RESOLUTIONS = (8, 50, 2)  # for label propagation; each fresh start takes the next
_LIGHT_DEGREE = 3
_COLD = 0.15  # where annealing ends, in mean edge weights


class Outcome(NamedTuple):
    overload: float
    cut: float
    parts: Int32s
    trace: list[tuple[int, float]]
    """The vertices and the cut of each level, from the coarsest."""

    @property
    def rank(self) -> tuple[float, float]:
        return self.overload, self.cut


@dataclass
class Multilevel:
    finest: Level
    balance: Balance
    preset: Preset
    coarsener: Coarsener
    threads: int
    phases: dict[str, float] = field(default_factory=lambda: dict.fromkeys(PHASES, 0.0))

    def __post_init__(self) -> None:
        self._space = KWaySpace(
            self.finest.n_vertices,
            self.balance.n_parts,
            self.balance.totals,
            self.threads,
            _LIGHT_DEGREE * self.coarsener.by_labels,
        )

    def direct(self, seed: int) -> Outcome:
        """Direct k-way partitioning: the best of some fresh starts, then crossed with the
        others.
        """
        n_starts, n_steps = self.preset.starts, self.preset.starts + self.preset.crossings
        starts = []
        for step in range(n_starts):
            with progress.phase(None, *progress.share(step, n_steps)):
                starts.append(
                    self._start(seed + 100 * step, _RESOLUTIONS[step % len(_RESOLUTIONS)])
                )
        starts.sort(key=lambda outcome: outcome.rank)
        best = starts[0]
        for step in range(n_starts, n_steps):
            with progress.phase(None, *progress.share(step, n_steps)):
                crossed = self._cross(best, starts[(step + 1) % n_starts], seed + 100 * step)
            best = crossed if crossed.rank < best.rank else best
        return best._replace(trace=starts[0].trace[:-1] + best.trace[-1:])

    def _start(self, seed: int, resolution: float) -> Outcome:
        with self.timing("coarsening", "Coarsening", 0, 0.4):
            levels, maps = self.coarsener.coarsen(self.finest, seed, resolution)
        return self._uncoarsen(levels, maps, self._bisect(levels[-1], seed), seed)

    def _cross(self, best: Outcome, other: Outcome, seed: int) -> Outcome:
        """Refine `best` on levels that keep both cuts, where it can take over the other's
        regions.
        """
        with self.timing("coarsening", "Coarsening again", 0, 0.4):
            regions = best.parts.astype(np.int64) << 32 | other.parts
            levels, maps = self.coarsener.coarsen(self.finest, seed, _RESOLUTIONS[0], regions)
            parts = best.parts.copy()
            for level, clusters in zip(levels[1:], maps, strict=True):
                parts = inherited(parts, clusters, level.n_vertices)
        return self._uncoarsen(levels, maps, parts, seed)

    def recursive(self, seed: int) -> Outcome:
        """Recursive bisection of the whole graph, followed by one k-way refinement."""
        return self._uncoarsen(
            [self.finest], [], self._bisect(self.finest, seed, self.preset.attempts // 4), seed
        )

    @contextmanager
    def timing(self, phase: str, title: str | None, start: float, end: float) -> Iterator[None]:
        started = time.perf_counter()
        with progress.phase(title, start, end):
            yield
        self.phases[phase] += time.perf_counter() - started

    def _bisect(self, level: Level, seed: int, attempts: int = 0) -> Int32s:
        n_parts = self.balance.n_parts
        with self.timing("initial", "Finding a first partition", 0.4, 0.55):
            one_attempt = _work(level) * math.ceil(math.log2(n_parts))
            affordable = int(self.preset.initial_budget * _work(self.finest) / one_attempt)
            attempts = attempts or min(max(1, affordable), self.preset.attempts)
            shares, limits = self.balance.shares, self.balance.limits
            parts = bisect_recursively(level, shares, limits, attempts, seed, self.threads)
            _fill_empty_parts(level, parts, n_parts)
        return parts

    def _uncoarsen(
        self, levels: list[Level], maps: list[Int32s], parts: Int32s, seed: int
    ) -> Outcome:
        trace: list[tuple[int, float]] = []
        suspects, work = None, np.cumsum([0, *map(_work, reversed(levels))])
        marks = (0.55 + 0.45 * work / work[-1]).tolist()
        while True:
            level, step = levels.pop(), len(trace)
            effort = self.preset.coarse if levels else self.preset.finest
            limits = self.balance.limits
            if levels:  # heavy vertices cannot meet the limits exactly; finer levels will
                limits = np.maximum(
                    limits, self.balance.shares + self.balance.totals / level.n_vertices
                )
            with self.timing("refinement", "Refining", marks[step], marks[step + 1]):
                overload, cut = _jet.refine(
                    self._space, level, parts, suspects, limits, effort, not levels
                )
                if effort.annealing_sweeps and not overload and cut:
                    unit = 1.0 if level.weights is None else float(level.weights.mean(dtype=float))
                    cut = anneal(
                        self._space, effort.heat * unit, _COLD * unit, effort.annealing_sweeps, seed
                    )
            trace.append((level.n_vertices, cut))
            if not levels:
                return Outcome(overload, cut, parts, trace)
            with self.timing("projection", "Refining", marks[step + 1], marks[step + 1]):
                clusters = maps.pop().astype(np.intp)
                parts, suspects = parts.take(clusters), self._space.boundary_mask().take(clusters)


def _work(level: Level) -> int:
    return len(level.indices) + 4 * level.n_vertices


def _fill_empty_parts(level: Level, parts: Int32s, n_parts: int) -> None:
    """Give each empty part a vertex of low degree, from a part that has another."""
    empty = np.flatnonzero(np.bincount(parts, minlength=n_parts) == 0)
    if len(empty):
        by_degree = np.argsort(-np.diff(level.indptr), kind="stable")
        spare = np.delete(by_degree, np.unique(parts[by_degree], return_index=True)[1])
        parts[spare[-len(empty) :]] = empty
