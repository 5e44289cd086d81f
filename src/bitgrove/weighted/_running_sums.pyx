"""Sums of weights along an order, the children or the ancestors, and where they first reach a total.

These are the queries of Table 2 in Tsur, "Succinct Representation of Labeled Trees", for weights of any size. A sum is
a difference of running totals over the tour, or over the DFUDS order, in which siblings are consecutive. A search
brackets its answer between two such sums. `_small_weights.pyx` has the paper's space, for its small weights.
"""

from libc.math cimport ceil
from libc.string cimport memcpy, memset

from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.columns._totals cimport ACCUMULATORS, Totals, add_rows, float_sum, integer_sum
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, clamp, i64, i128, imax, imin, u64, u128
from bitgrove.sequences._selection cimport make_selector
from bitgrove.sequences._selector cimport Emit, Ranges, Selector, add_range, end_query
from bitgrove.trees._dfuds_order cimport dfuds_before_many, dfuds_rank_many
from bitgrove.trees._navigation cimport ancestor_at_many, child_many, openings_many
from bitgrove.trees._orders cimport post_rank_many, post_select_many
from bitgrove.weighted._weighted_tree cimport Weighted

# For each query, a line of `lengths` nodes. Without `parens` they lie side by side from row `starts`.
# With it they are the proper ancestors, from the lowest, of the node that opens at `starts`.
cdef struct Lines:
    const Totals* totals
    const Parens* parens
    i64 starts[GROUP]
    i64 lengths[GROUP]

# The first `too_few` nodes of a line do not reach the total, and the first `enough` do, each by some excess.
cdef struct Bracket:
    i64 query, too_few, enough
    double short_excess, enough_excess


# Selectors, which are only summed

cdef void add_single_ranges(const i64* starts, const i64* stops, i64 count, Ranges* out) noexcept nogil:
    cdef i64 q
    for q in range(count):
        add_range(out, starts[q], stops[q], 1)
        end_query(out)


