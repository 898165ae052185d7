"""Refine the communication volume itself, on the finest level.

A vertex sends its size to every other part in which it has a neighbour, so what a move gains depends
on how many neighbours each of the mover's neighbours has in the two parts. Those counts are kept for
the vertices that have been on the boundary; any other has all its neighbours in its own part. In a
sweep, the active vertices find their best moves in parallel. Each is then weighed again, in order,
and made unless it loses: the volume has wide plateaus, and moves that gain nothing cross them. The
neighbours of the movers are active in the next sweep.

The coarser levels cannot count the volume. `edge_weights` gives them a cut that stands in for it.
"""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from kernels import progress

from kernels.multilevel.level cimport Level, level_of
from kernels.native.arrays cimport float32s, float64s, int32s, int64s, uint8s
from kernels.native.machine cimport team_for
from kernels.native.rng cimport mix
from kernels.partition.kway cimport NO_PART, KWay, KWaySpace, has_room, homeward_gain, make_move, refresh
from kernels.partition.moves cimport may_move

cdef enum:
    BLOCK = 64
    MOST_TARGETS = 3

cdef double RECEIVERS_POWER = 0.75  # of the parts that a vertex could reach; its cut edges often share one


cdef struct Count:
    int32_t part, count


cdef struct Census:
    Count* counts  # NULL for a vertex that has only ever had neighbours in its own part
    int32_t length  # of the counts; DENSE for an int32 for each part instead
    float size


cdef enum:
    DENSE = -1


cdef struct Volume:
    KWay* state
    Census* censuses
    Count* free_counts
    int32_t* active
    int32_t* targets
    int32_t* next_active
    uint8_t* is_next
    int32_t n_active, n_next
    uint64_t salt


def edge_weights(level, sizes, int64_t n_parts, int threads):
    """Each end shares what it may send out over its edges: the volume that a cut edge adds, on average."""
    cdef Level graph = level_of(level)
    degrees = np.maximum(np.diff(level.indptr), 1)
    receivers = np.minimum(degrees, max(n_parts - 1, 1)) ** RECEIVERS_POWER
    shares = (sizes * receivers / degrees).astype(np.float32)
    shares = np.maximum(shares / max(shares.max(), 1e-30), np.float32(1e-12))
    weights = np.empty(len(level.indices), np.float32)
    cdef const float* share = float32s(shares)
    cdef float* weight = float32s(weights)
    cdef int32_t vertex
    cdef int64_t i
    cdef int team = team_for(len(weights), threads)
    for vertex in prange(graph.n_vertices, schedule="dynamic", chunksize=2048, num_threads=team, nogil=True):
        for i in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
            weight[i] = share[vertex] + share[graph.indices[i]]
    return weights


def refine_volume(KWaySpace space, sizes, int max_sweeps, double tolerance, uint64_t seed):
    """Improve the partition that `space` has entered, and return its volume."""
    cdef Volume work
    cdef KWay* state = &space.state
    cdef int64_t n_vertices = state.level.n_vertices
    cdef const double* size = float64s(sizes)
    censuses = np.empty(2 * n_vertices, np.int64)
    counts = np.empty(state.level.indptr[n_vertices] + 1, np.int64)
    lists = np.empty(3 * n_vertices, np.int32)
    flags = np.zeros(n_vertices, np.uint8)
    work.state = state
    work.censuses = <Census*>int64s(censuses)
    work.free_counts = <Count*>int64s(counts)
    work.active = int32s(lists)
    work.next_active = work.active + n_vertices
    work.targets = work.active + 2 * n_vertices
    work.is_next = uint8s(flags)
    cdef double gained, volume
    cdef int sweep
    with nogil:
        _take_censuses(&work, size)
        volume = _volume(&work, size)
    for sweep in range(max_sweeps):
        with nogil:
            work.salt = mix(seed + sweep)
            gained = _sweep(&work)
        volume -= gained
        progress.advance((sweep + 1.0) / max_sweeps)
        if gained <= tolerance * volume and sweep > 0:
            break
    with nogil:
        refresh(state)
        volume = _volume(&work, size)
    return volume


