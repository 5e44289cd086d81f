"""Lays out the heavy paths, and climbs them."""

from bitgrove.bits._directory cimport Directory, rank_many, select_many
from bitgrove.bits._eliasfano cimport Sorted, below_many
from bitgrove.bits._packed cimport Packed, packed_at, packed_many, read_bits
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._core cimport Core, as_i64
from bitgrove.core._types cimport (
    GROUP, NONE, bit_length, choose, i64, imax, imin, low_bits, poll, popcount, trailing_zeros, u8, u64
)
from bitgrove.sequences._selector cimport Ranges, add_range, end_query
from bitgrove.trees._navigation cimport ancestor_at_many, ends_many, openings_many

import numpy as np

LEAST_BIG = BIG

# A byte is read from its top, with up to 8 closings still unmatched: a bit for each opening that stays open.
cdef u8 STILL_OPEN[9][256]


cdef void fill_still_open() noexcept:
    cdef i64 given, byte, bit, unmatched, opened
    for given in range(9):
        for byte in range(256):
            unmatched, opened = given, 0
            for bit in range(7, -1, -1):
                if byte >> bit & 1:
                    STILL_OPEN[given][byte] |= (unmatched == 0) << opened
                    unmatched, opened = imax(unmatched - 1, 0), opened + 1
                else:
                    unmatched += 1


fill_still_open()


cdef inline u64 word_through(const u64* words, i64 last) noexcept nogil:
    """The 64 bits that end with bit `last`. Those before the first are zeros."""
    return read_bits(words, imax(last - 63, 0), 64) << imax(63 - last, 0)


cdef inline u64 near_ancestors(const u64* parentheses, i64 opening) noexcept nogil:
    """Bit i tells whether the node i places earlier in preorder is an ancestor, as far as one word shows."""
    cdef u64 word = word_through(parentheses, opening), found = 0, still_open
    cdef i64 unmatched = 0, opened = 0, ones, _
    for _ in range(8):
        still_open, ones = STILL_OPEN[imin(unmatched, 8)][word >> 56], popcount(word >> 56)
        found |= still_open << opened
        unmatched, opened, word = unmatched + 8 - 2 * ones + popcount(still_open), opened + ones, word << 8
    return found


cdef inline i64 position_on_path(const Heavy* heavy, i64 path, i64 depth) noexcept nogil:
    return packed_at(heavy.starts, path) + depth - packed_at(heavy.head_depths, path)


cdef void begin_climbs(
    const Heavy* heavy, const i64* nodes, const i64* openings, Climbs* climbs, i64 count
) noexcept nogil:
    cdef i64 big_depths[GROUP]
    cdef i64* paths = climbs.paths
    cdef i64 small_run, q
    rank_many(heavy.big, nodes, climbs.positions, count)
    for q in range(count):
        # An ancestor is small if it is near, and no big node lies between the two in preorder.
        small_run = imin(64 - bit_length(word_through(heavy.big.words, nodes[q])), BIG - 1)
        climbs.small_ancestors[q] = low_bits(near_ancestors(heavy.parens.words, openings[q]), small_run)
        climbs.depths[q] = 2 * nodes[q] - openings[q]
        big_depths[q] = climbs.depths[q] - popcount(climbs.small_ancestors[q])
    ancestor_at_many(heavy.parens, openings, big_depths, paths, count)
    below_many(heavy.stretches, paths, paths, count)
    packed_many(heavy.stretch_paths, paths, paths, count)
    for q in range(count):
        climbs.positions[q] = choose(
            climbs.small_ancestors[q],
            heavy.big.total + nodes[q] - climbs.positions[q],
            position_on_path(heavy, paths[q], climbs.depths[q]),
        )


cdef void add_climb(const Heavy* heavy, const Climbs* climbs, i64 q, i64 last_depth, Ranges* out) noexcept nogil:
    cdef Packed starts = heavy.starts[0], head_depths = heavy.head_depths[0], parents = heavy.parents[0]
    cdef u64 small = climbs.small_ancestors[q]
    cdef i64 depth = climbs.depths[q], path = climbs.paths[q], stop = climbs.positions[q] + 1, length, gap, head_depth
    while (small != 0) & (depth >= last_depth):
        length = imin(trailing_zeros(~small), depth + 1 - last_depth)
        add_range(out, stop - length, stop, 1)
        gap = length + (trailing_zeros(small >> length) & 31)
        small, stop, depth = small >> gap, stop - gap, depth - length
    while depth >= last_depth:
        head_depth = packed_at(&head_depths, path)
        stop = packed_at(&starts, path) + depth + 1 - head_depth
        add_range(out, stop - (depth + 1 - imax(head_depth, last_depth)), stop, 1)
        depth, path = head_depth - 1, packed_at(&parents, path)


