"""The order in which breadth-first searches meet the vertices."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint64_t

from kernels import progress

from kernels.native.arrays cimport Csr, csr_of, int32s, uint64s
from kernels.native.machine cimport has_bit, prefetch, set_bit

cdef enum:
    OFFSET_LOOKAHEAD = 16  # vertices: a row's offset must arrive before the row can be asked for
    ROW_LOOKAHEAD = 8
    VERTICES_BETWEEN_REPORTS = 1 << 20


cdef struct Search:
    Csr graph
    uint64_t* seen
    int32_t* queue
    int64_t head, tail


def breadth_first_order(graph, seeds):
    """Vertices as searches meet them. Each starts at the first of `seeds` that is not yet met."""
    return narrow_search_order(graph, seeds, graph.n_vertices)


def narrow_search_order(graph, seeds, int64_t widest):
    """As `breadth_first_order`, but None if over `widest` vertices wait at once, as they soon do in a network."""
    cdef int64_t n_vertices = graph.n_vertices
    seen = np.zeros(n_vertices // 64 + 1, np.uint64)
    queue = np.empty(n_vertices + 1, np.int32)
    cdef Search search = Search(csr_of(graph), uint64s(seen), int32s(queue), 0, 0)
    cdef const int32_t* seed = int32s(seeds)
    cdef int64_t pause_at
    while search.tail < n_vertices:
        pause_at = search.head + VERTICES_BETWEEN_REPORTS
        with nogil:
            while search.head < pause_at and search.tail < n_vertices:
                if search.head == search.tail:
                    while has_bit(search.seen, seed[0]):
                        seed += 1
                    set_bit(search.seen, seed[0])
                    search.queue[search.tail] = seed[0]
                    search.tail += 1
                _visit_next(&search)
                if search.tail - search.head > widest:
                    break
        if search.tail - search.head > widest:
            return None
        progress.advance(search.tail / <double>n_vertices)
    return queue[:n_vertices]


cdef inline void _visit_next(Search* search) noexcept nogil:
    cdef const int64_t* indptr = search.graph.indptr
    cdef const int32_t* indices = search.graph.indices
    cdef uint64_t* seen = search.seen
    cdef int32_t* queue = search.queue
    cdef int64_t head = search.head
    cdef int64_t tail = search.tail
    cdef int64_t i
    cdef int32_t neighbour
    if head + OFFSET_LOOKAHEAD < tail:
        prefetch(indptr + queue[head + OFFSET_LOOKAHEAD])
        prefetch(indices + indptr[queue[head + ROW_LOOKAHEAD]])
        prefetch(indices + indptr[queue[head + ROW_LOOKAHEAD] + 1])
    for i in range(indptr[queue[head]], indptr[queue[head] + 1]):
        # Written in any case and kept if new, which is too hard to predict for a branch.
        neighbour = indices[i]
        queue[tail] = neighbour
        tail += not has_bit(seen, neighbour)
        set_bit(seen, neighbour)
    search.head = head + 1
    search.tail = tail
