"""Jet refinement (Gilbert, Madduri, Boman and Rajamanickam, 2024).

Every boundary vertex whose best move gains, or loses little, proposes it, whatever the balance. A
proposal stands if it still does not lose once the better proposals around it are taken as made.
Those that stand are made together, the balance is mended, and the best partition seen is kept.
"""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free

from kernels import progress

from kernels.multilevel.level cimport Level, weight_at
from kernels.native.arrays cimport int32s, int64s, uint8s
from kernels.native.machine cimport prefetch, team_for
from kernels.partition.kway cimport NO_PART, KWay, KWaySpace, Standing, make_move, refresh, total_overload
from kernels.partition.rebalancing cimport Journal, rebalance, record_move

cdef enum:
    BLOCK = 128
    WORK_BETWEEN_REPORTS = 1 << 18


cdef struct Proposal:
    int32_t part  # where the vertex will be if the proposal is made
    float gain  # hugely negative without a proposal, so that it never comes first


cdef struct Jet:
    KWay* state
    Journal journal  # the moves since the best partition
    Proposal* proposals
    int32_t* proposers
    uint8_t* stands
    uint8_t* moved_in  # the iteration, modulo 256, after which a vertex rests for one
    int32_t n_proposers
    uint8_t iteration
    double best_cut, best_overload


cdef float NO_GAIN = -1e38


def refine(KWaySpace space, level, parts, suspects, limits, effort, bint thorough_balance):
    """Improve `parts` in place. Returns the overload and the cut, in the level's own weights."""
    space.enter(level, parts, suspects, limits)
    cdef Jet jet
    cdef KWay* state = &space.state
    cdef int32_t vertex, n_vertices = state.level.n_vertices
    proposals, proposers = np.empty(n_vertices, np.int64), np.empty(n_vertices + 1, np.int32)
    flags = np.zeros(2 * <int64_t>n_vertices, np.uint8)
    jet.state, jet.journal, jet.iteration = state, Journal(NULL, 0, 0), 1
    jet.proposals, jet.proposers = <Proposal*>int64s(proposals), int32s(proposers)
    jet.stands, jet.moved_in = uint8s(flags), uint8s(flags) + n_vertices
    try:
        with nogil:
            rebalance(state, &jet.journal, thorough_balance)
        jet.best_cut, jet.best_overload, jet.journal.count = state.cut, total_overload(state), 0
        for temperature in effort.temperatures:
            for vertex in range(n_vertices):
                jet.proposals[vertex] = Proposal(state.part[vertex], NO_GAIN)
            _search(&jet, temperature, effort.max_iterations, effort.patience, effort.tolerance)
            with nogil:
                _return_to_best(&jet)
    finally:
        free(jet.journal.moves)
    return jet.best_overload, state.cut


cdef _search(Jet* jet, float temperature, int max_iterations, int patience, double tolerance):
    cdef int done = 0, fruitless = 0
    cdef int64_t work
    while done < max_iterations and fruitless < patience:
        with nogil:
            work = 0
            while done < max_iterations and fruitless < patience and work < WORK_BETWEEN_REPORTS:
                fruitless = 0 if _iterate(jet, temperature, tolerance) else fruitless + 1
                done += 1
                work += jet.state.n_boundary
        progress.advance(done / <double>max_iterations)


cdef int _iterate(Jet* jet, float temperature, double tolerance) except -1 nogil:
    """Returns whether the best partition improved by more than the share `tolerance`."""
    cdef KWay* state = jet.state
    cdef int64_t i, first_move
    cdef int32_t vertex
    jet.iteration += 1
    _propose(jet, temperature)
    cdef int team = team_for(32 * <int64_t>jet.n_proposers, state.threads)
    for i in prange(0, jet.n_proposers, BLOCK, schedule="dynamic", num_threads=team):
        _judge(jet, i, min(i + BLOCK, jet.n_proposers))
    for i in range(jet.n_proposers):
        vertex = jet.proposers[i]
        if jet.stands[i] and state.counts[state.part[vertex]] > 1:
            record_move(state, &jet.journal, vertex, jet.proposals[vertex].part)
            jet.moved_in[vertex] = jet.iteration
        jet.proposals[vertex] = Proposal(state.part[vertex], NO_GAIN)
    refresh(state)
    first_move = jet.journal.count
    rebalance(state, &jet.journal, False)
    for i in range(first_move, jet.journal.count):
        vertex = jet.journal.moves[i].vertex
        jet.proposals[vertex].part = state.part[vertex]
    cdef double overload = total_overload(state), previous = jet.best_cut
    if overload > jet.best_overload or (overload == jet.best_overload and state.cut > previous):
        return False
    cdef bint is_progress = overload < jet.best_overload or state.cut < previous * (1 - tolerance)
    jet.best_cut, jet.best_overload, jet.journal.count = state.cut, overload, 0
    return is_progress


cdef void _propose(Jet* jet, float temperature) noexcept nogil:
    cdef const KWay* state = jet.state
    cdef const Standing* standing
    cdef uint8_t last = jet.iteration - 1
    cdef int32_t i, vertex, count = 0
    for i in range(state.n_boundary):
        if i + 16 < state.n_boundary:
            prefetch(state.standings + state.boundary[i + 16])
        jet.proposers[count] = vertex = state.boundary[i]
        standing = state.standings + vertex
        count += (
            (standing.target != NO_PART) & (jet.moved_in[vertex] != last)
            & (standing.gain >= -temperature * standing.own)
        )
    for i in range(count):
        vertex = jet.proposers[i]
        jet.proposals[vertex] = Proposal(state.standings[vertex].target, state.standings[vertex].gain)
    jet.n_proposers = count


cdef void _judge(Jet* jet, int64_t first, int64_t end) noexcept nogil:
    cdef const Level* level = &jet.state.level
    cdef const int32_t* parts = jet.state.part
    cdef Proposal own, other
    cdef int32_t vertex, neighbour, part
    cdef int64_t index, i
    cdef float gain
    for index in range(first, end):
        if index + 8 < jet.n_proposers:
            prefetch(level.indptr + jet.proposers[index + 8])
            prefetch(level.indices + level.indptr[jet.proposers[index + 4]])
        vertex, gain = jet.proposers[index], 0
        own = jet.proposals[vertex]
        for i in range(level.indptr[vertex], level.indptr[vertex + 1]):
            neighbour = level.indices[i]
            other, part = jet.proposals[neighbour], parts[neighbour]
            if (other.gain > own.gain) | ((other.gain == own.gain) & (neighbour < vertex)):
                part = other.part
            gain += weight_at(level, i) * ((part == own.part) - (part == parts[vertex]))
        jet.stands[index] = gain >= 0


cdef void _return_to_best(Jet* jet) noexcept nogil:
    while jet.journal.count:
        jet.journal.count -= 1
        make_move(jet.state, jet.journal.moves[jet.journal.count].vertex, jet.journal.moves[jet.journal.count].part)
    refresh(jet.state)
