# Value i keeps its low bits packed, and sets bit `i + its high bits` of a unary sequence.

from bitgrove.bits._directory cimport Directory
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64

cdef struct Sorted:
    const Directory* ones
    const Directory* zeros
    const Packed* lows
    i64 size, last  # the last value, or NONE


cdef void sorted_many(const Sorted* values, const i64* indexes, i64* out, i64 count) noexcept nogil
# The value at each index, and the one after it, which must exist.
cdef void sorted_pairs_many(const Sorted* values, const i64* indexes, i64* out, i64* nexts, i64 count) noexcept nogil
# How many values are less than each bound, which may be any integer.
cdef void below_many(const Sorted* values, const i64* bounds, i64* out, i64 count) noexcept nogil


cdef inline i64 sorted_at(const Sorted* values, i64 i) noexcept nogil:
    sorted_many(values, &i, &i, 1)
    return i
