"""Turn a partition with a low cut into one that also meets the user's further goals."""

from dataclasses import dataclass

import numpy as np

from kernels import progress
from kernels.dtypes import Float64s, Int32s
from kernels.errors import InputError
from kernels.multilevel.contraction import contract
from kernels.multilevel.level import Level
from kernels.multilevel.pieces import connected_pieces
from kernels.native.shuffle import shuffled_range
from kernels.partition._constrained import Search
from kernels.partition.balance import Balance
from kernels.partition.kway import KWaySpace

MAX_PARTS_FOR_CONNECTIVITY = 4096  # contacts are kept in a dense table
_MAX_SWEEPS = 12
_MAX_BALANCING_SWEEPS = 150
_SEPARATION_ROUNDS = 8
_LARGEST_CONTACT = 0.25  # of the mean one; ending a larger contact would cost too much cut


@dataclass(frozen=True)
class Goals:
    contiguous: bool = False
    min_connectivity: bool = False
    volume_sizes: Float64s | None = None

    def __bool__(self) -> bool:
        return self.contiguous or self.min_connectivity or self.volume_sizes is not None

    def check(self, level: Level, n_parts: int) -> None:
        if self.min_connectivity and n_parts > MAX_PARTS_FOR_CONNECTIVITY:
            raise InputError(f"minconn works for up to {MAX_PARTS_FOR_CONNECTIVITY:,} parts")
        if self.contiguous and (count := _components(level)[1]) > n_parts:
            raise InputError(
                f"contiguous parts are impossible: the graph has {count:,} components, "
                f"more than the {n_parts:,} part(s) asked for"
            )

    def pursue(
        self, level: Level, parts: Int32s, balance: Balance, seed: int, threads: int
    ) -> Int32s:
        if self.contiguous:
            parts = _join_fragments(level, parts, balance.n_parts, threads)
        space = KWaySpace(level.n_vertices, balance.n_parts, balance.totals, threads)
        search = Search(
            space,
            level,
            parts,
            balance.limits,
            self.contiguous,
            self.min_connectivity,
            self.volume_sizes,
        )
        for _ in range(_SEPARATION_ROUNDS * self.min_connectivity):
            if not _end_small_contacts(search, level, parts, balance.n_parts):
                break
        for sweep in range(_MAX_BALANCING_SWEEPS):
            progress.advance(sweep / _MAX_SWEEPS)
            useful = search.sweep(shuffled_range(level.n_vertices, seed, sweep))
            if not useful or (sweep >= _MAX_SWEEPS and not balance.overload(level, parts)):
                break
        return parts


def _components(level: Level) -> tuple[Int32s, int]:
    return connected_pieces(level, np.zeros(level.n_vertices, np.int32))


def _join_fragments(level: Level, parts: Int32s, n_parts: int, threads: int) -> Int32s:
    """Keep each part's heaviest piece, and give every other piece to a part that it touches."""
    pieces, count = connected_pieces(level, parts)
    coarse = contract(level, pieces, count, threads)
    owner = np.empty(count, np.int32)
    owner[pieces] = parts
    heaviest_first = np.argsort(-coarse.sizes, kind="stable")
    kept = heaviest_first[np.unique(owner[heaviest_first], return_index=True)[1]]
    _give_every_component_a_part(kept, _components(coarse)[0], heaviest_first, coarse.sizes)
    owner[:] = -1
    owner[kept] = np.arange(n_parts)
    assert coarse.weights is not None
    lightest_first = np.argsort(coarse.weights, kind="stable")
    tails = np.repeat(np.arange(count), np.diff(coarse.indptr))[lightest_first]
    heads = coarse.indices[lightest_first]
    while len(tails):
        is_open = owner[tails] < 0
        tails, heads = tails[is_open], heads[is_open]
        reached = owner[heads] >= 0
        owner[tails[reached]] = owner[heads[reached]]  # the last, and so heaviest, edge wins
    return owner[pieces]


def _give_every_component_a_part(
    kept: np.ndarray, component: Int32s, heaviest_first: np.ndarray, sizes: Float64s
) -> None:
    """Take a part from the component that can best spare one."""
    weights = np.bincount(component, sizes)
    heaviest = heaviest_first[np.unique(component[heaviest_first], return_index=True)[1]]
    n_held = np.bincount(component[kept], minlength=len(weights))
    for needy in np.flatnonzero(n_held == 0):
        donor = np.argmin(np.where(n_held > 1, weights / np.maximum(n_held - 1, 1), np.inf))
        part = np.argmin(np.where(component[kept] == donor, sizes[kept], np.inf))
        kept[part] = heaviest[needy]
        n_held[donor] -= 1


def _end_small_contacts(search: Search, level: Level, parts: Int32s, n_parts: int) -> bool:
    """Try the parts with most neighbours first. Returns whether any contact was ended."""
    tails = np.repeat(np.arange(level.n_vertices, dtype=np.int32), np.diff(level.indptr))
    is_cut = parts[tails] != parts[level.indices]
    tails, pairs = (
        tails[is_cut],
        parts[tails[is_cut]].astype(np.int64) * n_parts + parts[level.indices[is_cut]],
    )
    if len(pairs) == 0:
        return False
    order = np.argsort(pairs, kind="stable")
    keys, starts, sizes = np.unique(pairs[order], return_index=True, return_counts=True)
    own, other = np.divmod(keys, n_parts)
    neighbours = np.bincount(own, minlength=n_parts)
    crowding = np.maximum(neighbours[own], neighbours[other])
    is_wanted = (crowding >= neighbours.mean()) & (sizes <= max(2, _LARGEST_CONTACT * sizes.mean()))
    ended = False
    for i in (i for i in np.lexsort((sizes, -crowding)) if is_wanted[i]):
        vertices = np.unique(tails[order[starts[i] : starts[i] + sizes[i]]])
        ended |= search.separate(vertices, own[i], other[i])
    return ended
