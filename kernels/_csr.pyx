"""Build, relabel and check CSR arrays. `kernels.graph` validates the arguments."""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memmove

from kernels.native.arrays cimport Csr, arcs_of, csr_of, degree_of, float64s, int32s, int64s
from kernels.native.machine cimport CACHED_VERTICES, prefetch, share_start, team_for
from kernels.native.rng cimport mix
from kernels.native.sorting cimport Row, counts_to_cursors, row_at, sort_row

cdef enum:
    EDGES_PER_CURSOR = 4
    FETCHED_ARCS = 32  # of a row; in a longer one the misses overlap by themselves
    MOST_RANGES = 8  # each reads its whole share of the list


cdef struct EdgeList:
    int64_t count
    const int32_t* sources
    const int32_t* targets
    const double* weights
    bint mirror


cdef struct Task:
    EdgeList edges
    int64_t* cursor
    int64_t first, end  # edges
    uint32_t lowest, span  # vertices


cdef class _Rows:
    """Ids with optional weights, as NumPy arrays and as pointers."""

    cdef object ids, weights
    cdef Row row

    def __init__(self, int64_t count, bint weighted):
        self.ids = np.empty(count, np.int32)
        self.weights = np.empty(count, np.float64) if weighted else None
        self.row = Row(int32s(self.ids), float64s(self.weights))


