"""The nearest labeled successor: Gagie, He and Navarro, "Path Queries on Functions", Section 6.2 (Theorem 8).

An orbit is O(log n) ranges of preorder: heavy paths up the tail, and then the cycle in one or two parts. The wavelet
of the labels counts the matches in each range in turn, until one holds the visit that is sought. If the first lap
falls short, its count tells how many whole laps to skip. `_matches.pxd` then finds the visit within its range.

The paper descends a tree for each range of labels, and finds only the first visit. This keeps nothing but the labels,
takes O(log n) counts at worst, and finds any visit.
"""

from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, i64, i128, imin
from bitgrove.functions._cut_forest cimport Forest, meet_many, way_ends
from bitgrove.functions._forward cimport Stretches, add_heavy_paths, find_stretches, most_heavy_ranges
from bitgrove.functions._functional_graph cimport Graph
from bitgrove.functions._matches cimport MatchSearch, MatchSearches, add_search, count_matches, find_matches
from bitgrove.sequences._selector cimport RANGE_ROOM, Range, Ranges, clear_ranges

# Each query's orbit as ranges of nodes, and how far along them it has come.
cdef struct Orbits:
    Stretches stretches
    Ranges ranges
    i64 current[GROUP]  # the range that it has come to
    i64 steps[GROUP]  # before that range, in the first lap
    i64 laps[GROUP]  # that it has skipped
    i64 in_a_lap[GROUP]  # matches seen on the cycle


cdef bint move_to_next_range(const Forest* forest, Orbits* orbits, MatchSearch* search) noexcept nogil:
    """Leaves a range with too few matches, and after the last one skips whole laps. False if no match is left."""
    cdef i64 q = search.query
    cdef i64 root = orbits.stretches.places.root[q], cycle = orbits.stretches.places.cycle[q]
    search.skipped -= search.held
    orbits.steps[q] += search.stop - search.start
    if search.start < root + cycle:
        orbits.in_a_lap[q] += search.held
    orbits.current[q] += 1
    if orbits.current[q] < orbits.ranges.ends[q + 1]:
        return True
    if not orbits.in_a_lap[q] or way_ends(forest, &orbits.stretches.places, q):
        return False
    orbits.laps[q] = 1 + search.skipped // orbits.in_a_lap[q]
    search.skipped %= orbits.in_a_lap[q]
    # Back to the cycle's first range, which is the one that starts at the root.
    orbits.steps[q] -= cycle
    orbits.current[q] -= 1 if search.start == root else 2
    return True


cdef void find_ranges(const Graph* graph, Orbits* orbits, MatchSearches* walking, MatchSearches* found) noexcept nogil:
    """Goes through each orbit's ranges up to the one with the visit that is sought, if there is one."""
    cdef MatchSearch search
    cdef const Range* here
    cdef i64 pending, i
    found.count = 0
    while walking.count:
        for i in range(walking.count):
            here = &orbits.ranges.items[orbits.current[walking.items[i].query]]
            walking.items[i].start, walking.items[i].stop = here.start, here.stop
        count_matches(graph.labels, walking)
        pending, walking.count = walking.count, 0
        for i in range(pending):
            search = walking.items[i]
            if search.held > search.skipped:
                add_search(found, search)
            elif move_to_next_range(&graph.forest, orbits, &search):
                add_search(walking, search)


cdef void start_orbits(const Forest* forest, const i64* nodes, Orbits* orbits, i64 count) noexcept nogil:
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef const i64* columns[3]
    cdef i64 q
    for q in range(count):
        firsts[q], lasts[q] = 0, I64_MAX
    columns[0], columns[1], columns[2] = nodes, firsts, lasts
    find_stretches(forest, columns, &orbits.stretches, count)
    clear_ranges(&orbits.ranges)
    add_heavy_paths(forest, &orbits.stretches, True, &orbits.ranges, count)
    for q in range(count):
        orbits.current[q] = orbits.ranges.ends[q]
        orbits.steps[q] = orbits.laps[q] = orbits.in_a_lap[q] = 0


cdef i64 find_visits(const Graph* graph, const i64* const* columns, i64* nodes, i64* steps, i64 count) noexcept nogil:
    """From columns of nodes, code ranges and visits to skip. Gives NONE, or a query with too many steps."""
    cdef const i64* lows = columns[1]
    cdef const i64* highs = columns[2]
    cdef Orbits orbits
    cdef MatchSearches walking, found
    cdef i64 q
    cdef i128 total
    start_orbits(&graph.forest, columns[0], &orbits, count)
    walking.count = 0
    for q in range(count):
        nodes[q] = steps[q] = NONE
        if lows[q] < highs[q]:
            add_search(
                &walking,
                MatchSearch(
                    query=q, start=0, stop=0, low=lows[q], high=highs[q], smaller=0, held=0, skipped=columns[3][q]
                ),
            )
    find_ranges(graph, &orbits, &walking, &found)
    find_matches(graph.labels, &found, nodes)
    for q in range(count):
        if nodes[q] != NONE:
            total = <i128>orbits.laps[q] * orbits.stretches.places.cycle[q]
            total += orbits.steps[q] + orbits.ranges.items[orbits.current[q]].stop - 1 - nodes[q]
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


cdef void first_visits(const Graph* graph, i64* nodes, const i64* lows, const i64* highs, i64 count) noexcept nogil:
    """Replaces each node by the first match on its way. NONE stays."""
    cdef i64 columns[4][GROUP]
    cdef i64 asked[GROUP]
    cdef i64 found[GROUP]
    cdef i64 steps[GROUP]
    cdef Group onward
    cdef i64 some = 0, i, q
    for q in range(count):
        asked[some] = q
        columns[0][some], columns[1][some], columns[2][some], columns[3][some] = nodes[q], lows[q], highs[q], 0
        some += nodes[q] != NONE
    for i in range(4):
        onward.arg[i] = columns[i]
    onward.count, onward.out[0], onward.out[1] = some, found, steps
    next_labeled_group(graph, &onward)
    for i in range(some):
        nodes[asked[i]] = found[i]


cdef void meet_labeled_group(const Graph* graph, Group* g) noexcept nogil:
    # Both reach all that follows their meeting points, and nothing else.
    cdef bint is_shared[GROUP]
    cdef i64* from_i = g.out[0]
    cdef i64* from_j = g.out[1]
    cdef i64 q
    meet_many(&graph.forest, g.arg[0], g.arg[1], from_i, from_j, g.count)
    for q in range(g.count):
        is_shared[q] = from_i[q] == from_j[q]
    first_visits(graph, from_i, g.arg[2], g.arg[3], g.count)
    for q in range(g.count):
        if is_shared[q] or from_i[q] == NONE:
            from_j[q] = NONE
    first_visits(graph, from_j, g.arg[2], g.arg[3], g.count)
    for q in range(g.count):
        if is_shared[q]:
            from_j[q] = from_i[q]


next_labeled = kernel(
    <Kernel>next_labeled_group,
    "i:id low:int high:int nth:first -> id int",
    (OverflowError, "that visit is more than 2**63 - 1 steps away"),
)
meet_labeled = kernel(<Kernel>meet_labeled_group, "i:id j:id low:int high:int -> id id")
