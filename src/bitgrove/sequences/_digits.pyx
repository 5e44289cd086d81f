"""Builds the lines of a digit sequence, and selects in them."""

from libc.string cimport memset

from bitgrove.core._core cimport Core, address, as_i64, as_u8
from bitgrove.core._types cimport (
    ALL_BITS,
    GROUP,
    choose,
    clamp,
    i64,
    imin,
    load64,
    low_bits,
    poll,
    popcount,
    prefetch,
    select_in_word,
    u8,
    u16,
    u32,
    u64,
)

ctypedef fused Code:
    u8
    u16
    u32
    u64

# The answer lies in [start, stop), where the ranks of its digit run from `before` to `after`.
cdef struct Bracket:
    i64 query, line, start, stop, before, after

cdef Place PLACES[256]

DIGITS_PER_LINE = LINE_DIGITS
LINES_PER_PAGE = 1 << PAGE_SHIFT
SAMPLE_RATE = 1 << SAMPLE_SHIFT


cdef inline u64 bits_between(i64 start, i64 stop) noexcept nogil:
    return low_bits(ALL_BITS, clamp(stop, 0, 64)) & ~low_bits(ALL_BITS, clamp(start, 0, 64))


cdef void fill_places() noexcept:
    cdef Place* place
    cdef i64 i, word
    for i in range(LINE_DIGITS):
        place = &PLACES[256 * i // LINE_DIGITS]
        place.byte, place.bit = i >> 3, i & 7
        place.sign, place.half = (-1, 0) if i < LINE_MIDDLE else (1, LINE_MIDDLE // 8)
        for word in range(2):
            if i < LINE_MIDDLE:
                place.mask[word] = bits_between(i - 64 * word, LINE_MIDDLE - 64 * word)
            else:
                place.mask[word] = bits_between(0, i - LINE_MIDDLE - 64 * word)


fill_places()


cdef inline i64 scan_line(const u8* line, i64 digit, u64* words) noexcept nogil:
    """Marks the digit in four words, two on each side of the middle. Gives its count before the middle."""
    words[0] = matches(line, digit)
    words[1] = low_bits(matches(line + 8, digit), LINE_MIDDLE - 64)
    words[2] = matches(line + LINE_MIDDLE // 8, digit)
    words[3] = low_bits(matches(line + LINE_MIDDLE // 8 + 8, digit), LINE_DIGITS - LINE_MIDDLE - 64)
    return popcount(words[0]) + popcount(words[1])


cdef inline i64 count_in_line(const u8* line, i64 digit) noexcept nogil:
    cdef u64 words[4]
    cdef i64 lower = scan_line(line, digit, words)
    return lower + popcount(words[2]) + popcount(words[3])


cdef inline i64 select_in_line(const u64* words, i64 k) noexcept nogil:
    cdef i64 lower = popcount(words[0]) + popcount(words[1])
    cdef i64 half = k >= lower
    k -= lower & -half
    cdef i64 first = popcount(words[2 * half])
    cdef i64 second = k >= first
    return (LINE_MIDDLE & -half) + 64 * second + select_in_word(words[2 * half + second], k - (first & -second))


cdef inline void aim_at(const Digits* digits, Bracket* bracket, i64 guess) noexcept nogil:
    bracket.line = <u64>guess // LINE_DIGITS
    prefetch(digits.planes.lines + 64 * bracket.line)


cdef inline i64 interpolated(const Bracket* bracket, i64 rank) noexcept nogil:
    cdef double share = (rank - bracket.before + 0.5) / (bracket.after - bracket.before)
    return bracket.start + <i64>(share * (bracket.stop - bracket.start - 1))


cdef inline i64 past_gap(const Bracket* bracket, i64 rank) noexcept nogil:
    """Where the answer lies if the bracket's occurrences are one run, at the end far from the line last read."""
    if bracket.stop <= bracket.line * LINE_DIGITS:
        return bracket.start + rank - bracket.before
    return bracket.stop - (bracket.after - rank)


cdef void select_digit_many(
    const Digits* digits, const u8* which, const i64* ranks, i64* out, i64 count
) noexcept nogil:
    cdef Bracket brackets[GROUP]
    cdef Bracket* bracket
    cdef u64 words[4]
    cdef i64 held[GROUP]  # how many occurrences each query's bracket had before its last try
    cdef const i64* sample
    cdef i64 attempt = 0, missed, before, after, is_left, holds, guess, i, q
    for q in range(count):
        prefetch(digits.samples[which[q]] + (ranks[q] >> SAMPLE_SHIFT))
    for q in range(count):
        bracket, sample = &brackets[q], digits.samples[which[q]] + (ranks[q] >> SAMPLE_SHIFT)
        bracket.query, bracket.start, bracket.stop = q, sample[0], sample[1]
        bracket.before = ranks[q] >> SAMPLE_SHIFT << SAMPLE_SHIFT
        bracket.after = imin(bracket.before + (1 << SAMPLE_SHIFT), digits.totals[which[q]])
        held[q] = bracket.after - bracket.before
        aim_at(digits, bracket, interpolated(bracket, ranks[q]))
    while count:
        missed = 0
        for i in range(count):
            bracket = &brackets[i]
            q = bracket.query
            before = scan_line(digits.planes.lines + 64 * bracket.line, which[q], words)
            after = middle_rank(&digits.planes, bracket.line, which[q])
            before, after = after - before, after + popcount(words[2]) + popcount(words[3])
            out[q] = bracket.line * LINE_DIGITS + select_in_line(words, ranks[q] - before)
            is_left = ranks[q] < before
            brackets[missed] = Bracket(
                q,
                bracket.line,
                choose(is_left, bracket.start, (bracket.line + 1) * LINE_DIGITS),
                choose(is_left, bracket.line * LINE_DIGITS, bracket.stop),
                choose(is_left, bracket.before, after),
                choose(is_left, before, bracket.after),
            )
            missed += is_left | (ranks[q] >= after)
        count, attempt = missed, attempt + 1
        # Interpolation usually hits in one or two tries. A try that rules out no occurrence fell in a long gap, as
        # sorted values leave between their runs. Halving bounds the rest by a logarithm.
        for i in range(count):
            bracket = &brackets[i]
            q, holds = bracket.query, bracket.after - bracket.before
            if attempt > 1 and attempt & 1:
                guess = (bracket.start + bracket.stop - 1) >> 1
            elif (attempt < 3) & (holds == held[q]) & (holds > LINE_DIGITS):
                guess = past_gap(bracket, ranks[q])
            else:
                guess = interpolated(bracket, ranks[q])
            held[q] = holds
            aim_at(digits, bracket, guess)


cdef inline void pack_line(const Code* codes, i64 count, int shift, u8* line) noexcept nogil:
    cdef u64 each_byte = 0x0101010101010101ULL, gather = 0x0102040810204080ULL, eight
    cdef u8 unpacked[LINE_DIGITS]
    cdef i64 i
    memset(unpacked + count, 0, LINE_DIGITS - count)
    for i in range(count):
        unpacked[i] = codes[i] >> shift
    for i in range(PLANE_BYTES):
        eight = load64(unpacked + 8 * i)
        line[i] = (eight >> 1 & each_byte) * gather >> 56
        line[PLANE_BYTES + i] = (eight & each_byte) * gather >> 56


cdef int write_level(const Code* codes, Code* grouped, i64 n, int shift, u8* lines, i64* sizes) except -1 nogil:
    cdef Code* cursors[4]
    cdef i64 start = 0, digit, i
    while start < n:
        pack_line(codes + start, imin(LINE_DIGITS, n - start), shift, lines)
        for digit in range(1, 4):
            sizes[digit] += count_in_line(lines, digit)
        start, lines = start + LINE_DIGITS, lines + 64
    sizes[0] = n - sizes[1] - sizes[2] - sizes[3]
    if grouped == NULL:
        return 0
    for digit in range(4):
        cursors[digit] = grouped
        grouped += sizes[digit]
    for i in range(n):
        digit = codes[i] >> shift & 3
        cursors[digit][0] = codes[i]
        cursors[digit] += 1
        poll(i)
    return 0


def write(codes, int shift, lines, grouped):
    """Packs the digit at bit `shift` of each code into zeroed lines, and gives the count of each digit.

    `grouped`, unless None, receives the codes in a stable order of that digit.
    """
    cdef i64 n = len(codes), itemsize = codes.itemsize
    cdef const void* given = address(codes, 0)
    cdef void* into = address(grouped, itemsize)
    cdef u8* packed = as_u8(lines)
    cdef i64 sizes[4]
    memset(sizes, 0, sizeof(sizes))
    with nogil:
        if itemsize == 1:
            write_level(<const u8*>given, <u8*>into, n, shift, packed, sizes)
        elif itemsize == 2:
            write_level(<const u16*>given, <u16*>into, n, shift, packed, sizes)
        elif itemsize == 4:
            write_level(<const u32*>given, <u32*>into, n, shift, packed, sizes)
        else:
            write_level(<const u64*>given, <u64*>into, n, shift, packed, sizes)
    return sizes[0], sizes[1], sizes[2], sizes[3]


def count_totals(lines):
    """How often each digit occurs, padding too."""
    cdef const u8* first = as_u8(lines)
    cdef i64 line_count = len(lines) // 64, line, digit
    cdef i64[4] totals = [0, 0, 0, 0]
    with nogil:
        for line in range(line_count):
            poll(line)
            for digit in range(4):
                totals[digit] += count_in_line(first + 64 * line, digit)
    return totals[0], totals[1], totals[2], totals[3]


cdef inline i64 sample_count(i64 total) noexcept nogil:
    return (total >> SAMPLE_SHIFT) + 2


def count(lines, pages, samples, totals):
    """Fills in the counts of the lines and pages, and the samples, given each digit's total."""
    cdef u8* first = as_u8(lines)
    cdef i64* page = as_i64(pages)
    cdef u16* counts
    cdef i64* cursor = as_i64(samples)
    cdef i64* sampled[4]
    cdef i64 seen[4]
    cdef u64 words[4]
    cdef i64 line_count = len(lines) // 64, line, digit, lower, inside, at_least, k
    for digit in range(4):
        sampled[digit], seen[digit] = cursor, 0
        cursor += sample_count(totals[digit])
    with nogil:
        for line in range(line_count):
            counts, at_least = <u16*>(first + 64 * line + 56), 0
            if <u8>line == 0:
                page += 4
                page[0], page[1], page[2] = seen[1] + seen[2] + seen[3], seen[2] + seen[3], seen[3]
            for digit in range(3, -1, -1):
                lower = scan_line(first + 64 * line, digit, words)
                inside = lower + popcount(words[2]) + popcount(words[3])
                if digit:
                    at_least += seen[digit] + lower
                    counts[digit] = at_least - page[digit - 1]
                k = -seen[digit] & ((1 << SAMPLE_SHIFT) - 1)
                if k < inside:
                    sampled[digit][0] = line * LINE_DIGITS + select_in_line(words, k)
                    sampled[digit] += 1
                seen[digit] += inside
            poll(line)
        for digit in range(4):
            sampled[digit][0] = line_count * LINE_DIGITS


def bind(Core core, lines, pages, samples, totals):
    cdef Digits* digits = <Digits*>core.open(sizeof(Digits), len(lines) // 64 * LINE_DIGITS)
    cdef const i64* cursor = <const i64*>core.array(samples)
    cdef int digit
    digits.planes = Planes(<const u8*>core.array(lines), <const i64*>core.array(pages) + 4, &PLACES[0])
    digits.size = core.size
    for digit in range(4):
        digits.samples[digit], digits.totals[digit] = cursor, totals[digit]
        cursor += sample_count(digits.totals[digit])
