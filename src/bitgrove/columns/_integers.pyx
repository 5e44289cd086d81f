"""Reads and searches tables of ascending integers, and columns of integers in any order."""

from bitgrove.batch._query cimport kernel
from bitgrove.bits._bitvector cimport bit_at, prefetch_bit, rank1_at, select_bit_many
from bitgrove.bits._directory cimport rank_many, select_many
from bitgrove.bits._eliasfano cimport below_many, sorted_many
from bitgrove.bits._packed cimport packed_at, packed_many
from bitgrove.bits._permutation cimport inverse_many
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imin, load64, poll, prefetch, u8, u64


cdef void ascending_many(const Ascending* table, const i64* indexes, i64* out, i64 count) noexcept nogil:
    cdef u64 first = table.first, step = table.step
    cdef const i64* offsets = out
    cdef i64 q
    if table.packed != NULL:
        packed_many(table.packed, indexes, out, count)
    elif table.sparse != NULL:
        sorted_many(table.sparse, indexes, out, count)
    elif table.dense != NULL:
        select_many(table.dense, indexes, out, count)
    else:
        offsets = indexes
    for q in range(count):
        out[q] = first + step * <u64>offsets[q]


cdef inline void bisect_many(const u64* words, i64 width, u64 mask, i64 size, const u64* bounds, i64* below,
                             i64 count) noexcept nogil:
    """A step of every search at a time, so that their cache misses overlap. No bound is past the last item."""
    cdef const u8* octets = <const u8*>words
    cdef i64 half, bit, q
    for q in range(count):
        below[q] = 0
    while size > 1:
        half = size >> 1
        size -= half
        for q in range(count):
            bit = (below[q] + half - 1) * width
            below[q] += choose(load64(octets + (bit >> 3)) >> (bit & 7) & mask < bounds[q], half, 0)
            prefetch(octets + ((below[q] + (size >> 1) - (size > 1)) * width >> 3))


cdef void ascending_below(const Ascending* shared, const i64* bounds, i64* out, i64 count) noexcept nogil:
    cdef Ascending table = shared[0]
    cdef u64 offsets[GROUP]
    cdef u8 is_past[GROUP]
    cdef i64 q
    for q in range(count):
        offsets[q] = choose(bounds[q] > table.first, <u64>bounds[q] - <u64>table.first, 0)
    if table.step > 1:
        for q in range(count):
            offsets[q] = offsets[q] // table.step + (offsets[q] % table.step != 0)
    for q in range(count):
        is_past[q] = offsets[q] > table.last_offset
        out[q] = offsets[q] = choose(is_past[q], 0, offsets[q])
    if table.packed != NULL and table.packed.width == 64:
        bisect_many(table.packed.words, 64, ~<u64>0, table.size, offsets, out, count)
    elif table.packed != NULL:
        bisect_many(
            table.packed.words, table.packed.width, (<u64>1 << table.packed.width) - 1, table.size, offsets, out, count
        )
    elif table.sparse != NULL:
        below_many(table.sparse, out, out, count)
    elif table.dense != NULL:
        rank_many(table.dense, out, out, count)
    for q in range(count):
        out[q] = choose(is_past[q], table.size, out[q])


cdef void ascending_indexes(const Ascending* table, const i64* integers, i64* out, i64 count) noexcept nogil:
    cdef i64 indexes[GROUP]
    cdef i64 found[GROUP]
    cdef i64 last = table.size - 1, q
    ascending_below(table, integers, indexes, count)
    for q in range(count):
        indexes[q] = imin(indexes[q], last)
    ascending_many(table, indexes, found, count)
    for q in range(count):
        out[q] = choose(found[q] == integers[q], indexes[q], NONE)


