# Rank and select over digits 0 to 3, one cache line to a rank.
#
# A line holds the high bits of 232 digits, their low bits, and how many digits before its middle are at least
# 1, 2 and 3, counted from the start of its page. A page holds the same three counts, and a zero.
# A rank reads one half of the line, away from the middle.

from bitgrove.core._types cimport i64, load64, popcount, prefetch, u8, u16, u64

cdef enum:
    LINE_DIGITS = 232
    LINE_MIDDLE = 120
    PLANE_BYTES = 29
    PAGE_SHIFT = 8  # lines to a page
    SAMPLE_SHIFT = 12  # occurrences to a select sample

cdef extern from "../sequences/forks.h" nogil:
    enum:
        RANGES_AHEAD "BG_RANGES_AHEAD"

    ctypedef struct Place "bg_place":
        u64 mask[2]
        i64 sign
        u8 half, byte, bit

    ctypedef struct Planes "bg_planes":
        const u8* lines
        const i64* pages  # the word before the first is a zero too
        const Place* places

    ctypedef struct Spot "bg_spot":
        u64 line
        const u8* bytes
        const Place* place

    ctypedef struct Range "bg_range":
        i64 start, stop, sign

    # Item d of each is how many digits before that end of a range are at least d.
    ctypedef struct Fork "bg_fork":
        i64 starts[5]
        i64 stops[5]

    Spot locate "bg_locate"(const Planes* planes, u64 position)
    void count_at_least "bg_count_at_least"(const Planes* planes, i64 position, i64* at_least)
    i64 digit_at_rank "bg_digit_at_rank"(const i64* at_least, i64 rank)
    void fork_digits "bg_fork_ranges"(
        const Planes* planes, const Range* ranges, i64 count, bint is_single, Fork* forks, i64* at_least
    )

cdef struct Digits:
    Planes planes
    const i64* samples[4]
    i64 size
    i64 totals[4]


cdef inline void prefetch_digit(const Planes* planes, i64 position) noexcept nogil:
    prefetch(locate(planes, position).bytes)


cdef inline i64 digit_at(Spot at) noexcept nogil:
    cdef const u8* high = at.bytes + at.place.byte
    return 2 * (high[0] >> at.place.bit & 1) + (high[PLANE_BYTES] >> at.place.bit & 1)


cdef inline i64 middle_rank(const Planes* planes, u64 line, i64 digit) noexcept nogil:
    cdef const i64* page = planes.pages + 4 * (line >> PAGE_SHIFT) + digit
    cdef u64 counts = (load64(planes.lines + 64 * line + 56) & ~<u64>0xFFFF) >> 16 * digit
    cdef i64 everything = line * LINE_DIGITS + LINE_MIDDLE
    return (everything & (digit - 1) >> 63) + (page - 1)[0] - page[0] + <u16>counts - <u16>(counts >> 16)


cdef inline u64 matches(const u8* high, i64 digit) noexcept nogil:
    """Which of the 64 digits from this byte of a line equal `digit`."""
    return (load64(high) ^ ((digit >> 1) - 1)) & (load64(high + PLANE_BYTES) ^ ((digit & 1) - 1))


cdef inline i64 rank_digit(const Planes* planes, Spot at, i64 digit) noexcept nogil:
    cdef const u8* half = at.bytes + at.place.half
    return middle_rank(planes, at.line, digit) + at.place.sign * (
        popcount(matches(half, digit) & at.place.mask[0]) + popcount(matches(half + 8, digit) & at.place.mask[1])
    )


# Where occurrence `ranks[q]` of digit `which[q]` lies. It must exist. Up to GROUP, and not in place.
cdef void select_digit_many(const Digits* digits, const u8* which, const i64* ranks, i64* out, i64 count) noexcept nogil
