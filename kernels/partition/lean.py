"""Coarsening of a large graph, in little memory and linear time.

The first levels of a hierarchy have nearly as many edges as the graph, at twice the bytes, and in a
network the later ones hardly lose any. So each level has an allowance of arcs, which falls with its
vertices, and drops its lightest edges to keep to it. A first level that pairing leaves too large
only serves to pair its vertices again; the level after it is then made from the graph itself.
"""

from dataclasses import dataclass

from kernels import progress
from kernels.dtypes import Int32s
from kernels.multilevel.contraction import contract_within
from kernels.multilevel.level import Level
from kernels.multilevel.matching import composed, match_vertices
from kernels.native.pages import return_freed_memory
from kernels.native.sorting import sum_by_key
from kernels.partition.coarsen import LEAST_SHRINKAGE, Coarsener, Hierarchy
from kernels.partition.stage import Stage

LEAST_LEAN_ARCS = 1 << 24  # a smaller graph's whole hierarchy takes about 500 MiB at most
LEAST_LEAN_NETWORK_ARCS = 1 << 22  # a network's levels hardly shrink, so thinning saves time sooner
# The first level's allowance, over the graph's work. Pairing's just holds a mesh's second level.
_PAIRED_SHARE = 0.27
_LABELLED_SHARE = 0.5
_FALL = 0.75  # the power of the vertices by which allowances fall; a mesh's arcs fall faster
_ALWAYS_ALLOWED = 1 << 19
_MOST_SKIPPED = 2  # each costs a pass over the graph
_LEAST_MATCHED = 1 << 17  # vertices; fewer fit in the cache


@dataclass(frozen=True)
class LeanCoarsener(Coarsener):
    """Only for a stage without pins or homes, and for parts that need not be connected."""

    def coarsen(self, finest: Stage, seed: int, *partitions: Int32s) -> Hierarchy:
        if partitions:  # their cuts are to be kept, edge for edge
            return super().coarsen(finest, seed, *partitions)
        stages = [finest]
        maps: list[Int32s] = []
        total = float(finest.level.sizes.sum())
        strengths = self._strengths(finest.level)
        n_skipped = 0
        while (n_vertices := stages[-1].level.n_vertices) > self.target:
            progress.advance(1 - n_vertices / finest.level.n_vertices)
            level_seed = seed + len(maps) + n_skipped
            clusters, count = self._cluster(stages[-1].level, None, strengths, total, level_seed)
            if not 2 * self.n_parts <= count <= LEAST_SHRINKAGE * n_vertices:
                break
            if strengths is not None:
                strengths = sum_by_key(clusters, strengths, count)
            elif len(maps) == 1 and stages[1].is_thinned and n_skipped < _MOST_SKIPPED:
                stages.pop()
                clusters = composed(maps.pop(), clusters, self.threads)
                stages[0] = finest._replace(follows_gap=True)
                n_skipped += 1
            return_freed_memory()
            stages.append(self._next_stage(stages, clusters, count))
            maps.append(clusters)
            return_freed_memory()
        return Hierarchy(stages, maps)

    def _next_stage(self, stages: list[Stage], clusters: Int32s, count: int) -> Stage:
        allowance = stages[0].level.work * (_LABELLED_SHARE if self.by_labels else _PAIRED_SHARE)
        if len(stages) > 1:
            allowance *= (count / stages[1].level.n_vertices) ** _FALL
        level, is_thinned = contract_within(
            stages[-1].level, clusters, count, max(int(allowance), _ALWAYS_ALLOWED), self.threads
        )
        return Stage(level, is_thinned=is_thinned or stages[-1].is_thinned)

    def _pair(self, level: Level, largest: float, two_hop: bool, seed: int) -> tuple[Int32s, int]:
        if level.n_vertices < _LEAST_MATCHED:
            return super()._pair(level, largest, two_hop, seed)
        return match_vertices(level, largest, two_hop, seed, self.threads)
