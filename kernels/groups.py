"""Vertices grouped by a label, such as their community or part."""

import numpy as np

from kernels import _csr
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.native.sorting import order_by_key
from kernels.permutation import invert


class Groups:
    """`order` lists the vertices of group 0 in ascending order, then of group 1, and so on."""

    def __init__(self, labels: Int32s, threads: int) -> None:
        self.order = order_by_key(labels, threads)
        self.sizes = np.bincount(labels)
        self.starts = np.concatenate([[0], np.cumsum(self.sizes)])
        self._positions = invert(self.order)

    def __len__(self) -> int:
        return len(self.sizes)

    def members(self, first: int, end: int | None = None) -> Int32s:
        """The vertices of one group, or of the groups from `first` up to `end`."""
        return self.order[self.starts[first] : self.starts[first + 1 if end is None else end]]

    def subgraph(self, graph: Graph, first: int, end: int | None = None) -> Graph:
        """The unweighted edges among those members, which are numbered in their order."""
        arrays = _csr.induced(graph, self.members(first, end), self._positions, self.starts[first])
        return Graph(*arrays, directed=graph.directed, trusted=True)


def number_by_size(labels: Int32s) -> Int32s:
    """Renumber non-negative labels from 0 without gaps, the most frequent first."""
    sizes = np.bincount(labels)
    used = np.flatnonzero(sizes)
    rank = np.empty(len(sizes), np.int32)
    rank[used[np.argsort(-sizes[used], kind="stable")]] = np.arange(len(used))
    return rank.take(labels)


def within_labels(graph: Graph, labels: Int32s) -> Graph:
    """The bare graph without its edges between different labels."""
    keep = np.repeat(labels, graph.degrees()) == labels[graph.indices]
    indptr = graph.indptr - np.searchsorted(np.flatnonzero(~keep), graph.indptr)
    return Graph(indptr, graph.indices[keep], directed=graph.directed, trusted=True)


def induced_subgraph(graph: Graph, members: Int32s) -> Graph:
    """The bare graph among `members`, numbered in their order."""
    places = np.full(graph.n_vertices, -1, np.int32)
    places[members] = np.arange(len(members))
    return Graph(*_csr.induced(graph, members, places, 0), directed=graph.directed, trusted=True)
