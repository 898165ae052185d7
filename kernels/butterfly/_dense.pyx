"""Count the wedges between two hubs by intersecting bitsets, where that beats listing them."""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t, uint64_t

from kernels import progress

from kernels.native.arrays cimport Csr, csr_of, int32s, int64s, uint64s
from kernels.native.machine cimport set_bit

cdef extern from * nogil:
    """
    #include <stdint.h>
    #define GB_COMMON_BITS(name, attributes) \\
        attributes static int64_t name(const uint64_t* one, const uint64_t* other, int64_t count) { \\
            int64_t total = 0; \\
            for (int64_t i = 0; i < count; i++) total += __builtin_popcountll(one[i] & other[i]); \\
            return total; \\
        }
    GB_COMMON_BITS(gb_common_portable, )
    #if defined(__x86_64__)
    GB_COMMON_BITS(gb_common_popcnt, __attribute__((target("popcnt"))))
    GB_COMMON_BITS(gb_common_avx512, __attribute__((target("popcnt,avx512f,avx512vl,avx512vpopcntdq"))))
    #define gb_words_per_wedge() \\
        (__builtin_cpu_supports("avx512vpopcntdq") ? 6.0 : __builtin_cpu_supports("popcnt") ? 2.0 : 0.4)
    #define gb_common_bits(one, other, count) \\
        (__builtin_cpu_supports("avx512vpopcntdq") ? gb_common_avx512 \\
         : __builtin_cpu_supports("popcnt") ? gb_common_popcnt : gb_common_portable)(one, other, count)
    #else
    #define gb_words_per_wedge() 2.0
    #define gb_common_bits gb_common_portable
    #endif
    """
    int64_t common_bits "gb_common_bits"(const uint64_t* one, const uint64_t* other, int64_t count)
    double gb_words_per_wedge()

cdef enum:
    TILE = 16  # starts that share each end's bits while those are in cache
    TILES_BETWEEN_REPORTS = 128

WORDS_PER_WEDGE = gb_words_per_wedge()


def count_among(graph, hubs, slots, int64_t n_words, int threads):
    """The butterflies that start at each of `hubs`: the first vertices of one side, ascending.

    `slots` gives, for every vertex, how many of the other side come before it.
    """
    cdef Csr csr = csr_of(graph)
    cdef int64_t hub, i, tile, first, end, count = len(hubs), n_tiles = (count + TILE - 1) // TILE
    bitsets, found = np.zeros(count * n_words, np.uint64), np.zeros(count, np.int64)
    cdef const int32_t* vertex = int32s(hubs)
    cdef const int32_t* slot = int32s(slots)
    cdef uint64_t* bits = uint64s(bitsets)
    cdef int64_t* total = int64s(found)
    for hub in prange(count, schedule="dynamic", chunksize=8, num_threads=threads, nogil=True):
        for i in range(csr.indptr[vertex[hub]], csr.indptr[vertex[hub] + 1]):
            set_bit(bits + hub * n_words, slot[csr.indices[i]])
    for first in range(0, n_tiles, TILES_BETWEEN_REPORTS):
        end = min(first + TILES_BETWEEN_REPORTS, n_tiles)
        for tile in prange(first, end, schedule="dynamic", num_threads=threads, nogil=True):
            _count_tile(bits, n_words, vertex, slot, (n_tiles - 1 - tile) * TILE, count, total)
        progress.advance(first / <double>n_tiles)
    return found


cdef void _count_tile(
    const uint64_t* bits, int64_t n_words, const int32_t* hubs, const int32_t* slot, int64_t first, int64_t count,
    int64_t* found,
) noexcept nogil:
    cdef int64_t start, end, word, shared, last = min(first + TILE, count)
    cdef const uint64_t* of_end
    cdef uint64_t partial
    for end in range(last - 1):
        # Only middles after the end count.
        word = slot[hubs[end]] >> 6
        of_end = bits + end * n_words + word
        partial = of_end[0] >> (slot[hubs[end]] & 63) << (slot[hubs[end]] & 63)
        for start in range(max(first, end + 1), last):
            shared = common_bits(&partial, bits + start * n_words + word, 1)
            shared += common_bits(of_end + 1, bits + start * n_words + word + 1, n_words - word - 1)
            found[start] += shared * (shared - 1) // 2
