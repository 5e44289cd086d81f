# The number types, and the operations on words that every kernel uses.

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

ctypedef int8_t i8
ctypedef int16_t i16
ctypedef int32_t i32
ctypedef int64_t i64
ctypedef uint8_t u8
ctypedef uint16_t u16
ctypedef uint32_t u32
ctypedef uint64_t u64

cdef enum:
    NONE = -1
    GROUP = 256  # the most queries that a kernel or a `_many` function sees at once

cdef extern from "intrinsics.h" nogil:
    ctypedef long long i128 "__int128"
    ctypedef unsigned long long u128 "unsigned __int128"
    const i64 I64_MAX "INT64_MAX"
    const i64 I64_MIN "INT64_MIN"
    const u64 ALL_BITS "UINT64_MAX"

    void prefetch "bg_prefetch"(const void* address)
    bint likely "bg_likely"(bint condition)
    bint unlikely "bg_unlikely"(bint condition)
    # `yes if condition else no`, without a branch.
    i64 choose "bg_choose"(i64 condition, i64 yes, i64 no)
    # Eight bytes at any alignment.
    u64 load64 "bg_load64"(const void* address)
    void store64 "bg_store64"(void* address, u64 word)
    bint has_avx2_level "bg_has_avx2_level"()
    bint has_portable_level "bg_has_portable_level"()

    i64 popcount "bg_popcount"(u64 word)
    i64 popcount_pair "bg_popcount_pair"(u64 first, u64 second)
    # 64 for a zero word.
    i64 trailing_zeros "bg_trailing_zeros"(u64 word)
    i64 bit_length "bg_bit_length"(u64 word)
    # `count` is 0 to 64.
    u64 low_bits "bg_low_bits"(u64 word, i64 count)
    # The position of set bit number `k % 64`, or 64 if there is none.
    i64 select_in_word "bg_select_in_word"(u64 word, i64 k)

cdef extern from "lanes.h" nogil:
    # Of four words, AND four others.
    i64 masked_popcount "bg_masked_popcount"(const u64* words, const u64* mask)
    # Of sixteen lanes, a bit for each that is at most `bound`, which must fit the lane.
    u64 lanes16_at_most "bg_lanes16_at_most"(const i16* lanes, i64 bound)
    u64 lanes32_at_most "bg_lanes32_at_most"(const i32* lanes, i64 bound)
    # The least of lanes start..stop, half-open, or the largest number that a lane holds. Both are 0 to 16.
    i64 lanes16_min "bg_lanes16_min"(const i16* lanes, i64 start, i64 stop)
    i64 lanes32_min "bg_lanes32_min"(const i32* lanes, i64 start, i64 stop)
    # For how many i < 16 `i * step + counts[i]` is at most k, all modulo 2^16. `flip` -1 negates the counts.
    i64 counts_reached "bg_counts_reached"(const u16* counts, i64 step, i64 flip, i64 k)
    # Reads four words, XOR `flip`, as a walk in which a one rises and a zero falls. Bits before `start`
    # become zeros and bits from `stop` ones, so that no minimum lies outside. For each 16 bits it gives
    # them, the excess where they begin, and the lowest excess at any of their 17 boundaries.
    void profile "bg_profile"(
        const u64* words, u64 flip, i64 start, i64 stop, u16* chunks, i16* excesses, i16* minima
    )
    # The first or last boundary of the same walk that is at or below `bound`, or NONE. The first may not be 0.
    # Row `b + 8`, column `byte` of the table has a bit for each of the byte's steps that ends at or below b.
    i64 find_excess "bg_find_excess"(
        const u64* words, u64 flip, i64 start, i64 stop, i64 bound, bint rightward, const u8* steps_at_most
    )


cdef inline i64 imin(i64 a, i64 b) noexcept nogil:
    return a if a < b else b


cdef inline i64 imax(i64 a, i64 b) noexcept nogil:
    return a if a > b else b


cdef inline i64 clamp(i64 x, i64 low, i64 high) noexcept nogil:
    return imin(imax(x, low), high)


cdef inline i64 get_bit(const u64* words, i64 i) noexcept nogil:
    return (words[i >> 6] >> (i & 63)) & 1


cdef inline void set_bit(u64* words, i64 i) noexcept nogil:
    words[i >> 6] |= (<u64>1) << (i & 63)


cdef inline int poll(i64 step) except -1 nogil:
    """Lets Ctrl-C stop a long build: call it with the loop's counter."""
    if unlikely(step & 0xFFFFF == 0xFFFFF):
        with gil:
            PyErr_CheckSignals()
    return 0
