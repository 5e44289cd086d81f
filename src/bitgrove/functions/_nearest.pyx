"""The nearest element with a label in a range, ahead of a node or behind it."""

from bitgrove.core._core cimport Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, choose, i64, i128, imin
from bitgrove.functions._cut_forest cimport Places, is_on_cycle, locate, meet_many, subtree_stops
from bitgrove.functions._forward cimport Stretches, add_heavy_paths, find_stretches, most_heavy_ranges
from bitgrove.functions._functional_graph cimport Graph
from bitgrove.functions._matches cimport Search, Searches, add_search, count_matches, find_matches, pick_matches
from bitgrove.functions._range_tree cimport climb_to_top
from bitgrove.functions._rectangles cimport shallowest_many
from bitgrove.sequences._selector cimport RANGE_ROOM, Range, Ranges, clear_ranges
from bitgrove.sequences._wavelet cimport children

# How far each query has come along the ranges of its orbit.
cdef struct Journeys:
    Stretches stretches
    Ranges ranges
    i64 range[GROUP]
    i64 steps[GROUP]  # before that range, in the first lap
    i64 laps[GROUP]
    i64 in_a_lap[GROUP]  # matches seen on the cycle


# Ahead

cdef bint go_on(Journeys* j, Search* search) noexcept nogil:
    """From a range that falls short to the next, skipping whole laps after the last. False if none can help."""
    cdef i64 q = search.query
    cdef i64 root = j.stretches.places.root[q], cycle = j.stretches.places.cycle[q]
    search.skipped -= search.held
    j.steps[q] += search.stop - search.start
    j.in_a_lap[q] += search.held * (search.start < root + cycle)
    j.range[q] += 1
    if j.range[q] < j.ranges.ends[q + 1]:
        return True
    if not j.in_a_lap[q]:
        return False
    j.laps[q], search.skipped = 1 + search.skipped // j.in_a_lap[q], search.skipped % j.in_a_lap[q]
    j.steps[q] -= cycle
    j.range[q] -= 1 + (search.start != root)  # the cycle's first range starts at the root
    return True


cdef void find_ranges(const Graph* graph, Journeys* j, Searches* walking, Searches* found) noexcept nogil:
    """Goes through each orbit's ranges up to the one with the visit that is sought, if there is one."""
    cdef Search search
    cdef const Range* here
    cdef i64 pending, i
    found.count = 0
    while walking.count:
        for i in range(walking.count):
            here = &j.ranges.items[j.range[walking.items[i].query]]
            walking.items[i].start, walking.items[i].stop = here.start, here.stop
        count_matches(graph.labels, walking)
        pending, walking.count = walking.count, 0
        for i in range(pending):
            search = walking.items[i]
            if search.held > search.skipped:
                add_search(found, search)
            elif go_on(j, &search):
                add_search(walking, search)


cdef i64 find_visits(const Graph* graph, const i64* const* columns, i64* nodes, i64* steps, i64 count) noexcept nogil:
    """From columns of nodes, code ranges and visits to skip. Gives NONE, or a query with too many steps."""
    cdef const i64* orbits[3]
    cdef Journeys j
    cdef Searches walking, found
    cdef i64 q
    cdef i128 total
    for q in range(count):
        j.steps[q], j.laps[q], j.in_a_lap[q], steps[q] = 0, 0, 0, I64_MAX
    orbits[0], orbits[1], orbits[2] = columns[0], j.steps, steps
    find_stretches(&graph.forest, orbits, &j.stretches, count)
    clear_ranges(&j.ranges)
    add_heavy_paths(&graph.forest, &j.stretches, True, &j.ranges, count)
    walking.count = 0
    for q in range(count):
        j.range[q], nodes[q], steps[q] = j.ranges.ends[q], NONE, NONE
        if columns[1][q] < columns[2][q]:
            add_search(&walking, Search(q, 0, 0, columns[1][q], columns[2][q], 0, 0, columns[3][q]))
    find_ranges(graph, &j, &walking, &found)
    find_matches(graph.labels, &found, nodes)
    for q in range(count):
        if nodes[q] != NONE:
            total = <i128>j.laps[q] * j.stretches.places.cycle[q]
            total += j.steps[q] + j.ranges.items[j.range[q]].stop - 1 - nodes[q]
            if total > I64_MAX:
                return q
            steps[q] = <i64>total
    return NONE


