"""Reads names, and finds them through a hash table of packed slots.

A slot holds a position plus one, above a few bits of the name's hash, so that most wrong slots are passed
without reading a name. Integers that lie close together index the slots directly instead.
"""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.string cimport memcmp, memcpy

from bitgrove.bits._eliasfano cimport Sorted, sorted_many
from bitgrove.bits._packed cimport Packed, packed_many, read_bits, write_bits
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u8, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, i64, imin, load64, low_bits, poll, prefetch, u8, u64, u128

cdef extern from "Python.h":
    const char* PyUnicode_AsUTF8AndSize(object text, Py_ssize_t* size) except NULL
    bint PyUnicode_IS_ASCII(object text)

cdef enum:
    # A seed is given up when the mean insertion takes this many steps. A fair one takes under three.
    MOST_STEPS = 32

cdef struct Table:
    u64* words
    i64 slots, width
    i64 tag_bits  # 0 if keys index the slots directly
    u64 seed  # in a direct table, the key of slot 0

cdef struct Names:
    const Packed* integers  # NULL for text
    const Sorted* offsets
    const u8* blob
    i64 size
    Table table

# Integers are held in `starts` alone.
cdef struct Keys:
    const u8* text
    const i64* starts
    const i64* stops


cdef inline u64 mix(u64 word) noexcept nogil:
    cdef u128 product = <u128>word * 0x9E3779B97F4A7C15ULL
    return <u64>product ^ <u64>(product >> 64)


cdef u64 hash_text(const u8* text, i64 size, u64 seed) noexcept nogil:
    cdef u64 state = mix(seed + size + 1), rest = 0
    cdef i64 i
    while size >= 8:
        state = mix(state ^ load64(text))
        text += 8
        size -= 8
    for i in range(size):
        rest = rest << 8 | text[i]
    return mix(mix(state ^ rest))


cdef inline i64 slot_at(const Table* table, i64 slot) noexcept nogil:
    return read_bits(table.words, slot * table.width, table.width)


cdef void find_homes(const Names* names, const Table* table, Keys keys, i64* homes, i64* tags,
                     i64 count) noexcept nogil:
    """The first slot to try for each key, which is prefetched, and its tag. Beyond a direct table: NONE."""
    cdef u64 code
    cdef i64 q
    for q in range(count):
        if table.tag_bits == 0:
            code = <u64>keys.starts[q] - table.seed
            homes[q], tags[q] = <i64>code if code < <u64>table.slots else NONE, 0
        else:
            if names.integers != NULL:
                code = mix(mix(<u64>keys.starts[q] ^ table.seed))
            else:
                code = hash_text(keys.text + keys.starts[q], keys.stops[q] - keys.starts[q], table.seed)
            homes[q], tags[q] = <i64>(<u128>code * <u64>table.slots >> 64), low_bits(code, table.tag_bits)
        prefetch(<const u8*>table.words + (homes[q] * table.width >> 3) * (homes[q] != NONE))


cdef Keys stored_keys(const Names* names, const i64* positions, i64* starts, i64* stops,
                      i64 count) noexcept nogil:
    cdef i64 q
    if names.integers != NULL:
        packed_many(names.integers, positions, starts, count)
    else:
        sorted_many(names.offsets, positions, starts, count)
        for q in range(count):
            prefetch(names.blob + starts[q])
            stops[q] = positions[q] + 1
        sorted_many(names.offsets, stops, stops, count)
    return Keys(names.blob, starts, stops)


cdef inline bint same_key(const Names* names, Keys these, i64 i, Keys those, i64 j) noexcept nogil:
    if names.integers != NULL:
        return these.starts[i] == those.starts[j]
    cdef i64 size = these.stops[i] - these.starts[i]
    if size != those.stops[j] - those.starts[j]:
        return False
    return size == 0 or memcmp(these.text + these.starts[i], those.text + those.starts[j], size) == 0


cdef inline i64 next_candidate(const Table* table, i64* slot, i64 tag) noexcept nogil:
    """Moves to the first slot that has the tag or is empty, and gives its position or NONE."""
    cdef i64 entry = slot_at(table, slot[0])
    while entry and <i64>low_bits(entry, table.tag_bits) != tag:
        step_on(table, slot)
        entry = slot_at(table, slot[0])
    return (entry >> table.tag_bits) - 1


cdef inline void step_on(const Table* table, i64* slot) noexcept nogil:
    slot[0] = slot[0] + 1 if slot[0] + 1 < table.slots else 0


