# Rank and select within four words, half a cache line: the last step of every rank and select.

from bitgrove.core._types cimport i64, popcount, select_in_word, u64

# For i < 256, the bits from i on. For the rest, the bits before i - 256.
cdef const u64* MASKS


cdef inline i64 masked_ones(const u64* words, const u64* mask) noexcept nogil:
    return (
        popcount(words[0] & mask[0]) + popcount(words[1] & mask[1])
        + popcount(words[2] & mask[2]) + popcount(words[3] & mask[3])
    )


cdef inline i64 rank_in_four(const u64* words, i64 stop) noexcept nogil:
    """The ones before `stop`, which is below 256."""
    return masked_ones(words, MASKS + 4 * (256 + stop))


cdef inline i64 select_in_four(const u64* words, u64 flip, i64 k) noexcept nogil:
    """The position of one number k in the words XOR `flip`. Any other k is safe, and gives nonsense."""
    cdef i64 ones = popcount(words[0] ^ flip) + popcount(words[1] ^ flip)
    cdef i64 past = (ones - 1 - k) >> 63
    cdef i64 word = past & 2
    k -= ones & past
    ones = popcount(words[word] ^ flip)
    past = (ones - 1 - k) >> 63
    word -= past
    return 64 * word + select_in_word(words[word] ^ flip, k - (ones & past))
