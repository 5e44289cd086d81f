# Rank and select within four words, half a cache line: the last step of every rank and select.

from bitgrove.core._types cimport i64, masked_popcount, popcount, popcount_pair, select_in_word, u64

# For i < 256, the bits from i on. For the rest, the bits before i - 256.
cdef const u64* MASKS


cdef inline i64 rank_in_four(const u64* words, i64 stop) noexcept nogil:
    """The ones before `stop`, which is below 256."""
    return masked_popcount(words, MASKS + 4 * (256 + stop))


cdef inline i64 select_in_four(const u64* words, u64 flip, i64 k) noexcept nogil:
    """The position of one number k in the words XOR `flip`. Any other k is safe, and gives nonsense."""
    cdef i64 ones = popcount_pair(words[0] ^ flip, words[1] ^ flip)
    cdef i64 past = (ones - 1 - k) >> 63
    cdef i64 word = past & 2
    k -= ones & past
    ones = popcount(words[word] ^ flip)
    past = (ones - 1 - k) >> 63
    word -= past
    return 64 * word + select_in_word(words[word] ^ flip, k - (ones & past))
