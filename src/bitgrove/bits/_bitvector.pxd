# A cache line holds a 16-bit count and 496 bits, so a rank costs one miss. The count is the rank at
# the line's middle, so a query reads only half of the line. A select guesses its line from two samples.
#
# A *position* counts the bits alone, and a *place* also the counts before it.

from bitgrove.bits._words cimport MASKS
from bitgrove.core._types cimport ALL_BITS, get_bit, i64, masked_popcount, prefetch, u16, u32, u64, u128

cdef enum:
    LINE_BITS = 496
    COUNT_BITS = 16
    SECTION_SHIFT = 7  # the counts of 2^7 lines fit 16 bits

# The position, shifted right by `scale`, of every 2^shift-th zero or one, and of the end.
cdef struct Samples:
    const u32* positions
    i64 shift, scale

cdef struct Bits:
    const u64* lines
    const i64* sections  # the rank where each section starts
    i64 length, ones
    Samples samples[2]  # by bit; there only once select0 or select1 has been prepared


cdef inline i64 place_of(u64 position) noexcept nogil:
    """Where a bit lies among all the bits of the lines, counts included."""
    # One multiplication divides exactly below 2^55.
    return position + COUNT_BITS * (<u64>(<u128>position * (ALL_BITS // LINE_BITS + 1) >> 64) + 1)


cdef inline i64 rank_at_middle(const Bits* bits, i64 line) noexcept nogil:
    return bits.sections[line >> SECTION_SHIFT] + <u16>bits.lines[8 * line]


cdef inline i64 rank_at_place(const Bits* bits, i64 place) noexcept nogil:
    cdef i64 between = masked_popcount(bits.lines + 4 * (place >> 8), MASKS + 4 * (place & 511))
    cdef i64 left = ((place >> 8) & 1) - 1
    return rank_at_middle(bits, place >> 9) + (between ^ left) - left


cdef inline void prefetch_bit(const Bits* bits, i64 position) noexcept nogil:
    prefetch(bits.lines + (place_of(position) >> 6))


cdef inline i64 bit_at(const Bits* bits, i64 position) noexcept nogil:
    return get_bit(bits.lines, place_of(position))


cdef inline i64 rank1_at(const Bits* bits, i64 stop) noexcept nogil:
    return rank_at_place(bits, place_of(stop))


# Every `_many` function takes at most GROUP queries, and may write its answers over its arguments.
cdef void bits_many(const Bits* bits, const i64* positions, i64* out, i64 count) noexcept nogil
cdef void rank1_many(const Bits* bits, const i64* stops, i64* out, i64 count) noexcept nogil
# The position of each k-th `bit`, or NONE past the last.
cdef void select_bit_many(const Bits* bits, i64 bit, const i64* ks, i64* out, i64 count) noexcept nogil
