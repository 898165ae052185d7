"""Simulated annealing of the boundary, within the balance limits.

Jet stalls where most parts are full, since its rebalancing undoes what its moves gain. Single
random moves keep opening room in full parts, and so find the exchanges that Jet misses.
"""

from libc.math cimport logf, pow
from libc.stdint cimport int32_t, int64_t, uint64_t

from kernels import progress

from kernels.multilevel.level cimport Level, weight_at
from kernels.native.arrays cimport int32s
from kernels.native.machine cimport prefetch
from kernels.native.rng cimport draw, open_stream
from kernels.partition.kway cimport STALE, KWay, KWaySpace, has_room, make_move, refresh

cdef enum:
    N_ALLOWANCES = 1024
    SWEEPS_BETWEEN_REFRESHES = 4


def anneal(KWaySpace space, double hottest, double coldest, int sweeps, uint64_t seed):
    """Cool the level that `space` has entered, undo it if that gains nothing, and return the cut.

    Temperatures are in edge weights.
    """
    cdef KWay* state = &space.state
    cdef float allowances[N_ALLOWANCES]
    cdef uint64_t stream = open_stream(seed, state.level.n_vertices)
    cdef double temperature, cut_before = state.cut
    cdef int32_t i, sweep
    before = space.parts.copy()
    cdef const int32_t* part_before = int32s(before)
    for sweep in range(sweeps):
        with nogil:
            temperature = hottest * pow(coldest / hottest, sweep / max(1.0, sweeps - 1.0))
            for i in range(N_ALLOWANCES):  # the losses that Metropolis's rule accepts, by quantile
                allowances[i] = -temperature * logf((i + 0.5) / N_ALLOWANCES)
            _sweep(state, allowances, &stream)
            if sweep % SWEEPS_BETWEEN_REFRESHES == 0:
                refresh(state)
        progress.advance(sweep / <double>sweeps)
    with nogil:
        refresh(state)
        if state.cut > cut_before:
            for i in range(state.level.n_vertices):
                if state.part[i] != part_before[i]:
                    make_move(state, i, part_before[i])
            refresh(state)
    return state.cut


cdef void _sweep(KWay* state, const float* allowances, uint64_t* stream) noexcept nogil:
    cdef const Level* level = &state.level
    cdef int32_t index, vertex, own, target, part
    cdef int64_t i, start, end
    cdef uint64_t chance
    cdef float gain, allowance
    cdef const float* table
    for index in range(state.n_boundary):
        if index + 12 < state.n_boundary:
            prefetch(level.indptr + state.boundary[index + 12])
            prefetch(state.standings + state.boundary[index + 12])
            prefetch(level.indices + level.indptr[state.boundary[index + 6]])
        vertex, chance = state.boundary[index], draw(stream)
        allowance = allowances[chance % N_ALLOWANCES]
        if not state.flags[vertex] & STALE and state.standings[vertex].gain < -allowance:
            continue
        own, start, end = state.part[vertex], level.indptr[vertex], level.indptr[vertex + 1]
        if start == end:
            target = (chance >> 32) * state.n_parts >> 32
        else:
            target = state.part[level.indices[start + ((chance >> 32) * (end - start) >> 32)]]
        if target == own or not has_room(state, target, vertex) or state.counts[own] == 1:
            continue
        if state.table_of[vertex]:
            table = state.tables + (state.table_of[vertex] - 1) * <int64_t>state.n_parts
            gain = table[target] - table[own]
        else:
            gain = 0
            for i in range(start, end):
                part = state.part[level.indices[i]]
                gain += weight_at(level, i) * ((part == target) - (part == own))
        if gain >= -allowance:
            make_move(state, vertex, target)
