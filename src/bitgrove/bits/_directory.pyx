"""Builds and queries the rank and select directory of plain words."""

from bitgrove.bits._fours cimport find_words
from bitgrove.bits._packed cimport Packed, prefetch_packed
from bitgrove.bits._words cimport rank_in_four, select_in_four
from bitgrove.core._core cimport Core, address, as_i64, as_u64
from bitgrove.core._types cimport (
    GROUP, counts_reached, i64, imin, poll, popcount, prefetch, select_in_word, u16, u32, u64, unlikely
)

cdef enum:
    AHEAD = 48
    STAGE = 32  # selects that take each of the last steps together

# Select is compiled for each kind of pattern.
cdef struct Ones:
    char unused

cdef struct Zeros:
    char unused

cdef struct Pairs:
    char unused

ctypedef fused Pattern:
    Ones
    Zeros
    Pairs


cdef inline const u64* matches(const u64* words, i64 pattern, u64* scratch) noexcept nogil:
    """A block with a one at each match; for ZEROS, at each one."""
    cdef u64 following
    cdef int i
    if pattern < PEAKS:
        return words
    for i in range(4):
        following = words[i] >> 1 | words[i + 1] << 63
        scratch[i] = (words[i] ^ following) & (words[i] if pattern == PEAKS else following)
    return scratch


cdef inline i64 rank_before(const Directory* directory, i64 block) noexcept nogil:
    cdef i64 stored = stored_rank(directory, block)
    return 256 * block - stored if directory.pattern == ZEROS else stored


cdef void rank_many(const Directory* shared, const i64* stops, i64* out, i64 count) noexcept nogil:
    cdef Directory directory = shared[0]
    cdef u64 scratch[4]
    cdef i64 q, stop, rank
    for q in range(count):
        prefetch(directory.words + 4 * (stops[q] >> 8))
        prefetch(directory.counts + (stops[q] >> 8))
    for q in range(count):
        stop = stops[q]
        rank = stored_rank(&directory, stop >> 8) + rank_in_four(
            matches(directory.words + 4 * (stop >> 8), directory.pattern, scratch), stop & 255
        )
        out[q] = stop - rank if directory.pattern == ZEROS else rank


cdef i64 distant_block(const Directory* directory, i64 k, i64 first) noexcept nogil:
    """The block of match k, by bisection, where the matches are too sparse for one comparison."""
    cdef i64 last = directory.samples[(k >> directory.shift) + 1], middle
    while first < last:
        middle = (first + last + 1) >> 1
        if rank_before(directory, middle) <= k:
            first = middle
        else:
            last = middle - 1
    return first


cdef inline i64 rest_in_block(const u16* counts, i64 flip, i64 block, i64 k) noexcept nogil:
    """Which of its block's matches is number k of all. The counts are those of the ones, also if `flip` is -1."""
    cdef i64 before = (flip & 256 * block) + ((counts[block] ^ flip) - flip)
    return <u16>(k - before)


cdef inline void select_group(
    const Directory* directory, const Pattern* kind, const Packed* beside, const i64* ks, i64* out, i64 count
) noexcept nogil:
    cdef const u64* words = directory.words
    cdef const u16* counts = directory.counts
    cdef const u32* samples = directory.samples
    cdef i64 flip = -1 if Pattern is Zeros else 0, step = flip & 256, shift = directory.shift
    cdef i64 blocks[GROUP + AHEAD]
    cdef u64 scratch[4]
    cdef const u64* four
    cdef i64 firsts[STAGE]
    cdef i64 rests[STAGE]
    cdef i64 lead = imin(AHEAD, count), done = 0, q, block, passed
    for q in range(count):
        blocks[q] = block = samples[ks[q] >> shift]
        prefetch(counts + block + 1)
        prefetch(counts + block + 16)
    for q in range(count):
        block = blocks[q]
        passed = counts_reached(counts + block + 1, step, flip, ks[q] - step * (block + 1))
        blocks[q] = distant_block(directory, ks[q], block + passed) if unlikely(passed == 16) else block + passed
        if beside != NULL:
            prefetch_packed(beside, ks[q])
    # The words come in while earlier ones are searched.
    for q in range(lead):
        blocks[count + q] = 0
        prefetch(words + 4 * blocks[q])
    if Pattern is not Pairs:
        while done + STAGE <= count:
            for q in range(STAGE):
                prefetch(words + 4 * blocks[done + q + lead])
                block = blocks[done + q]
                firsts[q], rests[q] = 4 * block, rest_in_block(counts, flip, block, ks[done + q])
            for q in range(0, STAGE, 4):
                find_words(words, flip, firsts + q, rests + q)
            for q in range(STAGE):
                out[done + q] = 64 * firsts[q] + select_in_word(words[firsts[q]] ^ flip, rests[q])
            done += STAGE
    for q in range(done, count):
        prefetch(words + 4 * blocks[q + lead])
        block = blocks[q]
        four = matches(words + 4 * block, directory.pattern, scratch) if Pattern is Pairs else words + 4 * block
        out[q] = 256 * block + select_in_four(four, flip, rest_in_block(counts, flip, block, ks[q]))


cdef void select_beside(
    const Directory* directory, const Packed* beside, const i64* ks, i64* out, i64 count
) noexcept nogil:
    if directory.pattern == ONES:
        select_group(directory, <const Ones*>NULL, beside, ks, out, count)
    elif directory.pattern == ZEROS:
        select_group(directory, <const Zeros*>NULL, beside, ks, out, count)
    else:
        select_group(directory, <const Pairs*>NULL, beside, ks, out, count)


cdef void select_many(const Directory* directory, const i64* ks, i64* out, i64 count) noexcept nogil:
    select_beside(directory, NULL, ks, out, count)


def fill_counts(words_array, i64 length, i64 pattern, counts_array, sections_array):
    """Returns the number of matches."""
    cdef const u64* words = as_u64(words_array)
    cdef u16* counts = <u16*>address(counts_array, 2)
    cdef i64* sections = as_i64(sections_array)
    cdef i64 padded = len(counts_array), total = 0, block
    cdef u64 scratch[4]
    cdef const u64* four
    with nogil:
        for block in range(padded):
            poll(block)
            counts[block] = <u16>total
            if block & 255 == 0:
                sections[block >> 8] = total
            if block <= length >> 8:
                four = matches(words + 4 * block, pattern, scratch)
                total += popcount(four[0]) + popcount(four[1]) + popcount(four[2]) + popcount(four[3])
    return total


def fill_samples(Core core, samples_array):
    cdef const Directory* directory = <const Directory*>core.data
    cdef u32* samples = <u32*>address(samples_array, 4)
    cdef i64 count = len(samples_array) - 1, block = 0, i
    with nogil:
        for i in range(count):
            poll(i)
            while rank_before(directory, block + 1) <= i << directory.shift:
                block += 1
            samples[i] = block
        samples[count] = directory.length >> 8


def bind(Core core, words, counts, sections, samples, i64 length, i64 total, i64 shift, i64 pattern):
    (<Directory*>core.open(sizeof(Directory), length))[0] = Directory(
        <const u64*>core.array(words),
        <const u16*>core.array(counts),
        <const i64*>core.array(sections),
        <const u32*>core.array(samples),
        length,
        total,
        shift,
        pattern,
    )
