"""The fewest intervals that cover a span, the gaps that they leave, and how deep they lie.

A cover is a shortest path in the graph in which touching counts, so it is the distance oracle of He, Munro, Nekrich,
Wild and Wu between two searches. Take the first vertex that ends at or after the span's end. Its parent in the
distance tree is the one that carries the cover furthest to the left, and so on, until a vertex starts at or before the
span's start. The count is a number of hops, and the list is the climb.

The gaps are what lies between the trees of the same forest, leaving out trees that are only a point.
"""

from bitgrove.bits._directory cimport Directory
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.core._core cimport Core, Group, Kernel, as_i64
from bitgrove.core._types cimport GROUP, I64_MAX, I64_MIN, NONE, choose, i64, imax, imin, poll
from bitgrove.intervals._hops cimport (
    Climbs, Forest, hops_many, opposite_many, roots_many, trees_many, write_climbs
)
from bitgrove.intervals._regions cimport Points, Regions, Stretch, count_passed, find_points, stretch_of
from bitgrove.intervals._scales cimport (
    CODE, END, FORM, INTEGERS, PLACES, START, list_question, question, to_coordinates
)

cdef struct Coverage:
    const Regions* regions
    const Forest* forest  # of the graph in which touching counts
    # The last end among the vertices up to each, in unary: a one for each end, and then a zero for each vertex whose
    # last it is. NULL where nothing is nested.
    const Directory* last_ends
    const Sorted* solid_trees  # those that have a length; NULL if all do

# For each span: the solid trees that reach into it, and whether it has a gap before them and one after.
cdef struct Islands:
    i64 firsts[GROUP]
    i64 stops[GROUP]
    i64 leading[GROUP]
    i64 trailing[GROUP]


cdef void find_cover_ends(const Coverage* coverage, Group* g, i64* lasts, i64* goals) noexcept nogil:
    """The first vertex that ends at each span's end or later, and the last that starts by its start. Or n, and -1."""
    cdef const Regions* regions = coverage.regions
    cdef Points points
    cdef i64 found[GROUP]
    cdef i64 count = g.count, size = regions.size, q
    find_points(regions, g, True, &points)
    below_many(regions.starts, points.least, goals, count)
    for q in range(count):
        goals[q] -= 1
        points.stop[q] -= regions.shortest
    below_many(regions.ends, points.stop, lasts, count)
    if coverage.last_ends != NULL:
        for q in range(count):
            found[q] = imin(lasts[q], size - 1)
        opposite_many(coverage.last_ends, found, found, count)
        for q in range(count):
            lasts[q] = choose(lasts[q] < size, found[q], size)


