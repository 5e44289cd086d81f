"""Lists of nodes: ways up, paths, subtrees and their leaves."""

from bitgrove.batch._query cimport Query, kernel, list_kernel
from bitgrove.bits._directory cimport ones_before, rank_many, select_one
from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._interrupts cimport Effort, must_stop
from bitgrove.core._types cimport ALL_BITS, GROUP, NONE, get_bit, i64, low_bits, popcount, trailing_zeros, u64
from bitgrove.parentheses._excess cimport search_left_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.trees._navigation cimport lca_many, node_at, openings_many
from bitgrove.trees._shape cimport Shape

from bitgrove.trees._shape import leaf_count as _leaf_count, subtree_size as _subtree_size

cdef enum:
    LONGEST_GAP = 16  # words without a leaf that are read before one is searched for

# Ways toward the root. Each lists `steps` nodes, from the one at its opening on, and is used up.
cdef struct Climbs:
    i64 openings[GROUP]
    i64 depths[GROUP]
    i64 steps[GROUP]
    i64 slots[GROUP]


cdef void start_climbs(const Parens* parens, const i64* nodes, Climbs* climbs, i64 count) noexcept nogil:
    cdef i64 q
    openings_many(parens, nodes, climbs.openings, count)
    for q in range(count):
        climbs.depths[q] = 2 * nodes[q] - climbs.openings[q]


cdef void climb(const Parens* parens, Climbs* climbs, i64 direction, Group* g) noexcept nogil:
    """All take a step together, so that their searches overlap. A first child's parent needs no search."""
    cdef i64 found[GROUP]
    cdef i64* out = g.out[0]
    cdef Effort effort = Effort(0, False)
    cdef i64 count = g.count, going, opening, depth, steps, slot, q
    while count:
        going = 0
        for q in range(count):
            if must_stop(&effort):
                g.fault = 0
                return
            opening, depth, steps, slot = climbs.openings[q], climbs.depths[q], climbs.steps[q], climbs.slots[q]
            while steps:
                out[slot] = node_at(opening, depth)
                depth, steps, slot = depth - 1, steps - 1, slot + direction
                if not (steps and get_bit(parens.words, opening - 1)):
                    break
                opening -= 1
            found[going], climbs.depths[going], climbs.steps[going], climbs.slots[going] = opening, depth, steps, slot
            going += steps > 0
        count = going
        search_left_many(parens.minima, found, climbs.depths, climbs.openings, count)


cdef void ancestor_count_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 q
    openings_many(shape.parens, g.arg[0], g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] = 2 * g.arg[0][q] - g.out[0][q] + 1


cdef void ancestors_fill(const Shape* shape, Group* g) noexcept nogil:
    cdef Climbs climbs
    cdef i64 q
    start_climbs(shape.parens, g.arg[0], &climbs, g.count)
    for q in range(g.count):
        climbs.steps[q], climbs.slots[q] = g.offsets[q + 1] - g.offsets[q], g.offsets[q]
    climb(shape.parens, &climbs, 1, g)


cdef void path_size_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64 q
    lca_many(shape.parens, g.arg[0], g.arg[1], depths, NULL, g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] += 1


cdef void path_fill(const Shape* shape, Group* g) noexcept nogil:
    cdef Climbs up, down
    cdef i64 size, q
    start_climbs(shape.parens, g.arg[0], &up, g.count)
    start_climbs(shape.parens, g.arg[1], &down, g.count)
    for q in range(g.count):
        size = g.offsets[q + 1] - g.offsets[q]
        up.steps[q] = (size + 1 + up.depths[q] - down.depths[q]) >> 1 if size else 0
        up.slots[q] = g.offsets[q]
        down.steps[q], down.slots[q] = size - up.steps[q], g.offsets[q + 1] - 1
    climb(shape.parens, &up, 1, g)
    if g.fault == NONE:
        climb(shape.parens, &down, -1, g)


cdef void descendants_fill(const Shape* shape, Group* g) noexcept nogil:
    cdef i64* out
    cdef i64 top, q, i
    for q in range(g.count):
        top, out = g.arg[0][q], g.out[0] + g.offsets[q]
        for i in range(g.offsets[q + 1] - g.offsets[q]):
            out[i] = top + i


cdef void list_leaves(const Parens* parens, i64 start, i64 first_rank, i64* out, i64 count) noexcept nogil:
    """The next `count` leaves from a boundary, before which lie `first_rank` leaves."""
    cdef i64 w = start >> 6, before = ones_before(parens.opens, start & ~63), found = 0, gap = 0
    cdef u64 wanted = ALL_BITS << (start & 63), word, peaks
    while found < count:
        word = parens.words[w]
        peaks = word & ~(word >> 1 | parens.words[w + 1] << 63) & wanted
        gap = 0 if peaks else gap + 1
        while peaks and found < count:
            out[found] = before + popcount(low_bits(word, trailing_zeros(peaks)))
            found, peaks = found + 1, peaks & (peaks - 1)
        w, before, wanted = w + 1, before + popcount(word), ALL_BITS
        if gap == LONGEST_GAP:
            w = select_one(parens.leaves, first_rank + found) >> 6
            before = ones_before(parens.opens, 64 * w)


cdef void leaves_fill(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64 q
    openings_many(shape.parens, g.arg[0], openings, g.count)
    rank_many(shape.parens.leaves, openings, ranks, g.count)
    for q in range(g.count):
        list_leaves(shape.parens, openings[q], ranks[q], g.out[0] + g.offsets[q], g.offsets[q + 1] - g.offsets[q])


ancestors = list_kernel(<Kernel>ancestors_fill, kernel(<Kernel>ancestor_count_group, "v:id -> int"), "id")
path = list_kernel(<Kernel>path_fill, kernel(<Kernel>path_size_group, "u:id v:id -> int"), "id")
descendants = list_kernel(<Kernel>descendants_fill, <Query?>_subtree_size, "id")
leaves = list_kernel(<Kernel>leaves_fill, <Query?>_leaf_count, "id")
