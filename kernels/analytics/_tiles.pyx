"""The product with an adjacency matrix whose vector outgrows the cache, tile by tile.

The columns are cut into segments whose part of the vector fits in the last cache, as in CSR
segmenting (Zhang, Kiriansky, Mendis, Amarasinghe and Zaharia, 2017). One segment is finished for all
rows before the next begins, so scattered reads hit the cache and all else is a stream. A tile is a
block of rows in one segment. Each of its arcs is one word: the row in the block, then the column in
the segment. The sizes are fixed, so neither the host nor the threads change the rounding.
"""

import math

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memset

from kernels.native.arrays cimport Csr, arcs_of, csr_of, float64s, int32s, int64s
from kernels.native.machine cimport count_blocks, prefetch, team_for

cdef enum:
    COLUMN_BITS = 20  # 8 MiB of the vector; smaller segments mean more passes over the result
    ROW_BITS = 32 - COLUMN_BITS
    COLUMN_MASK = (1 << COLUMN_BITS) - 1
    BLOCK = 1 << ROW_BITS
    STREAMS = 4  # parts of a tile that take turns, so that additions to one row need not wait for each other
    LOOKAHEAD = 16  # arcs of a stream

SEGMENT = 1 << COLUMN_BITS


cdef struct Tiling:
    int64_t n_vertices, n_blocks, n_segments
    uint32_t* arcs  # a block's lie where the graph has them, sorted by segment
    int64_t* starts  # by block and then by segment, and the end of the last


cdef class Tiles:
    """A second copy of a graph's arcs, without their weights."""

    cdef object arrays
    cdef Tiling tiling
    cdef int threads

    def __init__(self, graph, int threads):
        cdef Csr csr = csr_of(graph)
        cdef int64_t block
        cdef int64_t n_blocks = count_blocks(csr.n_vertices, BLOCK)
        cdef int64_t n_segments = count_blocks(csr.n_vertices, SEGMENT)
        arcs = np.zeros(arcs_of(&csr) + LOOKAHEAD, np.int32)
        starts = np.zeros(n_blocks * n_segments + 1, np.int64)
        self.arrays = arcs, starts
        self.tiling = Tiling(csr.n_vertices, n_blocks, n_segments, <uint32_t*>int32s(arcs), int64s(starts))
        self.threads = team_for(arcs_of(&csr), threads)
        for block in prange(n_blocks, schedule="dynamic", num_threads=self.threads, nogil=True):
            _cut_block(&self.tiling, &csr, block)

    def multiply(self, vector, double factor, diagonal, result):
        """As `_linear.multiply`, with entries of 1."""
        cdef const Tiling* tiling = &self.tiling
        sums = np.empty(tiling.n_blocks)
        cdef const double* x = float64s(vector)
        cdef const double* own = float64s(diagonal)
        cdef double* y = float64s(result)
        cdef double* dot = float64s(sums)
        cdef int64_t segment, block
        for segment in range(tiling.n_segments):
            for block in prange(tiling.n_blocks, schedule="dynamic", chunksize=4, num_threads=self.threads, nogil=True):
                _add_tile(tiling, block, segment, x, y)
                if segment + 1 == tiling.n_segments:
                    dot[block] = _finish_block(tiling, block, x, factor, own, y)
        return math.fsum(sums.tolist())


cdef inline int64_t _end_of(const Tiling* tiling, int64_t block) noexcept nogil:
    return min((block + 1) * BLOCK, tiling.n_vertices)


cdef void _cut_block(const Tiling* tiling, const Csr* graph, int64_t block) noexcept nogil:
    """A tile's cursor is where its end will stand, so the blocks write nothing of each other's."""
    cdef int64_t* cursors = tiling.starts + block * tiling.n_segments + 1
    cdef int64_t first = block * BLOCK
    cdef int64_t start = graph.indptr[first]
    cdef int64_t row, arc, segment, count
    cdef int32_t column
    for arc in range(start, graph.indptr[_end_of(tiling, block)]):
        cursors[graph.indices[arc] >> COLUMN_BITS] += 1
    for segment in range(tiling.n_segments):
        count = cursors[segment]
        cursors[segment] = start
        start += count
    for row in range(first, _end_of(tiling, block)):
        for arc in range(graph.indptr[row], graph.indptr[row + 1]):
            column = graph.indices[arc]
            tiling.arcs[cursors[column >> COLUMN_BITS]] = (row - first) << COLUMN_BITS | column & COLUMN_MASK
            cursors[column >> COLUMN_BITS] += 1


cdef void _add_tile(const Tiling* tiling, int64_t block, int64_t segment, const double* x, double* y) noexcept nogil:
    cdef const int64_t* bounds = tiling.starts + block * tiling.n_segments + segment
    cdef const uint32_t* arcs = tiling.arcs + bounds[0]
    cdef int64_t count = bounds[1] - bounds[0]
    cdef int64_t stride = count // STREAMS
    cdef const double* values = x + (segment << COLUMN_BITS)
    cdef double* sums = y + block * BLOCK
    cdef int64_t i, stream, at
    if segment == 0:
        memset(sums, 0, (_end_of(tiling, block) - block * BLOCK) * sizeof(double))
    for i in range(stride):
        for stream in range(STREAMS):
            at = stream * stride + i
            prefetch(values + (arcs[at + LOOKAHEAD] & COLUMN_MASK))
            sums[arcs[at] >> COLUMN_BITS] += values[arcs[at] & COLUMN_MASK]
    for at in range(STREAMS * stride, count):
        sums[arcs[at] >> COLUMN_BITS] += values[arcs[at] & COLUMN_MASK]


cdef double _finish_block(
    const Tiling* tiling, int64_t block, const double* x, double factor, const double* own, double* y
) noexcept nogil:
    cdef int64_t vertex
    cdef double dot = 0
    for vertex in range(block * BLOCK, _end_of(tiling, block)):
        y[vertex] = factor * y[vertex] + (own[vertex] * x[vertex] if own else 0)
        dot += y[vertex] * x[vertex]
    return dot
