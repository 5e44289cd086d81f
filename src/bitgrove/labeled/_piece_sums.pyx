"""The weighted queries on a tree that is cut into pieces, and the measurements from which its sums are built."""

from bitgrove.batch._query cimport kernel
from bitgrove.bits._directory cimport ones_before
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many, sorted_pairs_many
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.core._core cimport Core, Group, Kernel, as_i64
from bitgrove.core._types cimport GROUP, NONE, choose, clamp, i64, imax, imin, poll, u8, u64
from bitgrove.labeled._excerpt cimport (
    EXCERPT_WORDS, MOST_NODES, MOST_PLANES, Excerpt, WeightSource, choose_leaves, choose_open, choose_outermost,
    copy_excerpt, first_beyond, first_beyond_in_postorder, heaviest_descent, weight_before, weight_open_at
)
from bitgrove.labeled._pieces cimport Located, Pieces, locate_boundaries, locate_stretches
from bitgrove.parentheses._excess cimport excess_at, search_left_many
from bitgrove.trees._dfuds_order cimport Dfuds, dfuds_before_many, dfuds_rank_many
from bitgrove.trees._navigation cimport ancestor_at_many, child_many, ends_many, openings_many

cdef enum:
    LEAF_BLOCK = 256  # parentheses

PARENTHESES_IN_A_BLOCK = LEAF_BLOCK
LARGEST_PIECE = MOST_NODES
WIDEST_WEIGHT = MOST_PLANES

# The search for the lowest piece above a given one that has at most `target` above it. It lies from depth `low` on,
# and before depth `high`. The pieces at those two depths have `low_above` and `high_above`.
cdef struct Climb:
    i64 query, opening, target
    i64 low, low_above, high, high_above

# The items of a piece in `families`: the first, for the siblings before its hole, and the sums before, after and at the
# end of them.
cdef struct Holes:
    i64 items[GROUP]
    i64 before_siblings[GROUP]
    i64 before_hole[GROUP]
    i64 after_hole[GROUP]


cdef inline i64 piece_count(const PieceSums* sums) noexcept nogil:
    return sums.pieces.shape.opens.total


cdef inline i64 of_piece(const PieceSums* sums, const Packed* values, i64 weighting, i64 number) noexcept nogil:
    return packed_at(values, weighting * piece_count(sums) + number)


cdef inline i64 first_item(const PieceSums* sums, i64 weighting) noexcept nogil:
    """Running sums have two items for each piece."""
    return 2 * piece_count(sums) * weighting


cdef inline i64 block_count(const PieceSums* sums) noexcept nogil:
    return sums.pieces.tree.length // LEAF_BLOCK + 1


cdef inline i64 node_opening_at(const PieceSums* sums, i64 opening) noexcept nogil:
    return ones_before(sums.pieces.tree.opens, opening)


cdef inline void copy_part(
    const PieceSums* sums, i64 weighting, const Located* found, i64 q, i64 start, i64 stop, Excerpt* excerpt
) noexcept nogil:
    """What the piece of query q has from `start` to `stop`."""
    copy_excerpt(
        sums.pieces.tree, sums.source, weighting, imax(start, found.starts[q]), found.hole_starts[q],
        found.hole_stops[q], stop, excerpt
    )


cdef inline void copy_stretch(
    const PieceSums* sums, i64 weighting, i64 start, i64 stop, Excerpt* excerpt
) noexcept nogil:
    copy_excerpt(sums.pieces.tree, sums.source, weighting, start, stop, stop, stop, excerpt)


cdef inline bint spans_hole(const Located* found, i64 q, i64 start, i64 stop) noexcept nogil:
    return start <= found.hole_starts[q] < found.hole_stops[q] <= stop


# Ancestors and heights

