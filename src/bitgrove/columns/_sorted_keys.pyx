"""Reads and searches the table of a compact alphabet of numbers."""

from libc.math cimport rint

from bitgrove.batch._query cimport kernel
from bitgrove.columns._integers cimport ascending_below, ascending_many
from bitgrove.columns._order_keys cimport float_of_key, item_at, key_near, top_bit
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MIN, NONE, imin

cdef double FAR = 2.0**52  # beyond every decimal's integer


cdef inline i64 items_below(const void* items, i64 itemsize, i64 size, u64 bound) noexcept nogil:
    cdef i64 low = 0, middle
    while low < size:
        middle = (low + size) >> 1
        low, size = (middle + 1, size) if item_at(items, itemsize, middle) < bound else (low, middle)
    return low


cdef void sorted_keys_at(const SortedKeys* table, const i64* codes, u64* keys, i64 count) noexcept nogil:
    cdef i64 integers[GROUP]
    cdef i64 exceptions[GROUP]
    cdef i64 before, q
    for q in range(count):
        before = items_below(table.exception_codes, 8, table.exception_count, codes[q])
        exceptions[q] = before if before < table.exception_count and table.exception_codes[before] == codes[q] else NONE
        integers[q] = imin(codes[q] - before, table.integers.size - 1)
    ascending_many(table.integers, integers, integers, count)
    for q in range(count):
        if exceptions[q] != NONE:
            keys[q] = item_at(table.exceptions, table.type.itemsize, exceptions[q])
        elif table.divisor:
            keys[q] = key_near(table.type, integers[q] / table.divisor)
        else:
            keys[q] = integers[q] ^ I64_MIN


cdef inline i64 least_decimal(const SortedKeys* table, u64 key) noexcept nogil:
    """The least integer whose float has at least this key."""
    cdef double scaled = float_of_key(table.type, key) * table.divisor
    if not abs(scaled) < FAR:
        return <i64>(-FAR if key < top_bit(table.type) else FAR)
    scaled = rint(scaled)
    return <i64>scaled + (key_near(table.type, scaled / table.divisor) < key)


cdef void sorted_keys_below(const SortedKeys* table, const u64* keys, i64* below, i64 count) noexcept nogil:
    cdef i64 integers[GROUP]
    cdef i64 q
    for q in range(count):
        integers[q] = least_decimal(table, keys[q]) if table.divisor else <i64>keys[q] ^ I64_MIN
    ascending_below(table.integers, integers, integers, count)
    for q in range(count):
        below[q] = integers[q] + items_below(table.exceptions, table.type.itemsize, table.exception_count, keys[q])


cdef void keys_group(const SortedKeys* table, Group* g) noexcept nogil:
    sorted_keys_at(table, g.arg[0], <u64*>g.out[0], g.count)


def bind(Core core, dtype, integers, double divisor, exceptions, exception_codes):
    (<SortedKeys*>core.open(sizeof(SortedKeys), len(integers) + len(exceptions)))[0] = SortedKeys(
        Type(ord(dtype.kind), dtype.itemsize), <const Ascending*>core.part(integers), divisor, core.array(exceptions),
        <const i64*>core.array(exception_codes), len(exceptions),
    )


keys_at = kernel(<Kernel>keys_group, "code:id -> word")
