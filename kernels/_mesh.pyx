"""Find the pairs of sets that overlap, in one pass."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from kernels import progress

from kernels.native.arrays cimport int32s, int64s


def overlapping_pairs(indptr, items, holder_indptr, holders, int32_t n_common):
    """Each pair of sets, once, that shares `n_common` items, or all but one of either's.

    `holders` lists, for each item, the sets that hold it, in ascending order.
    """
    cdef const int64_t* start = int64s(indptr)
    cdef const int32_t* item = int32s(items)
    cdef const int64_t* holder_start = int64s(holder_indptr)
    cdef const int32_t* holder = int32s(holders)
    cdef int32_t one, other, n_touched, n_sets = len(indptr) - 1
    overlaps, touched = np.zeros(n_sets, np.int32), np.empty(n_sets + 1, np.int32)
    pairs = np.empty(2 * <int64_t>n_sets, np.int32)
    cdef int32_t* overlap = int32s(overlaps)
    cdef int32_t* met = int32s(touched)
    cdef int32_t* pair = int32s(pairs)
    cdef int64_t i, j, enough, count = 0, capacity = len(pairs)
    for one in range(n_sets):
        n_touched = 0
        for i in range(start[one], start[one + 1]):
            for j in range(holder_start[item[i]], holder_start[item[i] + 1]):
                if holder[j] >= one:
                    break
                met[n_touched] = holder[j]
                n_touched += overlap[holder[j]] == 0
                overlap[holder[j]] += 1
        if count + 2 * <int64_t>n_touched > capacity:
            capacity = 2 * capacity + 2 * <int64_t>n_touched
            pairs.resize(capacity, refcheck=False)
            pair = int32s(pairs)
        for i in range(n_touched):
            other = met[i]
            enough = min(n_common, start[one + 1] - start[one] - 1, start[other + 1] - start[other] - 1)
            pair[count], pair[count + 1] = one, other
            count += 2 * (overlap[other] >= enough)
            overlap[other] = 0
        if one % 65536 == 0:
            progress.advance(one / <double>n_sets)
    return pairs[:count:2], pairs[1:count:2]