cdef void find_many(const Names* names, Keys keys, i64* out, i64 count) noexcept nogil:
    cdef Table table = names.table
    cdef i64 slots[GROUP]
    cdef i64 tags[GROUP]
    cdef i64 pending[GROUP]
    cdef i64 candidates[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 q, k, tried
    cdef Keys stored
    find_homes(names, &table, keys, slots, tags, count)
    if table.tag_bits == 0:
        for q in range(count):
            out[q] = NONE if slots[q] == NONE else slot_at(&table, slots[q]) - 1
        return
    for q in range(count):
        pending[q] = q
    while count:
        tried = 0
        for k in range(count):
            q = pending[k]
            out[q] = next_candidate(&table, &slots[q], tags[q])
            pending[tried], candidates[tried] = q, out[q]
            tried += out[q] != NONE
        stored = stored_keys(names, candidates, starts, stops, tried)
        count = 0
        for k in range(tried):
            q = pending[k]
            if not same_key(names, keys, q, stored, k):
                step_on(&table, &slots[q])
                pending[count] = q
                count += 1


cdef void find_group(const Names* names, Group* g) noexcept nogil:
    find_many(names, Keys(NULL, g.arg[0], NULL), g.out[0], g.count)


find_integers = kernel(<Kernel>find_group, "key:int -> int")


def find_texts(Core core, blob, offsets_array, found_array):
    cdef const u8* text = as_u8(blob)
    cdef const i64* offsets = as_i64(offsets_array)
    cdef i64* found = as_i64(found_array)
    cdef i64 size = len(found_array), i = 0
    with nogil:
        while i < size:
            poll(i + GROUP - 1)
            find_many(
                <Names*>core.data, Keys(text, offsets + i, offsets + i + 1), found + i, imin(GROUP, size - i)
            )
            i += GROUP


def find_text(Core core, bytes key):
    cdef i64 start = 0, stop = len(key), found
    find_many(<Names*>core.data, Keys(key, &start, &stop), &found, 1)
    return found


def fill_table(Core core, words, i64 slots, i64 width, i64 tag_bits, u64 seed):
    """Enters the first position of each name. Returns how many there are, or NONE for a bad seed."""
    cdef const Names* names = <Names*>core.data
    cdef Table table = Table(as_u64(words), slots, width, tag_bits, seed)
    cdef i64 positions[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 homes[GROUP]
    cdef i64 tags[GROUP]
    cdef i64 first = 0, distinct = 0, steps = 0, count, q, slot, other, start, stop
    cdef Keys keys
    with nogil:
        while first < names.size and distinct != NONE:
            poll(first + GROUP - 1)
            count = imin(GROUP, names.size - first)
            for q in range(count):
                positions[q] = first + q
            keys = stored_keys(names, positions, starts, stops, count)
            find_homes(names, &table, keys, homes, tags, count)
            for q in range(count):
                slot = homes[q]
                other = next_candidate(&table, &slot, tags[q])
                while other != NONE:
                    if same_key(names, keys, q, stored_keys(names, &other, &start, &stop, 1), 0):
                        break
                    step_on(&table, &slot)
                    other = next_candidate(&table, &slot, tags[q])
                if other == NONE:
                    write_bits(table.words, slot * width, (positions[q] + 1) << tag_bits | tags[q])
                    distinct += 1
                steps += slot - homes[q] + (slots if slot < homes[q] else 0)
            first += GROUP
            if steps > MOST_STEPS * (names.size + GROUP):
                distinct = NONE
    return distinct


cdef inline str decoded(const u8* text, i64 start, i64 stop):
    return PyUnicode_DecodeUTF8(<const char*>text + start, stop - start, "surrogatepass")


def text_at(Core core, i64 position):
    cdef i64 start, stop
    cdef Keys key = stored_keys(<Names*>core.data, &position, &start, &stop, 1)
    return decoded(key.text, start, stop)


def decode(blob, starts_array, stops_array):
    """A list of the strings in these spans."""
    cdef const u8* text = as_u8(blob)
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* stops = as_i64(stops_array)
    cdef i64 size = len(starts_array), i
    cdef list strings = []
    for i in range(size):
        poll(i)
        prefetch(text + starts[imin(i + 16, size - 1)])
        strings.append(decoded(text, starts[i], stops[i]))
    return strings


def encode(tuple strings, offsets_array, blob):
    """Fills in the offsets of the strings in UTF-8, and their bytes unless `blob` is None."""
    cdef i64* offsets = as_i64(offsets_array)
    cdef u8* text = as_u8(blob)
    cdef const char* encoded
    cdef Py_ssize_t size
    cdef bytes held
    cdef i64 i
    for i in range(len(strings)):
        poll(i)
        string = strings[i]
        # Asking any other string for its UTF-8 would leave a copy in it for good.
        if isinstance(string, str) and PyUnicode_IS_ASCII(string):
            encoded = PyUnicode_AsUTF8AndSize(string, &size)
        else:
            held = str.encode(str.__str__(string), "utf-8", "surrogatepass")
            encoded, size = held, len(held)
        offsets[i + 1] = offsets[i] + size
        if text != NULL:
            memcpy(text + offsets[i], encoded, size)


def gather(source, starts_array, offsets_array, blob):
    """Copies spans of `source` end to end."""
    cdef const u8* given = as_u8(source)
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* offsets = as_i64(offsets_array)
    cdef u8* text = as_u8(blob)
    cdef i64 size = len(starts_array), i
    with nogil:
        for i in range(size):
            poll(i)
            if offsets[i + 1] > offsets[i]:
                memcpy(text + offsets[i], given + starts[i], offsets[i + 1] - offsets[i])


def bind(Core core, integers, blob, offsets, table):
    cdef i64 size = len(offsets) - 1 if integers is None else len(integers)
    cdef Names* names = <Names*>core.open(sizeof(Names), size)
    names.integers, names.size = <const Packed*>core.part(integers), size
    names.offsets, names.blob = <const Sorted*>core.part(offsets), <const u8*>core.array(blob)
    if table is not None:
        words, slots, width, tag_bits, seed = table
        names.table = Table(<u64*>core.array(words), slots, width, tag_bits, seed)
