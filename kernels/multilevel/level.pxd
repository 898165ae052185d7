from libc.stdint cimport int32_t, int64_t

from kernels.native.arrays cimport float32s, float64s, int32s, int64s


cdef struct Level:
    int32_t n_vertices
    int64_t* indptr
    int32_t* indices
    float* weights  # NULL for unit weights
    double* loads  # n_loads rows of n_vertices each
    int n_loads


cdef inline Level level_of(level) except *:
    return Level(
        level.n_vertices,
        int64s(level.indptr),
        int32s(level.indices),
        float32s(level.weights),
        float64s(level.loads.reshape(-1)),
        len(level.loads),
    )


cdef inline float weight_at(const Level* level, int64_t arc) noexcept nogil:
    return level.weights[arc] if level.weights else 1


cdef inline int count_constraints(const Level* level) noexcept nogil:
    return max(1, level.n_loads - 1)


cdef inline double load_of(const Level* level, int32_t vertex, int constraint) noexcept nogil:
    return level.loads[(constraint + (level.n_loads > 1)) * <int64_t>level.n_vertices + vertex]
