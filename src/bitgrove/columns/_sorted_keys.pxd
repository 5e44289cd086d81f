# The sorted keys of distinct numbers, in little more than lg(mean gap) bits each.

from bitgrove.columns._integers cimport Ascending
from bitgrove.columns._order_keys cimport Type
from bitgrove.core._types cimport i64, u64

# With a divisor, the floats that are an integer over it are held as those integers, and the others are exceptions.
# Without one, an integer is a key with its top bit flipped.
cdef struct SortedKeys:
    Type type
    const Ascending* integers
    double divisor
    const void* exceptions  # their keys
    const i64* exception_codes
    i64 exception_count

# Each takes at most GROUP queries, and may write its answers over its arguments.
cdef void sorted_keys_at(const SortedKeys* table, const i64* codes, u64* keys, i64 count) noexcept nogil
# How many keys are less than each of these.
cdef void sorted_keys_below(const SortedKeys* table, const u64* keys, i64* below, i64 count) noexcept nogil