cdef void weigh_open_many(
    const PieceSums* sums, const i64* weightings, const i64* boundaries, i64* out, i64 count
) noexcept nogil:
    cdef Located found
    cdef Excerpt excerpt
    cdef i64 q
    locate_boundaries(sums.pieces, boundaries, &found, count)
    for q in range(count):
        copy_part(sums, weightings[q], &found, q, 0, boundaries[q], &excerpt)
        out[q] = of_piece(sums, sums.above, weightings[q], found.numbers[q]) + weight_open_at(&excerpt, excerpt.length)


cdef inline i64 next_depth(const Climb* climb, i64 turn) noexcept nogil:
    """The parent is tried first. Interpolation takes a few turns on even weights, and halving bounds the rest."""
    cdef i64 width = climb.high - climb.low
    cdef double share = (climb.target + 0.5 - climb.low_above) / (climb.high_above - climb.low_above)
    if turn == 0:
        return climb.high - 1
    return climb.low + (width >> 1 if turn > 3 and turn & 1 == 0 else clamp(<i64>(share * width), 1, width - 1))


cdef void narrow_climbs(const PieceSums* sums, const i64* weightings, Climb* climbs, i64 count) noexcept nogil:
    cdef Climb* active[GROUP]
    cdef Climb* climb
    cdef i64 depths[GROUP]
    cdef i64 numbers[GROUP]
    cdef i64 turn = 0, going, above, is_low, i
    for i in range(count):
        active[i] = climbs + i
    while count:
        going = 0
        for i in range(count):
            climb = active[going] = active[i]
            going += climb.high - climb.low > 1
        count = going
        for i in range(count):
            numbers[i], depths[i] = active[i].opening, next_depth(active[i], turn)
        ancestor_at_many(sums.pieces.shape, numbers, depths, numbers, count)
        for i in range(count):
            climb = active[i]
            above = of_piece(sums, sums.above, weightings[climb.query], numbers[i])
            is_low = above <= climb.target
            climb.low, climb.low_above = choose(is_low, depths[i], climb.low), choose(is_low, above, climb.low_above)
            climb.high = choose(is_low, climb.high, depths[i])
            climb.high_above = choose(is_low, climb.high_above, above)
        turn += 1


cdef void ancestor_beyond_many(
    const PieceSums* sums, const i64* weightings, const i64* boundaries, const i64* amounts, i64* out, i64 count
) noexcept nogil:
    # The node sought is the lowest that has at most `target` above it.
    cdef Located found
    cdef Excerpt excerpt
    cdef Climb climbs[GROUP]
    cdef u64 chosen[EXCERPT_WORDS]
    cdef i64 depths[GROUP]
    cdef i64 far = 0, above, target, i, q
    locate_boundaries(sums.pieces, boundaries, &found, count)
    for q in range(count):
        copy_part(sums, weightings[q], &found, q, 0, boundaries[q], &excerpt)
        choose_open(&excerpt, excerpt.length, chosen)
        above, out[q] = of_piece(sums, sums.above, weightings[q], found.numbers[q]), NONE
        target = above + weight_before(&excerpt, chosen, excerpt.length) - 1 - amounts[q]
        if target >= above:
            out[q] = node_opening_at(sums, first_beyond(&excerpt, chosen, target - above))
        elif target >= 0:
            climbs[far] = Climb(q, found.openings[q], target, 0, 0, 2 * found.numbers[q] - found.openings[q], above)
            far += 1
    narrow_climbs(sums, weightings, climbs, far)
    for i in range(far):
        found.openings[i], depths[i] = climbs[i].opening, climbs[i].low
    search_left_many(sums.pieces.shape.minima, found.openings, depths, found.openings, far)
    sorted_pairs_many(sums.pieces.cuts, found.openings, found.starts, found.hole_starts, far)
    for i in range(far):
        q = climbs[i].query
        copy_stretch(sums, weightings[q], found.starts[i], found.hole_starts[i], &excerpt)
        choose_open(&excerpt, excerpt.length, chosen)
        out[q] = node_opening_at(sums, first_beyond(&excerpt, chosen, climbs[i].target - climbs[i].low_above))


