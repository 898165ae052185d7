"""Afforest (Sutton, Ben-Nun and Barak, 2018).

The vertices form a union-find forest, in which linking two trees is one compare-and-swap on the
larger root. Two rounds, of one neighbour for each vertex, already form most of the largest
component. A sample of the roots tells which that is, and only the vertices outside it go through
their other edges, in both directions. A tree always hangs from its smallest vertex, so the answer
does not depend on the order in which threads link.

Afforest's rounds take the first two neighbours. In an order with locality those lie side by side,
and may leave a mesh in small pieces, so ours take the first, if it is lower, and then the last.
"""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t

from kernels.native.arrays cimport Csr, arcs_of, csr_of, int32s
from kernels.native.machine cimport claim, prefetch, team_for

cdef enum:
    SAMPLED_VERTICES = 256  # compared in pairs; a wrong guess of the largest tree only costs time
    BLOCK = 8192  # vertices a task: many, so that threads seldom link in the same part of the forest
    ROW_LOOKAHEAD = 24  # vertices: a row must arrive before its neighbours' parents can be asked for
    PARENT_LOOKAHEAD = 8


def components(graph, incoming, int threads):
    """Return the smallest vertex of each vertex's weakly connected component."""
    cdef Csr outgoing = csr_of(graph)
    cdef Csr reverse = csr_of(incoming)
    cdef int32_t n_vertices = outgoing.n_vertices
    if arcs_of(&outgoing) == 0:
        return np.arange(n_vertices, dtype=np.int32)
    roots = np.empty(n_vertices, np.int32)
    cdef int32_t* parent = int32s(roots)
    cdef int64_t first
    cdef bint directed = graph.directed
    cdef int32_t largest
    threads = team_for(arcs_of(&outgoing), threads)
    with nogil:
        for first in prange(0, n_vertices, BLOCK, schedule="dynamic", num_threads=threads):
            _hang_from_first_neighbours(&outgoing, parent, first, min(first + BLOCK, n_vertices))
        _flatten(parent, n_vertices, threads)
        for first in prange(0, n_vertices, BLOCK, schedule="dynamic", num_threads=threads):
            _link_last_neighbours(&outgoing, parent, first, min(first + BLOCK, n_vertices))
        _flatten(parent, n_vertices, threads)
        largest = _most_sampled(parent, n_vertices)
        for first in prange(0, n_vertices, BLOCK, schedule="dynamic", num_threads=threads):
            _link_the_rest(&outgoing, &reverse if directed else NULL, parent, first, largest)
        _flatten(parent, n_vertices, threads)
    return roots


cdef inline int32_t _root(int32_t* parent, int32_t vertex) noexcept nogil:
    cdef int32_t above = parent[vertex]
    cdef int32_t higher = parent[above]
    while above != higher:
        parent[vertex] = higher  # path splitting; a vertex with a parent never becomes a root
        vertex = above
        above = higher
        higher = parent[higher]
    return above


cdef inline void _link(int32_t* parent, int32_t one, int32_t other) noexcept nogil:
    while parent[one] != parent[other]:
        one = _root(parent, one)
        other = _root(parent, other)
        if one == other or claim(parent + max(one, other), max(one, other), min(one, other)):
            return


cdef void _hang_from_first_neighbours(
    const Csr* graph, int32_t* parent, int64_t first, int64_t end
) noexcept nogil:
    """Each vertex writes its own parent alone, so this needs neither a search nor an atomic."""
    cdef const int64_t* indptr = graph.indptr
    cdef int64_t vertex
    cdef int32_t above
    for vertex in range(first, end):
        if vertex + ROW_LOOKAHEAD < end:
            prefetch(graph.indices + indptr[vertex + ROW_LOOKAHEAD])
        above = vertex
        if indptr[vertex] < indptr[vertex + 1]:
            above = min(above, graph.indices[indptr[vertex]])
        parent[vertex] = above


cdef void _link_last_neighbours(const Csr* graph, int32_t* parent, int64_t first, int64_t end) noexcept nogil:
    cdef const int64_t* indptr = graph.indptr
    cdef int64_t vertex
    for vertex in range(first, end):
        if vertex + ROW_LOOKAHEAD < end and indptr[vertex] > 0:
            prefetch(graph.indices + indptr[vertex + ROW_LOOKAHEAD] - 1)
            prefetch(parent + graph.indices[indptr[vertex + PARENT_LOOKAHEAD] - 1])
        if indptr[vertex] < indptr[vertex + 1]:
            # Their roots of the last round. Those are few, so their own parents are at hand and soon agree.
            _link(parent, parent[vertex], parent[graph.indices[indptr[vertex + 1] - 1]])


cdef void _link_the_rest(
    const Csr* graph, const Csr* incoming, int32_t* parent, int64_t first, int32_t skipped
) noexcept nogil:
    cdef int64_t vertex, i
    for vertex in range(first, min(first + BLOCK, graph.n_vertices)):
        if parent[vertex] == skipped:
            continue
        for i in range(graph.indptr[vertex], graph.indptr[vertex + 1] - 1):
            _link(parent, vertex, graph.indices[i])
        if incoming:
            for i in range(incoming.indptr[vertex], incoming.indptr[vertex + 1]):
                _link(parent, vertex, incoming.indices[i])


cdef void _flatten(int32_t* parent, int32_t n_vertices, int threads) noexcept nogil:
    cdef int32_t vertex, root
    for vertex in prange(n_vertices, schedule="dynamic", chunksize=BLOCK, num_threads=threads):
        root = parent[parent[vertex]]
        while parent[root] != root:
            root = parent[root]
        parent[vertex] = root


cdef int32_t _most_sampled(const int32_t* parent, int64_t n_vertices) noexcept nogil:
    cdef int32_t sample[SAMPLED_VERTICES]
    cdef int32_t i, j, count
    cdef int32_t best = 0
    cdef int32_t best_count = 0
    for i in range(SAMPLED_VERTICES):
        sample[i] = parent[i * n_vertices // SAMPLED_VERTICES]
    for i in range(SAMPLED_VERTICES):
        count = 0
        for j in range(SAMPLED_VERTICES):
            if sample[j] == sample[i]:
                count += 1
        if count > best_count:
            best = sample[i]
            best_count = count
        if 2 * count > SAMPLED_VERTICES:
            break
    return best