cdef inline int32_t _degree(const Volume* work, int32_t vertex) noexcept nogil:
    return work.state.level.indptr[vertex + 1] - work.state.level.indptr[vertex]


cdef void _take_censuses(Volume* work, const double* sizes) noexcept nogil:
    cdef const KWay* state = work.state
    cdef int32_t index, vertex
    for vertex in range(state.level.n_vertices):
        work.censuses[vertex] = Census(NULL, 0, sizes[vertex])
    work.n_active = 0
    for index in range(state.n_boundary):
        vertex = state.boundary[index]
        if state.standings[vertex].target != NO_PART:
            _reserve(work, vertex)
            work.active[work.n_active] = vertex
            work.n_active += 1
    cdef int team = team_for(32 * <int64_t>work.n_active, state.threads)
    for index in prange(work.n_active, schedule="dynamic", chunksize=BLOCK, num_threads=team):
        _count_neighbours(work, work.active[index])


cdef inline void _reserve(Volume* work, int32_t vertex) noexcept nogil:
    cdef Census* census = work.censuses + vertex
    cdef int32_t n_parts = work.state.n_parts
    census.counts = work.free_counts
    if n_parts <= 2 * <int64_t>_degree(work, vertex):
        census.length = DENSE
        memset(census.counts, 0, n_parts * sizeof(int32_t))
        work.free_counts += (n_parts + 1) // 2
    else:
        work.free_counts += _degree(work, vertex)


cdef void _count_neighbours(Volume* work, int32_t vertex) noexcept nogil:
    cdef const KWay* state = work.state
    cdef int64_t i
    for i in range(state.level.indptr[vertex], state.level.indptr[vertex + 1]):
        _add(work.censuses + vertex, state.part[state.level.indices[i]], 1)


cdef inline void _add(Census* census, int32_t part, int32_t change) noexcept nogil:
    cdef Count* counts = census.counts
    cdef int32_t at = 0
    if census.length == DENSE:
        (<int32_t*>counts)[part] += change
        return
    while at < census.length and counts[at].part != part:
        at += 1
    if at == census.length:
        counts[at] = Count(part, 0)
        census.length += 1
    counts[at].count += change
    if counts[at].count == 0:
        census.length -= 1
        counts[at] = counts[census.length]


cdef inline int32_t _count_in(const Census* census, int32_t part) noexcept nogil:
    """For a part other than the vertex's own."""
    cdef int32_t at, count = 0
    if census.length == DENSE:
        return (<int32_t*>census.counts)[part]
    for at in range(census.length):
        count = census.counts[at].count if census.counts[at].part == part else count
    return count


cdef inline Count _entry(const Census* census, int32_t at) noexcept nogil:
    if census.length == DENSE:
        return Count(at, (<int32_t*>census.counts)[at])
    return census.counts[at]


cdef inline int32_t _count_entries(const Volume* work, const Census* census) noexcept nogil:
    return work.state.n_parts if census.length == DENSE else census.length


cdef double _volume(const Volume* work, const double* sizes) noexcept nogil:
    cdef const KWay* state = work.state
    cdef int32_t index, at, vertex
    cdef double total = 0
    cdef Count entry
    for index in range(state.n_boundary):
        vertex = state.boundary[index]
        for at in range(_count_entries(work, work.censuses + vertex)):
            entry = _entry(work.censuses + vertex, at)
            if entry.count and entry.part != state.part[vertex]:
                total += sizes[vertex]
    return total


cdef inline float _gain_of_leaving(const Volume* work, int32_t vertex) noexcept nogil:
    """The most that a move to a part which the vertex touches can gain."""
    cdef const KWay* state = work.state
    cdef int32_t neighbour, own = state.part[vertex]
    cdef float gain = work.censuses[vertex].size if _count_in(work.censuses + vertex, own) == 0 else 0
    cdef int64_t i
    for i in range(state.level.indptr[vertex], state.level.indptr[vertex + 1]):
        neighbour = state.level.indices[i]
        if state.part[neighbour] != own and _count_in(work.censuses + neighbour, own) == 1:
            gain += work.censuses[neighbour].size
    return gain


