"""The steps of iterative solvers: a product with the adjacency matrix, and sums of vectors.

They also return the dot products that a solver needs next, which saves it a pass over memory. Those
are summed in fixed blocks of vertices, and the blocks' sums exactly, so threads do not change them.
"""

import math

import numpy as np

from cython.parallel cimport prange
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t

from kernels.native.arrays cimport Csr, arcs_of, csr_of, float64s
from kernels.native.machine cimport CACHED_VERTICES, count_blocks, prefetch, team_for

cdef enum:
    BLOCK = 1024
    LOOKAHEAD = 128


def multiply(graph, vector, double factor, diagonal, result, int threads, bint weighted=False):
    """Set `result` to (factor A + diagonal) `vector`, and return its dot product with `vector`.

    `diagonal` is an array, or None for zeros. The entries of A are 1, unless `weighted`.
    """
    cdef Csr csr = csr_of(graph)
    cdef int64_t block
    cdef int64_t n_blocks = count_blocks(csr.n_vertices, BLOCK)
    sums = np.empty(n_blocks)
    cdef const double* x = float64s(vector)
    cdef const double* own = float64s(diagonal)
    cdef double* y = float64s(result)
    cdef double* dot = float64s(sums)
    threads = team_for(arcs_of(&csr), threads)
    for block in prange(n_blocks, schedule="dynamic", num_threads=threads, nogil=True):
        if weighted and csr.weights:
            dot[block] = _multiply_weighted_block(&csr, x, factor, own, y, block * BLOCK)
        else:
            dot[block] = _multiply_block(&csr, x, factor, own, y, block * BLOCK)
    return math.fsum(sums.tolist())


cdef double _multiply_block(
    const Csr* graph, const double* x, double factor, const double* own, double* y, int64_t first
) noexcept nogil:
    cdef int64_t vertex
    cdef int64_t end = min(first + BLOCK, graph.n_vertices)
    cdef bint is_large = graph.n_vertices > 16 * CACHED_VERTICES  # below, prefetching long rows slows them
    cdef int i
    cdef int ahead = LOOKAHEAD if graph.indptr[end] + LOOKAHEAD < arcs_of(graph) else 0
    cdef const int32_t* at = graph.indices + graph.indptr[first]
    cdef const int32_t* stop
    cdef double total
    cdef double dot = 0
    for vertex in range(first, end):
        total = 0
        stop = graph.indices + graph.indptr[vertex + 1]
        while stop - at >= 8:
            if is_large:
                for i in range(8):
                    prefetch(x + at[ahead + i])
            total += ((x[at[0]] + x[at[1]]) + (x[at[2]] + x[at[3]])) + ((x[at[4]] + x[at[5]]) + (x[at[6]] + x[at[7]]))
            at += 8
        while at < stop:
            prefetch(x + at[ahead])
            total += x[at[0]]
            at += 1
        y[vertex] = factor * total + (own[vertex] * x[vertex] if own else 0)
        dot += y[vertex] * x[vertex]
    return dot


cdef double _multiply_weighted_block(
    const Csr* graph, const double* x, double factor, const double* own, double* y, int64_t first
) noexcept nogil:
    cdef int64_t vertex
    cdef int64_t end = min(first + BLOCK, graph.n_vertices)
    cdef const int32_t* at = graph.indices + graph.indptr[first]
    cdef const double* by = graph.weights + graph.indptr[first]
    cdef const int32_t* stop
    cdef double total
    cdef double dot = 0
    for vertex in range(first, end):
        total = 0
        stop = graph.indices + graph.indptr[vertex + 1]
        while stop - at >= 4:
            total += (by[0] * x[at[0]] + by[1] * x[at[1]]) + (by[2] * x[at[2]] + by[3] * x[at[3]])
            at += 4
            by += 4
        while at < stop:
            total += by[0] * x[at[0]]
            at += 1
            by += 1
        y[vertex] = factor * total + (own[vertex] * x[vertex] if own else 0)
        dot += y[vertex] * x[vertex]
    return dot


def combine(target, double keep, other, double factor, int threads):
    """Set `target` to keep `target` + factor `other`, and return its sum of squares."""
    cdef int64_t block, i
    cdef int64_t count = len(target)
    cdef int64_t n_blocks = count_blocks(count, BLOCK)
    sums = np.empty(n_blocks)
    cdef double* y = float64s(target)
    cdef const double* x = float64s(other)
    cdef double* total = float64s(sums)
    cdef double squares
    threads = team_for(count, threads)
    for block in prange(n_blocks, num_threads=threads, nogil=True):
        squares = 0
        for i in range(block * BLOCK, min((block + 1) * BLOCK, count)):
            y[i] = keep * y[i] + factor * x[i]
            squares = squares + y[i] * y[i]
        total[block] = squares
    return math.fsum(sums.tolist())


def descend(residual, double step, product, diagonal, int threads):
    """Take step `product` from `residual`. Return its sums of magnitudes, and of squares over `diagonal`."""
    cdef int64_t block, i
    cdef int64_t count = len(residual)
    cdef int64_t n_blocks = count_blocks(count, BLOCK)
    sums = np.empty((2, n_blocks))
    cdef double* r = float64s(residual)
    cdef const double* change = float64s(product)
    cdef const double* own = float64s(diagonal)
    cdef double* total = float64s(sums.ravel())
    cdef double magnitudes, squares
    threads = team_for(count, threads)
    for block in prange(n_blocks, num_threads=threads, nogil=True):
        magnitudes = 0
        squares = 0
        for i in range(block * BLOCK, min((block + 1) * BLOCK, count)):
            r[i] -= step * change[i]
            magnitudes = magnitudes + fabs(r[i])
            squares = squares + r[i] * (r[i] / own[i])
        total[block] = magnitudes
        total[n_blocks + block] = squares
    return math.fsum(sums[0].tolist()), math.fsum(sums[1].tolist())


def redirect(solution, double step, direction, double keep, residual, diagonal, int threads):
    """Add step `direction` to `solution`, and then set it to keep `direction` + `residual` / `diagonal`."""
    cdef int64_t i
    cdef int64_t count = len(solution)
    cdef double* x = float64s(solution)
    cdef double* p = float64s(direction)
    cdef const double* r = float64s(residual)
    cdef const double* own = float64s(diagonal)
    threads = team_for(count, threads)
    for i in prange(count, schedule="static", num_threads=threads, nogil=True):
        x[i] += step * p[i]
        p[i] = keep * p[i] + r[i] / own[i]
