"""Empty the parts that are too full, moving first the vertices that cost least cut for their size."""

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport realloc
from libc.string cimport memcpy

from kernels.multilevel.level cimport count_constraints
from kernels.native.arena cimport Arena, grab, grab_zeros, release
from kernels.native.machine cimport team_for
from kernels.partition.kway cimport (
    NO_PART, Standing, best_with_room, has_room, make_move, overload_of, refresh, total_overload,
)

cdef enum:
    N_RANKS = 1024
    MAX_ROUNDS = 6
    MAX_THOROUGH_ROUNDS = 60


cdef struct Offer:
    int32_t vertex, target, rank


cdef int record_move(KWay* state, Journal* journal, int vertex, int part) except -1 nogil:
    cdef void* grown
    if journal.count == journal.capacity:
        grown = realloc(journal.moves, (2 * journal.capacity + 1024) * sizeof(Move))
        if grown == NULL:
            with gil:
                raise MemoryError
        journal.moves, journal.capacity = <Move*>grown, 2 * journal.capacity + 1024
    journal.moves[journal.count] = Move(vertex, state.part[vertex])
    journal.count += 1
    make_move(state, vertex, part)
    return 0


cdef int rebalance(KWay* state, Journal* journal, bint thorough) except -1 nogil:
    """`thorough` also moves interior vertices, and overfills a part if that lessens the overload."""
    cdef bint last_resort = False
    cdef int64_t before
    cdef int _round
    for _round in range(MAX_THOROUGH_ROUNDS if thorough else MAX_ROUNDS):
        if total_overload(state) == 0:
            break
        before = journal.count
        _play_round(state, journal, last_resort)
        refresh(state)
        if journal.count == before and (last_resort or not thorough):
            break
        last_resort = journal.count == before or (thorough and _round >= MAX_ROUNDS)
    return 0


cdef int _play_round(KWay* state, Journal* journal, bint last_resort) except -1 nogil:
    cdef Arena arena = Arena(NULL)
    cdef int32_t vertex, count = 0, n_sources = state.level.n_vertices if last_resort else state.n_boundary
    cdef int64_t i
    cdef Offer* offers
    cdef char* is_overloaded
    cdef int team
    try:
        offers = <Offer*>grab(&arena, n_sources + 1, sizeof(Offer))
        is_overloaded = <char*>grab(&arena, state.n_parts, 1)
        for i in range(state.n_parts):
            is_overloaded[i] = overload_of(state, i, 0, 0) > 0
        for i in range(n_sources):
            offers[count].vertex = vertex = i if last_resort else state.boundary[i]
            count += is_overloaded[state.part[vertex]]
        team = team_for(16 * <int64_t>count, state.threads)
        for i in prange(count, schedule="dynamic", chunksize=256, num_threads=team):
            _price(state, offers + i, last_resort, threadid())
        return _accept(state, journal, _by_rank(&arena, offers, count), count, last_resort)
    finally:
        release(&arena, NULL)


cdef inline void _price(KWay* state, Offer* offer, bint afresh, int thread) noexcept nogil:
    cdef Standing standing
    if not afresh:
        standing = state.standings[offer.vertex]
    if afresh or (standing.target != NO_PART and not has_room(state, standing.target, offer.vertex)):
        standing = best_with_room(state, offer.vertex, thread)
    cdef float loss = -standing.gain / max(state.level.loads[offer.vertex], 1e-12)
    cdef uint32_t bits = 0
    memcpy(&bits, &loss, 4)  # a float's leading bits are its logarithm, here in quarter doublings
    offer.target, offer.rank = standing.target, 0 if loss < 0 else min(1 + (bits >> 21 & 1023), N_RANKS - 1)


cdef Offer* _by_rank(Arena* arena, const Offer* offers, int32_t count) except NULL nogil:
    cdef int32_t* starts = <int32_t*>grab_zeros(arena, N_RANKS + 1, sizeof(int32_t))
    cdef Offer* ranked = <Offer*>grab(arena, count, sizeof(Offer))
    cdef int32_t i
    for i in range(count):
        starts[offers[i].rank + 1] += 1
    for i in range(N_RANKS):
        starts[i + 1] += starts[i]
    for i in range(count):
        ranked[starts[offers[i].rank]] = offers[i]
        starts[offers[i].rank] += 1
    return ranked


cdef int _accept(
    KWay* state, Journal* journal, const Offer* offers, int32_t count, bint last_resort
) except -1 nogil:
    cdef int32_t i, vertex, source, target, roomiest = _roomiest(state)
    cdef double relief
    cdef Offer again
    for i in range(count):
        vertex, target = offers[i].vertex, offers[i].target
        source = state.part[vertex]
        relief = overload_of(state, source, vertex, 0)
        if relief == 0 or state.counts[source] == 1:
            continue
        relief -= overload_of(state, source, vertex, -1)
        if relief == 0:
            continue
        if target != NO_PART and not last_resort and not has_room(state, target, vertex):
            again.vertex = vertex
            _price(state, &again, True, 0)
            if again.rank > offers[i].rank + 2:
                continue  # the next round will put it in its new place
            target = again.target
        if target == NO_PART and has_room(state, roomiest, vertex):
            target = roomiest
        elif last_resort and (target == NO_PART or not has_room(state, target, vertex)):
            target = _least_harmed(state, vertex, relief)
        if target != NO_PART:
            record_move(state, journal, vertex, target)
            if target == roomiest and not has_room(state, roomiest, vertex):
                roomiest = _roomiest(state)
    return 0


cdef int32_t _roomiest(const KWay* state) noexcept nogil:
    cdef int c, n = count_constraints(&state.level)
    cdef int32_t part, best = 0
    cdef double room, best_room = -1
    for part in range(state.n_parts):
        room = 1
        for c in range(n):
            if state.per_unit[c]:
                room = min(room, (state.limits[part * n + c] - state.loads[part * n + c]) * state.per_unit[c])
        if room > best_room:
            best, best_room = part, room
    return best


cdef int32_t _least_harmed(const KWay* state, int32_t vertex, double relief) noexcept nogil:
    """The part whose overload the vertex would raise least, if that is less than `relief`."""
    cdef int32_t part, best = NO_PART
    cdef double harm, least = relief * (1 - 1e-9)
    for part in range(state.n_parts):
        harm = overload_of(state, part, vertex, 1) - overload_of(state, part, vertex, 0)
        if harm < least and part != state.part[vertex]:
            best, least = part, harm
    return best
