"""The nearest labeled predecessor: Gagie, He and Navarro, "Path Queries on Functions", Section 6.3 (Theorem 9).

Each node is a point: its place in preorder, and its label. The nearest match behind a node is the shallowest point in
the rectangle of its subtree and the range of labels. A node of the cycle asks a second time, about its whole component.

The guide is a four-way wavelet matrix of the labels in preorder, which cuts a rectangle into a few ranges in each
row. A `RangeMinimum` of the depths in each row's order gives the shallowest point of any such range.

Where it leaves the paper: a point's node is found by climbing the guide, in O(log sigma). To make up for that, a range
that the labels' bound still cuts is dropped as soon as it holds nothing shallower than the best match so far. The fast
layout also keeps the nodes of one low row, where most climbs then stop.
"""

from bitgrove.batch._query cimport kernel
from bitgrove.bits._packed cimport packed_many
from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, choose, i64, imin
from bitgrove.functions._cut_forest cimport Places, is_on_cycle, locate, subtree_stops
from bitgrove.functions._depth_descent cimport descend_by_depth
from bitgrove.functions._functional_graph cimport Graph
from bitgrove.functions._matches cimport MatchSearch, MatchSearches, add_search
from bitgrove.parentheses._range_minimum cimport argmin_many
from bitgrove.sequences._digits cimport prefetch_digit
from bitgrove.sequences._wavelet cimport Wavelet, children, level_start, parent_many
from bitgrove.trees._navigation cimport openings_many

# Positions in one row of the guide, whose codes begin at `code`.
cdef struct Branch:
    i64 query, start, stop, code

cdef struct Rectangles:
    const i64* lows  # each query's codes, half-open
    const i64* highs
    i64 nodes[GROUP]  # its best match so far, or NONE
    i64 depths[GROUP]  # the depth of that, or I64_MAX
    i64 cut_count
    Branch cut[2 * GROUP]  # the branches that a bound of the codes falls inside


cdef void find_shallowest(
    const Graph* graph, i64 row, const Branch* branches, i64* nodes, i64* depths, i64 count
) noexcept nogil:
    """The shallowest node of each branch below this row."""
    cdef i64 stops[GROUP]
    cdef i64 offset = row * graph.forest.size, above, i
    for i in range(count):
        nodes[i], stops[i] = offset + branches[i].start, offset + branches[i].stop
    argmin_many(graph.shallowest, nodes, stops, nodes, count)
    for i in range(count):
        nodes[i] -= offset
    for above in range(row, -1, -1):
        if above == graph.guide_row and graph.guide_nodes != NULL:
            packed_many(graph.guide_nodes, nodes, nodes, count)
            break
        parent_many(graph.by_label, above, nodes, nodes, count)
    openings_many(graph.forest.parens, nodes, depths, count)
    for i in range(count):
        depths[i] = 2 * nodes[i] - depths[i]


