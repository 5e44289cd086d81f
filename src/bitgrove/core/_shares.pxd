# A share of a whole, such as 0.57 of 100. The double lies just under 0.57, and its product with 100 under 57. So a
# count is taken to be the share when its own quotient rounds to the same double: that is the decimal, or the fraction
# such as 1/3, that the caller wrote.

from bitgrove.core._types cimport i64


cdef inline i64 most_within(double share, i64 whole) noexcept nogil:
    """The greatest count that is at most this share, from 0 to 1, of the whole."""
    cdef i64 nearest = <i64>(share * whole + 0.5)
    return nearest - (<double>nearest / <double>whole > share)


cdef inline i64 least_reaching(double share, i64 whole) noexcept nogil:
    """The least count that is at least this share."""
    cdef i64 nearest = <i64>(share * whole + 0.5)
    return nearest + (<double>nearest / <double>whole < share)
