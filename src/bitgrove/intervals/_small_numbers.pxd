from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64

cdef enum:
    WINDOW = 56  # the bits that one load gives at any position

# Numbers that are not negative: packed, or as the gaps of a sorted sequence. The other is NULL.
cdef struct Numbers:
    const Packed* packed
    const Sorted* sums


cdef inline i64 unfold_sign(i64 stored) noexcept nogil:
    return (stored >> 1) ^ -(stored & 1)


cdef void numbers_many(const Numbers* numbers, const i64* indexes, i64* out, i64 count) noexcept nogil
cdef void consecutive_numbers(const Numbers* numbers, i64 first, i64* out, i64 count) noexcept nogil
