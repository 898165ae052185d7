"""A k-way partition that knows each boundary vertex's best move, and keeps that up as vertices move.

Only the neighbours of moved vertices are looked at again. A busy vertex, one with about as many
edges as there are parts, keeps its weight to every part in a table, so that a hub is never rescanned.
No vertex's work grows with the number of parts beyond its degree.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.string cimport memset

from kernels.multilevel.level cimport level_of, weight_at
from kernels.native.arrays cimport float32s, float64s, int32s, int64s, uint8s
from kernels.native.machine cimport fetch_add, prefetch, team_for

cdef enum:
    BLOCK = 128
    LEAST_BUSY_DEGREE = 16


cdef class KWaySpace:
    """Memory for the finest level, used by each level in turn.

    Vertices of at most `light_degree` edges count as boundary: moving them mends the balance cheaply.
    """

    def __init__(self, int32_t n_vertices, int32_t n_parts, totals, int threads, int light_degree=0):
        cdef KWay* state = &self.state
        state.n_parts, state.threads, state.light_degree = n_parts, threads, light_degree
        state.busy_degree = max(LEAST_BUSY_DEGREE, n_parts // 2)
        state.stride = max(n_parts, state.busy_degree) + 32
        self.arrays = arrays = {
            "counts": np.empty(n_parts, np.int32),
            "loads": np.empty(n_parts * len(totals)),
            "per_unit": 1 / np.where(totals > 0, totals, np.inf),
            "standings": np.empty(2 * <int64_t>n_vertices, np.int64),
            "flags": np.empty(n_vertices, np.uint8),
            "lists": np.empty(3 * <int64_t>n_vertices + 2, np.int32),
            "connections": np.zeros(threads * state.stride, np.float32),
            "foreign": np.empty(threads * state.stride, np.int64),
        }
        state.counts, state.loads = int32s(arrays["counts"]), float64s(arrays["loads"])
        state.per_unit, state.flags = float64s(arrays["per_unit"]), uint8s(arrays["flags"])
        state.standings = <Standing*>int64s(arrays["standings"])
        state.boundary = int32s(arrays["lists"])
        state.stale = state.boundary + n_vertices + 1
        state.table_of = state.stale + n_vertices + 1
        state.connections, state.foreign = float32s(arrays["connections"]), <Move*>int64s(arrays["foreign"])

    cdef enter(self, level, parts, suspects, limits):
        """Take up a level. Only `suspects`, a mask or None for all, may be on the boundary."""
        cdef KWay* state = &self.state
        self.level, self.parts, self.arrays["limits"] = level, parts, limits
        state.level, state.part, state.limits = level_of(level), int32s(parts), float64s(limits.ravel())
        cdef const uint8_t* suspect = uint8s(None if suspects is None else suspects.view(np.uint8))
        cdef int c, n_constraints = count_constraints(&state.level)
        cdef int32_t vertex
        cdef int64_t n_busy = 0, degree
        cdef bint is_suspect
        memset(state.counts, 0, state.n_parts * sizeof(int32_t))
        memset(state.loads, 0, state.n_parts * n_constraints * sizeof(double))
        memset(state.table_of, 0, state.level.n_vertices * sizeof(int32_t))
        state.n_boundary = state.n_stale = state.n_tables = 0
        state.cut = 0
        with nogil:
            for vertex in range(state.level.n_vertices):
                degree = state.level.indptr[vertex + 1] - state.level.indptr[vertex]
                n_busy += degree >= state.busy_degree
                is_suspect = suspect == NULL or suspect[vertex] | (degree <= state.light_degree)
                state.flags[vertex], state.stale[state.n_stale] = STALE * is_suspect, vertex
                state.n_stale += is_suspect
                state.counts[state.part[vertex]] += 1
                for c in range(n_constraints):
                    state.loads[state.part[vertex] * n_constraints + c] += load_of(&state.level, vertex, c)
        self.arrays["tables"] = None
        self.arrays["tables"] = np.empty(n_busy * state.n_parts, np.float32)
        state.tables = float32s(self.arrays["tables"])
        with nogil:
            refresh(state)

    def boundary_mask(self):
        """Marks every vertex that has been on the boundary since the level was entered."""
        return (self.arrays["flags"][:self.state.level.n_vertices] & LISTED).view(bool)


cdef void make_move(KWay* state, int32_t vertex, int32_t part) noexcept nogil:
    """Standings and the cut are out of date until `refresh`."""
    cdef const Level* level = &state.level
    cdef uint8_t* flags = state.flags
    cdef int32_t* stale = state.stale
    cdef int32_t neighbour, old = state.part[vertex], n_stale = state.n_stale
    cdef int c, n_constraints = count_constraints(level)
    cdef float* table
    cdef int64_t i
    for c in range(n_constraints):
        state.loads[old * n_constraints + c] -= load_of(level, vertex, c)
        state.loads[part * n_constraints + c] += load_of(level, vertex, c)
    state.counts[old] -= 1
    state.counts[part] += 1
    state.part[vertex], stale[n_stale] = part, vertex
    n_stale += not flags[vertex] & STALE
    flags[vertex] |= STALE
    for i in range(level.indptr[vertex], level.indptr[vertex + 1]):
        stale[n_stale] = neighbour = level.indices[i]
        n_stale += flags[neighbour] < STALE
        flags[neighbour] |= STALE
        if state.n_tables and state.table_of[neighbour]:
            table = state.tables + (state.table_of[neighbour] - 1) * <int64_t>state.n_parts
            table[old] -= weight_at(level, i)
            table[part] += weight_at(level, i)
    state.n_stale = n_stale


cdef void refresh(KWay* state) noexcept nogil:
    cdef int64_t first, count = state.n_stale
    cdef int team = team_for(48 * count, state.threads)
    cdef int32_t vertex, n_boundary = state.n_boundary
    cdef double change = 0
    cdef bint is_listed, belongs
    for first in range(count):
        vertex = state.stale[first]
        if state.flags[vertex] & LISTED:
            change -= state.standings[vertex].across
    if team == 1:
        _look_again(state, 0, count, 0)
    else:
        for first in prange(0, count, BLOCK, schedule="dynamic", num_threads=team):
            _look_again(state, first, min(first + BLOCK, count), threadid())
    for first in range(count):
        vertex = state.stale[first]
        change += state.standings[vertex].across
        is_listed = state.flags[vertex] & LISTED
        belongs = is_listed or state.standings[vertex].target != NO_PART or (
            state.level.indptr[vertex + 1] - state.level.indptr[vertex] <= state.light_degree
        )
        state.flags[vertex], state.boundary[n_boundary] = LISTED * belongs, vertex
        n_boundary += belongs - is_listed
    state.cut += change / 2
    state.n_stale, state.n_boundary = 0, n_boundary


cdef void _look_again(KWay* state, int64_t first, int64_t end, int thread) noexcept nogil:
    cdef const int32_t* stale = state.stale
    cdef int64_t i
    for i in range(first, end):
        if i + 8 < state.n_stale:
            prefetch(state.level.indptr + stale[i + 8])
            prefetch(state.level.indices + state.level.indptr[stale[i + 4]])
            if state.level.weights:
                prefetch(state.level.weights + state.level.indptr[stale[i + 4]])
        state.standings[stale[i]] = _standing(state, stale[i], thread, False)


cdef Standing best_with_room(KWay* state, int32_t vertex, int thread) noexcept nogil:
    """The vertex's standing among the parts that have room for it."""
    return _standing(state, vertex, thread, True)


