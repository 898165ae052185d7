"""Build the hierarchy of ever smaller graphs that the partitioner works through."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels import progress
from kernels.dtypes import Float64s, Int32s, Int64s
from kernels.multilevel.contraction import contract
from kernels.multilevel.level import Level
from kernels.multilevel.moving import move_vertices
from kernels.multilevel.pairing import pair_vertices
from kernels.native.sorting import sum_by_key
from kernels.partition import _clusters
from kernels.permutation import identity

_SHRINKAGE_PER_LEVEL = 20
_LARGEST_CLUSTER = 1.5  # times the mean size at the target
_LEAST_SHRINKAGE = 0.92
_SKEWED_DEGREES = 0.8  # their standard deviation over their mean


@dataclass(frozen=True)
class Coarsener:
    target: int
    """Stop at this many vertices."""
    least: int
    """Never go below this many."""
    by_labels: bool
    """Label propagation instead of pairing."""
    sweeps: int
    sample: int
    two_hop: bool
    threads: int

    def coarsen(
        self, finest: Level, seed: int, resolution: float, regions: Int64s | None = None
    ) -> tuple[list[Level], list[Int32s]]:
        """The levels and the maps between them. No cluster spans two `regions`.

        Label propagation pays modularity's penalty at `resolution`, so that hubs do not swallow
        their surroundings.
        """
        levels, maps = [finest], list[Int32s]()
        largest = _LARGEST_CLUSTER * float(finest.sizes.sum()) / self.target
        strengths = _strengths(finest) if self.by_labels else None
        while (level := levels[-1]).n_vertices > self.target:
            progress.advance(1 - level.n_vertices / finest.n_vertices)
            visible = level if regions is None else _clusters.within_regions(level, regions)
            if strengths is None:
                clusters, count = pair_vertices(
                    visible, largest, self.two_hop, seed + len(maps), self.threads
                )
            else:
                clusters, count = self._propagate(
                    visible, strengths, largest, resolution, seed + len(maps)
                )
            if regions is not None:  # vertices merged without an edge between them may differ
                strays = np.flatnonzero(inherited(regions, clusters, count)[clusters] != regions)
                clusters[strays], count = count + np.arange(len(strays)), count + len(strays)
            if count > _LEAST_SHRINKAGE * level.n_vertices or count < self.least:
                break
            regions = None if regions is None else inherited(regions, clusters, count)
            strengths = None if strengths is None else sum_by_key(clusters, strengths, count)
            levels.append(contract(level, clusters, count, self.threads))
            maps.append(clusters)
        return levels, maps

    def _propagate(
        self, level: Level, strengths: Float64s, largest: float, resolution: float, seed: int
    ) -> tuple[Int32s, int]:
        # Shrinking in steps leaves refinement some levels to work on.
        limit = min(largest, _SHRINKAGE_PER_LEVEL * float(level.sizes.mean()))
        labels, penalty = (
            identity(level.n_vertices),
            resolution / max(float(strengths.sum()), 1e-300),
        )
        move_vertices(
            level,
            strengths,
            labels,
            penalty,
            0,
            self.sweeps,
            self.threads,
            limit,
            seed,
            self.sample if level.weights is None else 0,
        )
        return labels, _clusters.number_clusters(level, labels, limit, self.two_hop)


def inherited(values: NDArray[Any], clusters: Int32s, count: int) -> NDArray[Any]:
    """For each cluster, the value of its last member."""
    coarse = np.empty(count, values.dtype)
    coarse[clusters] = values
    return coarse


def has_skewed_degrees(level: Level) -> bool:
    """Whether this is a network rather than a mesh, judged by a sample of its degrees."""
    step = 1 + level.n_vertices // 20_000
    degrees = level.indptr[1::step] - level.indptr[:-1:step]
    return bool(degrees.std() > _SKEWED_DEGREES * degrees.mean())


def _strengths(level: Level) -> Float64s:
    if level.weights is None:
        return np.diff(level.indptr).astype(np.float64)
    running = np.concatenate([[0], np.cumsum(level.weights, dtype=np.float64)])
    return np.diff(running[level.indptr])
