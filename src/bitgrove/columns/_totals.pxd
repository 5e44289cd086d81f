# Exact running totals. Every number is cut into signed digits at fixed binary positions, narrow enough
# that their totals fit 64 bits. A plane holds the totals of one position, so differences never cancel.
#
# To sum: zero `planes` accumulators for each query, call `add_rows`, and read the result.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64, i128

cdef enum:
    MAX_PLANES = 128
    ACCUMULATORS = 1024  # a fair number to keep on the stack; they serve `ACCUMULATORS // planes` queries

cdef struct Plane:
    const Packed* packed  # one of these two is NULL
    const Sorted* ascending
    i64 exponent
    i64 slope  # the total at a row is what is stored there, plus `slope * row`

# The planes rise by exponent. With infinities or NaN, three more count +inf, -inf and NaN.
cdef struct Totals:
    i64 planes, finite_planes
    bint is_float
    Plane plane[MAX_PLANES]


# Adds `weights[i]` times the totals at `rows[i]` to the accumulators of query `owners[i]`. There are at
# most GROUP terms. NULL weights mean `weight` for all, and NULL owners mean i.
cdef void add_rows(
    const Totals* totals, const i64* rows, const i64* weights, i64 weight, const i64* owners, i64 terms,
    i64* accumulators
) noexcept nogil
# Of one query's accumulators: the exact sum of integers; and any sum, less than one ulp from the truth.
cdef i128 integer_sum(const Totals* totals, const i64* accumulators) noexcept nogil
cdef double float_sum(const Totals* totals, const i64* accumulators) noexcept nogil
