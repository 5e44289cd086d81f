"""Stretches of an orbit as ranges of nodes. `_forward.pxd` explains them."""

from bitgrove.bits._directory cimport select_one
from bitgrove.parentheses._excess cimport search_left_many
from bitgrove.bits._packed cimport read_bits
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, NONE, bit_length, i64, imax, imin, low_bits
from bitgrove.functions._cut_forest cimport Forest, Places, entry_depths, locate, modulo, steps_many, way_ends
from bitgrove.sequences._selection cimport checker, make_selector
from bitgrove.sequences._selector cimport RANGE_ROOM, Emit, Range, Ranges, add_range, clear_ranges, end_query
from bitgrove.trees._navigation cimport node_at

cdef enum:
    SCANNED = 56  # parentheses that one read gives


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
        s.resumed[q] += cycle if s.resumed[q] < 0 else 0
        if first > tail and way_ends(forest, &s.places, q):
            s.circled[q] = 0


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


cdef inline i64 heavy_run(const Parens* parens, i64 opening, i64 depth, i64 wanted) noexcept nogil:
    """How many of a node and its nearest ancestors, up to `wanted`, open one straight after another."""
    cdef i64 seen = imin(opening, SCANNED), closed = (opening - depth) >> 1
    cdef i64 run = seen - bit_length(low_bits(~read_bits(parens.words, opening - seen, seen), seen))
    if run == SCANNED and wanted > SCANNED:
        run = opening - 1 - (select_one(parens.closes, closed - 1) if closed else NONE)
    return imin(run + 1, wanted)


cdef void add_heavy_paths(const Forest* forest, Stretches* s, bint in_order, Ranges* out, i64 count) noexcept nogil:
    """Climbs all tails together, one heavy path a round."""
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


# Listing a way in its order

cdef void orbit_size_group(const Forest* forest, Group* g) noexcept nogil:
    cdef Places places
    cdef i64* out = g.out[0]
    cdef i64 q
    locate(forest, g.arg[0], &places, g.count)
    entry_depths(forest, &places, out, g.count)
    for q in range(g.count):
        out[q] = places.depth[q] - out[q] + places.cycle[q]


cdef void path_size_group(const Forest* forest, Group* g) noexcept nogil:
    cdef i64 q
    steps_many(forest, g.arg[0], g.arg[1], g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] += 1


cdef void path_fill(const Forest* forest, Group* g) noexcept nogil:
    """The first nodes of each orbit, as many as its list has room for."""
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef const i64* columns[3]
    cdef Stretches s
    cdef Ranges ranges
    cdef i64* out = g.out[0] + g.offsets[0]
    cdef i64 most = RANGE_ROOM // most_heavy_ranges(forest), done = 0, some, size, node, r, q
    while done < g.count:
        some = imin(most, g.count - done)
        for q in range(some):
            size = g.offsets[done + q + 1] - g.offsets[done + q]
            firsts[q], lasts[q] = size == 0, imax(size - 1, 0)
        columns[0], columns[1], columns[2] = g.arg[0] + done, firsts, lasts
        find_stretches(forest, columns, &s, some)
        clear_ranges(&ranges)
        add_heavy_paths(forest, &s, True, &ranges, some)
        for r in range(ranges.used):
            for node in range(ranges.items[r].stop - 1, ranges.items[r].start - 1, -1):
                out[0] = node
                out += 1
        done += some


whole_path = list_kernel(<Kernel>path_fill, kernel(<Kernel>orbit_size_group, "i:id -> int"), "id")
path = list_kernel(<Kernel>path_fill, kernel(<Kernel>path_size_group, "i:id j:id -> int"), "id")


def size_selector(Core graph):
    return make_selector(graph, <Emit>emit_size, 3, 1, None, None)


def signed_selector(Core graph, labels):
    return make_selector(graph, <Emit>emit_signed, 3, 4, labels, None)


def heavy_selector(Core graph, labels, totals):
    return make_selector(graph, <Emit>emit_heavy, 3, most_heavy_ranges(<const Forest*>graph.data), labels, totals)


check_element = checker("i:id")
check_element_or_none = checker("i:id?")
check_steps = checker("i:id first:first last:last")
