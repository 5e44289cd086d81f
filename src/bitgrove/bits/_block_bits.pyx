"""The code of Raman, Raman and Rao: each word as its count of ones, and its number among the words that have so many.

A word's number orders it by the ones in its low half, then by the two halves' own numbers. So a query
divides its way down to one byte, and never decodes the rest.

A block of 32 words starts in the stream with their counts, less the least; their numbers follow.
"""

from bitgrove.bits._hints cimport Hints, Terms, last_at_most
from bitgrove.bits._packed cimport Packed, read_bits, write_bits
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport (
    GROUP, NONE, bit_length, choose, i64, imax, imin, low_bits, poll, popcount, prefetch, select_in_word, u8, u64
)

from math import comb

cdef enum:
    WORDS = 32
    BLOCK_SHIFT = 11
    SECTION_SHIFT = 15  # in blocks, so that a header's offsets fit
    OFFSET_BITS = 27

# A header holds the rank and the place in the stream, both from its section's; the least count; the counts' width.
cdef struct BlockBits:
    const u64* headers
    const i64* sections  # the rank and the place in the stream where each starts
    const u64* stream
    Hints hints[2]
    i64 length, ones

# A query on its way down: the part of a word with `ones` ones and this `number`. Earlier parts hold `rank` ones.
cdef struct Part:
    i64 position, rank, ones
    u64 number

# By split: the parts that are halved have 64, 32 and 16 bits.
cdef u64 HALVES[3][65]  # how many half parts have so many ones
cdef u64 FEWER[3][65][33]  # of the parts with so many ones, how many have fewer than so many in the low half
cdef u8 NUMBER_BITS[65]
cdef u8 BYTES[9][70]
cdef u8 BYTE_NUMBERS[256]


cdef fill_tables():
    cdef int split, half, ones, low, byte
    for split in range(3):
        half = 32 >> split
        for ones in range(2 * half + 1):
            HALVES[split][ones] = comb(half, ones)
        for ones in range(2 * half + 1):
            for low in range(half):
                FEWER[split][ones][low + 1] = FEWER[split][ones][low] + (
                    HALVES[split][low] * HALVES[split][ones - low] if low <= ones else 0
                )
    for ones in range(65):
        NUMBER_BITS[ones] = bit_length(comb(64, ones) - 1)
    cdef int seen[9]
    seen[:] = [0] * 9
    for byte in range(256):
        ones = popcount(byte)
        BYTES[ones][seen[ones]], BYTE_NUMBERS[byte] = byte, seen[ones]
        seen[ones] += 1


fill_tables()


cdef u64 number_of(u64 part, int split) noexcept nogil:
    if split == 3:
        return BYTE_NUMBERS[part]
    cdef u64 low = low_bits(part, 32 >> split), high = part >> (32 >> split)
    return (
        FEWER[split][popcount(part)][popcount(low)]
        + number_of(high, split + 1) * HALVES[split][popcount(low)]
        + number_of(low, split + 1)
    )


cdef inline i64 ones_in_low_half(u64 number, i64 ones, int split) noexcept nogil:
    cdef const u64* fewer = FEWER[split][ones]
    cdef i64 low = fewer[1] <= number, step = 16 >> split
    while step:
        low += step & -<i64>(fewer[low + step] <= number)
        step >>= 1
    return low


