# A vertex's offer to leave a part that is too full, and the order in which offers are taken.

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy, memmove

from kernels.native.arena cimport Arena, grab, grab_zeros
from kernels.native.machine cimport prefetch, share_start, team_for
from kernels.native.sorting cimport counts_to_cursors
from kernels.partition.kway cimport KWay, is_pinned, overload_of

cdef enum:
    N_RANKS = 1024


cdef struct Offer:
    int32_t vertex, source, target, rank


cdef inline int32_t rank_of(float loss) noexcept nogil:
    """A float's leading bits are its logarithm, here in quarter doublings."""
    cdef uint32_t bits = 0
    if loss < 0:
        return 0
    memcpy(&bits, &loss, 4)
    return min(1 + (bits >> 21 & 1023), N_RANKS - 1)


cdef inline int32_t list_offers(Arena* arena, const KWay* state, bint from_inside, Offer** offers) except -1 nogil:
    """List the boundary vertices of the parts that are too full, or all their vertices."""
    cdef int64_t n_sources = state.level.n_vertices if from_inside else state.n_boundary
    cdef int share, n_shares = team_for(n_sources // 2, state.threads)
    cdef Offer* listed = <Offer*>grab(arena, n_sources + 1, sizeof(Offer))
    cdef int32_t* counts = <int32_t*>grab(arena, n_shares, sizeof(int32_t))
    cdef char* is_overloaded = <char*>grab(arena, state.n_parts, 1)
    cdef int32_t part, count
    for part in range(state.n_parts):
        is_overloaded[part] = overload_of(state, part, 0, 0) > 0
    for share in prange(n_shares, num_threads=n_shares):
        counts[share] = _list_share(
            state, is_overloaded, from_inside, share_start(n_sources, share, n_shares),
            share_start(n_sources, share + 1, n_shares), listed,
        )
    count = counts[0]
    for share in range(1, n_shares):
        memmove(listed + count, listed + share_start(n_sources, share, n_shares), counts[share] * sizeof(Offer))
        count += counts[share]
    offers[0] = listed
    return count


cdef inline int32_t _list_share(
    const KWay* state, const char* is_overloaded, bint from_inside, int32_t first, int32_t end, Offer* listed
) noexcept nogil:
    cdef int32_t i, vertex, count = first
    for i in range(first, end):
        vertex = i if from_inside else state.boundary[i]
        listed[count].vertex = vertex
        listed[count].source = state.part[vertex]
        count += is_overloaded[state.part[vertex]] & (not is_pinned(state, vertex))  # without a branch
    return count - first


cdef inline void look_ahead(const KWay* state, const Offer* offers, int32_t count) noexcept nogil:
    """Fetch what pricing the next offers will read."""
    if count > 12:
        prefetch(state.level.indptr + offers[12].vertex)
        prefetch(state.level.loads + offers[12].vertex)
        prefetch(state.standings + offers[12].vertex)
        prefetch(state.level.indices + state.level.indptr[offers[6].vertex])


cdef inline Offer* by_rank(Arena* arena, const Offer* offers, int32_t count, int threads) except NULL nogil:
    """Offers of one rank keep their order, whatever the threads."""
    cdef int share, n_shares = team_for(count // 2, threads)
    cdef int64_t* places = <int64_t*>grab_zeros(arena, n_shares * N_RANKS, sizeof(int64_t))
    cdef Offer* ranked = <Offer*>grab(arena, count, sizeof(Offer))
    cdef int32_t i
    for share in prange(n_shares, num_threads=n_shares):
        for i in range(share_start(count, share, n_shares), share_start(count, share + 1, n_shares)):
            places[share * N_RANKS + offers[i].rank] += 1
    counts_to_cursors(places, n_shares, N_RANKS, NULL)
    for share in prange(n_shares, num_threads=n_shares):
        for i in range(share_start(count, share, n_shares), share_start(count, share + 1, n_shares)):
            ranked[places[share * N_RANKS + offers[i].rank]] = offers[i]
            places[share * N_RANKS + offers[i].rank] += 1
    return ranked
