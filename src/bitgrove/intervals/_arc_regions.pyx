"""What overlaps an arc, or holds a point of the circle.

Each arc is kept as one interval of `_regions.pxd`, from its start on the first lap. Its end is on the same lap, or
on the second if it wraps, or on the third if it is a whole circle. An arc overlaps a region if it starts within it, or
is open at the region's start on the first lap or on the second. So a count is a few searches, less the arcs that do
two of these. Only long arcs can, and a wavelet of the ends' ranks counts them.
"""

from bitgrove.bits._eliasfano cimport below_many
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, NONE, choose, clamp, i64, imax, imin
from bitgrove.intervals._regions cimport (
    OpenLists, Points, Regions, Stretch, count_passed, list_open, on_line, read_vertices, stretch_of
)
from bitgrove.intervals._scales cimport (
    CODE, END, FLOATS, FORM, PAST_END, PAST_START, PLACES, SIDES, START, first_keys, list_question, question,
    to_coordinates
)
from bitgrove.sequences._selection cimport count_in_ranges
from bitgrove.sequences._selector cimport Ranges, add_range, clear_ranges, end_query
from bitgrove.sequences._wavelet cimport Wavelet

cdef struct ArcRegions:
    const Regions* line
    i64 lap  # in keys
    i64 circle  # the key of the circumference
    i64 longest  # arc, in keys
    const Packed* counts_on  # whether a wrapping arc's end was given past the circumference
    const Wavelet* end_ranks  # NULL until it is needed, and where nothing is nested

# The arcs around each region, as ranks among the starts and ends.
cdef struct Ranks:
    i64 laps[GROUP]  # how many laps after its start the region ends; 2 for a whole circle
    i64 is_long[GROUP]  # whether an arc may meet it at both ends
    i64 group_first[GROUP]
    i64 group_stop[GROUP]
    i64 started[GROUP]  # before its start
    i64 started_by_end[GROUP]  # before its end, on that end's lap
    i64 ended[GROUP]  # before its start
    i64 ended_next_lap[GROUP]

ctypedef fused Number:
    i64
    double


cdef inline i64 onto_circle(Number* start, Number* end, Number circle) noexcept nogil:
    """Moves both bounds to their own laps, by the rules for arcs. Gives the laps between them, or NONE."""
    if start[0] < 0 or start[0] > circle or end[0] < 0:
        return NONE
    if start[0] == circle:
        start[0] = 0
        end[0] -= circle if end[0] >= circle else 0
    if end[0] < circle:
        return end[0] < start[0]
    end[0] -= circle
    return 1 + (end[0] >= start[0])