cdef void weigh_height_many(
    const PieceSums* sums, const i64* weightings, const i64* openings, const i64* ends, i64* out, i64 count
) noexcept nogil:
    cdef Located found
    cdef Excerpt excerpt
    cdef i64 below, q
    locate_boundaries(sums.pieces, openings, &found, count)
    for q in range(count):
        copy_part(sums, weightings[q], &found, q, openings[q], ends[q], &excerpt)
        below = 0
        if spans_hole(&found, q, openings[q], ends[q]):
            below = weight_open_at(&excerpt, excerpt.seam) + of_piece(sums, sums.below, weightings[q], found.numbers[q])
        # No way down within the piece can weigh more than all of it does.
        out[q] = below
        if weight_before(&excerpt, excerpt.words, excerpt.length) > below:
            out[q] = imax(below, heaviest_descent(&excerpt))


# Children

cdef i64 weigh_outermost(
    const PieceSums* sums, i64 weighting, const Located* found, i64 q, i64 start, i64 stop
) noexcept nogil:
    cdef Excerpt excerpt
    cdef u64 chosen[EXCERPT_WORDS]
    copy_part(sums, weighting, found, q, start, stop, &excerpt)
    choose_outermost(&excerpt, chosen)
    return weight_before(&excerpt, chosen, excerpt.length)


cdef inline bint has_children_in_hole(
    const PieceSums* sums, const Located* found, i64 q, i64 first, i64 stop
) noexcept nogil:
    return spans_hole(found, q, first, stop) and (
        excess_at(sums.pieces.tree.opens, first) == excess_at(sums.pieces.tree.opens, found.hole_starts[q])
    )


cdef void weigh_holes(
    const PieceSums* sums, const i64* weightings, const Located* found, const u8* queries, Holes* holes, i64 count
) noexcept nogil:
    cdef i64 stops[GROUP]
    cdef i64 shift, i
    for i in range(count):
        holes.items[i], stops[i] = found.openings[queries[i]], found.openings[queries[i]] + 1
    dfuds_before_many(sums.dfuds, holes.items, holes.items, count)
    dfuds_before_many(sums.dfuds, stops, stops, count)
    for i in range(count):
        shift = first_item(sums, weightings[queries[i]]) + found.numbers[queries[i]]
        holes.items[i], stops[i] = holes.items[i] + shift, stops[i] + shift + 1
    sorted_pairs_many(sums.families, holes.items, holes.before_siblings, holes.before_hole, count)
    sorted_many(sums.families, stops, holes.after_hole, count)


cdef void add_earlier_pieces(
    const PieceSums* sums, const i64* weightings, const Located* found, const u8* queries, i64* out, i64 count
) noexcept nogil:
    """Adds the weight of the siblings that come before the roots of each piece."""
    cdef i64 items[GROUP]
    cdef i64 eldest[GROUP]
    cdef i64 parents[GROUP]
    cdef i64 shift, i
    for i in range(count):
        items[i], parents[i] = found.numbers[queries[i]], found.openings[queries[i]]
        eldest[i] = 2 * items[i] - parents[i] - 1
    ancestor_at_many(sums.pieces.shape, parents, eldest, parents, count)
    dfuds_rank_many(sums.dfuds, items, items, eldest, count)
    for i in range(count):
        shift = first_item(sums, weightings[queries[i]])
        items[i], eldest[i] = shift + items[i] + parents[i] + 1, shift + imax(eldest[i] + parents[i], 0)
    sorted_many(sums.families, items, items, count)
    sorted_many(sums.families, eldest, eldest, count)
    for i in range(count):
        out[queries[i]] += items[i] - eldest[i]


