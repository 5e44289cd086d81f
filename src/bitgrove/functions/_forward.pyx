"""Stretches of an orbit as ranges of nodes, and the search along it for a label."""

from bitgrove.bits._directory cimport select_one
from bitgrove.bits._excess cimport search_left_many
from bitgrove.bits._packed cimport read_bits
from bitgrove.bits._parentheses cimport Parens
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._query cimport kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, bit_length, i64, i128, imax, imin, low_bits
from bitgrove.functions._forest cimport Forest, Places, entry_depths, locate, meet_many, modulo
from bitgrove.functions._graph cimport Graph
from bitgrove.sequences._selection cimport checker, count_many, make_selector
from bitgrove.sequences._selector cimport RANGE_ROOM, Emit, Range, Ranges, add_range, clear_ranges, end_query
from bitgrove.sequences._wavelet cimport Wavelet
from bitgrove.trees._navigation cimport node_at

cdef enum:
    SCANNED = 56

# The distinct nodes of a range of steps: `climbed` of a tail, upward from `bottom`, and then `circled` of the
# cycle, from its node at the depth `resumed`.
cdef struct Stretches:
    Places places
    i64 entry[GROUP]  # a depth
    i64 bottom[GROUP]  # an opening
    i64 bottom_depth[GROUP]
    i64 climbed[GROUP]
    i64 resumed[GROUP]
    i64 circled[GROUP]


cdef void measure(const Forest* forest, const i64* const* columns, Stretches* s, i64 count) noexcept nogil:
    """All but `bottom`, from the columns of nodes, first steps and last steps."""
    cdef i64 first, last, tail, cycle, q
    locate(forest, columns[0], &s.places, count)
    entry_depths(forest, &s.places, s.entry, count)
    for q in range(count):
        first, last = columns[1][q], columns[2][q]
        tail, cycle = s.places.depth[q] - s.entry[q], s.places.cycle[q]
        s.climbed[q] = imax(imin(last, tail - 1) - first, -1) + 1
        s.bottom_depth[q] = s.places.depth[q] - first * (first < tail)
        first = imax(first, tail)
        s.circled[q] = imax(imin(last - first, cycle - 1) + 1, 0)
        s.resumed[q] = s.entry[q] - modulo(first - tail, cycle)
        s.resumed[q] += cycle & s.resumed[q] >> 63


cdef void climb(
    const Forest* forest, const Stretches* s, const i64* openings, const i64* depths, i64* out, i64 count
) noexcept nogil:
    """Where the ancestors at these depths open. It searches only for stretches with a tail, and only if it must."""
    cdef i64 asked[GROUP]
    cdef i64 found[GROUP]
    cdef i64 targets[GROUP]
    cdef i64 some = 0, q
    for q in range(count):
        out[q] = openings[q]
        asked[some], found[some], targets[some] = q, openings[q], depths[q]
        some += (s.climbed[q] > 0) & (depths[q] < s.places.depth[q])
    search_left_many(forest.parens.minima, found, targets, found, some)
    for q in range(some):
        out[asked[q]] = found[q]


cdef void find_stretches(const Forest* forest, const i64* const* columns, Stretches* s, i64 count) noexcept nogil:
    measure(forest, columns, s, count)
    climb(forest, s, s.places.opening, s.bottom_depth, s.bottom, count)


cdef inline void add_cycle_part(const Stretches* s, i64 q, bint in_order, Ranges* out) noexcept nogil:
    cdef i64 root = s.places.root[q], cycle = s.places.cycle[q]
    cdef i64 stop = s.resumed[q] + 1 if in_order or s.circled[q] < cycle else cycle
    cdef i64 start = stop - s.circled[q]
    if start < stop:
        add_range(out, root + imax(start, 0), root + stop, 1)
    if start < 0:
        add_range(out, root + cycle + start, root + cycle, 1)
    end_query(out)


