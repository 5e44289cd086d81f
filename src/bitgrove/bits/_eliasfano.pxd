# The code of Elias and of Fano for ascending integers, in about 2 + lg(mean gap) bits each.
#
# Value i keeps its low bits packed in `lows`. The rest of it is its *bucket*, and it sets bit `i + bucket` of a unary
# sequence, in which each zero ends a bucket. So a select among the `ones` reads a value, and a select among the
# `zeros` finds the few values that a search must compare.
#
# A few huge gaps would widen the low bits of all. They are closed to 1 first, which cuts the sequence into
# pieces: what is stored of a value is what remains after its piece's offset.

from bitgrove.bits._directory cimport Directory
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64

cdef struct Sorted:
    const Directory* ones
    const Directory* zeros
    const Packed* lows
    i64 size, last  # the last value, or NONE
    i64 pieces  # 0 if no gap was closed
    const i64* first_indexes
    const i64* first_values
    const i64* offsets


cdef void sorted_many(const Sorted* values, const i64* indexes, i64* out, i64 count) noexcept nogil
# The value at each index, and the one after it, which must exist.
cdef void sorted_pairs_many(const Sorted* values, const i64* indexes, i64* out, i64* nexts, i64 count) noexcept nogil
# How many values are less than each bound, which may be any integer.
cdef void below_many(const Sorted* values, const i64* bounds, i64* out, i64 count) noexcept nogil


cdef inline i64 sorted_at(const Sorted* values, i64 i) noexcept nogil:
    sorted_many(values, &i, &i, 1)
    return i