cdef void count_cover_group(const Coverage* coverage, Group* g) noexcept nogil:
    cdef i64 lasts[GROUP]
    cdef i64 goals[GROUP]
    cdef i64 is_outside[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    find_cover_ends(coverage, g, lasts, goals)
    for q in range(g.count):
        is_outside[q] = (goals[q] < 0) | (lasts[q] == coverage.regions.size)
        lasts[q], goals[q] = choose(is_outside[q], 0, lasts[q]), choose(is_outside[q], 0, goals[q])
    if coverage.regions.size:
        hops_many(coverage.forest, lasts, goals, out, g.count)
    for q in range(g.count):
        out[q] = NONE if is_outside[q] or out[q] == NONE else out[q] + 1


cdef void cover_size_group(const Coverage* coverage, Group* g) noexcept nogil:
    cdef i64 q
    count_cover_group(coverage, g)
    for q in range(g.count):
        g.out[0][q] = imax(g.out[0][q], 0)


cdef void cover_fill(const Coverage* coverage, Group* g) noexcept nogil:
    cdef i64 lasts[GROUP]
    cdef i64 goals[GROUP]
    cdef Climbs climbs
    cdef i64 i, q
    find_cover_ends(coverage, g, lasts, goals)
    climbs.count = 0
    for q in range(g.count):
        i = climbs.count
        climbs.vertices[i] = imin(lasts[q], coverage.regions.size - 1)
        climbs.places[i], climbs.stops[i] = g.offsets[q + 1] - 1, g.offsets[q] - 1
        climbs.count += g.offsets[q] < g.offsets[q + 1]
    write_climbs(coverage.forest, &climbs, g.out[0])


cdef void island_keys(const Coverage* coverage, const i64* islands, bint of_end, i64* out, i64 count) noexcept nogil:
    """Where each solid tree starts or ends on the line. A tree's vertices are a run, and so are their ends."""
    cdef i64 q
    if coverage.solid_trees != NULL:
        sorted_many(coverage.solid_trees, islands, out, count)
        islands = out
    for q in range(count):
        out[q] = islands[q] + of_end
    roots_many(coverage.forest, out, out, count)
    for q in range(count):
        out[q] -= of_end
    sorted_many(coverage.regions.ends if of_end else coverage.regions.starts, out, out, count)
    for q in range(count if of_end else 0):
        out[q] += coverage.regions.shortest


cdef void find_islands(const Coverage* coverage, Group* g, Islands* islands) noexcept nogil:
    cdef const Regions* regions = coverage.regions
    cdef Points points
    cdef i64 started[GROUP]
    cdef i64 ended[GROUP]
    cdef i64 askers[GROUP]
    cdef i64 count = g.count, met = 0, q, i
    find_points(regions, g, True, &points)
    count_passed(regions, &points, started, ended, count)
    for q in range(count):
        islands.firsts[q], islands.stops[q] = imax(imin(ended[q], regions.size - 1), 0), imax(started[q] - 1, 0)
    trees_many(coverage.forest, islands.firsts, islands.firsts, count)
    trees_many(coverage.forest, islands.stops, islands.stops, count)
    for q in range(count):
        islands.stops[q] = choose(started[q] > ended[q], islands.stops[q] + 1, islands.firsts[q])
    if coverage.solid_trees != NULL:
        below_many(coverage.solid_trees, islands.firsts, islands.firsts, count)
        below_many(coverage.solid_trees, islands.stops, islands.stops, count)
    for q in range(count):
        # A span that meets none is one gap, which counts as leading.
        islands.leading[q], islands.trailing[q] = True, False
        askers[met], started[met], ended[met] = q, islands.firsts[q], islands.stops[q] - 1
        met += islands.firsts[q] < islands.stops[q]
    island_keys(coverage, started, False, started, met)
    island_keys(coverage, ended, True, ended, met)
    for i in range(met):
        q = askers[i]
        islands.leading[q], islands.trailing[q] = started[i] >= points.least[q], ended[i] < points.stop[q]


cdef void count_gaps_group(const Coverage* coverage, Group* g) noexcept nogil:
    cdef Islands islands
    cdef i64 q
    find_islands(coverage, g, &islands)
    for q in range(g.count):
        g.out[0][q] = imax(islands.stops[q] - islands.firsts[q] - 1, 0) + islands.leading[q] + islands.trailing[q]


cdef bint write_shores(
    const Coverage* coverage, i64 code, i64 form, i64 first, bint of_end, i64* out, i64 count
) noexcept nogil:
    """The coordinates at which consecutive solid trees start or end. False as for `to_coordinates`."""
    cdef Stretch stretch = stretch_of(coverage.regions, code)
    cdef bint is_exact = True
    cdef i64 some, i
    while count > 0:
        some = imin(count, GROUP)
        for i in range(some):
            out[i] = first + i
        island_keys(coverage, out, of_end, out, some)
        for i in range(some):
            out[i] += stretch.low - stretch.base
        is_exact &= to_coordinates(coverage.regions.scale, form, out, some)
        first, out, count = first + some, out + some, count - some
    return is_exact


cdef void gaps_fill(const Coverage* coverage, Group* g) noexcept nogil:
    """A gap runs from one tree's end to the next one's start. With PLACES, extreme integers stand for the bounds."""
    cdef Islands islands
    cdef i64 form = g.arg[FORM][0], q, room, first, inner, leading, trailing, code
    cdef i64* starts
    cdef i64* ends
    find_islands(coverage, g, &islands)
    for q in range(g.count):
        starts, ends, room = g.out[0] + g.offsets[q], g.out[1] + g.offsets[q], g.offsets[q + 1] - g.offsets[q]
        first, code, leading, trailing = islands.firsts[q], g.arg[CODE][q], islands.leading[q], islands.trailing[q]
        inner = imax(islands.stops[q] - first - 1, 0)
        # The room differs only if another thread has changed the arguments since it was counted.
        if not room or room != inner + leading + trailing:
            continue
        if form == INTEGERS and (g.arg[START][q] == I64_MIN or g.arg[END][q] == I64_MAX):
            g.fault = q  # it may have been clipped to 64 bits
        starts[0] = I64_MIN if form == PLACES else g.arg[START][q]
        ends[room - 1] = I64_MAX if form == PLACES else g.arg[END][q]
        if first < islands.stops[q] and not (
            write_shores(coverage, code, form, first, True, starts + leading, inner + trailing)
            and write_shores(coverage, code, form, first + 1 - leading, False, ends, inner + leading)
        ):
            g.fault = q


count_cover = question(<Kernel>count_cover_group, "int")
cover = list_question(<Kernel>cover_fill, question(<Kernel>cover_size_group, "int"), "id")
gaps = list_question(<Kernel>gaps_fill, question(<Kernel>count_gaps_group, "int"), "number number")


def sweep_depths(starts_array, ends_array, cuts_array, depths_array):
    """Merges sorted starts and ends into the places where the depth changes, and the depth after each.

    Gives their number. With None for the last two arrays it only counts.
    """
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* ends = as_i64(ends_array)
    cdef i64* cuts = as_i64(cuts_array)
    cdef i64* depths = as_i64(depths_array)
    cdef i64 size = len(starts_array), started = 0, ended = 0, depth = 0, count = 0, place
    with nogil:
        while ended < size:
            place = imin(starts[started], ends[ended]) if started < size else ends[ended]
            while started < size and starts[started] == place:
                poll(started)
                started += 1
            while ended < size and ends[ended] == place:
                poll(ended)
                ended += 1
            if started - ended != depth:
                depth = started - ended
                if cuts != NULL:
                    cuts[count], depths[count] = place, depth
                count += 1
    return count


def bind(Core core, regions, forest, last_ends, solid_trees):
    (<Coverage*>core.open(sizeof(Coverage), len(regions)))[0] = Coverage(
        <const Regions*>core.part(regions),
        <const Forest*>core.part(forest),
        <const Directory*>core.part(last_ends),
        <const Sorted*>core.part(solid_trees),
    )
