from bitgrove.bits._bitvector cimport Bits
from bitgrove.bits._directory cimport Directory
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.bits._permutation cimport Perm
from bitgrove.core._types cimport i64, u64

# Integer i is `first + step * offset i`. At most one of the three holds the offsets; with none, offset i is i.
cdef struct Ascending:
    const Packed* packed
    const Sorted* sparse
    const Directory* dense
    i64 size, first
    u64 step, last_offset

# Each integer is in one of two packed arrays, at its rank in `is_wide`. If there are tables, those hold indexes into
# them. `wide` is then a permutation, and its inverse leads from an integer back to its first place.
cdef struct Integers:
    const Bits* is_wide  # NULL if all are
    const Packed* narrow
    const Packed* wide
    bint rises  # item i of `wide` is its base plus i, and takes no bits
    const Ascending* frequent
    const Ascending* rare
    # Once prepared: the first place of each frequent integer, and `wide` with shortcuts unless it only rises.
    const Packed* firsts
    const Perm* inverse


# Each takes at most GROUP queries, and may write its answers over its arguments.
cdef void ascending_many(const Ascending* table, const i64* indexes, i64* out, i64 count) noexcept nogil
# How many integers are less than each bound.
cdef void ascending_below(const Ascending* table, const i64* bounds, i64* out, i64 count) noexcept nogil
# The first index of each integer, or NONE.
cdef void ascending_indexes(const Ascending* table, const i64* integers, i64* out, i64 count) noexcept nogil
cdef void integers_many(const Integers* column, const i64* places, i64* out, i64 count) noexcept nogil
# The first place of each integer, or NONE, in a column that has tables.
cdef void first_places(const Integers* column, const i64* integers, i64* out, i64 count) noexcept nogil
