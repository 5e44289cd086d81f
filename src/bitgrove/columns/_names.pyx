"""Reads names, and finds them: through the sorted tables of a compact column, or else a hash table of packed slots.

A slot holds a position plus one, above a few bits of the name's hash, so that most wrong slots are passed
without reading a name. Integers that lie close together index the slots directly instead.
"""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.object cimport PyObject
from libc.string cimport memcpy

from bitgrove.batch._query cimport kernel
from bitgrove.bits._packed cimport read_bits, write_bits
from bitgrove.columns._integers cimport Integers, first_places, integers_many
from bitgrove.columns._lexicon cimport Lexicon, Located, code_of, locate_codes, located_text
from bitgrove.columns._utf8 cimport (
    Spans, Text, decoded, hash_text, items_of, mix, poll_text, put_item, room_for, same_text, spans_of, text_at, text_of
)
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u8, as_u64
from bitgrove.core._types cimport GROUP, NONE, i64, imin, low_bits, poll, prefetch, u8, u64, u128

import numpy as np

from ..arrays.name_keys import other_form, plain_key

cdef enum:
    # A seed is given up when the mean insertion takes this many steps. A fair one takes under three.
    MOST_STEPS = 32
    SMALL_ROOM = 4096

cdef struct Table:
    u64* words  # NULL if the column is searched instead
    i64 slots, width
    i64 tag_bits  # 0 if keys index the slots directly
    u64 seed  # in a direct table, the key of slot 0

cdef struct Names:
    const Integers* codes  # NULL if each position is its own code
    const Lexicon* lexicon  # NULL if the codes are the names
    i64 size
    Table table
    bint is_plain  # the names are text or int64, and not JSON or uint64
    bint is_searchable  # the indexes of `find` are built
    bint is_complete  # a key that is no name cannot be found in another way

# The names at some positions.
cdef struct Stored:
    i64 codes[GROUP]
    Located located

cdef object empty = np.empty, int64 = np.dtype(np.int64), objects = np.dtype(object)
cdef tuple NUMBERS = (float, np.number)


cdef inline void look_at(const Names* names, const i64* positions, Stored* stored, i64 count) noexcept nogil:
    if names.codes == NULL:
        memcpy(stored.codes, positions, count * sizeof(i64))
    else:
        integers_many(names.codes, positions, stored.codes, count)
    if names.lexicon != NULL:
        locate_codes(names.lexicon, stored.codes, &stored.located, count)


cdef inline i64 slot_at(const Table* table, i64 slot) noexcept nogil:
    return read_bits(table.words, slot * table.width, table.width)


cdef inline i64 home_of(const Table* table, const Text* text, u64 integer, i64* tag) noexcept nogil:
    """The first slot to try, which is prefetched. Beyond a direct table: NONE."""
    cdef u64 code
    cdef i64 home
    if table.tag_bits == 0:
        code, tag[0] = integer - table.seed, 0
        home = <i64>code if code < <u64>table.slots else NONE
    else:
        code = mix(mix(integer ^ table.seed)) if text == NULL else hash_text(text[0], table.seed)
        home, tag[0] = <i64>(<u128>code * <u64>table.slots >> 64), low_bits(code, table.tag_bits)
    prefetch(<const u8*>table.words + (home * table.width >> 3) * (home != NONE))
    return home


cdef inline void step_on(const Table* table, i64* slot) noexcept nogil:
    slot[0] = slot[0] + 1 if slot[0] + 1 < table.slots else 0


cdef inline i64 next_candidate(const Table* table, i64* slot, i64 tag) noexcept nogil:
    """Moves to the first slot that has the tag or is empty, and gives its position or NONE."""
    cdef i64 entry = slot_at(table, slot[0])
    while entry and <i64>low_bits(entry, table.tag_bits) != tag:
        step_on(table, slot)
        entry = slot_at(table, slot[0])
    return (entry >> table.tag_bits) - 1


