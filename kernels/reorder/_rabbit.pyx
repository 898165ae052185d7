"""Rabbit Order (Arai, Shiokawa, Yamamuro, Onizuka and Iwamura, 2016), made deterministic.

Vertices are visited by ascending degree. Each pools the edges of everything merged into it and
joins the neighbouring community that gains the most modularity. Numbering the resulting trees
depth-first keeps every community, at every scale, contiguous. A subtree goes just before what its
parent had gathered by then, so each merge already fixes how far a vertex lies before its parent.

A batch of vertices chooses in parallel against a frozen forest, and the choices are then applied
in order. A vertex whose choice has gone stale chooses again in the next batch.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t
from libc.stdlib cimport free, malloc

from kernels import progress
from kernels.native.sorting import order_by_key
from kernels.reorder._trees import number_trees

from kernels.native.arrays cimport Csr, arcs_of, csr_of, degree_of, int32s, int64s, uint64s
from kernels.native.machine cimport CACHED_VERTICES, prefetch, team_for
from kernels.native.pages cimport return_freed
from kernels.native.tally cimport Tallies, Tally, TallySpace, add, put_back, take, tally_for
from kernels.reorder._forest cimport NONE, Choice, Link, Member, Node, count_links, find, warm_up
from kernels.reorder._trees cimport hang

cdef enum:
    # A larger batch gives the threads more to share between waits, and more choices go stale.
    USUAL_BATCH = 2048
    LARGEST_BATCH = 1 << 15
    VERTICES_PER_SEAT = 1024  # on large graphs a batch grows, to this fraction of the vertices
    BATCHES_LEFT = 16  # a batch is at most this fraction of the vertices still to visit
    TASKS_PER_BATCH = 48  # more even out the threads' loads, and overlap fewer cache misses
    LARGEST_TASK = 64  # choices
    SAMPLED_LOADS = 32
    LOOKAHEAD = 8  # choices


cdef struct Forest:
    Csr graph
    float penalty  # resolution times the graph's total degree
    Node* nodes
    Member* members
    int32_t* roots
    int32_t n_roots
    bint out_of_memory


def rabbit_forest(graph, int threads, double resolution=1.0):
    """Return new_to_old and each vertex's root, for an undirected graph. Weights are ignored."""
    cdef Forest forest
    forest.graph = csr_of(graph)
    forest.penalty = resolution * graph.n_arcs
    cdef int32_t n_vertices = forest.graph.n_vertices
    threads = team_for(arcs_of(&forest.graph), threads)
    visit_order = order_by_key(graph.degrees(), threads)
    nodes = np.empty(n_vertices * sizeof(Node) // 8, np.int64)
    members = np.empty(n_vertices, np.uint64)
    forest.nodes = <Node*>int64s(nodes)
    forest.members = <Member*>uint64s(members)
    forest.roots = int32s(visit_order)  # there are never more of them than vertices visited
    forest.n_roots = 0
    forest.out_of_memory = False
    with nogil:
        _plant(&forest, threads)
    try:
        _grow_forest(&forest, int32s(visit_order), threads)
        _place_roots(&forest)
    finally:
        with nogil:
            _fell(&forest, threads)
    del nodes, visit_order
    if n_vertices > 4 * CACHED_VERTICES:  # the pooled edges lay in small blocks, which the allocator would keep
        return_freed()
    return number_trees(members, threads)


cdef void _plant(Forest* forest, int threads) noexcept nogil:
    cdef double per_arc = 1.0 / max(1, arcs_of(&forest.graph))
    cdef int32_t vertex, degree
    for vertex in prange(forest.graph.n_vertices, num_threads=threads):
        degree = degree_of(&forest.graph, vertex)
        forest.nodes[vertex] = Node(
            forest.graph.indices + forest.graph.indptr[vertex], -degree, degree, NONE, NONE, vertex, 1
        )
        forest.members[vertex] = Member(vertex, degree * per_arc)


cdef void _place_roots(Forest* forest) noexcept nogil:
    """Trees go in the order found, each ending with its root, and then the vertices left alone."""
    cdef int32_t i, n_alone = 0, end = 0
    cdef Node* root
    for i in range(forest.n_roots):
        root = &forest.nodes[forest.roots[i]]
        if root.extent == 1:
            forest.roots[n_alone] = forest.roots[i]
            n_alone += 1
        else:
            end += root.extent
            root.extent = end - 1
    for i in range(n_alone):
        forest.nodes[forest.roots[i]].extent = end + i


cdef void _fell(Forest* forest, int threads) noexcept nogil:
    """Free the pooled edges, and overwrite the union-find with what `number_trees` takes."""
    cdef uint64_t* places = <uint64_t*>forest.members
    cdef int32_t vertex
    for vertex in prange(forest.graph.n_vertices, num_threads=threads):
        _drop_links(&forest.nodes[vertex])
        places[vertex] = hang(forest.nodes[vertex].parent, forest.nodes[vertex].extent)


cdef _grow_forest(Forest* forest, const int32_t* order, int threads):
    cdef int64_t pause_at
    cdef int64_t n_vertices = forest.graph.n_vertices
    cdef int64_t visited = 0
    cdef TallySpace space = TallySpace(n_vertices, threads)
    cdef int seats = min(LARGEST_BATCH, max(USUAL_BATCH, n_vertices // VERTICES_PER_SEAT))
    choices = np.empty(seats * sizeof(Choice) // 4, np.int32)
    cdef Choice* batch = <Choice*>int32s(choices)
    cdef int size = 0, capacity
    while visited < n_vertices or size:
        pause_at = visited + max(256, (n_vertices - visited) // 16)
        with nogil:
            while visited < pause_at and (visited < n_vertices or size):
                # Batches shrink towards the end, where the hubs all choose one another.
                capacity = max(size, min(seats, 1 + (n_vertices - visited) // BATCHES_LEFT))
                while size < capacity and visited < n_vertices:
                    batch[size].vertex = order[visited]
                    size += 1
                    visited += 1
                _choose_batch(forest, batch, size, &space.tallies, threads)
                size = _apply(forest, batch, size)
        if forest.out_of_memory:
            raise MemoryError
        progress.advance(visited / <double>n_vertices)


cdef void _choose_batch(
    Forest* forest, Choice* batch, int size, const Tallies* tallies, int threads
) noexcept nogil:
    cdef int64_t load = 0
    cdef int first, i = 0
    cdef int stride = 1 + size // SAMPLED_LOADS
    cdef int grain = min(LARGEST_TASK, 1 + size // TASKS_PER_BATCH)
    while i < size:
        load += forest.nodes[batch[i].vertex].load
        i += stride
    threads = team_for(8 * load * stride, threads)
    for first in prange(0, size, grain, schedule="dynamic", num_threads=threads):
        _choose_some(forest, batch + first, min(grain, size - first), tallies, threadid())


cdef void _choose_some(
    Forest* forest, Choice* choices, int count, const Tallies* tallies, int thread
) noexcept nogil:
    cdef int i, warm_until = 0
    if forest.graph.n_vertices <= CACHED_VERTICES:
        warm_until = count
    else:
        for i in range(count):
            prefetch(&forest.nodes[choices[i].vertex])
            prefetch(&forest.members[choices[i].vertex])
    for i in range(count):
        if i >= warm_until:
            warm_until = i + warm_up(forest.nodes, forest.members, choices + i, count - i)
        _choose(forest, &choices[i], tally_for(tallies, thread, forest.nodes[choices[i].vertex].load))


cdef inline void _drop_links(Node* node) noexcept nogil:
    if node.n_links > 0:
        free(<void*>node.links)
        node.n_links = 0


cdef inline void _pool(Member* members, Node* node, Tally* tally) noexcept nogil:
    cdef const int32_t* row = <const int32_t*>node.links
    cdef const Link* links = <const Link*>node.links
    cdef int32_t i
    if node.n_links < 0:
        for i in range(-node.n_links):
            add(tally, find(members, row[i]), 1)
    else:
        for i in range(node.n_links):
            add(tally, find(members, links[i].community), links[i].weight)
        _drop_links(node)


cdef inline void _choose(Forest* forest, Choice* choice, Tally tally) noexcept nogil:
    cdef int32_t vertex = choice.vertex
    cdef Node* node = &forest.nodes[vertex]
    # A lone vertex's row is as cheap to read again as a copy of it would be.
    cdef bint keeps_links = node.extent > 1
    _pool(forest.members, node, &tally)
    while node.unpooled_child != NONE:
        _pool(forest.members, &forest.nodes[node.unpooled_child], &tally)
        node.unpooled_child = forest.nodes[node.unpooled_child].older_sibling

    cdef Link* links = NULL
    if keeps_links:
        links = <Link*>malloc((tally.count + 1) * sizeof(Link))
        if links == NULL:
            forest.out_of_memory = True
    cdef float gain
    cdef float weight = 0
    cdef float best_gain = 0
    cdef float best_weight = 0
    cdef float penalty = forest.members[vertex].strength * forest.penalty
    cdef int32_t i, community
    cdef int32_t best = NONE
    cdef int32_t n_links = 0
    for i in range(tally.count):
        community = take(&tally, i, &weight)
        if community == vertex:
            continue
        if links:
            links[n_links] = Link(community, weight)
        n_links += 1
        gain = weight - penalty * forest.members[community].strength
        if gain > best_gain:
            best_gain = gain
            best = community
            best_weight = weight
    put_back(&tally)
    if links and n_links:
        node.links = links
        node.n_links = n_links
    elif links:
        free(links)
        node.n_links = 0
    node.load = count_links(node)
    choice.target = best
    choice.weight = best_weight


cdef int _apply(Forest* forest, Choice* batch, int size) noexcept nogil:
    """Carry out the choices that still hold, move the others to the front, and count them."""
    cdef int i, n_stale = 0
    cdef int32_t vertex, target
    cdef Member* members = forest.members
    for i in range(size):
        if i + LOOKAHEAD < size and batch[i + LOOKAHEAD].target != NONE:
            prefetch(&forest.nodes[batch[i + LOOKAHEAD].target])
            prefetch(&members[batch[i + LOOKAHEAD].target])
            prefetch(&forest.nodes[batch[i + LOOKAHEAD].vertex])
            prefetch(&members[batch[i + LOOKAHEAD].vertex])
        vertex = batch[i].vertex
        target = batch[i].target
        if forest.nodes[vertex].unpooled_child == NONE:
            if target == NONE:
                forest.roots[forest.n_roots] = vertex
                forest.n_roots += 1
                continue
            target = find(members, target)
            # The first choice of a batch is never stale, so every batch makes progress.
            if i == 0 or batch[i].weight > (
                members[vertex].strength * forest.penalty * members[target].strength
            ):
                _merge(forest, vertex, target)
                continue
        batch[n_stale].vertex = vertex
        n_stale += 1
    return n_stale


cdef inline void _merge(Forest* forest, int32_t vertex, int32_t target) noexcept nogil:
    cdef Node* child = &forest.nodes[vertex]
    cdef Node* parent = &forest.nodes[target]
    cdef int32_t n_vertices = child.extent
    forest.members[vertex].leader = target
    forest.members[target].strength += forest.members[vertex].strength
    child.parent = target
    child.older_sibling = parent.unpooled_child
    child.extent = parent.extent
    parent.unpooled_child = vertex
    parent.extent += n_vertices
    parent.load = min(<int64_t>parent.load + child.load, INT32_MAX)
