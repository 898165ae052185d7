"""How local a graph's numbering is."""

from typing import NamedTuple

import numpy as np

from kernels import _locality
from kernels.dtypes import Int64s
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.threads import resolve_threads

_VERTICES_AT_ONCE = 1 << 16
_SAMPLED_ARCS = 1024


class Locality(NamedTuple):
    bandwidth: int
    """The largest difference between the ids of two neighbours."""
    profile: int
    """The sum over vertices of the distance back to their lowest neighbour, in A + Aᵀ."""
    mean_log_gap: float
    """The mean of log2(1 + gap) between successive neighbours, starting from the vertex itself."""


def measure_locality(graph: Graph, threads: int | None = None) -> Locality:
    if graph.n_arcs == 0:
        return Locality(0, 0, 0.0)
    symmetric = graph.structure().undirected(threads)
    bandwidth = profile = 0
    for first in range(0, graph.n_vertices, _VERTICES_AT_ONCE):
        starts = symmetric.indptr[first : first + _VERTICES_AT_ONCE + 1]
        connected = np.flatnonzero(np.diff(starts))
        reach_back = np.maximum(first + connected - symmetric.indices[starts[connected]], 0)
        bandwidth = max(bandwidth, int(reach_back.max(initial=0)))
        profile += int(reach_back.sum())
    log_gaps = _locality.sum_log_gaps(graph, resolve_threads(threads))
    return Locality(bandwidth, profile, log_gaps / graph.n_arcs)


def far_share(graph: Graph, reach: int) -> float:
    """Of a sample of the arcs, those whose ends are more than `reach` ids apart."""
    if graph.n_arcs == 0:
        return 0.0
    arcs = np.arange(_SAMPLED_ARCS) * graph.n_arcs // _SAMPLED_ARCS
    rows = graph.indptr.searchsorted(arcs, side="right") - 1
    return float(np.mean(np.abs(graph.indices[arcs] - rows) > reach))


def adjacency_density(graph: Graph, size: int, threads: int | None = None) -> Int64s:
    """Arcs per cell of the adjacency matrix, shrunk to at most `size` rows and columns."""
    if size < 1:
        raise InputError(f"size must be at least 1, not {size}")
    n_bins = max(1, min(size, graph.n_vertices))
    return _locality.bin_arcs(graph, n_bins, resolve_threads(threads))
