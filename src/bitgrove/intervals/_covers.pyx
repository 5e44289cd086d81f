"""Lists and counts the vertices that cover the start of another."""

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


cdef inline void copy_members(Packed members, i64 at, i64 first, i64 lap, i64* out, i64* end) noexcept nogil:
    cdef i64 member
    while out < end and at < members.size:
        member, at = packed_at(&members, at), at + 1
        out[0] = member - choose(member >= lap, lap, 0)
        out += member >= first


cdef void list_covering(
    const Reaches* reaches, const Checkpoints* checkpoints, i64 lap, const Listings* listings
) noexcept nogil:
    cdef i64 targets[GROUP]
    cdef i64 least[GROUP]
    cdef i64 least_across[GROUP]
    cdef i64 places[GROUP]
    cdef i64 offsets[GROUP]
    cdef i64 count = listings.count, q, start
    cdef i64* out
    cdef i64* end
    for q in range(count):
        targets[q], places[q] = listings.vertices[q] + lap, 0
    least_end_keys(reaches, listings.vertices, least, count)
    if lap:
        least_end_keys(reaches, targets, least_across, count)
    if checkpoints != NULL:
        for q in range(count):
            targets[q] += 1
        below_many(checkpoints.places, targets, offsets, count)
        for q in range(count):
            offsets[q] -= 1
        sorted_many(checkpoints.places, offsets, places, count)
        packed_many(checkpoints.offsets, offsets, offsets, count)
        for q in range(count):
            prefetch_packed(checkpoints.members, offsets[q])
    for q in range(count):
        start, out = imax(listings.firsts[q], places[q]), listings.out[q]
        end = out + listings.sizes[q]
        if start < lap:
            out = scan(reaches, start, lap, least_across[q], out, end)
        out = scan(reaches, imax(start - lap, 0), listings.vertices[q], least[q], out, end)
        if checkpoints != NULL:
            copy_members(checkpoints.members[0], offsets[q], listings.firsts[q], lap, out, end)


def place_checkpoints(reaches_array, i64 lap, i64 ratio, i64 slack):
    """The places, offsets and unsorted members that keep each scan within `ratio` times its answer, plus `slack`.

    A list is `ratio` times shorter than the stretch before it, so the lists hold n / ratio vertices in all.
    """
    cdef i64 size = len(reaches_array), covering = 0, first = 0, count = 1, used = 0, v, i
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
            if v >= lap and v - imax(first, places[count - 1]) > ratio * covering + slack:
                for i in range(offsets[count - 1], offsets[count]):
                    members[used] = members[i]
                    used += reaches[members[i]] >= v
                for i in range(imax(first, places[count - 1]), v):
                    members[used] = i
                    used += reaches[i] >= v
                places[count], offsets[count + 1] = v, used
                count += 1
            ending[reaches[v]] += 1
            covering += 1 - ending[v]
    return places_array[:count], offsets_array[:count + 1], members_array[:used]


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


def bind(Core core, places, offsets, members):
    (<Checkpoints*>core.open(sizeof(Checkpoints), len(places)))[0] = Checkpoints(
        <const Sorted*>core.part(places), <const Packed*>core.part(offsets), <const Packed*>core.part(members)
    )
