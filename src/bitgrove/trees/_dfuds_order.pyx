"""DFUDS rank and select over parentheses that are in preorder."""

from bitgrove.bits._directory cimport rank_many, stored_rank
from bitgrove.bits._excess cimport Minima, Profile, excess_at, read_block, search_left_many, search_right_many
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.bits._parentheses cimport Parens
from bitgrove.bits._permutation cimport use_ids
from bitgrove.bits._siblings cimport run_rank_many, run_select
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._query cimport kernel
from bitgrove.core._types cimport GROUP, choose, i64, imax, imin, lanes16_at_most, popcount, trailing_zeros, u8, u64
from bitgrove.trees._navigation cimport node_at, openings_many

# For a byte that begins `height` above the lowest level so far: how many nodes open at the lowest
# level so far, and how far below its start the byte dips.
cdef u8 LOWEST_OPENS[9][256]
cdef u8 DIPS[256]


cdef void fill_tables() noexcept:
    cdef i64 height, byte, step, above, opens
    for height in range(9):
        for byte in range(256):
            above = height
            for step in range(8):
                opens = byte >> step & 1
                LOWEST_OPENS[height][byte] += opens and above == 0
                above = imax(above + 2 * opens - 1, 0)
            if height == 0:
                DIPS[byte] = above + 8 - 2 * popcount(byte)


fill_tables()


cdef inline i64 pending_in_block(const Minima* minima, i64 block, i64 start, i64 stop, i64* least) noexcept nogil:
    """How many of the nodes pending at `start` open by `stop`. `least` is the lowest level, from start's."""
    cdef Profile p
    cdef i64 lowest = -start, total = 0, chunk, low, high, middle
    read_block(minima, block, start, stop, &p)
    cdef u64 lanes = lanes16_at_most(p.minima, lowest)
    while lanes:
        chunk = trailing_zeros(lanes)
        low, high = p.chunks[chunk] & 255, p.chunks[chunk] >> 8
        middle = p.levels[chunk] + 2 * popcount(low) - 8
        total += LOWEST_OPENS[imin(p.levels[chunk] - lowest, 8)][low]
        total += LOWEST_OPENS[imin(middle - imin(lowest, p.levels[chunk] - DIPS[low]), 8)][high]
        lowest = p.minima[chunk]
        lanes = lanes16_at_most(p.minima, lowest) & (<u64>0xFFFE << chunk)
    least[0] = lowest + start
    return total


cdef void dfuds_before_many(const Dfuds* dfuds, const i64* boundaries, i64* out, i64 count) noexcept nogil:
    # Some pending nodes open within the block. The others are exactly those pending where the walk,
    # after the block, first comes back to the lowest level that it had reached.
    cdef const Parens* parens = dfuds.parens
    cdef i64 opened[GROUP]
    cdef i64 returns[GROUP]
    cdef i64 excesses[GROUP]
    cdef i64 lowest[GROUP]
    cdef i64 q, boundary, block, least
    rank_many(parens.opens, boundaries, opened, count)
    for q in range(count):
        boundary = boundaries[q]
        out[q] = opened[q] + pending_in_block(parens.minima, boundary >> 8, boundary & 255, 256, &least)
        lowest[q] = imax(2 * opened[q] - boundary + least, 0)
        returns[q] = imin((boundary | 255) + 1, parens.length)
        excesses[q] = excess_at(parens.opens, returns[q])
    search_right_many(parens.minima, returns, excesses, lowest, returns, count)
    for q in range(count):
        block = returns[q] >> 8
        # The one is for the opening that `read_block` puts at the stop.
        out[q] += packed_at(dfuds.pending, block) + 1
        out[q] -= pending_in_block(parens.minima, block, 0, returns[q] & 255, &least)


cdef void dfuds_rank_many(const Dfuds* dfuds, const i64* nodes, i64* out, i64* eldest, i64 count) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 q
    openings_many(dfuds.parens, nodes, openings, count)
    for q in range(count):
        depths[q] = 2 * nodes[q] - openings[q]
    run_rank_many(dfuds.parens.runs, openings, depths, out, count)
    for q in range(count):
        depths[q] -= 1
    search_left_many(dfuds.parens.minima, openings, depths, openings, count)
    for q in range(count):
        openings[q] = imax(openings[q], 0)
    dfuds_before_many(dfuds, openings, openings, count)
    for q in range(count):
        openings[q] = choose(depths[q] < 0, 0, openings[q])
        out[q] += openings[q]
        if eldest != NULL:
            eldest[q] = openings[q]


cdef inline i64 before_block(const Dfuds* dfuds, i64 block) noexcept nogil:
    return stored_rank(dfuds.parens.opens, block) + packed_at(dfuds.pending, block)


cdef void dfuds_select_many(const Dfuds* dfuds, const i64* ranks, i64* out, i64 count) noexcept nogil:
    # The parent opens at the last boundary that has at most the rank before it.
    cdef const Parens* parens = dfuds.parens
    cdef i64 parents[GROUP]
    cdef i64 eldest[GROUP]
    cdef i64 probed[GROUP]
    cdef i64 left = dfuds.pending.size, step = 128, q, probe, first, depth
    cdef bint is_root
    for q in range(count):
        parents[q] = 0
    while left > 1:
        for q in range(count):
            probe = parents[q] + (left >> 1)
            parents[q] = choose(before_block(dfuds, probe) <= ranks[q], probe, parents[q])
        left -= left >> 1
    for q in range(count):
        parents[q], eldest[q] = 256 * parents[q], before_block(dfuds, parents[q])
    while step:
        for q in range(count):
            probed[q] = imin(parents[q] + step, parens.length)
        dfuds_before_many(dfuds, probed, probed, count)
        for q in range(count):
            parents[q] += choose(probed[q] <= ranks[q], step, 0)
            eldest[q] = choose(probed[q] <= ranks[q], probed[q], eldest[q])
        step >>= 1
    for q in range(count):
        is_root = eldest[q] > ranks[q]
        first = 0 if is_root else parents[q] + 1
        depth = excess_at(parens.opens, first)
        out[q] = node_at(run_select(parens.runs, first, depth, ranks[q] - (0 if is_root else eldest[q])), depth)


cdef void rank_group(const Dfuds* dfuds, Group* g) noexcept nogil:
    dfuds_rank_many(dfuds, g.arg[0], g.out[0], NULL, g.count)


cdef void select_group(const Dfuds* dfuds, Group* g) noexcept nogil:
    cdef i64 last = dfuds.parens.opens.total - 1, q
    for q in range(g.count):
        g.out[0][q] = imin(g.arg[0][q], last)
    dfuds_select_many(dfuds, g.out[0], g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] |= (last - g.arg[0][q]) >> 63


rank = kernel(<Kernel>rank_group, "v:id -> int")
select = kernel(<Kernel>select_group, "k:count -> id")


def bind(Core core, parentheses, ids, pending):
    (<Dfuds*>core.open(sizeof(Dfuds), len(parentheses) // 2))[0] = Dfuds(
        <const Parens*>core.part(parentheses), <const Packed*>core.part(pending)
    )
    use_ids(core, ids)
