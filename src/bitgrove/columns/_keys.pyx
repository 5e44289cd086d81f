"""Reads columns of keys as integers or UTF-8, and finds the keys that are equal."""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.object cimport PyObject
from libc.math cimport fabs

from bitgrove.columns._utf8 cimport AHEAD, Spans, Text, hash_text, items_of, mix, same_text, spans_of, text_at, text_of
from bitgrove.core._core cimport address, as_i64, as_u8, as_u64
from bitgrove.core._types cimport ALL_BITS, I64_MAX, NONE, i64, imin, poll, prefetch, u8, u32, u64, u128

import numpy as np

from ..arrays.door import is_missing

cdef enum:
    STAGE = 64  # keys whose cache misses overlap
    ENTRY_BITS = 40  # a slot holds an entry plus one, below bits of the hash
    BYTES_BETWEEN_POLLS = 1 << 26

# How a text spells a whole number. `keys.py` names these too.
cdef enum:
    NO_NUMBER, PLAINLY, LOOSELY

cdef struct Column:
    const i64* integers  # NULL for text
    Spans texts
    const u8* missing  # NULL if none is

# The entries of two columns of one type are numbered through, and the table holds the first entry of each key.
cdef struct Matching:
    Column columns[2]
    i64 split  # the size of the first column
    u64* slots
    i64 slot_count, room  # how many more keys may be entered
    u64 seed

cdef object NumpyInteger = np.integer, NumpyDuration = np.timedelta64


def locate_objects(items, spans, missing_array, list held):
    """Fills in borrowed spans of a tuple or an array of objects. False if one is neither text nor missing.

    `held` keeps the UTF-8 of those that are not ASCII.
    """
    cdef PyObject** given = items_of(items)
    cdef size_t source = <size_t>as_u8(spans.source)
    cdef i64* starts = as_i64(spans.starts)
    cdef i64* stops = as_i64(spans.stops)
    cdef u8* missing = as_u8(missing_array)
    cdef i64 size = len(items), i
    cdef Text text
    null = None
    for i in range(size):
        poll(i)
        prefetch(given[imin(i + AHEAD, size - 1)])
        item = <object>given[i]
        if isinstance(item, bytes):
            held.append(item := (<bytes>item).decode("utf-8", "surrogateescape"))
        text = text_of(item, held)
        missing[i] = text.size == NONE
        if missing[i]:
            if item is not null and not is_missing(item):
                return False
            null, text = item, Text(<const u8*>source, 0)
        starts[i] = <size_t>text.data - source
        stops[i] = starts[i] + text.size
    return True


def read_integers(items, integers_array, missing_array):
    """Of a tuple or an array of objects. False if one is not missing, an int64, or a float that is surely whole."""
    cdef PyObject** given = items_of(items)
    cdef i64* integers = as_i64(integers_array)
    cdef u8* missing = as_u8(missing_array)
    cdef i64 size = len(items), i
    cdef int overflow = 0
    cdef double number
    null = None
    for i in range(size):
        poll(i)
        prefetch(given[imin(i + AHEAD, size - 1)])
        item = <object>given[i]
        integers[i], missing[i] = 0, False
        if isinstance(item, float):
            number = item
            missing[i] = number != number
            if not missing[i]:
                if fabs(number) >= 2.0**53 or number != <i64>number:
                    return False
                integers[i] = <i64>number
        elif isinstance(item, int) or (isinstance(item, NumpyInteger) and type(item) is not NumpyDuration):
            integers[i] = PyLong_AsLongLongAndOverflow(item, &overflow)
            if overflow or isinstance(item, bool):
                return False
        elif item is null or is_missing(item):
            null, missing[i] = item, True
        else:
            return False
    return True


cdef inline i64 put_character(u8* out, u32 point) noexcept nogil:
    """Writes its UTF-8, unless `out` is NULL, and gives the number of bytes."""
    cdef i64 size = 1 + (point >= 0x80) + (point >= 0x800) + (point >= 0x10000), k
    if out != NULL:
        out[0] = point if size == 1 else 0xFF00 >> size | point >> 6 * (size - 1)
        for k in range(1, size):
            out[k] = 0x80 | point >> 6 * (size - 1 - k) & 0x3F
    return size


