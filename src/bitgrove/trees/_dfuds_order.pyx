"""DFUDS rank and select over parentheses that are in preorder."""

from bitgrove.bits._directory cimport rank_many, stored_rank
from bitgrove.parentheses._excess cimport Minima, Profile, excess_at, read_block, search_left_many, search_right_many
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.bits._permutation cimport use_ids
from bitgrove.parentheses._siblings cimport run_rank_many, run_select_many
from bitgrove.bits._words cimport select_in_four
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, choose, clamp, i16, i64, imax, imin, popcount, u16, u64
from bitgrove.trees._navigation cimport node_at, openings_many

cdef extern from "bands.h" nogil:
    # Of a profile: how many of its ones rise from the lowest excess so far, which starts as `lowest`.
    i64 lowest_rises "bg_lowest_rises"(const u16* chunks, const i16* excesses, const i16* minima, i64* lowest)

cdef enum:
    GUESSING_ROUNDS = 4

# Among the nodes of a block that have children, the parent sought is one of low..high, half-open.
# `before` is the rank of the first child of `low`, and `after` that of `high`.
cdef struct Bracket:
    i64 query, low, high, before, after


cdef inline i64 pending_in_block(const Minima* minima, i64 block, i64 start, i64 stop, i64* least) noexcept nogil:
    """How many of the nodes pending at `start` open by `stop`. `least` is the lowest excess, from start's."""
    cdef Profile p
    cdef i64 lowest = -start
    read_block(minima, block, start, stop, &p)
    cdef i64 total = lowest_rises(p.chunks, p.excesses, p.minima, &lowest)
    least[0] = lowest + start
    return total


cdef void dfuds_before_many(const Dfuds* dfuds, const i64* boundaries, i64* out, i64 count) noexcept nogil:
    # Some pending nodes open within the block. The others are exactly those pending where the walk,
    # after the block, first comes back to the lowest excess that it had reached.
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


cdef inline i64 mark_parents(const Parens* parens, i64 block, u64* marks) noexcept nogil:
    """Marks the block's nodes that have children, and counts them."""
    cdef const u64* words = parens.words + 4 * block
    cdef i64 total = 0, i
    for i in range(4):
        marks[i] = words[i] & (words[i] >> 1 | words[i + 1] << 63)
        total += popcount(marks[i])
    return total


cdef void find_parents(const Dfuds* dfuds, const i64* ranks, i64* insides, i64* eldest, i64 count) noexcept nogil:
    """The boundary just inside the parent of the node with each rank, and the rank of its first child."""
    cdef Bracket brackets[GROUP]
    cdef u64 marks[GROUP][4]
    cdef i64 blocks[GROUP]
    cdef i64 probes[GROUP]
    cdef i64 probed[GROUP]
    cdef Bracket b
    cdef i64 left = dfuds.pending.size, last = left - 1, rounds = 0, going, i, q
    cdef double share
    for q in range(count):
        blocks[q] = 0
    while left > 1:
        for q in range(count):
            i = blocks[q] + (left >> 1)
            blocks[q] = choose(before_block(dfuds, i) <= ranks[q], i, blocks[q])
        left -= left >> 1
    for q in range(count):
        brackets[q] = Bracket(
            q, 0, mark_parents(dfuds.parens, blocks[q], marks[q]), before_block(dfuds, blocks[q]),
            choose(blocks[q] == last, dfuds.parens.opens.total, before_block(dfuds, imin(blocks[q] + 1, last))),
        )
    while count:
        going = 0
        for i in range(count):
            b = brackets[i]
            q, brackets[going] = b.query, b
            insides[q], eldest[q] = 256 * blocks[q] + select_in_four(marks[q], 0, b.low) + 1, b.before
            going += (b.high - b.low > 1) & (b.before <= ranks[q])
        count, rounds = going, rounds + 1
        for i in range(count):
            b, q = brackets[i], brackets[i].query
            share = (ranks[q] - b.before + 0.5) / (b.after - b.before) if rounds <= GUESSING_ROUNDS else 0.5
            probes[i] = clamp(b.low + <i64>(share * (b.high - b.low)), b.low + 1, b.high - 1)
            probed[i] = 256 * blocks[q] + select_in_four(marks[q], 0, probes[i])
        dfuds_before_many(dfuds, probed, probed, count)
        for i in range(count):
            b, left = brackets[i], probed[i] > ranks[brackets[i].query]
            brackets[i].low, brackets[i].before = choose(left, b.low, probes[i]), choose(left, b.before, probed[i])
            brackets[i].high, brackets[i].after = choose(left, probes[i], b.high), choose(left, probed[i], b.after)


cdef void dfuds_select_many(const Dfuds* dfuds, const i64* ranks, i64* out, i64 count) noexcept nogil:
    cdef i64 insides[GROUP]
    cdef i64 eldest[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 q
    cdef bint is_root
    find_parents(dfuds, ranks, insides, eldest, count)
    for q in range(count):
        is_root = eldest[q] > ranks[q]
        insides[q], out[q] = choose(is_root, 0, insides[q]), ranks[q] - choose(is_root, 0, eldest[q])
        depths[q] = excess_at(dfuds.parens.opens, insides[q])
    run_select_many(dfuds.parens.runs, insides, depths, out, out, count)
    for q in range(count):
        out[q] = node_at(out[q], depths[q])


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
