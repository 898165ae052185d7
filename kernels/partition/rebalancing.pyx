"""Empty the parts that are too full, moving first the vertices that cost least cut for their size.

In each round, every boundary vertex of such a part finds, in parallel, its best neighbouring part
that has room. The offers are then taken in order of their loss, for as long as their parts are too
full. In a network, or as a last resort, a vertex with no such neighbour goes to the roomiest part.
"""

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t

from kernels.multilevel.level cimport Level
from kernels.native.arena cimport Arena, release
from kernels.native.machine cimport prefetch, team_for
from kernels.partition.kway cimport (
    NO_PART, Standing, best_with_room, has_room, overload_of, refresh, total_overload,
)
from kernels.partition.moves cimport may_move, record_move
from kernels.partition.offers cimport Offer, by_rank, list_offers, look_ahead, rank_of
from kernels.partition.standings cimport prefetch_ends

cdef enum:
    MAX_ROUNDS = 6
    MAX_THOROUGH_ROUNDS = 60


cdef int rebalance(KWay* state, Journal* journal, bint thorough) except -1 nogil:
    """`thorough` also moves interior vertices, and overfills a part if that lessens the overload."""
    cdef bint last_resort = False
    cdef int64_t before
    cdef int round_
    for round_ in range(MAX_THOROUGH_ROUNDS if thorough else MAX_ROUNDS):
        if total_overload(state) == 0:
            break
        before = journal.count
        _play_round(state, journal, last_resort)
        refresh(state)
        if journal.count == before and (last_resort or not thorough):
            break
        last_resort = journal.count == before or (thorough and round_ >= MAX_ROUNDS)
    return 0


cdef int _play_round(KWay* state, Journal* journal, bint last_resort) except -1 nogil:
    cdef Arena arena = Arena(NULL)
    cdef Offer* offers = NULL
    cdef int32_t i, count
    cdef int team
    try:
        count = list_offers(&arena, state, last_resort, &offers)
        team = team_for(16 * <int64_t>count, state.threads)
        for i in prange(count, schedule="dynamic", chunksize=256, num_threads=team):
            if state.may_batch:
                look_ahead(state, offers + i, count - i)
            _price(state, offers + i, last_resort, threadid())
        offers = by_rank(&arena, offers, count, state.threads)
        return _accept(state, journal, offers, count, last_resort)
    finally:
        release(&arena, NULL)


cdef inline void _price(KWay* state, Offer* offer, bint afresh, int thread) noexcept nogil:
    cdef Standing standing
    if not afresh:
        standing = state.standings[offer.vertex]
    if afresh or (standing.target != NO_PART and not has_room(state, standing.target, offer.vertex)):
        standing = best_with_room(state, offer.vertex, thread)
    offer.target = standing.target
    offer.rank = rank_of(-standing.gain / max(state.level.loads[offer.vertex], 1e-12))


cdef int _accept(
    KWay* state, Journal* journal, const Offer* offers, int32_t count, bint last_resort
) except -1 nogil:
    cdef int32_t i, vertex, source, target, roomiest = _roomiest(state)
    cdef double relief
    cdef Offer again
    for i in range(count):
        vertex = offers[i].vertex
        target = offers[i].target
        source = offers[i].source
        if target == NO_PART and not (last_resort or may_scatter(state)):
            continue
        if i + 12 < count and state.may_batch:
            _fetch_ahead(state, offers + i)
        relief = overload_of(state, source, 0, 0)
        if relief == 0:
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
        if target == NO_PART and (last_resort or may_scatter(state)) and has_room(state, roomiest, vertex):
            target = roomiest
        elif last_resort and (target == NO_PART or not has_room(state, target, vertex)):
            target = _least_harmed(state, vertex, relief)
        if target != NO_PART and may_move(state, vertex, target):
            record_move(state, journal, vertex, target)
            if target == roomiest and not has_room(state, roomiest, vertex):
                roomiest = _roomiest(state)
    return 0


cdef inline void _fetch_ahead(const KWay* state, const Offer* offers) noexcept nogil:
    """Each step reads what the one before has fetched."""
    cdef const Level* level = &state.level
    if overload_of(state, offers[12].source, 0, 0):
        prefetch(level.loads + offers[12].vertex)
        prefetch(level.indptr + offers[12].vertex)
        prefetch(state.part + offers[12].vertex)
        prefetch(state.flags + offers[12].vertex)
    if _needs_new_price(state, offers + 6):
        prefetch(level.indices + level.indptr[offers[6].vertex])
    if _needs_new_price(state, offers + 3):
        prefetch_ends(level, offers[3].vertex, state.part, sizeof(int32_t))


cdef inline bint _needs_new_price(const KWay* state, const Offer* offer) noexcept nogil:
    if offer.target == NO_PART or not overload_of(state, offer.source, 0, 0):
        return False
    return not has_room(state, offer.target, offer.vertex)


cdef int32_t _roomiest(const KWay* state) noexcept nogil:
    cdef int c, n = state.n_constraints
    cdef int32_t part, best = 0
    cdef double room, best_room = -1
    for part in range(state.n_parts):
        room = 1
        for c in range(n):
            if state.per_unit[c]:
                room = min(room, (state.limits[part * n + c] - state.loads[part * n + c]) * state.per_unit[c])
        if room > best_room:
            best = part
            best_room = room
    return best


cdef int32_t _least_harmed(const KWay* state, int32_t vertex, double relief) noexcept nogil:
    """The part whose overload the vertex would raise least, if that is less than `relief`."""
    cdef int32_t part, best = NO_PART
    cdef double harm, least = relief * (1 - 1e-9)
    for part in range(state.n_parts):
        harm = overload_of(state, part, vertex, 1) - overload_of(state, part, vertex, 0)
        if harm < least and part != state.part[vertex]:
            best = part
            least = harm
    return best
