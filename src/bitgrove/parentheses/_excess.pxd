# The range-min-max tree of Navarro and Sadakane, "Fully Functional Static and Dynamic Succinct Trees".
#
# Read as a walk, a one rises and a zero falls. Boundary p lies before bit p, and its excess is the ones before it less
# the zeros. The walk moves by single steps, so the nearest boundary at or below a goal has exactly that excess, and a
# stretch holds one just if its minimum is low enough. A search therefore climbs a tree of minima until a neighbor is
# low enough, and descends into that. It costs the logarithm of how far it goes.
#
# Each node holds the least excess at any of its boundaries, both ends included. There are sixteen chunks in a block
# (256 bits), sixteen blocks in a group, and sixteen groups in a section, so a node's children are one vector.
#
# Unlike the paper's, the chunks' minima are computed from the bits and need no table, and a sparse table covers the
# sections in place of its constant-time top. The maxima are a second such tree, over the complemented bits, which is
# built only on demand. A signed excess is the excess in the minima, and its negative in the maxima.

from bitgrove.bits._directory cimport Directory, ones_before, stored_rank
from bitgrove.core._types cimport clamp, i16, i32, i64, load64, popcount, profile, u8, u16, u64

cdef struct Minima:
    Directory opens
    const i16* blocks  # relative to the start of the group
    const i32* groups  # relative to the start of the section
    const i64* table  # row k, column s: the least in 2^k sections from s
    i64 sections, rows
    i64 flip  # 0, or -1 for maxima, which negates every excess

# One block, chunk by chunk, relative to its start.
cdef struct Profile:
    u16 chunks[16]
    i16 excesses[16]
    i16 minima[16]

# Row `bound + 25`, column `byte`: a bit for each of the byte's 8 steps that ends at or below the bound.
cdef const u8* STEPS_AT_MOST


cdef inline i64 excess_at(const Directory* opens, i64 boundary) noexcept nogil:
    return 2 * ones_before(opens, boundary) - boundary


cdef inline i64 signed_excess(const Minima* minima, i64 excess) noexcept nogil:
    return (excess ^ minima.flip) - minima.flip


cdef inline i64 excess_at_block(const Minima* minima, i64 block) noexcept nogil:
    return signed_excess(minima, 2 * stored_rank(&minima.opens, block) - 256 * block)


cdef inline i64 block_minimum(const Minima* minima, i64 block) noexcept nogil:
    return excess_at_block(minima, block & ~15) + minima.blocks[block]


cdef inline void read_block(const Minima* minima, i64 block, i64 start, i64 stop, Profile* p) noexcept nogil:
    """Outside boundaries start..stop the walk is made to rise, so it begins at excess(start) + start."""
    profile(minima.opens.words + 4 * block, minima.flip, start, stop, p.chunks, p.excesses, p.minima)


cdef inline i64 boundaries_at_most(u64 bits, i64 bound) noexcept nogil:
    """Of a walk from 0 over the low 16 bits, a bit for each of the 17 boundaries that is at most `bound`."""
    cdef i64 low = bits & 255, high = bits >> 8 & 255
    cdef i64 row = clamp(bound, -17, 16) + 25
    cdef i64 second = row + 8 - 2 * popcount(low)
    return (row >= 25) | STEPS_AT_MOST[256 * row + low] << 1 | STEPS_AT_MOST[256 * second + high] << 9


cdef inline i64 chunk_at_most(const Profile* p, i64 chunk, i64 bound) noexcept nogil:
    """The same for one chunk, with `bound` relative to the block."""
    return boundaries_at_most(p.chunks[chunk], bound - p.excesses[chunk])


cdef inline u64 bits_from(const u64* words, i64 start) noexcept nogil:
    """At least 57 bits, lowest first."""
    return load64(<const u8*>words + (start >> 3)) >> (start & 7)


# The nearest boundary, `starts` included, whose excess is at most the target (with maxima, at least it),
# or NONE. Searching right needs the excess at each start. Targets lie within +-2^62.
cdef void search_right_many(
    const Minima* minima, const i64* starts, const i64* excesses, const i64* targets, i64* out, i64 count
) noexcept nogil
cdef void search_left_many(
    const Minima* minima, const i64* starts, const i64* targets, i64* out, i64 count
) noexcept nogil
# The same, but quicker if most answers lie outside the block of their start.
cdef void search_far_left_many(
    const Minima* minima, const i64* starts, const i64* targets, i64* out, i64 count
) noexcept nogil
# The least (greatest) excess at boundaries first..last, inclusive, given the excess at each first.
cdef void extreme_many(
    const Minima* minima, const i64* firsts, const i64* excesses, const i64* lasts, i64* out, i64 count
) noexcept nogil
# The nearest block strictly to the left, or to either side, whose minimum is at most the signed `goal`, or NONE.
cdef i64 block_to_left(const Minima* minima, i64 block, i64 goal) noexcept nogil
cdef void blocks_beside_many(
    const Minima* minima, bint rightward, i64* blocks, const i64* goals, i64 count
) noexcept nogil
# The first two, for one search.
cdef i64 search_right(const Minima* minima, i64 start, i64 excess, i64 target) noexcept nogil
cdef i64 search_left(const Minima* minima, i64 start, i64 target) noexcept nogil


cdef inline i64 extreme(const Minima* minima, i64 first, i64 excess, i64 last) noexcept nogil:
    extreme_many(minima, &first, &excess, &last, &first, 1)
    return first
