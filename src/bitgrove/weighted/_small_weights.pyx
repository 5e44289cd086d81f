"""Sums of small integer weights: Tsur, "Succinct Representation of Labeled Trees", Lemma 5 and Table 2.

Running totals in preorder, in postorder and among siblings each take as much as the weights do. Here the weights are
held once, in preorder, as a plain bit vector for each of their bits. A sum in preorder is a rank in each. Every other
sum comes from the tree's pieces (`labeled/_piece_sums.pxd`). The paper writes each weight at both parentheses instead.

To Selections this is a `Totals` whose rows are computed. Rows 0 to 2n are those of the tour. The next n are the weights
of each node's children, and the last n those of its earlier siblings.
"""

from bitgrove.batch._query cimport kernel
from bitgrove.bits._directory cimport Directory, ones_before, select_many
from bitgrove.columns._totals cimport COMPUTED, Plane, Rows, Totals
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, choose, get_bit, i64, imax, imin, u8, u64
from bitgrove.labeled._excerpt cimport EXCERPT_WORDS, MOST_PLANES, Weigh, WeightSource, keep_where
from bitgrove.labeled._piece_sums cimport (
    PieceSums, ancestor_beyond_many, child_beyond_many, postorder_beyond_many, weigh_children_many,
    weigh_left_siblings_many, weigh_open_many
)
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.sequences._selection cimport make_selector
from bitgrove.sequences._selector cimport Emit, Ranges, Selector, add_range, end_query
from bitgrove.trees._navigation cimport ancestor_at_many, openings_many
from bitgrove.trees._orders cimport post_select_many
from bitgrove.weighted._weighted_tree cimport Weighted

# The kinds of row.
cdef enum:
    PREORDER, POSTORDER, CHILDREN, LEFT_SIBLINGS

cdef struct BitPlanes:
    WeightSource source
    const Directory* planes[MOST_PLANES]

cdef struct Summer:
    Rows rows
    const BitPlanes* weights
    const PieceSums* sums

cdef struct SmallWeights:
    Totals totals
    Summer summer

# There is only one weighting.
cdef i64 WEIGHTINGS[GROUP]


cdef void weigh(
    const BitPlanes* weights, i64 weighting, i64 first, i64 nodes, const u64* openings, i64 count, u64* out
) noexcept nogil:
    cdef i64 plane
    for plane in range(weights.source.planes):
        keep_where(openings, count, weights.planes[plane].words, first, 0, out + plane * EXCERPT_WORDS)


# Sums

cdef inline i64 sum_in_preorder(const BitPlanes* weights, i64 stop) noexcept nogil:
    cdef i64 total = 0, plane
    for plane in range(weights.source.planes):
        total += ones_before(weights.planes[plane], stop) << plane
    return total


cdef void sum_through_closings(const Summer* summer, const i64* ranks, i64* out, i64 count) noexcept nogil:
    """The whole first half of the tour, and then what has opened, less what is open, just after each closing."""
    cdef const Parens* tree = summer.sums.pieces.tree
    cdef i64 boundaries[GROUP]
    cdef i64 whole = sum_in_preorder(summer.weights, tree.opens.total), i
    select_many(tree.closes, ranks, boundaries, count)
    for i in range(count):
        boundaries[i] += 1
    weigh_open_many(summer.sums, WEIGHTINGS, boundaries, out, count)
    for i in range(count):
        out[i] = whole + sum_in_preorder(summer.weights, boundaries[i] - 1 - ranks[i]) - out[i]


cdef void compute_rows(const Summer* summer, const i64* rows, i64* out, i64 count) noexcept nogil:
    cdef i64 arguments[4][GROUP]
    cdef u8 owners[4][GROUP]
    cdef i64 counts[4]
    cdef i64 found[GROUP]
    cdef i64 size = summer.sums.pieces.tree.opens.total, kind, i
    counts[:] = [0, 0, 0, 0]
    for i in range(count):
        kind = <i64>(rows[i] > size) + <i64>(rows[i] > 2 * size) + <i64>(rows[i] > 3 * size)
        arguments[kind][counts[kind]], owners[kind][counts[kind]] = rows[i] - kind * size - 1, i
        counts[kind] += 1
    for i in range(counts[PREORDER]):
        out[owners[PREORDER][i]] = sum_in_preorder(summer.weights, arguments[PREORDER][i] + 1)
    for kind in range(POSTORDER, LEFT_SIBLINGS + 1):
        if counts[kind] == 0:
            continue
        if kind == POSTORDER:
            sum_through_closings(summer, arguments[kind], found, counts[kind])
        elif kind == CHILDREN:
            weigh_children_many(summer.sums, WEIGHTINGS, arguments[kind], found, counts[kind])
        else:
            weigh_left_siblings_many(summer.sums, WEIGHTINGS, arguments[kind], found, counts[kind])
        for i in range(counts[kind]):
            out[owners[kind][i]] = found[i]


