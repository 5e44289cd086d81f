# Rank and select over plain words, for a pattern of one or two bits. The words stay contiguous, so
# that other kernels can scan them. A block is 256 bits, and a section 256 blocks.

from bitgrove.bits._packed cimport Packed
from bitgrove.bits._words cimport rank_in_four
from bitgrove.core._types cimport i64, u16, u32, u64

cdef enum:
    ONES = 0
    ZEROS = 1
    PEAKS = 2  # a one before a zero: where a leaf opens
    VALLEYS = 3  # a zero before a one: where a node closes that has a next sibling

cdef struct Directory:
    const u64* words  # zeros from `length` on, through that block and one more
    const u16* counts  # the rank before each block, modulo 2^16; ZEROS shares those of ONES
    const i64* sections  # the rank before each section
    const u32* samples  # the block of every 2^shift-th match, and the last block
    i64 length, total, shift, pattern


cdef inline i64 stored_rank(const Directory* directory, i64 block) noexcept nogil:
    """The rank before a block; for ZEROS, that of the ones."""
    cdef i64 base = directory.sections[block >> 8]
    return base + <u16>(directory.counts[block] - base)


cdef inline i64 ones_before(const Directory* ones, i64 stop) noexcept nogil:
    return stored_rank(ones, stop >> 8) + rank_in_four(ones.words + 4 * (stop >> 8), stop & 255)


# A two-bit pattern counts at the position of its first bit. Each k must be below `total`.
cdef void rank_many(const Directory* directory, const i64* stops, i64* out, i64 count) noexcept nogil
cdef void select_many(const Directory* directory, const i64* ks, i64* out, i64 count) noexcept nogil
# The same, and meanwhile it prefetches item k of `beside` for each k.
cdef void select_beside(
    const Directory* directory, const Packed* beside, const i64* ks, i64* out, i64 count
) noexcept nogil


cdef inline i64 select_one(const Directory* directory, i64 k) noexcept nogil:
    select_many(directory, &k, &k, 1)
    return k
