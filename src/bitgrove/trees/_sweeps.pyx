"""Sweeps over a band of depths, sixteen blocks of parentheses to a round."""

from bitgrove.parentheses._excess cimport blocks_beside_many, excess_at_block
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.bits._words cimport select_in_four
from bitgrove.core._types cimport (
    GROUP, NONE, bit_length, choose, clamp, i64, imax, imin, lanes16_at_most, low_bits, popcount, prefetch,
    trailing_zeros, u8, u64
)

cdef extern from "bands.h" nogil:
    # Reads four words as a walk from excess 0, and keeps the ones at bits start..stop, half-open, that
    # rise from a excess in low..high, inclusive. It needs -255 <= low <= high <= 255.
    void rises_between "bg_rises_between"(const u64* words, i64 start, i64 stop, i64 low, i64 high, u64* found)

cdef enum:
    FAR = 1 << 14  # beyond any excess within sixteen blocks

# The sweeps that look for their next block in the minima, or in the maxima.
cdef struct Jumps:
    i64 size
    i64 blocks[GROUP + 1]
    i64 goals[GROUP + 1]
    u8 sweeps[GROUP + 1]


cdef inline void list_nodes(
    const u64* words, i64 start, i64 excess, const u64* openings, Passed* passed
) noexcept nogil:
    cdef i64 size = passed.size, i, bit
    cdef u64 word, left
    excess -= passed.top
    for i in range(4):
        word, left = words[i], openings[i]
        while left:
            bit = trailing_zeros(left)
            passed.openings[size] = start + 64 * i + bit
            passed.depths[size] = excess + 2 * popcount(low_bits(word, bit)) - bit
            size, left = size + 1, left & (left - 1)
        excess += 2 * popcount(word) - 64
    passed.size = size


cdef inline u64 touching(const Parens* parens, const Sweep* sweep, i64 first) noexcept nogil:
    """Of the sixteen blocks from `first`, those in the sweep's range whose excesses meet its band."""
    cdef i64 excess = excess_at_block(parens.minima, first)
    cdef u64 lanes = lanes16_at_most(parens.minima.blocks + first, clamp(sweep.high - excess, -FAR, FAR))
    lanes &= lanes16_at_most(parens.maxima.blocks + first, clamp(excess - sweep.low - 1, -FAR, FAR))
    lanes &= <u64>0xFFFF << imax((sweep.start >> 8) - first, 0)
    return low_bits(lanes, imin(((sweep.stop + 255) >> 8) - first, 16))


cdef inline bint read_blocks(
    const Parens* parens, bint rightward, Sweep* sweep, i64 first, Passed* lists
) noexcept nogil:
    """Takes a sweep through sixteen blocks. True if it stops there."""
    cdef u64 lanes = touching(parens, sweep, first)
    cdef u64 openings[4]
    cdef i64 to_pass = sweep.to_pass, lane, start, excess, here
    cdef const u64* words
    while lanes:
        lane = trailing_zeros(lanes) if rightward else bit_length(lanes) - 1
        lanes ^= <u64>1 << lane
        start, excess = 256 * (first + lane), excess_at_block(parens.minima, first + lane)
        words = parens.words + (start >> 6)
        if not words[0] | words[1] | words[2] | words[3]:  # the way back from a long path
            continue
        rises_between(
            words, imax(sweep.start - start, 0), imin(sweep.stop - start, 256),
            clamp(sweep.low - excess, -255, 255), clamp(sweep.high - excess, -255, 255), openings
        )
        here = popcount(openings[0]) + popcount(openings[1]) + popcount(openings[2]) + popcount(openings[3])
        if to_pass < here:
            sweep.hit = start + select_in_four(openings, 0, to_pass if rightward else here - 1 - to_pass)
            return True
        to_pass -= here
        if lists != NULL and here:
            list_nodes(words, start, excess, openings, lists + sweep.query)
    sweep.to_pass = to_pass
    return False


cdef inline void prefetch_block(const Parens* parens, i64 block) noexcept nogil:
    prefetch(parens.words + 4 * block)
    prefetch(parens.minima.blocks + block)
    prefetch(parens.maxima.blocks + block)
    prefetch(parens.minima.opens.counts + block)


cdef void run_sweeps(const Parens* parens, bint rightward, Sweep* sweeps, i64 count, Passed* lists) noexcept nogil:
    cdef i64 blocks[GROUP + 1]
    cdef u8 going[GROUP + 1]
    cdef Jumps jumps[2]
    cdef Jumps* jump
    cdef Sweep* sweep
    cdef i64 first, edge, is_deeper, block, i
    cdef bint stops
    for i in range(count):
        sweeps[i].hit, going[i] = NONE, i
        blocks[i] = (sweeps[i].start if rightward else sweeps[i].stop - 1) >> 8
        prefetch_block(parens, blocks[i])
    while count:
        jumps[0].size = jumps[1].size = 0
        for i in range(count):
            sweep, first = &sweeps[going[i]], blocks[i] & ~15
            stops = read_blocks(parens, rightward, sweep, first, lists)
            edge = first + 16 * rightward
            is_deeper = excess_at_block(parens.minima, imin(edge, parens.length >> 8)) > sweep.low
            jump = &jumps[is_deeper]
            jump.sweeps[jump.size], jump.blocks[jump.size] = going[i], edge - rightward
            jump.goals[jump.size] = choose(is_deeper, sweep.high, -sweep.low - 1)
            jump.size += (sweep.start < 256 * edge) & (256 * edge < sweep.stop) & (not stops)
        count = 0
        for is_deeper in range(2):
            jump = &jumps[is_deeper]
            blocks_beside_many(
                parens.minima if is_deeper else parens.maxima, rightward, jump.blocks, jump.goals, jump.size
            )
            for i in range(jump.size):
                sweep, block = &sweeps[jump.sweeps[i]], jump.blocks[i]
                going[count], blocks[count] = jump.sweeps[i], block
                prefetch_block(parens, imax(block, 0))
                count += (block >= sweep.start >> 8) & (256 * block < sweep.stop)
