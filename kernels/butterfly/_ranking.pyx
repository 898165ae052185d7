"""Renumber a graph by priority, and measure the wedges that start at each vertex."""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from kernels.native.arrays cimport Csr, arcs_of, csr_of, int32s, int64s
from kernels.native.machine cimport prefetch, team_for
from kernels.native.sorting cimport Row, sort_row

cdef enum:
    MOST_SCATTERED_ARCS = 600000  # beyond, the writes leave the cache and sorting in parallel wins

cdef struct Cursor:
    int32_t place
    int32_t n_before  # of the row's entries so far, those that rank before its vertex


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


def by_falling_degree(degrees):
    """The vertices that have a degree, by a counting sort that keeps ties in order."""
    cdef const int32_t* degree = int32s(degrees)
    cdef int32_t vertex, size, n = len(degrees), most = 0, n_kept = 0, place = 0
    order = np.empty(2 * <int64_t>n + 1, np.int32)
    cdef int32_t* ordered = int32s(order)
    cdef int32_t* kept = ordered + n
    for vertex in range(n):
        kept[n_kept] = vertex
        n_kept += degree[vertex] > 0
        most = max(most, degree[vertex])
    bucket_starts = np.zeros(most + 1, np.int32)
    cdef int32_t* start = int32s(bucket_starts)
    with nogil:
        for vertex in range(n_kept):
            start[degree[kept[vertex]]] += 1
        for size in range(most, 0, -1):
            start[size], place = place, place + start[size]
        for vertex in range(n_kept):
            ordered[start[degree[kept[vertex]]]] = kept[vertex]
            start[degree[kept[vertex]]] += 1
    return order[:n_kept]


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
    cdef int64_t first, count = len(new_to_old), longest = 1
    new_ids, indptr = np.empty(old.n_vertices, np.int32), np.empty(count + 1, np.int64)
    cdef const int32_t* degree = int32s(degrees)
    cdef const int32_t* old_id = int32s(new_to_old)
    cdef int32_t* new_id = int32s(new_ids)
    cdef int64_t* offsets = int64s(indptr)
    if old.n_vertices:
        memset(new_id, 255, old.n_vertices * sizeof(int32_t))
    offsets[0] = 0
    for first in range(count):
        new_id[old_id[first]] = first
        offsets[first + 1] = offsets[first] + degree[old_id[first]]
        longest = max(longest, degree[old_id[first]] + 1)
    cdef bint is_small = offsets[count] <= MOST_SCATTERED_ARCS
    threads = 1 if is_small else team_for(arcs_of(&old), threads)
    indices, wedges = np.empty(offsets[count] + 1, np.int32), np.zeros(threads * count, np.int64)
    spares = np.empty(2 * count + 2 if is_small else threads * longest, np.int32)
    cdef Csr new = Csr(count, offsets, int32s(indices), NULL)
    cdef int32_t* spare = int32s(spares)
    cdef int64_t* work = int64s(wedges)
    if is_small:
        _scatter_rows(&old, &new, old_id, new_id, <Cursor*>spare + 1, work)
        return indptr, indices[:offsets[count]], wedges
    for first in prange(0, count, 32, schedule="dynamic", num_threads=threads, nogil=True):
        _fill_rows(
            &old, &new, old_id, new_id, first, min(first + 32, count), spare + threadid() * longest,
            work + threadid() * count,
        )
    return indptr, indices[:offsets[count]], wedges.reshape(threads, count).sum(axis=0)


cdef void _scatter_rows(
    const Csr* old, const Csr* new, const int32_t* old_id, const int32_t* new_id, Cursor* cursors, int64_t* wedges
) noexcept nogil:
    """Each vertex in turn joins its neighbours' rows, which so come out sorted.

    A neighbour that was left out has the id -1, whose cursor rests on a spare place.
    """
    cdef int32_t vertex, middle
    cdef int32_t* indices = <int32_t*>new.indices
    cdef int64_t i, total
    (cursors - 1)[0] = Cursor(new.indptr[new.n_vertices], 0)
    for vertex in range(new.n_vertices):
        cursors[vertex] = Cursor(new.indptr[vertex], 0)
    for vertex in range(new.n_vertices):
        if vertex + 8 < new.n_vertices:
            prefetch(old.indptr + old_id[vertex + 8])
            prefetch(old.indices + old.indptr[old_id[vertex + 4]])
        total = 0
        for i in range(old.indptr[old_id[vertex]], old.indptr[old_id[vertex] + 1]):
            middle = new_id[old.indices[i]]
            indices[cursors[middle].place] = vertex
            cursors[middle].place += middle >= 0
            total += cursors[middle].n_before
            cursors[middle].n_before += vertex < middle
        wedges[vertex] = total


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
