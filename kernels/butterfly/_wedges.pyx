"""Count butterflies by vertex priority (Wang, Lin, Qin, Zhang and Zhang, 2019).

A butterfly is found once, as two wedges (start, middle, end) whose end is its first vertex. The
ends are then mostly hubs, whose counters stay in cache. The aggregators differ only in how they
group the wedges of one start by their end.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t
from libc.string cimport memset

from kernels import progress

from kernels.native.arrays cimport Csr, csr_of, degree_of, int32s, int64s
from kernels.native.machine cimport fetch_add, leading_zeros, prefetch, team_for
from kernels.native.sorting cimport Row, sort_row

cdef enum Method:
    STAMPED
    HISTOGRAM
    HASH
    SORT
    BATCH
    PER_VERTEX
    PER_EDGE

cdef enum:
    BATCH_WEDGES = 1 << 16
    TASKS_PER_THREAD = 64
    WEDGES_BETWEEN_REPORTS = 1 << 28

METHODS = {
    "auto": STAMPED, "histo": HISTOGRAM, "hash": HASH, "sort": SORT, "batch": BATCH,
    "vertex": PER_VERTEX, "edge": PER_EDGE,
}


cdef struct Counting:
    Csr graph
    Method method
    const int32_t* starts
    const int64_t* wedges
    int64_t* found  # by place in `starts`
    int32_t* scratch  # two runs of `room` for each thread
    int64_t room
    int64_t* bases  # for each thread, a cache line apart
    int64_t* details


def count_from(graph, wedges, starts, name, int threads):
    """The butterflies found from each of `starts`.

    Also, for "vertex", twice those that each vertex is in; for "edge", a share of each edge's on
    each of its two arcs.
    """
    cdef Counting state
    cdef int64_t task, first, n_vertices = graph.n_vertices
    state.graph, state.method = csr_of(graph), METHODS[name]
    state.starts, state.wedges = int32s(starts), int64s(wedges)
    cdef int64_t place, n_starts = len(starts), total = 0, busiest = 0
    for place in range(n_starts):
        total += _work_at(&state, place)
        busiest = max(busiest, state.wedges[state.starts[place]])
    threads = team_for(total, threads)
    state.room = 64 + {
        SORT: busiest, BATCH: busiest + BATCH_WEDGES, HASH: max(256, 4 * min(busiest, n_vertices))
    }.get(state.method, n_vertices)
    found, bases = np.zeros(len(starts), np.int64), np.zeros(8 * threads, np.int64)
    scratch = np.zeros(2 * threads * state.room, np.int32)
    details = np.zeros({PER_VERTEX: threads * n_vertices, PER_EDGE: graph.n_arcs}.get(state.method, 0), np.int64)
    state.found = int64s(found)
    state.scratch, state.bases, state.details = int32s(scratch), int64s(bases), int64s(details)
    cdef int64_t per_round = TASKS_PER_THREAD * threads
    cdef int64_t n_tasks = per_round * (1 + total // (threads * WEDGES_BETWEEN_REPORTS))
    bounds = np.empty(n_tasks + 1, np.int64)
    cdef int64_t* bound = int64s(bounds)
    cdef int64_t passed = 0
    place = 0
    for task in range(n_tasks + 1):
        while passed < (total // n_tasks + 1) * task and place < n_starts:
            passed += _work_at(&state, place)
            place += 1
        bound[task] = place
    for first in range(0, n_tasks, per_round):
        for task in prange(first, first + per_round, schedule="dynamic", num_threads=threads, nogil=True):
            _run_task(&state, bound[task], bound[task + 1], threadid())
        progress.advance((first + per_round) / <double>n_tasks)
    return found, details.reshape(threads, n_vertices).sum(axis=0) if state.method == PER_VERTEX else details


cdef inline int64_t _work_at(const Counting* state, int64_t place) noexcept nogil:
    return state.wedges[state.starts[place]] + 8 * degree_of(&state.graph, state.starts[place])


cdef void _run_task(Counting* state, int64_t first, int64_t end, int thread) noexcept nogil:
    cdef int32_t* one = state.scratch + 2 * thread * state.room
    cdef int32_t* other = one + state.room
    cdef int64_t place, count, base = state.bases[8 * thread]
    cdef int32_t start
    if state.method == BATCH:
        _count_in_batches(state, first, end, one, other)
        return
    for place in range(first, end):
        start = state.starts[place]
        if state.wedges[start] < 2:
            continue
        if state.method == HISTOGRAM:
            state.found[place] = _count_by_histogram(&state.graph, start, one, other)
        elif state.method == HASH:
            state.found[place] = _count_by_hashing(&state.graph, start, state.wedges[start], one, other)
        elif state.method == SORT:
            count = _list_ends(&state.graph, start, 0, one)
            sort_row(Row(one, NULL), count, Row(other, NULL))
            state.found[place] = _count_pairs(one, count)
        else:
            if base + degree_of(&state.graph, start) > INT32_MAX:
                memset(one, 0, state.room * sizeof(int32_t))
                base = 0
            state.found[place] = _count_stamped(&state.graph, start, one, base)
            if state.method != STAMPED and state.found[place]:
                _share_out(state, start, one, base, thread)
            base += degree_of(&state.graph, start)
    state.bases[8 * thread] = base


cdef inline int64_t _count_stamped(const Csr* graph, int32_t start, int32_t* counts, int32_t base) noexcept nogil:
    """Counters rise from `base`, which is above all that earlier starts left, so none is ever cleared."""
    cdef const int64_t* indptr = graph.indptr
    cdef const int32_t* indices = graph.indices
    cdef const int32_t* at
    cdef int64_t i, total = 0, n_wedges = 0, last_arc = indptr[graph.n_vertices] - 1
    cdef int32_t middle, limit, seen
    for i in range(indptr[start], indptr[start + 1]):
        prefetch(indptr + indices[min(i + 12, last_arc)])
        prefetch(indices + indptr[indices[min(i + 6, last_arc)]])
        middle = indices[i]
        at, limit = indices + indptr[middle], min(start, middle)
        while at[0] < limit:  # the start is in this row, so the row cannot run out
            seen = max(counts[at[0]], base)
            counts[at[0]] = seen + 1
            total += seen
            at += 1
        n_wedges += at - (indices + indptr[middle])
    return total - n_wedges * base


cdef void _share_out(Counting* state, int32_t start, const int32_t* counts, int32_t base, int thread) noexcept nogil:
    """Each wedge is in one butterfly for every other wedge with the same start and end."""
    cdef const Csr* graph = &state.graph
    cdef int64_t* by_vertex = state.details + (state.method == PER_VERTEX) * thread * <int64_t>graph.n_vertices
    cdef int64_t i, j, others, through_middle
    cdef int32_t middle
    for i in range(graph.indptr[start], graph.indptr[start + 1]):
        middle, through_middle = graph.indices[i], 0
        j = graph.indptr[middle]
        while graph.indices[j] < min(start, middle):
            others = counts[graph.indices[j]] - base - 1
            through_middle += others
            if state.method == PER_VERTEX:
                by_vertex[graph.indices[j]] += others
            elif others:
                fetch_add(state.details + j, others)
            j += 1
        if state.method == PER_VERTEX:
            by_vertex[start] += through_middle
            by_vertex[middle] += 2 * through_middle
        elif through_middle:
            fetch_add(state.details + i, through_middle)


cdef inline int64_t _list_ends(const Csr* graph, int32_t start, int32_t offset, int32_t* ends) noexcept nogil:
    cdef const int32_t* at
    cdef int64_t i, count = 0
    for i in range(graph.indptr[start], graph.indptr[start + 1]):
        at = graph.indices + graph.indptr[graph.indices[i]]
        while at[0] < min(start, graph.indices[i]):
            ends[count] = at[0] + offset
            count += 1
            at += 1
    return count


cdef inline int64_t _count_pairs(const int32_t* keys, int64_t count) noexcept nogil:
    cdef int64_t i, run = 0, total = 0
    for i in range(1, count):
        run = (run + 1) * (keys[i] == keys[i - 1])
        total += run
    return total


cdef int64_t _count_by_histogram(const Csr* graph, int32_t start, int32_t* counts, int32_t* touched) noexcept nogil:
    cdef const int32_t* at
    cdef int64_t i, n_touched = 0, total = 0
    for i in range(graph.indptr[start], graph.indptr[start + 1]):
        at = graph.indices + graph.indptr[graph.indices[i]]
        while at[0] < min(start, graph.indices[i]):
            touched[n_touched] = at[0]
            n_touched += counts[at[0]] == 0
            total += counts[at[0]]
            counts[at[0]] += 1
            at += 1
    for i in range(n_touched):
        counts[touched[i]] = 0
    return total


cdef int64_t _count_by_hashing(
    const Csr* graph, int32_t start, int64_t n_wedges, int32_t* keys, int32_t* counts
) noexcept nogil:
    cdef int bits = min(32, 65 - leading_zeros(min(n_wedges, graph.n_vertices) | 15))
    cdef const int32_t* at
    cdef int64_t i, slot, total = 0, size = (<int64_t>1) << bits
    for i in range(graph.indptr[start], graph.indptr[start + 1]):
        at = graph.indices + graph.indptr[graph.indices[i]]
        while at[0] < min(start, graph.indices[i]):
            slot = (<uint32_t>at[0] * 0x9E3779B1U) >> (32 - bits)
            while counts[slot] and keys[slot] != at[0]:
                slot = (slot + 1) & (size - 1)
            keys[slot] = at[0]
            total += counts[slot]
            counts[slot] += 1
            at += 1
    memset(counts, 0, size * sizeof(int32_t))
    return total


cdef void _count_in_batches(
    Counting* state, int64_t first, int64_t end, int32_t* keys, int32_t* spare
) noexcept nogil:
    """Sort the wedges of several starts at once. A batch ends only between starts, so none is split."""
    cdef int64_t place = first, count, offset, batch_first
    while place < end:
        batch_first, count, offset = place, 0, 0
        while place < end and count < BATCH_WEDGES and offset + state.starts[place] <= INT32_MAX:
            count += _list_ends(&state.graph, state.starts[place], offset, keys + count)
            offset += state.starts[place]  # its ends are below it
            place += 1
        sort_row(Row(keys, NULL), count, Row(spare, NULL))
        count = 0
        for offset in range(batch_first, place):
            state.found[offset] = _count_pairs(keys + count, state.wedges[state.starts[offset]])
            count += state.wedges[state.starts[offset]]
