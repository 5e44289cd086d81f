"""What overlaps a region, or lies closest to it.

The groups lie end to end on one line. A region becomes two points of it: what overlaps ends at `least` or
later, and starts before `stop`. So a count is the starts before one point less the ends before the other.
Vertex v has start number v, and end number v + its shift.
"""

from bitgrove.bits._directory cimport Directory, select_one
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.core._types cimport GROUP, NONE, choose, clamp, i64, i128, imax, imin, unlikely
from bitgrove.intervals._covers cimport Checkpoints
from bitgrove.intervals._small_numbers cimport Numbers, consecutive_numbers, numbers_many, unfold_sign

from bitgrove.intervals.scales import KEY_LIMIT as _KEY_LIMIT

cdef i64 key_limit = _KEY_LIMIT

cdef struct Regions:
    i64 size
    bint closed
    const Packed* lows
    const Packed* stops
    const Packed* bases
    const Packed* group_order
    const Sorted* starts
    const Sorted* ends
    i64 shortest
    const Numbers* shifts  # NULL if all are 0, and then so are the next two
    const Checkpoints* checkpoints  # placed among the 2n endpoints
    const Sorted* outer
    const Directory* endpoints

cdef struct Points:
    i64 least[GROUP]
    i64 stop[GROUP]

# Where one group's keys lie on the line.
cdef struct Stretch:
    i64 low, stop, base


cdef inline Stretch stretch_of(const Regions* regions, i64 code) noexcept nogil:
    """An unknown group is an empty stretch."""
    if <size_t>code >= <size_t>regions.lows.size:
        return Stretch(0, 0, 0)
    return Stretch(packed_at(regions.lows, code), packed_at(regions.stops, code), packed_at(regions.bases, code))


cdef inline i64 point(Stretch stretch, i64 key, i64 past) noexcept nogil:
    return clamp(key, stretch.low - past, stretch.stop - past) + past - stretch.low + stretch.base


cdef void place(const Regions* regions, Group* g, bint by_keys, Points* points) noexcept nogil:
    """The arguments are a region as the caller gave it, or `by_keys` its two points within the group."""
    cdef const i64* starts = g.arg[0]
    cdef const i64* ends = g.arg[1]
    cdef const i64* codes = g.arg[2]
    cdef i64 past_start = not (by_keys or regions.closed), past_end = regions.closed and not by_keys
    cdef i64 count = g.count, differences = 0, backward = 0, q
    cdef Stretch stretch = stretch_of(regions, codes[0])
    for q in range(count):
        differences |= codes[q] ^ codes[0]
        backward |= ends[q] < starts[q]
    if differences:
        for q in range(count):
            stretch = stretch_of(regions, codes[q])
            points.least[q], points.stop[q] = point(stretch, starts[q], past_start), point(stretch, ends[q], past_end)
    else:
        for q in range(count):
            points.least[q], points.stop[q] = point(stretch, starts[q], past_start), point(stretch, ends[q], past_end)
    if backward and not by_keys:
        for q in range(count - 1, -1, -1):
            g.fault = choose(ends[q] < starts[q], q, g.fault)


cdef void count_passed(
    const Regions* regions, const Points* points, i64* started, i64* ended, i64 count
) noexcept nogil:
    cdef i64 bounds[GROUP]
    cdef i64 crossed = 0, q
    below_many(regions.starts, points.stop, started, count)
    for q in range(count):
        bounds[q] = points.least[q] - regions.shortest
        crossed |= points.stop[q] - points.least[q]
    below_many(regions.ends, bounds, ended, count)
    if unlikely(crossed < 0):
        # An empty interval at an empty region has ended but not started. The graph's endpoints leave it out.
        for q in range(count):
            if points.stop[q] < points.least[q] and started[q] < regions.size:
                ended[q] = imin(ended[q], select_one(regions.endpoints, started[q]) - started[q])


