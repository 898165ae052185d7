# Work out a vertex's best move, from its row or, if it is busy, from its table.

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from kernels.multilevel.level cimport Level, weight_at
from kernels.native.machine cimport CACHED_VERTICES, fetch_add, prefetch
from kernels.partition.kway cimport LANES, NO_PART, KWay, Move, Standing, has_room, homeward_gain

cdef enum:
    LEAST_DEALT_DEGREE = 24  # and two for each part, to pay for adding up the lanes


cdef inline void look_again(KWay* state, const int32_t* vertices, int64_t count, int thread) noexcept nogil:
    cdef const Level* level = &state.level
    cdef int64_t i
    for i in range(count):
        if i + 16 < count:
            prefetch(level.indptr + vertices[i + 16])
            prefetch(level.indices + level.indptr[vertices[i + 8]])
            if level.weights:
                prefetch(level.weights + level.indptr[vertices[i + 8]])
            if level.n_vertices > 4 * CACHED_VERTICES:
                prefetch_ends(level, vertices[i + 4], state.part, sizeof(int32_t))
        state.standings[vertices[i]] = standing_of(state, vertices[i], thread, False)
    if state.homes:
        for i in range(count):
            state.standings[vertices[i]].gain += homeward_gain(
                state, vertices[i], state.standings[vertices[i]].target
            )


cdef inline void prefetch_ends(const Level* level, int32_t vertex, const void* array, size_t size) noexcept nogil:
    """Fetch the neighbours' entries of an array, unless the row is long enough to run ahead by itself."""
    cdef int64_t i
    if level.indptr[vertex + 1] - level.indptr[vertex] < 64:
        for i in range(level.indptr[vertex], level.indptr[vertex + 1]):
            prefetch(<const char*>array + level.indices[i] * size)


cdef inline bint is_on_boundary(const KWay* state, int32_t vertex) noexcept nogil:
    return state.standings[vertex].target != NO_PART or (
        state.level.indptr[vertex + 1] - state.level.indptr[vertex] <= state.light_degree
    )


cdef inline Standing standing_of(KWay* state, int32_t vertex, int thread, bint need_room) noexcept nogil:
    cdef const Level* level = &state.level
    cdef int64_t i, start = level.indptr[vertex], end = level.indptr[vertex + 1]
    if end - start >= state.busy_degree:
        return _standing_by_table(state, vertex, thread, need_room)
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
        part = foreign[i].part
        weight = weight_at(level, start + foreign[i].vertex)
        across += weight
        weight += connection[part]
        connection[part] = weight
        if not need_room or has_room(state, part, vertex):
            best = part if weight > best_weight else best
            best_weight = max(weight, best_weight)
    for i in range(n_foreign):
        connection[foreign[i].part] = 0
    return Standing(best, best_weight - (degree - across), degree - across, across)


cdef inline Standing _standing_by_table(KWay* state, int32_t vertex, int thread, bint need_room) noexcept nogil:
    cdef bint is_new = state.table_of[vertex] == 0
    if is_new:
        state.table_of[vertex] = fetch_add(&state.n_tables, 1) + 1
    cdef float* table = state.tables + (state.table_of[vertex] - 1) * <int64_t>state.n_parts
    if is_new or state.refills:
        _fill_table(state, vertex, table, thread)
    cdef int32_t part, best = NO_PART
    cdef float across = 0, best_weight = 0, own = table[state.part[vertex]]
    table[state.part[vertex]] = 0
    if need_room:
        for part in range(state.n_parts):
            if table[part] > best_weight and has_room(state, part, vertex):
                best = part
                best_weight = table[part]
    else:
        best = _heaviest(table, state.n_parts, &best_weight, &across)
    table[state.part[vertex]] = own
    return Standing(best, best_weight - own, own, across)


cdef inline void _fill_table(const KWay* state, int32_t vertex, float* table, int thread) noexcept nogil:
    """A long row is dealt into lanes: most of it leads to one part, whose additions would wait for one another."""
    cdef Level level = state.level
    cdef const int32_t* parts = state.part
    cdef float* lanes = state.connections + thread * state.stride
    cdef int64_t part, lane
    cdef int64_t n_parts = state.n_parts
    cdef int64_t i = level.indptr[vertex]
    cdef int64_t end = level.indptr[vertex + 1]
    memset(table, 0, n_parts * sizeof(float))
    if end - i >= LEAST_DEALT_DEGREE + 2 * n_parts:
        while i + LANES <= end:
            for lane in range(LANES):
                lanes[lane * n_parts + parts[level.indices[i + lane]]] += weight_at(&level, i + lane)
            i += LANES
        for part in range(n_parts):
            for lane in range(LANES):
                table[part] += lanes[lane * n_parts + part]
        memset(lanes, 0, LANES * n_parts * sizeof(float))
    while i < end:
        table[parts[level.indices[i]]] += weight_at(&level, i)
        i += 1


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
    weight[0] = highs[best_lane]
    part = best_lane
    while table[part] != weight[0]:
        part += 8
    return part
