"""Exact and estimated butterfly counts."""

import math
from typing import NamedTuple

import numpy as np

from kernels import progress
from kernels.butterfly import _dense, _ranking, _wedges
from kernels.butterfly.sides import two_sided
from kernels.dtypes import Int32s, Int64s
from kernels.errors import InputError
from kernels.generate._draw import skewed_units
from kernels.graph import Graph
from kernels.native.shuffle import shuffled_range
from kernels.native.sorting import order_by_key
from kernels.permutation import identity
from kernels.threads import resolve_threads

RANKINGS = ("auto", "id", "degree", "degcore", "random")
AGGREGATORS = ("auto", "hash", "sort", "batch", "histo")
_PAIR_OVERHEAD = 6  # in wedges, of intersecting two bitsets at all
_DENSE_WEDGES_PER_ARC = 4  # with fewer, looking for a dense core costs more than it can save
_BITSET_WORDS_PER_ARC = 1  # bounds their memory


class Estimate(NamedTuple):
    """With a 95% interval."""

    butterflies: float
    low: float
    high: float


class RankedGraph:
    """A bipartite graph numbered by priority, ready to be counted in any way.

    The ranking "auto" is by degree, without the vertices of degree one.
    """

    def __init__(
        self, graph: Graph, rank: str = "auto", *, seed: int = 0, threads: int | None = None
    ) -> None:
        self._threads, self._seed = resolve_threads(threads), seed
        self.graph = two_sided(graph, self._threads)
        degrees = (
            _ranking.degrees_without_leaves(self.graph) if rank == "auto" else self.graph.degrees()
        )
        self._new_to_old = self._rank(rank, degrees)
        indptr, indices, self._wedges = _ranking.ranked_rows(
            self.graph, self._new_to_old, degrees, self._threads
        )
        self._ranked = Graph(indptr, indices, trusted=True)

    @property
    def wedges_to_examine(self) -> int:
        return int(self._wedges.sum())

    def count(self, agg: str = "auto", shard: int = 0, n_shards: int = 1) -> int:
        """The exact count, or its part in one of `n_shards` shards of equal wedge work."""
        if agg not in AGGREGATORS:
            raise InputError(f"agg must be one of {', '.join(AGGREGATORS)}, not {agg!r}")
        if not 0 <= shard < n_shards:
            raise InputError(f"shard {shard} is outside 0 to {n_shards - 1}")
        is_wanted, total = self._wedges > 1, 0
        if n_shards > 1:
            is_wanted &= self.shard_of_starts(n_shards) == shard
        elif agg == "auto" and self.wedges_to_examine > _DENSE_WEDGES_PER_ARC * self._ranked.n_arcs:
            for hubs, found in self._count_dense_cores():
                is_wanted[hubs], total = False, total + _exact_sum(found)
        return total + _exact_sum(self._count_from(np.flatnonzero(is_wanted), agg)[0])

    def shard_of_starts(self, n_shards: int) -> Int64s:
        before = np.cumsum(self._wedges) - self._wedges
        shards: Int64s = (before / (self.wedges_to_examine + 1) * n_shards).astype(np.int64)
        return shards

    def per_vertex(self) -> Int64s:
        """The butterflies that each vertex is in. They add up to four times the count."""
        counts = np.zeros(self.graph.n_vertices, np.int64)
        counts[self._new_to_old] = self._count_from(np.arange(len(self._wedges)), "vertex")[1] // 2
        return counts

    def per_edge(self) -> tuple[Int32s, Int32s, Int64s]:
        """Each edge's left end and right end, and the butterflies that it is in."""
        shares = self._count_from(np.arange(len(self._wedges)), "edge")[1]
        assert self.graph.is_left is not None
        tails, heads = (
            self._new_to_old[self._ranked.arc_sources()],
            self._new_to_old[self._ranked.indices],
        )
        left, right = self.graph.arc_sources(), self.graph.indices
        left, right = left[self.graph.is_left[left]], right[self.graph.is_left[left]]
        is_forward = self.graph.is_left[tails]
        keys = np.where(is_forward, tails, heads).astype(np.int64) << 32 | np.where(
            is_forward, heads, tails
        )
        counts = np.zeros(len(left), np.int64)
        np.add.at(counts, np.searchsorted(left.astype(np.int64) << 32 | right, keys), shares)
        return left, right, counts

    def estimate(self, samples: int, agg: str = "auto") -> Estimate:
        """From start vertices drawn in proportion to their wedges (Hansen and Hurwitz, 1943)."""
        if samples < 2:
            raise InputError(f"an estimate needs at least 2 samples, not {samples}")
        # The first hubs hold so many butterflies for their wedges that a sample would mislead.
        n_exact = min(samples // 4, len(self._wedges))
        known = _exact_sum(self._count_from(np.arange(n_exact), agg)[0])
        cumulative = np.cumsum(self._wedges[n_exact:])
        if not cumulative.any():
            return Estimate(known, known, known)
        draws = skewed_units(samples, 1, self._seed, 7) * cumulative[-1]
        starts, repeats = np.unique(
            n_exact + cumulative.searchsorted(draws, "right"), return_inverse=True
        )
        found = self._count_from(starts, agg)[0]
        guesses = (found / self._wedges[starts] * cumulative[-1])[repeats]
        mean, margin = float(guesses.mean()), 1.96 * float(guesses.std(ddof=1)) / math.sqrt(samples)
        return Estimate(known + mean, known + max(0.0, mean - margin), known + mean + margin)

    def _rank(self, rank: str, degrees: Int32s) -> Int32s:
        if rank == "id":
            return identity(len(degrees))
        if rank == "random":
            return shuffled_range(len(degrees), self._seed)
        if rank not in RANKINGS:
            raise InputError(f"rank must be one of {', '.join(RANKINGS)}, not {rank!r}")
        if rank == "degcore":
            return _ranking.degeneracy_order(self.graph, order_by_key(degrees, self._threads))[
                ::-1
            ].copy()
        return _ranking.by_falling_degree(degrees)

    def _count_from(self, starts: np.ndarray, method: str) -> tuple[Int64s, Int64s]:
        return _wedges.count_from(
            self._ranked, self._wedges, starts.astype(np.int32), method, self._threads
        )

    def _count_dense_cores(self) -> list[tuple[Int32s, Int64s]]:
        """On each side, the run of first vertices for which bitsets save the most, if any do."""
        assert self.graph.is_left is not None
        is_left, cores = self.graph.is_left[self._new_to_old], []
        for is_own in (is_left, ~is_left):
            n_words = int(np.count_nonzero(~is_own)) // 64 + 1
            hubs = np.flatnonzero(is_own)[: _BITSET_WORDS_PER_ARC * self._ranked.n_arcs // n_words]
            pair_cost = _PAIR_OVERHEAD + n_words / _dense.WORDS_PER_WEDGE
            savings = np.cumsum(self._wedges[hubs] - np.arange(len(hubs)) * pair_cost)
            if len(hubs) and savings.max() > len(is_own) + self._ranked.n_arcs / 4:
                core = hubs[: savings.argmax() + 1].astype(np.int32)
                slots = np.cumsum(~is_own, dtype=np.int32) - ~is_own
                with progress.phase(None, 0, 0):
                    cores.append(
                        (
                            core,
                            _dense.count_among(self._ranked, core, slots, n_words, self._threads),
                        )
                    )
        return cores


def count_butterflies(
    graph: Graph,
    rank: str = "auto",
    agg: str = "auto",
    *,
    seed: int = 0,
    threads: int | None = None,
) -> int:
    return RankedGraph(graph, rank, seed=seed, threads=threads).count(agg)


def count_wedges(graph: Graph) -> int:
    """Paths of two edges, in an undirected graph."""
    degrees = graph.degrees().astype(np.int64)
    return _exact_sum(degrees * (degrees - 1) // 2)


def _exact_sum(counts: Int64s) -> int:
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())
