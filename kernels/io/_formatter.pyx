"""Integers to text, for the writers."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint64_t

from kernels.native.arrays cimport int64s, uint8s

cdef enum:
    WIDEST_FIELD = 21  # a sign, 19 digits and a separator


def format_rows(values, lengths, separator):
    """One line per entry of `lengths`, holding that many of `values`."""
    if lengths.sum() != len(values) or (lengths < 0).any():
        raise ValueError("the lengths must add up to the number of values")
    text = np.empty(WIDEST_FIELD * len(values) + len(lengths), np.uint8)
    cdef const int64_t* value = int64s(values)
    cdef const int64_t* length = int64s(lengths)
    cdef uint8_t* out = uint8s(text)
    cdef uint8_t between = ord(separator)
    cdef int64_t row, _field, size = 0, n_rows = len(lengths)
    with nogil:
        for row in range(n_rows):
            for _field in range(length[row]):
                size += _write_integer(value[0], out + size)
                out[size] = between
                size += 1
                value += 1
            size += length[row] == 0
            out[size - 1] = c"\n"
    return text[:size].tobytes()


cdef inline int _write_integer(int64_t value, uint8_t* out) noexcept nogil:
    cdef uint64_t rest = -<uint64_t>value if value < 0 else <uint64_t>value
    cdef uint64_t power = 10
    cdef int place, width = 1 + (value < 0)
    while power <= rest:
        power *= 10
        width += 1
    for place in range(width - 1, -1, -1):
        out[place] = c"0" + rest % 10
        rest //= 10
    if value < 0:
        out[0] = c"-"
    return width
