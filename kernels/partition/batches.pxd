# Bring a large level up to date in parallel, after many moves.
#
# The moved vertices flag their neighbours as stale. The level is then gone through in stretches of
# consecutive vertices, so that rows are read in order and no list of stale vertices is needed. Tables
# of whole numbers take their changes in any order. Others would round differently from run to run, so
# they are filled afresh, as are all tables when that is less work.

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from kernels.multilevel.level cimport Level
from kernels.native.machine cimport count_blocks, prefetch, team_for
from kernels.partition.kway cimport LISTED, STALE, KWay, Move, Stretch
from kernels.partition.standings cimport is_on_boundary, look_again, prefetch_ends

cdef extern from * nogil:
    """
    static inline void gb_add_atomically(float* total, float amount) {
        #pragma omp atomic
        *total += amount;
    }
    """
    void add_atomically "gb_add_atomically"(float* total, float amount)

cdef enum:
    STRETCH = 2048  # vertices
    MOVES_PER_TASK = 256
    JOINING = 4  # a flag, only within `refresh_stretches`
    FLAGS_PER_ARC = 128  # scanning so many takes as long as telling one neighbour
    ARCS_PER_MOVED_ARC = 8  # where so many move, nearly every vertex has a neighbour among them
    READS_PER_UPDATE = 16  # of a table


cdef inline bint refresh_batch(KWay* state) noexcept nogil:
    """Returns whether the pending moves were enough for that to pay. If not, nothing is done."""
    cdef int64_t i, arcs = 0
    for i in prange(state.n_pending, schedule="static", num_threads=team_for(state.n_pending, state.threads)):
        arcs += state.level.indptr[state.pending[i].vertex + 1] - state.level.indptr[state.pending[i].vertex]
    if arcs * FLAGS_PER_ARC < state.level.n_vertices:
        return False
    cdef bint refills = arcs * READS_PER_UPDATE >= state.busy_arcs
    if not (refills or state.has_whole_tables):
        return False
    cdef int team = team_for(4 * arcs, state.threads)
    if refills and arcs * ARCS_PER_MOVED_ARC >= state.level.indptr[state.level.n_vertices]:
        for i in prange(state.level.n_vertices, schedule="static", num_threads=team):
            state.flags[i] |= STALE
    else:
        for i in prange(0, state.n_pending, MOVES_PER_TASK, schedule="dynamic", num_threads=team):
            _tell_neighbours(state, state.pending + i, min(MOVES_PER_TASK, state.n_pending - i), not refills)
    state.n_pending = 0
    state.refills = refills
    refresh_stretches(state)
    state.refills = False
    return True


cdef inline void _tell_neighbours(
    const KWay* state, const Move* moves, int64_t count, bint updates_tables
) noexcept nogil:
    cdef const Level* level = &state.level
    cdef uint8_t* flags = state.flags
    cdef uint8_t* flag
    cdef uint8_t old_flags, ignored = 0
    cdef int32_t vertex, neighbour
    cdef int64_t index, i
    cdef float* table
    for index in range(count):
        if index + 8 < count:
            prefetch(level.indices + level.indptr[moves[index + 8].vertex])
            prefetch_ends(level, moves[index + 4].vertex, flags, 1)
        vertex = moves[index].vertex
        for i in range(level.indptr[vertex], level.indptr[vertex + 1]):
            neighbour = level.indices[i]
            # Racing threads write the same byte. One that is set is only read, so that cores can share its line.
            old_flags = flags[neighbour]
            flag = &ignored if old_flags & STALE else flags + neighbour  # without a branch
            flag[0] = old_flags | STALE
            if updates_tables and state.table_of[neighbour]:
                table = state.tables + (state.table_of[neighbour] - 1) * <int64_t>state.n_parts
                add_atomically(table + moves[index].part, -1)
                add_atomically(table + state.part[vertex], 1)


cdef inline void refresh_stretches(KWay* state) noexcept nogil:
    """Look again at every vertex that is flagged as stale."""
    cdef int64_t index, count = count_blocks(state.level.n_vertices, STRETCH)
    for index in prange(count, schedule="dynamic", num_threads=state.threads):
        _look_at_stretch(state, index, threadid())
    for index in range(count):
        state.cut += state.stretches[index].cut_change
        state.stretches[index].offset = state.n_boundary
        state.n_boundary += state.stretches[index].n_joining
    for index in prange(count, schedule="static", num_threads=state.threads):
        if state.stretches[index].n_joining:
            _join_boundary(state, index)


cdef inline int32_t _list_flagged(const KWay* state, int64_t stretch, uint8_t flag, int32_t* listed) noexcept nogil:
    """`flags` has zeros up to the end of the last stretch."""
    cdef const uint8_t* flags = state.flags
    cdef int64_t word_start, vertex
    cdef int32_t count = 0
    cdef uint64_t word = 0
    for word_start in range(stretch * STRETCH, (stretch + 1) * STRETCH, 8):
        memcpy(&word, flags + word_start, 8)
        if word & (flag * 0x0101010101010101ULL):
            for vertex in range(word_start, word_start + 8):
                listed[count] = vertex
                count += (flags[vertex] & flag) != 0  # without a branch
    return count


cdef inline void _look_at_stretch(KWay* state, int64_t stretch, int thread) noexcept nogil:
    cdef int32_t stale[STRETCH]
    cdef int32_t i, vertex, n_joining = 0, count = _list_flagged(state, stretch, STALE, stale)
    cdef double change = 0
    for i in range(count):
        if state.flags[stale[i]] & LISTED:
            change -= state.standings[stale[i]].across
    look_again(state, stale, count, thread)
    for i in range(count):
        vertex = stale[i]
        change += state.standings[vertex].across
        state.flags[vertex] &= LISTED
        if not state.flags[vertex] and is_on_boundary(state, vertex):
            state.flags[vertex] = JOINING
            n_joining += 1
    state.stretches[stretch] = Stretch(change / 2, n_joining, 0)


cdef inline void _join_boundary(const KWay* state, int64_t stretch) noexcept nogil:
    cdef int32_t joining[STRETCH]
    cdef int32_t i
    for i in range(_list_flagged(state, stretch, JOINING, joining)):
        state.flags[joining[i]] = LISTED
        state.boundary[state.stretches[stretch].offset + i] = joining[i]
