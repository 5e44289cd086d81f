"""What lies behind a node, as ranges: Gagie, He and Navarro, "Path Queries on Functions", Sections 4 and 5.

- A basin is a subtree, and so one range of preorder.
- What lies one distance behind a node is one range of the interlaced order (Theorems 3 and 4; see `_levels.pxd`).
- A range of distances is a slab (Theorem 5; see `_slabs.pxd`). Its band of descendants is a rectangle of preorder by
  depth. The bands that lie laps apart are at most two rectangles of the interlaced order by laps. A range tree turns
  each rectangle into O(log h) ranges of labels, for the height h.

The paper asks each rectangle apart, and so has only summaries that can be put together from parts. A Selection takes
all the ranges at once, which also gives the k-th label and the majorities that the paper leaves open.
"""

from bitgrove.bits._eliasfano cimport sorted_at
from bitgrove.parentheses._excess cimport search_right
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.parentheses._range_minimum cimport argmin_many
from bitgrove.core._core cimport Core, Group, Kernel, as_i64
from bitgrove.batch._query cimport Query, kernel, list_kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, choose, get_bit, i64, imax, imin
from bitgrove.functions._cut_forest cimport (
    Forest, Places, is_on_cycle, locate, modulo, quotient, subtree_stops, way_ends
)
from bitgrove.functions._functional_graph cimport Graph
from bitgrove.functions._levels cimport (
    Heights, descendants_many, find_heights, level_ranges, levels_before_class, nodes_at_positions
)
from bitgrove.functions._range_tree cimport add_rectangle, climb_to_top, most_rectangle_ranges
from bitgrove.functions._slabs cimport Slabs, find_deepest, find_slabs, slab_node, slab_stop
from bitgrove.sequences._selection cimport make_selector
from bitgrove.sequences._selector cimport Emit, Identify, Ranges, Selector, add_range, end_query
from bitgrove.trees._navigation cimport node_at


# Basins

