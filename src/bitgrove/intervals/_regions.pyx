"""What overlaps a region, holds a point, or lies closest. See `_regions.pxd`."""

from bitgrove.batch._query cimport kernel
from bitgrove.bits._directory cimport Directory, select_one
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, choose, clamp, i64, i128, imax, imin, unlikely
from bitgrove.intervals._checkpoints cimport Checkpoints
from bitgrove.intervals._scales cimport (
    CODE, END, FLOATS, FORM, PAST_END, PAST_START, SIDES, START, Scale, first_backward, first_keys, list_question,
    question, to_coordinates
)
from bitgrove.intervals._small_numbers cimport Numbers, consecutive_numbers, numbers_many, unfold_sign

# The vertices on either side of each region, or NONE, and the keys of their nearer endpoints.
cdef struct Sides:
    i64 before[GROUP]
    i64 after[GROUP]
    i64 last_ends[GROUP]
    i64 next_starts[GROUP]
    i64 overlaps[GROUP]  # whether the one before does


cdef void find_points(const Regions* regions, Group* g, bint strictly, Points* points) noexcept nogil:
    cdef const i64* codes = g.arg[CODE]
    cdef i64 count = g.count, form = g.arg[FORM][0], sides = g.arg[SIDES][0], differences = 0, q
    cdef Stretch stretch = stretch_of(regions, codes[0])
    g.fault = first_backward(regions.scale, form, g.arg[START], g.arg[END], strictly, count)
    first_keys(regions.scale, form, g.arg[START], sides & PAST_START != 0, points.least, count)
    first_keys(regions.scale, form, g.arg[END], sides & PAST_END != 0, points.stop, count)
    for q in range(count):
        differences |= codes[q] ^ codes[0]
    if differences:
        for q in range(count):
            stretch = stretch_of(regions, codes[q])
            points.least[q], points.stop[q] = on_line(stretch, points.least[q]), on_line(stretch, points.stop[q])
    else:
        for q in range(count):
            points.least[q], points.stop[q] = on_line(stretch, points.least[q]), on_line(stretch, points.stop[q])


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


