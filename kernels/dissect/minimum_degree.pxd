from libc.stdint cimport int32_t

from kernels.multilevel.level cimport Level


cdef int order_greedily(Level* graph, int32_t n_inner, bint by_fill, int32_t* order, bint report) except -1 nogil
