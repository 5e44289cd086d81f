# Exact running totals. Every number is cut into signed digits at fixed binary positions, narrow enough
# that their totals fit 64 bits. A plane holds the totals of one position, so differences never cancel.
# A digit that few numbers have is rare: its plane has a row only where some rare total changes.
#
# Floats that were written with a few decimal digits may go to a plane of integers instead, whose sum is
# divided by a power of ten. Each differs from its decimal by at most 2^-53 of itself, and none is negative,
# so the sum is as close. The binary planes then hold only the exceptions.
#
# To sum: zero `planes` accumulators for each query, call `add_rows`, and read the result.

from bitgrove.bits._bitvector cimport Bits
from bitgrove.core._types cimport i64, i128

cdef enum:
    MAX_PLANES = 128
    ACCUMULATORS = 1024  # a fair number to keep on the stack; they serve `ACCUMULATORS // planes` queries
    COMPUTED = -1  # the kind of a plane that is not stored: its `rows` is a struct that begins with a `Rows`

ctypedef void (*Rows)(const void* owner, const i64* rows, i64* out, i64 count) noexcept nogil

cdef struct Plane:
    const void* rows
    i64 kind, exponent
    i64 slope  # the total at a row is what is stored there, plus `slope * row`

# The binary planes rise by exponent. With infinities or NaN, three more count +inf, -inf and NaN.
# With a divisor, the plane of decimals is the last. Integers may have one more, which counts the missing ones.
cdef struct Totals:
    i64 planes, finite_planes
    bint is_float, has_specials
    bint cancels  # whether there are negative exceptions beside decimals
    double divisor
    const Bits* steps  # the rows after which a rare total changes
    Plane plane[MAX_PLANES]


# Adds `weights[i]` times the totals at `rows[i]` to the accumulators of query `owners[i]`. There are at
# most GROUP terms. NULL weights mean `weight` for all, and NULL owners mean i.
cdef void add_rows(
    const Totals* totals, const i64* rows, const i64* weights, i64 weight, const i64* owners, i64 terms,
    i64* accumulators
) noexcept nogil
# Of one query's accumulators: the exact sum of integers; and any sum, at most one ulp from the rounded truth.
cdef i128 integer_sum(const Totals* totals, const i64* accumulators) noexcept nogil
cdef double float_sum(const Totals* totals, const i64* accumulators) noexcept nogil
# Whether negative exceptions cancel so much of the decimals that `float_sum` may be further off than that.
cdef bint is_doubtful(const Totals* totals, const i64* accumulators) noexcept nogil
