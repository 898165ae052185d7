"""Finite-element meshes, and the graphs that stand for them."""

from typing import NamedTuple

import numpy as np

from kernels._mesh import overlapping_pairs
from kernels.dtypes import Int32s, Int64s
from kernels.native.sorting import order_by_key
from kernels.permutation import identity


class Mesh(NamedTuple):
    """Element e has the distinct nodes `nodes[indptr[e] : indptr[e + 1]]`, numbered from 0."""

    indptr: Int64s
    nodes: Int32s
    is_dual: bool
    """Whether its graph has a vertex for each element, instead of for each node."""

    @property
    def n_elements(self) -> int:
        return len(self.indptr) - 1

    @property
    def n_nodes(self) -> int:
        return int(self.nodes.max(initial=-1)) + 1

    def edges(self, n_common: int, threads: int) -> tuple[Int32s, Int32s]:
        """Elements that share `n_common` nodes, as METIS counts them; or nodes that share
        an element.
        """
        holders = self._element_of_entry()[order_by_key(self.nodes, threads)]
        starts = np.append(0, np.cumsum(np.bincount(self.nodes)))
        if self.is_dual:
            return overlapping_pairs(self.indptr, self.nodes, starts, holders, n_common)
        ascending = self.nodes[np.lexsort((self.nodes, self._element_of_entry()))]
        return overlapping_pairs(starts, holders, self.indptr, ascending, 1)

    def both_partitions(self, parts: Int32s) -> tuple[Int32s, Int32s]:
        """The elements' parts and the nodes', given those of the graph's vertices."""
        elements = self._element_of_entry()
        if self.is_dual:
            return parts, _majority(self.nodes, parts[elements], self.n_nodes)
        return _majority(elements, parts[self.nodes], self.n_elements), parts

    def _element_of_entry(self) -> Int32s:
        return np.repeat(identity(self.n_elements), np.diff(self.indptr))


def _majority(voters_of: Int32s, votes: Int32s, count: int) -> Int32s:
    """The part that each item hears most often.

    Ties alternate, so that no part collects them all.
    """
    keys, tallies = np.unique(voters_of.astype(np.int64) << 32 | votes, return_counts=True)
    items, parts = keys >> 32, keys & 0xFFFFFFFF
    order = np.lexsort((np.where(items % 2, parts, -parts), tallies))
    winners = np.zeros(count, np.int32)
    winners[items[order]] = parts[order]
    return winners