cdef void find_many(
    const Names* names, const Text* texts, const i64* integers, i64* out, i64 count, u8* room
) noexcept nogil:
    """Either the texts or the integers are NULL."""
    cdef Table table = names.table
    cdef i64 slots[GROUP]
    cdef i64 tags[GROUP]
    cdef i64 pending[GROUP]
    cdef i64 candidates[GROUP]
    cdef i64 q, k, tried
    cdef Stored stored
    cdef bint is_same
    if table.words == NULL:
        for q in range(count):
            slots[q] = integers[q] if texts == NULL else code_of(names.lexicon, texts[q], room)
        first_places(names.codes, slots, out, count)
        return
    for q in range(count):
        if texts == NULL:
            slots[q] = home_of(&table, NULL, integers[q], &tags[q])
        else:
            slots[q] = home_of(&table, texts + q, 0, &tags[q])
        pending[q] = q
    if table.tag_bits == 0:
        for q in range(count):
            out[q] = NONE if slots[q] == NONE else slot_at(&table, slots[q]) - 1
        return
    while count:
        tried = 0
        for k in range(count):
            q = pending[k]
            out[q] = next_candidate(&table, &slots[q], tags[q])
            pending[tried], candidates[tried] = q, out[q]
            tried += out[q] != NONE
        look_at(names, candidates, &stored, tried)
        count = 0
        for k in range(tried):
            q = pending[k]
            if texts == NULL:
                is_same = integers[q] == stored.codes[k]
            else:
                is_same = same_text(texts[q], located_text(names.lexicon, &stored.located, k, room))
            if not is_same:
                step_on(&table, &slots[q])
                pending[count] = q
                count += 1


cdef void find_group(const Names* names, Group* g) noexcept nogil:
    find_many(names, NULL, g.arg[0], g.out[0], g.count, NULL)


find_integers = kernel(<Kernel>find_group, "key:int -> int")