cdef void add_subtrees(
    const Heavy* heavy, const i64* nodes, const i64* with_top, i64 count, Ranges* out
) noexcept nogil:
    cdef Climbs climbs
    cdef i64 openings[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 big_to_start[GROUP]
    cdef i64 big_to_stop[GROUP]
    cdef i64 first_small = heavy.big.total, q, skips, big
    openings_many(heavy.parens, nodes, openings, count)
    begin_climbs(heavy, nodes, openings, &climbs, count)
    ends_many(heavy.parens, nodes, openings, stops, count)
    for q in range(count):
        stops[q] = nodes[q] + ((stops[q] - openings[q]) >> 1)
    rank_many(heavy.big, nodes, big_to_start, count)
    rank_many(heavy.big, stops, big_to_stop, count)
    for q in range(count):
        skips, big = 1 - with_top[q], big_to_stop[q] - big_to_start[q]
        if big:
            add_range(out, climbs.positions[q] + skips, climbs.positions[q] + big, 1)
            skips = 0
        add_range(out, first_small + nodes[q] - big_to_start[q] + skips, first_small + stops[q] - big_to_stop[q], 1)
        end_query(out)


cdef void positions_of_nodes(const Heavy* heavy, const i64* nodes, i64* out, i64 count) noexcept nogil:
    cdef Climbs climbs
    cdef i64 big_nodes[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 big_before[GROUP]
    cdef u8 queries[GROUP]
    cdef i64 found = 0, q
    rank_many(heavy.big, nodes, big_before, count)
    for q in range(count):
        big_nodes[found], queries[found] = nodes[q], q
        found += read_bits(heavy.big.words, nodes[q], 1)
        out[q] = heavy.big.total + nodes[q] - big_before[q]
    openings_many(heavy.parens, big_nodes, openings, found)
    begin_climbs(heavy, big_nodes, openings, &climbs, found)
    for q in range(found):
        out[queries[q]] = climbs.positions[q]


cdef void big_nodes_at(const Heavy* heavy, i64* positions, i64 count) noexcept nogil:
    cdef Packed starts = heavy.starts[0]
    cdef i64 paths[GROUP]
    cdef i64 size = starts.size, half, q
    for q in range(count):
        paths[q] = 0
    while size > 1:
        half = size >> 1
        size -= half
        for q in range(count):
            paths[q] += choose(packed_at(&starts, paths[q] + half) <= positions[q], half, 0)
    for q in range(count):
        positions[q] -= position_on_path(heavy, paths[q], 0)
    packed_many(heavy.feet, paths, paths, count)
    ancestor_at_many(heavy.parens, paths, positions, positions, count)


cdef void nodes_at_positions(const Heavy* heavy, i64* positions, i64 count) noexcept nogil:
    cdef i64 kinds[2][GROUP]
    cdef i64 places[GROUP]
    cdef i64 first_small = heavy.big.total, small = 0, is_small, q
    for q in range(count):
        is_small = positions[q] >= first_small
        places[q] = choose(is_small, small, q - small)
        kinds[is_small][places[q]] = positions[q] - (first_small & -is_small)
        small += is_small
    big_nodes_at(heavy, kinds[0], count - small)
    select_many(heavy.small, kinds[1], kinds[1], small)
    for q in range(count):
        positions[q] = kinds[positions[q] >= first_small][places[q]]


def place_chains(parents_array, lengths_array, sizes_array):
    """The position of each chain's first node, from the chain above it, its length and the size of its subtree."""
    cdef i64 count = len(parents_array), next_root = 0, parent, chain
    starts_array, scratch = np.empty(count, np.int64), np.zeros((2, count), np.int64)
    cdef const i64* parents = as_i64(parents_array)
    cdef const i64* lengths = as_i64(lengths_array)
    cdef const i64* sizes = as_i64(sizes_array)
    cdef i64* starts = as_i64(starts_array)
    cdef i64* big = as_i64(scratch)  # how many big nodes each subtree has; then the place for its next light child
    cdef i64* heavy = big + count  # the largest child, or 0
    with nogil:
        for chain in range(count - 1, -1, -1):
            poll(chain)
            parent, big[chain] = parents[chain], big[chain] + lengths[chain]
            if parent != NONE:
                big[parent] += big[chain]
                if heavy[parent] == 0 or sizes[chain] >= sizes[heavy[parent]]:
                    heavy[parent] = chain
        for chain in range(count):
            poll(chain)
            parent = parents[chain]
            if parent == NONE:
                starts[chain], next_root = next_root, next_root + big[chain]
            elif heavy[parent] == chain:
                starts[chain] = starts[parent] + lengths[parent]
            else:
                starts[chain] = big[parent]
                big[parent] += big[chain]
            big[chain] = starts[chain] + lengths[chain] + (big[heavy[chain]] if heavy[chain] else 0)
    return starts_array


def bind(Core core, parentheses, big, small, stretches, stretch_paths, starts, head_depths, parents, feet):
    (<Heavy*>core.open(sizeof(Heavy), len(big)))[0] = Heavy(
        <const Parens*>core.part(parentheses),
        <const Directory*>core.part(big),
        <const Directory*>core.part(small),
        <const Sorted*>core.part(stretches),
        <const Packed*>core.part(stretch_paths),
        <const Packed*>core.part(starts),
        <const Packed*>core.part(head_depths),
        <const Packed*>core.part(parents),
        <const Packed*>core.part(feet),
    )
