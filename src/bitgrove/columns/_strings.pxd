# Strings in buckets of 2^shift. With a shift of 0 they lie end to end. Otherwise each is two varints and some
# bytes: how much it shares with the string before it in its bucket, how much follows, and that rest.
# With phrases, a bucket's bytes are cut into phrases, each written in a prefix code, and offsets count bits.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.columns._utf8 cimport Text
from bitgrove.core._types cimport i64, u8, u16, u64

cdef struct Strings:
    const u8* blob
    # The offsets of the buckets, and of the end. One of the two is NULL.
    const Packed* packed
    const Sorted* sparse
    const u64* phrases  # up to seven bytes, and their number in the eighth
    const u16* lookup  # by the next bits: a phrase, above four bits for the length of its code
    i64 lookup_bits
    i64 size, shift
    i64 longest, room  # the longest string, and the bytes that reading needs


# Finds and prefetches the buckets of up to GROUP strings.
cdef void locate_many(const Strings* strings, const i64* indexes, i64* starts, i64* stops, i64 count) noexcept nogil
# The text is in the blob, or in `room`.
cdef Text string_at(const Strings* strings, i64 index, i64 start, i64 stop, u8* room) noexcept nogil
# For strings in order: how many are less than `text`, and whether the next is equal.
cdef i64 count_below(const Strings* strings, Text text, u8* room, bint* is_equal) noexcept nogil
