from libc.stdint cimport uint8_t, uint64_t

from kernels.multilevel.level cimport Level

cdef enum:
    MAX_CONSTRAINTS = 32


cdef struct Balance:
    double shares[2][MAX_CONSTRAINTS]  # the load that each side should get
    double limits[2][MAX_CONSTRAINTS]


cdef struct Score:
    double overload  # summed over the limits, each as a share of its constraint's total
    double cut


cdef inline bint is_better(Score one, Score other) noexcept nogil:
    if abs(one.overload - other.overload) > 1e-12:
        return one.overload < other.overload
    return one.cut < other.cut


cdef int grow_bisection(
    const Level* level, const Balance* balance, int trials, uint64_t seed, uint8_t* side, Score* score
) except -1 nogil
cdef int refine_bisection(
    const Level* level, const Balance* balance, double slack, int passes, uint8_t* side, Score* score
) except -1 nogil
