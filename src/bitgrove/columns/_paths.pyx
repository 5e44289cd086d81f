"""Cuts paths at their separators, and numbers their distinct prefixes.

A prefix is known by its parent's number and its last part, so the time is linear in the text however deep it goes.
"""

from libc.string cimport memchr, memcmp, memcpy

from bitgrove.columns._utf8 cimport Spans, Text, hash_text, poll_text, same_text, spans_of, text_in_turn
from bitgrove.core._core cimport as_i64, as_u8
from bitgrove.core._types cimport NONE, i64, u8, u64, u128

cdef struct Prefixes:
    const u8* text
    # For each prefix: the one that is a part shorter, and where it lies in the text.
    i64* parents
    i64* starts
    i64* stops
    i64* slots  # a prefix plus one
    i64 size, capacity, slot_count
    u64 seed


cdef inline bint has_separator_at(Text path, i64 place, Text separator) noexcept nogil:
    if place + separator.size > path.size or path.data[place] != separator.data[0]:
        return False
    return separator.size == 1 or memcmp(path.data + place, separator.data, separator.size) == 0


cdef inline i64 end_of_part(Text path, i64 place, Text separator) noexcept nogil:
    cdef const u8* found
    while place < path.size:
        found = <const u8*>memchr(path.data + place, separator.data[0], path.size - place)
        if found == NULL:
            break
        if has_separator_at(path, found - path.data, separator):
            return found - path.data
        place = found - path.data + 1
    return path.size


cdef inline i64 put(u8* out, i64 place, Text text) noexcept nogil:
    if out != NULL:
        memcpy(out + place, text.data, text.size)
    return place + text.size


def tidy(given, bytes separator_bytes, offsets_array, blob):
    """Copies the paths without doubled or trailing separators, and gives their bytes. Without arrays it only counts."""
    cdef Spans spans = spans_of(given)
    cdef Text separator = Text(separator_bytes, len(separator_bytes)), path
    cdef i64* offsets = as_i64(offsets_array)
    cdef u8* out = as_u8(blob)
    cdef i64 size = len(given), written = 0, work = 0, before, i, place, stop, first
    with nogil:
        for i in range(size):
            path, place, before = text_in_turn(&spans, i, size), 0, written
            poll_text(&work, path)
            while place < path.size:
                stop = end_of_part(path, place, separator)
                if stop > place:
                    first = place - separator.size if place else 0
                    written = put(out, written, Text(path.data + first, stop - first))
                place = stop + separator.size
            if written == before and path.size:
                written = put(out, written, separator)
            if offsets != NULL:
                offsets[i + 1] = written
    return written


cdef inline i64 prefix_of(Prefixes* table, i64 parent, i64 start, Text part) noexcept nogil:
    """Of the path at `start`, up to the end of this part. It is added if it is new; NONE if there is no room."""
    cdef i64 stop = part.data + part.size - table.text
    cdef i64 slot = <i64>(<u128>hash_text(part, table.seed + (<u64>parent << 20)) * <u64>table.slot_count >> 64)
    cdef i64 prefix = table.slots[slot] - 1
    while prefix != NONE:
        if table.parents[prefix] == parent and table.stops[prefix] - table.starts[prefix] == stop - start:
            if same_text(Text(table.text + table.stops[prefix] - part.size, part.size), part):
                return prefix
        slot = slot + 1 if slot + 1 < table.slot_count else 0
        prefix = table.slots[slot] - 1
    if table.size == table.capacity:
        return NONE
    table.parents[table.size], table.starts[table.size], table.stops[table.size] = parent, start, stop
    table.size += 1
    table.slots[slot] = table.size
    return table.size - 1


def number_prefixes(given, bytes separator_bytes, parents_array, prefixes, slots_array, u64 seed):
    """Of tidy paths, in order of first appearance. Gives their number, or NONE if the arrays are too short.

    The slots are zeros, and more than the parents.
    """
    cdef Spans spans = spans_of(given)
    cdef Text separator = Text(separator_bytes, len(separator_bytes)), path, part
    cdef Prefixes table = Prefixes(
        spans.source, as_i64(parents_array), as_i64(prefixes.starts), as_i64(prefixes.stops), as_i64(slots_array),
        0, len(parents_array), len(slots_array), seed,
    )
    cdef i64 size = len(given), work = 0, i, place, stop, prefix
    cdef bint is_top
    with nogil:
        for i in range(size):
            path, place, prefix = text_in_turn(&spans, i, size), 0, NONE
            while place < path.size:
                is_top = place == 0 and has_separator_at(path, 0, separator)
                stop = separator.size if is_top else end_of_part(path, place, separator)
                part = Text(path.data + place, stop - place)
                poll_text(&work, part)
                prefix = prefix_of(&table, prefix, path.data - spans.source, part)
                if prefix == NONE:
                    with gil:
                        return NONE
                place = stop if is_top else stop + separator.size
    return table.size
