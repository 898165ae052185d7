from libc.stdint cimport uint8_t, uint64_t

from kernels.multilevel.level cimport Level

cdef enum:
    SEPARATOR = 2  # the sides are 0 and 1


cdef struct Effort:
    double largest_share  # of the whole, for either side
    int passes
    int attempts
    int branch_below  # vertices; the attempts share the larger levels


cdef int find_separator(
    const Level* level, const Effort* effort, uint64_t seed, uint8_t* side, int threads
) except -1 nogil
