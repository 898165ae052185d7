# Compiler intrinsics (GCC and Clang), and how work is dealt out to threads.

from libc.stdint cimport int32_t, int64_t, uint64_t
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

cdef extern from * nogil:
    """
    #define gb_claim(slot, expected, value) __sync_bool_compare_and_swap(slot, expected, value)
    #define gb_fetch_add(slot, amount) __atomic_fetch_add(slot, amount, __ATOMIC_RELAXED)
    #define gb_fetch_or(slot, bits) __atomic_fetch_or(slot, bits, __ATOMIC_RELAXED)
    /* Without the asm, GCC deletes calls to a function that does nothing but prefetch. */
    #define gb_prefetch(address) do { __builtin_prefetch(address); __asm__ volatile(""); } while (0)
    """
    bint claim "gb_claim"(int32_t* slot, int32_t expected, int32_t value)
    int64_t fetch_add "gb_fetch_add"(int64_t* slot, int64_t amount)
    uint64_t fetch_or "gb_fetch_or"(uint64_t* slot, uint64_t bits)
    void prefetch "gb_prefetch"(const void* address)
    int lowest_bit "__builtin_ctzll"(uint64_t word)
    int leading_zeros "__builtin_clzll"(uint64_t word)
    int count_bits "__builtin_popcountll"(uint64_t word)

cdef enum:
    CACHED_VERTICES = 1 << 17  # a few bytes for each still fit in L2, so prefetching is no gain


cdef inline int team_for(int64_t work, int threads) noexcept nogil:
    # Waking a thread costs about as much as visiting a few thousand edges.
    return <int>max(1, min(threads, work // 8192))


cdef inline int64_t count_blocks(int64_t total, int64_t block_size) noexcept nogil:
    return (total + block_size - 1) // block_size


cdef inline int64_t share_start(int64_t total, int64_t share, int64_t n_shares) noexcept nogil:
    return total * share // n_shares


cdef inline bint has_bit(const uint64_t* bitmap, int32_t index) noexcept nogil:
    return (bitmap[index >> 6] >> (index & 63)) & 1


cdef inline void set_bit(uint64_t* bitmap, int32_t index) noexcept nogil:
    bitmap[index >> 6] |= (<uint64_t>1) << (index & 63)


cdef inline double now() noexcept nogil:
    cdef timespec moment
    clock_gettime(CLOCK_MONOTONIC, &moment)
    return moment.tv_sec + 1e-9 * moment.tv_nsec
