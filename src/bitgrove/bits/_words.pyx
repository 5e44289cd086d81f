"""Queries on single words, and the table of masks that ranks share."""

from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport ALL_BITS, NONE, choose, clamp, i64, low_bits, popcount, select_in_word, u64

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
