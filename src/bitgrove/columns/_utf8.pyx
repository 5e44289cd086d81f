"""Moves strings between Python and arrays of UTF-8, and groups those that are equal."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree, PyMem_RawRealloc
from cpython.object cimport PyObject
from libc.string cimport memcpy

from bitgrove.core._core cimport address, as_i64, as_u8
from bitgrove.core._types cimport NONE, i64, imax, imin, poll, u8, u64, u128

cdef extern from "Python.h":
    const char* PyUnicode_AsUTF8AndSize(object text, Py_ssize_t* size) except NULL
    bint PyUnicode_IS_ASCII(object text)
    bytes PyUnicode_AsEncodedString(object text, const char* encoding, const char* errors)
    PyObject** PySequence_Fast_ITEMS(object items)

cdef enum:
    FEW_KINDS = 4096
    INDEX_BITS = 40  # a slot holds an index plus one, below bits of the hash

# Strings that are equal, or that have one stem. `utf8.Kinds` names these fields.
cdef struct Kind:
    i64 first, count, low, high, digits, end
    u64 hash

cdef struct Kinds:
    Kind* kinds
    u64* slots
    i64 size, capacity  # there are two slots for each kind that fits


cdef PyObject** items_of(object items) except? NULL:
    return PySequence_Fast_ITEMS(items) if type(items) is tuple else <PyObject**>address(items, sizeof(PyObject*))


cdef Text text_of(object item, list held) except *:
    cdef const char* data
    cdef Py_ssize_t size
    if not isinstance(item, str):
        return Text(NULL, NONE)
    # Asking any other string for its UTF-8 would leave a copy in it for good.
    if PyUnicode_IS_ASCII(item):
        data = PyUnicode_AsUTF8AndSize(item, &size)
        return Text(<const u8*>data, size)
    cdef bytes encoded = PyUnicode_AsEncodedString(item, "utf-8", "surrogatepass")
    held.append(encoded)
    return Text(encoded, len(encoded))


cdef bytes room_for(i64 size):
    return PyBytes_FromStringAndSize(NULL, size)


cdef Spans spans_of(spans) except *:
    return Spans(as_u8(spans.source), as_i64(spans.starts), as_i64(spans.stops), as_i64(spans.rows))


def encode(tuple strings, offsets_array, blob):
    """Fills in the offsets of str or bytes in UTF-8, and their bytes unless `blob` is None."""
    cdef i64* offsets = as_i64(offsets_array)
    cdef u8* out = as_u8(blob)
    cdef list held = []
    cdef Text text
    cdef i64 i
    for i in range(len(strings)):
        poll(i)
        string = strings[i]
        text = Text(<bytes>string, len(<bytes>string)) if isinstance(string, bytes) else text_of(string, held)
        if text.size == NONE:
            raise TypeError(f"expected a string, not {type(string).__name__}")
        offsets[i + 1] = offsets[i] + text.size
        if out != NULL and text.size:
            memcpy(out + offsets[i], text.data, text.size)
        if held:
            held.pop()


def decode(given, strings):
    """Fills an array of objects."""
    cdef Spans spans = spans_of(given)
    cdef PyObject** out = items_of(strings)
    cdef i64 i
    for i in range(len(strings)):
        poll(i)
        put_item(out + i, decoded(text_at(&spans, i)))


def gather(given, offsets_array, blob):
    """Copies the spans end to end, and fills in their offsets."""
    cdef Spans spans = spans_of(given)
    cdef i64* offsets = as_i64(offsets_array)
    cdef u8* out = as_u8(blob)
    cdef i64 size = len(given), work = 0, i
    cdef Text text
    with nogil:
        for i in range(size):
            text = text_in_turn(&spans, i, size)
            poll_text(&work, text)
            offsets[i + 1] = offsets[i] + text.size
            if text.size:
                memcpy(out + offsets[i], text.data, text.size)


cdef int grow(Kinds* table) except -1 nogil:
    cdef i64 capacity = imax(2 * table.capacity, 256), k, slot
    cdef void* kinds = PyMem_RawRealloc(table.kinds, capacity * sizeof(Kind))
    if kinds != NULL:
        PyMem_RawFree(table.slots)
        table.kinds, table.slots = <Kind*>kinds, <u64*>PyMem_RawCalloc(2 * capacity, sizeof(u64))
    if kinds == NULL or table.slots == NULL:
        with gil:
            raise MemoryError
    table.capacity = capacity
    for k in range(table.size):
        slot = table.kinds[k].hash & (2 * capacity - 1)
        while table.slots[slot]:
            slot = (slot + 1) & (2 * capacity - 1)
        table.slots[slot] = table.kinds[k].hash >> INDEX_BITS << INDEX_BITS | (k + 1)
    return 0


cdef inline bint is_of_kind(Text text, const Number* number, Text other, const Kind* kind) noexcept nogil:
    cdef i64 start = number.end - number.digits, end = number.end
    return (
        text.size == other.size and number.digits == kind.digits and end == kind.end
        and same_text(Text(text.data, start), Text(other.data, start))
        and same_text(Text(text.data + end, text.size - end), Text(other.data + end, text.size - end))
    )


cdef inline i64 kind_of(Kinds* table, const Spans* spans, i64 i, const Number* number, u64 code,
                        bint may_add) noexcept nogil:
    cdef i64 mask = 2 * table.capacity - 1, slot = code & mask, k
    cdef u64 tag = code >> INDEX_BITS << INDEX_BITS
    cdef Kind* kind
    while table.slots[slot]:
        k = (table.slots[slot] ^ tag) - 1
        if <u64>k < <u64>table.size:
            kind = table.kinds + k
            if is_of_kind(text_at(spans, i), number, text_at(spans, kind.first), kind):
                kind.low, kind.high = imin(kind.low, number.value), imax(kind.high, number.value)
                kind.count += 1
                return k
        slot = (slot + 1) & mask
    if not may_add:
        return NONE
    table.kinds[table.size] = Kind(i, 1, number.value, number.value, number.digits, number.end, code)
    table.size += 1
    table.slots[slot] = tag | table.size
    return table.size - 1


cdef inline u8* tally_of(u8* tallies, i64 size, u64 code) noexcept nogil:
    return tallies + <i64>(<u128>code * <u64>size >> 64)


def tally_stems(given, tallies_array, u64 seed):
    """Counts the strings by the hash of their stem, up to 255. Stems that collide are counted together."""
    cdef Spans spans = spans_of(given)
    cdef u8* tallies = as_u8(tallies_array)
    cdef i64 size = len(given), tally_count = len(tallies_array), work = 0, i
    cdef u8 room[LONGEST_NUMBERED]
    cdef u8* tally
    cdef Number number
    cdef Text stem
    with nogil:
        for i in range(size):
            stem = take_number(text_in_turn(&spans, i, size), room, &number)
            poll_text(&work, stem)
            tally = tally_of(tallies, tally_count, hash_stem(stem, seed))
            tally[0] += tally[0] < 255


def find_kinds(given, kinds_array, numbers_array, u64 seed, bint early_only, tallies_array, int least):
    """Numbers the distinct strings, or with `numbers` their stems, as they come. Returns the Kinds as bytes.

    Two things can keep the table small, and leave a string with NONE. With `early_only` it may find the table full.
    With the `tallies` of `tally_stems`, its stem must have been counted at `least` so often.
    """
    cdef Spans spans = spans_of(given)
    cdef i64* kinds = as_i64(kinds_array)
    cdef i64* numbers = as_i64(numbers_array)
    cdef u8* tallies = as_u8(tallies_array)
    cdef i64 size = len(kinds_array), tally_count = 0 if tallies == NULL else len(tallies_array), work = 0, i
    cdef u64 code
    cdef Kinds table = Kinds(NULL, NULL, 0, 0)
    cdef Number number = Number(0, 0, 0)
    cdef u8 room[LONGEST_NUMBERED]
    cdef Text stem
    try:
        with nogil:
            for i in range(size):
                if table.size == table.capacity:
                    grow(&table)
                stem = text_in_turn(&spans, i, size)
                poll_text(&work, stem)
                if numbers != NULL:
                    stem = take_number(stem, room, &number)
                    numbers[i] = number.value
                code = hash_text(stem, seed) if numbers == NULL else hash_stem(stem, seed)
                if tallies != NULL and tally_of(tallies, tally_count, code)[0] < least:
                    kinds[i] = NONE
                else:
                    kinds[i] = kind_of(
                        &table, &spans, i, &number, code, not early_only or table.size < FEW_KINDS + (i >> 5)
                    )
        return PyBytes_FromStringAndSize(<const char*>table.kinds, table.size * sizeof(Kind))
    finally:
        PyMem_RawFree(table.kinds)
        PyMem_RawFree(table.slots)
