"""Queries on single words, the table of masks that ranks share, and copying bits."""

from libc.string cimport memcpy

from bitgrove.bits._packed cimport write_bits
from bitgrove.core._core cimport Core, Group, Kernel, as_u8, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport (
    ALL_BITS, NONE, choose, clamp, i64, load64, low_bits, popcount, select_in_word, u8, u64
)

cdef u64 mask_storage[512 * 4 + 8]


cdef const u64* fill_masks() noexcept:
    cdef u64* masks = <u64*>((<size_t>&mask_storage[0] + 63) & ~(<size_t>63))
    cdef i64 i, word
    for i in range(256):
        for word in range(4):
            masks[4 * (256 + i) + word] = low_bits(ALL_BITS, clamp(i - 64 * word, 0, 64))
            masks[4 * i + word] = ~masks[4 * (256 + i) + word]
    return masks


MASKS = fill_masks()


cdef void popcount_group(const void* nothing, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = popcount(g.arg[0][q])


cdef void rank_group(const void* nothing, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = popcount(low_bits(g.arg[0][q], g.arg[1][q]))


cdef void select_group(const void* nothing, Group* g) noexcept nogil:
    cdef i64 q, k
    for q in range(g.count):
        k = g.arg[1][q]
        g.out[0][q] = choose(k < popcount(g.arg[0][q]), select_in_word(g.arg[0][q], k), NONE)


cdef Core word_core = Core()
word_core.open(0, 64)

WORD = word_core
count_ones = kernel(<Kernel>popcount_group, "w:word -> int")
rank = kernel(<Kernel>rank_group, "w:word stop:start -> int")
select = kernel(<Kernel>select_group, "w:word k:count -> int")


def copy_bits(octets_array, i64 start, i64 count, words_array, i64 to):
    """Copies `count` bits, from bit `start` of the bytes on, to bit `to` of zeroed words that have one to spare."""
    cdef const u8* octets = as_u8(octets_array)
    cdef u64* words = as_u64(words_array)
    cdef i64 stop = start + count, whole = count >> 3
    cdef u64 word
    with nogil:
        if (start | to) & 7 == 0:
            memcpy(<u8*>words + (to >> 3), octets + (start >> 3), whole)
            start, to = start + 8 * whole, to + 8 * whole
        while start + 64 <= stop:
            write_bits(words, to, low_bits(load64(octets + (start >> 3)) >> (start & 7), 56))
            start, to = start + 56, to + 56
        while start < stop:
            word = octets[start >> 3] >> (start & 7) & 1
            write_bits(words, to, word)
            start, to = start + 1, to + 1
