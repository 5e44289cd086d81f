"""Cuts numbers into digits, and puts totals of digits together again."""

from libc.math cimport INFINITY, NAN, fabs, fma, isfinite, ldexp

from bitgrove.bits._bitvector cimport Bits, rank1_many
from bitgrove.bits._eliasfano cimport Sorted, sorted_many
from bitgrove.bits._packed cimport Packed, packed_many, write_bits
from bitgrove.columns._frames cimport Frames, frames_many
from bitgrove.core._core cimport Core, as_i64, as_u64
from bitgrove.core._types cimport (
    GROUP, bit_length, i64, i128, imax, imin, likely, load64, low_bits, poll, store64, trailing_zeros, u64, u128
)

cdef enum:
    PACKED, ASCENDING, IN_FRAMES, PACKED_BY_STEP

RARE = PACKED_BY_STEP

cdef enum:
    NOT_FINITE = 2047
    LOWEST_EXPONENT = -1074

# A number is `sign * magnitude * 2^(position + LOWEST_EXPONENT)`.
cdef struct Number:
    u64 magnitude
    i64 position, sign


cdef void add_rows(
    const Totals* totals, const i64* rows, const i64* weights, i64 weight, const i64* owners, i64 terms,
    i64* accumulators
) noexcept nogil:
    cdef i64 stored[GROUP]
    cdef i64 steps[GROUP]
    cdef const Plane* plane
    cdef i64 p, i
    if totals.steps != NULL:
        rank1_many(totals.steps, rows, steps, terms)
    for p in range(totals.planes):
        plane = &totals.plane[p]
        if plane.kind == ASCENDING:
            sorted_many(<const Sorted*>plane.rows, rows, stored, terms)
        elif plane.kind == IN_FRAMES:
            frames_many(<const Frames*>plane.rows, rows, stored, terms)
        elif plane.kind == COMPUTED:
            (<const Rows*>plane.rows)[0](plane.rows, rows, stored, terms)
        else:
            packed_many(<const Packed*>plane.rows, rows if plane.kind == PACKED else steps, stored, terms)
        for i in range(terms):
            # Partial sums may wrap around; the finished ones fit.
            (<u64*>accumulators)[(i if owners == NULL else owners[i]) * totals.planes + p] += (
                <u64>(weight if weights == NULL else weights[i]) * <u64>(stored[i] + plane.slope * rows[i])
            )


cdef inline i128 shifted(i128 value, i64 shift) noexcept nogil:
    return <i128>(<u128>value << shift)


cdef i128 integer_sum(const Totals* totals, const i64* accumulators) noexcept nogil:
    cdef i128 total = 0
    cdef i64 p
    for p in range(totals.finite_planes):
        total += shifted(accumulators[p], totals.plane[p].exponent)
    return total


cdef inline i64 magnitude_bits(i128 value) noexcept nogil:
    cdef u128 magnitude = -value if value < 0 else value
    return 64 + bit_length(magnitude >> 64) if magnitude >> 64 else bit_length(<u64>magnitude)


cdef inline double scaled(i128 total, i64 exponent) noexcept nogil:
    """`total * 2^exponent`. The library's conversion of 128 bits and its `ldexp` are slow."""
    cdef i64 dropped = imax(magnitude_bits(total) - 62, 0)
    cdef i128 kept = total >> dropped
    # An odd last bit stands for all that was dropped, so the conversion rounds as it would the whole.
    cdef double rounded = <double>(<i64>kept | (shifted(kept, dropped) != total)), power
    exponent += dropped
    if exponent < -1022 or exponent > 1023:
        return ldexp(rounded, exponent)
    store64(&power, <u64>(exponent + 1023) << 52)
    return rounded * power


