"""Finds the decimal scale of floats, and reads a column of them."""

from libc.math cimport copysign, fabs

from bitgrove.batch._query cimport kernel
from bitgrove.bits._packed cimport Packed, packed_at, prefetch_packed
from bitgrove.core._core cimport Core, Group, Kernel, as_double, as_i64
from bitgrove.core._types cimport I64_MAX, I64_MIN, i64, imax, imin, load64, low_bits, poll, store64, u64, unlikely

cdef enum:
    SCALES = 23  # 10^22 is the last power of ten that a float holds

# Below this, rounding `value * divisor` cannot miss the integer that was written.
cdef double LARGEST = 2.0**50


cdef void decimals_many(const Decimals* shared, const i64* indexes, double* out, i64 count) noexcept nogil:
    cdef Decimals column = shared[0]
    cdef i64 q
    cdef u64 code
    for q in range(count):
        prefetch_packed(&column.codes, indexes[q])
    for q in range(count):
        code = packed_at(&column.codes, indexes[q])
        if unlikely(code > column.top):
            store64(out + q, load64(column.exceptions + (code - column.top - 1)))
        elif column.divisor:
            out[q] = <i64>(code + <u64>column.base) / column.divisor
        else:
            store64(out + q, (code + <u64>column.base) << column.shift)


cdef void access_group(const Decimals* column, Group* g) noexcept nogil:
    decimals_many(column, g.arg[0], <double*>g.out[0], g.count)


access = kernel(<Kernel>access_group, "i:id -> float")


cdef inline i64 at_scale(const double* value, double divisor) noexcept nogil:
    """The integer that gives the very same float when divided, or I64_MIN."""
    cdef double product = value[0] * divisor
    cdef i64 integer = <i64>(product + copysign(0.5, product)) if fabs(product) < LARGEST else 0
    cdef double back = integer / divisor
    return integer if load64(&back) == load64(value) else I64_MIN


def count_exact(values_array):
    """For each number of decimal places, how many of the values it holds exactly."""
    cdef const double* values = as_double(values_array)
    cdef i64 counts[SCALES]
    cdef double divisor = 1
    cdef i64 size = len(values_array), places, i
    for places in range(SCALES):
        counts[places] = 0
        if places == 0 or counts[places - 1] < size:
            for i in range(size):
                counts[places] += at_scale(values + i, divisor) != I64_MIN
        divisor *= 10
    return [counts[places] for places in range(SCALES)]


def scale(values_array, double divisor, i64 shift, i64 low, i64 high, integers_array):
    """Writes each value's integer, or I64_MIN unless it has one from `low` to `high`.

    Returns the least and the greatest integer, and how many values have none.
    """
    cdef const double* values = as_double(values_array)
    cdef i64* integers = as_i64(integers_array)
    cdef i64 size = len(values_array), least = I64_MAX, greatest = I64_MIN, misfits = 0, integer, i
    with nogil:
        for i in range(size):
            poll(i)
            if divisor:
                integer = at_scale(values + i, divisor)
            else:
                integer = I64_MIN if low_bits(load64(values + i), shift) else <i64>load64(values + i) >> shift
            if unlikely(integer == I64_MIN or integer < low or integer > high):
                integers[i], misfits = I64_MIN, misfits + 1
            else:
                integers[i], least, greatest = integer, imin(least, integer), imax(greatest, integer)
    return least, greatest, misfits


def bind(Core core, words, i64 size, i64 width, exceptions, double divisor, i64 base, i64 shift, u64 top):
    (<Decimals*>core.open(sizeof(Decimals), size))[0] = Decimals(
        Packed(<const u64*>core.array(words), size, width, 0), <const double*>core.array(exceptions), divisor, base,
        shift, top,
    )
