# SplitMix64 (Steele, Lea and Flood, 2014). A stream is addressed by seed and number, so work can
# be split over any number of threads and still draw the same values.

from libc.stdint cimport uint32_t, uint64_t


cdef inline uint64_t mix(uint64_t value) noexcept nogil:
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBULL
    return value ^ (value >> 31)


cdef inline uint64_t open_stream(uint64_t seed, uint64_t number) noexcept nogil:
    return mix(mix(seed + 0x9E3779B97F4A7C15ULL) + number)


cdef inline uint64_t draw(uint64_t* stream) noexcept nogil:
    stream[0] += 0x9E3779B97F4A7C15ULL
    return mix(stream[0])


cdef inline uint32_t draw_below(uint64_t* stream, uint32_t bound) noexcept nogil:
    # The high word of a 64 x 32 bit product, so that the bias stays below 2^-32.
    cdef uint64_t bits = draw(stream)
    return <uint32_t>(((bits >> 32) * bound + (((bits & 0xFFFFFFFFULL) * bound) >> 32)) >> 32)


cdef inline double draw_unit(uint64_t* stream) noexcept nogil:
    return (draw(stream) >> 11) / 9007199254740992.0
