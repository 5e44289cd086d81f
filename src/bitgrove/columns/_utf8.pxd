# Strings of UTF-8: comparing, hashing, and taking the number out of a name. Nothing here reads past a string's end.

from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.string cimport memcmp, memcpy

from bitgrove.core._types cimport bit_length, i64, imin, load64, store64, u8, u32, u64, u128

cdef enum:
    LONGEST_NUMBERED = 64  # a longer name has no number
    MOST_DIGITS = 15

cdef struct Text:
    const u8* data
    i64 size

# The longest run of digits in a name, or the last of the longest. A name's stem has zeros in its place.
cdef struct Number:
    i64 value, digits, end


cdef inline u64 mix(u64 word) noexcept nogil:
    cdef u128 product = <u128>word * 0x9E3779B97F4A7C15ULL
    return <u64>product ^ <u64>(product >> 64)


cdef inline u64 word_at(Text text, i64 start) noexcept nogil:
    """Up to eight bytes from `start`, which lies inside the text, with zeros past its end."""
    cdef i64 last = text.size - 1, first
    cdef u32 low, high
    if last >= 7:
        first = imin(start, last - 7)
        return load64(text.data + first) >> 8 * (start - first)
    if last >= 3:
        memcpy(&low, text.data, 4)
        memcpy(&high, text.data + last - 3, 4)
        return (low | <u64>high << 8 * (last - 3)) >> 8 * start
    low = text.data[0] | text.data[last >> 1] << 8 * (last >> 1) | text.data[last] << 8 * last
    return low >> 8 * start


cdef inline u64 hash_text(Text text, u64 seed) noexcept nogil:
    cdef u64 state = mix(seed + text.size + 1)
    cdef i64 start
    for start in range(0, text.size, 8):
        state = mix(state ^ word_at(text, start))
    return mix(state)


cdef inline bint same_text(Text a, Text b) noexcept nogil:
    return a.size == b.size and (a.size == 0 or memcmp(a.data, b.data, a.size) == 0)


cdef inline i64 compare_texts(Text a, Text b) noexcept nogil:
    """Negative, zero or positive. Bytes of UTF-8 sort as their characters do."""
    cdef i64 order = memcmp(a.data, b.data, imin(a.size, b.size)) if a.size and b.size else 0
    return order if order else a.size - b.size


cdef inline Text take_number(Text name, u8* room, Number* number) noexcept nogil:
    """Gives the stem, which it may write to the LONGEST_NUMBERED bytes of `room`."""
    cdef u64 ones = 0x0101010101010101ULL, word, runs = 0, ends = 0
    cdef i64 value = 0, digits = 0, end, i
    if name.size > LONGEST_NUMBERED:
        number[0] = Number(0, 0, 0)
        return name
    for i in range(0, name.size, 8):
        word = word_at(name, i)
        store64(room + i, word)
        word ^= ones * 0x30
        word = ~((word & ones * 0x7F) + ones * 0x76 | word) >> 7 & ones
        runs |= (word * 0x0102040810204080ULL >> 56) << i
    while runs and digits < MOST_DIGITS:
        ends, runs = runs, runs & runs << 1
        digits += 1
    end = bit_length(ends)
    for i in range(end - digits, end):
        value = 10 * value + (name.data[i] & 15)
        room[i] = c"0"
    number[0] = Number(value, digits, end)
    return Text(room, name.size)


cdef inline str decoded(Text text):
    return PyUnicode_DecodeUTF8(<const char*>text.data, text.size, "surrogatepass")


# The items of a tuple, or of a contiguous array of objects.
cdef PyObject** items_of(object items) except? NULL
# The UTF-8 of a str, or a size of NONE for anything else. `held` keeps what had to be encoded.
cdef Text text_of(object item, list held) except *
cdef void put_item(PyObject** place, object item) noexcept
# Uninitialized bytes.
cdef bytes room_for(i64 size)