def find_texts(Core core, items, found_array):
    """For a tuple or a contiguous array of objects. False if one of them is no string."""
    cdef const Names* names = <const Names*>core.data
    cdef PyObject** given = items_of(items)
    cdef i64* found = as_i64(found_array)
    cdef bytes room = room_for(names.lexicon.room)
    cdef Text texts[GROUP]
    cdef i64 size = len(found_array), work = 0, group, first, count, q
    cdef list held
    for group in range((size + GROUP - 1) // GROUP):
        first = group * GROUP
        count, held = imin(GROUP, size - first), []
        for q in range(count):
            prefetch(given[imin(first + q + 16, size - 1)])
            texts[q] = text_of(<object>given[first + q], held)
            if texts[q].size == NONE:
                return False
            poll_text(&work, texts[q])
        find_many(names, texts, NULL, found + first, count, room)
    return True


def find_spans(Core core, given, found_array):
    cdef const Names* names = <const Names*>core.data
    cdef Spans spans = spans_of(given)
    cdef i64* found = as_i64(found_array)
    cdef bytes held = room_for(names.lexicon.room)
    cdef u8* room = held
    cdef Text texts[GROUP]
    cdef i64 size = len(found_array), work = 0, group, first, count, q
    with nogil:
        for group in range((size + GROUP - 1) // GROUP):
            first = group * GROUP
            count = imin(GROUP, size - first)
            for q in range(count):
                texts[q] = text_at(&spans, first + q)
                prefetch(texts[q].data)
                poll_text(&work, texts[q])
            find_many(names, texts, NULL, found + first, count, room)


def find_text(Core core, str key):
    cdef const Names* names = <const Names*>core.data
    cdef u8 small[SMALL_ROOM]
    cdef bytes large = room_for(names.lexicon.room) if names.lexicon.room > SMALL_ROOM else None
    cdef list held = []
    cdef Text text = text_of(key, held)
    cdef i64 found
    find_many(names, &text, NULL, &found, 1, &small[0] if large is None else <u8*>large)
    return found


cdef bint find_few(Core core, tuple keys, i64* found) except -1:
    cdef const Names* names = <const Names*>core.data
    if not names.is_plain or not names.is_searchable or (names.lexicon != NULL and names.lexicon.room > SMALL_ROOM):
        return False
    cdef u8 room[SMALL_ROOM]
    cdef Text texts[FEW]
    cdef i64 integers[FEW]
    cdef list held = []
    cdef int overflow = 0
    cdef i64 q
    for q in range(len(keys)):
        key = keys[q]
        if type(key) is not int and not isinstance(key, str):
            if not isinstance(key, NUMBERS) or type(key := plain_key(key)) is not int:
                return False
        if (type(key) is int) != (names.lexicon == NULL):
            if (key := other_form(key)) is None:
                return False
            held.append(key)
        if names.lexicon != NULL:
            texts[q] = text_of(key, held)
        else:
            integers[q] = PyLong_AsLongLongAndOverflow(key, &overflow)
            if overflow:
                return False
    if names.lexicon != NULL:
        find_many(names, texts, NULL, found, len(keys), room)
    else:
        find_many(names, NULL, integers, found, len(keys), NULL)
    for q in range(0 if names.is_complete else len(keys)):
        if found[q] == NONE:
            return False
    return True


cdef inline i64 position_like(
    const Names* names, const Table* table, const Stored* stored, i64 q, i64* slot, i64 tag, u8* room
) noexcept nogil:
    """The position in the table that has stored name q, or NONE at the empty slot where it would be."""
    cdef Stored other
    cdef i64 position = next_candidate(table, slot, tag)
    while position != NONE:
        look_at(names, &position, &other, 1)
        if other.codes[0] == stored.codes[q]:
            break
        # In the fast layout, equal strings can have two codes.
        if names.lexicon != NULL and same_text(
            located_text(names.lexicon, &stored.located, q, room),
            located_text(names.lexicon, &other.located, 0, room + names.lexicon.room),
        ):
            break
        step_on(table, slot)
        position = next_candidate(table, slot, tag)
    return position


cdef i64 enter_all(const Names* names, const Table* table, i64* firsts, u8* room) except -2 nogil:
    cdef i64 positions[GROUP]
    cdef i64 homes[GROUP]
    cdef i64 tags[GROUP]
    # The first position of a few codes that were met lately, as supports and empty names are again and again.
    cdef i64 recent_codes[1024]
    cdef i64 recent_firsts[1024]
    cdef i64 first = 0, distinct = 0, steps = 0, work = 0, count, q, slot, other, recent
    cdef Stored stored
    cdef Text text
    for q in range(1024):
        recent_codes[q] = q + 1
    while first < names.size:
        poll(first + GROUP - 1)
        count = imin(GROUP, names.size - first)
        for q in range(count):
            positions[q] = first + q
        look_at(names, positions, &stored, count)
        for q in range(count):
            if names.lexicon != NULL:
                text = located_text(names.lexicon, &stored.located, q, room)
                poll_text(&work, text)
            homes[q] = home_of(table, <Text*>NULL if names.lexicon == NULL else &text, stored.codes[q], &tags[q])
        for q in range(count):
            slot, recent = homes[q], stored.codes[q] & 1023
            if recent_codes[recent] == stored.codes[q]:
                other = recent_firsts[recent]
            else:
                other = position_like(names, table, &stored, q, &slot, tags[q], room)
            if other == NONE:
                write_bits(table.words, slot * table.width, (first + q + 1) << table.tag_bits | tags[q])
                other, distinct = first + q, distinct + 1
            else:
                recent_codes[recent], recent_firsts[recent] = stored.codes[q], other
            if firsts != NULL:
                firsts[first + q] = other
            steps += slot - homes[q] + (table.slots if slot < homes[q] else 0)
        first += GROUP
        if steps > MOST_STEPS * (names.size + GROUP):
            return NONE
    return distinct


def fill_table(Core core, words, i64 slots, i64 width, i64 tag_bits, u64 seed, firsts_array=None):
    """Enters the first position of each name, and notes it in `firsts`. Gives their number, or NONE for a bad seed."""
    cdef const Names* names = <const Names*>core.data
    cdef Table table = Table(as_u64(words), slots, width, tag_bits, seed)
    cdef i64* firsts = as_i64(firsts_array)
    cdef bytes held = room_for(0 if names.lexicon == NULL else 2 * names.lexicon.room)
    cdef u8* room = held
    cdef i64 distinct
    with nogil:
        distinct = enter_all(names, &table, firsts, room)
    return distinct


def read_text(Core core, i64 position):
    cdef const Names* names = <const Names*>core.data
    cdef u8 small[SMALL_ROOM]
    cdef bytes large = room_for(names.lexicon.room) if names.lexicon.room > SMALL_ROOM else None
    cdef Stored stored
    look_at(names, &position, &stored, 1)
    return decoded(located_text(names.lexicon, &stored.located, 0, &small[0] if large is None else <u8*>large))


cdef object read_few(Core core, const i64* positions, i64 count):
    cdef const Names* names = <const Names*>core.data
    if not names.is_plain or (names.lexicon != NULL and names.lexicon.room > SMALL_ROOM):
        return None
    cdef u8 room[SMALL_ROOM]
    cdef Stored stored
    cdef i64 q
    look_at(names, positions, &stored, 1 if count == SINGLE else count)
    if count == SINGLE:
        if names.lexicon == NULL:
            return stored.codes[0]
        return decoded(located_text(names.lexicon, &stored.located, 0, room))
    if names.lexicon == NULL:
        answer = empty(count, int64)
        memcpy(as_i64(answer), stored.codes, count * sizeof(i64))
        return answer
    answer = empty(count, objects)
    cdef PyObject** out = items_of(answer)
    for q in range(count):
        put_item(out + q, decoded(located_text(names.lexicon, &stored.located, q, room)))
    return answer


def read_texts(Core core, positions_array, strings, offsets_array=None, blob=None):
    """Fills an array of objects; or without one, the offsets of the UTF-8, and as many of its bytes as fit `blob`."""
    cdef const Names* names = <const Names*>core.data
    cdef const i64* positions = as_i64(positions_array)
    cdef PyObject** out = NULL if strings is None else items_of(strings)
    cdef i64* offsets = as_i64(offsets_array)
    cdef u8* octets = as_u8(blob)
    cdef bytes room = room_for(names.lexicon.room)
    cdef i64 size = len(positions_array), capacity = 0 if blob is None else len(blob)
    cdef i64 work = 0, group, first, count, q
    cdef Stored stored
    cdef Text text
    for group in range((size + GROUP - 1) // GROUP):
        first = group * GROUP
        count = imin(GROUP, size - first)
        look_at(names, positions + first, &stored, count)
        for q in range(count):
            text = located_text(names.lexicon, &stored.located, q, room)
            poll_text(&work, text)
            if offsets == NULL:
                put_item(out + first + q, decoded(text))
                continue
            offsets[first + q + 1] = offsets[first + q] + text.size
            if text.size and offsets[first + q + 1] <= capacity:
                memcpy(octets + offsets[first + q], text.data, text.size)


def bind(Core core, codes, lexicon, table, bint is_plain, bint is_searchable, bint is_complete):
    cdef i64 size = len(lexicon if codes is None else codes)
    cdef Names* names = <Names*>core.open(sizeof(Names), size)
    names.codes, names.lexicon = <const Integers*>core.part(codes), <const Lexicon*>core.part(lexicon)
    names.size, names.is_plain, names.is_searchable, names.is_complete = size, is_plain, is_searchable, is_complete
    if table is not None:
        words, slots, width, tag_bits, seed = table
        names.table = Table(<u64*>core.array(words), slots, width, tag_bits, seed)
