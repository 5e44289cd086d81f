"""Builds and queries the counts of minima."""

from bitgrove.parentheses._excess cimport (
    Minima, Profile, block_minimum, block_to_left, blocks_beside_many, chunk_at_most, excess_at_block, read_block
)
from bitgrove.bits._packed cimport Packed, packed_at, prefetch_packed
from bitgrove.core._core cimport Core, as_i64
from bitgrove.core._types cimport (
    GROUP, NONE, bit_length, choose, clamp, i64, imax, lanes16_at_most, low_bits, poll, popcount, prefetch,
    select_in_word, trailing_zeros, u64
)

# A block owns its first 256 boundaries, and a chunk its first 16.
cdef enum:
    OWNED = 0xFFFF
    RUN_ENDED = -2
    FEW_BLOCKS = 4
    MOST_IN_A_BLOCK = 128

# A select that has left the first block of its run.
cdef struct LongSelect:
    i64 query, first, excess, k
    i64 last, low, high, best  # blocks
    i64 low_rank, high_rank  # the run's boundaries before `best` and `high`; NONE until a probe has told


cdef inline bint count_leftward(const Minima* minima, i64 block, i64 stop, i64 excess, i64* count) noexcept nogil:
    """Adds the run's boundaries in the block, up to `stop`. True if the run starts there."""
    cdef Profile p
    cdef i64 bound = excess - excess_at_block(minima, block), chunk, start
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


cdef inline i64 count_before_block(const Minima* minima, i64 block, i64 excess, i64* count) noexcept nogil:
    """Adds the run's boundaries in the last block before this that has any. Returns it if the run is older."""
    block = block_to_left(minima, block, excess)
    return NONE if block == NONE or count_leftward(minima, block, 256, excess, count) else block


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


cdef i64 select_rightward(const Minima* minima, i64 block, i64 start, i64 bound, i64* k, bint counts) noexcept nogil:
    """Boundary number k of the run, from `start` in the block. Else RUN_ENDED, or NONE; `counts` then lowers k."""
    cdef Profile p
    cdef i64 chunk, found, lower
    read_block(minima, block, start, 256, &p)
    cdef u64 lanes = lanes16_at_most(p.minima, bound), ending = lanes16_at_most(p.minima, bound - 1)
    if k[0] >= MOST_IN_A_BLOCK and not counts:
        return RUN_ENDED if ending else NONE
    while lanes:
        chunk = trailing_zeros(lanes)
        lower = chunk_at_most(&p, chunk, bound - 1) if ending >> chunk & 1 else 0
        found = low_bits(chunk_at_most(&p, chunk, bound) & OWNED, trailing_zeros(lower))
        if k[0] < popcount(found):
            return 256 * block + 16 * chunk + select_in_word(found, k[0])
        if lower:
            return RUN_ENDED
        k[0] -= popcount(found)
        lanes &= lanes - 1
    return NONE


cdef inline i64 next_probe(const LongSelect* s, i64 turn) noexcept nogil:
    """A long run is first measured, and then taken to be even. Every other later turn halves it."""
    cdef i64 width = s.high - s.low
    if turn == 0 and width > FEW_BLOCKS:
        return s.high - 1
    if s.high_rank == NONE or (turn > 3 and turn & 1 == 0):
        return s.low + (width >> 1)
    return s.low + clamp(<i64>(<double>width * (s.k - s.low_rank) / (s.high_rank - s.low_rank)), 1, width - 1)


cdef void narrow_searches(const Runs* runs, LongSelect* searches, i64 count) noexcept nogil:
    """Of the blocks between each search's low and high, finds the latest that starts at or before number k."""
    cdef LongSelect* active[GROUP]
    cdef LongSelect* s
    cdef i64 probes[GROUP]
    cdef i64 blocks[GROUP]
    cdef i64 goals[GROUP]
    cdef i64 turn = 0, size, i, rank, is_past, is_best
    for i in range(count):
        active[i] = searches + i
    while count:
        size = 0
        for i in range(count):
            s = active[size] = active[i]
            size += s.high - s.low > 1
        count = size
        for i in range(count):
            probes[i] = next_probe(active[i], turn)
            blocks[i], goals[i] = probes[i] + 1, active[i].excess
            prefetch_packed(runs.earlier, probes[i])
        blocks_beside_many(runs.minima, False, blocks, goals, count)
        for i in range(count):
            s, rank = active[i], packed_at(runs.earlier, imax(blocks[i], 0))
            is_past, is_best = (blocks[i] > s.low) & (rank > s.k), (blocks[i] > s.low) & (rank <= s.k)
            s.best, s.low_rank = choose(is_best, blocks[i], s.best), choose(is_best, rank, s.low_rank)
            s.high, s.high_rank = choose(is_past, blocks[i], s.high), choose(is_past, rank, s.high_rank)
            s.low = choose(is_past, s.low, probes[i])
        turn += 1


cdef i64 finish_select(const Runs* runs, const LongSelect* s) noexcept nogil:
    cdef const Minima* minima = runs.minima
    cdef i64 rest = s.k, found
    if s.best == NONE:
        found = select_rightward(minima, s.first >> 8, s.first & 255, -(s.first & 255), &rest, True)
    else:
        rest = s.k - packed_at(runs.earlier, s.best)
        found = select_rightward(minima, s.best, 0, s.excess - excess_at_block(minima, s.best), &rest, True)
    if found == NONE and s.last > s.first >> 8:
        found = select_rightward(minima, s.last, 0, s.excess - excess_at_block(minima, s.last), &rest, False)
    return imax(found, NONE)


cdef void run_select_many(
    const Runs* runs, const i64* firsts, const i64* excesses, const i64* ks, i64* out, i64 count
) noexcept nogil:
    cdef const Minima* minima = runs.minima
    cdef LongSelect searches[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 goals[GROUP]
    cdef i64 size = 0, q, i, block, rest, found
    for q in range(count):
        block, rest = firsts[q] >> 8, ks[q]
        found = select_rightward(minima, block, firsts[q] & 255, -(firsts[q] & 255), &rest, False)
        if found == NONE:
            searches[size] = LongSelect(q, firsts[q], excesses[q], ks[q], block, block, block, NONE, 0, NONE)
            lasts[size], goals[size] = block, excesses[q] - 1
            size += 1
        out[q] = imax(found, NONE)
    if size == 0:
        return
    blocks_beside_many(minima, True, lasts, goals, size)
    for i in range(size):
        # A run of roots has no end but that of the bits.
        searches[i].last = searches[i].high = choose(lasts[i] == NONE, minima.opens.length >> 8, lasts[i])
    narrow_searches(runs, searches, size)
    for i in range(size):
        out[searches[i].query] = finish_select(runs, searches + i)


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