cdef void weigh_siblings_many(
    const PieceSums* sums, const i64* weightings, const i64* firsts, const i64* stops, i64* out, i64 count
) noexcept nogil:
    """From each first, where the eldest sibling opens, to each stop, where another opens or their parent closes."""
    cdef Located found
    cdef Holes holes
    cdef u8 among_roots[GROUP]
    cdef u8 past_hole[GROUP]
    cdef i64 roots = 0, passed = 0, i, q
    locate_boundaries(sums.pieces, stops, &found, count)
    for q in range(count):
        out[q] = weigh_outermost(sums, weightings[q], &found, q, firsts[q], stops[q])
        among_roots[roots] = past_hole[passed] = q
        roots += firsts[q] < found.starts[q]
        passed += has_children_in_hole(sums, &found, q, firsts[q], stops[q])
    add_earlier_pieces(sums, weightings, &found, among_roots, out, roots)
    weigh_holes(sums, weightings, &found, past_hole, &holes, passed)
    for i in range(passed):
        out[past_hole[i]] += holes.after_hole[i] - holes.before_hole[i]


cdef void find_insides(const PieceSums* sums, const i64* nodes, i64* firsts, i64* stops, i64 count) noexcept nogil:
    """The boundaries just after each node opens, and just before it closes."""
    cdef i64 q
    openings_many(sums.pieces.tree, nodes, firsts, count)
    ends_many(sums.pieces.tree, nodes, firsts, stops, count)
    for q in range(count):
        firsts[q], stops[q] = firsts[q] + 1, stops[q] - 1


cdef void weigh_children_many(
    const PieceSums* sums, const i64* weightings, const i64* nodes, i64* out, i64 count
) noexcept nogil:
    cdef i64 firsts[GROUP]
    cdef i64 stops[GROUP]
    find_insides(sums, nodes, firsts, stops, count)
    weigh_siblings_many(sums, weightings, firsts, stops, out, count)


cdef void weigh_left_siblings_many(
    const PieceSums* sums, const i64* weightings, const i64* nodes, i64* out, i64 count
) noexcept nogil:
    cdef i64 firsts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 q
    openings_many(sums.pieces.tree, nodes, stops, count)
    for q in range(count):
        out[q] = 2 * nodes[q] - stops[q] - 1
    # The parent of a root opens at NONE, just before the first boundary.
    search_left_many(sums.pieces.tree.minima, stops, out, firsts, count)
    for q in range(count):
        firsts[q] += 1
    weigh_siblings_many(sums, weightings, firsts, stops, out, count)


cdef i64 outermost_beyond(const PieceSums* sums, const Excerpt* excerpt, i64 amount) noexcept nogil:
    cdef u64 chosen[EXCERPT_WORDS]
    choose_outermost(excerpt, chosen)
    if weight_before(excerpt, chosen, excerpt.length) <= amount:
        return NONE
    return node_opening_at(sums, first_beyond(excerpt, chosen, amount))


