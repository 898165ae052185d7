"""Merge each cluster of a level into one vertex.

The vertices are sorted by cluster, and the clusters cut into chunks of equal work. In each round the
threads build some chunks' rows (`merging`) in a small staging area, and then copy them to their places,
which are known by then. That needs no counting pass and no second copy of the level, and the memory
that is not written is never touched.

A level can be held to a number of arcs. The rows of a sample of the chunks then say how heavy an edge
must be to stay (`thinning`).
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport INT32_MAX, int64_t, uint32_t
from libc.string cimport memcpy, memset

from kernels.multilevel.level import Level as PyLevel

from kernels.multilevel.grouping cimport group_members
from kernels.multilevel.level cimport level_of
from kernels.multilevel.merging cimport Merging, Rows, merge_rows, table_size
from kernels.multilevel.thinning cimport N_EDGE_RANKS, edge_rank, thin_rows
from kernels.native.arena cimport grab, grab_zeros, release
from kernels.native.arrays cimport int32s
from kernels.native.machine cimport share_start, team_for
from kernels.native.pages cimport grab_large
from kernels.native.tally cimport TallySpace

cdef enum:
    CHUNK_WORK = 2048  # fine arcs, and one for each cluster
    STAGED_PER_THREAD = 1 << 16  # arcs, which stay in L2
    GRAIN = 2  # chunks; dealt out alike in both steps, so that a thread copies what is in its cache
    MOST_ROUNDS = 64
    MOST_PLACES = 1 << 20  # in all the threads' tables; a tally is faster than a table beyond L2
    N_SAMPLES = 256


cdef struct Chunk:
    int32_t first  # cluster
    int64_t work_before, room_before  # of all earlier chunks
    int64_t offset, length  # of its arcs in the coarse level


cdef struct Contraction:
    Merging merging
    Chunk* chunks  # and one more, which marks the end
    int64_t n_chunks, most_room
    int64_t n_linked  # clusters that have arcs
    uint32_t least_rank
    int team


def contract(level, clusters, int32_t count, int threads):
    """The coarser level, without loops. `clusters` uses every number below `count`."""
    return contract_within(level, clusters, count, len(level.indices), threads)[0]


def contract_within(level, clusters, int32_t count, int64_t most_arcs, int threads):
    """The coarser level with about `most_arcs` at most, and whether light edges had to go for that."""
    cdef Level fine = level_of(level)
    result = PyLevel(
        np.empty(count + 1, np.int64),
        np.empty(_room(&fine), np.int32),
        np.empty(_room(&fine), np.float32),
        np.empty((fine.n_loads, count)),
    )
    cdef Level coarse = level_of(result)
    cdef const int32_t* cluster = int32s(clusters)
    cdef bint is_thinned
    with nogil:
        is_thinned = _contract(&fine, cluster, &coarse, most_arcs, threads)
    result.indices.resize(coarse.indptr[count], refcheck=False)
    result.weights.resize(coarse.indptr[count], refcheck=False)
    return result, is_thinned


cdef int contract_in(
    Arena* arena, const Level* fine, const int32_t* cluster, int32_t count, Level* coarse, int threads
) except -1 nogil:
    coarse.n_vertices = count
    coarse.n_loads = fine.n_loads
    coarse.indptr = <int64_t*>grab(arena, count + 1, sizeof(int64_t))
    coarse.indices = <int32_t*>grab(arena, _room(fine), sizeof(int32_t))
    coarse.weights = <float*>grab(arena, _room(fine), sizeof(float))
    coarse.loads = <double*>grab(arena, <int64_t>count * fine.n_loads, sizeof(double))
    return _contract(fine, cluster, coarse, _room(fine), threads)


cdef inline int64_t _room(const Level* fine) noexcept nogil:
    return fine.indptr[fine.n_vertices] + 2


cdef int _contract(
    const Level* fine, const int32_t* cluster, Level* coarse, int64_t most_arcs, int threads
) except -1 nogil:
    """Returns whether edges were dropped."""
    cdef Arena arena = Arena(NULL)
    cdef Contraction state
    cdef Merging* merging = &state.merging
    cdef int64_t count = coarse.n_vertices
    merging.fine = fine[0]
    merging.coarse = coarse[0]
    merging.cluster = cluster
    merging.places = NULL
    state.team = team_for(fine.indptr[fine.n_vertices], threads)
    try:
        merging.members = <int32_t*>grab_large(&arena, fine.n_vertices, sizeof(int32_t))
        merging.member_starts = <int32_t*>grab_large(&arena, count + 1, sizeof(int32_t))
        group_members(fine, cluster, count, merging.members, merging.member_starts, coarse.indptr + 1, threads)
        _plan_chunks(&arena, &state)
        if state.team * count <= MOST_PLACES:
            _make_tables(&arena, merging, state.team)
            _build(&arena, &state, most_arcs)
        else:
            with gil:
                _build_with_tallies(&arena, &state, most_arcs)
    finally:
        release(&arena, NULL)
    return state.least_rank > 0


cdef int _make_tables(Arena* arena, Merging* merging, int team) except -1 nogil:
    """Each is marked as used up, so that its own thread clears it."""
    cdef int32_t count = merging.coarse.n_vertices
    cdef int thread
    merging.places = <int32_t*>grab(arena, team * table_size(count), sizeof(int32_t))
    for thread in range(team):
        merging.places[thread * table_size(count) + count] = INT32_MAX
    return 0


cdef _build_with_tallies(Arena* arena, Contraction* state, int64_t most_arcs):
    cdef TallySpace space = TallySpace(state.n_linked + 1, state.team)
    state.merging.tallies = space.tallies
    with nogil:
        _build(arena, state, most_arcs)


cdef int _plan_chunks(Arena* arena, Contraction* state) except -1 nogil:
    cdef const Level* fine = &state.merging.fine
    cdef const int64_t* volumes = state.merging.coarse.indptr + 1
    cdef int64_t count = state.merging.coarse.n_vertices, merged = 0, work = 0, room = 0
    cdef Chunk* chunk = <Chunk*>grab(arena, (_room(fine) + count) // CHUNK_WORK + 2, sizeof(Chunk))
    state.chunks = chunk
    state.most_room = 0
    state.n_linked = 0
    chunk[0] = Chunk(0, 0, 0, 0, 0)
    while merged < count:
        while merged < count and work < chunk.work_before + CHUNK_WORK:
            work += volumes[merged] + 1
            room += min(volumes[merged], count)
            if volumes[merged]:
                state.n_linked += 1
            merged += 1
        room += 2
        state.most_room = max(state.most_room, room - chunk.room_before)
        chunk += 1
        chunk[0] = Chunk(merged, work, room, 0, 0)
    state.n_chunks = chunk - state.chunks
    return 0


cdef int _build(Arena* arena, Contraction* state, int64_t most_arcs) except -1 nogil:
    cdef const Level* fine = &state.merging.fine
    cdef Level* coarse = &state.merging.coarse
    cdef Chunk* chunks = state.chunks
    cdef int64_t index, first = 0, end, total = 0, all_room = chunks[state.n_chunks].room_before
    state.least_rank = 0
    if most_arcs < fine.indptr[fine.n_vertices] and state.n_chunks:
        state.least_rank = _least_rank(state, most_arcs)
    coarse.indptr[0] = 0
    if state.team == 1:
        for index in range(state.n_chunks):
            _merge_chunk(state, chunks + index, Rows(coarse.indices + total, coarse.weights + total), total, 0)
            total += chunks[index].length
        return 0
    cdef int64_t room = max(state.most_room, all_room // MOST_ROUNDS, min(state.team, 8) * STAGED_PER_THREAD)
    cdef Rows staged
    _grab_rows(arena, min(room, all_room), &staged)
    while first < state.n_chunks:
        end = first + 1
        while end < state.n_chunks and chunks[end + 1].room_before - chunks[first].room_before <= room:
            end += 1
        total = _play_round(state, chunks + first, end - first, staged, total)
        first = end
    return 0


cdef inline int _grab_rows(Arena* arena, int64_t room, Rows* rows) except -1 nogil:
    rows.ids = <int32_t*>grab(arena, room, sizeof(int32_t))
    rows.weights = <float*>grab(arena, room, sizeof(float))
    return 0


cdef inline Rows _after(Rows rows, int64_t offset) noexcept nogil:
    return Rows(rows.ids + offset, rows.weights + offset)


cdef int64_t _play_round(
    const Contraction* state, Chunk* chunks, int64_t count, Rows staged, int64_t total
) noexcept nogil:
    """Takes and returns the number of coarse arcs so far."""
    cdef int64_t i, base = chunks[0].room_before
    for i in prange(count, schedule="static", chunksize=GRAIN, num_threads=state.team):
        _merge_chunk(state, chunks + i, _after(staged, chunks[i].room_before - base), 0, threadid())
    for i in range(count):
        chunks[i].offset = total
        total += chunks[i].length
    for i in prange(count, schedule="static", chunksize=GRAIN, num_threads=state.team):
        _place_chunk(&state.merging.coarse, chunks + i, _after(staged, chunks[i].room_before - base))
    return total


cdef void _merge_chunk(const Contraction* state, Chunk* chunk, Rows rows, int64_t offset, int thread) noexcept nogil:
    cdef const Merging* merging = &state.merging
    cdef int32_t ends[CHUNK_WORK]
    cdef int32_t merged, first = chunk.first, stop = chunk[1].first
    merge_rows(merging, first, stop, rows, ends, thread)
    if state.least_rank:
        thin_rows(first, stop, rows, ends, state.least_rank)
    for merged in range(first, stop):
        merging.coarse.indptr[merged + 1] = offset + ends[merged - first]
    _add_loads(merging, first, stop)
    chunk.length = ends[stop - first - 1]


cdef void _place_chunk(const Level* coarse, const Chunk* chunk, Rows rows) noexcept nogil:
    cdef int32_t merged
    memcpy(coarse.indices + chunk.offset, rows.ids, chunk.length * sizeof(int32_t))
    memcpy(coarse.weights + chunk.offset, rows.weights, chunk.length * sizeof(float))
    for merged in range(chunk.first, chunk[1].first):
        coarse.indptr[merged + 1] += chunk.offset


cdef inline void _add_loads(const Merging* state, int32_t first, int32_t stop) noexcept nogil:
    """Member by member, since a loop for each cluster would end at a branch that cannot be predicted."""
    cdef const double* fine
    cdef double* coarse
    cdef int64_t row, member
    for row in range(state.fine.n_loads):
        fine = state.fine.loads + row * state.fine.n_vertices
        coarse = state.coarse.loads + row * state.coarse.n_vertices
        memset(coarse + first, 0, (stop - first) * sizeof(double))
        for member in range(state.member_starts[first], state.member_starts[stop]):
            coarse[state.cluster[state.members[member]]] += fine[state.members[member]]


cdef int64_t _least_rank(const Contraction* state, int64_t most_arcs) except -1 nogil:
    """The rank from which there are about `most_arcs`; 0 if all fit."""
    cdef Arena arena = Arena(NULL)
    cdef int team = min(state.team, 8)  # each needs room for the longest row
    cdef int64_t sample, rank = N_EDGE_RANKS, kept = 0
    cdef int64_t* counts
    cdef Rows rows
    try:
        counts = <int64_t*>grab_zeros(&arena, team * N_EDGE_RANKS, sizeof(int64_t))
        _grab_rows(&arena, team * state.most_room, &rows)
        for sample in prange(N_SAMPLES, schedule="dynamic", num_threads=team):
            _count_ranks(
                state, sample, _after(rows, threadid() * state.most_room), counts + threadid() * N_EDGE_RANKS,
                threadid(),
            )
        while rank > 0 and kept <= most_arcs * N_SAMPLES:
            rank -= 1
            for sample in range(team):
                kept += counts[sample * N_EDGE_RANKS + rank]
        return rank
    finally:
        release(&arena, NULL)


cdef void _count_ranks(
    const Contraction* state, int64_t sample, Rows rows, int64_t* counts, int thread
) noexcept nogil:
    """Samples are evenly spaced in the work, so a chunk stands for more edges the smaller it is."""
    cdef const Chunk* chunk = state.chunks
    cdef int64_t all_work = chunk[state.n_chunks].work_before, half, span = state.n_chunks
    cdef int64_t spot = share_start(all_work, 2 * sample + 1, 2 * N_SAMPLES)
    cdef int32_t ends[CHUNK_WORK]
    cdef int32_t merged, i, start = 0
    while span > 1:
        half = span // 2
        if chunk[half].work_before <= spot:
            chunk += half
        span -= half
    cdef int64_t stands_for = all_work // (chunk[1].work_before - chunk.work_before)
    merge_rows(&state.merging, chunk.first, chunk[1].first, rows, ends, thread)
    for merged in range(chunk.first, chunk[1].first):
        for i in range(start, ends[merged - chunk.first]):
            counts[edge_rank(merged, rows.ids[i], rows.weights[i])] += stands_for
        start = ends[merged - chunk.first]
