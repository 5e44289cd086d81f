"""Builds the interlaced order of the levels, and maps it to and from the forest's plain level order."""

from libc.string cimport memset

from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.core._core cimport Core, as_i64
from bitgrove.core._types cimport GROUP, i64, imax, imin, poll
from bitgrove.functions._cut_forest cimport Forest, Places, find_components, locate, modulo, quotient
from bitgrove.functions._level_keys cimport Keys, key_at, keyed_descendants, keyed_nodes
from bitgrove.functions._slabs cimport Slabs, find_deepest, find_slabs
from bitgrove.trees._level_order cimport Levels, level_rank_many, level_select_many
from bitgrove.trees._navigation cimport node_at


cdef void find_heights(const Interlaced* levels, const Places* places, Heights* out, i64 count) noexcept nogil:
    cdef i64 q
    below_many(levels.starts, places.stop, out.count, count)
    below_many(levels.starts, places.root, out.first, count)
    for q in range(count):
        out.count[q] -= out.first[q]


cdef void find_shifts(
    const Interlaced* levels, const i64* roots, const i64* slots, const i64* depths, i64* out, i64 count
) noexcept nogil:
    """For one level of one component, its positions less its ranks in plain level order."""
    cdef i64 openings[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64 q
    for q in range(count):
        openings[q] = 2 * roots[q]
    level_rank_many(levels.plain, openings, depths, ranks, count)
    sorted_many(levels.starts, slots, out, count)
    for q in range(count):
        out[q] -= ranks[q]


cdef void ranked_descendants(
    const Interlaced* levels, const Slabs* s, const Heights* heights, const i64* depths, i64* starts, i64* stops,
    i64 count
) noexcept nogil:
    """Ranks in level order are slow, so a node without such descendants asks for none, and gets (0, 0)."""
    cdef i64 asked[GROUP]
    cdef i64 at[GROUP]
    cdef i64 roots[GROUP]
    cdef i64 shifts[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64* edges
    cdef i64 some = 0, side, i, q
    find_deepest(levels.forest, s, at, count)
    for q in range(count):
        starts[q] = stops[q] = 0
        asked[some] = q
        some += depths[q] <= at[q]
    for i in range(some):
        q = asked[i]
        at[i], roots[i] = depths[q], s.places.root[q]
        shifts[i] = heights.first[q] + level_slot(heights.count[q], s.places.cycle[q], depths[q])
    find_shifts(levels, roots, shifts, at, shifts, some)
    for side in range(2):
        edges = stops if side else starts
        for i in range(some):
            ranks[i] = s.end[asked[i]] if side else s.places.opening[asked[i]]
        level_rank_many(levels.plain, ranks, at, ranks, some)
        for i in range(some):
            edges[asked[i]] = shifts[i] + ranks[i]


cdef void descendants_many(
    const Interlaced* levels, const Slabs* s, const i64* depths, i64* starts, i64* stops, i64 count
) noexcept nogil:
    cdef Heights heights
    if levels.keys != NULL:
        keyed_descendants(levels.keys, s, depths, False, starts, stops, count)
    else:
        find_heights(levels, &s.places, &heights, count)
        ranked_descendants(levels, s, &heights, depths, starts, stops, count)


cdef void level_ranges(
    const Interlaced* levels, const i64* nodes, const i64* steps, i64* starts, i64* stops, i64 count
) noexcept nogil:
    cdef i64 lapping[GROUP]
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef Slabs s
    cdef Heights heights
    cdef i64 some = 0, cycle, residue, i, q
    find_slabs(levels.forest, nodes, steps, steps, &s, count)
    if levels.keys != NULL:
        keyed_descendants(levels.keys, &s, s.high, True, starts, stops, count)
        return
    find_heights(levels, &s.places, &heights, count)
    ranked_descendants(levels, &s, &heights, s.high, starts, stops, count)
    # The descendants of a cycle's node begin their level, which comes straight after those laps above it.
    for q in range(count):
        if s.lapped[q] >= 0:
            cycle, residue = s.places.cycle[q], modulo(s.high[q], s.places.cycle[q])
            lapping[some], firsts[some] = q, heights.first[q] + levels_before_class(heights.count[q], cycle, residue)
            lasts[some] = firsts[some] + quotient(imin(s.lapped[q], heights.count[q] - 1) - residue, cycle) + 1
            some += 1
    sorted_many(levels.starts, firsts, firsts, some)
    sorted_many(levels.starts, lasts, lasts, some)
    for i in range(some):
        q = lapping[i]
        starts[q], stops[q] = firsts[i], lasts[i] + stops[q] - starts[q]


cdef void positions_of_nodes(const Interlaced* levels, i64* nodes, i64 count) noexcept nogil:
    cdef i64 shifts[GROUP]
    cdef Places places
    cdef Heights heights
    cdef i64 q
    locate(levels.forest, nodes, &places, count)
    find_heights(levels, &places, &heights, count)
    for q in range(count):
        shifts[q] = heights.first[q] + level_slot(heights.count[q], places.cycle[q], places.depth[q])
    find_shifts(levels, places.root, shifts, places.depth, shifts, count)
    level_rank_many(levels.plain, places.opening, places.depth, nodes, count)
    for q in range(count):
        nodes[q] += shifts[q]


cdef inline i64 depth_in_slot(i64 height, i64 cycle, i64 slot) noexcept nogil:
    # The first `height % cycle` classes have one level more than the others.
    cdef i64 each = height // cycle, longer = height % cycle
    if slot < longer * (each + 1):
        each += 1
    else:
        slot -= longer
    return slot % each * cycle + slot // each


cdef void nodes_at_positions(const Interlaced* levels, i64* positions, i64 count) noexcept nogil:
    cdef i64 slots[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 found[GROUP]
    cdef Places places
    cdef Heights heights
    cdef i64 q
    if levels.keys != NULL:
        keyed_nodes(levels.forest, levels.keys, positions, count)
        return
    find_components(levels.forest, positions, &places, count)
    find_heights(levels, &places, &heights, count)
    for q in range(count):
        slots[q] = positions[q] + 1
    below_many(levels.starts, slots, slots, count)
    for q in range(count):
        slots[q] -= 1
        depths[q] = depth_in_slot(heights.count[q], places.cycle[q], slots[q] - heights.first[q])
    find_shifts(levels, places.root, slots, depths, found, count)
    for q in range(count):
        positions[q] -= found[q]
    level_select_many(levels.plain, positions, found, depths, count)
    for q in range(count):
        positions[q] = node_at(found[q], depths[q])


# Goes through the components in order, without an array of them all.
cdef struct Components:
    const Forest* forest
    i64 root, stop, cycle  # of the present one
    i64 read  # how many have been read
    i64 stops[GROUP]  # of some at a time
    i64 cycles[GROUP + 1]


cdef inline void start_components(Components* c, const Forest* forest) noexcept nogil:
    c.forest, c.stop, c.read, c.cycles[GROUP] = forest, 0, 0, 0


cdef bint next_component(Components* c) noexcept nogil:
    cdef i64 place = c.read % GROUP, some, i
    c.root = c.stop
    if c.root >= c.forest.held:
        c.stop, c.cycle = c.root + 1, 1
        return c.root < c.forest.size
    if place == 0:
        some, c.cycles[0] = imin(GROUP, c.forest.trees - c.read), c.cycles[GROUP]
        for i in range(some):
            c.stops[i] = c.read + 1 + i
        sorted_many(c.forest.cycles, c.stops, c.cycles + 1, some)
        sorted_many(c.forest.roots, c.stops, c.stops, some)
    c.stop, c.cycle = c.stops[place], c.cycles[place + 1] - c.cycles[place]
    c.read += 1
    return True


def interlace(Core forest, depths_array, listing_array, starts_array):
    """Lists the nodes in this order, and where each level starts. Returns the number of levels."""
    cdef const i64* depths = as_i64(depths_array)
    cdef i64* listing = as_i64(listing_array)
    cdef i64* starts = as_i64(starts_array)
    cdef Components c
    cdef i64 levels = 0, height, cycle, stop, slot, node
    start_components(&c, <const Forest*>forest.data)
    with nogil:
        while next_component(&c):
            height, cycle, stop = 0, c.cycle, c.root
            for node in range(c.root, c.stop):
                poll(node)
                height = imax(height, depths[node] + 1)
            memset(starts + levels, 0, height * sizeof(i64))
            for node in range(c.root, c.stop):
                poll(node)
                starts[levels + level_slot(height, cycle, depths[node])] += 1
            for slot in range(levels, levels + height):
                stop += starts[slot]
                starts[slot] = stop
            for node in range(c.stop - 1, c.root - 1, -1):
                poll(node)
                slot = levels + level_slot(height, cycle, depths[node])
                starts[slot] -= 1
                listing[starts[slot]] = node
            levels += height
        starts[levels] = c.forest.size
    return levels


def add_up_classes(Core forest, before_array, starts_array, sums_array):
    """For each component and depth in turn, the total of that level and of those whole laps above it.

    `before` holds running totals in the interlaced order.
    """
    cdef const i64* before = as_i64(before_array)
    cdef const i64* starts = as_i64(starts_array)
    cdef i64* sums = as_i64(sums_array)
    cdef Components c
    cdef i64 first = 0, height, cycle, slot, depth
    start_components(&c, <const Forest*>forest.data)
    with nogil:
        while next_component(&c):
            height, cycle = 0, c.cycle
            while starts[first + height] < c.stop:
                height += 1
            for depth in range(height):
                poll(first + depth)
                slot = first + level_slot(height, cycle, depth)
                sums[first + depth] = before[starts[slot + 1]] - before[starts[slot - depth // cycle]]
            first += height


def turn_into_keys(Core forest, listing_array, depths_array, i64 height, i64 rows):
    """Replaces each node of the interlaced order by its key."""
    cdef i64* listing = as_i64(listing_array)
    cdef const i64* depths = as_i64(depths_array)
    cdef Keys keys = Keys(NULL, height, rows)
    cdef Components c
    cdef i64 i
    start_components(&c, <const Forest*>forest.data)
    with nogil:
        while next_component(&c):
            for i in range(c.root, c.stop):
                poll(i)
                listing[i] = key_at(&keys, c.root, c.stop, c.cycle, depths[listing[i]], listing[i])


def bind_keys(Core core, values, i64 height, i64 rows):
    (<Keys*>core.open(sizeof(Keys), len(values)))[0] = Keys(<const Sorted*>core.part(values), height, rows)


def bind(Core core, forest, plain, starts, keys):
    (<Interlaced*>core.open(sizeof(Interlaced), len(forest)))[0] = Interlaced(
        <const Forest*>core.part(forest),
        <const Levels*>core.part(plain),
        <const Sorted*>core.part(starts),
        <const Keys*>core.part(keys),
    )
