# Floats as short codes. A code up to `top` stands for the integer `base + code`: the float is that divided by a
# power of ten, or without one, that shifted left and read as a float's bits. Larger codes number the exceptions.

from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64, u64

cdef struct Decimals:
    Packed codes
    const double* exceptions
    double divisor
    i64 base, shift
    u64 top


# `out` may be `indexes`.
cdef void decimals_many(const Decimals* column, const i64* indexes, double* out, i64 count) noexcept nogil