cdef void emit_rows(const Weighted* tree, i64 kind, const i64* nodes, i64 count, Ranges* out) noexcept nogil:
    cdef i64 q
    for q in range(count):
        add_range(out, 0, kind * tree.parens.opens.total + 1 + nodes[q], 1)
        end_query(out)


cdef void emit_children(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    emit_rows(tree, CHILDREN, columns[0], count, out)


cdef void emit_left_siblings(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    emit_rows(tree, LEFT_SIBLINGS, columns[0], count, out)


def family_selector(Core owner, bint of_children, weights):
    """For the sums of a node's children, or of its earlier siblings."""
    return make_selector(owner, <Emit>emit_children if of_children else <Emit>emit_left_siblings, 1, 1, None, weights)


# Searches, with the arguments of those in `_running_sums.pyx`. The first node of a line reaches a total of 0, whatever
# it weighs.

cdef inline const PieceSums* sums_of(const Selector* summed) noexcept nogil:
    return (<const SmallWeights*>summed.totals).summer.sums


cdef void read_amounts(const i64* highs, const i64* lows, i64* amounts, i64 count) noexcept nogil:
    """To reach a total is to exceed one less."""
    cdef i64 q
    for q in range(count):
        amounts[q] = choose(highs[q] | lows[q] >> 63, I64_MAX, imax(lows[q], 1) - 1)


cdef void ancestor_group(const Selector* summed, Group* g) noexcept nogil:
    cdef const Parens* tree = sums_of(summed).pieces.tree
    cdef i64 openings[GROUP]
    cdef i64 amounts[GROUP]
    cdef i64 depth, q
    read_amounts(g.arg[1], g.arg[2], amounts, g.count)
    openings_many(tree, g.arg[0], openings, g.count)
    ancestor_beyond_many(sums_of(summed), WEIGHTINGS, openings, amounts, g.out[0], g.count)
    for q in range(g.count):
        if g.arg[1][q] | g.arg[2][q] == 0:
            depth = 2 * g.arg[0][q] - openings[q] - 1
            ancestor_at_many(tree, openings + q, &depth, g.out[0] + q, 1)


cdef void child_group(const Selector* summed, Group* g) noexcept nogil:
    cdef const Parens* tree = sums_of(summed).pieces.tree
    cdef i64 amounts[GROUP]
    cdef i64 opening, q
    read_amounts(g.arg[1], g.arg[2], amounts, g.count)
    child_beyond_many(sums_of(summed), WEIGHTINGS, g.arg[0], amounts, g.out[0], g.count)
    for q in range(g.count):
        if g.arg[1][q] | g.arg[2][q] == 0:
            openings_many(tree, g.arg[0] + q, &opening, 1)
            g.out[0][q] = choose(get_bit(tree.words, opening + 1), g.arg[0][q] + 1, NONE)


cdef void select_post_group(const Selector* summed, Group* g) noexcept nogil:
    cdef i64 amounts[GROUP]
    cdef i64 q
    read_amounts(g.arg[0], g.arg[1], amounts, g.count)
    postorder_beyond_many(sums_of(summed), WEIGHTINGS, amounts, g.out[0], g.count)
    for q in range(g.count):
        if g.arg[0][q] | g.arg[1][q] == 0:
            post_select_many(sums_of(summed).pieces.tree, amounts + q, g.out[0] + q, 1)


select_post = kernel(<Kernel>select_post_group, "total:int total:word -> id")
ancestor = kernel(<Kernel>ancestor_group, "v:id? total:int total:word -> id")
child = kernel(<Kernel>child_group, "v:id? total:int total:word -> id")


def bind_planes(Core core, planes):
    cdef BitPlanes* weights = <BitPlanes*>core.open(sizeof(BitPlanes), 1)
    cdef i64 plane
    weights.source = WeightSource(<Weigh>weigh, imin(len(planes), MOST_PLANES))
    for plane in range(weights.source.planes):
        weights.planes[plane] = <const Directory*>core.part(planes[plane])


def bind(Core core, i64 size, planes, sums):
    cdef SmallWeights* weights = <SmallWeights*>core.open(sizeof(SmallWeights), size)
    weights.summer = Summer(<Rows>compute_rows, <const BitPlanes*>core.part(planes), <const PieceSums*>core.part(sums))
    weights.totals.planes = weights.totals.finite_planes = 1
    weights.totals.plane[0] = Plane(&weights.summer, COMPUTED, 0, 0)
