# The nearest labeled predecessor without an index of its own, from the range tree of `backward` where that is built.
# That tree is guided by the depths. Going down it, always into the first branch whose labels hold a match, spells out
# the least depth of a match. It takes up to four counts in each of O(log h) rows, for the height h.

from bitgrove.core._types cimport GROUP, NONE, i64
from bitgrove.functions._functional_graph cimport Graph
from bitgrove.functions._matches cimport (
    MatchSearch, MatchSearches, add_search, count_matches, find_matches, pick_matches
)
from bitgrove.functions._range_tree cimport climb_to_top
from bitgrove.sequences._wavelet cimport children


cdef inline void take_first_branches(const Graph* graph, i64 row, MatchSearches* alive, i64* depths) noexcept nogil:
    """Takes each search down one row, and adds a digit to its depth. One without any match is dropped."""
    cdef i64 starts[GROUP][4]
    cdef i64 stops[GROUP][4]
    cdef i64 digits[GROUP]
    cdef MatchSearches branches
    cdef MatchSearch* search
    cdef const MatchSearch* branch
    cdef i64 offset = row * graph.forest.size, pending, start, stop, digit, i, j
    for i in range(alive.count):
        children(graph.by_depth, row, alive.items[i].start, starts[i])
        children(graph.by_depth, row, alive.items[i].stop, stops[i])
        digits[i] = NONE
    for digit in range(4):
        branches.count = 0
        for i in range(alive.count):
            search, start, stop = &alive.items[i], offset + starts[i][digit], offset + stops[i][digit]
            if digits[i] != NONE or start == stop:
                continue
            if search.held and search.stop - search.start == stop - start:
                digits[i] = digit  # no other branch is left, so the counts stand
            else:
                add_search(&branches, MatchSearch(i, start, stop, search.low, search.high, 0, 0, 0))
        count_matches(graph.slab_labels, &branches)
        for j in range(branches.count):
            branch = &branches.items[j]
            search = &alive.items[branch.query]
            if branch.held:
                digits[branch.query], search.smaller, search.held = digit, branch.smaller, branch.held
            else:
                search.smaller -= branch.smaller
                search.start += branch.stop - branch.start
    pending, alive.count = alive.count, 0
    for i in range(pending):
        if digits[i] != NONE:
            search = &alive.items[i]
            search.start, search.stop = starts[i][digits[i]], stops[i][digits[i]]
            depths[search.query] = 4 * depths[search.query] + digits[i]
            add_search(alive, search[0])


cdef inline void descend_by_depth(const Graph* graph, MatchSearches* alive, i64* nodes, i64* depths) noexcept nogil:
    """For searches in ranges of nodes, not yet counted, sets the shallowest match of those that have one."""
    cdef i64 found[GROUP]
    cdef i64 queries[GROUP]
    cdef i64 last_row = (graph.by_depth.depth - 1) * graph.forest.size, some, row, i
    for i in range(alive.count):
        depths[alive.items[i].query] = 0
    for row in range(graph.by_depth.depth):
        take_first_branches(graph, row, alive, depths)
    some = alive.count
    for i in range(some):
        queries[i], alive.items[i].query = alive.items[i].query, i
        alive.items[i].start += last_row
        alive.items[i].stop += last_row
    if not pick_matches(graph.slab_labels, alive, found):
        find_matches(graph.slab_labels, alive, found)
    climb_to_top(graph.by_depth, found, some)
    for i in range(some):
        nodes[queries[i]] = found[i]