cdef void find_keys(const ArcRegions* arcs, Group* g, Points* keys, i64* laps) noexcept nogil:
    """A PLACES end has its laps added to it."""
    cdef i64 starts[GROUP]
    cdef i64 ends[GROUP]
    cdef i64 form = g.arg[FORM][0], sides = g.arg[SIDES][0], circle = arcs.circle, q
    if not to_coordinates(arcs.line.scale, form, &circle, 1):
        g.fault = 0
    for q in range(g.count):
        starts[q], ends[q] = g.arg[START][q], g.arg[END][q]
        if form == PLACES:
            laps[q] = clamp(ends[q] // (2 * arcs.lap), 0, 2)
            ends[q] -= 2 * arcs.lap * laps[q]
        elif form == FLOATS:
            laps[q] = onto_circle(<double*>&starts[q], <double*>&ends[q], (<double*>&circle)[0])
        else:
            laps[q] = onto_circle(&starts[q], &ends[q], circle)
        if laps[q] == NONE:
            g.fault = q
    first_keys(arcs.line.scale, form, starts, sides & PAST_START != 0, keys.least, g.count)
    first_keys(arcs.line.scale, form, ends, sides & PAST_END != 0, keys.stop, g.count)


cdef void find_ranks(const ArcRegions* arcs, Group* g, Ranks* ranks) noexcept nogil:
    cdef const Regions* line = arcs.line
    cdef Points keys, first_lap, next_lap
    cdef Stretch stretch
    cdef i64 count = g.count, least, stop, q
    find_keys(arcs, g, &keys, ranks.laps)
    for q in range(count):
        stretch = stretch_of(line, g.arg[CODE][q])
        least, stop = clamp(keys.least[q], 0, arcs.lap), clamp(keys.stop[q], 0, arcs.lap)
        ranks.is_long[q] = ranks.laps[q] > 0 or arcs.longest > arcs.lap + least - stop
        first_lap.least[q] = on_line(stretch, least)
        first_lap.stop[q] = on_line(stretch, least if ranks.laps[q] else imin(least, stop))
        next_lap.least[q] = next_lap.stop[q] = on_line(stretch, least + arcs.lap)
        ranks.group_first[q], ranks.started_by_end[q] = stretch.base, on_line(stretch, stop)
    count_passed(line, &first_lap, ranks.started, ranks.ended, count)
    count_passed(line, &next_lap, ranks.group_stop, ranks.ended_next_lap, count)
    below_many(line.starts, ranks.group_first, ranks.group_first, count)
    below_many(line.starts, ranks.started_by_end, ranks.started_by_end, count)
    for q in range(count):
        if ranks.laps[q]:
            stop = ranks.started[q] if ranks.laps[q] == 2 else imin(ranks.started_by_end[q], ranks.started[q])
            ranks.started_by_end[q] = stop


cdef void count_doubles(const ArcRegions* arcs, const Ranks* ranks, i64* out, i64 count) noexcept nogil:
    """The arcs that start before each region's end, and are open at its start a lap later."""
    cdef i64 askers[GROUP]
    cdef i64 lows[GROUP]
    cdef i64 highs[GROUP]
    cdef i64 found[GROUP]
    cdef Ranges ranges
    cdef i64 q, i
    clear_ranges(&ranges)
    for q in range(count):
        i = ranges.count
        askers[i], highs[i] = q, arcs.line.size
        lows[i] = ranks.ended[q] if ranks.laps[q] else ranks.ended_next_lap[q]
        out[q] = imax(ranks.started_by_end[q] - lows[i], 0) if arcs.line.shifts == NULL else 0
        if ranks.is_long[q] and arcs.end_ranks != NULL:
            add_range(&ranges, 0, ranks.started_by_end[q], 1)
            end_query(&ranges)
    if ranges.count:
        count_in_ranges(arcs.end_ranks, &ranges, lows, highs, found)
    for i in range(ranges.count):
        out[askers[i]] = found[i]


cdef inline i64 count_starting(const Ranks* ranks, i64 q) noexcept nogil:
    """The arcs that start within a region."""
    cdef i64 group_size = ranks.group_stop[q] - ranks.group_first[q]
    return ranks.started_by_end[q] - ranks.started[q] + choose(ranks.laps[q] > 0, group_size, 0)


cdef void count_group(const ArcRegions* arcs, Group* g) noexcept nogil:
    """If the region wraps, all that are open on the next lap have been counted already."""
    cdef Ranks ranks
    cdef i64* out = g.out[0]
    cdef i64 open_next_lap, q
    find_ranks(arcs, g, &ranks)
    count_doubles(arcs, &ranks, out, g.count)
    for q in range(g.count):
        open_next_lap = 0 if ranks.laps[q] else ranks.group_stop[q] - ranks.ended_next_lap[q]
        out[q] = imax(count_starting(&ranks, q) + ranks.started[q] - ranks.ended[q] + open_next_lap - out[q], 0)


cdef void append_open(
    const Regions* line, const i64* started, const i64* ended, const i64* firsts, Group* g, i64* filled
) noexcept nogil:
    """Appends to each list the arcs from `firsts` on that are open after so many starts and ends."""
    cdef OpenLists lists
    cdef i64 q, k, arc
    lists.count = g.count
    for q in range(g.count):
        lists.started[q], lists.ended[q], lists.out[q] = started[q], ended[q], g.out[0] + filled[q]
        # All of them overlap the region and none is listed yet, so they fit.
        lists.sizes[q] = clamp(started[q] - ended[q], 0, g.offsets[q + 1] - filled[q]) if firsts[q] < started[q] else 0
    list_open(line, &lists)
    for q in range(g.count):
        for k in range(lists.sizes[q]):
            g.out[0][filled[q]] = arc = lists.out[q][k]
            filled[q] += arc >= firsts[q]


cdef void overlapping_fill(const ArcRegions* arcs, Group* g) noexcept nogil:
    cdef Ranks ranks
    cdef i64 filled[GROUP]
    cdef i64 firsts[GROUP]
    cdef i64 q, k, arc
    find_ranks(arcs, g, &ranks)
    for q in range(g.count):
        filled[q], firsts[q] = g.offsets[q], ranks.group_stop[q] if ranks.laps[q] else ranks.started_by_end[q]
    append_open(arcs.line, ranks.group_stop, ranks.ended_next_lap, firsts, g, filled)
    for q in range(g.count):
        firsts[q] = ranks.started_by_end[q] if ranks.laps[q] else 0
    append_open(arcs.line, ranks.started, ranks.ended, firsts, g, filled)
    for q in range(g.count):
        arc = ranks.started[q]
        for k in range(filled[q], g.offsets[q + 1]):
            arc = choose(arc < ranks.group_stop[q], arc, ranks.group_first[q])
            g.out[0][k], arc = imin(arc, arcs.line.size - 1), arc + 1


cdef void coordinates_group(const ArcRegions* arcs, Group* g) noexcept nogil:
    """With PLACES, an end's key has `lap` added to it if the circumference is to be added to its coordinate."""
    cdef i64 counts_on[GROUP]
    cdef i64* ends = g.out[1]
    cdef i64 form = g.arg[1][0], circle = arcs.circle, q
    read_vertices(arcs.line, g.arg[0], g.out, g.count)
    for q in range(g.count):
        counts_on[q] = ends[q] >= 2 * arcs.lap or (ends[q] >= arcs.lap and packed_at(arcs.counts_on, g.arg[0][q]))
        ends[q] %= arcs.lap
    to_coordinates(arcs.line.scale, form, g.out[0], g.count)
    to_coordinates(arcs.line.scale, form, ends, g.count)
    to_coordinates(arcs.line.scale, form, &circle, 1)
    for q in range(g.count):
        if counts_on[q] and form == FLOATS:
            (<double*>ends)[q] += (<double*>&circle)[0]
        elif counts_on[q]:
            ends[q] += arcs.lap if form == PLACES else circle


count_overlapping = question(<Kernel>count_group, "int")
overlapping = list_question(<Kernel>overlapping_fill, count_overlapping, "id")
coordinates = tuple([
    kernel(<Kernel>coordinates_group, f"v:id form:int -> {kind} {kind} int") for kind in ("int", "float", "int")
])


def bind(Core core, line, i64 lap, i64 circle, i64 longest, counts_on, end_ranks):
    (<ArcRegions*>core.open(sizeof(ArcRegions), len(line)))[0] = ArcRegions(
        <const Regions*>core.part(line),
        lap,
        circle,
        longest,
        <const Packed*>core.part(counts_on),
        <const Wavelet*>core.part(end_ranks),
    )