cdef void emit_size(const Forest* forest, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef Stretches s
    cdef i64 q
    measure(forest, columns, &s, count)
    for q in range(count):
        add_range(out, 0, s.climbed[q] + s.circled[q], 1)
        end_query(out)


cdef void emit_signed(const Forest* forest, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    """For labels in preorder and then the tails' in postorder: a path is what opens on it, less what closes."""
    cdef i64 tops[GROUP]
    cdef i64 top_depths[GROUP]
    cdef Stretches s
    cdef i64 top, bottom, shift, q
    find_stretches(forest, columns, &s, count)
    for q in range(count):
        top_depths[q] = s.bottom_depth[q] - imax(s.climbed[q] - 1, 0)
    climb(forest, &s, s.bottom, top_depths, tops, count)
    for q in range(count):
        if s.climbed[q]:
            top, bottom = node_at(tops[q], top_depths[q]), node_at(s.bottom[q], s.bottom_depth[q])
            # The nodes of earlier cycles have closed too, and those of this one below the entry.
            shift = forest.size - (s.places.earlier[q] + s.places.cycle[q] - 1 - s.entry[q])
            add_range(out, top, bottom + 1, 1)
            if bottom - top >= s.climbed[q]:
                add_range(out, shift + top - top_depths[q], shift + bottom - s.bottom_depth[q], -1)
        add_cycle_part(&s, q, False, out)


cdef inline i64 most_heavy_ranges(const Forest* forest) noexcept nogil:
    return bit_length(forest.size) + 2


cdef inline i64 heavy_run(const Parens* parens, i64 opening, i64 depth, i64 wanted) noexcept nogil:
    """How many of a node and its nearest ancestors, up to `wanted`, open one straight after another."""
    cdef i64 seen = imin(opening, SCANNED), closed = (opening - depth) >> 1
    cdef i64 run = seen - bit_length(low_bits(~read_bits(parens.words, opening - seen, seen), seen))
    if run == SCANNED and wanted > SCANNED:
        run = opening - 1 - (select_one(parens.closes, closed - 1) if closed else NONE)
    return imin(run + 1, wanted)


cdef void add_heavy_paths(const Forest* forest, Stretches* s, bint in_order, Ranges* out, i64 count) noexcept nogil:
    """Climbs all tails together, one heavy path a round. It uses up `bottom`, `bottom_depth` and `climbed`."""
    cdef Range found[RANGE_ROOM]
    cdef i64 rounds[GROUP]
    cdef i64 climbers[GROUP]
    cdef i64 climbing = 0, done = 0, kept, run, node, i, q
    for q in range(count):
        climbers[climbing], s.bottom[climbing], s.bottom_depth[climbing] = q, s.bottom[q], s.bottom_depth[q]
        climbing += s.climbed[q] > 0
        rounds[q] = 0
    while climbing:
        kept = 0
        for i in range(climbing):
            q, node = climbers[i], node_at(s.bottom[i], s.bottom_depth[i])
            run = heavy_run(forest.parens, s.bottom[i], s.bottom_depth[i], s.climbed[q])
            found[done * count + q] = Range(node + 1 - run, node + 1, 1)
            rounds[q] += 1
            s.climbed[q] -= run
            climbers[kept], s.bottom[kept], s.bottom_depth[kept] = q, s.bottom[i] - run, s.bottom_depth[i] - run
            kept += s.climbed[q] > 0
        climbing, done = kept, done + 1
        search_left_many(forest.parens.minima, s.bottom, s.bottom_depth, s.bottom, climbing)
    for q in range(count):
        for i in range(rounds[q]):
            add_range(out, found[i * count + q].start, found[i * count + q].stop, 1)
        add_cycle_part(s, q, in_order, out)


cdef void emit_heavy(const Forest* forest, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef Stretches s
    find_stretches(forest, columns, &s, count)
    add_heavy_paths(forest, &s, False, out, count)


def size_selector(Core graph):
    return make_selector(graph, <Emit>emit_size, 3, 1, None, None)


def signed_selector(Core graph, labels):
    return make_selector(graph, <Emit>emit_signed, 3, 4, labels, None)


def heavy_selector(Core graph, labels, totals):
    return make_selector(graph, <Emit>emit_heavy, 3, most_heavy_ranges(<const Forest*>graph.data), labels, totals)


check_element = checker("i:id")
check_element_or_none = checker("i:id?")
check_steps = checker("i:id first:first last:last")


# Searching for labels

cdef void run_searches(const Wavelet* w, Searches* s) noexcept nogil:
    # Each round counts in a window at the end of the range. It starts as wide as evenly spread codes would
    # need and doubles when it falls short, but is never more than half, so there are O(log n) rounds.
    cdef i64 width[GROUP]
    cdef i64 unsettled[GROUP]
    cdef i64 cuts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 lows[GROUP]
    cdef i64 highs[GROUP]
    cdef i64 counts[GROUP]
    cdef i64 pending = s.count, kept, length, i, q
    for q in range(s.count):
        unsettled[q], width[q] = q, (s.stop[q] - s.start[q]) // s.held[q] * (s.skipped[q] + 1)
    while pending:
        kept = 0
        for i in range(pending):
            q = unsettled[i]
            length = s.stop[q] - s.start[q]
            if s.held[q] == length:
                s.start[q] = s.stop[q] - 1 - s.skipped[q]
                continue
            width[q] = imin(width[q], length >> 1)
            unsettled[kept], cuts[kept], stops[kept] = q, s.stop[q] - width[q], s.stop[q]
            lows[kept], highs[kept] = s.low[q], s.high[q]
            kept += 1
        pending = kept
        count_many(w, cuts, stops, lows, highs, counts, pending)
        for i in range(pending):
            q = unsettled[i]
            if counts[i] > s.skipped[q]:
                s.start[q], s.held[q] = cuts[i], counts[i]
            else:
                s.stop[q], s.held[q], s.skipped[q] = cuts[i], s.held[q] - counts[i], s.skipped[q] - counts[i]
                width[q] *= 2


cdef i64 find_visits(const Graph* graph, const i64* const* columns, i64* nodes, i64* steps, i64 count) noexcept nogil:
    """From columns of nodes, code ranges and visits to skip. Gives NONE, or a query with too many steps."""
    cdef const i64* orbits[3]
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 lows[GROUP]
    cdef i64 highs[GROUP]
    cdef i64 counts[GROUP]
    cdef i64 walkers[GROUP]
    cdef i64 next_range[GROUP]
    cdef i64 skipped[GROUP]
    cdef i64 laps[GROUP]
    cdef i64 on_cycle[GROUP]
    cdef Stretches s
    cdef Ranges ranges
    cdef Searches searches
    cdef i64 walking = count, kept, i, q
    cdef i128 total
    for q in range(count):
        starts[q], stops[q] = 0, I64_MAX
    orbits[0], orbits[1], orbits[2] = columns[0], starts, stops
    find_stretches(&graph.forest, orbits, &s, count)
    clear_ranges(&ranges)
    add_heavy_paths(&graph.forest, &s, True, &ranges, count)
    for q in range(count):
        starts[q], stops[q] = s.places.root[q], s.places.root[q] + s.places.cycle[q]
        walkers[q], next_range[q], skipped[q] = q, ranges.ends[q], columns[3][q]
        nodes[q], steps[q], laps[q] = NONE, 0, 0
    count_many(graph.labels, starts, stops, columns[1], columns[2], on_cycle, count)

    searches.count = 0
    while walking:
        kept = 0
        for i in range(walking):
            q = walkers[i]
            starts[kept], stops[kept] = ranges.items[next_range[q]].start, ranges.items[next_range[q]].stop
            if starts[kept] == s.places.root[q]:  # the first range on the cycle
                if not on_cycle[q]:
                    steps[q] = NONE
                    continue
                laps[q], skipped[q] = skipped[q] // on_cycle[q], skipped[q] % on_cycle[q]
            walkers[kept], lows[kept], highs[kept] = q, columns[1][q], columns[2][q]
            kept += 1
        count_many(graph.labels, starts, stops, lows, highs, counts, kept)
        walking = 0
        for i in range(kept):
            q = walkers[i]
            if counts[i] > skipped[q]:
                add_search(&searches, q, starts[i], stops[i], lows[i], highs[i], counts[i], skipped[q])
            else:
                steps[q] += stops[i] - starts[i]
                skipped[q] -= counts[i]
                next_range[q] += 1
                walkers[walking] = q
                walking += 1

    run_searches(graph.labels, &searches)
    for i in range(searches.count):
        nodes[searches.query[i]] = searches.start[i]
    for q in range(count):
        if nodes[q] != NONE:
            total = <i128>laps[q] * s.places.cycle[q] + steps[q] + ranges.items[next_range[q]].stop - 1 - nodes[q]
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
    cdef i64 highs[GROUP]
    cdef i64 zeros[GROUP]
    cdef i64 steps[GROUP]
    cdef Group onward
    cdef i64 side, q
    meet_many(&graph.forest, g.arg[0], g.arg[1], points[0], points[1], g.count)
    for q in range(g.count):
        highs[q], zeros[q] = g.arg[3][q] * (points[0][q] != NONE), 0
        points[0][q], points[1][q] = imax(points[0][q], 0), imax(points[1][q], 0)
    onward.count, onward.out[1] = g.count, steps
    onward.arg[1], onward.arg[2], onward.arg[3] = g.arg[2], highs, zeros
    for side in range(2):
        onward.arg[0], onward.out[0] = points[side], g.out[side]
        next_labeled_group(graph, &onward)


next_labeled = kernel(
    <Kernel>next_labeled_group,
    "i:id low:int high:int nth:first -> id int",
    (OverflowError, "that visit is more than 2**63 - 1 steps away"),
)
meet_labeled = kernel(<Kernel>meet_labeled_group, "i:id j:id low:int high:int -> id id")
