"""Reads and searches tables of strings."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.object cimport PyObject
from libc.string cimport memcpy

from bitgrove.bits._eliasfano cimport sorted_pairs_many
from bitgrove.bits._packed cimport packed_at, prefetch_packed
from bitgrove.columns._utf8 cimport compare_texts, decoded, put_item, room_for, text_of
from bitgrove.core._core cimport Core, address, as_i64, as_u8
from bitgrove.core._types cimport (
    GROUP, NONE, i64, imin, likely, load64, low_bits, poll, prefetch, store64, u8, u16, u32, u64
)

cdef extern from "Python.h":
    Py_UCS4* PyUnicode_AsUCS4(object text, Py_UCS4* out, Py_ssize_t size, int copy_null) except NULL

cdef enum:
    SLACK = 16  # short copies move this many bytes, so the blob and the room have them to spare

# What `search` answers.
cdef enum:
    BELOW, UP_TO, INDEX

cdef struct Cursor:
    const u8* next
    u8* unpacked  # with phrases: the end of the bytes that are ready
    i64 bit


cdef inline Cursor open_bucket(const Strings* strings, i64 start, u8* room) noexcept nogil:
    if strings.lookup == NULL:
        return Cursor(strings.blob + start, NULL, 0)
    room += strings.longest + SLACK
    return Cursor(room, room, start)


cdef inline void unpack_phrase(const Strings* strings, Cursor* cursor) noexcept nogil:
    cdef u64 bits = load64(strings.blob + (cursor.bit >> 3)) >> (cursor.bit & 7)
    cdef i64 entry = strings.lookup[low_bits(bits, strings.lookup_bits)]
    store64(cursor.unpacked, strings.phrases[entry >> 4])
    cursor.unpacked += strings.phrases[entry >> 4] >> 56
    cursor.bit += entry & 15


cdef inline const u8* take_bytes(const Strings* strings, Cursor* cursor, i64 count) noexcept nogil:
    cursor.next += count
    if cursor.unpacked != NULL:
        while cursor.unpacked < cursor.next:
            unpack_phrase(strings, cursor)
    return cursor.next - count


cdef inline i64 take_varint(const Strings* strings, Cursor* cursor) noexcept nogil:
    cdef i64 value = 0, shift = 0, byte = 128
    while byte >= 128:
        byte = take_bytes(strings, cursor, 1)[0]
        value |= (byte & 127) << shift
        shift += 7
    return value


cdef inline Text next_string(const Strings* strings, Cursor* cursor, u8* room) noexcept nogil:
    """`room` holds the string before it."""
    cdef i64 shared = take_varint(strings, cursor), rest = take_varint(strings, cursor)
    cdef const u8* source = take_bytes(strings, cursor, rest)
    if likely(rest <= SLACK):
        memcpy(room + shared, source, SLACK)
    else:
        memcpy(room + shared, source, rest)
    return Text(room, shared + rest)


cdef void locate_many(const Strings* strings, const i64* indexes, i64* starts, i64* stops, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        starts[q] = indexes[q] >> strings.shift
    if strings.sparse != NULL:
        sorted_pairs_many(strings.sparse, starts, starts, stops, count)
    else:
        for q in range(count):
            prefetch_packed(strings.packed, starts[q])
        for q in range(count):
            starts[q], stops[q] = packed_at(strings.packed, starts[q]), packed_at(strings.packed, starts[q] + 1)
    for q in range(count):
        prefetch(strings.blob + (starts[q] >> 3 * (strings.lookup != NULL)))
        prefetch(strings.blob + (stops[q] >> 3 * (strings.lookup != NULL)))


cdef Text string_at(const Strings* shared, i64 index, i64 start, i64 stop, u8* room) noexcept nogil:
    if shared.shift == 0:
        return Text(shared.blob + start, stop - start)
    cdef Strings strings = shared[0]
    cdef Cursor cursor = open_bucket(&strings, start, room)
    cdef Text text
    for _ in range(<i64>low_bits(index, strings.shift) + 1):
        text = next_string(&strings, &cursor, room)
    return text


cdef inline i64 compare_head(const Strings* strings, i64 bucket, Text text, u8* room) noexcept nogil:
    """Unpacks no more of a bucket's first string than it takes to tell it from the text."""
    cdef i64 start, stop, size, done = 0, order = 0
    if strings.packed != NULL:
        start, stop = packed_at(strings.packed, bucket), packed_at(strings.packed, bucket + 1)
    else:
        sorted_pairs_many(strings.sparse, &bucket, &start, &stop, 1)
    if strings.shift == 0:
        return compare_texts(Text(strings.blob + start, stop - start), text)
    cdef Cursor cursor = open_bucket(strings, start, room)
    take_varint(strings, &cursor)
    size = take_varint(strings, &cursor)
    while order == 0 and done < imin(size, text.size):
        order = <i64>take_bytes(strings, &cursor, 1)[0] - text.data[done]
        done += 1
    return order if order else size - text.size