cdef i128 lower_planes(const Totals* totals, const i64* accumulators, i64 stop, i64 exponent) noexcept nogil:
    """The sum of the planes before `stop` in units of `2^exponent`, rounded to an odd number if it is not whole."""
    cdef i128 total = 0
    cdef bint is_inexact = False
    cdef i64 p, gap
    for p in range(stop):
        total += accumulators[p]
        gap = imin((exponent if p + 1 == stop else totals.plane[p + 1].exponent) - totals.plane[p].exponent, 100)
        is_inexact |= shifted(total >> gap, gap) != total
        total >>= gap
    return total | is_inexact


cdef inline i128 leading_bits(const Totals* totals, const i64* accumulators, i64* exponent) noexcept nogil:
    """The sum of the binary planes, in units of `2^exponent`. An odd last bit stands for any bits that do not fit."""
    cdef i128 total = 0
    cdef i64 p, gap
    exponent[0] = 0
    for p in range(totals.finite_planes - 1, -1, -1):
        if total != 0:
            gap = exponent[0] - totals.plane[p].exponent
            if magnitude_bits(total) + gap > 124:
                gap = imin(126 - magnitude_bits(total), gap)
                exponent[0] -= gap
                return shifted(total, gap) + lower_planes(totals, accumulators, p + 1, exponent[0])
            total = shifted(total, gap)
        total += accumulators[p]
        exponent[0] = totals.plane[p].exponent
    return total


cdef double binary_sum(const Totals* totals, const i64* accumulators) noexcept nogil:
    """Correctly rounded, so it does not depend on where the numbers were cut."""
    cdef const i64* special = accumulators + totals.finite_planes
    if totals.has_specials and (special[0] or special[1] or special[2]):
        return NAN if special[2] or (special[0] and special[1]) else INFINITY if special[0] else -INFINITY
    cdef i64 exponent
    cdef i128 total = leading_bits(totals, accumulators, &exponent)
    return scaled(total, exponent)


cdef double rounded_off(const Totals* totals, const i64* accumulators) noexcept nogil:
    """What `binary_sum` lacks of the sum of the finite numbers."""
    cdef i64 exponent
    cdef i128 total = leading_bits(totals, accumulators, &exponent)
    cdef i64 dropped = imax(magnitude_bits(total) - 62, 0)
    cdef i128 kept = total >> dropped
    cdef double rounded = <double>(<i64>kept | (shifted(kept, dropped) != total))
    return scaled(total - shifted(<i64>rounded, dropped), exponent)


cdef double float_sum(const Totals* totals, const i64* accumulators) noexcept nogil:
    if totals.divisor == 0:
        return binary_sum(totals, accumulators)
    cdef i64 decimals = accumulators[totals.planes - 1], others = 0, p
    cdef double rounded = decimals, quotient = rounded / totals.divisor
    for p in range(totals.planes - 1):
        others |= accumulators[p]
    if likely(others == 0 and fabs(rounded) < 2.0**53):
        return quotient
    # What each step rounds off is added back at the end.
    cdef double exceptions = binary_sum(totals, accumulators), both = quotient + exceptions
    cdef double absorbed = both - quotient
    cdef double lost = (quotient - (both - absorbed)) + (exceptions - absorbed) + rounded_off(totals, accumulators)
    lost += (fma(-quotient, totals.divisor, rounded) + <i64>(<u64>decimals - <u64><i64>rounded)) / totals.divisor
    return both + lost if isfinite(both) else both


cdef bint is_doubtful(const Totals* totals, const i64* accumulators) noexcept nogil:
    # The error is at most 2^-53 of the magnitudes' sum: under one ulp, if that has the exponent of the sum itself.
    cdef i64 others = 0, p
    for p in range(totals.finite_planes):
        others |= accumulators[p]
    if not totals.cancels or others == 0 or accumulators[totals.planes - 1] == 0:
        return False
    cdef double decimals = accumulators[totals.planes - 1] / totals.divisor
    cdef double exceptions = binary_sum(totals, accumulators)
    cdef double least = fabs(decimals + exceptions) * (1 - 2.0**-40), most = (decimals - exceptions) * (1 + 2.0**-40)
    return -INFINITY < exceptions < 0 and load64(&least) >> 52 != load64(&most) >> 52


