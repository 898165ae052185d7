from libc.stdint cimport int32_t, uint64_t

from kernels.multilevel.level cimport Level


cdef int32_t pair_up(
    const Level* level, double max_size, bint two_hop, uint64_t seed, int32_t* cluster, int threads
) except -1 nogil
