"""Binary searches of a sorted table, a group at a time so that their cache misses overlap."""

from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport choose, i64, prefetch, u8, u16, u32, u64

cdef struct Table:
    const void* keys
    i64 size, itemsize

ctypedef fused Key:
    u8
    u16
    u32
    u64


cdef inline void count_below(const Key* keys, i64 size, const u64* probes, i64* below, i64 count) noexcept nogil:
    cdef i64 half, q
    for q in range(count):
        below[q] = 0
    while size > 1:
        half = size >> 1
        size -= half
        for q in range(count):
            below[q] += choose(keys[below[q] + half - 1] < probes[q], half, 0)
            prefetch(keys + below[q] + (size >> 1) - (size > 1))
    if size:
        for q in range(count):
            below[q] += keys[below[q]] < probes[q]


cdef void below_group(const Table* table, Group* g) noexcept nogil:
    cdef const u64* probes = <const u64*>g.arg[0]
    if table.itemsize == 1:
        count_below(<const u8*>table.keys, table.size, probes, g.out[0], g.count)
    elif table.itemsize == 2:
        count_below(<const u16*>table.keys, table.size, probes, g.out[0], g.count)
    elif table.itemsize == 4:
        count_below(<const u32*>table.keys, table.size, probes, g.out[0], g.count)
    else:
        count_below(<const u64*>table.keys, table.size, probes, g.out[0], g.count)


def bind(Core core, keys, i64 size):
    cdef Table* table = <Table*>core.open(sizeof(Table), size)
    table.keys, table.size, table.itemsize = core.array(keys), size, 0 if keys is None else keys.itemsize


below = kernel(<Kernel>below_group, "key:word -> int")
