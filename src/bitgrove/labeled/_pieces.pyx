"""Cuts a forest into pieces, and finds the piece around a boundary."""

from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_pairs_many
from bitgrove.core._core cimport Core, address, as_u64
from bitgrove.core._types cimport GROUP, choose, get_bit, i16, i64, imin, poll, set_bit, u8, u64, unlikely
from bitgrove.parentheses._excess cimport excess_at, search_left_many, search_right_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.trees._navigation cimport node_at

import numpy as np

# An open node during the build. Its children that have closed lie in groups, each of which fits one piece.
cdef struct Family:
    i64 start  # of the last group
    i16 size, holes  # of what is not yet cut off in the last group
    i16 kept  # the size of a first group that stays in the node's own piece
    u8 is_split, has_cut  # whether there are several groups; whether one has become a piece


cdef void stretches_at(const Pieces* pieces, const i64* boundaries, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = imin(boundaries[q] + 1, pieces.tree.length)
    below_many(pieces.cuts, out, out, count)
    for q in range(count):
        out[q] -= 1


cdef void locate_stretches(const Pieces* pieces, const i64* stretches, Located* found, i64 count) noexcept nogil:
    cdef i64 insides[GROUP]
    cdef i64 excesses[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 q
    for q in range(count):
        insides[q] = stretches[q] + 1
        excesses[q] = excess_at(pieces.shape.opens, insides[q])
        depths[q] = excesses[q] - 1
    search_left_many(pieces.shape.minima, insides, depths, found.openings, count)
    search_right_many(pieces.shape.minima, insides, excesses, depths, lasts, count)
    for q in range(count):
        found.numbers[q], lasts[q] = node_at(found.openings[q], depths[q]), lasts[q] - 2
    sorted_pairs_many(pieces.cuts, found.openings, found.starts, found.hole_starts, count)
    sorted_pairs_many(pieces.cuts, lasts, found.hole_stops, found.stops, count)
    for q in range(count):
        found.hole_stops[q] = choose(lasts[q] == found.openings[q], found.stops[q], found.hole_stops[q])


cdef inline void cut_group(Family* family, i64 stop, u64* marks) noexcept nogil:
    set_bit(marks, family.start)
    set_bit(marks, stop - 1)
    family.has_cut = True


cdef inline bint may_stay(const Family* family, i64 most_nodes) noexcept nogil:
    """A small group beside the hole stays with its parent, and so saves a piece."""
    return family.holes == 0 and 4 * family.size <= most_nodes


def mark_pieces(Core parentheses, i64 height, i64 most_nodes, marks_array):
    """Marks the first and the last parenthesis of each piece. `height` bounds the excess."""
    cdef const Parens* tree = <const Parens*>parentheses.data
    cdef const u64* words = tree.words
    cdef i64 length = tree.length
    cdef u64* marks = as_u64(marks_array)
    stack_array = np.empty((height + 1) * sizeof(Family), np.uint8)
    cdef Family* roots = <Family*>address(stack_array, 1)
    cdef Family* family = roots
    cdef i64 size, holes, opening, closing, depth, i
    roots[0] = Family(0, 0, 0, 0, True, False)  # as if split, since no group can stay
    with nogil:
        for i in range(length):
            poll(i)
            if get_bit(words, i):
                family += 1
                family[0] = Family(i + 1, 0, 0, 0, False, False)
                continue
            # The node closes. `size` counts what its piece has so far.
            size, holes = family.size + 1, family.holes
            if unlikely(family.is_split or size > most_nodes):
                if not (family.has_cut and may_stay(family, most_nodes)):
                    cut_group(family, i, marks)
                    size = 1
                size, holes = size + family.kept, 1
            family -= 1
            if unlikely(family.size + size > most_nodes or family.holes + holes > 1):
                closing, depth = i, family - roots
                search_left_many(tree.minima, &closing, &depth, &opening, 1)
                if not family.is_split and may_stay(family, most_nodes):
                    family.kept = family.size
                else:
                    cut_group(family, opening, marks)
                family.start, family.size, family.holes, family.is_split = opening, 0, 0, True
            family.size, family.holes = family.size + size, family.holes + holes
        cut_group(roots, length, marks)


def bind(Core core, tree, shape, cuts):
    (<Pieces*>core.open(sizeof(Pieces), len(shape) // 2))[0] = Pieces(
        <const Parens*>core.part(tree), <const Parens*>core.part(shape), <const Sorted*>core.part(cuts)
    )
