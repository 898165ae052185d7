"""Looks at a small part of a graph that tell how local it is, and how local it could be."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport llabs
from libc.string cimport memset

from kernels.native.arrays cimport Csr, csr_of, degree_of, float64s, has_arc, int32s
from kernels.native.machine cimport leading_zeros
from kernels.native.rng cimport draw_below, open_stream

cdef enum:
    SCORES_PER_LINE_BITS = 4
    BALL = 256
    BALL_SLOTS = 1024
    FOLLOWED_PER_VERTEX = 48


def replay_rows(graph, starts, int64_t arcs_per_run, int near_bits, int far_bits):
    """Follow runs of rows through two direct-mapped caches of 2 ** bits lines of scores.

    Returns the counts of arcs, of each cache's misses, of the gaps' bits, of rows, and of rows
    whose length differs from the one before. The caches start full, so scores that fit never miss.
    """
    cdef Csr csr = csr_of(graph)
    caches = [np.arange(1 << near_bits, dtype=np.int32), np.arange(1 << far_bits, dtype=np.int32)]
    cdef int32_t* near = int32s(caches[0])
    cdef int32_t* far = int32s(caches[1])
    cdef const int32_t* start = int32s(starts)
    cdef int32_t line, previous, near_mask = (1 << near_bits) - 1, far_mask = (1 << far_bits) - 1
    cdef int64_t run, vertex, i, end, n_runs = len(starts), length, last_length = 0
    cdef int64_t arcs = 0, near_misses = 0, far_misses = 0, gap_bits = 0, rows = 0, changes = 0
    with nogil:
        for run in range(n_runs):
            vertex = start[run]
            end = min(csr.indptr[vertex] + arcs_per_run, csr.indptr[csr.n_vertices])
            while csr.indptr[vertex] < end:
                previous, length = vertex, degree_of(&csr, vertex)
                for i in range(csr.indptr[vertex], min(end, csr.indptr[vertex + 1])):
                    line = csr.indices[i] >> SCORES_PER_LINE_BITS
                    near_misses += near[line & near_mask] != line
                    far_misses += far[line & far_mask] != line
                    near[line & near_mask] = far[line & far_mask] = line
                    gap_bits += 63 - leading_zeros(llabs(csr.indices[i] - previous) + 1)
                    previous = csr.indices[i]
                changes += length != last_length
                last_length, vertex, rows = length, vertex + 1, rows + 1
            arcs += end - csr.indptr[start[run]]
    return arcs, near_misses, far_misses, gap_bits, rows, changes


def grow_balls(graph, seeds):
    """Search breadth-first from each seed, up to a few hundred vertices.

    Returns the counts of arcs followed, of those that led back into the ball other than to the
    parent, and the sum of the depths reached. A ball closes on itself where the graph has structure.
    """
    cdef Csr csr = csr_of(graph)
    cdef const int32_t* seed = int32s(seeds)
    cdef int32_t[BALL_SLOTS] slots
    cdef int32_t[BALL] queue, parent, depth
    cdef int32_t neighbour, head, tail
    cdef int64_t index, i, step, followed = 0, closed = 0, depths = 0, n_seeds = len(seeds)
    with nogil:
        for index in range(n_seeds):
            memset(slots, 255, sizeof(slots))
            queue[0], parent[0], depth[0], head, tail = seed[index], -1, 0, 0, 1
            _insert(slots, seed[index])
            while head < tail < BALL:
                step = 1 + degree_of(&csr, queue[head]) // FOLLOWED_PER_VERTEX
                i = csr.indptr[queue[head]]
                while i < csr.indptr[queue[head] + 1] and tail < BALL:
                    neighbour, i = csr.indices[i], i + step
                    if neighbour == parent[head]:
                        continue
                    followed += 1
                    if _insert(slots, neighbour):
                        queue[tail], parent[tail], depth[tail] = neighbour, queue[head], depth[head] + 1
                        tail += 1
                    else:
                        closed += 1
                head += 1
            depths += depth[tail - 1]
    return followed, closed, depths


cdef inline bint _insert(int32_t* slots, int32_t vertex) noexcept nogil:
    cdef uint32_t slot = (<uint32_t>vertex * <uint32_t>2654435761U) >> 22
    while slots[slot] >= 0 and slots[slot] != vertex:
        slot = (slot + 1) % BALL_SLOTS
    cdef bint is_new = slots[slot] < 0
    slots[slot] = vertex
    return is_new


def closed_shares(graph, vertices, int64_t most_pairs):
    """Each vertex's share of pairs of neighbours that are adjacent, sampled above `most_pairs`."""
    cdef Csr csr = csr_of(graph)
    shares = np.zeros(len(vertices))
    cdef double* share = float64s(shares)
    cdef const int32_t* vertex = int32s(vertices)
    cdef const int32_t* row
    cdef int64_t index, first, second, degree, closed, _pair, count = len(vertices)
    cdef uint64_t stream
    with nogil:
        for index in range(count):
            row, degree, closed = csr.indices + csr.indptr[vertex[index]], degree_of(&csr, vertex[index]), 0
            if degree * (degree - 1) // 2 > most_pairs:
                stream = open_stream(0, index)
                for _pair in range(most_pairs):
                    first = draw_below(&stream, degree)
                    second = (first + 1 + draw_below(&stream, degree - 1)) % degree
                    closed += has_arc(&csr, row[first], row[second])
                share[index] = closed / <double>most_pairs
            elif degree > 1:
                for first in range(degree):
                    for second in range(first):
                        closed += has_arc(&csr, row[first], row[second])
                share[index] = 2.0 * closed / (degree * (degree - 1))
    return shares


def distances_from(graph, int32_t source):
    """How many other vertices a search reaches, the sum of their distances, and the largest."""
    cdef Csr csr = csr_of(graph)
    arrays = np.full(csr.n_vertices, -1, np.int32), np.empty(csr.n_vertices, np.int32)
    cdef int32_t* distance = int32s(arrays[0])
    cdef int32_t* queue = int32s(arrays[1])
    cdef int64_t i, head = 0, tail = 1, total = 0
    queue[0], distance[source] = source, 0
    with nogil:
        while head < tail:
            total += distance[queue[head]]
            for i in range(csr.indptr[queue[head]], csr.indptr[queue[head] + 1]):
                if distance[csr.indices[i]] < 0:
                    distance[csr.indices[i]] = distance[queue[head]] + 1
                    queue[tail] = csr.indices[i]
                    tail += 1
            head += 1
    return tail - 1, total, distance[queue[tail - 1]]
