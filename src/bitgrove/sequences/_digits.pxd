# Rank and select over digits 0 to 3, one cache line to a rank.
#
# A line holds the high bits of 232 digits, their low bits, and how many 1s, 2s and 3s come before its
# middle, counted from the start of its page. A rank reads one half of the line, away from the middle.

from bitgrove.core._types cimport choose, i64, load64, popcount, prefetch, u8, u16, u64

cdef enum:
    LINE_DIGITS = 232
    LINE_MIDDLE = 120
    PLANE_BYTES = 29
    PAGE_SHIFT = 8  # lines to a page
    SAMPLE_SHIFT = 12  # occurrences to a select sample

cdef struct Digits:
    const u8* lines
    const i64* pages  # four counts to a page
    const i64* samples[4]
    const u64* masks  # for each place in a line, the two words of bits between it and the middle
    i64 size
    i64 totals[4]


cdef inline void prefetch_digit(const Digits* digits, i64 position) noexcept nogil:
    prefetch(digits.lines + 64 * (<u64>position // LINE_DIGITS))


cdef inline i64 digit_at(const Digits* digits, i64 position) noexcept nogil:
    cdef u64 line = <u64>position // LINE_DIGITS, place = position - line * LINE_DIGITS
    cdef const u8* high = digits.lines + 64 * line + (place >> 3)
    return 2 * (high[0] >> (place & 7) & 1) + (high[PLANE_BYTES] >> (place & 7) & 1)


cdef inline i64 middle_rank(const Digits* digits, u64 line, i64 digit) noexcept nogil:
    cdef const u16* counts = <const u16*>(digits.lines + 64 * line + 56)
    cdef i64 zeros = <u8>line * LINE_DIGITS + LINE_MIDDLE - counts[1] - counts[2] - counts[3]
    return digits.pages[4 * (line >> PAGE_SHIFT) + digit] + choose(digit, counts[digit], zeros)


cdef inline u64 matches(const u8* high, i64 digit) noexcept nogil:
    """Which of the 64 digits from this byte of a line equal `digit`."""
    return (load64(high) ^ ((digit >> 1) - 1)) & (load64(high + PLANE_BYTES) ^ ((digit & 1) - 1))


cdef inline i64 rank_digit(const Digits* digits, i64 position, i64 digit) noexcept nogil:
    cdef u64 line = <u64>position // LINE_DIGITS
    cdef i64 place = position - line * LINE_DIGITS
    cdef i64 backward = (place - LINE_MIDDLE) >> 63
    cdef const u8* high = digits.lines + 64 * line + (~backward & LINE_MIDDLE // 8)
    cdef const u64* mask = digits.masks + 2 * place
    cdef i64 between = popcount(matches(high, digit) & mask[0]) + popcount(matches(high + 8, digit) & mask[1])
    return middle_rank(digits, line, digit) + (between ^ backward) - backward


cdef inline void rank_digits(const Digits* digits, i64 position, i64* ranks) noexcept nogil:
    """The ranks of all four digits."""
    cdef u64 line = <u64>position // LINE_DIGITS
    cdef i64 place = position - line * LINE_DIGITS
    cdef i64 backward = (place - LINE_MIDDLE) >> 63, sign = backward | 1
    cdef const u8* high = digits.lines + 64 * line + (~backward & LINE_MIDDLE // 8)
    cdef const u16* counts = <const u16*>(digits.lines + 64 * line + 56)
    cdef const i64* page = digits.pages + 4 * (line >> PAGE_SHIFT)
    cdef const u64* mask = digits.masks + 2 * place
    cdef u64 high0 = load64(high) & mask[0], low0 = load64(high + PLANE_BYTES) & mask[0]
    cdef u64 high1 = load64(high + 8) & mask[1], low1 = load64(high + PLANE_BYTES + 8) & mask[1]
    cdef i64 both = popcount(high0 & low0) + popcount(high1 & low1)
    cdef i64 ones = page[1] + counts[1] + sign * (popcount(low0) + popcount(low1) - both)
    cdef i64 twos = page[2] + counts[2] + sign * (popcount(high0) + popcount(high1) - both)
    cdef i64 threes = page[3] + counts[3] + sign * both
    ranks[0], ranks[1], ranks[2], ranks[3] = position - ones - twos - threes, ones, twos, threes


# Where occurrence `ranks[q]` of digit `which[q]` lies. It must exist. Up to GROUP, and not in place.
cdef void select_digit_many(const Digits* digits, const u8* which, const i64* ranks, i64* out, i64 count) noexcept nogil
