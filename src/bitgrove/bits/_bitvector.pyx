"""Builds and queries the plain bit vector."""

from libc.string cimport memcpy

from bitgrove.bits._fours cimport find_words, places_in_lines, ranks_in_lines
from bitgrove.bits._nearest_ones cimport nearest_ones
from bitgrove.bits._words cimport MASKS, select_in_four
from bitgrove.core._core cimport Core, Group, Kernel, address, as_i64, as_u8, as_u64
from bitgrove.batch._plan cimport Scalar
from bitgrove.batch._query cimport kernel, streaming, with_scalar
from bitgrove.core._types cimport (
    ALL_BITS, GROUP, NONE, bit_length, choose, clamp, get_bit, i64, imax, imin, likely, low_bits, poll, popcount,
    popcount_pair, prefetch, select_in_word, trailing_zeros, u8, u32, u64, u128, unlikely
)

cdef enum:
    LINE_BYTES = 62
    LEFT_BITS = 240
    AHEAD = 64  # somewhat more misses than a core keeps in flight
    STAGE = 32  # selects that take each step together
    RING = 128  # holds the lines of one stage and of those ahead
    GUESSING_ROUNDS = 3

# The first try of a select is compiled for each bit.
cdef struct Zero:
    char unused

cdef struct One:
    char unused

ctypedef fused Bit:
    Zero
    One

# A select whose first guess missed. Its line is among first..last.
cdef struct Bracket:
    i64 query, k, line, first, last, stride


