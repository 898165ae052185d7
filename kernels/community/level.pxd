from libc.stdint cimport int32_t, int64_t

from kernels.native.arrays cimport float32s, float64s, int32s, int64s


cdef struct Level:
    int32_t n_vertices
    const int64_t* indptr
    const int32_t* indices
    const float* weights  # NULL for unit weights
    const double* strengths  # weighted degrees, counting what has been merged inside a vertex


cdef inline Level level_of(level) except *:
    return Level(
        len(level.strengths),
        int64s(level.indptr),
        int32s(level.indices),
        float32s(level.weights),
        float64s(level.strengths),
    )
