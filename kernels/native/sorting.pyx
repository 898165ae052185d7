"""Stable sorts without data-dependent branches, which are what comparison sorts lose time on."""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport INT32_MAX, uint8_t
from libc.string cimport memcpy, memset

from kernels.native.arrays cimport float64s, int32s, int64s
from kernels.native.machine cimport share_start, team_for

cdef enum:
    LANES = 8
    LONGEST_RANKED_ROW = 64


cdef void sort_row(Row row, int64_t count, Row spare) noexcept nogil:
    """Sort non-negative ids, carrying their weights along. `spare` holds `count` entries."""
    cdef int64_t i = 1
    while i < count and row.ids[i - 1] <= row.ids[i]:
        i += 1
    if i >= count:
        return
    if count <= LONGEST_RANKED_ROW:
        _rank_sort(row, <int>count, spare.weights)
    else:
        _radix_sort(row, count, spare)


cdef void _rank_sort(Row row, int count, double* spare_weights) noexcept nogil:
    # Quadratic, but a vector instruction compares several ids at once.
    cdef int32_t ids[LONGEST_RANKED_ROW + LANES]
    cdef int32_t ranks[LANES]
    cdef uint8_t equals_placed[LONGEST_RANKED_ROW]
    cdef int i, lane, place, first = 0
    for i in range(count):
        ids[i] = row.ids[i]
    for lane in range(LANES):
        ids[count + lane] = INT32_MAX
    memset(equals_placed, 0, LONGEST_RANKED_ROW)
    if row.weights:
        memcpy(spare_weights, row.weights, count * sizeof(double))
    while first < count:
        _count_smaller(ids, count, ids + first, ranks)
        for lane in range(min(LANES, count - first)):
            place = ranks[lane] + equals_placed[ranks[lane]]
            equals_placed[ranks[lane]] += 1
            row.ids[place] = ids[first + lane]
            if row.weights:
                row.weights[place] = spare_weights[first + lane]
        first += LANES


cdef inline void _count_smaller(
    const int32_t* ids, int count, const int32_t* probes, int32_t* ranks
) noexcept nogil:
    cdef int i, lane
    for lane in range(LANES):
        ranks[lane] = 0
    for i in range(count):
        for lane in range(LANES):
            ranks[lane] += ids[i] < probes[lane]


cdef void _radix_sort(Row row, int64_t count, Row spare) noexcept nogil:
    cdef int64_t starts[256]
    cdef Row source = row, target = spare
    cdef int64_t i, place, total
    cdef int32_t differing = 0
    cdef int digit, shift
    for i in range(count):
        differing |= row.ids[i] ^ row.ids[0]
    for shift in range(0, 32, 8):
        if (differing >> shift) & 255 == 0:
            continue
        memset(starts, 0, sizeof(starts))
        for i in range(count):
            starts[(source.ids[i] >> shift) & 255] += 1
        total = 0
        for digit in range(256):
            starts[digit], total = total, total + starts[digit]
        for i in range(count):
            digit = (source.ids[i] >> shift) & 255
            place = starts[digit]
            starts[digit] = place + 1
            target.ids[place] = source.ids[i]
            if row.weights:
                target.weights[place] = source.weights[i]
        source, target = target, source
    if source.ids != row.ids:
        memcpy(row.ids, source.ids, count * sizeof(int32_t))
        if row.weights:
            memcpy(row.weights, source.weights, count * sizeof(double))


def order_by_key(keys, int threads):
    """Stable argsort of small non-negative int32 keys, by counting."""
    cdef int64_t count = len(keys), n_keys = int(keys.max(initial=0)) + 1
    cdef int share, n_shares = min(team_for(count, threads), max(1, count // n_keys))
    order = np.empty(count, np.int32)
    cursors = np.zeros(n_shares * n_keys, np.int64)
    cdef const int32_t* key_of = int32s(keys)
    cdef int32_t* ordered = int32s(order)
    cdef int64_t* cursor = int64s(cursors)
    cdef int64_t i, slot
    with nogil:
        for share in prange(n_shares, num_threads=n_shares):
            for i in range(
                share_start(count, share, n_shares), share_start(count, share + 1, n_shares)
            ):
                cursor[share * n_keys + key_of[i]] += 1
        counts_to_cursors(cursor, n_shares, n_keys, NULL)
        for share in prange(n_shares, num_threads=n_shares):
            for i in range(
                share_start(count, share, n_shares), share_start(count, share + 1, n_shares)
            ):
                slot = share * n_keys + key_of[i]
                ordered[cursor[slot]] = <int32_t>i
                cursor[slot] += 1
    return order


cdef void counts_to_cursors(
    int64_t* counts, int n_shares, int64_t n_keys, int64_t* key_starts
) noexcept nogil:
    """Replace each share's count of a key by where it writes; `key_starts` may be NULL."""
    cdef int64_t key, slot, total = 0
    cdef int share
    for key in range(n_keys):
        if key_starts:
            key_starts[key] = total
        for share in range(n_shares):
            slot = share * n_keys + key
            counts[slot], total = total, total + counts[slot]
    if key_starts:
        key_starts[n_keys] = total


def sum_by_key(keys, values, int64_t n_keys):
    """NumPy's bincount for int32 keys below `n_keys`, without its 64-bit copy of them."""
    sums = np.zeros(n_keys)
    cdef const int32_t* key = int32s(keys)
    cdef const double* value = float64s(values)
    cdef double* total = float64s(sums)
    cdef int64_t i, count = len(keys)
    with nogil:
        for i in range(count):
            total[key[i]] += value[i]
    return sums
