from libc.stdint cimport int32_t, int64_t, uint8_t

from kernels.multilevel.level cimport Level, load_of
from kernels.partition.contacts cimport Contacts
from kernels.partition.forest cimport Forest

cdef enum:
    NO_PART = -1
    LISTED = 1  # in `boundary`
    STALE = 2  # in `stale`, or in `pending`
    LANES = 4  # tables in a thread's `connections`


cdef struct Standing:
    int32_t target  # the other part that the vertex has most weight to, or NO_PART
    float gain  # of moving there
    float own  # weight to its own part
    float across  # weight to all others


cdef struct Move:
    int32_t vertex, part


cdef struct Stretch:
    double cut_change
    int32_t n_joining, offset  # in `boundary`


cdef struct KWay:
    Level level
    int32_t n_parts
    int n_constraints
    int32_t* part
    int32_t* counts
    double* loads  # for each part, of each constraint
    const double* limits
    const double* per_unit  # one over each constraint's total
    double* prices  # for each part, of an overload in each constraint
    double cut
    Standing* standings  # meaningful for the vertices in `boundary`
    uint8_t* flags
    int32_t* boundary  # every vertex with a neighbour in another part, and some that had one
    int32_t n_boundary
    int32_t* stale
    int32_t n_stale
    int32_t* table_of  # a busy vertex's row of `tables`, plus one
    float* tables  # weight to each part
    int64_t n_tables, busy_degree
    float* connections  # for each thread, zero between uses
    Move* foreign
    int64_t stride
    int threads, light_degree
    const int32_t* pins  # these three are NULL where the stage has none
    const int32_t* homes
    const double* ties
    double migration  # the ties of the vertices that are away from home
    bint may_batch  # on this level; see `batches`
    bint is_batching  # whether a move waits in `pending` for its neighbours to be told
    bint refills, has_whole_tables
    Move* pending  # each with the part that the vertex left
    int32_t n_pending
    int64_t busy_arcs
    Stretch* stretches
    Forest forest
    Contacts contacts


cdef class KWaySpace:
    cdef dict arrays
    cdef readonly object parts, stage
    cdef KWay state


cdef void make_move(KWay* state, int32_t vertex, int32_t part) noexcept nogil
cdef void refresh(KWay* state) noexcept nogil
cdef Standing best_with_room(KWay* state, int32_t vertex, int thread) noexcept nogil
cdef int32_t weigh_parts(KWay* state, int32_t vertex, int thread) noexcept nogil


cdef inline double cost_of(const KWay* state) noexcept nogil:
    return state.cut + state.migration


cdef inline bint is_pinned(const KWay* state, int32_t vertex) noexcept nogil:
    return state.pins != NULL and state.pins[vertex] != NO_PART


cdef inline float homeward_gain(const KWay* state, int32_t vertex, int32_t target) noexcept nogil:
    if state.homes == NULL:
        return 0
    if state.homes[vertex] == state.part[vertex]:
        return -state.ties[vertex]
    return state.ties[vertex] if state.homes[vertex] == target else 0


cdef inline bint has_room(const KWay* state, int32_t part, int32_t vertex) noexcept nogil:
    cdef int c, n = state.n_constraints
    for c in range(n):
        if state.loads[part * n + c] + load_of(&state.level, vertex, c) > state.limits[part * n + c]:
            return False
    return True


cdef inline double overload_of(const KWay* state, int32_t part, int32_t vertex, int sign) noexcept nogil:
    """The part's load above its limits, were `vertex` added (1), removed (-1) or neither (0)."""
    cdef int c, n = state.n_constraints
    cdef double load, total = 0
    for c in range(n):
        load = state.loads[part * n + c] + sign * load_of(&state.level, vertex, c)
        total += max(0, load - state.limits[part * n + c]) * state.per_unit[c]
    return total


cdef inline double total_overload(const KWay* state) noexcept nogil:
    cdef double total = 0
    cdef int32_t part
    for part in range(state.n_parts):
        total += overload_of(state, part, 0, 0)
    return total
