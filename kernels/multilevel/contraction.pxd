from libc.stdint cimport int32_t

from kernels.multilevel.level cimport Level
from kernels.native.arena cimport Arena


cdef int contract_in(
    Arena* arena, const Level* fine, const int32_t* cluster, int32_t count, Level* coarse, int threads
) except -1 nogil
