"""Mend the balance by passing load from neighbour to neighbour, where no part nearby has room.

That is the usual case when parts must stay connected, or when a vertex weighs on several
constraints. Each part has a price for an overload in each constraint, which rises in every round
that finds it overloaded. A vertex may move to a part that it touches whenever that lowers the
overloads at their prices, and so also into a part that is full but cheaper. That part then grows
dearer and passes the load on, but not back. In a round, the offers are made in parallel, and taken
in order of the cut that they lose for the relief that they bring.
"""

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t

from kernels.multilevel.level cimport load_of
from kernels.native.arena cimport Arena, release
from kernels.native.machine cimport team_for
from kernels.partition.contacts cimport stays_uncrowded
from kernels.partition.forest cimport find_dependants
from kernels.partition.kway cimport (
    NO_PART, Move, homeward_gain, is_pinned, make_move, refresh, total_overload, weigh_parts,
)
from kernels.partition.moves cimport may_move, record_move, touches
from kernels.partition.offers cimport N_RANKS, Offer, by_rank, list_offers, look_ahead, rank_of
from kernels.partition.two_way cimport MAX_CONSTRAINTS

cdef enum:
    LEAST_PATIENCE = 8
    MOST_CARRIED = 200

cdef double MOST_HARM = 0.9  # of the relief; moves that barely help only fray the cut


cdef int diffuse(KWay* state, Journal* journal, int max_rounds, bint carries) except -1 nogil:
    """Gives up once a fifth of the rounds, and at least a few, have passed without a new low.

    With `carries`, a vertex may take along those that its leaving would cut off from a connected
    part. The journal cannot take that back.
    """
    cdef double overload, lowest = total_overload(state)
    cdef int round_, lowest_in = 0
    for round_ in range(max_rounds):
        if round_ - lowest_in > max(LEAST_PATIENCE, max_rounds // 5) or not _raise_prices(state):
            break
        _play_round(state, journal, carries and state.forest.parents != NULL)
        refresh(state)
        overload = total_overload(state)
        if overload < lowest:
            lowest = overload
            lowest_in = round_
    return 0


cdef bint _raise_prices(KWay* state) noexcept nogil:
    """Returns whether any part is overloaded."""
    cdef int64_t i
    cdef bint is_overloaded = False
    for i in range(<int64_t>state.n_parts * state.n_constraints):
        if state.loads[i] > state.limits[i]:
            state.prices[i] += 1
            is_overloaded = True
    return is_overloaded


cdef int _play_round(KWay* state, Journal* journal, bint carries) except -1 nogil:
    cdef Arena arena = Arena(NULL)
    cdef Offer* offers = NULL
    cdef Offer offer
    cdef int32_t i, count
    cdef int team
    cdef double loads[MAX_CONSTRAINTS]
    try:
        count = list_offers(&arena, state, False, &offers)
        team = team_for(32 * <int64_t>count, state.threads)
        for i in prange(count, schedule="dynamic", chunksize=128, num_threads=team):
            if state.may_batch:
                look_ahead(state, offers + i, count - i)
            _make_offer(state, offers + i, threadid())
        offers = by_rank(&arena, offers, count, state.threads)
        for i in range(count):
            offer = offers[i]
            if offer.target == NO_PART:
                continue
            _weigh(state, &offer.vertex, 1, loads)
            if not _helps(state, loads, state.part[offer.vertex], offer.target):
                continue
            if may_move(state, offer.vertex, offer.target):
                record_move(state, journal, offer.vertex, offer.target)
            elif carries:
                _carry(state, offer.vertex, offer.target)
    finally:
        release(&arena, NULL)
    return 0


cdef void _carry(KWay* state, int32_t vertex, int32_t target) noexcept nogil:
    cdef const int32_t* group = state.forest.orphans
    cdef double loads[MAX_CONSTRAINTS]
    cdef int32_t i, count
    if not touches(state, vertex, target):
        return
    count = find_dependants(&state.forest, &state.level, state.part, vertex, MOST_CARRIED)
    _weigh(state, group, count, loads)
    if not _helps(state, loads, state.part[vertex], target):
        return
    for i in range(count):
        if is_pinned(state, group[i]):
            return
        if state.contacts.arcs and not stays_uncrowded(&state.contacts, &state.level, state.part, group[i], target):
            return
    for i in range(count):
        make_move(state, group[i], target)


cdef inline void _weigh(const KWay* state, const int32_t* vertices, int32_t count, double* loads) noexcept nogil:
    cdef int32_t i
    cdef int c
    for c in range(state.n_constraints):
        loads[c] = 0
        for i in range(count):
            loads[c] += load_of(&state.level, vertices[i], c)


cdef inline bint _helps(const KWay* state, const double* loads, int32_t source, int32_t target) noexcept nogil:
    cdef double relief = _relief(state, loads, source)
    return relief > 0 and _harm(state, loads, target) < relief * MOST_HARM


cdef inline double _relief(const KWay* state, const double* loads, int32_t part) noexcept nogil:
    """The priced overload that the leaving of these loads takes from the part."""
    cdef int64_t at = <int64_t>part * state.n_constraints
    cdef double excess, total = 0
    cdef int c
    for c in range(state.n_constraints):
        excess = max(0, state.loads[at + c] - state.limits[at + c])
        total += min(excess, loads[c]) * state.prices[at + c] * state.per_unit[c]
    return total


cdef inline double _harm(const KWay* state, const double* loads, int32_t part) noexcept nogil:
    """The priced overload that these loads would add to the part."""
    cdef int64_t at = <int64_t>part * state.n_constraints
    cdef double room, total = 0
    cdef int c
    for c in range(state.n_constraints):
        room = max(0, state.limits[at + c] - state.loads[at + c])
        total += max(0, loads[c] - room) * state.prices[at + c] * state.per_unit[c]
    return total


cdef void _make_offer(KWay* state, Offer* offer, int thread) noexcept nogil:
    cdef int32_t i, part, vertex = offer.vertex
    cdef double loads[MAX_CONSTRAINTS]
    _weigh(state, &vertex, 1, loads)
    cdef double benefit, loss, best_loss = 0, relief = _relief(state, loads, state.part[vertex])
    offer.target = NO_PART
    offer.rank = N_RANKS - 1
    if relief == 0 or state.standings[vertex].target == NO_PART:
        return
    cdef float* connection = state.connections + thread * state.stride
    cdef const Move* touched = state.foreign + thread * state.stride
    for i in range(weigh_parts(state, vertex, thread)):
        part = touched[i].part
        loss = state.standings[vertex].own - connection[part] - homeward_gain(state, vertex, part)
        connection[part] = 0
        if part == state.part[vertex]:
            continue
        benefit = relief * MOST_HARM - _harm(state, loads, part)
        if benefit <= 0:
            continue
        loss = loss / benefit if loss > 0 else (loss - 1e-20) * benefit
        if offer.target == NO_PART or loss < best_loss:
            offer.target = part
            best_loss = loss
    if offer.target != NO_PART:
        offer.rank = rank_of(best_loss)