cdef inline float _gain(const Volume* work, int32_t vertex, int32_t target, float of_leaving) noexcept nogil:
    """Exact unless it is negative."""
    cdef const KWay* state = work.state
    cdef int32_t neighbour
    cdef float gain = of_leaving
    cdef int64_t i
    for i in range(state.level.indptr[vertex], state.level.indptr[vertex + 1]):
        neighbour = state.level.indices[i]
        if state.part[neighbour] != target and _count_in(work.censuses + neighbour, target) == 0:
            gain -= work.censuses[neighbour].size
            if gain < 0:
                break
    return gain


cdef int32_t _best_target(const Volume* work, int32_t vertex) noexcept nogil:
    """Of the few parts with room that hold most of its neighbours."""
    cdef const KWay* state = work.state
    cdef const Census* census = work.censuses + vertex
    cdef Count leaders[MOST_TARGETS + 1]
    cdef Count entry
    cdef int32_t at, place, n_leaders = 0, best = NO_PART
    for at in range(_count_entries(work, census)):
        entry = _entry(census, at)
        if entry.count == 0 or entry.part == state.part[vertex]:
            continue
        if (n_leaders == MOST_TARGETS and entry.count <= leaders[n_leaders - 1].count):
            continue
        if not has_room(state, entry.part, vertex):
            continue
        place = n_leaders
        while place and leaders[place - 1].count < entry.count:
            leaders[place] = leaders[place - 1]
            place -= 1
        leaders[place] = entry
        n_leaders = min(n_leaders + 1, MOST_TARGETS)
    if n_leaders == 0:
        return NO_PART
    cdef float gain, best_gain = -1e-30, of_leaving = _gain_of_leaving(work, vertex)
    for at in range(n_leaders):
        gain = _gain(work, vertex, leaders[at].part, of_leaving)
        if gain > best_gain:
            best = leaders[at].part
            best_gain = gain
    return best


cdef double _sweep(Volume* work) noexcept nogil:
    cdef KWay* state = work.state
    cdef int32_t index, vertex, target
    cdef double gained = 0
    cdef float gain
    cdef int team = team_for(64 * <int64_t>work.n_active, state.threads)
    for index in prange(work.n_active, schedule="dynamic", chunksize=BLOCK, num_threads=team):
        work.targets[index] = _best_target(work, work.active[index])
    work.n_next = 0
    for index in range(work.n_active):
        vertex = work.active[index]
        target = work.targets[index]
        if target == NO_PART or not has_room(state, target, vertex):
            continue
        if _count_in(work.censuses + vertex, target) == 0:
            continue
        gain = _gain(work, vertex, target, _gain_of_leaving(work, vertex))
        if gain < 0 or gain + homeward_gain(state, vertex, target) < 0:
            continue
        if may_move(state, vertex, target):
            _move(work, vertex, target)
            gained += gain
    work.active, work.next_active = work.next_active, work.active
    work.n_active = work.n_next
    for index in range(work.n_active):
        work.is_next[work.active[index]] = False
    return gained


cdef void _move(Volume* work, int32_t vertex, int32_t target) noexcept nogil:
    cdef KWay* state = work.state
    cdef int32_t neighbour
    cdef int64_t i
    for i in range(state.level.indptr[vertex], state.level.indptr[vertex + 1]):
        neighbour = state.level.indices[i]
        if work.censuses[neighbour].counts == NULL:
            _reserve(work, neighbour)
            _add(work.censuses + neighbour, state.part[neighbour], _degree(work, neighbour))
        _add(work.censuses + neighbour, state.part[vertex], -1)
        _add(work.censuses + neighbour, target, 1)
        _activate(work, neighbour)
    _activate(work, vertex)
    make_move(state, vertex, target)


cdef inline void _activate(Volume* work, int32_t vertex) noexcept nogil:
    if not work.is_next[vertex]:
        work.is_next[vertex] = True
        work.next_active[work.n_next] = vertex
        work.n_next += 1
