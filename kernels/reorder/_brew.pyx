"""The loops of `brew.py`: an estimate of misses, and a sort in windows."""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t

from kernels.native.arrays cimport Csr, arcs_of, csr_of, float64s, int32s
from kernels.native.machine cimport count_blocks, team_for
from kernels.native.sorting cimport Row, row_at, sort_row

cdef enum:
    VALUES_PER_LINE = 16  # of four bytes
    VERTEX_WORK = 4  # a row costs about as much as this many arcs, however short it is
    STRETCH_WORK = 4096  # arcs: the lines that they read would about fill L1, if a sixth were new
    MOST_STRETCHES = 64


def places_in(new_to_old, int threads):
    """`invert`, in parallel and without its checks, for an order that a kernel made."""
    cdef int64_t position, count = len(new_to_old)
    old_to_new = np.empty(count, np.int32)
    cdef const int32_t* order = int32s(new_to_old)
    cdef int32_t* place = int32s(old_to_new)
    threads = team_for(count, threads)
    for position in prange(count, num_threads=threads, nogil=True):
        place[order[position]] = position
    return old_to_new


def miss_rate(graph, new_to_old, old_to_new, degrees):
    """How many cache lines a sweep over the rows fetches for each unit of its work, in this order.

    The sweep is cut into stretches of equal work, of which some, evenly spaced, are replayed on an
    empty cache. `degrees` are the graph's, in the new order.
    """
    cdef Csr csr = csr_of(graph)
    cdef int64_t total_work = arcs_of(&csr) + VERTEX_WORK * <int64_t>csr.n_vertices
    cdef int64_t spacing = max(STRETCH_WORK, total_work // MOST_STRETCHES)
    stamps = np.zeros(csr.n_vertices // VALUES_PER_LINE + 1, np.int32)
    cdef int32_t* read_in = int32s(stamps)  # by line: the last stretch that read it, from 1
    cdef const int32_t* order = int32s(new_to_old)
    cdef const int32_t* place = int32s(old_to_new)
    cdef const int32_t* degree = int32s(degrees)
    cdef const int32_t* row
    cdef int64_t position, step, line
    cdef int64_t row_start = 0, stretch_start = 0, misses = 0, replayed = 0
    cdef int32_t stretch = 1
    with nogil:
        for position in range(csr.n_vertices):
            while stretch_start < row_start + degree[position] + VERTEX_WORK:
                row = csr.indices + csr.indptr[order[position]]
                for step in range(
                    max(0, stretch_start - row_start),
                    min(degree[position] + VERTEX_WORK, stretch_start + STRETCH_WORK - row_start),
                ):
                    replayed += 1
                    if step < degree[position]:
                        line = place[row[step]] // VALUES_PER_LINE
                        misses += read_in[line] != stretch  # no branch, which could not be predicted
                        read_in[line] = stretch
                if stretch_start + STRETCH_WORK > row_start + degree[position] + VERTEX_WORK:
                    break  # the stretch goes on in the next row
                stretch_start += spacing
                stretch += 1
            row_start += degree[position] + VERTEX_WORK
    return misses / <double>max(1, replayed)


def sort_windows(new_to_old, keys, int64_t window, int threads):
    """Sort each window in place by the vertices' keys, which are not negative. Ties stay in order."""
    cdef int64_t count = len(new_to_old)
    threads = team_for(count, threads)
    ids = np.empty(2 * window * threads, np.int32)
    payload = np.empty(2 * window * threads, np.float64)
    cdef Row room = Row(int32s(ids), float64s(payload))
    cdef int32_t* order = int32s(new_to_old)
    cdef const int32_t* key = int32s(keys)
    cdef int64_t block
    for block in prange(count_blocks(count, window), schedule="dynamic", num_threads=threads, nogil=True):
        _sort_window(
            order + block * window,
            min(window, count - block * window),
            key,
            row_at(room, 2 * window * threadid()),
        )


cdef void _sort_window(int32_t* vertices, int64_t count, const int32_t* key, Row room) noexcept nogil:
    cdef int64_t i
    for i in range(count):
        room.ids[i] = key[vertices[i]]
        room.weights[i] = vertices[i]
    sort_row(room, count, row_at(room, count))
    for i in range(count):
        vertices[i] = <int32_t>room.weights[i]