def encode_fixed(points_array, offsets_array, blob):
    """From a matrix of code points, whose rows end in zeros: the offsets of their UTF-8, and its bytes unless None."""
    cdef const u32* points = <const u32*>address(points_array, 4)
    cdef i64* offsets = as_i64(offsets_array)
    cdef u8* out = as_u8(blob)
    cdef i64 size = points_array.shape[0], width = points_array.shape[1], place = 0, i, k, length
    cdef u32 every
    with nogil:
        for i in range(size):
            poll(i << 2 | 3)
            length, every = width, 0
            while length and points[length - 1] == 0:
                length -= 1
            for k in range(length):
                every |= points[k]
            if every < 0x80:
                for k in range(length if out != NULL else 0):
                    out[place + k] = points[k]
                place += length
            else:
                for k in range(length):
                    place += put_character(out + place if out != NULL else NULL, points[k])
            offsets[i + 1] = place
            points += width


def spell_numbers(integers_array, bint is_unsigned, spans):
    """Writes the digits of each integer to the end of an equal share of the source, and fills in the spans."""
    cdef const i64* integers = as_i64(integers_array)
    cdef u8* out = as_u8(spans.source)
    cdef i64* starts = as_i64(spans.starts)
    cdef i64* stops = as_i64(spans.stops)
    cdef i64 size = len(spans), width = len(spans.source) // max(size, 1), i, place
    cdef bint is_negative
    cdef u64 rest
    with nogil:
        for i in range(size):
            poll(i)
            is_negative = integers[i] < 0 and not is_unsigned
            rest = -<u64>integers[i] if is_negative else <u64>integers[i]
            place = stops[i] = (i + 1) * width
            while rest or place == stops[i]:
                place -= 1
                out[place], rest = c"0" + rest % 10, rest // 10
            if is_negative:
                place -= 1
                out[place] = c"-"
            starts[i] = place


cdef inline int read_number(Text text, bint is_unsigned, i64* number) noexcept nogil:
    """Loosely, a number may have blanks around it, a plus, zeros before it, and a point and zeros after it."""
    cdef const u8* data = text.data
    cdef i64 place = 0, stop = text.size, first, last
    cdef u128 value = 0
    number[0] = 0
    while place < stop and data[place] == c" ":
        place += 1
    cdef bint is_negative = place < stop and data[place] == c"-"
    first = place = place + (is_negative or (place < stop and data[place] == c"+"))
    while place < stop and c"0" <= data[place] <= c"9" and value <= ALL_BITS:
        value, place = 10 * value + (data[place] - c"0"), place + 1
    last = place
    if place < stop and data[place] == c".":
        place += 1
        while place < stop and data[place] == c"0":
            place += 1
    while place < stop and data[place] == c" ":
        place += 1
    cdef u64 largest = (0 if is_negative else ALL_BITS) if is_unsigned else <u64>I64_MAX + is_negative
    if last == first or place < stop or value > largest:
        return NO_NUMBER
    number[0] = -<u64>value if is_negative else <u64>value
    return PLAINLY if first == is_negative and last == stop and (data[first] != c"0" or stop == 1) else LOOSELY


def read_numbers(given, bint is_unsigned, integers_array, spellings_array):
    """Fills in the whole number that each text spells, and how it does."""
    cdef Spans spans = spans_of(given)
    cdef i64* integers = as_i64(integers_array)
    cdef u8* spellings = as_u8(spellings_array)
    cdef i64 size = len(given), i
    with nogil:
        for i in range(size):
            poll(i)
            spellings[i] = read_number(text_at(&spans, i), is_unsigned, integers + i)


cdef Column column_of(keys) except *:
    cdef Column column
    column.integers, column.missing = NULL, as_u8(keys.missing)
    if keys.kind == "text":
        column.texts = spans_of(keys.values)
    else:
        column.integers = as_i64(keys.values)
    return column


cdef inline const Column* locate_entry(const Matching* matching, i64 entry, i64* row) noexcept nogil:
    cdef bint is_second = entry >= matching.split
    row[0] = entry - is_second * matching.split
    return &matching.columns[is_second]


cdef inline i64 next_candidate(const Matching* matching, i64* slot, u64 code) noexcept nogil:
    """Moves to the first slot that has the code's tag or is empty, and gives its entry or NONE."""
    cdef u64 held = matching.slots[slot[0]], tag = code << ENTRY_BITS
    while held and (held ^ tag) >> ENTRY_BITS:
        slot[0] = slot[0] + 1 if slot[0] + 1 < matching.slot_count else 0
        held = matching.slots[slot[0]]
    return <i64>(held & ((<u64>1 << ENTRY_BITS) - 1)) - 1