cdef void bits_many(const Bits* bits, const i64* positions, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = get_bit(bits.lines, place_of(positions[q]))


cdef inline void aim_four(const Bits* bits, const i64* stops, i64* places) noexcept nogil:
    cdef int i
    if likely(bits.length >> 35 == 0):
        places_in_lines(stops, places)
    else:
        for i in range(4):
            places[i] = place_of(stops[i])
    prefetch(<const u8*>bits.lines + (places[0] >> 3))
    prefetch(<const u8*>bits.lines + (places[1] >> 3))
    prefetch(<const u8*>bits.lines + (places[2] >> 3))
    prefetch(<const u8*>bits.lines + (places[3] >> 3))


cdef inline void rank_four(const Bits* bits, const u64* masks, i64* places) noexcept nogil:
    ranks_in_lines(
        bits.lines,
        masks,
        places,
        rank_at_middle(bits, places[0] >> 9),
        rank_at_middle(bits, places[1] >> 9),
        rank_at_middle(bits, places[2] >> 9),
        rank_at_middle(bits, places[3] >> 9),
    )


cdef inline i64 rank_one(const Bits* bits, i64 stop) noexcept nogil:
    """As `rank1_at`, but without vectors: it takes more work, and less time from start to end."""
    cdef i64 place = place_of(stop), left = ((place >> 8) & 1) - 1
    cdef const u64* half = <const u64*>(<const u8*>bits.lines + (place >> 3 & -32))
    cdef const u64* mask = MASKS + 4 * (place & 511)
    cdef i64 between = (
        popcount_pair(half[0] & mask[0], half[1] & mask[1]) + popcount_pair(half[2] & mask[2], half[3] & mask[3])
    )
    return rank_at_middle(bits, place >> 9) - left + (between ^ left)


cdef void rank1_many(const Bits* shared, const i64* stops, i64* out, i64 count) noexcept nogil:
    cdef Bits bits  # a local copy stays in registers while answers are stored
    cdef const u64* masks = MASKS
    cdef i64 whole = count & ~3, lead = imin(AHEAD, whole), q
    bits.lines, bits.sections, bits.length = shared.lines, shared.sections, shared.length
    for q in range(0, lead, 4):
        aim_four(&bits, stops + q, out + q)
    for q in range(lead, whole, 4):
        aim_four(&bits, stops + q, out + q)
        rank_four(&bits, masks, out + q - AHEAD)
    for q in range(whole, count):
        out[q] = rank_one(&bits, stops[q])
    for q in range(whole - lead, whole, 4):
        rank_four(&bits, masks, out + q)


cdef inline i64 matches_at_middle(const Bits* bits, i64 flip, i64 line) noexcept nogil:
    return ((rank_at_middle(bits, line) ^ flip) - flip) + (flip & (line * LINE_BITS + LEFT_BITS))


cdef inline bint select_in_line(const Bits* bits, i64 flip, i64 line, i64 k, i64* position) noexcept nogil:
    """Whether the k-th one (zero, if `flip` is -1) is in this line. `position` is written either way."""
    cdef i64 rest = k - matches_at_middle(bits, flip, line)
    cdef i64 left = rest >> 63
    cdef const u64* half = bits.lines + 8 * line + 4 + 4 * left
    cdef i64 total = popcount_pair(half[0] ^ flip, half[1] ^ flip) + popcount_pair(half[2] ^ flip, half[3] ^ flip)
    rest += left & total
    cdef i64 place = LEFT_BITS + 256 * left + select_in_four(half, flip, rest)  # negative among the count's bits
    position[0] = line * LINE_BITS + place
    return <u64>(rest | place >> 63) < <u64>total


cdef inline i64 guess_line(const Samples* samples, i64 k) noexcept nogil:
    """Interpolating between two samples nearly always hits the line."""
    cdef const u32* around = samples.positions + (k >> samples.shift)
    cdef u64 low = around[0], high = around[1]
    cdef u64 position = (low + ((high - low) * low_bits(k, samples.shift) >> samples.shift)) << samples.scale
    return <u64>(<u128>position * (ALL_BITS // LINE_BITS + 1) >> 64)


cdef inline i64 last_match(const Bits* bits, i64 bit) noexcept nogil:
    return (bits.ones if bit else bits.length - bits.ones) - 1


cdef inline void aim_again(const Bits* bits, i64 flip, Bracket* bracket, bint guess) noexcept nogil:
    cdef i64 rest = bracket.k - matches_at_middle(bits, flip, bracket.line)
    bracket.first = choose(rest < 0, bracket.first, bracket.line + 1)
    bracket.last = choose(rest < 0, bracket.line - 1, bracket.last)
    if guess:
        bracket.line += (clamp(rest, -65536, 65536) * bracket.stride + LEFT_BITS) // LINE_BITS - (rest < 0)
        bracket.line = clamp(bracket.line, bracket.first, bracket.last)
    else:
        bracket.line = (bracket.first + bracket.last) >> 1
    prefetch(bits.lines + 8 * bracket.line)


cdef void select_missed(
    const Bits* shared, i64 bit, const i64* queries, const i64* ks, i64* out, i64 count
) noexcept nogil:
    """For those whose first guess was wrong: a few better guesses, and then bisection."""
    cdef Bits bits = shared[0]
    cdef Samples samples = bits.samples[bit]
    cdef Bracket brackets[GROUP]
    cdef Bracket* bracket
    cdef i64 flip = bit - 1, rounds = 0, pending = 0, kept, i, k
    cdef u64 low, high, stride
    for i in range(count):
        k = ks[i]
        if k > last_match(&bits, bit):
            out[queries[i]] = NONE
            continue
        low = <u64>samples.positions[k >> samples.shift] << samples.scale
        high = imin((<u64>samples.positions[(k >> samples.shift) + 1] + 1) << samples.scale, bits.length)
        stride = imax(((2 * (high - low) >> samples.shift) + 1) >> 1, 1)
        bracket = &brackets[pending]
        bracket[0] = Bracket(queries[i], k, guess_line(&samples, k), low // LINE_BITS, high // LINE_BITS, stride)
        pending += 1
    while pending:
        rounds += 1
        for i in range(pending):
            aim_again(&bits, flip, &brackets[i], rounds <= GUESSING_ROUNDS)
        kept = 0
        for i in range(pending):
            bracket = &brackets[i]
            brackets[kept] = bracket[0]
            kept += not select_in_line(&bits, flip, bracket.line, bracket.k, &out[bracket.query])
        pending = kept


cdef inline bint select_soon(const Bits* bits, i64 flip, i64 line, i64 k, i64* position) noexcept nogil:
    """As `select_in_line`, but it counts both halves while the rank is read: more work, in less time."""
    cdef const u64* words = bits.lines + 8 * line
    cdef i64 left_pair = popcount_pair(words[0] ^ flip, words[1] ^ flip)
    cdef i64 right_pair = popcount_pair(words[4] ^ flip, words[5] ^ flip)
    cdef i64 left_total = left_pair + popcount_pair(words[2] ^ flip, words[3] ^ flip)
    cdef i64 right_total = right_pair + popcount_pair(words[6] ^ flip, words[7] ^ flip)
    cdef i64 rest = k - matches_at_middle(bits, flip, line), left = rest >> 63
    cdef bint is_inside = <u64>(rest + left_total) < <u64>(left_total + right_total)
    rest += left & left_total
    # Each step keeps the half of the words that holds the match. `past` is -1 if that is the second half.
    cdef i64 pair = choose(left, left_pair, right_pair), past_pair = (pair - 1 - rest) >> 63
    cdef u64 even = choose(past_pair, choose(left, words[2], words[6]), choose(left, words[0], words[4])) ^ flip
    cdef u64 odd = choose(past_pair, choose(left, words[3], words[7]), choose(left, words[1], words[5])) ^ flip
    rest -= pair & past_pair
    cdef i64 past_word = (popcount(even) - 1 - rest) >> 63
    cdef i64 start = LEFT_BITS + (left & -256) + (past_pair & 128) + (past_word & 64)
    cdef i64 place = select_in_word(choose(past_word, odd, even), rest - (popcount(even) & past_word))
    position[0] = line * LINE_BITS + start + place
    return is_inside and start + place >= 0


cdef i64 select_far(const Bits* bits, i64 bit, i64 k) noexcept nogil:
    cdef i64 query = 0, position
    select_missed(bits, bit, &query, &k, &position, 1)
    return position


cdef inline i64 select_one(const Bits* bits, const Bit* kind, i64 k) noexcept nogil:
    cdef i64 bit = Bit is One, line, position
    if unlikely(k > last_match(bits, bit)):
        return NONE
    line = guess_line(&bits.samples[bit], k)
    if likely(select_soon(bits, bit - 1, line, k, &position)):
        return position
    line += choose(k < matches_at_middle(bits, bit - 1, line), -1, 1)
    if not select_soon(bits, bit - 1, line, k, &position):
        return select_far(bits, bit, k)
    return position


cdef inline void select_all(const Bits* shared, const Bit* kind, const i64* ks, i64* out, i64 count) noexcept nogil:
    cdef i64 bit = Bit is One, flip = bit - 1
    cdef Bits bits
    cdef Samples samples = shared.samples[bit]
    cdef i64 lines[RING]
    cdef i64 words[STAGE]
    cdef i64 rests[STAGE]
    cdef i64 missed[GROUP]
    cdef i64 missed_ks[GROUP]
    cdef i64 last = last_match(shared, bit), whole = 0 if last < 0 else count & ~3
    cdef i64 done = 0, aimed = 0, pending = 0, some, line, place, is_missed, q
    bits.lines, bits.sections, bits.length = shared.lines, shared.sections, shared.length
    while done < whole:
        some = imin(STAGE, whole - done)
        for q in range(aimed, imin(done + STAGE + AHEAD, whole)):
            lines[q & (RING - 1)] = line = guess_line(&samples, imin(ks[q], last))
            prefetch(bits.lines + 8 * line)
        aimed = done + STAGE + AHEAD
        for q in range(some):
            line = lines[(done & (RING - 1)) + q]
            rests[q] = ks[done + q] - matches_at_middle(&bits, flip, line)
            words[q] = 8 * line + 4 + 4 * (rests[q] >> 63)
        for q in range(0, some, 4):
            find_words(bits.lines, flip, words + q, rests + q)
        for q in range(some):
            place = 64 * words[q] + select_in_word(bits.lines[words[q]] ^ flip, rests[q]) - COUNT_BITS
            missed[pending], missed_ks[pending] = done + q, ks[done + q]
            out[done + q] = place - COUNT_BITS * (words[q] >> 3)
            # Neither a line's count nor the padding after the last bit is a match.
            is_missed = rests[q] | (place - 512 * (words[q] >> 3))
            if Bit is Zero:
                is_missed |= bits.length - 1 - out[done + q]
            pending += is_missed < 0
        done += some
        if pending and (pending > GROUP - STAGE or done == whole):
            select_missed(shared, bit, missed, missed_ks, out, pending)
            pending = 0
    for q in range(whole, count):
        out[q] = select_one(shared, kind, ks[q])


cdef void select_bit_many(const Bits* bits, i64 bit, const i64* ks, i64* out, i64 count) noexcept nogil:
    if bit:
        select_all(bits, <const One*>NULL, ks, out, count)
    else:
        select_all(bits, <const Zero*>NULL, ks, out, count)


cdef void access_group(const Bits* bits, Group* g) noexcept nogil:
    bits_many(bits, g.arg[0], g.out[0], g.count)


cdef void rank1_group(const Bits* bits, Group* g) noexcept nogil:
    rank1_many(bits, g.arg[0], g.out[0], g.count)


cdef void rank0_group(const Bits* bits, Group* g) noexcept nogil:
    cdef i64 q
    rank1_many(bits, g.arg[0], g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q] - g.out[0][q]


cdef void select0_group(const Bits* bits, Group* g) noexcept nogil:
    select_bit_many(bits, 0, g.arg[0], g.out[0], g.count)


cdef void select1_group(const Bits* bits, Group* g) noexcept nogil:
    select_bit_many(bits, 1, g.arg[0], g.out[0], g.count)


cdef inline void find_nearest_ones(const Bits* bits, bint before, Group* g) noexcept nogil:
    """Looks in each position's own word first. Only those that find no one there take a rank and a select."""
    cdef i64 missed[GROUP]
    cdef i64 positions[GROUP]
    cdef i64 pending = 0, q, position, place
    cdef u64 word
    for q in range(g.count):
        prefetch_bit(bits, g.arg[0][q])
    for q in range(g.count):
        position = g.arg[0][q]
        place = place_of(position)
        word = bits.lines[place >> 6]
        if before:
            word &= ALL_BITS << choose(place & 448, 0, COUNT_BITS)  # the first word of a line starts with its count
            word = low_bits(word, (place & 63) + 1)
            g.out[0][q] = position - (place & 63) + bit_length(word) - 1
        else:
            word >>= place & 63
            g.out[0][q] = position + trailing_zeros(word)
        missed[pending], positions[pending] = q, position
        pending += word == 0
    if pending:
        nearest_ones(bits, <Kernel>rank1_group, <Kernel>select1_group, before, positions, positions, pending)
        for q in range(pending):
            g.out[0][missed[q]] = positions[q]


cdef void predecessor_group(const Bits* bits, Group* g) noexcept nogil:
    find_nearest_ones(bits, True, g)


cdef void successor_group(const Bits* bits, Group* g) noexcept nogil:
    find_nearest_ones(bits, False, g)


cdef i64 access_scalar(const Bits* bits, i64 i, i64 second, i64 third) noexcept nogil:
    return bit_at(bits, i)


cdef i64 rank0_scalar(const Bits* bits, i64 stop, i64 second, i64 third) noexcept nogil:
    return stop - rank_one(bits, stop)


cdef i64 rank1_scalar(const Bits* bits, i64 stop, i64 second, i64 third) noexcept nogil:
    return rank_one(bits, stop)


cdef i64 select0_scalar(const Bits* bits, i64 k, i64 second, i64 third) noexcept nogil:
    return select_one(bits, <const Zero*>NULL, k)


cdef i64 select1_scalar(const Bits* bits, i64 k, i64 second, i64 third) noexcept nogil:
    return select_one(bits, <const One*>NULL, k)


access = with_scalar(kernel(<Kernel>access_group, "i:id -> bool"), <Scalar>access_scalar)
rank0 = with_scalar(streaming(kernel(<Kernel>rank0_group, "stop:start -> int")), <Scalar>rank0_scalar)
rank1 = with_scalar(streaming(kernel(<Kernel>rank1_group, "stop:start -> int")), <Scalar>rank1_scalar)
select0 = with_scalar(streaming(kernel(<Kernel>select0_group, "k:count -> int")), <Scalar>select0_scalar)
select1 = with_scalar(streaming(kernel(<Kernel>select1_group, "k:count -> int")), <Scalar>select1_scalar)
predecessor = kernel(<Kernel>predecessor_group, "i:id -> int")
successor = kernel(<Kernel>successor_group, "i:id -> int")


def spread(octets, i64 length, lines_array):
    """Copies packed bits into zeroed lines, and leaves room for the counts."""
    cdef const u8* source = as_u8(octets)
    cdef u8* target = <u8*>as_u64(lines_array) + COUNT_BITS // 8
    cdef i64 whole = length // LINE_BITS, left = length % LINE_BITS, line
    with nogil:
        for line in range(whole):
            poll(line)
            memcpy(target + 64 * line, source + LINE_BYTES * line, LINE_BYTES)
        if left:
            target += 64 * whole
            memcpy(target, source + LINE_BYTES * whole, (left + 7) >> 3)
            target[left >> 3] &= (1 << (left & 7)) - 1


def fill_counts(lines_array, sections_array):
    """Writes the count of each line and of each section. Returns the number of ones."""
    cdef u64* words = as_u64(lines_array)
    cdef i64* sections = as_i64(sections_array)
    cdef i64 lines = len(lines_array) // 8, ones = 0, line
    with nogil:
        for line in range(lines):
            poll(line)
            if line & ((1 << SECTION_SHIFT) - 1) == 0:
                sections[line >> SECTION_SHIFT] = ones
            ones += popcount(words[0]) + popcount(words[1]) + popcount(words[2]) + popcount(words[3])
            words[0] |= ones - sections[line >> SECTION_SHIFT]
            ones += popcount(words[4]) + popcount(words[5]) + popcount(words[6]) + popcount(words[7])
            words += 8
    return ones


cdef inline i64 position_scale(i64 length) noexcept nogil:
    return imax(bit_length(length) - 32, 0)


def fill_samples(Core core, i64 bit, i64 shift, samples_array):
    cdef const Bits* bits = <const Bits*>core.data
    cdef u32* samples = <u32*>address(samples_array, 4)
    cdef i64 count = len(samples_array) - 1, scale = position_scale(bits.length), line = 0, position = 0, i
    with nogil:
        for i in range(count):
            poll(i)
            while line < bits.length // LINE_BITS and matches_at_middle(bits, bit - 1, line + 1) <= i << shift:
                line += 1
            if not select_in_line(bits, bit - 1, line, i << shift, &position):
                select_in_line(bits, bit - 1, line + 1, i << shift, &position)
            samples[i] = position >> scale
        samples[count] = bits.length >> scale


def bind(Core core, lines, sections, i64 length, i64 ones, samples):
    cdef Bits* bits = <Bits*>core.open(sizeof(Bits), length)
    cdef int bit
    bits.lines, bits.sections = <const u64*>core.array(lines), <const i64*>core.array(sections)
    bits.length, bits.ones = length, ones
    for bit in range(2):
        if samples[bit] is not None:
            positions, shift = samples[bit]
            bits.samples[bit] = Samples(<const u32*>core.array(positions), shift, position_scale(length))