cdef i64 count_below(const Strings* shared, Text text, u8* room, bint* is_equal) noexcept nogil:
    cdef Strings strings = shared[0]
    cdef i64 low = 0, high = -(-strings.size >> strings.shift), middle, order, index
    is_equal[0] = False
    while low < high:
        middle = (low + high) >> 1
        order = compare_head(&strings, middle, text, room)
        if order == 0:
            is_equal[0] = True
            return middle << strings.shift
        low, high = (middle + 1, high) if order < 0 else (low, middle)
    if low == 0 or strings.shift == 0:
        return low
    cdef Cursor cursor = open_bucket(&strings, packed_at(strings.packed, low - 1), room)
    high = imin(low << strings.shift, strings.size)
    for index in range((low - 1) << strings.shift, high):
        order = compare_texts(next_string(&strings, &cursor, room), text)
        if order >= 0:
            is_equal[0] = order == 0
            return index
    return high


def search(Core core, probe, int answer):
    """For a str or bytes: how many strings are BELOW it or UP_TO it, or its INDEX."""
    cdef const Strings* strings = <const Strings*>core.data
    cdef list held = []
    cdef Text text = Text(<bytes>probe, len(<bytes>probe)) if isinstance(probe, bytes) else text_of(probe, held)
    cdef bytes room = room_for(strings.room)
    cdef bint is_equal
    if text.size == NONE:
        raise TypeError(f"expected a string, not {type(probe).__name__}")
    cdef i64 below = count_below(strings, text, room, &is_equal)
    if answer == INDEX:
        return below if is_equal else NONE
    return below + (is_equal and answer == UP_TO)


def search_many(Core core, given, int answer, out_array):
    cdef const Strings* strings = <const Strings*>core.data
    cdef const u8* source = as_u8(given.source)
    cdef const i64* starts = as_i64(given.starts)
    cdef const i64* stops = as_i64(given.stops)
    cdef i64* out = as_i64(out_array)
    cdef bytes held = room_for(strings.room)
    cdef u8* room = held
    cdef i64 size = len(out_array), i, below
    cdef bint is_equal
    with nogil:
        for i in range(size):
            poll(i << 4 | 15)
            below = count_below(strings, Text(source + starts[i], stops[i] - starts[i]), room, &is_equal)
            out[i] = (below if is_equal else NONE) if answer == INDEX else below + (is_equal and answer == UP_TO)


cdef int widen(Text text, u32* out, i64 width) except -1:
    cdef i64 i
    for i in range(imin(text.size, width)):
        if text.data[i] >= 128:
            PyUnicode_AsUCS4(decoded(text), <Py_UCS4*>out, width, False)
            break
        out[i] = text.data[i]
    return 0


cdef inline object boxed(Text text, bint as_bytes):
    return PyBytes_FromStringAndSize(<const char*>text.data, text.size) if as_bytes else decoded(text)


def read_one(Core core, i64 index, bint as_bytes):
    cdef const Strings* strings = <const Strings*>core.data
    cdef bytes room = room_for(strings.room)
    cdef i64 start, stop
    locate_many(strings, &index, &start, &stop, 1)
    return boxed(string_at(strings, index, start, stop, room), as_bytes)


def read(Core core, indexes_array, out_array, bint as_bytes):
    """Fills a vector of objects, or one of NumPy's strings that is all zeros."""
    cdef const Strings* strings = <const Strings*>core.data
    cdef const i64* indexes = as_i64(indexes_array)
    cdef u8* out = <u8*>address(out_array, 0)
    cdef bint as_objects = out_array.dtype.hasobject
    cdef i64 size = len(out_array), width = out_array.itemsize, first, q
    cdef bytes room = room_for(strings.room)
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef Text text
    for first in range(0, size, GROUP):
        poll(first + GROUP - 1)
        locate_many(strings, indexes + first, starts, stops, imin(GROUP, size - first))
        for q in range(imin(GROUP, size - first)):
            text = string_at(strings, indexes[first + q], starts[q], stops[q], room)
            if as_objects:
                put_item(<PyObject**>out, boxed(text, as_bytes))
            elif not as_bytes:
                widen(text, <u32*>out, width >> 2)
            elif text.size:
                memcpy(out, text.data, imin(text.size, width))
            out += width


def bind(Core core, blob, packed, sparse, phrases, i64 size, i64 shift, i64 longest, i64 largest_bucket):
    spellings, lookup = phrases or (None, None)
    (<Strings*>core.open(sizeof(Strings), size))[0] = Strings(
        <const u8*>core.array(blob),
        <const Packed*>core.part(packed),
        <const Sorted*>core.part(sparse),
        <const u64*>core.array(spellings),
        <const u16*>core.array(lookup),
        0 if lookup is None else len(lookup).bit_length() - 1,
        size,
        shift,
        longest,
        longest + largest_bucket + 2 * SLACK if shift else 0,
    )
