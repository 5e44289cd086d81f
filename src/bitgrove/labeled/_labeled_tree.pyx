"""The queries of a labeled tree: Table 1 of Tsur, "Succinct Representation of Labeled Trees", and a few more.

Counts and selections in preorder need only the wavelet of the labels. Every other query has two kernels. One asks the
unlabeled query in the label's forest (`_label_forest.pxd`). The other, for the frequent labels of the compact layout,
asks a weighted query of the tree's pieces (`_piece_sums.pxd`). `deal_out` gives each its share of a group.
"""

from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.bits._bitvector cimport Bits, rank1_many, select_bit_many
from bitgrove.bits._directory cimport select_many
from bitgrove.bits._packed cimport packed_many
from bitgrove.bits._permutation cimport Perm, use_ids
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._interrupts cimport Effort, must_stop
from bitgrove.core._types cimport GROUP, NONE, choose, get_bit, i64, imax, imin, u8
from bitgrove.labeled._frequent_labels cimport Frequent
from bitgrove.labeled._label_children cimport Children, count_at_depth, select_at_depth
from bitgrove.labeled._label_forest cimport (
    Forests, codes_many, lift_many, lift_places, next_node_many, next_place_many, project_many, skip_frequent,
    starts_many, stops_many
)
from bitgrove.labeled._piece_sums cimport (
    PieceSums, ancestor_beyond_many, child_beyond_many, leaf_beyond_many, postorder_beyond_many, weigh_children_many,
    weigh_height_many, weigh_leaves_between, weigh_leaves_many, weigh_left_siblings_many, weigh_open_many
)
from bitgrove.parentheses._excess cimport extreme_many, search_left_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.sequences._wavelet cimport Wavelet, access_many, ascend_many, descend_many
from bitgrove.trees._dfuds_order cimport Dfuds, dfuds_before_many, dfuds_rank_many
from bitgrove.trees._navigation cimport child_many, ends_many, lca_many, node_at, openings_many

# The last four are NULL until their queries are prepared. `children` finds children, or else the two before it do.
cdef struct Labeled:
    const Forests* forests
    const Perm* by_frequency  # from the alphabet's codes to the wavelets', or NULL if they are the same
    const PieceSums* sums  # NULL if no label is frequent
    const Dfuds* dfuds
    const Wavelet* siblings  # the codes in DFUDS order
    const Children* children
    const Bits* leaves  # for each forest node, whether it is a leaf of the tree

# Answers a group whose second argument is the label: its code in the alphabet, or for pieces its weighting.
ctypedef void (*Answer)(const Labeled* t, Group* g) noexcept nogil

# Some queries of a group, with their arguments side by side.
cdef struct Share:
    Group group
    u8 queries[GROUP]
    i64 arguments[3][GROUP]
    i64 answers[GROUP]

# Boundaries of the tree, and how many nodes open before each.
cdef struct Boundaries:
    i64 positions[GROUP]
    i64 opened[GROUP]

cdef i64 ZEROS[GROUP]


cdef void read_codes(const Labeled* t, const i64* given, i64* codes, i64 count) noexcept nogil:
    """A label that nothing has is asked as another, and `answer_absent` corrects its answer."""
    cdef i64 q
    for q in range(count):
        codes[q] = given[q] & ~(given[q] >> 63)
    if t.by_frequency != NULL:
        packed_many(t.by_frequency.images, codes, codes, count)


cdef inline void answer_absent(Group* g, const i64* given, i64 answer) noexcept nogil:
    cdef i64* out = g.out[0]
    cdef i64 q
    for q in range(g.count):
        out[q] ^= (out[q] ^ answer) & (given[q] >> 63)


cdef void at_openings(const Labeled* t, const i64* nodes, i64 inside, Boundaries* at, i64 count) noexcept nogil:
    """Just before each node opens, or with `inside` 1, just after."""
    cdef i64 q
    openings_many(t.forests.tree, nodes, at.positions, count)
    for q in range(count):
        at.positions[q], at.opened[q] = at.positions[q] + inside, nodes[q] + inside


