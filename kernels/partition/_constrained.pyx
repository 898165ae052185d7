"""Greedy refinement, one move at a time, for goals that simultaneous moves cannot keep.

Those are contiguous parts, no new pairs of adjacent parts, and communication volume.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from kernels.multilevel.level cimport Level, weight_at
from kernels.native.arrays cimport float64s, int32s, int64s
from kernels.partition.kway cimport NO_PART, KWay, KWaySpace, has_room, make_move, overload_of

cdef enum:
    DETOUR_BUDGET = 4000  # arcs to search for another way round a vertex


cdef struct Count:
    int32_t part, count


cdef class Search:
    """`volume_sizes` are the vertices' message sizes when volume is the goal, and otherwise None."""

    cdef KWaySpace space
    cdef KWay* state
    cdef Level* level
    cdef dict arrays
    cdef bint contiguous
    cdef double* connection  # by part; with `nearby`, the current vertex's weight to each
    cdef int32_t* nearby
    cdef int32_t n_nearby
    cdef int32_t* contacts  # arcs between each two parts
    cdef const double* sizes
    cdef double* heard  # by part: the sizes of the current vertex's neighbours that it already gets
    cdef Count* counts  # each vertex's neighbours by part, where its row of arcs lies
    cdef int32_t* n_counts
    cdef int64_t* seen_in
    cdef int32_t* queue
    cdef int64_t stamp

    def __init__(self, KWaySpace space, level, parts, limits, bint contiguous, bint keep_contacts, volume_sizes):
        space.enter(level, parts, None, limits)
        self.space, self.state, self.level = space, &space.state, &space.state.level
        cdef int64_t i, n = level.n_vertices, k = self.state.n_parts
        cdef bint by_volume = volume_sizes is not None
        self.arrays = arrays = {
            "by_part": np.zeros(2 * k),
            "nearby": np.empty(k + 1, np.int32),
            "contacts": np.zeros(k * k * keep_contacts, np.int32),
            "sizes": volume_sizes,
            "counts": np.empty((len(level.indices) + 1) * by_volume, np.int64),
            "n_counts": np.zeros(n * by_volume, np.int32),
            "seen_in": np.zeros(n * contiguous, np.int64),
            "queue": np.empty(n * contiguous, np.int32),
        }
        self.contiguous, self.sizes = contiguous, float64s(volume_sizes)
        self.connection, self.heard = float64s(arrays["by_part"]), float64s(arrays["by_part"]) + k
        self.nearby, self.contacts = int32s(arrays["nearby"]), int32s(arrays["contacts"])
        self.counts, self.n_counts = <Count*>int64s(arrays["counts"]), int32s(arrays["n_counts"])
        self.seen_in, self.queue = int64s(arrays["seen_in"]), int32s(arrays["queue"])
        cdef int32_t vertex, other
        for vertex in range(n):
            for i in range(self.level.indptr[vertex], self.level.indptr[vertex + 1]):
                other = self.state.part[self.level.indices[i]]
                if self.contacts:
                    self.contacts[self.state.part[vertex] * k + other] += 1
                if self.counts:
                    self._count(vertex, other, 1)

    def sweep(self, order):
        """Offer each vertex its best move. Returns how many moves gained or eased the balance."""
        cdef const int32_t* turns = int32s(order)
        cdef int64_t turn, useful = 0
        with nogil:
            for turn in range(self.level.n_vertices):
                useful += self._improve(turns[turn])
        return useful

    def separate(self, vertices, int32_t part, int32_t other):
        """End the contact of two parts by moving `vertices` to third parts, or change nothing."""
        cdef int64_t k = self.state.n_parts
        moved = []
        for vertex in vertices.tolist() * 2:  # a move may open the way for one that was refused
            if self.state.part[<int32_t>vertex] == part and self._move_aside(vertex, other):
                moved.append(vertex)
        if self.contacts[part * k + other] == 0:
            return True
        for vertex in moved:
            self._move(vertex, part)
        return False

    cdef bint _move_aside(self, int32_t vertex, int32_t avoided) noexcept nogil:
        cdef int32_t i, part, best = NO_PART
        self._look_around(vertex)
        for i in range(1, self.n_nearby):
            part = self.nearby[i]
            if part != avoided and has_room(self.state, part, vertex) and self._adds_no_contact(part):
                best = part if best == NO_PART or self.connection[part] > self.connection[best] else best
        return self._try(vertex, best)

    cdef bint _improve(self, int32_t vertex) noexcept nogil:
        cdef int32_t i, part, own = self.state.part[vertex], best = NO_PART
        self._look_around(vertex)
        if self.n_nearby == 1:
            return False
        cdef double relief = overload_of(self.state, own, vertex, 0) - overload_of(self.state, own, vertex, -1)
        cdef double unheard = self._listen(vertex) if self.counts else 0
        cdef double gain, cut_gain, best_gain = 0, best_cut_gain = 0
        cdef bint is_forced = relief > 0
        for i in range(1, self.n_nearby):
            part = self.nearby[i]
            if not (has_room(self.state, part, vertex) or (is_forced and self._is_emptier(part, vertex))):
                continue
            cut_gain = self.connection[part] - self.connection[own]
            gain = self.heard[part] - unheard if self.counts else cut_gain
            if best == NO_PART or gain > best_gain or (gain == best_gain and cut_gain > best_cut_gain):
                if self._adds_no_contact(part):
                    best, best_gain, best_cut_gain = part, gain, cut_gain
        if best == NO_PART or not (is_forced or best_gain > 0 or (best_gain == 0 and best_cut_gain >= 0)):
            return False
        return self._try(vertex, best) and (is_forced or best_gain > 0 or best_cut_gain > 0)

    cdef bint _is_emptier(self, int32_t part, int32_t vertex) noexcept nogil:
        """Whether the overload may be passed on to this part, and from there further."""
        return overload_of(self.state, part, vertex, 1) <= overload_of(self.state, self.state.part[vertex], vertex, 0)

    cdef void _look_around(self, int32_t vertex) noexcept nogil:
        """List the parts around the vertex, its own first."""
        cdef int32_t part
        cdef int64_t i
        for i in range(self.n_nearby):
            self.connection[self.nearby[i]] = 0
        self.nearby[0], self.n_nearby = self.state.part[vertex], 1
        for i in range(self.level.indptr[vertex], self.level.indptr[vertex + 1]):
            self.nearby[self.n_nearby] = part = self.state.part[self.level.indices[i]]
            self.n_nearby += self.connection[part] == 0 and part != self.nearby[0]
            self.connection[part] += weight_at(self.level, i)

    cdef double _listen(self, int32_t vertex) noexcept nogil:
        """Fill `heard`; less what this returns, that is the volume saved by moving to a part."""
        cdef int32_t neighbour, j, own = self.state.part[vertex]
        cdef double unheard = -self.sizes[vertex] if self.connection[own] == 0 else 0
        cdef Count* row
        cdef int64_t i
        for j in range(self.n_nearby):
            self.heard[self.nearby[j]] = 0
        for i in range(self.level.indptr[vertex], self.level.indptr[vertex + 1]):
            neighbour = self.level.indices[i]
            row = self.counts + self.level.indptr[neighbour]
            unheard += self.sizes[neighbour]
            self.heard[self.state.part[neighbour]] += self.sizes[neighbour]
            for j in range(self.n_counts[neighbour]):
                if row[j].part != self.state.part[neighbour]:
                    self.heard[row[j].part] += self.sizes[neighbour]
                    if row[j].part == own and row[j].count == 1:
                        unheard -= self.sizes[neighbour]
        return unheard

    cdef bint _adds_no_contact(self, int64_t part) noexcept nogil:
        cdef int32_t i
        for i in range(1, self.n_nearby if self.contacts else 0):
            if self.nearby[i] != part and self.contacts[part * self.state.n_parts + self.nearby[i]] == 0:
                return False
        return True

    cdef bint _try(self, int32_t vertex, int32_t part) noexcept nogil:
        if part == NO_PART or self.state.counts[self.state.part[vertex]] == 1:
            return False
        if self.contiguous and not self._has_detours(vertex):
            return False
        self._move(vertex, part)
        return True

    cdef bint _has_detours(self, int32_t vertex) noexcept nogil:
        """Whether a short search shows that its neighbours in its part stay connected without it."""
        cdef const int32_t* parts = self.state.part
        cdef int32_t other, missing = 0, head = 0, tail = 1
        cdef int64_t i, budget = DETOUR_BUDGET
        self.stamp += 2  # the neighbours sought get this stamp, and what is reached one more
        for i in range(self.level.indptr[vertex], self.level.indptr[vertex + 1]):
            if parts[self.level.indices[i]] == parts[vertex]:
                self.seen_in[self.level.indices[i]], self.queue[0] = self.stamp, self.level.indices[i]
                missing += 1
        if missing:
            self.seen_in[vertex] = self.seen_in[self.queue[0]] = self.stamp + 1
            missing -= 1
        while missing and head < tail and budget > 0:
            budget -= self.level.indptr[self.queue[head] + 1] - self.level.indptr[self.queue[head]]
            for i in range(self.level.indptr[self.queue[head]], self.level.indptr[self.queue[head] + 1]):
                other = self.level.indices[i]
                if parts[other] == parts[vertex] and self.seen_in[other] <= self.stamp:
                    missing -= self.seen_in[other] == self.stamp
                    self.seen_in[other], self.queue[tail] = self.stamp + 1, other
                    tail += 1
            head += 1
        return missing == 0

    cdef void _move(self, int32_t vertex, int32_t part) noexcept nogil:
        cdef int64_t i, other, k = self.state.n_parts, old = self.state.part[vertex]
        for i in range(self.level.indptr[vertex], self.level.indptr[vertex + 1]):
            other = self.state.part[self.level.indices[i]]
            if self.contacts:
                self.contacts[old * k + other] -= 1
                self.contacts[other * k + old] -= 1
                self.contacts[part * k + other] += 1
                self.contacts[other * k + part] += 1
            if self.counts:
                self._count(self.level.indices[i], old, -1)
                self._count(self.level.indices[i], part, 1)
        make_move(self.state, vertex, part)

    cdef void _count(self, int32_t vertex, int32_t part, int32_t change) noexcept nogil:
        cdef Count* row = self.counts + self.level.indptr[vertex]
        cdef int32_t j = 0
        while j < self.n_counts[vertex] and row[j].part != part:
            j += 1
        if j == self.n_counts[vertex]:
            row[j] = Count(part, 0)
            self.n_counts[vertex] += 1
        row[j].count += change
        if row[j].count == 0:
            self.n_counts[vertex] -= 1
            row[j] = row[self.n_counts[vertex]]
