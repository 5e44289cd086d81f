# The value next to a known place in an Elias-Fano sequence. It mostly lies within a word, and so needs no select.

from bitgrove.bits._directory cimport select_one
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed, packed_at, read_bits
from bitgrove.core._types cimport bit_length, i64, imin, trailing_zeros, u64, unlikely

cdef enum:
    SCANNED = 56


cdef inline i64 one_from(const Sorted* values, i64 position, i64 i) noexcept nogil:
    """Where one number i is, which is the first from `position` on."""
    cdef u64 ahead = read_bits(values.ones.words, position, SCANNED)
    return select_one(values.ones, i) if unlikely(ahead == 0) else position + trailing_zeros(ahead)


cdef inline i64 one_before(const Sorted* values, i64 position, i64 i) noexcept nogil:
    """Where one number i is, which is the last before `position`."""
    cdef i64 seen = imin(position, SCANNED)
    cdef u64 behind = read_bits(values.ones.words, position - seen, seen)
    return select_one(values.ones, i) if unlikely(behind == 0) else position - seen + bit_length(behind) - 1


cdef inline i64 value_beside(const Sorted* values, const Packed* lows, bint before, i64 position, i64 i) noexcept nogil:
    """What is stored of value i, whose one is the last before `position`, or else the first from there on."""
    position = one_before(values, position, i) if before else one_from(values, position, i)
    return (position - i) << lows.width | packed_at(lows, i)