cdef void count_regions(const Regions* regions, Group* g, bint by_keys) noexcept nogil:
    cdef Points points
    cdef i64 ended[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    place(regions, g, by_keys, &points)
    count_passed(regions, &points, out, ended, g.count)
    for q in range(g.count):
        out[q] = imax(out[q] - ended[q], 0)


cdef void end_ranks(const Regions* regions, const i64* vertices, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    if regions.shifts != NULL:
        numbers_many(regions.shifts, vertices, out, count)
    for q in range(count):
        out[q] = vertices[q] + (unfold_sign(out[q]) if regions.shifts != NULL else 0)


cdef i64 copy_open(const Regions* regions, i64 checkpoint, i64 ended, i64* out, i64 room) noexcept nogil:
    """Lists the checkpoint's members that have not ended, which come first, and gives their number."""
    cdef i64 members[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64 first = packed_at(regions.checkpoints.offsets, checkpoint), done = 0, count, i
    room = imin(room, packed_at(regions.checkpoints.offsets, checkpoint + 1) - first)
    while done < room:
        count = imin(room - done, GROUP)
        for i in range(count):
            members[i] = packed_at(regions.checkpoints.members, first + done + i)
        end_ranks(regions, members, ranks, count)
        for i in range(count):
            if ranks[i] < ended:
                return done
            out[done] = members[i]
            done += 1
    return done


cdef void scan_back(const Numbers* shifts, i64 started, i64 ended, i64* out, i64 room) noexcept nogil:
    """Fills the room with the last vertices that have started and not ended."""
    cdef i64 stored[GROUP]
    cdef i64 count = 2 + room * 2 // 3, i
    while room and started:
        count = imin(imin(2 * count, GROUP), started)
        started -= count
        consecutive_numbers(shifts, started, stored, count)
        i = count
        while room and i:
            i -= 1
            out[room - 1] = started + i
            room -= started + i + unfold_sign(stored[i]) >= ended


cdef void list_regions(const Regions* regions, Group* g, bint by_keys) noexcept nogil:
    """Those that start within a region are a run of vertices. Unless some are nested, so are the others."""
    cdef Points points
    cdef i64 askers[GROUP]
    cdef i64 started[GROUP]
    cdef i64 ended[GROUP]
    cdef i64 sizes[GROUP]
    cdef i64 checkpoints[GROUP]
    cdef i64 count = 0, nested = 0, room, earlier, first, done, q, i, k
    cdef i64* out
    place(regions, g, by_keys, &points)
    for q in range(g.count):
        askers[count], points.stop[count] = q, imin(points.stop[q], points.least[q])
        points.least[count] = points.least[q]
        count += g.offsets[q] < g.offsets[q + 1]
    count_passed(regions, &points, started, ended, count)
    for i in range(count):
        q = askers[i]
        # The room bounds everything, even if another thread has changed the arguments since it was counted.
        out, room = g.out[0] + g.offsets[q], g.offsets[q + 1] - g.offsets[q]
        earlier, first = clamp(started[i] - ended[i], 0, room), imin(ended[i], regions.size - room)
        for k in range(room):
            out[k] = first + k
        askers[nested], started[nested], ended[nested], sizes[nested] = q, started[i], ended[i], earlier
        nested += earlier > 0
    if regions.shifts == NULL:
        return
    if regions.checkpoints != NULL:
        for i in range(nested):
            checkpoints[i] = started[i] + ended[i] + 1
        below_many(regions.checkpoints.places, checkpoints, checkpoints, nested)
    for i in range(nested):
        out, done = g.out[0] + g.offsets[askers[i]], 0
        if regions.checkpoints != NULL:
            done = copy_open(regions, checkpoints[i] - 1, ended[i], out, sizes[i])
        scan_back(regions.shifts, started[i], ended[i], out + done, sizes[i] - done)


cdef void last_to_end(const Regions* regions, i64* vertices, i64* ranks, i64 count) noexcept nogil:
    """Replaces each vertex by the one that ends last of all up to it, and gives the rank of that end."""
    cdef i64 outer[GROUP]
    cdef i64 found[GROUP]
    cdef i64 q
    end_ranks(regions, vertices, ranks, count)
    if regions.outer == NULL:
        return
    for q in range(count):
        found[q] = vertices[q] + 1
    below_many(regions.outer, found, found, count)
    for q in range(count):
        found[q] = imax(found[q] - 1, 0)
    sorted_many(regions.outer, found, outer, count)
    end_ranks(regions, outer, found, count)
    for q in range(count):
        if (outer[q] < vertices[q]) & (found[q] > ranks[q]):
            vertices[q], ranks[q] = outer[q], found[q]


cdef void find_sides(
    const Regions* regions, Group* g, bint by_keys, i64* overlaps, i64* last_ends, i64* next_starts
) noexcept nogil:
    """Answers with the vertices before and after each region, and gives the keys of their nearer endpoints.

    The one before ends last of all that start before the region does end, so it overlaps if any does.
    """
    cdef Points points
    cdef i64 started[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64* before = g.out[0]
    cdef i64* after = g.out[1]
    cdef i64 count = g.count, q
    cdef Stretch stretch
    place(regions, g, by_keys, &points)
    if not regions.size:
        for q in range(count):
            before[q], after[q], overlaps[q] = NONE, NONE, False
        return
    count_passed(regions, &points, started, overlaps, count)
    for q in range(count):
        overlaps[q] = started[q] > overlaps[q]
        before[q], after[q] = imax(started[q] - 1, 0), imin(started[q], regions.size - 1)
    last_to_end(regions, before, ranks, count)
    sorted_many(regions.ends, ranks, last_ends, count)
    sorted_many(regions.starts, after, next_starts, count)
    for q in range(count):
        stretch = stretch_of(regions, g.arg[2][q])
        last_ends[q] += regions.shortest - stretch.base + stretch.low
        next_starts[q] += stretch.low - stretch.base
        before[q] = choose((started[q] > 0) & (last_ends[q] >= stretch.low), before[q], NONE)
        after[q] = choose((started[q] < regions.size) & (next_starts[q] < stretch.stop), after[q], NONE)


cdef void closest_group(const Regions* regions, Group* g) noexcept nogil:
    """A gap too wide to be sure of is a fault, like an end before its start."""
    cdef i64 overlaps[GROUP]
    cdef i64 last_ends[GROUP]
    cdef i64 next_starts[GROUP]
    cdef i64 before, after, q
    cdef i128 left, right, gap
    cdef bint goes_right
    find_sides(regions, g, False, overlaps, last_ends, next_starts)
    for q in range(g.count):
        before, after = g.out[0][q], g.out[1][q]
        if before == NONE and after == NONE:
            continue
        left, right = <i128>g.arg[0][q] - last_ends[q], <i128>next_starts[q] - g.arg[1][q]
        goes_right = (after != NONE) & (not overlaps[q]) & ((before == NONE) | (right < left))
        gap = right if goes_right else left
        g.out[0][q], g.out[1][q] = choose(goes_right, after, before), <i64>gap if gap > 0 else 0
        if unlikely(gap >= key_limit):
            g.fault = q


cdef void sides_group(const Regions* regions, Group* g) noexcept nogil:
    cdef i64 last_ends[GROUP]
    cdef i64 next_starts[GROUP]
    find_sides(regions, g, True, g.out[2], last_ends, next_starts)


cdef void read_spans(const Regions* regions, Group* g, const i64* start_ranks, const i64* ranks) noexcept nogil:
    cdef i64 q, first, length, half, base
    cdef Stretch stretch
    sorted_many(regions.starts, start_ranks, g.out[0], g.count)
    sorted_many(regions.ends, ranks, g.out[1], g.count)
    for q in range(g.count):
        first, length = 0, regions.group_order.size
        while length > 1:
            half = length >> 1
            base = packed_at(regions.bases, packed_at(regions.group_order, first + half))
            first += choose(base <= g.out[0][q], half, 0)
            length -= half
        g.out[2][q] = packed_at(regions.group_order, first)
        stretch = stretch_of(regions, g.out[2][q])
        g.out[0][q] += stretch.low - stretch.base
        g.out[1][q] += regions.shortest - stretch.base + stretch.low


cdef void coordinates_group(const Regions* regions, Group* g) noexcept nogil:
    cdef i64 ranks[GROUP]
    end_ranks(regions, g.arg[0], ranks, g.count)
    read_spans(regions, g, g.arg[0], ranks)


cdef void spans_group(const Regions* regions, Group* g) noexcept nogil:
    read_spans(regions, g, g.arg[0], g.arg[1])


cdef void count_group(const Regions* regions, Group* g) noexcept nogil:
    count_regions(regions, g, False)


cdef void count_by_keys_group(const Regions* regions, Group* g) noexcept nogil:
    count_regions(regions, g, True)


cdef void list_fill(const Regions* regions, Group* g) noexcept nogil:
    list_regions(regions, g, False)


cdef void list_by_keys_fill(const Regions* regions, Group* g) noexcept nogil:
    list_regions(regions, g, True)


count_overlapping = kernel(
    <Kernel>count_group, "start:int end:int group:int -> int", (ValueError, "end is before start")
)
overlapping = list_kernel(<Kernel>list_fill, count_overlapping, "id")
closest = kernel(
    <Kernel>closest_group, "start:int end:int group:int -> id int", (ValueError, "end is before start, or too far away")
)
count_overlapping_by_keys = kernel(<Kernel>count_by_keys_group, "start:int end:int group:int -> int")
overlapping_by_keys = list_kernel(<Kernel>list_by_keys_fill, count_overlapping_by_keys, "id")
closest_by_keys = kernel(<Kernel>sides_group, "start:int end:int group:int -> id id bool")
coordinates = kernel(<Kernel>coordinates_group, "v:id -> int int int")
spans = kernel(<Kernel>spans_group, "first:start last:start -> int int int")


def bind(Core core, regions, checkpoints, outer):
    cdef i64 size = len(regions._starts)
    (<Regions*>core.open(sizeof(Regions), size))[0] = Regions(
        size,
        regions._closed,
        <const Packed*>core.part(regions._lows),
        <const Packed*>core.part(regions._stops),
        <const Packed*>core.part(regions._bases),
        <const Packed*>core.part(regions._group_order),
        <const Sorted*>core.part(regions._starts),
        <const Sorted*>core.part(regions._ends),
        regions._shortest,
        <const Numbers*>core.part(regions._shifts),
        <const Checkpoints*>core.part(checkpoints),
        <const Sorted*>core.part(outer),
        <const Directory*>core.part(regions._endpoints),
    )
