"""Finds, stores and searches how far each vertex reaches."""

from bitgrove.bits._directory cimport Directory
from bitgrove.bits._eliasfano cimport Sorted, sorted_many
from bitgrove.bits._packed cimport Packed, packed_at, packed_many
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.core._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, imin, low_bits, poll, popcount, set_bit, u64
from bitgrove.intervals._hops cimport opposite_many

import numpy as np

PEAK_FANOUT = 1 << PEAK_SHIFT


cdef void numbers_many(const Numbers* numbers, const i64* indexes, i64* out, i64 count) noexcept nogil:
    cdef i64 following[GROUP]
    cdef i64 q
    if numbers.packed != NULL:
        packed_many(numbers.packed, indexes, out, count)
        return
    for q in range(count):
        following[q] = indexes[q] + 1
    sorted_many(numbers.sums, indexes, out, count)
    sorted_many(numbers.sums, following, following, count)
    for q in range(count):
        out[q] = following[q] - out[q]


cdef void reach_many(const Reaches* reaches, const i64* vertices, i64* out, i64 count) noexcept nogil:
    cdef const i64* end_ranks = vertices
    cdef i64 q
    if reaches.spans != NULL:
        numbers_many(reaches.spans, vertices, out, count)
        for q in range(count):
            out[q] += vertices[q]
        return
    if reaches.shifts != NULL:
        numbers_many(reaches.shifts, vertices, out, count)
        for q in range(count):
            out[q] = vertices[q] + ((out[q] >> 1) ^ -(out[q] & 1))
        end_ranks = out
    opposite_many(reaches.ends, end_ranks, out, count)
    for q in range(count):
        out[q] -= 1


cdef i64 scan_block(const Reaches* reaches, i64 start, i64 stop, i64 target, i64* out, i64 wanted) noexcept nogil:
    cdef i64 vertices[1 << PEAK_SHIFT]
    cdef i64 reached[1 << PEAK_SHIFT]
    cdef i64 found = 0, i
    for i in range(stop - start):
        vertices[i] = start + i
    reach_many(reaches, vertices, reached, stop - start)
    for i in range(stop - start):
        if found == wanted:
            break
        out[found] = start + i
        found += reached[i] >= target
    return found


cdef i64 list_reaching(const Reaches* reaches, i64 start, i64 stop, i64 target, i64* out, i64 wanted) noexcept nogil:
    cdef i64 block = start >> PEAK_SHIFT, level = 0, found = 0, first, after
    while found < wanted and block << PEAK_SHIFT * (level + 1) < stop:
        if packed_at(reaches.peaks, reaches.peak_offsets[level] + block) >= target:
            if level:
                block, level = block << PEAK_SHIFT, level - 1
                continue
            first, after = imax(start, block << PEAK_SHIFT), imin(stop, (block + 1) << PEAK_SHIFT)
            found += scan_block(reaches, first, after, target, out + found, wanted - found)
        block += 1
        while block & ((1 << PEAK_SHIFT) - 1) == 0 and level + 1 < reaches.peak_levels:
            block, level = block >> PEAK_SHIFT, level + 1
    return found


cdef void reach_group(const Reaches* reaches, Group* g) noexcept nogil:
    reach_many(reaches, g.arg[0], g.out[0], g.count)


reach = kernel(<Kernel>reach_group, "v:id -> int")


cdef inline bint starts_within(i64 start, i64 end, bint closed) noexcept nogil:
    return (start < end) | ((start == end) & closed)


def find_reaches(starts_array, ends_array, groups_array, bint closed, reaches_array):
    """The rows are sorted by group, start and end. `groups_array` may be None."""
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* ends = as_i64(ends_array)
    cdef const i64* groups = as_i64(groups_array)
    cdef i64* reaches = as_i64(reaches_array)
    cdef i64 size = len(starts_array), stop = 0 if groups != NULL else size, v, last, step, probe
    with nogil:
        for v in range(size):
            poll(v)
            while stop < size and groups[stop] == groups[v]:
                stop += 1
            # Most intervals are short, so the search widens from the vertex itself.
            step = 16
            while v + step < stop and starts_within(starts[v + step], ends[v], closed):
                step <<= 2
            last = v
            while step > 1:
                step >>= 1
                probe = imin(last + step, stop - 1)
                last = choose(starts_within(starts[probe], ends[v], closed), probe, last)
            reaches[v] = last


def write_endpoints(reaches_array, words_array, shifts_array):
    """Sets the bit of each start, and fills in the shifts unless they are None. Equal ends keep their order."""
    cdef i64 size = len(reaches_array), total = 0, v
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
        if shifts != NULL:
            for v in range(size):
                poll(v)
                shifts[v] = ended[reaches[v]] - v
                ended[reaches[v]] += 1


def count_doubles(reaches_array, counts_array):
    """For each arc v, the arcs up to its reach that themselves reach v on the next lap. O(n log n)."""
    cdef i64 size = len(reaches_array), word_count = size // 32 + 1, v, w, node, count
    # Going backward over the second lap, the arcs that reach that far are bits, with a Fenwick tree of their words.
    words_array, tree_array = np.zeros(word_count, np.uint64), np.zeros(word_count + 1, np.int64)
    ending_array, links_array = np.full(size, NONE), np.empty(2 * size, np.int64)
    cdef const i64* reaches = as_i64(reaches_array)
    cdef i64* counts = as_i64(counts_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* tree = as_i64(tree_array)
    cdef i64* ending = as_i64(ending_array)  # heads of linked lists, by reach
    cdef i64* links = as_i64(links_array)
    with nogil:
        for w in range(2 * size):
            poll(w)
            v = reaches[w] - size if w < size else imin(reaches[w - size], size - 1)
            if v >= 0:
                links[w], ending[v] = ending[v], w
        for v in range(size - 1, -1, -1):
            poll(v)
            w = ending[v]
            while w != NONE:
                poll(w)
                set_bit(words, w)
                node = (w >> 6) + 1
                while node <= word_count:
                    tree[node] += 1
                    node += node & -node
                w = links[w]
            node = reaches[v] >> 6
            count = popcount(low_bits(words[node], (reaches[v] & 63) + 1))
            while node:
                count += tree[node]
                node &= node - 1
            counts[v] = count


def bind_numbers(Core core, packed, sums, i64 size):
    (<Numbers*>core.open(sizeof(Numbers), size))[0] = Numbers(
        <const Packed*>core.part(packed), <const Sorted*>core.part(sums)
    )


def bind(Core core, i64 size, starts, ends, spans, shifts, peaks):
    cdef Reaches* reaches = <Reaches*>core.open(sizeof(Reaches), size)
    cdef i64 levels = 0, offset = 0
    while size > 1 or not levels:
        size = (size + (1 << PEAK_SHIFT) - 1) >> PEAK_SHIFT
        reaches.peak_offsets[levels] = offset
        levels, offset = levels + 1, offset + size
    reaches.peak_levels = levels
    reaches.starts, reaches.ends = <const Directory*>core.part(starts), <const Directory*>core.part(ends)
    reaches.spans, reaches.shifts = <const Numbers*>core.part(spans), <const Numbers*>core.part(shifts)
    reaches.peaks = <const Packed*>core.part(peaks)
