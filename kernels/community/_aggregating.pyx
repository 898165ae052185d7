"""Merge each piece of a level into one vertex.

Rows are built a wave at a time in a small buffer, with room for the worst case, and then packed.
That needs neither a counting pass nor memory for the worst case of the whole graph.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from kernels.native.sorting import order_by_key

from kernels.community.level cimport Level, level_of
from kernels.native.arrays cimport float32s, int32s, int64s
from kernels.native.machine cimport prefetch, team_for
from kernels.native.tally cimport Tallies, Tally, TallySpace, add, take, tally_for

cdef enum:
    WAVE_ARCS = 1 << 17


cdef struct Aggregating:
    Level fine
    const int32_t* piece
    const int32_t* members
    const int64_t* member_starts
    const int64_t* room_starts
    Tallies tallies


def aggregate(level, pieces, int32_t n_pieces, int threads):
    """Return indptr, indices and weights of the coarser level, without loops."""
    threads = team_for(len(level.indices), threads)
    members = order_by_key(pieces, threads)
    member_starts, room_starts = np.zeros((2, n_pieces + 1), np.int64)
    _measure_pieces(level_of(level), int32s(pieces), n_pieces, int64s(member_starts), int64s(room_starts))
    cdef TallySpace space = TallySpace(n_pieces, threads)
    cdef Aggregating state = Aggregating(
        level_of(level), int32s(pieces), int32s(members), int64s(member_starts),
        int64s(room_starts), space.tallies,
    )
    cdef int64_t most = state.room_starts[n_pieces] + 1, wave = min(most, WAVE_ARCS + n_pieces)
    indptr = np.zeros(n_pieces + 1, np.int64)
    indices, weights = np.empty(most, np.int32), np.empty(most, np.float32)
    wave_indices, wave_weights = np.empty(wave, np.int32), np.empty(wave, np.float32)
    cdef int64_t* starts = int64s(indptr)
    cdef int32_t* out_ids = int32s(indices)
    cdef int32_t* wave_ids = int32s(wave_indices)
    cdef float* out_values = float32s(weights)
    cdef float* wave_values = float32s(wave_weights)
    cdef int32_t piece, grain, first = 0, end = 0
    cdef int64_t at, length
    with nogil:
        while first < n_pieces:
            while end < n_pieces and state.room_starts[end] - state.room_starts[first] < WAVE_ARCS:
                end += 1
            grain = 1 + (end - first) // 256
            for piece in prange(first, end, schedule="dynamic", chunksize=grain, num_threads=threads):
                at = state.room_starts[piece] - state.room_starts[first]
                starts[piece + 1] = _merge(&state, piece, wave_ids + at, wave_values + at, threadid())
            for piece in range(first, end):
                at, length = state.room_starts[piece] - state.room_starts[first], starts[piece + 1]
                memcpy(out_ids + starts[piece], wave_ids + at, length * sizeof(int32_t))
                memcpy(out_values + starts[piece], wave_values + at, length * sizeof(float))
                starts[piece + 1] += starts[piece]
            first = end
    indices.resize(starts[n_pieces], refcheck=False)
    weights.resize(starts[n_pieces], refcheck=False)
    return indptr, indices, weights


cdef void _measure_pieces(
    Level fine, const int32_t* piece, int32_t n_pieces, int64_t* member_starts, int64_t* room_starts
) noexcept nogil:
    cdef int32_t i
    for i in range(fine.n_vertices):
        member_starts[piece[i] + 1] += 1
        room_starts[piece[i] + 1] += fine.indptr[i + 1] - fine.indptr[i]
    for i in range(n_pieces):
        member_starts[i + 1] += member_starts[i]
        room_starts[i + 1] = room_starts[i] + min(room_starts[i + 1], n_pieces)


cdef int32_t _merge(
    const Aggregating* state, int32_t piece, int32_t* ids, float* weights, int thread
) noexcept nogil:
    cdef Level fine = state.fine
    cdef Tally tally = tally_for(
        &state.tallies, thread, state.room_starts[piece + 1] - state.room_starts[piece]
    )
    cdef int64_t place, i
    cdef int32_t vertex
    cdef float inside = 0
    add(&tally, piece, 0)
    for place in range(state.member_starts[piece], state.member_starts[piece + 1]):
        if place + 8 < fine.n_vertices:
            prefetch(fine.indptr + state.members[place + 8])
            prefetch(fine.indices + fine.indptr[state.members[place + 4]])
        vertex = state.members[place]
        for i in range(fine.indptr[vertex], fine.indptr[vertex + 1]):
            add(&tally, state.piece[fine.indices[i]], fine.weights[i] if fine.weights else 1)
    take(&tally, 0, &inside)
    for i in range(1, tally.count):
        ids[i - 1] = take(&tally, i, weights + i - 1)
    return tally.count - 1
