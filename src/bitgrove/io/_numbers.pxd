# Decimal numbers, rounded correctly and whatever the locale.

from libc.math cimport INFINITY, NAN
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod

from bitgrove.core._types cimport i64, imin, likely, u8, u64

cdef extern from "<float.h>":
    const int LDBL_MANT_DIG

cdef enum:
    # No two doubles have a midpoint with more significant digits than this.
    DECIDING_DIGITS = 770

# Stands for digits * 10^exponent, and a little more if it is inexact.
cdef struct Decimal:
    u64 digits  # the first 19
    i64 exponent
    bint negative, inexact
    const u8* start  # the text of all the digits, with the decimal mark
    const u8* stop


cdef inline bint is_digit(u8 byte) noexcept nogil:
    return <u8>(byte - c'0') < 10


cdef inline const u8* add_digits(const u8* p, const u8* end, Decimal* number, i64 scale) noexcept nogil:
    cdef u64 digits = number.digits
    cdef i64 exponent = number.exponent
    while p < end and is_digit(p[0]):
        if likely(digits < 1000000000000000000ULL):
            digits = digits * 10 + (p[0] - c'0')
            exponent += scale
        else:
            exponent += scale + 1
            number.inexact |= p[0] != c'0'
        p += 1
    number.digits, number.exponent = digits, exponent
    return p


cdef inline const u8* scan_decimal(const u8* p, const u8* end, u8 mark, Decimal* number) noexcept nogil:
    """Returns the end of the number at `p`, or NULL. `mark` may stand for the decimal point."""
    cdef bint marked = False, shrinks
    cdef i64 power = 0
    number.digits, number.exponent, number.inexact = 0, 0, False
    number.negative = p < end and p[0] == c'-'
    if p < end and (p[0] == c'-' or p[0] == c'+'):
        p += 1
    number.start = p
    p = add_digits(p, end, number, 0)
    if p < end and (p[0] == c'.' or p[0] == mark):
        marked = True
        p = add_digits(p + 1, end, number, -1)
    number.stop = p
    if p - number.start == marked:
        return NULL
    if p < end and p[0] | 32 == c'e':
        p += 1
        shrinks = p < end and p[0] == c'-'
        if p < end and (p[0] == c'-' or p[0] == c'+'):
            p += 1
        if p == end or not is_digit(p[0]):
            return NULL
        while p < end and is_digit(p[0]):
            power = imin(power * 10 + (p[0] - c'0'), 1 << 30)
            p += 1
        number.exponent += -power if shrinks else power
    return p


cdef inline double power_of_ten(i64 exponent) noexcept nogil:
    """Exact, for exponents from 0 to 22."""
    cdef double power = 1, square = 10
    while exponent:
        power *= square if exponent & 1 else 1.0
        square *= square
        exponent >>= 1
    return power


cdef inline double by_library(const Decimal* number) noexcept nogil:
    # Without a decimal point, strtod does not depend on the locale.
    cdef char text[DECIDING_DIGITS + 32]
    cdef const u8* p = number.start
    cdef i64 size = 0
    while p < number.stop:
        if is_digit(p[0]) and (size or p[0] != c'0'):
            if size < DECIDING_DIGITS:
                text[size] = p[0]
                size += 1
            elif p[0] != c'0':
                text[size - 1] = c'1'
        p += 1
    snprintf(text + size, 32, "e%lld", <long long>(number.exponent - (size - imin(size, 19))))
    return strtod(text, NULL)


cdef inline double magnitude(const Decimal* number) noexcept nogil:
    cdef i64 size = -number.exponent if number.exponent < 0 else number.exponent
    cdef long double wide, beyond
    cdef double power, rounded
    if number.digits == 0:
        return 0
    if size > 22 or number.inexact:
        return by_library(number)
    power = power_of_ten(size)
    if likely(number.digits >> 53 == 0):  # Both operands are exact, so there is one rounding.
        return <i64>number.digits / power if number.exponent < 0 else <i64>number.digits * power
    if LDBL_MANT_DIG == 64:
        wide = number.digits
        wide = wide / power if number.exponent < 0 else wide * power
        rounded = <double>wide
        # Rounding twice misleads only if the first lands halfway between two doubles.
        beyond = wide + (wide - rounded)
        if wide == rounded or <double>beyond != beyond:
            return rounded
    return by_library(number)


cdef inline const u8* scan_word(const u8* p, const u8* end, const char* word) noexcept nogil:
    while word[0]:
        if p == end or p[0] | 32 != word[0]:
            return NULL
        p += 1
        word += 1
    return p


cdef inline const u8* scan_real(const u8* p, const u8* end, u8 mark, double* value) noexcept nogil:
    """As `scan_decimal`, to the nearest double. It also knows inf and nan."""
    cdef Decimal number
    cdef const u8* after = scan_decimal(p, end, mark, &number)
    if likely(after != NULL):
        value[0] = magnitude(&number)
    else:
        value[0], after = INFINITY, scan_word(number.start, end, "infinity")
        if after == NULL:
            after = scan_word(number.start, end, "inf")
        if after == NULL:
            value[0], after = NAN, scan_word(number.start, end, "nan")
    if number.negative:
        value[0] = -value[0]
    return after
