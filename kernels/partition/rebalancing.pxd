from libc.stdint cimport int64_t

from kernels.partition.kway cimport KWay, Move


cdef struct Journal:
    Move* moves  # each with the part that the vertex left
    int64_t count, capacity


cdef int record_move(KWay* state, Journal* journal, int vertex, int part) except -1 nogil
cdef int rebalance(KWay* state, Journal* journal, bint thorough) except -1 nogil