cdef void emit_basin(const Forest* forest, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef i64 tops[GROUP]
    cdef i64 stops[GROUP]
    cdef Places places
    cdef i64 q
    locate(forest, columns[0], &places, count)
    for q in range(count):
        tops[q] = columns[0][q]
        if is_on_cycle(&places, q, tops[q]):
            tops[q], places.opening[q], places.depth[q] = places.root[q], 2 * places.root[q], 0
    subtree_stops(forest, tops, &places, stops, count)
    for q in range(count):
        add_range(out, tops[q], stops[q], 1)
        end_query(out)


def basin_selector(Core graph, labels, totals):
    return make_selector(graph, <Emit>emit_basin, 1, 1, labels, totals)


# One distance: a range of the interlaced order

cdef void emit_level(const Graph* graph, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 q
    level_ranges(graph.levels, columns[0], columns[1], starts, stops, count)
    for q in range(count):
        if starts[q] < stops[q]:
            add_range(out, starts[q], stops[q], 1)
        end_query(out)


cdef void identify_level(const Graph* graph, i64* positions, i64 count) noexcept nogil:
    nodes_at_positions(graph.levels, positions, count)


def level_selector(Core graph, labels, totals):
    return make_selector(graph, <Emit>emit_level, 2, 1, labels, totals, <Identify>identify_level)


cdef void level_extreme_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 asked[GROUP]
    cdef i64 some = 0, q
    level_ranges(graph.levels, g.arg[0], g.arg[1], starts, stops, g.count)
    for q in range(g.count):
        asked[some], starts[some], stops[some], g.out[0][q] = q, starts[q], stops[q], NONE
        some += starts[q] < stops[q]
    argmin_many(graph.level_extremes[g.arg[2][0]], starts, stops, starts, some)
    nodes_at_positions(graph.levels, starts, some)
    for q in range(some):
        g.out[0][asked[q]] = starts[q]


level_extreme = kernel(<Kernel>level_extreme_group, "node:int k:int largest:int -> id")
level_extreme_node = kernel(<Kernel>level_extreme_group, "node:int k:int largest:int -> int")


# A range of distances: rectangles in two range trees, whose labels lie one after the other

cdef inline i64 lap_tree_start(const Graph* graph) noexcept nogil:
    return graph.by_depth.depth * graph.forest.size


cdef inline void add_classes(
    const Graph* graph, const Heights* heights, i64 q, i64 cycle, i64 first, i64 stop, i64 lap, Ranges* out
) noexcept nogil:
    """The levels whose depths leave `first` up to `stop` modulo the cycle, as far as this lap."""
    if first < stop and lap >= 0:
        first = sorted_at(graph.levels.starts, heights.first[q] + levels_before_class(heights.count[q], cycle, first))
        stop = sorted_at(graph.levels.starts, heights.first[q] + levels_before_class(heights.count[q], cycle, stop))
        lap = choose(lap >= (heights.count[q] - 1) // cycle, I64_MAX, lap)
        add_rectangle(graph.by_lap, lap_tree_start(graph), first, stop, 0, lap, out)


cdef inline void add_nodes(const Graph* graph, i64 start, i64 stop, Ranges* out) noexcept nogil:
    if start < stop:
        add_rectangle(graph.by_depth, 0, start, stop, 0, I64_MAX, out)


cdef inline bint add_unbranched(const Graph* graph, const Slabs* s, i64 q, i64 deepest, Ranges* out) noexcept nogil:
    """On a bare cycle or a chain, depths are nodes and need no rectangle. False for any other slab."""
    cdef i64 root = s.places.root[q], cycle = s.places.cycle[q], shift = slab_node(s, q) - s.places.depth[q]
    cdef i64 start, stop
    if s.places.stop[q] == root + cycle and not way_ends(&graph.forest, &s.places, q):
        start = modulo(s.low[q], cycle)
        stop = start + s.high[q] + 1 - s.low[q]
        add_nodes(graph, root + start, root + imin(stop, cycle), out)
        add_nodes(graph, root, root + stop - cycle, out)
    elif s.lapped[q] < 0 and slab_stop(s, q) == shift + deepest + 1:
        add_nodes(graph, shift + s.low[q], shift + imin(s.high[q], deepest) + 1, out)
    else:
        return False
    return True


cdef void emit_slab(const Graph* graph, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef i64 deepest[GROUP]
    cdef Slabs s
    cdef Heights heights
    cdef i64 node, cycle, low, high, lap, last, first, q
    find_slabs(&graph.forest, columns[0], columns[1], columns[2], &s, count)
    find_deepest(&graph.forest, &s, deepest, count)
    if graph.by_lap != NULL:
        find_heights(graph.levels, &s.places, &heights, count)
    for q in range(count):
        node, cycle, low, high = columns[0][q], s.places.cycle[q], s.low[q], s.high[q]
        if add_unbranched(graph, &s, q, deepest[q], out):
            end_query(out)
            continue
        if s.lapped[q] >= 0:
            lap, last = quotient(s.lapped[q], cycle), modulo(s.lapped[q], cycle)
            first = last - (high - low)
            if low > s.lapped[q] + 1:
                add_classes(graph, &heights, q, cycle, imax(first, 0), last + 1, lap, out)
                add_classes(graph, &heights, q, cycle, first + cycle, cycle, lap - 1, out)
            elif node == s.places.root[q]:  # the bands leave no gaps, and all of them are in its subtree
                low = 0
            else:
                add_rectangle(graph.by_depth, 0, s.places.root[q], s.places.stop[q], 0, s.lapped[q], out)
        if low <= deepest[q]:
            # A bound that excludes nothing would cost ranges.
            low, high = choose(low > s.places.depth[q], low, 0), choose(high < deepest[q], high, I64_MAX)
            add_rectangle(graph.by_depth, 0, node, slab_stop(&s, q), low, high, out)
        end_query(out)


cdef void identify_slab(const Graph* graph, i64* positions, i64 count) noexcept nogil:
    cdef i64 which[GROUP]
    cdef i64 found[2][GROUP]
    cdef i64 some[2]
    cdef i64 start = lap_tree_start(graph), tree, q
    some[0] = some[1] = 0
    for q in range(count):
        which[q] = tree = positions[q] >= start
        found[tree][some[tree]] = positions[q] - tree * start
        some[tree] += 1
    climb_to_top(graph.by_depth, found[0], some[0])
    if some[1]:
        climb_to_top(graph.by_lap, found[1], some[1])
        nodes_at_positions(graph.levels, found[1], some[1])
    for q in range(count - 1, -1, -1):
        some[which[q]] -= 1
        positions[q] = found[which[q]][some[which[q]]]


cdef i64 most_slab_ranges(const Graph* graph) noexcept nogil:
    cdef i64 by_laps = 0 if graph.by_lap == NULL else 2 * most_rectangle_ranges(graph.by_lap)
    return 3 * most_rectangle_ranges(graph.by_depth) + by_laps


def slab_selector(Core core, labels):
    cdef i64 most = most_slab_ranges(<const Graph*>core.data)
    return make_selector(core, <Emit>emit_slab, 3, most, labels, None, <Identify>identify_slab)


cdef void emit_slab_sum(const Graph* graph, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    """Ranges of the items of `InterlacedLevels.slab_totals`."""
    cdef i64 starts[2][GROUP]
    cdef i64 stops[2][GROUP]
    cdef i64 below[GROUP]
    cdef Slabs s
    cdef Heights heights
    cdef i64 cycle, height, first, stop, base, q
    find_slabs(&graph.forest, columns[0], columns[1], columns[2], &s, count)
    find_heights(graph.levels, &s.places, &heights, count)
    for q in range(count):
        below[q] = s.high[q] + 1
    descendants_many(graph.levels, &s, s.low, starts[0], stops[0], count)
    descendants_many(graph.levels, &s, below, starts[1], stops[1], count)
    for q in range(count):
        add_range(out, starts[0][q], stops[0][q], 1)
        add_range(out, starts[1][q], stops[1][q], -1)
        if s.lapped[q] >= 0:
            # A depth past the last level stands for the deepest one of its class.
            cycle, height, base = s.places.cycle[q], heights.count[q], graph.forest.size + heights.first[q]
            stop = s.lapped[q] + 1 - imax(s.lapped[q] + 1 - height, 0) // cycle * cycle
            first = imax(stop - (below[q] - s.low[q]), 0)
            add_range(out, base + imin(first, height), base + imin(stop, height), 1)
            add_range(out, base + imax(first, height) - cycle, base + imax(stop, height) - cycle, 1)
        end_query(out)


def slab_sum_selector(Core graph, totals):
    return make_selector(graph, <Emit>emit_slab_sum, 3, 4, None, totals)


# Listing, straight from the parentheses

cdef i64* list_band(
    const Parens* parens, i64 at, i64 excess, i64 end, i64 low, i64 high, i64* out, const i64* full
) noexcept nogil:
    """Appends the nodes at depths `low` to `high` that open before `end`. A search skips each stretch outside."""
    while at < end and out < full:
        if excess < low:
            at, excess = search_right(parens.maxima, at, excess, low + 1) - 1, low
            if not 0 <= at < end:
                break
        if not get_bit(parens.words, at):
            at, excess = at + 1, excess - 1
        elif excess > high:
            at, excess = search_right(parens.minima, at, excess, high), high
        else:
            out[0] = node_at(at, excess)
            out, at, excess = out + 1, at + 1, excess + 1
    return out


cdef i64* list_slab(const Forest* forest, const Slabs* s, i64 q, i64 deepest, i64* out, const i64* full) noexcept nogil:
    cdef i64 cycle = s.places.cycle[q], thickness = s.high[q] - s.low[q] + 1, high = s.lapped[q] % cycle
    cdef i64* before
    if s.low[q] <= deepest:
        out = list_band(forest.parens, s.places.opening[q], s.places.depth[q], s.end[q], s.low[q], s.high[q], out, full)
    if thickness == cycle:
        high, thickness = s.lapped[q], s.lapped[q] + 1
    while out < full and 0 <= high <= s.lapped[q]:
        before = out
        out = list_band(
            forest.parens, 2 * s.places.root[q], 0, 2 * s.places.stop[q], high - thickness + 1, high, out, full
        )
        if out == before:  # No node is this deep.
            break
        high += cycle
    return out


cdef void list_slab_group(const Selector* selector, Group* g) noexcept nogil:
    cdef const Forest* forest = <const Forest*>selector.owner
    cdef i64 deepest[GROUP]
    cdef Slabs s
    cdef i64 q
    find_slabs(forest, g.arg[0], g.arg[1], g.arg[selector.columns - 1], &s, g.count)
    find_deepest(forest, &s, deepest, g.count)
    for q in range(g.count):
        list_slab(forest, &s, q, deepest[q], g.out[0] + g.offsets[q], g.out[0] + g.offsets[q + 1])


def listing_query(Query size):
    """The elements of a level or slab selector, given the summary that sizes it."""
    return list_kernel(<Kernel>list_slab_group, size, "id")


def list_if_few(Core core, arguments, listing_array, offsets_array):
    """Lists the nodes of the slabs in three rows of arguments, with no index. False if the listing is too short."""
    cdef const Forest* forest = <const Forest*>core.data
    cdef const i64* nodes = as_i64(arguments)
    cdef i64* listing = as_i64(listing_array)
    cdef i64* offsets = as_i64(offsets_array)
    cdef i64 count = len(offsets_array) - 1, room = len(listing_array), deepest, q
    cdef Slabs s
    for q in range(count):
        find_slabs(forest, nodes + q, nodes + count + q, nodes + 2 * count + q, &s, 1)
        find_deepest(forest, &s, &deepest, 1)
        offsets[q + 1] = list_slab(forest, &s, 0, deepest, listing + offsets[q], listing + room) - listing
        if offsets[q + 1] == room:
            return False
    return True