cdef void around_subtrees(const Labeled* t, const Group* g, Boundaries* before, Boundaries* after) noexcept nogil:
    cdef i64 q
    at_openings(t, g.arg[0], 0, before, g.count)
    ends_many(t.forests.tree, g.arg[0], before.positions, after.positions, g.count)
    for q in range(g.count):
        after.opened[q] = before.opened[q] + ((after.positions[q] - before.positions[q]) >> 1)


cdef void label_group(const Labeled* t, Group* g) noexcept nogil:
    codes_many(t.forests, g.arg[0], g.out[0], g.count)
    if t.by_frequency != NULL:
        packed_many(t.by_frequency.shortcuts, g.out[0], g.out[0], g.count)


# Labels that keep a forest

cdef void depth_in_forest(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64 projected[GROUP]
    cdef Boundaries at
    read_codes(t, g.arg[1], codes, g.count)
    at_openings(t, g.arg[0], 1, &at, g.count)
    project_many(t.forests, codes, at.positions, at.opened, projected, g.out[0], g.count)
    answer_absent(g, g.arg[1], 0)


cdef void open_around(
    const Parens* forest, i64* boundaries, const i64* depths, const u8* is_far, i64 count
) noexcept nogil:
    """Replaces each boundary by the opening of that depth around it. Unless it is far, that is the bit before."""
    cdef i64 starts[GROUP]
    cdef i64 targets[GROUP]
    cdef u8 queries[GROUP]
    cdef i64 size = 0, q
    for q in range(count):
        boundaries[q] -= 1
        queries[size], starts[size], targets[size] = q, boundaries[q], depths[q]
        size += is_far[q]
    search_left_many(forest.minima, starts, targets, starts, size)
    for q in range(size):
        boundaries[queries[q]] = starts[q]


cdef void answer_with_themselves(
    const Labeled* t, const i64* nodes, const Boundaries* at, const i64* codes, const u8* queries, const u8* is_far,
    i64* sought, i64* out, i64 count,
) noexcept nogil:
    """Settles queries whose own node has the label: reading a code costs far less than climbing from it."""
    cdef i64 places[GROUP]
    cdef u8 tried[GROUP]
    cdef i64 size = 0, i, k
    cdef bint is_own
    for i in range(count):
        tried[size], places[size] = i, at.positions[queries[i]] - 1
        size += (codes[i] < t.forests.first_listed) & (not is_far[i])
    access_many(t.forests.wavelet, places, places, size)
    for k in range(size):
        i = tried[k]
        is_own = places[k] == codes[i]
        out[queries[i]], sought[i] = choose(is_own, nodes[queries[i]], NONE), choose(is_own, NONE, sought[i])


cdef void climb(
    const Labeled* t, const i64* nodes, i64 inside, const i64* given, const i64* ks, Group* g
) noexcept nogil:
    """Answers with labeled ancestor number k, or 0 if `ks` is NULL. With `inside` 1, the node itself counts."""
    cdef i64 codes[GROUP]
    cdef i64 found[GROUP]
    cdef i64 depths[GROUP]
    cdef u8 queries[GROUP]
    cdef u8 is_far[GROUP]
    cdef const Parens* forest = t.forests.forest
    cdef i64* out = g.out[0]
    cdef i64 size = 0, depth, k, q
    cdef Boundaries at
    read_codes(t, given, codes, g.count)
    at_openings(t, nodes, inside, &at, g.count)
    project_many(t.forests, codes, at.positions, at.opened, found, depths, g.count)
    for q in range(g.count):
        k = 0 if ks == NULL else ks[q]
        depth, is_far[size] = depths[q] - 1 - k, (k != 0) | (1 - get_bit(forest.words, imax(found[q] - 1, 0)))
        queries[size], codes[size], found[size], depths[size] = q, codes[q], found[q], depth
        size += (depth | given[q]) >= 0
        out[q] = NONE
    open_around(forest, found, depths, is_far, size)
    for q in range(size):
        depths[q] = node_at(found[q], depths[q])
    if inside and t.forests.has_closings:
        answer_with_themselves(t, nodes, &at, codes, queries, is_far, depths, out, size)
    lift_many(t.forests, codes, depths, found, size)
    for q in range(size):
        out[queries[q]] &= depths[q]  # one of the two is NONE


cdef void ancestor_in_forest(const Labeled* t, Group* g) noexcept nogil:
    climb(t, g.arg[0], 1, g.arg[1], g.arg[2], g)


cdef void parent_in_forest(const Labeled* t, Group* g) noexcept nogil:
    climb(t, g.arg[0], 0, g.arg[1], NULL, g)


cdef void height_in_forest(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 excesses[GROUP]
    cdef i64* out = g.out[0]
    cdef Boundaries before, after
    cdef i64 q
    read_codes(t, g.arg[1], codes, g.count)
    around_subtrees(t, g, &before, &after)
    next_node_many(t.forests, codes, before.positions, before.opened, out, g.count)
    next_node_many(t.forests, codes, after.positions, after.opened, lasts, g.count)
    # The subtree's nodes make whole subtrees of the forest, side by side from the first of them.
    for q in range(g.count):
        lasts[q], out[q] = 2 * (lasts[q] - out[q]), imin(out[q], t.forests.forest.opens.total - 1)
    openings_many(t.forests.forest, out, firsts, g.count)
    for q in range(g.count):
        lasts[q], excesses[q] = lasts[q] + firsts[q], 2 * out[q] - firsts[q]
    extreme_many(t.forests.forest.maxima, firsts, excesses, lasts, out, g.count)
    for q in range(g.count):
        out[q] -= excesses[q]
    answer_absent(g, g.arg[1], 0)


cdef void count_marked(const Labeled* t, const Bits* marks, i64* places, i64 count) noexcept nogil:
    """Replaces each place by the number of marked forest nodes before it, unless `marks` is NULL."""
    if marks != NULL:
        skip_frequent(t.forests, places, count)
        rank1_many(marks, places, places, count)


cdef void answer_differences(i64* starts, Group* g) noexcept nogil:
    """The answers hold stops. Counts from each start."""
    cdef i64* out = g.out[0]
    cdef i64 q
    for q in range(g.count):
        out[q] -= starts[q]
    answer_absent(g, g.arg[1], 0)


cdef void count_below(const Labeled* t, const Bits* marks, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64 starts[GROUP]
    cdef Boundaries before, after
    read_codes(t, g.arg[1], codes, g.count)
    around_subtrees(t, g, &before, &after)
    next_place_many(t.forests, codes, before.positions, before.opened, starts, g.count)
    next_place_many(t.forests, codes, after.positions, after.opened, g.out[0], g.count)
    count_marked(t, marks, starts, g.count)
    count_marked(t, marks, g.out[0], g.count)
    answer_differences(starts, g)


cdef void count_before(const Labeled* t, const Bits* marks, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64 places[GROUP]
    read_codes(t, g.arg[1], codes, g.count)
    if t.forests.has_closings:
        openings_many(t.forests.tree, g.arg[0], places, g.count)
    next_place_many(t.forests, codes, places, g.arg[0], g.out[0], g.count)
    starts_many(t.forests, codes, places, g.count)
    count_marked(t, marks, places, g.count)
    count_marked(t, marks, g.out[0], g.count)
    answer_differences(places, g)


cdef void subtree_size_group(const Labeled* t, Group* g) noexcept nogil:
    count_below(t, NULL, g)


cdef void leaf_count_in_forest(const Labeled* t, Group* g) noexcept nogil:
    count_below(t, t.leaves, g)


cdef void pre_rank_group(const Labeled* t, Group* g) noexcept nogil:
    count_before(t, NULL, g)


cdef void leaf_rank_in_forest(const Labeled* t, Group* g) noexcept nogil:
    count_before(t, t.leaves, g)


cdef void post_rank_in_forest(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64 excesses[GROUP]
    cdef i64* out = g.out[0]
    cdef Boundaries before, after
    cdef i64 q
    read_codes(t, g.arg[1], codes, g.count)
    around_subtrees(t, g, &before, &after)
    for q in range(g.count):
        after.positions[q] -= 1
    project_many(t.forests, codes, after.positions, after.opened, out, excesses, g.count)
    for q in range(g.count):
        out[q] = (out[q] - excesses[q]) >> 1
    starts_many(t.forests, codes, excesses, g.count)
    skip_frequent(t.forests, excesses, g.count)
    answer_differences(excesses, g)


cdef void find_kth_places(const Labeled* t, const Bits* marks, Group* g, i64* codes) noexcept nogil:
    """Answers with place number k of each label, or NONE. With marks, both count only marked forest nodes."""
    cdef i64 stops[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q, k
    read_codes(t, g.arg[1], codes, g.count)
    starts_many(t.forests, codes, out, g.count)
    stops_many(t.forests, codes, stops, g.count)
    count_marked(t, marks, out, g.count)
    count_marked(t, marks, stops, g.count)
    for q in range(g.count):
        k = out[q] + imin(g.arg[0][q], stops[q])
        out[q] = choose(k < stops[q], k, NONE)
    answer_absent(g, g.arg[1], NONE)


cdef void pre_select_group(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    find_kth_places(t, NULL, g, codes)
    lift_places(t.forests, codes, g.out[0], NULL, g.count)


cdef void post_select_in_forest(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64 places[GROUP]
    cdef i64 depths[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    find_kth_places(t, NULL, g, codes)
    skip_frequent(t.forests, out, g.count)
    for q in range(g.count):
        depths[q] = imax(out[q], 0)
    select_many(t.forests.forest.closes, depths, places, g.count)
    for q in range(g.count):
        depths[q] = places[q] - 2 * depths[q] - 1
    search_left_many(t.forests.forest.minima, places, depths, places, g.count)
    for q in range(g.count):
        out[q] = node_at(places[q], depths[q]) | out[q] >> 63
    lift_many(t.forests, codes, out, places, g.count)


cdef void leaf_select_in_forest(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    find_kth_places(t, t.leaves, g, codes)
    for q in range(g.count):
        out[q] = choose(out[q] == NONE, t.leaves.ones, out[q])
    select_bit_many(t.leaves, 1, out, out, g.count)
    lift_many(t.forests, codes, out, NULL, g.count)


cdef void find_children(const Labeled* t, const Group* g, i64* openings, i64* starts, i64* stops) noexcept nogil:
    """The DFUDS ranks of each node's children, half-open. A leaf gets 0 to 0."""
    cdef i64 firsts[GROUP]
    cdef i64 ends[GROUP]
    cdef u8 queries[GROUP]
    cdef i64 size = 0, q
    openings_many(t.forests.tree, g.arg[0], openings, g.count)
    for q in range(g.count):
        queries[size], firsts[size], ends[size], starts[q], stops[q] = q, openings[q], openings[q] + 1, 0, 0
        size += get_bit(t.forests.tree.words, openings[q] + 1)
    dfuds_before_many(t.dfuds, firsts, firsts, size)
    dfuds_before_many(t.dfuds, ends, ends, size)
    for q in range(size):
        starts[queries[q]], stops[queries[q]] = firsts[q], ends[q]


cdef void count_siblings(const Labeled* t, i64* starts, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    read_codes(t, g.arg[1], codes, g.count)
    descend_many(t.siblings, codes, starts, starts, g.count)
    descend_many(t.siblings, codes, g.out[0], g.out[0], g.count)
    answer_differences(starts, g)


cdef void count_children(const Labeled* t, Group* g, bint are_siblings, i64* codes, i64* firsts) noexcept nogil:
    """Answers with the number of each node's children, or of its earlier siblings, by `children`."""
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 depths[GROUP]
    cdef Boundaries before, after
    cdef i64 q
    read_codes(t, g.arg[1], codes, g.count)
    if are_siblings:
        at_openings(t, g.arg[0], 0, &after, g.count)
        for q in range(g.count):
            depths[q] = 2 * after.opened[q] - after.positions[q] - 1
        search_left_many(t.forests.tree.minima, after.positions, depths, before.positions, g.count)
    else:
        around_subtrees(t, g, &before, &after)
        for q in range(g.count):
            depths[q] = 2 * before.opened[q] - before.positions[q]
    for q in range(g.count):
        before.positions[q], depths[q] = before.positions[q] + 1, depths[q] + 1
        before.opened[q] = (before.positions[q] + depths[q]) >> 1
    next_node_many(t.forests, codes, before.positions, before.opened, starts, g.count)
    next_node_many(t.forests, codes, after.positions, after.opened, stops, g.count)
    count_at_depth(t.children, t.forests, codes, starts, stops, depths, firsts, g.out[0], g.count)
    answer_absent(g, g.arg[1], 0)


cdef void degree_in_forest(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64 starts[GROUP]
    if t.children != NULL:
        count_children(t, g, False, starts, openings)
        return
    find_children(t, g, openings, starts, g.out[0])
    count_siblings(t, starts, g)


cdef void child_rank_in_forest(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 codes[GROUP]
    if t.children != NULL:
        count_children(t, g, True, codes, starts)
        return
    dfuds_rank_many(t.dfuds, g.arg[0], g.out[0], starts, g.count)
    count_siblings(t, starts, g)


cdef void child_in_forest(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 eldest[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef u8 queries[GROUP]
    cdef i64 size = 0, i, q, k
    if t.children != NULL:
        count_children(t, g, False, codes, eldest)
        for q in range(g.count):
            queries[size], eldest[size], starts[size] = q, eldest[q], g.arg[2][q]
            size += g.arg[2][q] < g.out[0][q]
            g.out[0][q] = NONE
        select_at_depth(t.children, eldest, starts, size)
        for i in range(size):
            g.out[0][queries[i]] = eldest[i]
        lift_many(t.forests, codes, g.out[0], NULL, g.count)
        return
    read_codes(t, g.arg[1], codes, g.count)
    find_children(t, g, openings, eldest, stops)
    descend_many(t.siblings, codes, eldest, starts, g.count)
    descend_many(t.siblings, codes, stops, stops, g.count)
    for q in range(g.count):
        k = starts[q] + imin(g.arg[2][q], stops[q])
        queries[size], codes[size], starts[size] = q, codes[q], k
        size += (k < stops[q]) & (g.arg[1][q] != NONE)
        g.out[0][q] = NONE
    ascend_many(t.siblings, codes, starts, starts, size)
    for i in range(size):
        q = queries[i]
        stops[i], openings[i], starts[i] = g.arg[0][q], openings[q], starts[i] - eldest[q]
    child_many(t.forests.tree, stops, openings, starts, starts, size)
    for i in range(size):
        g.out[0][queries[i]] = starts[i]


# Frequent labels

cdef void depth_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    cdef Boundaries inside
    at_openings(t, g.arg[0], 1, &inside, g.count)
    weigh_open_many(t.sums, g.arg[1], inside.positions, g.out[0], g.count)


cdef void ancestor_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    cdef Boundaries inside
    at_openings(t, g.arg[0], 1, &inside, g.count)
    ancestor_beyond_many(t.sums, g.arg[1], inside.positions, g.arg[2], g.out[0], g.count)


cdef void parent_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    cdef Boundaries before
    at_openings(t, g.arg[0], 0, &before, g.count)
    ancestor_beyond_many(t.sums, g.arg[1], before.positions, ZEROS, g.out[0], g.count)


cdef void height_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    cdef Boundaries before, after
    around_subtrees(t, g, &before, &after)
    weigh_height_many(t.sums, g.arg[1], before.positions, after.positions, g.out[0], g.count)


cdef void leaf_count_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    cdef Boundaries before, after
    around_subtrees(t, g, &before, &after)
    weigh_leaves_between(t.sums, g.arg[1], before.positions, after.positions, g.out[0], g.count)


cdef void leaf_rank_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    cdef Boundaries before
    at_openings(t, g.arg[0], 0, &before, g.count)
    weigh_leaves_many(t.sums, g.arg[1], before.positions, g.out[0], g.count)


cdef void leaf_select_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    leaf_beyond_many(t.sums, g.arg[1], g.arg[0], g.out[0], g.count)


cdef void post_rank_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    """What has opened before the node closes, less what is still open."""
    cdef const Frequent* frequent = t.forests.frequent
    cdef i64 codes[GROUP]
    cdef i64 still_open[GROUP]
    cdef Boundaries before, after
    cdef i64 q
    around_subtrees(t, g, &before, &after)
    for q in range(g.count):
        codes[q], after.positions[q] = frequent.codes[g.arg[1][q]], after.positions[q] - 1
    weigh_open_many(t.sums, g.arg[1], after.positions, still_open, g.count)
    next_place_many(t.forests, codes, after.positions, after.opened, g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] -= frequent.starts[g.arg[1][q]] + still_open[q]


cdef void post_select_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    postorder_beyond_many(t.sums, g.arg[1], g.arg[0], g.out[0], g.count)


cdef void degree_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    weigh_children_many(t.sums, g.arg[1], g.arg[0], g.out[0], g.count)


cdef void child_rank_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    weigh_left_siblings_many(t.sums, g.arg[1], g.arg[0], g.out[0], g.count)


cdef void child_in_pieces(const Labeled* t, Group* g) noexcept nogil:
    child_beyond_many(t.sums, g.arg[1], g.arg[0], g.arg[2], g.out[0], g.count)


# Both kinds of label

cdef void answer_share(const Labeled* t, Answer answer, Group* g, i64 arguments, Share* share) noexcept nogil:
    """The share has its queries and its labels."""
    cdef i64 count = share.group.count, argument, i
    if count == 0:
        return
    for argument in range(arguments):
        share.group.arg[argument] = share.arguments[argument]
        for i in range(count * (argument != 1)):
            share.arguments[argument][i] = g.arg[argument][share.queries[i]]
    share.group.out[0] = share.answers
    answer(t, &share.group)
    for i in range(count):
        g.out[0][share.queries[i]] = share.answers[i]


cdef void deal_out(
    const Labeled* t, Group* g, i64 arguments, Answer in_forest, Answer in_pieces, i64 if_absent
) noexcept nogil:
    """Gives each query to the kernel for its kind of label. A label that no node has gives `if_absent`."""
    cdef const Frequent* frequent = t.forests.frequent
    cdef const i64* given = g.arg[1]
    cdef i64 codes[GROUP]
    cdef i64 weightings[GROUP]
    cdef Share rare, common
    cdef i64 rares = 0, commons = 0, weighting, q
    if frequent == NULL:
        in_forest(t, g)
        return
    read_codes(t, given, codes, g.count)
    for q in range(g.count):
        weightings[q] = NONE
    for weighting in range(frequent.count):
        for q in range(g.count):
            weightings[q] += (weighting + 1) & -<i64>(codes[q] == frequent.codes[weighting])
    for q in range(g.count):
        rare.queries[rares], rare.arguments[1][rares] = q, given[q]
        common.queries[commons], common.arguments[1][commons] = q, weightings[q]
        rares += (given[q] >= 0) & (weightings[q] == NONE)
        commons += (given[q] >= 0) & (weightings[q] != NONE)
        g.out[0][q] = if_absent
    rare.group.count, common.group.count = rares, commons
    answer_share(t, in_forest, g, arguments, &rare)
    answer_share(t, in_pieces, g, arguments, &common)


cdef void depth_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, depth_in_forest, depth_in_pieces, 0)


cdef void ancestor_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 3, ancestor_in_forest, ancestor_in_pieces, NONE)


cdef void parent_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, parent_in_forest, parent_in_pieces, NONE)


cdef void height_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, height_in_forest, height_in_pieces, 0)


cdef void degree_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, degree_in_forest, degree_in_pieces, 0)


cdef void child_rank_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, child_rank_in_forest, child_rank_in_pieces, 0)


cdef void child_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 3, child_in_forest, child_in_pieces, NONE)


cdef void post_rank_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, post_rank_in_forest, post_rank_in_pieces, 0)


cdef void post_select_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, post_select_in_forest, post_select_in_pieces, NONE)


cdef void leaf_count_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, leaf_count_in_forest, leaf_count_in_pieces, 0)


cdef void leaf_rank_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, leaf_rank_in_forest, leaf_rank_in_pieces, 0)


cdef void leaf_select_group(const Labeled* t, Group* g) noexcept nogil:
    deal_out(t, g, 2, leaf_select_in_forest, leaf_select_in_pieces, NONE)


cdef void lca_group(const Labeled* t, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64 tops[GROUP]
    cdef i64 labels[GROUP]
    cdef Group upward
    cdef i64 q
    lca_many(t.forests.tree, g.arg[0], g.arg[1], depths, tops, NULL, g.count)
    # Across two trees, the label counts as absent.
    for q in range(g.count):
        labels[q], tops[q] = g.arg[2][q] | tops[q] >> 63, imax(tops[q], 0)
    upward.count, upward.out[0] = g.count, g.out[0]
    upward.arg[0], upward.arg[1], upward.arg[2] = tops, labels, ZEROS
    ancestor_group(t, &upward)


cdef void children_fill(const Labeled* t, Group* g) noexcept nogil:
    """Selects the children a full group at a time."""
    cdef i64 nodes[GROUP]
    cdef i64 labels[GROUP]
    cdef i64 ks[GROUP]
    cdef Group some
    cdef Effort effort = Effort(0, False)
    cdef i64 q, k
    some.count, some.out[0] = 0, g.out[0] + g.offsets[0]
    some.arg[0], some.arg[1], some.arg[2] = nodes, labels, ks
    for q in range(g.count):
        for k in range(g.offsets[q + 1] - g.offsets[q]):
            if must_stop(&effort):
                g.fault = q
                return
            nodes[some.count], labels[some.count], ks[some.count] = g.arg[0][q], g.arg[1][q], k
            some.count += 1
            if some.count == GROUP:
                child_group(t, &some)
                some.count, some.out[0] = 0, some.out[0] + GROUP
    child_group(t, &some)


cdef void descendants_fill(const Labeled* t, Group* g) noexcept nogil:
    """A subtree's nodes with one label have consecutive places. They are lifted a full group at a time."""
    cdef i64 codes[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 their_codes[GROUP]
    cdef i64* out = g.out[0] + g.offsets[0]
    cdef Effort effort = Effort(0, False)
    cdef i64 some = 0, q, i
    cdef Boundaries before
    read_codes(t, g.arg[1], codes, g.count)
    at_openings(t, g.arg[0], 0, &before, g.count)
    next_place_many(t.forests, codes, before.positions, before.opened, starts, g.count)
    for q in range(g.count):
        for i in range(g.offsets[q + 1] - g.offsets[q]):
            if must_stop(&effort):
                g.fault = q
                return
            out[some], their_codes[some], some = starts[q] + i, codes[q], some + 1
            if some == GROUP:
                lift_places(t.forests, their_codes, out, NULL, some)
                out, some = out + some, 0
    lift_places(t.forests, their_codes, out, NULL, some)


label = kernel(<Kernel>label_group, "v:id -> int")
label_or_none = kernel(<Kernel>label_group, "v:id? -> int")
depth = kernel(<Kernel>depth_group, "v:id a:int -> int")
ancestor = kernel(<Kernel>ancestor_group, "v:id? a:int k:count -> id")
parent = kernel(<Kernel>parent_group, "v:id? a:int -> id")
lca = kernel(<Kernel>lca_group, "u:id? v:id? a:int -> id")
degree = kernel(<Kernel>degree_group, "v:id a:int -> int")
child = kernel(<Kernel>child_group, "v:id? a:int k:count -> id")
children = list_kernel(<Kernel>children_fill, degree, "id")
child_rank = kernel(<Kernel>child_rank_group, "v:id a:int -> int")
subtree_size = kernel(<Kernel>subtree_size_group, "v:id a:int -> int")
descendants = list_kernel(<Kernel>descendants_fill, subtree_size, "id")
height = kernel(<Kernel>height_group, "v:id a:int -> int")
pre_rank = kernel(<Kernel>pre_rank_group, "v:id a:int -> int")
post_rank = kernel(<Kernel>post_rank_group, "v:id a:int -> int")
pre_select = kernel(<Kernel>pre_select_group, "k:count a:int -> id")
post_select = kernel(<Kernel>post_select_group, "k:count a:int -> id")
leaf_count = kernel(<Kernel>leaf_count_group, "v:id a:int -> int")
leaf_rank = kernel(<Kernel>leaf_rank_group, "v:id a:int -> int")
leaf_select = kernel(<Kernel>leaf_select_group, "k:count a:int -> id")


def bind(Core core, ids, forests, by_frequency, sums, dfuds, siblings, children, leaves):
    (<Labeled*>core.open(sizeof(Labeled), len(forests)))[0] = Labeled(
        <const Forests*>core.part(forests),
        <const Perm*>core.part(by_frequency),
        <const PieceSums*>core.part(sums),
        <const Dfuds*>core.part(dfuds),
        <const Wavelet*>core.part(siblings),
        <const Children*>core.part(children),
        <const Bits*>core.part(leaves),
    )
    use_ids(core, ids)
