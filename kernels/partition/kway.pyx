"""A k-way partition that knows each boundary vertex's best move, and keeps that up as vertices move.

Only the neighbours of moved vertices are looked at again. A busy vertex, one with about as many
edges as there are parts, keeps its weight to every part in a table, so that a hub is never rescanned.
No vertex's work grows with the number of parts beyond its degree. The further goals keep their books
here too, so that every kind of refinement honours them by asking `moves.may_move`.

The loops over arcs write an entry first and then count it only if it is wanted: whether it is wanted
is too hard to predict for a branch.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.string cimport memset

from kernels.multilevel.level cimport level_of, weight_at
from kernels.native.arrays cimport float32s, float64s, int32s, int64s, uint8s
from kernels.native.machine cimport team_for
from kernels.partition.batches cimport STRETCH, refresh_batch, refresh_stretches
from kernels.partition.contacts cimport count_arc, most_neighbours, shift_contacts
from kernels.partition.forest cimport graft, plant
from kernels.partition.standings cimport is_on_boundary, look_again, standing_of

cdef enum:
    BLOCK = 128
    LEAST_BUSY_DEGREE = 16
    LEAST_LEAN_BUSY_DEGREE = 64
    LEAST_BATCHED_ARCS = 1 << 18
    LARGEST_WHOLE_FLOAT = 1 << 24


cdef class KWaySpace:
    """Memory for the finest level, used by each level in turn.

    Vertices of at most `light_degree` edges count as boundary: moving them mends the balance cheaply.
    `is_lean` is for a large graph without further goals: it has fewer tables, and moves in batches.
    """

    def __init__(
        self, int64_t n_vertices, int64_t n_parts, totals, goals, int threads, int light_degree, bint is_lean=False
    ):
        cdef KWay* state = &self.state
        self.arrays = {}
        state.n_parts = n_parts
        state.n_constraints = len(totals)
        state.threads = threads
        state.light_degree = light_degree
        state.busy_degree = max(LEAST_BUSY_DEGREE, n_parts // 2)
        if is_lean:
            state.busy_degree = max(LEAST_LEAN_BUSY_DEGREE, n_parts)
            state.pending = <Move*>int64s(self._own("pending", np.empty(n_vertices, np.int64)))
            stretches = np.empty((n_vertices // STRETCH + 1) * sizeof(Stretch), np.uint8)
            state.stretches = <Stretch*>uint8s(self._own("stretches", stretches))
        state.stride = max(LANES * n_parts, state.busy_degree) + 32
        state.counts = int32s(self._own("counts", np.empty(n_parts, np.int32)))
        state.loads = float64s(self._own("loads", np.empty(n_parts * len(totals))))
        state.prices = float64s(self._own("prices", np.empty(n_parts * len(totals))))
        state.per_unit = float64s(self._own("per_unit", 1 / np.where(totals > 0, totals, np.inf)))
        state.flags = uint8s(self._own("flags", np.empty(n_vertices + STRETCH, np.uint8)))
        state.standings = <Standing*>int64s(self._own("standings", np.empty(2 * n_vertices, np.int64)))
        state.boundary = int32s(self._own("boundary", np.empty(n_vertices + 1, np.int32)))
        state.stale = int32s(self._own("stale", np.empty(n_vertices + 1, np.int32)))
        state.table_of = int32s(self._own("table_of", np.empty(n_vertices, np.int32)))
        state.connections = float32s(self._own("connections", np.zeros(threads * state.stride, np.float32)))
        state.foreign = <Move*>int64s(self._own("foreign", np.empty(threads * state.stride, np.int64)))
        if goals.contiguous:
            state.forest.parents = int32s(self._own("parents", np.empty(n_vertices, np.int32)))
            state.forest.ranks = int32s(self._own("ranks", np.empty(n_vertices, np.int32)))
            state.forest.orphans = int32s(self._own("orphans", np.empty(n_vertices + n_parts, np.int32)))
            state.forest.adopted = int32s(self._own("adopted", np.empty(n_vertices, np.int32)))
            state.forest.fosters = int32s(self._own("fosters", np.empty(n_vertices, np.int32)))
            state.forest.marks = uint8s(self._own("marks", np.zeros(n_vertices, np.uint8)))
        if goals.min_connectivity:
            state.contacts.n_parts = n_parts
            state.contacts.arcs = int32s(self._own("arcs", np.empty(n_parts * n_parts, np.int32)))
            state.contacts.n_neighbours = int32s(self._own("n_neighbours", np.empty(n_parts, np.int32)))
            state.contacts.scratch = int32s(self._own("scratch", np.zeros(n_parts, np.int32)))

    def _own(self, name, array):
        self.arrays[name] = array
        return array

    def enter(self, stage, parts, suspects, limits):
        """Take up a level. Only `suspects`, a mask or None for all, may be on the boundary."""
        cdef KWay* state = &self.state
        cdef const uint8_t* suspect = uint8s(None if suspects is None else suspects.view(np.uint8))
        cdef int64_t n_busy
        self.stage = stage
        self.parts = parts
        state.level = level_of(stage.level)
        state.pins = int32s(stage.pins)
        state.homes = int32s(stage.homes)
        state.ties = float64s(stage.ties)
        state.part = int32s(parts)
        state.limits = float64s(self._own("limits", limits.ravel()))
        state.may_batch = state.pending != NULL and len(stage.level.indices) >= LEAST_BATCHED_ARCS
        self.arrays["prices"].fill(1)
        with nogil:
            n_busy = _take_stock(state, suspect)
        self.arrays["tables"] = None
        state.tables = float32s(self._own("tables", np.empty(n_busy * state.n_parts, np.float32)))
        with nogil:
            if state.may_batch:
                refresh_stretches(state)
            else:
                refresh(state)
            if state.forest.parents:
                plant(
                    &state.forest, &state.level, state.part, state.counts, state.n_parts, state.flags,
                    state.threads,
                )
            if state.contacts.arcs:
                _count_contacts(state)

    def project(self, clusters):
        """The parts of the next finer level, and a mask of the vertices that may be on its boundary.

        There is no mask after a thinned level, which does not know all of its boundary.
        """
        cdef const KWay* state = &self.state
        cdef int64_t vertex, count = len(clusters)
        parts = np.empty(count, np.int32)
        suspects = np.empty(count, np.uint8)
        cdef const int32_t* cluster = int32s(clusters)
        cdef int32_t* part = int32s(parts)
        cdef uint8_t* suspect = uint8s(suspects)
        for vertex in prange(count, schedule="static", num_threads=team_for(count // 4, state.threads), nogil=True):
            part[vertex] = state.part[cluster[vertex]]
            suspect[vertex] = state.flags[cluster[vertex]]
        return parts, None if self.stage.is_thinned else suspects.view(bool)

    def boundary_mask(self):
        cdef const KWay* state = &self.state
        mask = np.zeros(state.level.n_vertices, np.uint8)
        cdef uint8_t* is_boundary = uint8s(mask)
        cdef int32_t i
        for i in range(state.n_boundary):
            is_boundary[state.boundary[i]] = state.standings[state.boundary[i]].target != NO_PART
        return mask.view(bool)

    @property
    def n_boundary(self):
        return self.state.n_boundary

    @property
    def cut(self):
        return self.state.cut

    @property
    def cost(self):
        return cost_of(&self.state)

    @property
    def overload(self):
        return total_overload(&self.state)

    @property
    def most_neighbours(self):
        """0 unless contacts are counted."""
        return most_neighbours(&self.state.contacts) if self.state.contacts.arcs else 0


cdef void _weigh_all_parts(KWay* state) noexcept nogil:
    cdef const int32_t* part = state.part
    cdef int32_t* counts = state.counts
    cdef double* loads = state.loads
    cdef const double* row
    cdef int64_t c, vertex, n_constraints = state.n_constraints, n_vertices = state.level.n_vertices
    memset(counts, 0, state.n_parts * sizeof(int32_t))
    memset(loads, 0, state.n_parts * n_constraints * sizeof(double))
    for c in range(n_constraints):
        row = state.level.loads + (state.level.n_loads - n_constraints + c) * n_vertices
        for vertex in range(n_vertices):
            loads[part[vertex] * n_constraints + c] += row[vertex]
            if c == 0:
                counts[part[vertex]] += 1


cdef int64_t _list_suspects(KWay* state, const uint8_t* suspect) noexcept nogil:
    """List them as stale. Returns the number of busy vertices."""
    cdef const int64_t* indptr = state.level.indptr
    cdef uint8_t* flags = state.flags
    cdef int32_t* stale = state.stale
    cdef int32_t vertex, n_stale = 0
    cdef int64_t degree, n_busy = 0, busy_degree = state.busy_degree, light_degree = state.light_degree
    cdef bint is_suspect
    for vertex in range(state.level.n_vertices):
        degree = indptr[vertex + 1] - indptr[vertex]
        if degree >= busy_degree:
            n_busy += 1
        is_suspect = suspect == NULL or suspect[vertex] | (degree <= light_degree)
        flags[vertex] = STALE if is_suspect else 0
        stale[n_stale] = vertex
        n_stale += is_suspect
    state.n_stale = n_stale
    return n_busy


cdef int64_t _flag_suspects(KWay* state, const uint8_t* suspect) noexcept nogil:
    """As `_list_suspects`, for batches, which need no list."""
    cdef const int64_t* indptr = state.level.indptr
    cdef int64_t vertex, degree, n_busy = 0, busy_arcs = 0, n_vast = 0
    for vertex in prange(state.level.n_vertices, schedule="static", num_threads=state.threads):
        degree = indptr[vertex + 1] - indptr[vertex]
        state.flags[vertex] = STALE if suspect == NULL or suspect[vertex] or degree <= state.light_degree else 0
        if degree >= state.busy_degree:
            n_busy += 1
            busy_arcs += degree
            if degree >= LARGEST_WHOLE_FLOAT // 2:
                n_vast += 1
    memset(state.flags + state.level.n_vertices, 0, STRETCH)
    state.busy_arcs = busy_arcs
    state.has_whole_tables = state.level.weights == NULL and n_vast == 0
    return n_busy


cdef int64_t _take_stock(KWay* state, const uint8_t* suspect) noexcept nogil:
    """Returns the number of busy vertices."""
    cdef int64_t n_busy = 0
    cdef int32_t vertex
    cdef int job
    cdef int team = 1 if state.may_batch else min(2, team_for(state.level.n_vertices, state.threads))
    for job in prange(2, num_threads=team):
        if job == 0:
            _weigh_all_parts(state)
        elif not state.may_batch:
            n_busy += _list_suspects(state, suspect)
    if state.may_batch:
        n_busy = _flag_suspects(state, suspect)
    if n_busy:
        memset(state.table_of, 0, state.level.n_vertices * sizeof(int32_t))
    state.n_boundary = 0
    state.n_tables = 0
    state.cut = 0
    state.migration = 0
    if state.homes:
        for vertex in range(state.level.n_vertices):
            if state.homes[vertex] != state.part[vertex]:
                state.migration += state.ties[vertex]
    return n_busy


cdef void _count_contacts(KWay* state) noexcept nogil:
    cdef Contacts* contacts = &state.contacts
    cdef int32_t index, vertex, other
    cdef int64_t i
    memset(contacts.arcs, 0, contacts.n_parts * contacts.n_parts * sizeof(int32_t))
    memset(contacts.n_neighbours, 0, contacts.n_parts * sizeof(int32_t))
    for index in range(state.n_boundary):
        vertex = state.boundary[index]
        for i in range(state.level.indptr[vertex], state.level.indptr[vertex + 1]):
            other = state.part[state.level.indices[i]]
            if other != state.part[vertex]:
                count_arc(contacts, state.part[vertex], other, 1)
    contacts.most = most_neighbours(contacts)


cdef void make_move(KWay* state, int32_t vertex, int32_t part) noexcept nogil:
    """Standings and the cut are out of date until `refresh`. In a forest, the vertex must be a leaf."""
    cdef const Level* level = &state.level
    cdef int32_t old = state.part[vertex]
    cdef int c, n_constraints = state.n_constraints
    for c in range(n_constraints):
        state.loads[old * n_constraints + c] -= load_of(level, vertex, c)
        state.loads[part * n_constraints + c] += load_of(level, vertex, c)
    state.counts[old] -= 1
    state.counts[part] += 1
    state.migration -= homeward_gain(state, vertex, part)
    if state.contacts.arcs:
        shift_contacts(&state.contacts, level, state.part, vertex, part)
    state.part[vertex] = part
    if state.forest.parents:
        graft(&state.forest, level, state.part, vertex)
    if not state.is_batching:
        _tell_neighbours_now(state, vertex, old)
    elif not state.flags[vertex] & STALE:
        state.flags[vertex] |= STALE
        state.pending[state.n_pending] = Move(vertex, old)
        state.n_pending += 1


cdef inline void _tell_neighbours_now(KWay* state, int32_t vertex, int32_t old) noexcept nogil:
    cdef const Level* level = &state.level
    cdef uint8_t* flags = state.flags
    cdef int32_t* stale = state.stale
    cdef int32_t neighbour, part = state.part[vertex], n_stale = state.n_stale
    cdef float* table
    cdef int64_t i
    stale[n_stale] = vertex
    n_stale += not flags[vertex] & STALE
    flags[vertex] |= STALE
    for i in range(level.indptr[vertex], level.indptr[vertex + 1]):
        neighbour = level.indices[i]
        stale[n_stale] = neighbour
        n_stale += flags[neighbour] < STALE
        flags[neighbour] |= STALE
        if state.n_tables and state.table_of[neighbour]:
            table = state.tables + (state.table_of[neighbour] - 1) * <int64_t>state.n_parts
            table[old] -= weight_at(level, i)
            table[part] += weight_at(level, i)
    state.n_stale = n_stale


cdef void refresh(KWay* state) noexcept nogil:
    cdef int32_t i
    if state.n_pending and refresh_batch(state):
        return
    for i in range(state.n_pending):
        state.flags[state.pending[i].vertex] &= LISTED
    for i in range(state.n_pending):
        _tell_neighbours_now(state, state.pending[i].vertex, state.pending[i].part)
    state.n_pending = 0
    _refresh_listed(state)


cdef void _refresh_listed(KWay* state) noexcept nogil:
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
        look_again(state, state.stale, count, 0)
    else:
        for first in prange(0, count, BLOCK, schedule="dynamic", num_threads=team):
            look_again(state, state.stale + first, min(BLOCK, count - first), threadid())
    for first in range(count):
        vertex = state.stale[first]
        change += state.standings[vertex].across
        is_listed = state.flags[vertex] & LISTED
        belongs = is_listed or is_on_boundary(state, vertex)
        state.flags[vertex] = LISTED if belongs else 0
        state.boundary[n_boundary] = vertex
        n_boundary += belongs - is_listed
    state.cut += change / 2
    state.n_stale = 0
    state.n_boundary = n_boundary


cdef Standing best_with_room(KWay* state, int32_t vertex, int thread) noexcept nogil:
    """The vertex's standing among the parts that have room for it."""
    cdef Standing standing = standing_of(state, vertex, thread, True)
    standing.gain += homeward_gain(state, vertex, standing.target)
    return standing


cdef int32_t weigh_parts(KWay* state, int32_t vertex, int thread) noexcept nogil:
    """Count the parts that the vertex touches, its own included.

    The thread's `foreign` lists them and its `connections` has their weights, which the caller zeroes.
    """
    cdef const Level* level = &state.level
    cdef float* connection = state.connections + thread * state.stride
    cdef Move* touched = state.foreign + thread * state.stride
    cdef int32_t part, count = 0
    cdef int64_t i
    for i in range(level.indptr[vertex], level.indptr[vertex + 1]):
        part = state.part[level.indices[i]]
        touched[count].part = part
        count += connection[part] == 0
        connection[part] += weight_at(level, i)
    return count
