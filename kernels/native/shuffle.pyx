"""Seeded permutations that, unlike NumPy's, are promised to stay the same between versions."""

import numpy as np

from libc.stdint cimport int32_t, uint64_t

from kernels.native.arrays cimport int32s
from kernels.native.rng cimport draw_below, open_stream


def shuffled_range(int32_t count, uint64_t seed, uint64_t stream_number=0):
    """The numbers below `count` in uniformly random order (inside-out Fisher-Yates)."""
    numbers = np.zeros(count, np.int32)
    cdef int32_t* number = int32s(numbers)
    cdef uint64_t stream = open_stream(seed, ~stream_number)
    cdef int32_t i, other
    with nogil:
        for i in range(count):
            other = draw_below(&stream, i + 1)
            number[i] = number[other]
            number[other] = i
    return numbers
