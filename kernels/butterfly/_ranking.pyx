"""Renumber a graph by priority, and measure the wedges that start at each vertex."""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t

from kernels.native.arrays cimport Csr, arcs_of, csr_of, int32s, int64s
from kernels.native.machine cimport prefetch, team_for
from kernels.native.sorting cimport Row, sort_row


def degrees_without_leaves(graph):
    """Each vertex's degree once those of degree one, which no cycle passes through, are gone.

    Peeling whole trees leaves few wedges fewer, and its branches cost more than the count.
    """
    cdef Csr csr = csr_of(graph)
    degrees, leaves = graph.degrees(), np.empty(csr.n_vertices + 1, np.int32)
    cdef int32_t* degree = int32s(degrees)
    cdef int32_t* leaf = int32s(leaves)
    cdef int32_t vertex, n_leaves = 0
    with nogil:
        for vertex in range(csr.n_vertices):
            leaf[n_leaves] = vertex
            n_leaves += degree[vertex] == 1
        for vertex in range(n_leaves):
            degree[csr.indices[csr.indptr[leaf[vertex]]]] -= 1
        for vertex in range(n_leaves):
            degree[leaf[vertex]] = 0
    return degrees


def degeneracy_order(graph, by_degree):
    """The order in which peeling a vertex of least degree removes them (Batagelj and Zaveršnik)."""
    cdef Csr csr = csr_of(graph)
    degrees, order = graph.degrees(), by_degree.copy()
    places = np.empty(csr.n_vertices, np.int32)
    places[order] = np.arange(csr.n_vertices, dtype=np.int32)
    bucket_starts = np.append(0, np.cumsum(np.bincount(degrees))).astype(np.int32)
    cdef int32_t* degree = int32s(degrees)
    cdef int32_t* ordered = int32s(order)
    cdef int32_t* place = int32s(places)
    cdef int32_t* start = int32s(bucket_starts)
    cdef int32_t turn, vertex, neighbour, front
    cdef int64_t i
    with nogil:
        for turn in range(csr.n_vertices):
            vertex = ordered[turn]
            for i in range(csr.indptr[vertex], csr.indptr[vertex + 1]):
                neighbour = csr.indices[i]
                if degree[neighbour] > degree[vertex]:
                    front = start[degree[neighbour]]
                    ordered[place[neighbour]], place[ordered[front]] = ordered[front], place[neighbour]
                    ordered[front], place[neighbour] = neighbour, front
                    start[degree[neighbour]] += 1
                    degree[neighbour] -= 1
    return order


def ranked_rows(graph, new_to_old, degrees, int threads):
    """Sorted rows among the vertices listed, which have `degrees` among themselves.

    Also returns the wedges (start, middle, end) of each start in which the end comes first.
    """
    cdef Csr old = csr_of(graph)
    cdef int64_t first, count = len(new_to_old), longest = degrees.max(initial=0) + 1
    new_ids = np.full(old.n_vertices, -1, np.int32)
    new_ids[new_to_old] = np.arange(count, dtype=np.int32)
    indptr = np.zeros(count + 1, np.int64)
    np.cumsum(degrees.take(new_to_old), dtype=np.int64, out=indptr[1:])
    threads = team_for(arcs_of(&old), threads)
    indices, spares = np.empty(indptr[count], np.int32), np.empty(threads * longest, np.int32)
    wedges = np.zeros(threads * count, np.int64)
    cdef Csr new = Csr(count, int64s(indptr), int32s(indices), NULL)
    cdef const int32_t* old_id = int32s(new_to_old)
    cdef const int32_t* new_id = int32s(new_ids)
    cdef int32_t* spare = int32s(spares)
    cdef int64_t* work = int64s(wedges)
    for first in prange(0, count, 32, schedule="dynamic", num_threads=threads, nogil=True):
        _fill_rows(
            &old, &new, old_id, new_id, first, min(first + 32, count), spare + threadid() * longest,
            work + threadid() * count,
        )
    return indptr, indices, wedges.reshape(threads, count).sum(axis=0)


cdef void _fill_rows(
    const Csr* old, const Csr* new, const int32_t* old_id, const int32_t* new_id, int64_t first, int64_t end,
    int32_t* spare, int64_t* wedges,
) noexcept nogil:
    cdef int64_t vertex, i, length, n_before
    cdef int32_t* row
    for vertex in range(first, end):
        if vertex + 8 < new.n_vertices:
            prefetch(old.indptr + old_id[vertex + 8])
            prefetch(old.indices + old.indptr[old_id[vertex + 4]])
        row, length, i = <int32_t*>new.indices + new.indptr[vertex], 0, old.indptr[old_id[vertex]]
        while length < new.indptr[vertex + 1] - new.indptr[vertex]:
            row[length] = new_id[old.indices[i]]
            length += row[length] >= 0
            i += 1
        sort_row(Row(row, NULL), length, Row(spare, NULL))
        n_before = 0
        for i in range(length):
            wedges[row[i]] += n_before
            n_before += row[i] < vertex