cdef inline Number split(u64 bits, char kind) noexcept nogil:
    cdef i64 biased = bits >> 52 & 2047, sign = 1 - 2 * <i64>(bits >> 63)
    if kind == b"u":
        return Number(bits, -LOWEST_EXPONENT, 1)
    if kind == b"i":
        return Number(bits * <u64>sign, -LOWEST_EXPONENT, sign)
    if biased == NOT_FINITE:
        return Number(0, 0, sign)
    return Number(low_bits(bits, 52) | <u64>(biased > 0) << 52, imax(biased - 1, 0), sign)


def collect_bits(values_array, used_array, ends_array):
    """ORs each magnitude into `used` at its position, and counts where the lowest and the highest bits lie."""
    cdef const u64* values = as_u64(values_array)
    cdef u64* used = as_u64(used_array)
    cdef i64* lowest = as_i64(ends_array)
    cdef i64* highest = lowest + len(used_array)
    cdef char kind = ord(values_array.dtype.kind)
    cdef i64 size = len(values_array), i
    cdef Number number
    with nogil:
        for i in range(size):
            poll(i)
            number = split(values[i], kind)
            if number.magnitude:
                used[number.position] |= number.magnitude
                lowest[number.position + trailing_zeros(number.magnitude)] += 1
                highest[number.position + bit_length(number.magnitude) - 1] += 1


def fill_digits(values_array, i64 position, i64 width, digits_array):
    """The signed digit of each value that starts at `position` and is `width` bits wide."""
    cdef const u64* values = as_u64(values_array)
    cdef i64* digits = as_i64(digits_array)
    cdef char kind = ord(values_array.dtype.kind)
    cdef i64 size = len(values_array), i, shift
    cdef Number number
    cdef u64 moved
    with nogil:
        for i in range(size):
            poll(i)
            number = split(values[i], kind)
            shift, moved = number.position - position, 0
            if -64 < shift < 64:
                moved = number.magnitude << shift if shift >= 0 else number.magnitude >> -shift
            digits[i] = number.sign * <i64>low_bits(moved, width)


def fill_frames(values_array, bases_array, starts_array, words_array):
    cdef const i64* values = as_i64(values_array)
    cdef const i64* bases = as_i64(bases_array)
    cdef const i64* starts = as_i64(starts_array)
    cdef u64* words = as_u64(words_array)
    cdef i64 size = len(values_array), frame, i
    with nogil:
        for i in range(size):
            poll(i)
            frame = i >> 6
            write_bits(words + starts[frame], (i & 63) * (starts[frame + 1] - starts[frame]), values[i] - bases[frame])


def bind_frames(Core core, i64 size, words, bases, starts):
    (<Frames*>core.open(sizeof(Frames), size))[0] = Frames(
        <const u64*>core.array(words), <const Packed*>core.part(bases), <const Packed*>core.part(starts)
    )


def bind(Core core, i64 rows, bint is_float, planes, exponents, steps, double divisor, bint cancels):
    """Each plane is a structure, its kind and its slope."""
    cdef Totals* totals = <Totals*>core.open(sizeof(Totals), rows)
    cdef i64 p
    if len(planes) > MAX_PLANES:
        raise ValueError("too many values for exact sums")
    totals.planes, totals.finite_planes, totals.is_float = len(planes), len(exponents), is_float
    totals.has_specials = totals.planes - totals.finite_planes >= 3
    totals.steps, totals.divisor, totals.cancels = <const Bits*>core.part(steps), divisor, cancels
    for p in range(totals.planes):
        part, kind, slope = planes[p]
        totals.plane[p] = Plane(core.part(part), kind, exponents[p] if p < totals.finite_planes else 0, slope)