def build(int32_t n_vertices, sources, targets, weights, bint mirror, int threads):
    """Return indptr, indices and weights, without loops and with the lightest of repeated arcs."""
    cdef EdgeList edges = EdgeList(
        len(sources), int32s(sources), int32s(targets), float64s(weights), mirror
    )
    # Each share of the list counts into a table of its own: no atomics, and sorted input stays sorted.
    # Few tables fit in memory, so further threads divide each share's vertices among them.
    cdef int task, team = team_for(edges.count, threads)
    cdef int64_t per_vertex = edges.count // (<int64_t>n_vertices + 1)
    cdef int n_shares = min(team, max(1, min(2, per_vertex), per_vertex // EDGES_PER_CURSOR))
    cdef int n_tasks = n_shares * min(team // n_shares, MOST_RANGES)
    indptr = np.empty(n_vertices + 1, np.int64)
    cursors = np.zeros(n_shares * <int64_t>n_vertices + 1, np.int64)
    cdef int64_t* starts = int64s(indptr)
    cdef int64_t* cursor = int64s(cursors)
    with nogil:
        for task in prange(n_tasks, num_threads=n_tasks):
            _count_arcs(_task(&edges, n_vertices, cursor, task, n_shares, n_tasks))
        counts_to_cursors(cursor, n_shares, n_vertices, starts)
    cdef _Rows arcs = _Rows(starts[n_vertices], weights is not None)
    with nogil:
        for task in prange(n_tasks, num_threads=n_tasks):
            _place_arcs(_task(&edges, n_vertices, cursor, task, n_shares, n_tasks), arcs.row)
    del cursors
    _tidy_rows(indptr, arcs, threads)
    return indptr, arcs.ids, arcs.weights


cdef inline Task _task(
    const EdgeList* edges, int64_t n_vertices, int64_t* cursors, int task, int n_shares, int n_tasks
) noexcept nogil:
    cdef int share = task % n_shares, part = task // n_shares, n_ranges = n_tasks // n_shares
    cdef int64_t lowest = share_start(n_vertices, part, n_ranges)
    return Task(
        edges[0], cursors + share * n_vertices, share_start(edges.count, share, n_shares),
        share_start(edges.count, share + 1, n_shares), lowest, share_start(n_vertices, part + 1, n_ranges) - lowest,
    )


cdef inline bint _owns(const Task* task, int32_t vertex) noexcept nogil:
    return vertex - task.lowest < task.span


cdef void _count_arcs(Task task) noexcept nogil:
    cdef int64_t i
    cdef int32_t source, target
    for i in range(task.first, task.end):
        source, target = task.edges.sources[i], task.edges.targets[i]
        if source == target:
            continue
        if _owns(&task, source):
            task.cursor[source] += 1
        if task.edges.mirror and _owns(&task, target):
            task.cursor[target] += 1


cdef void _place_arcs(Task task, Row arcs) noexcept nogil:
    cdef int64_t i
    cdef int32_t source, target
    for i in range(task.first, task.end):
        if i + 48 < task.end:
            _look_ahead(&task, task.edges.sources + i, arcs)
            if task.edges.mirror:
                _look_ahead(&task, task.edges.targets + i, arcs)
        source, target = task.edges.sources[i], task.edges.targets[i]
        if source == target:
            continue
        _place(&task, source, target, i, arcs)
        if task.edges.mirror:
            _place(&task, target, source, i, arcs)


cdef inline void _look_ahead(const Task* task, const int32_t* ends, Row arcs) noexcept nogil:
    if _owns(task, ends[48]):
        prefetch(task.cursor + ends[48])
    if _owns(task, ends[24]):
        prefetch(arcs.ids + task.cursor[ends[24]])


cdef inline void _place(const Task* task, int32_t tail, int32_t head, int64_t edge, Row arcs) noexcept nogil:
    if _owns(task, tail):
        arcs.ids[task.cursor[tail]] = head
        if arcs.weights:
            arcs.weights[task.cursor[tail]] = task.edges.weights[edge]
        task.cursor[tail] += 1


def tidy(indptr, indices, weights, int threads):
    """Make rows as a file listed them fit for a graph, in place. Return the count of loops."""
    cdef _Rows arcs = _Rows(0, False)
    arcs.ids = indices
    arcs.weights = weights
    arcs.row = Row(int32s(indices), float64s(weights))
    return _tidy_rows(indptr, arcs, threads)


cdef int64_t _tidy_rows(indptr, _Rows arcs, int threads) except -1:
    """Sort each row, drop repeats and loops, and close the gaps. Return the count of loops."""
    cdef int32_t vertex, n_vertices = len(indptr) - 1
    cdef int64_t* starts = int64s(indptr)
    lengths = np.diff(indptr)
    cdef int64_t* length = int64s(lengths)
    cdef int64_t longest = lengths.max(initial=0), total = 0, loops = 0
    threads = team_for(starts[n_vertices], threads)
    cdef _Rows spare = _Rows(threads * longest, arcs.weights is not None)
    cdef Row row
    with nogil:
        for vertex in prange(n_vertices, schedule="dynamic", chunksize=512, num_threads=threads):
            row = row_at(arcs.row, starts[vertex])
            if _is_tidy(row.ids, length[vertex], vertex):
                continue
            sort_row(row, length[vertex], row_at(spare.row, threadid() * longest))
            loops += _count_equal(row.ids, length[vertex], vertex)
            length[vertex] = _drop_repeats(row, length[vertex], vertex)
        for vertex in range(n_vertices):
            if starts[vertex] != total:
                row = row_at(arcs.row, starts[vertex])
                memmove(arcs.row.ids + total, row.ids, length[vertex] * sizeof(int32_t))
                if row.weights:
                    memmove(arcs.row.weights + total, row.weights, length[vertex] * sizeof(double))
                starts[vertex] = total
            total += length[vertex]
        starts[n_vertices] = total
    arcs.ids.resize(total, refcheck=False)
    if arcs.weights is not None:
        arcs.weights.resize(total, refcheck=False)
    return loops


cdef inline bint _is_tidy(const int32_t* ids, int64_t count, int32_t vertex) noexcept nogil:
    cdef int64_t i
    cdef int faults = count and ids[0] == vertex
    for i in range(1, count):
        faults |= (ids[i] <= ids[i - 1]) | (ids[i] == vertex)
    return not faults


cdef inline int64_t _count_equal(const int32_t* ids, int64_t count, int32_t vertex) noexcept nogil:
    cdef int64_t i, total = 0
    for i in range(count):
        total += ids[i] == vertex
    return total


cdef inline int64_t _drop_repeats(Row row, int64_t count, int32_t vertex) noexcept nogil:
    cdef int64_t i, kept = 0
    cdef int32_t previous = -1
    cdef bint is_new
    for i in range(count):
        if row.ids[i] == vertex:
            continue
        is_new = row.ids[i] != previous
        previous = row.ids[i]
        kept += is_new
        row.ids[kept - 1] = previous
        if row.weights and (is_new or row.weights[i] < row.weights[kept - 1]):
            row.weights[kept - 1] = row.weights[i]
    return kept


cdef inline void _fetch_ahead(
    const Csr* graph, const int32_t* vertices, int64_t n_left, const int32_t* names
) noexcept nogil:
    """For a walk through the rows of `vertices` that looks up each neighbour in `names`."""
    cdef int64_t arc, start
    if n_left <= 16:
        return
    prefetch(graph.indptr + vertices[16])
    prefetch(graph.indices + graph.indptr[vertices[8]])
    if graph.n_vertices > 4 * CACHED_VERTICES:
        prefetch(graph.indices + graph.indptr[vertices[8] + 1])
        start = graph.indptr[vertices[3]]
        for arc in range(start, min(start + FETCHED_ARCS, graph.indptr[vertices[3] + 1])):
            prefetch(names + graph.indices[arc])


def relabel(graph, new_to_old, old_to_new, int threads):
    """Return indptr, indices and weights of the graph with its vertices renumbered."""
    cdef Csr old = csr_of(graph)
    degrees = graph.degrees()
    indptr = np.zeros(old.n_vertices + 1, np.int64)
    np.cumsum(degrees.take(new_to_old), dtype=np.int64, out=indptr[1:])
    threads = team_for(arcs_of(&old), threads)
    cdef int64_t longest = degrees.max(initial=0)
    cdef _Rows arcs = _Rows(arcs_of(&old), graph.weights is not None)
    cdef _Rows spare = _Rows(threads * longest, graph.weights is not None)
    cdef const int64_t* starts = int64s(indptr)
    cdef const int32_t* old_id = int32s(new_to_old)
    cdef const int32_t* new_id = int32s(old_to_new)
    cdef int32_t vertex
    cdef int64_t i, first, length
    cdef Row row
    for vertex in prange(
        old.n_vertices, schedule="dynamic", chunksize=512, num_threads=threads, nogil=True
    ):
        _fetch_ahead(&old, old_id + vertex, old.n_vertices - vertex, new_id)
        first = old.indptr[old_id[vertex]]
        length = starts[vertex + 1] - starts[vertex]
        row = row_at(arcs.row, starts[vertex])
        for i in range(length):
            row.ids[i] = new_id[old.indices[first + i]]
        if row.weights:
            memmove(row.weights, old.weights + first, length * sizeof(double))
        sort_row(row, length, row_at(spare.row, threadid() * longest))
    return indptr, arcs.ids, arcs.weights


def induced(graph, members, positions, int32_t first):
    """Return indptr and indices among `members`, whose `positions` run from `first` without gaps."""
    cdef Csr whole = csr_of(graph)
    cdef const int32_t* member = int32s(members)
    cdef const int32_t* position = int32s(positions)
    cdef uint32_t vertex, local, count = len(members)
    cdef int64_t i, total = 0, longest = 0
    with nogil:
        for vertex in range(count):
            if vertex + 16 < count:
                prefetch(whole.indptr + member[vertex + 16])
            total += degree_of(&whole, member[vertex])
            longest = max(longest, degree_of(&whole, member[vertex]))
    indptr = np.zeros(count + 1, np.int64)
    cdef int64_t* starts = int64s(indptr)
    cdef _Rows arcs = _Rows(total + 1, False), spare = _Rows(longest, False)
    with nogil:
        total = 0
        for vertex in range(count):
            _fetch_ahead(&whole, member + vertex, count - vertex, position)
            for i in range(whole.indptr[member[vertex]], whole.indptr[member[vertex] + 1]):
                local = position[whole.indices[i]] - first
                arcs.row.ids[total] = local
                total += local < count
            sort_row(row_at(arcs.row, starts[vertex]), total - starts[vertex], spare.row)
            starts[vertex + 1] = total
    return indptr, arcs.ids[:total]


def fingerprint(graph, names, bint backwards, int threads):
    """A hash of the set of weighted arcs, with vertex v called `names[v]` (None: itself)."""
    cdef Csr csr = csr_of(graph)
    cdef const int32_t* name = int32s(names)
    cdef const uint64_t* weight_bits = <const uint64_t*>csr.weights
    cdef uint64_t tail, head, arc, total = 0
    cdef int32_t vertex
    cdef int64_t i
    threads = team_for(arcs_of(&csr), threads)
    for vertex in prange(
        csr.n_vertices, schedule="dynamic", chunksize=2048, num_threads=threads, nogil=True
    ):
        tail = name[vertex] if name else vertex
        for i in range(csr.indptr[vertex], csr.indptr[vertex + 1]):
            head = name[csr.indices[i]] if name else csr.indices[i]
            arc = mix(head << 32 | tail if backwards else tail << 32 | head)
            total += mix(arc ^ weight_bits[i]) if weight_bits else arc
    return total


def first_bad_row(graph):
    """The first vertex whose row is unsorted or holds a repeat, loop or unknown vertex, or -1."""
    cdef Csr csr = csr_of(graph)
    cdef int32_t vertex, previous, neighbour
    cdef int64_t i
    for vertex in range(csr.n_vertices):
        previous = -1
        for i in range(csr.indptr[vertex], csr.indptr[vertex + 1]):
            neighbour = csr.indices[i]
            if neighbour <= previous or neighbour >= csr.n_vertices or neighbour == vertex:
                return vertex
            previous = neighbour
    return -1
