"""Builds and queries the counts of minima."""

from bitgrove.parentheses._excess cimport (
    Minima, Profile, block_minimum, block_to_left, block_to_right, chunk_at_most, level_at_block, read_block
)
from bitgrove.bits._packed cimport Packed, packed_at, prefetch_packed
from bitgrove.core._core cimport Core, as_i64
from bitgrove.core._types cimport (
    NONE, bit_length, i64, lanes16_at_most, low_bits, poll, popcount, prefetch, select_in_word, trailing_zeros, u64
)

# A block owns its first 256 boundaries, and a chunk its first 16.
cdef enum:
    OWNED = 0xFFFF
    RUN_ENDED = -2


cdef inline bint count_leftward(const Minima* minima, i64 block, i64 stop, i64 level, i64* count) noexcept nogil:
    """Adds the run's boundaries in the block, up to `stop`. True if the run starts there."""
    cdef Profile p
    cdef i64 bound = level - level_at_block(minima, block), chunk, start
    read_block(minima, block, 0, stop, &p)
    cdef u64 lanes = lanes16_at_most(p.minima, bound), lower = lanes16_at_most(p.minima, bound - 1)
    if lower:
        chunk = bit_length(lower) - 1
        start = bit_length(chunk_at_most(&p, chunk, bound - 1))
        count[0] += popcount((chunk_at_most(&p, chunk, bound) & OWNED) >> start)
        lanes &= ~((2 << chunk) - 1)
    while lanes:
        count[0] += popcount(chunk_at_most(&p, trailing_zeros(lanes), bound) & OWNED)
        lanes &= lanes - 1
    return lower != 0


cdef inline i64 count_before_block(const Minima* minima, i64 block, i64 level, i64* count) noexcept nogil:
    """Adds the run's boundaries in the last block before this that has any. Returns it if the run is older."""
    block = block_to_left(minima, block, level)
    return NONE if block == NONE or count_leftward(minima, block, 256, level, count) else block


cdef void run_rank_many(
    const Runs* runs, const i64* boundaries, const i64* excesses, i64* out, i64 count
) noexcept nogil:
    cdef const Minima* minima = runs.minima
    cdef i64 q, block, rank
    for q in range(count):
        prefetch(minima.blocks + (boundaries[q] >> 8))
        prefetch_packed(runs.earlier, boundaries[q] >> 8)
    for q in range(count):
        block, rank = boundaries[q] >> 8, -1
        if not count_leftward(minima, block, boundaries[q] & 255, excesses[q], &rank):
            if block_minimum(minima, block) != excesses[q]:
                block = count_before_block(minima, block, excesses[q], &rank)
            if block != NONE:
                rank += packed_at(runs.earlier, block)
        out[q] = rank


cdef i64 select_rightward(const Minima* minima, i64 block, i64 start, i64 bound, i64* k) noexcept nogil:
    """Boundary number k of the run, from `start` in the block. Else RUN_ENDED, or NONE with k counted down."""
    cdef Profile p
    cdef i64 chunk, found, lower
    read_block(minima, block, start, 256, &p)
    cdef u64 lanes = lanes16_at_most(p.minima, bound)
    while lanes:
        chunk = trailing_zeros(lanes)
        lower = chunk_at_most(&p, chunk, bound - 1)
        found = low_bits(chunk_at_most(&p, chunk, bound) & OWNED, trailing_zeros(lower))
        if k[0] < popcount(found):
            return 256 * block + 16 * chunk + select_in_word(found, k[0])
        if lower:
            return RUN_ENDED
        k[0] -= popcount(found)
        lanes &= lanes - 1
    return NONE


cdef i64 run_select(const Runs* runs, i64 first, i64 excess, i64 k) noexcept nogil:
    cdef const Minima* minima = runs.minima
    cdef i64 rest = k, best = NONE, low = first >> 8, middle, block
    cdef i64 found = select_rightward(minima, low, first & 255, -(first & 255), &rest)
    if found != NONE:
        return NONE if found == RUN_ENDED else found
    cdef i64 last = block_to_right(minima, low, excess - 1)
    if last == NONE:  # a run of roots
        last = minima.opens.length >> 8
    # Of the blocks between the first and the last, find the latest that starts at or before number k.
    cdef i64 high = last
    while high - low > 1:
        middle = (low + high) >> 1
        block = block_to_left(minima, middle + 1, excess)
        if block <= low:
            low = middle
        elif packed_at(runs.earlier, block) <= k:
            best, low = block, middle
        else:
            high = block
    if best != NONE:
        rest = k - packed_at(runs.earlier, best)
        found = select_rightward(minima, best, 0, excess - level_at_block(minima, best), &rest)
    if found == NONE and last > first >> 8:
        found = select_rightward(minima, last, 0, excess - level_at_block(minima, last), &rest)
    return NONE if found == RUN_ENDED else found


def fill_earlier(Core minima_core, earlier_array):
    cdef const Minima* minima = <const Minima*>minima_core.data
    cdef i64* earlier = as_i64(earlier_array)
    cdef i64 blocks = len(earlier_array), block, previous
    with nogil:
        for block in range(blocks):
            poll(block)
            previous = count_before_block(minima, block, block_minimum(minima, block), &earlier[block])
            if previous != NONE:
                earlier[block] += earlier[previous]


def bind(Core core, minima, earlier):
    (<Runs*>core.open(sizeof(Runs), len(minima)))[0] = Runs(
        <const Minima*>core.part(minima), <const Packed*>core.part(earlier)
    )
