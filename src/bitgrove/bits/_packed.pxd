# Integers of one width, 0 to 64 bits, end to end. A spare word follows, so reads need no test for the end.

from bitgrove.core._types cimport i64, likely, load64, low_bits, prefetch, u8, u64

cdef struct Packed:
    const u64* words
    i64 size, width
    i64 base  # added to what is stored, modulo 2^64


cdef inline u64 read_bits(const u64* words, i64 start, i64 width) noexcept nogil:
    if likely(width <= 57):
        return low_bits(load64(<const u8*>words + (start >> 3)) >> (start & 7), width)
    words += start >> 6
    return low_bits(words[0] >> (start & 63) | words[1] << 1 << (63 - (start & 63)), width)


cdef inline void write_bits(u64* words, i64 start, u64 value) noexcept nogil:
    """ORs a value into zeroed words."""
    words += start >> 6
    words[0] |= value << (start & 63)
    words[1] |= value >> 1 >> (63 - (start & 63))


cdef inline i64 packed_at(const Packed* packed, i64 i) noexcept nogil:
    return read_bits(packed.words, i * packed.width, packed.width) + <u64>packed.base


cdef inline void prefetch_packed(const Packed* packed, i64 i) noexcept nogil:
    # One read in nine crosses into the next cache line.
    cdef const u8* first = <const u8*>packed.words + (i * packed.width >> 3)
    prefetch(first)
    prefetch(first + 7)


cdef void packed_many(const Packed* packed, const i64* indexes, i64* out, i64 count) noexcept nogil
