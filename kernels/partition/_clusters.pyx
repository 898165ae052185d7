"""Steps before and after clustering."""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t

from kernels.native.sorting import sum_by_key

from kernels.multilevel.level cimport Level, level_of, weight_at
from kernels.native.arrays cimport float64s, int32s, int64s
from kernels.native.machine cimport team_for


def number_clusters(level, labels, double max_size, bint two_hop, int threads):
    """Renumber `labels` from 0 in place, and return the number of clusters.

    With `two_hop`, lone vertices whose heaviest edges lead to the same cluster are put together:
    the leaves of a hub whose cluster is full would otherwise stop the graph from shrinking.
    """
    cdef Level graph = level_of(level)
    cdef int32_t n = graph.n_vertices
    sizes = sum_by_key(labels, level.sizes, n)
    numbers = np.full(n, -1, np.int32)
    waiting_for = np.full(n + 1, -1, np.int32)
    renumbered = np.zeros(n, np.int32)  # first, each lone vertex's favourite cluster
    cdef const int32_t* label = int32s(labels)
    cdef double* size = float64s(sizes)
    cdef int32_t* number = int32s(numbers)
    cdef int32_t* waiting = int32s(waiting_for)
    cdef int32_t* result = int32s(renumbered)
    cdef int32_t vertex, own, favourite, count = 0
    cdef int team = team_for(4 * <int64_t>n, threads)
    if two_hop:  # sizes only grow, so no vertex becomes lone later
        for vertex in prange(n, nogil=True, schedule="dynamic", chunksize=1024, num_threads=team):
            if size[label[vertex]] == graph.loads[vertex]:
                result[vertex] = _favourite(&graph, label, vertex)
    with nogil:
        for vertex in range(n):
            own = label[vertex]
            if two_hop and size[own] == graph.loads[vertex]:
                favourite = result[vertex]
                if waiting[favourite] >= 0 and size[waiting[favourite]] + size[own] <= max_size:
                    own = waiting[favourite]
                    size[own] += graph.loads[vertex]
                else:
                    waiting[favourite] = own
            if number[own] < 0:
                number[own] = count
                count += 1
            result[vertex] = number[own]
    labels[:] = renumbered
    return count


cdef inline int32_t _favourite(const Level* graph, const int32_t* label, int32_t vertex) noexcept nogil:
    """The cluster at the end of the heaviest edge; without any, the number of vertices."""
    cdef int64_t i, best = graph.indptr[vertex]
    if best == graph.indptr[vertex + 1]:
        return graph.n_vertices
    for i in range(best + 1, graph.indptr[vertex + 1]):
        best = i if weight_at(graph, i) > weight_at(graph, best) else best
    return label[graph.indices[best]]


def gather_leaves(level, clusters, double max_size):
    """Put each lone vertex of one edge into its neighbour's cluster, up to `max_size`.

    In connected parts it can be nowhere else. The clusters may need numbering afresh.
    """
    cdef Level graph = level_of(level)
    sizes = sum_by_key(clusters, level.sizes, graph.n_vertices)
    members = np.bincount(clusters).astype(np.int32)
    cdef int32_t* cluster = int32s(clusters)
    cdef int32_t* n_members = int32s(members)
    cdef double* size = float64s(sizes)
    cdef int32_t vertex, host
    with nogil:
        for vertex in range(graph.n_vertices):
            if graph.indptr[vertex + 1] - graph.indptr[vertex] != 1 or n_members[cluster[vertex]] > 1:
                continue
            host = cluster[graph.indices[graph.indptr[vertex]]]
            if size[host] + graph.loads[vertex] <= max_size:
                size[host] += graph.loads[vertex]
                n_members[host] += 1
                cluster[vertex] = host


def within_regions(level, regions):
    """The level without its edges between different regions."""
    cdef Level whole = level_of(level)
    result = level._replace(
        indptr=np.zeros_like(level.indptr),
        indices=np.empty(len(level.indices) + 1, np.int32),
        weights=None if level.weights is None else np.empty(len(level.indices) + 1, np.float32),
    )
    cdef Level kept = level_of(result)
    cdef const int64_t* region = int64s(regions)
    cdef int64_t vertex, i, end = 0
    with nogil:
        for vertex in range(whole.n_vertices):
            for i in range(whole.indptr[vertex], whole.indptr[vertex + 1]):
                kept.indices[end] = whole.indices[i]
                if whole.weights:
                    kept.weights[end] = whole.weights[i]
                end += region[whole.indices[i]] == region[vertex]
            kept.indptr[vertex + 1] = end
    return result