cdef inline Standing _standing(KWay* state, int32_t vertex, int thread, bint need_room) noexcept nogil:
    cdef const Level* level = &state.level
    cdef int64_t i, start = level.indptr[vertex], end = level.indptr[vertex + 1]
    if end - start >= state.busy_degree:
        return _standing_by_table(state, vertex, need_room)
    cdef const int32_t* parts = state.part
    cdef float* connection = state.connections + thread * state.stride
    cdef Move* foreign = state.foreign + thread * state.stride  # an arc's place in the row, and its part
    cdef int32_t part, own_part = parts[vertex], n_foreign = 0, best = NO_PART
    cdef float weight, degree = 0, across = 0, best_weight = 0
    for i in range(start, end):
        part = parts[level.indices[i]]
        degree += weight_at(level, i)
        foreign[n_foreign] = Move(i - start, part)
        n_foreign += part != own_part
    for i in range(n_foreign):
        part, weight = foreign[i].part, weight_at(level, start + foreign[i].vertex)
        across += weight
        weight = connection[part] = connection[part] + weight
        if not need_room or has_room(state, part, vertex):
            best = part if weight > best_weight else best
            best_weight = max(weight, best_weight)
    for i in range(n_foreign):
        connection[foreign[i].part] = 0
    return Standing(best, best_weight - (degree - across), degree - across, across)


cdef Standing _standing_by_table(KWay* state, int32_t vertex, bint need_room) noexcept nogil:
    cdef const Level* level = &state.level
    cdef bint is_new = state.table_of[vertex] == 0
    if is_new:
        state.table_of[vertex] = fetch_add(&state.n_tables, 1) + 1
    cdef float* table = state.tables + (state.table_of[vertex] - 1) * <int64_t>state.n_parts
    cdef int64_t i
    if is_new:
        memset(table, 0, state.n_parts * sizeof(float))
        for i in range(level.indptr[vertex], level.indptr[vertex + 1]):
            table[state.part[level.indices[i]]] += weight_at(level, i)
    cdef int32_t part, best = NO_PART
    cdef float across = 0, best_weight = 0, own = table[state.part[vertex]]
    table[state.part[vertex]] = 0
    if need_room:
        for part in range(state.n_parts):
            if table[part] > best_weight and has_room(state, part, vertex):
                best, best_weight = part, table[part]
    else:
        best = _heaviest(table, state.n_parts, &best_weight, &across)
    table[state.part[vertex]] = own
    return Standing(best, best_weight - own, own, across)


cdef inline int32_t _heaviest(const float* table, int32_t count, float* weight, float* total) noexcept nogil:
    # Eight running sums and maxima, which the compiler turns into vector instructions.
    cdef float[8] sums = [0, 0, 0, 0, 0, 0, 0, 0]
    cdef float[8] highs = [0, 0, 0, 0, 0, 0, 0, 0]
    cdef int32_t lane, part = 0
    while part + 8 <= count:
        for lane in range(8):
            sums[lane] += table[part + lane]
            highs[lane] = table[part + lane] if table[part + lane] > highs[lane] else highs[lane]
        part += 8
    for lane in range(count - part):
        sums[lane] += table[part + lane]
        highs[lane] = max(highs[lane], table[part + lane])
    cdef int32_t best_lane = 0
    for lane in range(8):
        total[0] += sums[lane]
        best_lane = lane if highs[lane] > highs[best_lane] else best_lane
    if highs[best_lane] <= 0:
        return NO_PART
    weight[0], part = highs[best_lane], best_lane
    while table[part] != weight[0]:
        part += 8
    return part
