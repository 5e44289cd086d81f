# Decimal digits, eight to a word. The first is in the lowest byte.
from bitgrove.core._types cimport i64, u64


cdef inline u64 other_than_digits(u64 word) noexcept nogil:
    """The top bit of each byte that is no digit."""
    word ^= 0x3030303030303030ULL
    return ((word & 0x7F7F7F7F7F7F7F7FULL) + 0x7676767676767676ULL | word) & 0x8080808080808080ULL


cdef inline u64 value_of_digits(u64 word, i64 count) noexcept nogil:
    """The number that the first `count` bytes spell, for 0 to 8 digits."""
    word = (word & 0x0F0F0F0F0F0F0F0FULL) << 4 * (8 - count) << 4 * (8 - count)
    word = (word * 2561 >> 8 & 0x00FF00FF00FF00FFULL) * 6553601 >> 16
    return (word & 0x0000FFFF0000FFFFULL) * 42949672960001ULL >> 32


cdef inline u64 eight_digits(u64 number) noexcept nogil:
    """Each step halves every lane, by a multiplication that divides exactly."""
    cdef u64 lanes = number // 10_000 | number % 10_000 << 32
    cdef u64 tops = lanes * 10486 >> 20 & 0x0000007F0000007FULL
    lanes = tops | (lanes - 100 * tops) << 16
    tops = lanes * 103 >> 10 & 0x000F000F000F000FULL
    return tops | (lanes - 10 * tops) << 8 | 0x3030303030303030ULL