cdef void count_group(const Regions* regions, Group* g) noexcept nogil:
    cdef Points points
    cdef i64 ended[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    find_points(regions, g, False, &points)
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


cdef void list_open(const Regions* regions, const OpenLists* lists) noexcept nogil:
    """Those that were open at the last checkpoint are in its list, and the others are found by a short scan."""
    cdef i64 checkpoints[GROUP]
    cdef i64 done = 0, i, k
    if regions.shifts == NULL:
        for i in range(lists.count):
            for k in range(lists.sizes[i]):
                lists.out[i][k] = lists.ended[i] + k
        return
    if regions.checkpoints != NULL:
        for i in range(lists.count):
            checkpoints[i] = lists.started[i] + lists.ended[i] + 1
        below_many(regions.checkpoints.places, checkpoints, checkpoints, lists.count)
    for i in range(lists.count):
        if regions.checkpoints != NULL:
            done = copy_open(regions, checkpoints[i] - 1, lists.ended[i], lists.out[i], lists.sizes[i])
        scan_back(regions.shifts, lists.started[i], lists.ended[i], lists.out[i] + done, lists.sizes[i] - done)


cdef void overlapping_fill(const Regions* regions, Group* g) noexcept nogil:
    """Those that start within a region are a run of vertices. Unless some are nested, so are those open before it."""
    cdef Points points
    cdef OpenLists nested
    cdef i64 askers[GROUP]
    cdef i64 count = 0, kept = 0, room, earlier, first, q, i, k
    cdef i64* out
    find_points(regions, g, False, &points)
    for q in range(g.count):
        askers[count], points.stop[count] = q, imin(points.stop[q], points.least[q])
        points.least[count] = points.least[q]
        count += g.offsets[q] < g.offsets[q + 1]
    count_passed(regions, &points, nested.started, nested.ended, count)
    for i in range(count):
        q = askers[i]
        # The room bounds everything, even if another thread has changed the arguments since it was counted.
        out, room = g.out[0] + g.offsets[q], g.offsets[q + 1] - g.offsets[q]
        earlier, first = clamp(nested.started[i] - nested.ended[i], 0, room), imin(nested.ended[i], regions.size - room)
        for k in range(room):
            out[k] = first + k
        nested.started[kept], nested.ended[kept] = nested.started[i], nested.ended[i]
        nested.sizes[kept], nested.out[kept] = earlier, out
        kept += earlier > 0
    if regions.shifts != NULL:
        nested.count = kept
        list_open(regions, &nested)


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


cdef void find_sides(const Regions* regions, Group* g, Sides* sides) noexcept nogil:
    """The one before ends last of all that start before the region does end, so it overlaps if any does."""
    cdef Points points
    cdef i64 started[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64 count = g.count, q
    cdef Stretch stretch
    find_points(regions, g, False, &points)
    if not regions.size:
        for q in range(count):
            sides.before[q] = sides.after[q] = NONE
            sides.last_ends[q] = sides.next_starts[q] = sides.overlaps[q] = 0
        return
    count_passed(regions, &points, started, ranks, count)
    for q in range(count):
        sides.overlaps[q] = started[q] > ranks[q]
        sides.before[q], sides.after[q] = imax(started[q] - 1, 0), imin(started[q], regions.size - 1)
    last_to_end(regions, sides.before, ranks, count)
    sorted_many(regions.ends, ranks, sides.last_ends, count)
    sorted_many(regions.starts, sides.after, sides.next_starts, count)
    for q in range(count):
        stretch = stretch_of(regions, g.arg[CODE][q])
        sides.last_ends[q] += regions.shortest - stretch.base + stretch.low
        sides.next_starts[q] += stretch.low - stretch.base
        if started[q] == 0 or sides.last_ends[q] < stretch.low:
            sides.before[q], sides.last_ends[q] = NONE, 0
        if started[q] == regions.size or sides.next_starts[q] >= stretch.stop:
            sides.after[q], sides.next_starts[q] = NONE, 0


cdef inline bint goes_right(const Sides* sides, i64 q, bint is_nearer) noexcept nogil:
    return (sides.after[q] != NONE) & (not sides.overlaps[q]) & ((sides.before[q] == NONE) | is_nearer)


cdef void choose_by_integers(const Sides* sides, Group* g) noexcept nogil:
    """A gap so wide that its bound may have been clipped to 64 bits is a fault."""
    cdef i128 left, right, gap
    cdef bint is_right
    cdef i64 q
    for q in range(g.count):
        left, right = <i128>g.arg[START][q] - sides.last_ends[q], <i128>sides.next_starts[q] - g.arg[END][q]
        is_right = goes_right(sides, q, right < left)
        gap = right if is_right else left
        g.out[0][q] = choose(is_right, sides.after[q], sides.before[q])
        g.out[1][q] = NONE if g.out[0][q] == NONE else <i64>gap if gap > 0 else 0
        if unlikely(gap >= I64_MAX >> 1) and g.out[0][q] != NONE:
            g.fault = q


cdef inline double gap_between(double earlier, double later) noexcept nogil:
    """It is 0 between two infinities too."""
    return later - earlier if later > earlier else 0


cdef void choose_by_floats(const Sides* sides, Group* g) noexcept nogil:
    cdef double left, right
    cdef bint is_right
    cdef i64 q
    for q in range(g.count):
        left = gap_between((<const double*>sides.last_ends)[q], (<const double*>g.arg[START])[q])
        right = gap_between((<const double*>g.arg[END])[q], (<const double*>sides.next_starts)[q])
        is_right = goes_right(sides, q, right < left)
        g.out[0][q] = choose(is_right, sides.after[q], sides.before[q])
        (<double*>g.out[1])[q] = NONE if g.out[0][q] == NONE else right if is_right else left


cdef void closest_group(const Regions* regions, Group* g) noexcept nogil:
    cdef Sides sides
    cdef i64 form = g.arg[FORM][0]
    find_sides(regions, g, &sides)
    if not (
        to_coordinates(regions.scale, form, sides.last_ends, g.count)
        and to_coordinates(regions.scale, form, sides.next_starts, g.count)
    ):
        g.fault = 0
    elif form == FLOATS:
        choose_by_floats(&sides, g)
    else:
        choose_by_integers(&sides, g)


cdef void sides_group(const Regions* regions, Group* g) noexcept nogil:
    cdef Sides sides
    cdef i64 q
    find_sides(regions, g, &sides)
    for q in range(g.count):
        g.out[0][q], g.out[1][q], g.out[2][q] = sides.before[q], sides.after[q], sides.overlaps[q]


cdef void read_spans(const Regions* regions, const i64* firsts, const i64* lasts, i64** out, i64 count) noexcept nogil:
    """From starts to ends of these ranks."""
    cdef i64 q, first, length, half, base
    cdef Stretch stretch
    sorted_many(regions.starts, firsts, out[0], count)
    sorted_many(regions.ends, lasts, out[1], count)
    for q in range(count):
        first, length = 0, regions.group_order.size
        while length > 1:
            half = length >> 1
            base = packed_at(regions.bases, packed_at(regions.group_order, first + half))
            first += choose(base <= out[0][q], half, 0)
            length -= half
        out[2][q] = packed_at(regions.group_order, first)
        stretch = stretch_of(regions, out[2][q])
        out[0][q] += stretch.low - stretch.base
        out[1][q] += regions.shortest - stretch.base + stretch.low


cdef void read_vertices(const Regions* regions, const i64* vertices, i64** out, i64 count) noexcept nogil:
    cdef i64 ranks[GROUP]
    end_ranks(regions, vertices, ranks, count)
    read_spans(regions, vertices, ranks, out, count)


cdef void coordinates_group(const Regions* regions, Group* g) noexcept nogil:
    read_vertices(regions, g.arg[0], g.out, g.count)
    to_coordinates(regions.scale, g.arg[1][0], g.out[0], g.count)
    to_coordinates(regions.scale, g.arg[1][0], g.out[1], g.count)


cdef void spans_group(const Regions* regions, Group* g) noexcept nogil:
    read_spans(regions, g.arg[0], g.arg[1], g.out, g.count)


count_overlapping = question(<Kernel>count_group, "int")
overlapping = list_question(<Kernel>overlapping_fill, count_overlapping, "id")
closest = question(<Kernel>closest_group, "id number")
either_side = question(<Kernel>sides_group, "id id bool")
coordinates = tuple([
    kernel(<Kernel>coordinates_group, f"v:id form:int -> {kind} {kind} int") for kind in ("int", "float", "int")
])
spans = kernel(<Kernel>spans_group, "first:start last:start -> int int int")


def bind(Core core, regions, checkpoints, outer):
    cdef i64 size = len(regions._starts)
    (<Regions*>core.open(sizeof(Regions), size))[0] = Regions(
        size,
        <const Scale*>core.part(regions._scale),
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