cdef inline bint has_key(const Matching* matching, i64 entry, const Column* column, i64 row) noexcept nogil:
    cdef i64 other_row
    cdef const Column* other = locate_entry(matching, entry, &other_row)
    if column.integers != NULL:
        return column.integers[row] == other.integers[other_row]
    return same_text(text_at(&column.texts, row), text_at(&other.texts, other_row))


cdef i64 match_stage(Matching* shared, int side, i64 start, i64 count, i64* firsts) noexcept nogil:
    """Looks up or enters some rows of a column, and gives the number of bytes that it hashed."""
    cdef Matching matching = shared[0]
    cdef const Column* column = &shared.columns[side]
    cdef const Column* other
    cdef u64 codes[STAGE]
    cdef i64 slots[STAGE]
    cdef i64 candidates[STAGE]
    cdef i64 hashed = 8 * count, found = 0, entered = 0, q, row, entry
    cdef Text text
    if column.integers == NULL:
        for q in range(count):
            prefetch(text_at(&column.texts, start + q).data)
    for q in range(count):
        if column.integers != NULL:
            codes[q] = mix(mix(column.integers[start + q] ^ matching.seed))
        else:
            text = text_at(&column.texts, start + q)
            codes[q], hashed = hash_text(text, matching.seed), hashed + text.size
        slots[q] = <i64>(<u128>codes[q] * <u64>matching.slot_count >> 64)
        prefetch(matching.slots + slots[q])
    # The keys of the first column are mostly new, and have nothing to be compared with.
    for q in range(count if side else 0):
        candidates[found] = next_candidate(&matching, &slots[q], codes[q])
        found += candidates[found] != NONE
    for q in range(found):
        other = locate_entry(shared, candidates[q], &row)
        if column.integers != NULL:
            prefetch(other.integers + row)
        else:
            prefetch(other.texts.starts + row)
            prefetch(other.texts.stops + row)
    for q in range(found if column.integers == NULL else 0):
        other = locate_entry(shared, candidates[q], &row)
        prefetch(text_at(&other.texts, row).data)
    for q in range(count):
        row = start + q
        if column.missing != NULL and column.missing[row]:
            firsts[row] = NONE
            continue
        entry = next_candidate(&matching, &slots[q], codes[q])
        while entry != NONE and not has_key(shared, entry, column, row):
            slots[q] = slots[q] + 1 if slots[q] + 1 < matching.slot_count else 0
            entry = next_candidate(&matching, &slots[q], codes[q])
        if entry == NONE:
            entry = side * matching.split + row
            matching.slots[slots[q]] = codes[q] << ENTRY_BITS | (entry + 1)
            entered += 1
        if side:
            firsts[row] = entry
        elif entry != row:
            firsts[row] = row - entry
    shared.room -= entered
    return hashed


def match(tuple columns, tuple firsts, slots_array, u64 seed):
    """For each key of two columns of integers or of text: the first entry that is equal, or NONE if it is missing.

    The first column has no missing keys, and mostly no repeats. So its answers start as zeros and say how far back that
    entry is, which leaves their memory untouched. The slots start as zeros too. Gives False if they get too full.
    """
    cdef Matching matching
    matching.columns[0], matching.columns[1] = column_of(columns[0]), column_of(columns[1])
    matching.split = len(columns[0])
    matching.slots, matching.slot_count, matching.seed = as_u64(slots_array), len(slots_array), seed
    matching.room = matching.slot_count - matching.slot_count // 8
    cdef i64 hashed = 0, size, stage
    cdef i64* out
    cdef int side
    for side in range(2):
        size, out = len(columns[side]), as_i64(firsts[side])
        with nogil:
            for stage in range((size + STAGE - 1) // STAGE):
                if matching.room < STAGE:
                    with gil:
                        return False
                hashed += match_stage(&matching, side, stage * STAGE, imin(STAGE, size - stage * STAGE), out)
                if hashed > BYTES_BETWEEN_POLLS:
                    hashed = poll(-1)
    return True


def match_objects(tuple columns, tuple firsts):
    """For each key of two columns of objects: the first entry that is equal, as a dict sees it, or NONE."""
    cdef dict entries = {}
    cdef i64 entry = 0, row
    cdef const u8* missing
    cdef i64* out
    for keys, firsts_array in zip(columns, firsts):
        missing, out = as_u8(keys.missing), as_i64(firsts_array)
        for row, key in enumerate(keys.values):
            poll(entry << 4 | 15)
            out[row] = NONE if missing != NULL and missing[row] else entries.setdefault(key, entry)
            entry += 1