cdef void take_matches(const Graph* graph, i64 row, const Branch* inside, i64 count, Rectangles* r) noexcept nogil:
    """From branches whose codes all match."""
    cdef i64 nodes[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 i, q
    find_shallowest(graph, row, inside, nodes, depths, count)
    for i in range(count):
        q = inside[i].query
        r.nodes[q] = choose(depths[i] < r.depths[q], nodes[i], r.nodes[q])
        r.depths[q] = imin(depths[i], r.depths[q])


cdef void split_branches(const Graph* graph, i64 row, Rectangles* r) noexcept nogil:
    """Takes the cut branches down one row. Of their parts, some match whole and some are still cut."""
    cdef const Wavelet* guide = graph.by_label
    cdef Branch parents[2 * GROUP]
    cdef Branch inside[GROUP]
    cdef Branch part
    cdef i64 starts[4]
    cdef i64 stops[4]
    cdef i64 codes = (<i64>1) << 2 * (guide.depth - 1 - row)  # in each part
    cdef i64 first = level_start(guide, row), pending = r.cut_count, inside_count = 0, low, high, digit, i
    for i in range(pending):
        parents[i] = r.cut[i]
        prefetch_digit(&guide.digits.planes, first + parents[i].start)
        prefetch_digit(&guide.digits.planes, first + parents[i].stop)
    r.cut_count = 0
    for i in range(pending):
        children(guide, row, parents[i].start, starts)
        children(guide, row, parents[i].stop, stops)
        low, high = r.lows[parents[i].query], r.highs[parents[i].query]
        for digit in range(4):
            part = Branch(parents[i].query, starts[digit], stops[digit], parents[i].code + digit * codes)
            if (part.start == part.stop) | (part.code >= high) | (part.code + codes <= low):
                continue
            if low <= part.code and imin(part.code + codes, guide.sigma) <= high:
                inside[inside_count] = part
                inside_count += 1
            else:
                r.cut[r.cut_count] = part
                r.cut_count += 1
        if inside_count > GROUP - 4 or (inside_count and i == pending - 1):
            take_matches(graph, row, inside, inside_count, r)
            inside_count = 0


cdef void drop_deep_branches(const Graph* graph, i64 row, Rectangles* r) noexcept nogil:
    """Keeps the cut branches that could still hold a better match."""
    cdef Branch doubted[GROUP]
    cdef i64 nodes[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 pending = r.cut_count, some = 0, i, j
    r.cut_count = 0
    for i in range(pending):
        if r.nodes[r.cut[i].query] == NONE:
            r.cut[r.cut_count] = r.cut[i]
            r.cut_count += 1
        else:
            doubted[some] = r.cut[i]
            some += 1
        if some == GROUP or (some and i == pending - 1):
            find_shallowest(graph, row, doubted, nodes, depths, some)
            for j in range(some):
                if depths[j] < r.depths[doubted[j].query]:
                    r.cut[r.cut_count] = doubted[j]
                    r.cut_count += 1
            some = 0


cdef inline void add_rectangle(Rectangles* r, i64 q, i64 start, i64 stop) noexcept nogil:
    if r.lows[q] < r.highs[q]:
        r.cut[r.cut_count] = Branch(q, start, stop, 0)
        r.cut_count += 1


cdef void search_range_tree(const Graph* graph, Rectangles* r) noexcept nogil:
    cdef MatchSearches searches
    cdef i64 i, q
    searches.count = 0
    for i in range(r.cut_count):
        q = r.cut[i].query
        add_search(&searches, MatchSearch(q, r.cut[i].start, r.cut[i].stop, r.lows[q], r.highs[q], 0, 0, 0))
    r.cut_count = 0
    descend_by_depth(graph, &searches, r.nodes, r.depths)


cdef void search_rectangles(const Graph* graph, Rectangles* r, i64 count) noexcept nogil:
    """Sets `nodes` and `depths` for the rectangles that have been added."""
    cdef i64 row = 0, q
    for q in range(count):
        r.nodes[q], r.depths[q] = NONE, I64_MAX
    if graph.shallowest == NULL:
        search_range_tree(graph, r)
    while r.cut_count:  # Below the last row a branch has one code, and is never cut.
        split_branches(graph, row, r)
        drop_deep_branches(graph, row, r)
        row += 1


cdef void previous_labeled_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 stops[GROUP]
    cdef Places places
    cdef Rectangles r
    cdef const i64* asked = g.arg[0]
    cdef i64* nodes = g.out[0]
    cdef i64* steps = g.out[1]
    cdef i64 from_root, q
    locate(&graph.forest, asked, &places, g.count)
    subtree_stops(&graph.forest, asked, &places, stops, g.count)
    r.lows, r.highs, r.cut_count = g.arg[1], g.arg[2], 0
    for q in range(g.count):
        add_rectangle(&r, q, asked[q], stops[q])
    search_rectangles(graph, &r, g.count)
    # A node of the cycle is also reached from the rest of its component, through the root.
    for q in range(g.count):
        nodes[q], steps[q] = r.nodes[q], choose(r.nodes[q] == NONE, NONE, r.depths[q] - places.depth[q])
        from_root = places.cycle[q] - places.depth[q]
        if places.depth[q] and is_on_cycle(&places, q, asked[q]) and (nodes[q] == NONE or steps[q] > from_root):
            add_rectangle(&r, q, places.root[q], places.stop[q])
    search_rectangles(graph, &r, g.count)
    for q in range(g.count):
        from_root = places.cycle[q] - places.depth[q]
        if r.nodes[q] != NONE and (nodes[q] == NONE or r.depths[q] + from_root < steps[q]):
            nodes[q], steps[q] = r.nodes[q], r.depths[q] + from_root


previous_labeled = kernel(<Kernel>previous_labeled_group, "i:id low:int high:int -> id int")
