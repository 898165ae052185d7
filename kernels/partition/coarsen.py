"""Build the hierarchy of ever smaller graphs that the partitioner works through."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kernels import progress
from kernels.dtypes import Float64s, Int32s, Int64s
from kernels.multilevel.contraction import contract
from kernels.multilevel.level import Level
from kernels.multilevel.moving import move_vertices
from kernels.multilevel.pairing import pair_vertices
from kernels.multilevel.pieces import connected_pieces
from kernels.native.sorting import sum_by_key
from kernels.partition import _clusters
from kernels.partition.stage import Stage, inherited
from kernels.permutation import identity

_SHRINKAGE_PER_LEVEL = 20  # at most, which leaves refinement some levels to work on
_LARGEST_CLUSTER = 1.5  # times the mean size at the target
_LARGEST_STAR = 0.5  # of a part: a hub with its leaves, where parts must be connected
LEAST_SHRINKAGE = 0.92
_SKEWED_DEGREES = 0.8  # their standard deviation over their mean


class Hierarchy(NamedTuple):
    stages: list[Stage]
    """From the finest."""
    maps: list[Int32s]
    """For each stage but the last, its vertices' clusters in the next."""

    def on_coarsest(self, parts: Int32s) -> Int32s:
        for stage, clusters in zip(self.stages[1:], self.maps, strict=True):
            parts = inherited(parts, clusters, stage.level.n_vertices)
        return parts.copy()


@dataclass(frozen=True)
class Coarsener:
    target: int
    """Stop at this many vertices."""
    n_parts: int
    by_labels: bool
    """Label propagation instead of pairing."""
    resolution: float
    """Label propagation pays modularity's penalty, so that hubs do not swallow all around them."""
    sweeps: int
    sample: int
    two_hop: bool
    connected: bool
    """Whether every cluster must be connected, so that connected parts stay so when projected."""
    threads: int

    def coarsen(self, finest: Stage, seed: int, *partitions: Int32s) -> Hierarchy:
        """No cluster spans two parts of any of the `partitions`."""
        stages = [finest]
        maps: list[Int32s] = []
        total = float(finest.level.sizes.sum())
        regions = finest.regions(*partitions)
        strengths = self._strengths(finest.level)
        while (level := stages[-1].level).n_vertices > self.target:
            progress.advance(1 - level.n_vertices / finest.level.n_vertices)
            clusters, count = self._cluster(level, regions, strengths, total, seed + len(maps))
            if count > LEAST_SHRINKAGE * level.n_vertices:
                break
            stage = stages[-1].merged(contract(level, clusters, count, self.threads), clusters)
            if stage.count_free() < 2 * self.n_parts:
                break
            if regions is not None:
                regions = inherited(regions, clusters, count)
            if strengths is not None:
                strengths = sum_by_key(clusters, strengths, count)
            stages.append(stage)
            maps.append(clusters)
        return Hierarchy(stages, maps)

    def _cluster(
        self,
        level: Level,
        regions: Int64s | None,
        strengths: Float64s | None,
        total: float,
        seed: int,
    ) -> tuple[Int32s, int]:
        visible = level if regions is None else _clusters.within_regions(level, regions)
        largest = _LARGEST_CLUSTER * total / self.target
        two_hop = self.two_hop and not self.connected
        if strengths is None:
            clusters, count = self._pair(visible, largest, two_hop, seed)
        else:
            limit = min(largest, _SHRINKAGE_PER_LEVEL * total / level.n_vertices)
            clusters = self._propagate(visible, strengths, limit, seed)
            if self.connected:
                _clusters.gather_leaves(visible, clusters, _LARGEST_STAR * total / self.n_parts)
                return connected_pieces(visible, clusters)
            count = _clusters.number_clusters(visible, clusters, limit, two_hop, self.threads)
        if regions is not None and two_hop:  # vertices merged without an edge may differ
            strays = np.flatnonzero(inherited(regions, clusters, count)[clusters] != regions)
            clusters[strays] = count + np.arange(len(strays))
            count += len(strays)
        return clusters, count

    def _pair(self, level: Level, largest: float, two_hop: bool, seed: int) -> tuple[Int32s, int]:
        return pair_vertices(level, largest, two_hop, seed, self.threads)

    def _strengths(self, level: Level) -> Float64s | None:
        """Only label propagation needs them."""
        if not self.by_labels:
            return None
        if level.weights is None:
            return np.diff(level.indptr).astype(np.float64)
        running = np.concatenate([[0], np.cumsum(level.weights, dtype=np.float64)])
        return np.diff(running[level.indptr])

    def _propagate(self, level: Level, strengths: Float64s, limit: float, seed: int) -> Int32s:
        labels = identity(level.n_vertices)
        penalty = self.resolution / max(float(strengths.sum()), 1e-300)
        sample = self.sample if level.weights is None else 0
        move_vertices(
            level, strengths, labels, penalty, 0, self.sweeps, self.threads, limit, seed, sample
        )
        return labels


def has_skewed_degrees(level: Level) -> bool:
    """Whether this is a network rather than a mesh, judged by a sample of its degrees."""
    step = 1 + level.n_vertices // 20_000
    degrees = level.indptr[1::step] - level.indptr[:-1:step]
    return bool(degrees.std() > _SKEWED_DEGREES * degrees.mean())
