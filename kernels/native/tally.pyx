"""Memory for each thread's tally. Pages that no row is large enough to reach are never touched."""

import mmap

import numpy as np

from kernels.native.arrays cimport int32s, int64s


cdef class TallySpace:
    def __init__(self, int64_t n_keys, int threads):
        cdef int bits = min(32, max(9, int(n_keys).bit_length() + 1))
        slots = _lazy_zeros(<int64_t>threads << bits, np.int64)
        used = _lazy_zeros(threads * (n_keys + 16), np.int32)
        self.arrays = slots, used
        self.tallies = Tallies(<Slot*>int64s(slots), <uint32_t*>int32s(used), n_keys, bits)


cdef _lazy_zeros(int64_t count, dtype):
    size = count * np.dtype(dtype).itemsize
    if size < 1 << 18:
        return np.zeros(count, dtype)
    try:  # NumPy would ask for huge pages, and clear far more than is used
        return np.frombuffer(mmap.mmap(-1, size, mmap.MAP_PRIVATE), dtype)
    except OSError:
        raise MemoryError from None
