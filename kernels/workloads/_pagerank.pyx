"""Pull-based PageRank in single precision, as the GAP benchmark defines it.

Updates are Jacobi's, not Gauss-Seidel's: every ordering and thread count then does the same
arithmetic for the same number of iterations, so a speedup comes from locality alone.
"""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport fabsf
from libc.stdint cimport int32_t, int64_t

from kernels import progress

from kernels.native.arrays cimport Csr, arcs_of, csr_of, float32s, float64s
from kernels.native.machine cimport count_blocks, team_for

cdef enum:
    BLOCK = 1024


cdef struct Iteration:
    Csr incoming
    const int64_t* out_indptr
    float base, damping
    float* scores
    float* shares  # what each vertex gives to each of its out-neighbours
    float* next_shares


def pagerank(graph, incoming, float damping, double tolerance, int max_iterations, int threads):
    """Return the scores and the number of iterations done."""
    cdef Csr outgoing = csr_of(graph)
    cdef int64_t vertex, n_vertices = outgoing.n_vertices
    cdef int64_t block, n_blocks = count_blocks(n_vertices, BLOCK)
    scores = np.empty(n_vertices, np.float32)
    shares = np.empty(2 * n_vertices, np.float32)
    changes = np.zeros(n_blocks)
    cdef double* block_change = float64s(changes)
    cdef float uniform = 1.0 / n_vertices
    cdef Iteration state = Iteration(
        csr_of(incoming), outgoing.indptr, (1 - damping) * uniform, damping,
        float32s(scores), float32s(shares), float32s(shares) + n_vertices,
    )
    cdef double change
    cdef int done = 0
    threads = team_for(arcs_of(&outgoing), threads)
    for vertex in prange(n_vertices, num_threads=threads, nogil=True):
        state.scores[vertex] = uniform
        state.shares[vertex] = uniform / _fan_out(&state, vertex)
    while done < max_iterations:
        for block in prange(n_blocks, schedule="dynamic", num_threads=threads, nogil=True):
            block_change[block] = _update_block(&state, block)
        state.shares, state.next_shares = state.next_shares, state.shares
        done += 1
        change = 0
        for block in range(n_blocks):
            change += block_change[block]
        if change < tolerance:
            break
        progress.advance(done / <double>max_iterations)
    return scores, done


cdef inline float _fan_out(const Iteration* state, int64_t vertex) noexcept nogil:
    return max(1, state.out_indptr[vertex + 1] - state.out_indptr[vertex])


cdef double _update_block(const Iteration* state, int64_t block) noexcept nogil:
    cdef const int64_t* indptr = state.incoming.indptr
    cdef const int32_t* indices = state.incoming.indices
    cdef int64_t vertex
    cdef float score, change = 0
    for vertex in range(block * BLOCK, min((block + 1) * BLOCK, state.incoming.n_vertices)):
        score = state.base + state.damping * _gather(
            state.shares, indices + indptr[vertex], indptr[vertex + 1] - indptr[vertex]
        )
        change += fabsf(score - state.scores[vertex])
        state.scores[vertex] = score
        state.next_shares[vertex] = score / _fan_out(state, vertex)
    return change


cdef inline float _gather(const float* shares, const int32_t* row, int64_t count) noexcept nogil:
    cdef float total = 0
    cdef double long_total = 0
    cdef int64_t i = 0
    while i + 8 <= count:
        long_total += (
            (shares[row[i]] + shares[row[i + 1]]) + (shares[row[i + 2]] + shares[row[i + 3]])
        ) + (
            (shares[row[i + 4]] + shares[row[i + 5]]) + (shares[row[i + 6]] + shares[row[i + 7]])
        )
        i += 8
    while i < count:
        total += shares[row[i]]
        i += 1
    return total + <float>long_total
