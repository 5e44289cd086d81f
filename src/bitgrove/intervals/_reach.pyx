"""Finds, stores and searches how far each vertex reaches, and sweeps over the reaches."""

from bitgrove.bits._directory cimport Directory
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u8, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, imin, poll, prefetch, set_bit, u8, u64
from bitgrove.intervals._hops cimport opposite_many
from bitgrove.intervals._small_numbers cimport Numbers, consecutive_numbers, numbers_many, unfold_sign
from bitgrove.sequences._selection cimport count_in_ranges
from bitgrove.sequences._selector cimport Ranges, add_range, clear_ranges, end_query
from bitgrove.sequences._wavelet cimport Wavelet, access_many

import numpy as np

cdef enum:
    NEAR = 1024  # so many starts after a vertex are still in the cache

# Rows in order of group, start and end, and those whose search has been put off.
cdef struct Rows:
    const i64* starts
    const i64* ends
    const u8* wraps
    bint closed
    i64* reaches
    i64 waiting
    i64 far[GROUP]


cdef void reach_many(const Reaches* reaches, const i64* vertices, i64* out, i64 count) noexcept nogil:
    cdef const i64* end_ranks = vertices
    cdef i64 q
    if reaches.wrapped != NULL:
        access_many(reaches.wrapped, vertices, out, count)
        for q in range(count):
            out[q] += choose(out[q] < vertices[q], reaches.wrapped.size, 0)
        return
    if reaches.spans != NULL:
        numbers_many(reaches.spans, vertices, out, count)
        for q in range(count):
            out[q] += vertices[q]
        return
    if reaches.shifts != NULL:
        numbers_many(reaches.shifts, vertices, out, count)
        for q in range(count):
            out[q] = vertices[q] + unfold_sign(out[q])
        end_ranks = out
    opposite_many(reaches.ends, end_ranks, out, count)
    for q in range(count):
        out[q] -= 1


cdef void end_keys(const Reaches* reaches, i64 first, i64* out, i64 count) noexcept nogil:
    """They are the reaches or the ranks of the ends, whichever takes no select."""
    cdef i64 vertices[GROUP]
    cdef i64 i
    if reaches.wrapped != NULL:
        for i in range(count):
            vertices[i] = first + i
        reach_many(reaches, vertices, out, count)
        return
    consecutive_numbers(reaches.spans if reaches.spans != NULL else reaches.shifts, first, out, count)
    if reaches.spans != NULL:
        for i in range(count):
            out[i] += first + i
    else:
        for i in range(count):
            out[i] = first + i + unfold_sign(out[i])


