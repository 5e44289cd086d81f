# Numbers of any type as unsigned keys of the same width and order, as `arrays.order_keys` makes them; and the exact
# place, among the keys of one type, of a number of another.

from libc.math cimport INFINITY, NAN, ceil, floor, ldexp
from libc.string cimport memcpy

from bitgrove.core._types cimport ALL_BITS, i64, i128, u8, u16, u32, u64

# A NumPy type of numbers.
cdef struct Type:
    char kind
    i64 itemsize

# What the 64 bits of a probe, which is a bound or a label that is asked about, hold.
cdef enum Form:
    SIGNED, UNSIGNED, FLOAT


cdef inline u64 top_bit(Type type) noexcept nogil:
    return <u64>1 << 8 * type.itemsize - 1


cdef inline u64 last_key(Type type) noexcept nogil:
    return ALL_BITS >> 64 - 8 * type.itemsize


cdef inline u64 key_of_zero(Type type) noexcept nogil:
    return top_bit(type) if type.kind == c"i" or type.kind == c"f" else 0


cdef inline u64 item_at(const void* items, i64 itemsize, i64 i) noexcept nogil:
    if itemsize == 8:
        return (<const u64*>items)[i]
    if itemsize == 4:
        return (<const u32*>items)[i]
    return (<const u8*>items)[i] if itemsize == 1 else (<const u16*>items)[i]


cdef inline u64 bits_of_key(Type type, u64 key) noexcept nogil:
    """Those of its number, in the low `itemsize` bytes. An integer is widened to all 64."""
    if type.kind == c"f":
        return key ^ (top_bit(type) | (ALL_BITS if key < top_bit(type) else 0))
    return key - key_of_zero(type)


cdef inline double float_of_key(Type type, u64 key) noexcept nogil:
    cdef u64 bits = bits_of_key(type, key), exponent = bits >> 10 & 31, fraction = bits & 1023
    cdef double wide
    cdef float narrow
    if type.itemsize == 2:
        wide = ldexp(fraction + 1024, exponent - 25) if exponent else ldexp(fraction, -24)
        wide = wide if exponent < 31 else NAN if fraction else INFINITY
        return -wide if bits & 0x8000 else wide
    memcpy(&wide, &bits, 8)
    memcpy(&narrow, &bits, 4)
    return wide if type.itemsize == 8 else narrow


cdef inline u64 key_near(Type type, double number) noexcept nogil:
    """The key of a float of this type with no other between it and the number, which is not NaN."""
    cdef float narrow = <float>number
    cdef u64 bits = 0, step = 0x4000
    if type.itemsize == 2:
        # The largest magnitude that is at most the number's, bit by bit.
        while step:
            if bits + step <= 0x7C00 and float_of_key(type, 0x8000 + bits + step) <= abs(number):
                bits += step
            step >>= 1
        bits |= 0x8000 * (number < 0)
    elif type.itemsize == 4:
        memcpy(&bits, &narrow, 4)
    else:
        memcpy(&bits, &number, 8)
    # Both zeros have the key of the positive one.
    return ~bits & last_key(type) if bits > top_bit(type) else bits | top_bit(type)


cdef inline i128 first_key_from(Type type, Form form, u64 probe, bint is_after) noexcept nogil:
    """The least key whose number is at least the probe, or `is_after` it. It may lie outside the type's keys."""
    cdef i128 whole = <i128>probe if form == UNSIGNED else <i128><i64>probe
    cdef double number, near
    cdef u64 key
    memcpy(&number, &probe, 8)
    if type.kind != c"f":
        if form != FLOAT:
            return whole + is_after + key_of_zero(type)
        near = floor(number) if is_after else ceil(number)
        whole = <i64>near if abs(near) < 2.0**62 else <i128>max(-2.0**65, min(near, 2.0**65))
        return whole + is_after + key_of_zero(type)
    if form != FLOAT:
        number = <double>probe if form == UNSIGNED else <double><i64>probe
        if abs(number) >= 2.0**53 and <i128>number != whole:
            is_after = <i128>number < whole
    key = key_near(type, number)
    near = float_of_key(type, key)
    return <i128>key + (is_after if near == number else near < number)
