"""Rabbit Order (Arai, Shiokawa, Yamamuro, Onizuka and Iwamura, 2016), made deterministic.

Vertices are visited by ascending degree. Each pools the edges of everything merged into it and
joins the neighbouring community that gains the most modularity. Numbering the resulting trees
depth-first keeps every community, at every scale, contiguous.

A batch of vertices chooses in parallel against a frozen forest, and the choices are then applied
in order. A vertex whose choice has gone stale chooses again in the next batch.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, malloc

from kernels import progress
from kernels.native.sorting import order_by_key

from kernels.native.arrays cimport Csr, arcs_of, csr_of, degree_of, float32s, int32s, int64s
from kernels.native.machine cimport prefetch, team_for

cdef enum:
    NONE = -1
    MAX_BATCH = 2048


cdef struct Link:
    int32_t community
    float weight


cdef struct Node:
    Link* links  # pooled edges; NULL while the vertex's own row stands for them
    int32_t n_links
    int32_t newest_child
    int32_t older_sibling
    int32_t newest_pooled  # this child and its older siblings are already in `links`
    int64_t load  # how many entries the next pooling will read


cdef struct Choice:
    int32_t vertex
    int32_t target
    float weight


cdef struct Forest:
    Csr graph
    Node* nodes
    int32_t* leaders  # union-find over merged vertices
    float* strengths  # a community's total degree, as a share of the graph's
    int32_t* roots
    int32_t n_roots
    bint out_of_memory


cdef struct Tally:
    float* weights  # by community, all zero between uses
    int32_t* touched
    int32_t count


def rabbit_order(graph, int threads):
    """Return new_to_old for an undirected graph, ignoring its weights."""
    cdef Forest forest
    forest.graph = csr_of(graph)
    cdef int32_t vertex, n_vertices = forest.graph.n_vertices
    degrees = graph.degrees()
    nodes = np.empty(n_vertices * sizeof(Node) // 8, np.int64)
    leaders = np.arange(n_vertices, dtype=np.int32)
    strengths = (degrees / max(1, graph.n_arcs)).astype(np.float32)
    roots = np.empty(n_vertices, np.int32)
    new_to_old = np.empty(n_vertices, np.int32)
    forest.nodes, forest.leaders = <Node*>int64s(nodes), int32s(leaders)
    forest.strengths, forest.roots = float32s(strengths), int32s(roots)
    forest.n_roots, forest.out_of_memory = 0, False
    threads = team_for(arcs_of(&forest.graph), threads)
    for vertex in prange(n_vertices, num_threads=threads, nogil=True):
        forest.nodes[vertex] = Node(NULL, 0, NONE, NONE, NONE, degree_of(&forest.graph, vertex))
    try:
        _grow_forest(&forest, order_by_key(degrees, threads), threads)
    finally:
        for vertex in range(n_vertices):
            free(forest.nodes[vertex].links)
    _number_trees(&forest, int32s(new_to_old))
    return new_to_old


cdef _grow_forest(Forest* forest, visit_order, int threads):
    cdef int64_t n_vertices = forest.graph.n_vertices, visited = 0, load
    weights = np.zeros(threads * n_vertices, np.float32)
    touched = np.empty(threads * (n_vertices + 1), np.int32)
    cdef float* tally_weights = float32s(weights)
    cdef int32_t* tally_touched = int32s(touched)
    cdef const int32_t* order = int32s(visit_order)
    cdef Choice batch[MAX_BATCH]
    cdef int i, team, grain, size = 0, capacity
    while visited < n_vertices or size:
        with nogil:
            # Batches shrink towards the end, where the hubs all choose one another.
            capacity = max(size, min(MAX_BATCH, 1 + (n_vertices - visited) // 16))
            while size < capacity and visited < n_vertices:
                batch[size].vertex = order[visited]
                size += 1
                visited += 1
            load = 0
            for i in range(size):
                load += forest.nodes[batch[i].vertex].load
            team, grain = team_for(8 * load, threads), 1 + size // 64
            for i in prange(size, schedule="dynamic", chunksize=grain, num_threads=team):
                if i + 2 < size:
                    prefetch(forest.graph.indices + forest.graph.indptr[batch[i + 2].vertex])
                _choose(
                    forest,
                    &batch[i],
                    tally_weights + threadid() * n_vertices,
                    tally_touched + threadid() * (n_vertices + 1),
                )
            size = _apply(forest, batch, size)
        if forest.out_of_memory:
            raise MemoryError
        progress.advance(visited / <double>n_vertices)


cdef inline int32_t _find(int32_t* leaders, int32_t vertex) noexcept nogil:
    # Threads may shorten the same path at once; whatever they write is an ancestor.
    cdef int32_t root = leaders[leaders[vertex]]
    if leaders[root] != root:
        while leaders[root] != root:
            leaders[root] = leaders[leaders[root]]
            root = leaders[root]
        leaders[vertex] = root
    return root


cdef inline void _add(Tally* tally, int32_t community, float weight) noexcept nogil:
    cdef float before = tally.weights[community]
    tally.touched[tally.count] = community
    tally.count += before == 0
    tally.weights[community] = before + weight


cdef inline void _pool(Forest* forest, int32_t member, Tally* tally) noexcept nogil:
    cdef Node* node = &forest.nodes[member]
    cdef int64_t i
    if node.links == NULL:
        for i in range(forest.graph.indptr[member], forest.graph.indptr[member + 1]):
            _add(tally, _find(forest.leaders, forest.graph.indices[i]), 1)
        return
    for i in range(node.n_links):
        _add(tally, _find(forest.leaders, node.links[i].community), node.links[i].weight)
    free(node.links)
    node.links = NULL


cdef void _choose(Forest* forest, Choice* choice, float* weights, int32_t* touched) noexcept nogil:
    cdef int32_t vertex = choice.vertex
    cdef Node* node = &forest.nodes[vertex]
    cdef Tally tally = Tally(weights, touched, 0)
    cdef int32_t child = node.newest_child
    _pool(forest, vertex, &tally)
    while child != node.newest_pooled:
        _pool(forest, child, &tally)
        child = forest.nodes[child].older_sibling
    node.newest_pooled = node.newest_child

    # A lone vertex's row is as cheap to read again as a copy of it would be.
    cdef Link* links = NULL
    if node.newest_child != NONE:
        links = <Link*>malloc((tally.count + 1) * sizeof(Link))
        if links == NULL:
            forest.out_of_memory = True
    cdef float weight, gain, best_gain = 0
    cdef float degree = forest.strengths[vertex] * arcs_of(&forest.graph)
    cdef int32_t i, community, best = NONE, n_links = 0
    cdef float best_weight = 0
    for i in range(tally.count):
        community = touched[i]
        weight = weights[community]
        weights[community] = 0
        if community == vertex:
            continue
        if links:
            links[n_links] = Link(community, weight)
        n_links += 1
        gain = weight - degree * forest.strengths[community]
        if gain > best_gain:
            best_gain, best, best_weight = gain, community, weight
    node.links, node.n_links, node.load = links, n_links, n_links
    choice.target, choice.weight = best, best_weight


cdef int _apply(Forest* forest, Choice* batch, int size) noexcept nogil:
    """Carry out the choices that still hold, move the others to the front, and count them."""
    cdef int i, n_stale = 0
    cdef int32_t vertex, target
    cdef Node* node
    for i in range(size):
        if i + 8 < size and batch[i + 8].target != NONE:
            prefetch(&forest.nodes[batch[i + 8].target])
        vertex, target = batch[i].vertex, batch[i].target
        node = &forest.nodes[vertex]
        if node.newest_child == node.newest_pooled:
            if target == NONE:
                forest.roots[forest.n_roots] = vertex
                forest.n_roots += 1
                continue
            target = _find(forest.leaders, target)
            # The first choice of a batch is never stale, so every batch makes progress.
            if i == 0 or batch[i].weight > (
                forest.strengths[vertex] * arcs_of(&forest.graph) * forest.strengths[target]
            ):
                forest.leaders[vertex] = target
                forest.strengths[target] += forest.strengths[vertex]
                node.older_sibling = forest.nodes[target].newest_child
                forest.nodes[target].newest_child = vertex
                forest.nodes[target].load += node.load
                continue
        batch[n_stale].vertex = vertex
        n_stale += 1
    return n_stale


cdef void _number_trees(Forest* forest, int32_t* new_to_old) noexcept nogil:
    """Post-order, newest child first; trees in the order found, then vertices left alone."""
    cdef int32_t* stack = forest.leaders  # the union-find is no longer needed
    cdef int32_t i, vertex, height, end = forest.graph.n_vertices
    for i in range(forest.n_roots - 1, -1, -1):
        if forest.nodes[forest.roots[i]].newest_child == NONE:
            end -= 1
            new_to_old[end] = forest.roots[i]
    # Written backwards, a post-order is a pre-order with the children reversed.
    for i in range(forest.n_roots - 1, -1, -1):
        stack[0] = forest.roots[i]
        height = forest.nodes[stack[0]].newest_child != NONE
        while height:
            height -= 1
            end -= 1
            new_to_old[end] = stack[height]
            vertex = forest.nodes[stack[height]].newest_child
            while vertex != NONE:
                stack[height] = vertex
                height += 1
                vertex = forest.nodes[vertex].older_sibling
