"""Lists and counts the vertices that hold the start of another. See `_checkpoints.pxd`."""

from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.bits._packed cimport Packed, packed_at, packed_many, prefetch_packed
from bitgrove.core._core cimport Core, as_i64, as_u64
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, imin, low_bits, poll, popcount, set_bit, u64
from bitgrove.intervals._reach cimport Reaches, end_keys, least_end_keys

import numpy as np


cdef i64* scan(const Reaches* reaches, i64 start, i64 stop, i64 least, i64* out, i64* end) noexcept nogil:
    """Appends the vertices from start to stop with an end key of `least` or more, until there is no room."""
    cdef i64 keys[GROUP]
    cdef i64 count, i
    while start < stop and out < end:
        count = imin(stop - start, GROUP)
        end_keys(reaches, start, keys, count)
        for i in range(count):
            if out == end:
                break
            out[0] = start + i
            out += keys[i] >= least
        start += count
    return out


cdef inline void copy_members(Packed members, i64 at, i64 first, i64 base, i64 lap, i64* out, i64* end) noexcept nogil:
    cdef i64 member
    while out < end and at < members.size:
        member, at = packed_at(&members, at) - base, at + 1
        out[0] = member - choose(member >= base + lap, lap, 0)
        out += member >= first


cdef void list_earlier(const Reaches* reaches, const Checkpoints* checkpoints, const Listings* listings) noexcept nogil:
    cdef i64 targets[GROUP]
    cdef i64 least[GROUP]
    cdef i64 least_across[GROUP]
    cdef i64 places[GROUP]
    cdef i64 offsets[GROUP]
    cdef i64 count = listings.count, q, start, base, lap
    cdef i64* out
    cdef i64* end
    for q in range(count):
        targets[q], places[q] = listings.vertices[q] + listings.laps[q], 0
    least_end_keys(reaches, listings.vertices, least, count)
    if count and listings.laps[0]:
        least_end_keys(reaches, targets, least_across, count)
    if checkpoints != NULL:
        for q in range(count):
            targets[q] += listings.bases[q] + 1
        below_many(checkpoints.places, targets, offsets, count)
        for q in range(count):
            offsets[q] -= 1
        sorted_many(checkpoints.places, offsets, places, count)
        packed_many(checkpoints.offsets, offsets, offsets, count)
        for q in range(count):
            prefetch_packed(checkpoints.members, offsets[q])
    for q in range(count):
        base, lap, out = listings.bases[q], listings.laps[q], listings.out[q]
        start, end = imax(listings.firsts[q], places[q] - base), out + listings.sizes[q]
        if start < base + lap:
            out = scan(reaches, start, base + lap, least_across[q], out, end)
        out = scan(reaches, imax(start - lap, base), listings.vertices[q], least[q], out, end)
        if checkpoints != NULL:
            copy_members(checkpoints.members[0], offsets[q], listings.firsts[q], base, lap, out, end)


def place_checkpoints(reaches_array, i64 lap, i64 ratio, i64 slack):
    """The places, offsets and unsorted members that keep each scan within `ratio` times its answer, plus `slack`.

    A list is `ratio` times shorter than the stretch before it, so the lists hold n / ratio vertices in all.
    """
    cdef i64 size = len(reaches_array), holding = 0, first = 0, count = 1, used = 0, v, i
    places_array, offsets_array = np.zeros(size // slack + 1, np.int64), np.zeros(size // slack + 2, np.int64)
    members_array, ending_array = np.empty(size // ratio + 1, np.int64), np.zeros(size, np.int64)
    cdef const i64* reaches = as_i64(reaches_array)
    cdef i64* places = as_i64(places_array)
    cdef i64* offsets = as_i64(offsets_array)
    cdef i64* members = as_i64(members_array)
    cdef i64* ending = as_i64(ending_array)
    with nogil:
        for v in range(size):
            poll(v)
            while reaches[first] < v:
                first += 1
            if v >= lap and v - imax(first, places[count - 1]) > ratio * holding + slack:
                for i in range(offsets[count - 1], offsets[count]):
                    members[used] = members[i]
                    used += reaches[members[i]] >= v
                for i in range(imax(first, places[count - 1]), v):
                    members[used] = i
                    used += reaches[i] >= v
                places[count], offsets[count + 1] = v, used
                count += 1
            ending[reaches[v]] += 1
            holding += 1 - ending[v]
    return places_array[:count], offsets_array[:count + 1], members_array[:used]


def count_doubles(reaches_array, bases_array, counts_array):
    """For each arc v, the arcs up to its reach that themselves reach v on the next lap. O(n log n).

    `bases_array` has the first arc of each circle, and then their number.
    """
    cdef i64 size = len(reaches_array), word_count = size // 32 + 1, circles = len(bases_array) - 1
    cdef i64 circle, base, stop, v, w, node, count
    cdef const i64* bases = as_i64(bases_array)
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
        for circle in range(circles):
            base, stop = bases[circle], bases[circle + 1]
            for w in range(2 * base, 2 * stop):
                poll(w)
                v = reaches[w - base] - (stop - base) if w < base + stop else imin(reaches[w - stop], stop - 1)
                if v >= base:
                    links[w], ending[v] = ending[v], w
        circle = circles - 1
        for v in range(size - 1, -1, -1):
            poll(v)
            circle -= v < bases[circle]
            w = ending[v]
            while w != NONE:
                poll(w)
                set_bit(words, w)
                node = (w >> 6) + 1
                while node <= word_count:
                    tree[node] += 1
                    node += node & -node
                w = links[w]
            w = reaches[v] + bases[circle]
            node = w >> 6
            count = popcount(low_bits(words[node], (w & 63) + 1))
            while node:
                count += tree[node]
                node &= node - 1
            counts[v] = count


def bind(Core core, places, offsets, members):
    (<Checkpoints*>core.open(sizeof(Checkpoints), len(places)))[0] = Checkpoints(
        <const Sorted*>core.part(places), <const Packed*>core.part(offsets), <const Packed*>core.part(members)
    )
