"""Builds and reads packed integers."""

from bitgrove.core._core cimport Core, Group, Kernel, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport i64, low_bits, poll, u64


cdef void packed_many(const Packed* shared, const i64* indexes, i64* out, i64 count) noexcept nogil:
    cdef Packed packed = shared[0]
    cdef i64 q
    for q in range(count):
        prefetch_packed(&packed, indexes[q])
    for q in range(count):
        out[q] = packed_at(&packed, indexes[q])


cdef void access_group(const Packed* packed, Group* g) noexcept nogil:
    packed_many(packed, g.arg[0], g.out[0], g.count)


access = kernel(<Kernel>access_group, "i:id -> int")


def fill(values_array, i64 base, i64 width, words_array):
    """Stores the low `width` bits of each value less `base`."""
    cdef const u64* values = as_u64(values_array)
    cdef u64* words = as_u64(words_array)
    cdef i64 size = len(values_array), used = 0, i
    cdef u64 word = 0, value
    with nogil:
        for i in range(size):
            poll(i)
            value = low_bits(values[i] - <u64>base, width)
            word |= value << used
            used += width
            if used >= 64:
                words[0] = word
                words += 1
                used -= 64
                word = value >> 1 >> (width - used - 1)
        words[0] = word


def unpack(Core core, values_array):
    cdef Packed packed = (<const Packed*>core.data)[0]
    cdef u64* values = as_u64(values_array)
    cdef i64 i
    with nogil:
        for i in range(packed.size):
            poll(i)
            values[i] = packed_at(&packed, i)


def bind(Core core, words, i64 size, i64 width, i64 base):
    (<Packed*>core.open(sizeof(Packed), size))[0] = Packed(<const u64*>core.array(words), size, width, base)
