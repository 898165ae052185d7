"""Split communities into connected pieces. Communities are independent, so each is one task.

Every vertex starts as a piece of its own. In the order of their ids, each that is still alone sums
its edges' weights by adjacent piece of its community. It joins the piece for which that weight most
exceeds penalty × its strength × the piece's strength, if any does: the greatest gain in modularity.
A vertex that has been joined never leaves, so pieces stay connected.

Without weights, many pieces tie but for the penalty, which then pairs the vertices off. Pairs keep
nearly all the edges of a dense community, so on a large graph near ties go to a piece that has grown.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from kernels.multilevel.grouping cimport group_members
from kernels.multilevel.level cimport Level, level_of
from kernels.multilevel.lookahead cimport fetch_labels, fetch_row, turns_ahead
from kernels.native.arrays cimport float64s, int32s, int64s, uint8s
from kernels.native.machine cimport CACHED_VERTICES, prefetch, team_for
from kernels.native.tally cimport Tallies, Tally, TallySpace, add, put_back, take, tally_for

cdef enum:
    MOST_TASKS = 1024  # more even out the threads' loads, and cost more to hand out
    LEAST_ARCS_TO_SAVE = 1 << 22  # below, the next level's memory does not matter
    # A community is dense if larger pieces would share many edges. Elsewhere pairs find better borders.
    LEAST_DENSE_DEGREE = 10
    LARGEST_DENSE_COMMUNITY = 4096

cdef double NEAR_TIE = 0.002  # edges


cdef struct Refining:
    Level level
    double penalty
    int32_t* members  # community after community
    int32_t* starts  # of each community in `members`
    const int64_t* first_community  # of each task
    # A piece is named by its founder's place in `members`, so one lookup also tells whether a
    # neighbour is in the same community.
    int32_t* piece
    double* totals
    uint8_t* has_grown
    bint grows_pieces
    int32_t ahead
    Tallies tallies


def refine(level, community, double penalty, int threads):
    """Leiden's refinement: each vertex still alone joins the best adjacent piece of its community.

    Returns each vertex's piece, numbered from 0, and each piece's community, named after one of its
    pieces so that names stay below their count.
    """
    cdef Refining state
    state.level = level_of(level)
    state.penalty = penalty
    state.grows_pieces = level.weights is None and len(level.indices) >= LEAST_ARCS_TO_SAVE
    cdef int32_t n_vertices = state.level.n_vertices
    state.ahead = turns_ahead(len(level.indices), n_vertices)
    threads = team_for(len(level.indices), threads)
    members = np.empty(n_vertices, np.int32)
    starts = np.empty(n_vertices + 1, np.int32)
    totals = np.empty(n_vertices)
    state.members = int32s(members)
    state.starts = int32s(starts)
    state.totals = float64s(totals)
    cdef const int32_t* label = int32s(community)
    with nogil:  # the communities' volumes are not needed, and `totals` has room for them
        group_members(&state.level, label, n_vertices, state.members, state.starts, <int64_t*>state.totals, threads)
    cdef int64_t task, n_tasks = min(MOST_TASKS, 1 + n_vertices // 64)
    cuts = starts.searchsorted(np.linspace(0, n_vertices, n_tasks + 1).astype(np.int32)).astype(np.int64)
    pieces = np.empty(n_vertices, np.int32)
    has_grown = np.zeros(n_vertices, np.uint8)
    counts = np.zeros(n_tasks + 1, np.int64)
    cdef TallySpace space = TallySpace(n_vertices, threads)
    state.first_community = int64s(cuts)
    state.piece = int32s(pieces)
    state.has_grown = uint8s(has_grown)
    state.tallies = space.tallies
    cdef int64_t* count = int64s(counts)
    cdef int32_t place
    with nogil:
        for place in prange(n_vertices, num_threads=threads):
            state.piece[state.members[place]] = place
            state.totals[place] = state.level.loads[state.members[place]]
        for task in prange(n_tasks, schedule="dynamic", num_threads=threads):
            count[task + 1] = _refine_task(&state, task, threadid())
    np.cumsum(counts, out=counts)
    inherited = np.empty(count[n_tasks], np.int32)
    cdef int32_t* community_of_piece = int32s(inherited)
    with nogil:
        for task in prange(n_tasks, schedule="dynamic", num_threads=threads):
            _number_task(&state, task, count[task], community_of_piece)
        for place in prange(n_vertices, num_threads=threads):
            state.piece[place] = state.members[state.piece[place]]
    return pieces, inherited


cdef int32_t _refine_task(Refining* state, int64_t task, int thread) noexcept nogil:
    """Returns the number of pieces left."""
    cdef int64_t community, first = state.first_community[task], end = state.first_community[task + 1]
    cdef int32_t place, n_pieces = 0
    for community in range(first, end):
        _refine_community(state, state.starts[community], state.starts[community + 1], thread)
    for place in range(state.starts[first], state.starts[end]):
        n_pieces += state.totals[place] >= 0  # no branch: which pieces are gone follows no pattern
    return n_pieces


cdef void _number_task(Refining* state, int64_t task, int32_t number, int32_t* community_of_piece) noexcept nogil:
    """Overwrite `members` with the number of the piece that each place founded."""
    cdef int64_t community
    cdef int32_t place, end, first_number, named_after
    for community in range(state.first_community[task], state.first_community[task + 1]):
        end = state.starts[community + 1]
        if end == state.starts[community]:
            continue
        named_after = state.piece[state.members[end - 1]]
        first_number = number
        for place in range(state.starts[community], end):
            state.members[place] = number
            number += state.totals[place] >= 0
        for place in range(first_number, number):
            community_of_piece[place] = state.members[named_after]


cdef void _refine_community(Refining* state, int32_t first, int32_t end, int thread) noexcept nogil:
    cdef Level level = state.level
    cdef const int32_t* members = state.members
    cdef int32_t place, vertex, piece, best
    cdef int64_t i, degree
    cdef int64_t ahead = state.ahead
    cdef bint may_be_dense = state.grows_pieces and end - first <= LARGEST_DENSE_COMMUNITY
    cdef Tally tally
    for place in range(first, end):
        if place + 3 * ahead < level.n_vertices:
            prefetch(level.indptr + members[place + 3 * ahead])
            fetch_row(&level, members[place + 2 * ahead])
            if level.n_vertices > CACHED_VERTICES:
                fetch_labels(&level, members[place + ahead], state.piece)
        if state.has_grown[place] or end - first == 1:
            continue
        vertex = members[place]
        degree = level.indptr[vertex + 1] - level.indptr[vertex]
        tally = tally_for(&state.tallies, thread, degree)
        for i in range(level.indptr[vertex], level.indptr[vertex + 1]):
            piece = state.piece[level.indices[i]]
            # An edge that leaves the community is tallied to the vertex itself, which spares a branch.
            piece = piece if <uint32_t>(piece - first) < <uint32_t>(end - first) else place
            add(&tally, piece, level.weights[i] if level.weights else 1)
        best = _best_piece(state, &tally, place, may_be_dense and degree >= LEAST_DENSE_DEGREE)
        put_back(&tally)
        if best != place:
            state.piece[vertex] = best
            state.has_grown[best] = True
            state.totals[best] += state.totals[place]
            state.totals[place] = -1  # marks the piece as gone


cdef inline int32_t _best_piece(
    const Refining* state, Tally* tally, int32_t own, bint favours_grown
) noexcept nogil:
    cdef int32_t index, piece, best = own
    cdef float weight = 0
    cdef double score, best_score = 0
    cdef double penalty = state.penalty * state.totals[own]
    for index in range(tally.count):
        piece = take(tally, index, &weight)
        score = weight - penalty * state.totals[piece]
        if favours_grown and score > 0 and state.has_grown[piece]:
            score += NEAR_TIE
        if score > best_score and piece != own:
            best = piece
            best_score = score
    return best