cdef void find_children(const Weighted* tree, const i64* openings, i64* starts, i64* stops, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        stops[q] = openings[q] + 1
    dfuds_before_many(tree.dfuds, openings, starts, count)
    dfuds_before_many(tree.dfuds, stops, stops, count)


cdef void emit_children(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    openings_many(tree.parens, columns[0], starts, count)
    find_children(tree, starts, starts, stops, count)
    add_single_ranges(starts, stops, count, out)


cdef void emit_left_siblings(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    dfuds_rank_many(tree.dfuds, columns[0], stops, starts, count)
    add_single_ranges(starts, stops, count, out)


cdef void emit_before_pre(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef i64 q
    for q in range(count):
        add_range(out, 0, columns[0][q], 1)
        end_query(out)


cdef void emit_before_post(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef i64 ranks[GROUP]
    cdef i64 half = tree.parens.opens.total, q
    post_rank_many(tree.parens, columns[0], ranks, count)
    for q in range(count):
        add_range(out, half, half + ranks[q], 1)
        end_query(out)


def selector(Core owner, str name, totals):
    """For "children" and "left siblings", over totals in DFUDS order; for "pre" and "post", over the tour's."""
    cdef Emit emit = <Emit>emit_before_pre if name == "pre" else <Emit>emit_before_post
    if name == "children":
        emit = <Emit>emit_children
    elif name == "left siblings":
        emit = <Emit>emit_left_siblings
    return make_selector(owner, emit, 1, 1, None, totals)


# Searches. A total is two words: the halves of a 128-bit integer, or nothing and the bits of a float.

cdef void add_prefix_sums(
    const Lines* lines, const Bracket* searches, const i64* steps, i64 sign, i64* sums, i64 count
) noexcept nogil:
    """Adds, for each search, a number that grows by the weights of the first `steps` nodes of its line."""
    cdef i64 rows[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 i
    if lines.parens == NULL:
        for i in range(count):
            rows[i] = lines.starts[searches[i].query] + steps[i]
    else:
        for i in range(count):
            rows[i], depths[i] = lines.starts[searches[i].query], lines.lengths[searches[i].query] - steps[i]
        ancestor_at_many(lines.parens, rows, depths, rows, count)
        add_rows(lines.totals, rows, NULL, -sign, NULL, count, sums)
        for i in range(count):
            rows[i] += lines.parens.opens.total - depths[i]
    add_rows(lines.totals, rows, NULL, sign, NULL, count, sums)


cdef inline bint reaches(const Totals* totals, const i64* sums, i64 high, i64 low, double* excess) noexcept nogil:
    """Whether a sum reaches the total. `excess` gets about how far it goes beyond."""
    cdef double total, rounded
    cdef i128 exact
    if totals.is_float:
        memcpy(&total, &low, 8)
        rounded = float_sum(totals, sums)
        excess[0] = rounded - total
        return rounded >= total
    exact = integer_sum(totals, sums) - <i128>(<u128>high << 64 | <u64>low)
    excess[0] = <double><i64>exact if exact == <i64>exact else <double>exact
    return exact >= 0


cdef inline i64 next_step(const Bracket* search, i64 attempt) noexcept nogil:
    """Interpolation takes a few tries on even weights. Halving bounds the rest by a logarithm."""
    cdef double share = search.short_excess / (search.short_excess - search.enough_excess)
    if not 0 <= share <= 1 or (attempt > 3 and attempt & 1):
        share = 0.5
    return clamp(
        search.too_few + <i64>ceil(share * (search.enough - search.too_few)), search.too_few + 1, search.enough - 1
    )


cdef void search_some(
    const Lines* lines, const i64* highs, const i64* lows, i64 first, i64 stop, i64* out
) noexcept nogil:
    cdef const Totals* totals = lines.totals
    cdef i64 origins[ACCUMULATORS]
    cdef i64 sums[ACCUMULATORS]
    cdef Bracket searches[GROUP]
    cdef i64 steps[GROUP]
    cdef Bracket search
    cdef i64 planes = totals.planes, count = stop - first, attempt = 0, going, i, p, q
    cdef double excess
    memset(origins, 0, count * planes * sizeof(i64))
    for i in range(count):
        searches[i], steps[i] = Bracket(first + i, 0, lines.lengths[first + i] + 1, 0, 0), 0
        reaches(totals, origins, highs[first + i], lows[first + i], &searches[i].short_excess)
    add_prefix_sums(lines, searches, steps, -1, origins, count)
    while count:
        for i in range(count):
            steps[i] = next_step(&searches[i], attempt) if attempt else searches[i].enough - 1
            for p in range(planes):
                sums[i * planes + p] = origins[(searches[i].query - first) * planes + p]
        add_prefix_sums(lines, searches, steps, 1, sums, count)
        going = 0
        for i in range(count):
            search = searches[i]
            q = search.query
            if reaches(totals, sums + i * planes, highs[q], lows[q], &excess):
                search.enough, search.enough_excess = steps[i], excess
            else:
                search.too_few, search.short_excess = steps[i], excess
            searches[going], out[q] = search, choose(search.enough <= lines.lengths[q], search.enough - 1, NONE)
            going += search.enough - search.too_few > 1
        count, attempt = going, attempt + 1


cdef void search_lines(const Lines* lines, const i64* highs, const i64* lows, i64* out, i64 count) noexcept nogil:
    """The place in each line of the first node at which the sum reaches the total, or NONE."""
    cdef i64 most = ACCUMULATORS // lines.totals.planes, done = 0
    while done < count:
        search_some(lines, highs, lows, done, imin(done + most, count), out)
        done += most


cdef void search_half(const Selector* summed, Group* g, bint is_second) noexcept nogil:
    cdef i64 half = (<const Weighted*>summed.owner).parens.opens.total, q
    cdef Lines lines
    lines.totals, lines.parens = summed.totals, NULL
    for q in range(g.count):
        lines.starts[q], lines.lengths[q] = half * is_second, half
    search_lines(&lines, g.arg[0], g.arg[1], g.out[0], g.count)


cdef void select_pre_group(const Selector* summed, Group* g) noexcept nogil:
    search_half(summed, g, False)


cdef void select_post_group(const Selector* summed, Group* g) noexcept nogil:
    cdef i64 nodes[GROUP]
    cdef i64 q
    search_half(summed, g, True)
    for q in range(g.count):
        nodes[q] = imax(g.out[0][q], 0)
    post_select_many((<const Weighted*>summed.owner).parens, nodes, nodes, g.count)
    for q in range(g.count):
        g.out[0][q] = nodes[q] | g.out[0][q] >> 63


cdef void ancestor_group(const Selector* summed, Group* g) noexcept nogil:
    cdef i64* out = g.out[0]
    cdef Lines lines
    cdef i64 q
    lines.totals, lines.parens = summed.totals, (<const Weighted*>summed.owner).parens
    openings_many(lines.parens, g.arg[0], lines.starts, g.count)
    for q in range(g.count):
        lines.lengths[q] = 2 * g.arg[0][q] - lines.starts[q]
    search_lines(&lines, g.arg[1], g.arg[2], out, g.count)
    for q in range(g.count):
        out[q] = (lines.lengths[q] - 1 - out[q]) | out[q] >> 63
    ancestor_at_many(lines.parens, lines.starts, out, out, g.count)


cdef void child_group(const Selector* summed, Group* g) noexcept nogil:
    cdef const Weighted* tree = <const Weighted*>summed.owner
    cdef i64* out = g.out[0]
    cdef i64 openings[GROUP]
    cdef Lines lines
    cdef i64 q
    lines.totals, lines.parens = summed.totals, NULL
    openings_many(tree.parens, g.arg[0], openings, g.count)
    find_children(tree, openings, lines.starts, lines.lengths, g.count)
    for q in range(g.count):
        lines.lengths[q] -= lines.starts[q]
    search_lines(&lines, g.arg[1], g.arg[2], out, g.count)
    for q in range(g.count):
        lines.starts[q] = imax(out[q], 0)
    child_many(tree.parens, g.arg[0], openings, lines.starts, lines.starts, g.count)
    for q in range(g.count):
        out[q] = choose(out[q] == NONE, NONE, lines.starts[q])


select_pre = kernel(<Kernel>select_pre_group, "total:int total:word -> id")
select_post = kernel(<Kernel>select_post_group, "total:int total:word -> id")
ancestor = kernel(<Kernel>ancestor_group, "v:id? total:int total:word -> id")
child = kernel(<Kernel>child_group, "v:id? total:int total:word -> id")