cdef void next_labeled_group(const Graph* graph, Group* g) noexcept nogil:
    cdef const i64* columns[4]
    cdef i64 most = imin(GROUP, RANGE_ROOM // most_heavy_ranges(&graph.forest)), done = 0, failed, a
    while done < g.count:
        for a in range(4):
            columns[a] = g.arg[a] + done
        failed = find_visits(graph, columns, g.out[0] + done, g.out[1] + done, imin(most, g.count - done))
        if failed != NONE:
            g.fault = done + failed
            return
        done += most


cdef void meet_labeled_group(const Graph* graph, Group* g) noexcept nogil:
    # Both reach all that follows their meeting points, and nothing else.
    cdef i64 points[2][GROUP]
    cdef i64 columns[4][GROUP]
    cdef i64 asked[GROUP]
    cdef i64 found[GROUP]
    cdef i64 steps[GROUP]
    cdef Group onward
    cdef i64 side, i, q
    meet_many(&graph.forest, g.arg[0], g.arg[1], points[0], points[1], g.count)
    for i in range(4):
        onward.arg[i] = columns[i]
    onward.out[0], onward.out[1] = found, steps
    for side in range(2):
        i = 0
        for q in range(g.count):
            g.out[side][q] = g.out[0][q] if side else NONE
            asked[i], columns[0][i], columns[3][i] = q, points[side][q], 0
            columns[1][i], columns[2][i] = g.arg[2][q], g.arg[3][q]
            i += (points[1][q] != points[0][q]) & (g.out[0][q] != NONE) if side else points[0][q] != NONE
        onward.count = i
        next_labeled_group(graph, &onward)
        for i in range(onward.count):
            g.out[side][asked[i]] = found[i]


# Behind

cdef void take_first_branches(const Graph* graph, i64 level, Searches* alive, i64* depths) noexcept nogil:
    """One level down the range tree, into the first branch with a match. A search without any is dropped."""
    cdef i64 starts[GROUP][4]
    cdef i64 stops[GROUP][4]
    cdef i64 digits[GROUP]
    cdef Searches asked
    cdef Search* search
    cdef i64 offset = level * graph.forest.size, kept, digit, i, j
    for i in range(alive.count):
        children(graph.by_depth, level, alive.items[i].start, starts[i])
        children(graph.by_depth, level, alive.items[i].stop, stops[i])
        digits[i] = NONE
    for digit in range(4):
        asked.count = 0
        for i in range(alive.count):
            search = &alive.items[i]
            if digits[i] != NONE or starts[i][digit] == stops[i][digit]:
                continue
            if search.held and search.stop - search.start == stops[i][digit] - starts[i][digit]:
                digits[i] = digit  # no other branch is left, so the counts stand
            else:
                add_search(
                    &asked,
                    Search(i, offset + starts[i][digit], offset + stops[i][digit], search.low, search.high, 0, 0, 0),
                )
        count_matches(graph.slab_labels, &asked)
        for j in range(asked.count):
            i = asked.items[j].query
            search = &alive.items[i]
            if asked.items[j].held:
                digits[i], search.smaller, search.held = digit, asked.items[j].smaller, asked.items[j].held
            else:
                search.smaller -= asked.items[j].smaller
                search.start += stops[i][digit] - starts[i][digit]
    kept, alive.count = alive.count, 0
    for i in range(kept):
        if digits[i] != NONE:
            search = &alive.items[i]
            search.start, search.stop = starts[i][digits[i]], stops[i][digits[i]]
            depths[search.query] = 4 * depths[search.query] + digits[i]
            add_search(alive, search[0])


cdef void find_by_label(const Graph* graph, const Searches* searches, i64* nodes, i64* depths) noexcept nogil:
    cdef i64 rows[6][GROUP]
    cdef const i64* columns[4]
    cdef const Search* search
    cdef i64 i
    for i in range(4):
        columns[i] = rows[i]
    for i in range(searches.count):
        search = &searches.items[i]
        rows[0][i], rows[1][i], rows[2][i], rows[3][i] = search.start, search.stop, search.low, search.high
    shallowest_many(graph, columns, rows[4], rows[5], searches.count)
    for i in range(searches.count):
        if rows[4][i] != NONE:
            nodes[searches.items[i].query], depths[searches.items[i].query] = rows[4][i], rows[5][i]


cdef void find_shallowest(const Graph* graph, Searches* alive, i64* nodes, i64* depths, i64 count) noexcept nogil:
    """In ranges of nodes, not yet counted, a match of the least depth. Queries without one get NONE."""
    cdef i64 found[GROUP]
    cdef i64 queries[GROUP]
    cdef i64 some, level, i
    for i in range(count):
        nodes[i], depths[i] = NONE, 0
    if graph.by_label != NULL:
        find_by_label(graph, alive, nodes, depths)
        return
    cdef i64 offset = (graph.by_depth.depth - 1) * graph.forest.size
    for level in range(graph.by_depth.depth):
        take_first_branches(graph, level, alive, depths)
    some = alive.count
    for i in range(some):
        queries[i], alive.items[i].query = alive.items[i].query, i
        alive.items[i].start += offset
        alive.items[i].stop += offset
    if not pick_matches(graph.slab_labels, alive, found):
        find_matches(graph.slab_labels, alive, found)
    climb_to_top(graph.by_depth, found, some)
    for i in range(some):
        nodes[queries[i]] = found[i]


cdef void previous_labeled_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 stops[GROUP]
    cdef i64 others[GROUP]
    cdef i64 depths[GROUP]
    cdef Places places
    cdef Searches searches
    cdef i64* nodes = g.out[0]
    cdef i64* steps = g.out[1]
    cdef i64 around, q
    locate(&graph.forest, g.arg[0], &places, g.count)
    subtree_stops(&graph.forest, g.arg[0], &places, stops, g.count)
    searches.count = 0
    for q in range(g.count):
        add_search(&searches, Search(q, g.arg[0][q], stops[q], g.arg[1][q], g.arg[2][q], 0, 0, 0))
    find_shallowest(graph, &searches, nodes, steps, g.count)
    # A node of the cycle is also reached from the rest of its component, through the root.
    searches.count = 0
    for q in range(g.count):
        steps[q] = choose(nodes[q] == NONE, NONE, steps[q] - places.depth[q])
        if places.depth[q] and is_on_cycle(&places, q, g.arg[0][q]):
            if nodes[q] == NONE or steps[q] > places.cycle[q] - places.depth[q]:
                add_search(&searches, Search(q, places.root[q], places.stop[q], g.arg[1][q], g.arg[2][q], 0, 0, 0))
    find_shallowest(graph, &searches, others, depths, g.count)
    for q in range(g.count):
        around = depths[q] + places.cycle[q] - places.depth[q]
        if others[q] != NONE and (nodes[q] == NONE or around < steps[q]):
            nodes[q], steps[q] = others[q], around


next_labeled = kernel(
    <Kernel>next_labeled_group,
    "i:id low:int high:int nth:first -> id int",
    (OverflowError, "that visit is more than 2**63 - 1 steps away"),
)
meet_labeled = kernel(<Kernel>meet_labeled_group, "i:id j:id low:int high:int -> id id")
previous_labeled = kernel(<Kernel>previous_labeled_group, "i:id low:int high:int -> id int")