cdef void wide_many(const Integers* column, const i64* ranks, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    if column.rises:
        for q in range(count):
            out[q] = ranks[q] + column.wide.base
    else:
        packed_many(column.wide, ranks, out, count)
    if column.rare != NULL:
        ascending_many(column.rare, out, out, count)


cdef void integers_many(const Integers* column, const i64* places, i64* out, i64 count) noexcept nogil:
    if column.is_wide == NULL:
        wide_many(column, places, out, count)
        return
    # The narrow ones fill these from the start, and the wide ones from the end.
    cdef i64 ranks[GROUP]
    cdef i64 sources[GROUP]
    cdef i64 narrow = 0, wide = count, q, rank, bit
    for q in range(count):
        prefetch_bit(column.is_wide, places[q])
    for q in range(count):
        bit, rank = bit_at(column.is_wide, places[q]), rank1_at(column.is_wide, places[q])
        wide -= bit
        sources[q] = choose(bit, wide, narrow)
        ranks[sources[q]] = choose(bit, rank, places[q] - rank)
        narrow += 1 - bit
    packed_many(column.narrow, ranks, ranks, narrow)
    if column.frequent != NULL:
        ascending_many(column.frequent, ranks, ranks, narrow)
    wide_many(column, ranks + wide, ranks + wide, count - wide)
    for q in range(count):
        out[q] = ranks[sources[q]]


cdef void first_places(const Integers* column, const i64* integers, i64* out, i64 count) noexcept nogil:
    cdef i64 ranks[GROUP]
    cdef i64 queries[GROUP]
    cdef i64 codes[GROUP]
    cdef i64 asked = 0, found = 0, q
    if column.frequent != NULL:
        ascending_indexes(column.frequent, integers, codes, count)
    for q in range(count):
        ranks[asked], queries[asked] = integers[q], q
        if column.frequent != NULL and codes[q] != NONE:
            out[q] = packed_at(column.firsts, codes[q])
        else:
            out[q] = NONE
            asked += 1
    if column.rare == NULL:
        return
    ascending_indexes(column.rare, ranks, ranks, asked)
    for q in range(asked):
        ranks[found], queries[found] = ranks[q], queries[q]
        found += ranks[q] != NONE
    if column.inverse != NULL:
        inverse_many(column.inverse, ranks, ranks, found)
    if column.is_wide != NULL:
        select_bit_many(column.is_wide, 1, ranks, ranks, found)
    for q in range(found):
        out[queries[q]] = ranks[q]


cdef void ascending_group(const Ascending* table, Group* g) noexcept nogil:
    ascending_many(table, g.arg[0], g.out[0], g.count)


cdef void integers_group(const Integers* column, Group* g) noexcept nogil:
    integers_many(column, g.arg[0], g.out[0], g.count)


cdef void below_group(const Ascending* table, Group* g) noexcept nogil:
    ascending_below(table, g.arg[0], g.out[0], g.count)


count_below = kernel(<Kernel>below_group, "bound:int -> int")
ascending_at = kernel(<Kernel>ascending_group, "i:id -> int")
integer_at = kernel(<Kernel>integers_group, "i:id -> int")
word_at = kernel(<Kernel>integers_group, "i:id -> word")


def split(integers_array, i64 low, u64 span, words_array, narrow_array):
    """Moves the integers from `low` to `low + span` to `narrow`, and the rest to the front. Returns how many stay."""
    cdef i64* integers = as_i64(integers_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* narrow = as_i64(narrow_array)
    cdef i64 size = len(integers_array), wide = 0, i, value
    cdef u64 word = 0, is_wide
    with nogil:
        for i in range(size):
            poll(i)
            value = integers[i]
            is_wide = <u64>value - <u64>low > span
            narrow[i - wide] = integers[wide] = value
            wide += is_wide
            words[i >> 6] = word = (word if i & 63 else 0) | is_wide << (i & 63)
    return wide


def bind_ascending(Core core, packed, sparse, dense, i64 size, i64 first, u64 step):
    cdef Ascending table = Ascending(
        <const Packed*>core.part(packed), <const Sorted*>core.part(sparse), <const Directory*>core.part(dense),
        size, 0, 1, 0,
    )
    cdef i64 last = size - 1
    ascending_many(&table, &last, &last, 1)
    table.first, table.step, table.last_offset = first, step, last
    (<Ascending*>core.open(sizeof(Ascending), size))[0] = table


def bind_integers(Core core, is_wide, narrow, wide, bint rises, frequent, rare, firsts, inverse):
    (<Integers*>core.open(sizeof(Integers), len(wide if is_wide is None else is_wide)))[0] = Integers(
        <const Bits*>core.part(is_wide),
        <const Packed*>core.part(narrow),
        <const Packed*>core.part(wide),
        rises,
        <const Ascending*>core.part(frequent),
        <const Ascending*>core.part(rare),
        <const Packed*>core.part(firsts),
        <const Perm*>core.part(inverse),
    )