cdef void least_end_keys(const Reaches* reaches, const i64* targets, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    if reaches.spans == NULL and reaches.wrapped == NULL:
        opposite_many(reaches.starts, targets, out, count)
    else:
        for q in range(count):
            out[q] = targets[q]


cdef void doubles_many(const Reaches* reaches, const i64* arcs, const i64* reached, i64* out, i64 count) noexcept nogil:
    """Take the arc v, and the first arc x that it does not reach. Of those before x, some end between v and x.

    The wavelet counts them. All that end there, less those, start from x on, and the rest follows by subtraction.
    """
    cdef i64 stops[GROUP]
    cdef i64 lows[GROUP]
    cdef i64 highs[GROUP]
    cdef i64 size = reaches.wrapped.size, q
    cdef Ranges ranges
    clear_ranges(&ranges)
    for q in range(count):
        stops[q] = reached[q] + 1 - choose(reached[q] >= size, size, 0)
        lows[q], highs[q] = imin(arcs[q], stops[q]), imax(arcs[q], stops[q])
        add_range(&ranges, 0, stops[q], 1)
        end_query(&ranges)
    count_in_ranges(reaches.wrapped, &ranges, lows, highs, out)
    opposite_many(reaches.starts, stops, highs, count)
    opposite_many(reaches.starts, arcs, lows, count)
    for q in range(count):
        out[q] = choose(reached[q] >= size, -out[q], out[q]) + lows[q] - highs[q]
        lows[q] = arcs[q] + size
    opposite_many(reaches.starts, lows, lows, count)
    for q in range(count):
        out[q] += choose(reached[q] >= size, size + stops[q] - lows[q], 0)


cdef void reach_group(const Reaches* reaches, Group* g) noexcept nogil:
    reach_many(reaches, g.arg[0], g.out[0], g.count)


reach = kernel(<Kernel>reach_group, "v:id -> int")


cdef inline bint starts_within(i64 start, i64 end, bint closed) noexcept nogil:
    return (start < end) | ((start == end) & closed)


cdef void search_far(Rows* rows, i64 first, i64 stop) noexcept nogil:
    """Bisects one group's starts for all the waiting rows in step, so that their cache misses overlap."""
    cdef i64 lows[GROUP]
    cdef i64 ends[GROUP]
    cdef const i64* starts = rows.starts
    cdef i64 count = rows.waiting, length = stop - first, half, last, q, v
    cdef bint closed = rows.closed
    for q in range(count):
        lows[q], ends[q] = first, rows.ends[rows.far[q]]
    while count and length > 1:
        half = length >> 1
        length -= half
        for q in range(count):
            lows[q] += choose(starts_within(starts[lows[q] + half], ends[q], closed), half, 0)
            prefetch(starts + lows[q] + (length >> 1))
    for q in range(count):
        v, last = rows.far[q], lows[q] - 1 + starts_within(starts[lows[q]], ends[q], closed)
        if rows.wraps != NULL and rows.wraps[v]:
            # A full circle reaches every arc before its own next lap, even an empty one at its start.
            last = stop - first + (v - 1 if ends[q] >= starts[v] else last)
        rows.reaches[v] = last
    rows.waiting = 0


cdef inline bint search_near(Rows* rows, i64 v, i64 stop) noexcept nogil:
    """Most intervals are short, so the search widens from the vertex itself. Returns whether it got there."""
    cdef i64 step = 16, last = v, end = rows.ends[v], probe
    while v + step < stop and starts_within(rows.starts[v + step], end, rows.closed):
        if step == NEAR:
            return False
        step <<= 2
    while step > 1:
        step >>= 1
        probe = imin(last + step, stop - 1)
        last = choose(starts_within(rows.starts[probe], end, rows.closed), probe, last)
    rows.reaches[v] = last
    return True


def find_reaches(starts, ends, groups_array, wraps, bint closed):
    """The reaches of sorted rows. Arcs have `wraps`, for an end on the next lap, and count on into that lap."""
    cdef const i64* groups = as_i64(groups_array)
    cdef i64 size = len(starts), first = 0, stop = 0 if groups != NULL else size, v
    reaches = np.empty(size, np.int64)
    cdef Rows rows
    rows.starts, rows.ends, rows.wraps, rows.reaches = as_i64(starts), as_i64(ends), as_u8(wraps), as_i64(reaches)
    rows.closed, rows.waiting = closed, 0
    with nogil:
        while first < size:
            while stop < size and groups[stop] == groups[first]:
                stop += 1
            for v in range(first, stop):
                poll(v)
                if (rows.wraps != NULL and rows.wraps[v]) or not search_near(&rows, v, stop):
                    rows.far[rows.waiting] = v
                    rows.waiting += 1
                    if rows.waiting == GROUP:
                        search_far(&rows, first, stop)
            search_far(&rows, first, stop)
            first = stop
    return reaches


def write_endpoints(reaches_array, words_array, shifts_array, bint measure=False):
    """Sets the bit of each start, and fills in the shifts unless they are None. Equal ends keep their order.

    It gives the least and the greatest shift, if it fills them in or is to `measure` them.
    """
    cdef i64 size = len(reaches_array), total = 0, least = 0, greatest = 0, shift, v
    ended_array = np.zeros(size, np.int64)
    cdef const i64* reaches = as_i64(reaches_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* shifts = as_i64(shifts_array)
    cdef i64* ended = as_i64(ended_array)  # just after each start; then before it
    with nogil:
        for v in range(size):
            poll(v)
            ended[reaches[v]] += 1
        for v in range(size):
            poll(v)
            set_bit(words, v + total)
            ended[v], total = total, total + ended[v]
        if shifts != NULL or measure:
            for v in range(size):
                poll(v)
                shift = ended[reaches[v]] - v
                least, greatest = min(least, shift), max(greatest, shift)
                ended[reaches[v]] += 1
                if shifts != NULL:
                    shifts[v] = shift
    return least, greatest


def deepest_start(reaches_array):
    """The first vertex whose start lies in the most intervals."""
    cdef i64 size = len(reaches_array), depth = 0, deepest = 0, found = 0, v
    ending_array = np.zeros(size, np.int64)
    cdef const i64* reaches = as_i64(reaches_array)
    cdef i64* ending = as_i64(ending_array)
    with nogil:
        for v in range(size):
            poll(v)
            depth += 1
            found, deepest = choose(depth > deepest, v, found), imax(depth, deepest)
            ending[reaches[v]] += 1
            depth -= ending[v]
    return found


def choose_apart(reaches_array):
    """Takes the vertex that ends first, again and again. They replace the reaches, and it gives their number."""
    cdef i64* reaches = as_i64(reaches_array)
    cdef i64 size = len(reaches_array), count = 0, last = NONE, reach, v
    with nogil:
        for v in range(size):
            poll(v)
            reach = reaches[v]
            if v > last or reach < last:
                count += v > last
                reaches[count - 1], last = v, reach
    return count


def color_greedily(reaches_array):
    """Replaces each reach by a color, and takes a new one only when all of its component's are in use."""
    cdef i64 size = len(reaches_array), free = NONE, used = 0, furthest = NONE, color, following, v
    # Linked lists of colors: those that come free after each vertex, and those that are free now.
    ending_array, links_array = np.full(size, NONE, np.int64), np.empty(size, np.int64)
    cdef i64* reaches = as_i64(reaches_array)
    cdef i64* ending = as_i64(ending_array)
    cdef i64* links = as_i64(links_array)
    with nogil:
        for v in range(size):
            poll(v)
            if furthest < v:
                free, used = NONE, 0
            furthest = imax(furthest, reaches[v])
            if free == NONE:
                color, used = used, used + 1
            else:
                color, free = free, links[free]
            links[color] = ending[reaches[v]]
            ending[reaches[v]] = color
            reaches[v], color = color, ending[v]
            while color != NONE:
                following = links[color]
                links[color], free, color = free, color, following


def bind(Core core, i64 size, starts, ends, spans, shifts, wrapped):
    (<Reaches*>core.open(sizeof(Reaches), size))[0] = Reaches(
        <const Directory*>core.part(starts),
        <const Directory*>core.part(ends),
        <const Numbers*>core.part(spans),
        <const Numbers*>core.part(shifts),
        <const Wavelet*>core.part(wrapped),
    )
