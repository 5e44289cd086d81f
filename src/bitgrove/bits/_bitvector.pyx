"""Builds and queries the plain bit vector."""

from libc.string cimport memcpy

from bitgrove.bits._nearest_ones cimport nearest_ones
from bitgrove.bits._words cimport select_in_four
from bitgrove.core._core cimport Core, Group, Kernel, address, as_i64, as_u8, as_u64
from bitgrove.batch._query cimport kernel, streaming
from bitgrove.core._types cimport (
    ALL_BITS, GROUP, NONE, bit_length, choose, clamp, get_bit, i64, imax, imin, likely, low_bits, poll, popcount,
    popcount_pair, prefetch, trailing_zeros, u8, u32, u64, unlikely
)

cdef enum:
    LINE_BYTES = 62
    LEFT_BITS = 240
    AHEAD = 40  # somewhat more misses than a core keeps in flight
    AIMED = 32  # selects whose lines are on their way
    GUESSING_ROUNDS = 3

# The first try of a select is compiled for each bit.
cdef struct Zero:
    char unused

cdef struct One:
    char unused

cdef struct Either:
    char unused

ctypedef fused Bit:
    Zero
    One
    Either

# One select under way. Its line is among first..last.
cdef struct Search:
    i64 query, k, line, first, last, stride


cdef void bits_many(const Bits* bits, const i64* positions, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = get_bit(bits.lines, place_of(positions[q]))


cdef void rank1_many(const Bits* shared, const i64* stops, i64* out, i64 count) noexcept nogil:
    cdef Bits bits  # a local copy stays in registers while answers are stored
    cdef i64 lead = imin(AHEAD, count), place, q
    bits.lines, bits.sections = shared.lines, shared.sections
    for q in range(lead):
        out[q] = place = place_of(stops[q])
        prefetch(<const u8*>bits.lines + (place >> 3))
    for q in range(lead, count):
        out[q] = place = place_of(stops[q])
        prefetch(<const u8*>bits.lines + (place >> 3))
        out[q - AHEAD] = rank_at_place(&bits, out[q - AHEAD])
    for q in range(count - lead, count):
        out[q] = rank_at_place(&bits, out[q])


cdef inline i64 matches_at_middle(const Bits* bits, i64 flip, i64 line) noexcept nogil:
    return ((rank_at_middle(bits, line) ^ flip) - flip) + (flip & (line * LINE_BITS + LEFT_BITS))


cdef inline bint select_in_line(
    const Bits* bits, const Bit* kind, i64 flip, i64 line, i64 k, i64* position
) noexcept nogil:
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
    cdef const u32* around = samples.positions + (k >> samples.shift)
    cdef u64 low = around[0], high = around[1]
    return ((low + ((high - low) * low_bits(k, samples.shift) >> samples.shift)) << samples.scale) // LINE_BITS


cdef inline void aim_again(const Bits* bits, i64 flip, Search* search, bint guess) noexcept nogil:
    cdef i64 rest = search.k - matches_at_middle(bits, flip, search.line)
    search.first = choose(rest < 0, search.first, search.line + 1)
    search.last = choose(rest < 0, search.line - 1, search.last)
    if guess:
        search.line += (clamp(rest, -65536, 65536) * search.stride + LEFT_BITS) // LINE_BITS - (rest < 0)
        search.line = clamp(search.line, search.first, search.last)
    else:
        search.line = (search.first + search.last) >> 1
    prefetch(bits.lines + 8 * search.line)


cdef void select_missed(
    const Bits* shared, i64 bit, const i64* queries, const i64* ks, i64* out, i64 pending
) noexcept nogil:
    """For those whose first guess was wrong: a few better guesses, and then bisection."""
    cdef Bits bits = shared[0]
    cdef Samples samples = bits.samples[bit]
    cdef Search searches[GROUP]
    cdef Search* search
    cdef i64 flip = bit - 1, rounds = 0, kept, i, k
    cdef u64 low, high, stride
    for i in range(pending):
        k = ks[i]
        low = <u64>samples.positions[k >> samples.shift] << samples.scale
        high = imin((<u64>samples.positions[(k >> samples.shift) + 1] + 1) << samples.scale, bits.length)
        stride = imax(((2 * (high - low) >> samples.shift) + 1) >> 1, 1)
        searches[i] = Search(queries[i], k, guess_line(&samples, k), low // LINE_BITS, high // LINE_BITS, stride)
    while pending:
        rounds += 1
        for i in range(pending):
            aim_again(&bits, flip, &searches[i], rounds <= GUESSING_ROUNDS)
        kept = 0
        for i in range(pending):
            search = &searches[i]
            searches[kept] = search[0]
            kept += not select_in_line(&bits, <const Either*>NULL, flip, search.line, search.k, &out[search.query])
        pending = kept


cdef inline void select_all(const Bits* shared, const Bit* kind, const i64* ks, i64* out, i64 count) noexcept nogil:
    # Interpolating between two samples nearly always hits the line.
    cdef i64 bit = Bit is One
    cdef Bits bits
    cdef Samples samples = shared.samples[bit]
    cdef i64 last = (shared.ones if bit else shared.length - shared.ones) - 1
    cdef i64 lines[AIMED]
    cdef i64 missed[GROUP]
    cdef i64 missed_ks[GROUP]
    cdef i64 done = 0, pending = 0, stop, line, q, k
    bits.lines, bits.sections = shared.lines, shared.sections
    if last < 0:
        for q in range(count):
            out[q] = NONE
        return
    for q in range(imin(AIMED, count)):
        lines[q] = guess_line(&samples, imin(ks[q], last))
        prefetch(bits.lines + 8 * lines[q])
    while done < count:
        stop = imin(done + GROUP - pending, count)
        for q in range(done, stop):
            k, line = ks[q], lines[q & (AIMED - 1)]
            if likely(q + AIMED < count):
                lines[q & (AIMED - 1)] = guess_line(&samples, imin(ks[q + AIMED], last))
                prefetch(bits.lines + 8 * lines[q & (AIMED - 1)])
            if unlikely(k > last):
                out[q] = NONE
                continue
            missed[pending], missed_ks[pending] = q, k
            pending += not select_in_line(&bits, kind, bit - 1, line, k, &out[q])
        done = stop
        if pending > GROUP // 2 or done == count:
            select_missed(shared, bit, missed, missed_ks, out, pending)
            pending = 0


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


access = kernel(<Kernel>access_group, "i:id -> bool")
rank0 = streaming(kernel(<Kernel>rank0_group, "stop:start -> int"))
rank1 = streaming(kernel(<Kernel>rank1_group, "stop:start -> int"))
select0 = streaming(kernel(<Kernel>select0_group, "k:count -> int"))
select1 = streaming(kernel(<Kernel>select1_group, "k:count -> int"))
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
            if not select_in_line(bits, <const Either*>NULL, bit - 1, line, i << shift, &position):
                select_in_line(bits, <const Either*>NULL, bit - 1, line + 1, i << shift, &position)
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