cdef void enter_holes(
    const PieceSums* sums, Located* found, const u8* queries, i64* items, i64* goals, i64 count
) noexcept nogil:
    """Goes on to the child piece in which `families` exceeds each goal, and leaves what remains of the goal there."""
    cdef i64 children[GROUP]
    cdef i64 numbers[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 i
    for i in range(count):
        children[i], numbers[i], openings[i] = goals[i] + 1, found.numbers[queries[i]], found.openings[queries[i]]
    below_many(sums.families, children, children, count)
    for i in range(count):
        children[i], items[i] = children[i] - items[i] - 2, children[i] - 1
    sorted_many(sums.families, items, items, count)
    for i in range(count):
        goals[i] -= items[i]
    child_many(sums.pieces.shape, numbers, openings, children, children, count)
    openings_many(sums.pieces.shape, children, openings, count)
    locate_stretches(sums.pieces, openings, found, count)


cdef void child_beyond_many(
    const PieceSums* sums, const i64* weightings, const i64* nodes, const i64* amounts, i64* out, i64 count
) noexcept nogil:
    cdef i64 firsts[GROUP]
    cdef i64 stops[GROUP]
    cdef Located found
    cdef Excerpt excerpt
    cdef Holes holes
    cdef i64 goals[GROUP]
    cdef i64 rests[GROUP]  # of the amount, for the children in the node's own piece; NONE if it runs out in the hole
    cdef u8 queries[GROUP]
    cdef i64 with_hole = 0, inside = 0, earlier, in_hole, i, q
    find_insides(sums, nodes, firsts, stops, count)
    locate_boundaries(sums.pieces, stops, &found, count)
    for q in range(count):
        rests[q], queries[with_hole] = amounts[q], q
        with_hole += has_children_in_hole(sums, &found, q, firsts[q], stops[q])
    weigh_holes(sums, weightings, &found, queries, &holes, with_hole)
    for i in range(with_hole):
        q = queries[i]
        earlier, in_hole = holes.before_hole[i] - holes.before_siblings[i], holes.after_hole[i] - holes.before_hole[i]
        if rests[q] >= earlier + in_hole:
            rests[q] -= in_hole
        elif rests[q] >= earlier:
            queries[inside], holes.items[inside], goals[inside] = q, holes.items[i], holes.before_siblings[i] + rests[q]
            rests[q], inside = NONE, inside + 1
    for q in range(count):
        if rests[q] != NONE:
            copy_part(sums, weightings[q], &found, q, firsts[q], stops[q], &excerpt)
            out[q] = outermost_beyond(sums, &excerpt, rests[q])
    enter_holes(sums, &found, queries, holes.items, goals, inside)
    for i in range(inside):
        copy_part(sums, weightings[queries[i]], &found, i, 0, found.stops[i], &excerpt)
        out[queries[i]] = outermost_beyond(sums, &excerpt, goals[i])


# Leaves and postorder

cdef i64 weigh_leaves(const PieceSums* sums, i64 weighting, i64 start, i64 stop) noexcept nogil:
    cdef Excerpt excerpt
    cdef u64 chosen[EXCERPT_WORDS]
    copy_stretch(sums, weighting, start, stop, &excerpt)
    choose_leaves(sums.pieces.tree, &excerpt, chosen)
    return weight_before(&excerpt, chosen, excerpt.length)


cdef void weigh_leaves_many(
    const PieceSums* sums, const i64* weightings, const i64* boundaries, i64* out, i64 count
) noexcept nogil:
    cdef i64 origins[GROUP]
    cdef i64 q
    for q in range(count):
        origins[q] = block_count(sums) * weightings[q]
        out[q] = origins[q] + boundaries[q] // LEAF_BLOCK
    sorted_many(sums.leaves, origins, origins, count)
    sorted_many(sums.leaves, out, out, count)
    for q in range(count):
        out[q] += weigh_leaves(sums, weightings[q], boundaries[q] & -LEAF_BLOCK, boundaries[q]) - origins[q]


cdef void weigh_leaves_between(
    const PieceSums* sums, const i64* weightings, const i64* starts, const i64* stops, i64* out, i64 count
) noexcept nogil:
    cdef i64 their_weightings[GROUP]
    cdef i64 ends[2][GROUP]
    cdef i64 before[2][GROUP]
    cdef u8 queries[GROUP]
    cdef i64 far = 0, i, q
    for q in range(count):
        if stops[q] - starts[q] <= MOST_NODES:  # so it fits an excerpt, whatever pieces it meets
            out[q] = weigh_leaves(sums, weightings[q], starts[q], stops[q])
        else:
            queries[far], their_weightings[far], ends[0][far], ends[1][far] = q, weightings[q], starts[q], stops[q]
            far += 1
    for i in range(2):
        weigh_leaves_many(sums, their_weightings, ends[i], before[i], far)
    for i in range(far):
        out[queries[i]] = before[1][i] - before[0][i]


cdef i64 find_items(
    const Sorted* running, i64 each, const i64* weightings, const i64* amounts, u8* queries, i64* items, i64* rests,
    i64 count
) noexcept nogil:
    """Lists the queries whose `each` items exceed their amount: with which item, and what remains of it there."""
    cdef i64 before[GROUP]
    cdef i64 found = 0, i, q
    for q in range(count):
        rests[q] = each * weightings[q]
    sorted_many(running, rests, rests, count)
    for q in range(count):
        rests[q] += imin(amounts[q], running.last)
        items[q] = rests[q] + 1
    below_many(running, items, items, count)
    for q in range(count):
        queries[found], rests[found], items[found] = q, rests[q], items[q] - 1
        found += items[found] < each * (weightings[q] + 1)
    sorted_many(running, items, before, found)
    for i in range(found):
        rests[i], items[i] = rests[i] - before[i], items[i] - each * weightings[queries[i]]
    return found


cdef void leaf_beyond_many(
    const PieceSums* sums, const i64* weightings, const i64* amounts, i64* out, i64 count
) noexcept nogil:
    cdef Excerpt excerpt
    cdef u64 chosen[EXCERPT_WORDS]
    cdef u8 queries[GROUP]
    cdef i64 blocks[GROUP]
    cdef i64 rests[GROUP]
    cdef i64 found = find_items(sums.leaves, block_count(sums), weightings, amounts, queries, blocks, rests, count)
    cdef i64 start, i, q
    for q in range(count):
        out[q] = NONE
    for i in range(found):
        start = LEAF_BLOCK * blocks[i]
        copy_stretch(sums, weightings[queries[i]], start, imin(start + LEAF_BLOCK, sums.pieces.tree.length), &excerpt)
        choose_leaves(sums.pieces.tree, &excerpt, chosen)
        out[queries[i]] = node_opening_at(sums, first_beyond(&excerpt, chosen, rests[i]))


cdef void postorder_beyond_many(
    const PieceSums* sums, const i64* weightings, const i64* amounts, i64* out, i64 count
) noexcept nogil:
    cdef Located located
    cdef Excerpt excerpt
    cdef u8 queries[GROUP]
    cdef i64 stretches[GROUP]
    cdef i64 rests[GROUP]
    cdef i64 items[GROUP]
    cdef i64 before[GROUP]
    cdef i64 after[GROUP]
    cdef i64 each = 2 * piece_count(sums), i, q
    cdef i64 found = find_items(sums.closings, each, weightings, amounts, queries, stretches, rests, count)
    for q in range(count):
        out[q] = NONE
    locate_stretches(sums.pieces, stretches, &located, found)
    for i in range(found):
        items[i] = first_item(sums, weightings[queries[i]]) + located.openings[i]
    sorted_pairs_many(sums.closings, items, before, after, found)
    for i in range(found):
        # In a second stretch, what closes in the first counts too.
        rests[i] += choose(stretches[i] == located.openings[i], 0, after[i] - before[i])
        copy_part(sums, weightings[queries[i]], &located, i, 0, located.stops[i], &excerpt)
        out[queries[i]] = node_opening_at(sums, first_beyond_in_postorder(&excerpt, rests[i]))


# Measurements for the build. Each takes a weighting and a piece, or a block, and needs none of the sums.

ctypedef void (*Measure)(const PieceSums* sums, i64 weighting, const Located* found, i64 q, Group* g) noexcept nogil


cdef void measure_each(const PieceSums* sums, Measure measure, Group* g) noexcept nogil:
    cdef Located found
    cdef i64 stretches[GROUP]
    cdef i64 q
    openings_many(sums.pieces.shape, g.arg[1], stretches, g.count)
    locate_stretches(sums.pieces, stretches, &found, g.count)
    for q in range(g.count):
        measure(sums, g.arg[0][q], &found, q, g)


cdef void measure_stretches(const PieceSums* sums, i64 weighting, const Located* found, i64 q, Group* g) noexcept nogil:
    """The weight of the nodes that open in the first stretch, in the second, and of those above the hole."""
    cdef Excerpt excerpt
    copy_part(sums, weighting, found, q, 0, found.stops[q], &excerpt)
    g.out[0][q] = weight_before(&excerpt, excerpt.words, excerpt.seam)
    g.out[1][q] = weight_before(&excerpt, excerpt.words, excerpt.length) - g.out[0][q]
    g.out[2][q] = weight_open_at(&excerpt, excerpt.seam)


cdef void measure_height(const PieceSums* sums, i64 weighting, const Located* found, i64 q, Group* g) noexcept nogil:
    """The greatest weight on a way down within the piece, and that on the way down to its hole."""
    cdef Excerpt excerpt
    copy_part(sums, weighting, found, q, 0, found.stops[q], &excerpt)
    g.out[0][q], g.out[1][q] = heaviest_descent(&excerpt), weight_open_at(&excerpt, excerpt.seam)


cdef void measure_family(const PieceSums* sums, i64 weighting, const Located* found, i64 q, Group* g) noexcept nogil:
    """The weight of the roots, and that of the siblings before the hole."""
    cdef i64 hole = found.hole_starts[q], parent = excess_at(sums.pieces.tree.opens, hole) - 1
    g.out[0][q], g.out[1][q] = weigh_outermost(sums, weighting, found, q, 0, found.stops[q]), 0
    if hole < found.hole_stops[q]:
        search_left_many(sums.pieces.tree.minima, &hole, &parent, &parent, 1)
        g.out[1][q] = weigh_outermost(sums, weighting, found, q, parent + 1, hole)


cdef void stretches_group(const PieceSums* sums, Group* g) noexcept nogil:
    measure_each(sums, measure_stretches, g)


cdef void height_group(const PieceSums* sums, Group* g) noexcept nogil:
    measure_each(sums, measure_height, g)


cdef void family_group(const PieceSums* sums, Group* g) noexcept nogil:
    measure_each(sums, measure_family, g)


cdef void leaves_group(const PieceSums* sums, Group* g) noexcept nogil:
    cdef i64 start, q
    for q in range(g.count):
        start = g.arg[1][q]
        g.out[0][q] = weigh_leaves(sums, g.arg[0][q], start, imin(start + LEAF_BLOCK, sums.pieces.tree.length))


stretch_weights = kernel(<Kernel>stretches_group, "weighting:int piece:id -> int int int")
heights = kernel(<Kernel>height_group, "weighting:int piece:id -> int int")
family_weights = kernel(<Kernel>family_group, "weighting:int piece:id -> int int")
leaf_weights = kernel(<Kernel>leaves_group, "weighting:int start:int -> int")


def fill_below(parents_array, heights_array, to_holes_array, below_array):
    """For one weighting, from the two measurements of `heights`. `below` starts at zero."""
    cdef const i64* parents = as_i64(parents_array)
    cdef const i64* own = as_i64(heights_array)
    cdef const i64* to_holes = as_i64(to_holes_array)
    cdef i64* below = as_i64(below_array)
    cdef i64 count = len(parents_array), piece
    with nogil:
        for piece in range(count - 1, -1, -1):
            poll(piece)
            if parents[piece] != NONE:
                below[parents[piece]] = imax(below[parents[piece]], imax(own[piece], to_holes[piece] + below[piece]))


def bind(Core core, pieces, source, above, below, families, dfuds, leaves, closings):
    (<PieceSums*>core.open(sizeof(PieceSums), len(pieces)))[0] = PieceSums(
        <const Pieces*>core.part(pieces),
        <const WeightSource*>core.part(source),
        <const Packed*>core.part(above),
        <const Packed*>core.part(below),
        <const Sorted*>core.part(families),
        <const Dfuds*>core.part(dfuds),
        <const Sorted*>core.part(leaves),
        <const Sorted*>core.part(closings),
    )