cdef u64 part_numbered(u64 number, i64 ones, int split) noexcept nogil:
    """The inverse of `number_of`."""
    if split == 3:
        return BYTES[ones][number]
    cdef i64 low = ones_in_low_half(number, ones, split)
    cdef u64 rest = number - FEWER[split][ones][low], choices = HALVES[split][low]
    return (
        part_numbered(rest // choices, ones - low, split + 1) << (32 >> split)
        | part_numbered(rest % choices, low, split + 1)
    )


cdef inline i64 least_count(const BlockBits* bits, i64 block) noexcept nogil:
    return bits.headers[block] >> 2 * OFFSET_BITS & 127


cdef inline i64 count_width(const BlockBits* bits, i64 block) noexcept nogil:
    return bits.headers[block] >> 61


cdef inline i64 matches(i64 bit, i64 position, i64 rank) noexcept nogil:
    return choose(bit, rank, position - rank)


cdef inline i64 rank_before(const BlockBits* bits, i64 block) noexcept nogil:
    return bits.sections[2 * (block >> SECTION_SHIFT)] + low_bits(bits.headers[block], OFFSET_BITS)


cdef inline i64 stream_start(const BlockBits* bits, i64 block) noexcept nogil:
    cdef i64 offset = low_bits(bits.headers[block] >> OFFSET_BITS, OFFSET_BITS)
    return bits.sections[2 * (block >> SECTION_SHIFT) + 1] + offset


cdef inline bint lies_beyond(i64 bit, i64 goal, i64 position, i64 rank) noexcept nogil:
    """`goal` is a position if `bit` is NONE, and else the k of a select."""
    return goal >= (position if bit == NONE else matches(bit, position, rank))


cdef inline void find_bytes(
    const BlockBits* bits, i64 bit, const i64* goals, const i64* blocks, Part* parts, i64 count
) noexcept nogil:
    """Leaves the byte that holds each goal in `number`."""
    cdef i64 q, start, place, least, width, position, rank, ones, low, half, beyond
    cdef u64 rest, high
    cdef int split
    for q in range(count):
        prefetch(bits.headers + blocks[q])
    for q in range(count):
        start = stream_start(bits, blocks[q])
        prefetch(bits.stream + (start >> 6))
        prefetch(bits.stream + (start >> 6) + 2)
    for q in range(count):
        least, width = least_count(bits, blocks[q]), count_width(bits, blocks[q])
        start, position, rank = stream_start(bits, blocks[q]), blocks[q] << BLOCK_SHIFT, rank_before(bits, blocks[q])
        place = start + WORDS * width
        while True:
            ones = least + read_bits(bits.stream, start, width)
            if not lies_beyond(bit, goals[q], position + 64, rank + ones):
                break
            start, place, position, rank = start + width, place + NUMBER_BITS[ones], position + 64, rank + ones
        prefetch(<const u8*>bits.stream + (place >> 3))
        parts[q] = Part(position, rank, ones, place)
    for q in range(count):
        parts[q].number = read_bits(bits.stream, parts[q].number, NUMBER_BITS[parts[q].ones])
    for split in range(3):
        half = 32 >> split
        for q in range(count):
            low = ones_in_low_half(parts[q].number, parts[q].ones, split)
            rest = parts[q].number - FEWER[split][parts[q].ones][low]
            high = rest // HALVES[split][low]
            beyond = lies_beyond(bit, goals[q], parts[q].position + half, parts[q].rank + low)
            parts[q].number = choose(beyond, high, rest - high * HALVES[split][low])
            parts[q].ones = choose(beyond, parts[q].ones - low, low)
            parts[q].position += half & -beyond
            parts[q].rank += low & -beyond
    for q in range(count):
        parts[q].number = BYTES[parts[q].ones][parts[q].number]


cdef void find_positions(const BlockBits* bits, const Group* g, Part* parts) noexcept nogil:
    cdef i64 blocks[GROUP]
    cdef i64 q
    for q in range(g.count):
        blocks[q] = g.arg[0][q] >> BLOCK_SHIFT
    find_bytes(bits, NONE, g.arg[0], blocks, parts, g.count)


cdef void access_group(const BlockBits* bits, Group* g) noexcept nogil:
    cdef Part parts[GROUP]
    cdef i64 q
    find_positions(bits, g, parts)
    for q in range(g.count):
        g.out[0][q] = parts[q].number >> (g.arg[0][q] & 7) & 1


cdef void rank(const BlockBits* bits, i64 bit, Group* g) noexcept nogil:
    cdef Part parts[GROUP]
    cdef i64 q
    find_positions(bits, g, parts)
    for q in range(g.count):
        g.out[0][q] = matches(bit, g.arg[0][q], parts[q].rank + popcount(low_bits(parts[q].number, g.arg[0][q] & 7)))


cdef void ones_before(const BlockBits* bits, const i64* blocks, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = rank_before(bits, blocks[q])


cdef void zeros_before(const BlockBits* bits, const i64* blocks, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = (blocks[q] << BLOCK_SHIFT) - rank_before(bits, blocks[q])


cdef void select(const BlockBits* bits, i64 bit, Group* g) noexcept nogil:
    cdef i64 total = matches(bit, bits.length, bits.ones), q, rest
    cdef i64 ks[GROUP]
    cdef i64 blocks[GROUP]
    cdef Part parts[GROUP]
    for q in range(g.count):
        ks[q], g.out[0][q] = imin(g.arg[0][q], total - 1), NONE
    if total == 0:
        return
    last_at_most(&bits.hints[bit], <Terms>ones_before if bit else <Terms>zeros_before, bits, ks, blocks, g.count)
    find_bytes(bits, bit, ks, blocks, parts, g.count)
    for q in range(g.count):
        if g.arg[0][q] < total:
            rest = ks[q] - matches(bit, parts[q].position, parts[q].rank)
            g.out[0][q] = parts[q].position + select_in_word(parts[q].number ^ <u64>(bit - 1), rest)


cdef void rank0_group(const BlockBits* bits, Group* g) noexcept nogil:
    rank(bits, 0, g)


cdef void rank1_group(const BlockBits* bits, Group* g) noexcept nogil:
    rank(bits, 1, g)


cdef void select0_group(const BlockBits* bits, Group* g) noexcept nogil:
    select(bits, 0, g)


cdef void select1_group(const BlockBits* bits, Group* g) noexcept nogil:
    select(bits, 1, g)


access = kernel(<Kernel>access_group, "i:id -> bool")
rank0 = kernel(<Kernel>rank0_group, "stop:start -> int")
rank1 = kernel(<Kernel>rank1_group, "stop:start -> int")
select0 = kernel(<Kernel>select0_group, "k:count -> int")
select1 = kernel(<Kernel>select1_group, "k:count -> int")


def encode(words_array, i64 length, i64 first_block=0, i64 place=0, i64 rank=0, arrays=(None, None, None)):
    """Appends a segment to the headers, sections and stream, or without those `arrays` only measures it.

    `place` and `rank` are the stream's length in bits and the number of ones. It returns both as they are afterwards.
    The block that follows the last whole one is written too, and the next segment writes it again.
    """
    cdef const u64* words = as_u64(words_array)
    cdef u64* headers = as_u64(arrays[0])
    cdef i64* sections = as_i64(arrays[1])
    cdef u64* stream = as_u64(arrays[2])
    cdef u64 some[WORDS]
    cdef i64 done, block, section, i, least, most, width, ones, start
    with nogil:
        for done in range((length >> BLOCK_SHIFT) + 1):
            least, most = 64, 0
            for i in range(WORDS):
                some[i] = words[WORDS * done + i] if WORDS * done + i <= length >> 6 else 0
                least, most = imin(least, popcount(some[i])), imax(most, popcount(some[i]))
            block, width, start = first_block + done, bit_length(most - least), place
            if stream != NULL:
                section = 2 * (block >> SECTION_SHIFT)
                if low_bits(block, SECTION_SHIFT) == 0:
                    sections[section], sections[section + 1] = rank, place
                headers[block] = (rank - sections[section]) | (place - sections[section + 1]) << OFFSET_BITS
                headers[block] |= <u64>least << 2 * OFFSET_BITS | <u64>width << 61
            place += WORDS * width
            for i in range(WORDS):
                ones = popcount(some[i])
                if stream != NULL:
                    write_bits(stream, start + i * width, ones - least)
                    write_bits(stream, place, number_of(some[i], 0))
                place, rank = place + NUMBER_BITS[ones], rank + ones
    return place, rank


def decode(Core core, i64 first_block, i64 blocks, words_array):
    """Writes the plain words of so many blocks."""
    cdef const BlockBits* bits = <const BlockBits*>core.data
    cdef u64* words = as_u64(words_array)
    cdef i64 block, i, width, start, place, ones
    with nogil:
        for block in range(first_block, first_block + blocks):
            width, start = count_width(bits, block), stream_start(bits, block)
            place = start + WORDS * width
            for i in range(WORDS):
                ones = least_count(bits, block) + read_bits(bits.stream, start + i * width, width)
                words[i] = part_numbered(read_bits(bits.stream, place, NUMBER_BITS[ones]), ones, 0)
                place += NUMBER_BITS[ones]
            words += WORDS


def checked_ones(Core core, i64 stream_words):
    """The number of ones, or NONE unless the headers agree with the stream and every word can be decoded."""
    cdef const BlockBits* bits = <const BlockBits*>core.data
    cdef i64 end = 64 * (stream_words - 1), place = 0, rank = 0, block, i, least, width, ones, start
    cdef u64 choices[65]
    choices[:] = [comb(64, k) for k in range(65)]
    for block in range((bits.length >> BLOCK_SHIFT) + 1):
        poll(WORDS * block + WORDS - 1)
        least, width, start = least_count(bits, block), count_width(bits, block), place
        place += WORDS * width
        if rank_before(bits, block) != rank or stream_start(bits, block) != start or place >= end:
            return NONE
        for i in range(WORDS):
            ones = least + read_bits(bits.stream, start + i * width, width)
            if ones > 64 or place + NUMBER_BITS[ones] >= end:
                return NONE
            if read_bits(bits.stream, place, NUMBER_BITS[ones]) >= choices[ones]:
                return NONE
            place, rank = place + NUMBER_BITS[ones], rank + ones
    return rank


def bind(Core core, headers, sections, stream, hints, i64 length, i64 ones):
    cdef BlockBits* bits = <BlockBits*>core.open(sizeof(BlockBits), length)
    cdef int bit
    bits.headers, bits.stream = <const u64*>core.array(headers), <const u64*>core.array(stream)
    bits.sections, bits.length, bits.ones = <const i64*>core.array(sections), length, ones
    for bit in range(2):
        if hints[bit] is not None:
            bits.hints[bit] = Hints(<const Packed*>core.part(hints[bit][0]), hints[bit][1])
