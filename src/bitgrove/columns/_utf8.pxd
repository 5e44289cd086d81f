# Strings of UTF-8: comparing, hashing, and taking the number out of a name. Nothing here reads past a string's end.

from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.string cimport memcmp, memcpy

from bitgrove.core._ascii cimport other_than_digits, value_of_digits
from bitgrove.core._types cimport (
    ALL_BITS, bit_length, i64, imin, load64, low_bits, poll, popcount, prefetch, store64, u8, u32, u64,
    u128
)

cdef extern from * nogil:
    u64 swap_bytes "__builtin_bswap64"(u64 word)

cdef enum:
    LONGEST_NUMBERED = 64  # a longer name has no number
    MOST_DIGITS = 15
    AHEAD = 16  # how many strings ahead a loop prefetches

cdef struct Text:
    const u8* data
    i64 size

# The arrays of a `utf8.Spans`.
cdef struct Spans:
    const u8* source
    const i64* starts
    const i64* stops
    const i64* rows  # the row of each string in the two arrays, or NULL if that is its index

# The longest run of digits in a name, or the last of the longest. A name's stem has zeros in its place.
cdef struct Number:
    i64 value, digits, end


cdef inline i64 row_of(const Spans* spans, i64 i) noexcept nogil:
    return i if spans.rows == NULL else spans.rows[i]


cdef inline Text text_at(const Spans* spans, i64 i) noexcept nogil:
    i = row_of(spans, i)
    return Text(spans.source + spans.starts[i], spans.stops[i] - spans.starts[i])


cdef inline void prefetch_texts(const Spans* spans, i64 near, i64 far) noexcept nogil:
    """The bytes of a string that is read soon, and the span of a later one."""
    prefetch(spans.source + spans.starts[row_of(spans, near)])
    prefetch(spans.starts + row_of(spans, far))
    prefetch(spans.stops + row_of(spans, far))


cdef inline Text text_in_turn(const Spans* spans, i64 i, i64 size) noexcept nogil:
    """As `text_at`, in a loop over all strings."""
    if spans.rows == NULL:
        prefetch(spans.source + spans.starts[imin(i + AHEAD, size - 1)])
    else:
        prefetch_texts(spans, imin(i + AHEAD, size - 1), imin(i + 2 * AHEAD, size - 1))
    return text_at(spans, i)


cdef inline int poll_text(i64* work, Text text) except -1 nogil:
    """Lets Ctrl-C stop a loop over strings of any size. `work` starts as 0."""
    work[0] += text.size + 16
    if work[0] >> 25:
        work[0] = poll(-1)
    return 0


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


cdef inline u64 hash_stem(Text stem, u64 seed) noexcept nogil:
    """As `hash_text`, for a result of `take_number`, whose room is padded to whole words."""
    if stem.size > LONGEST_NUMBERED:
        return hash_text(stem, seed)
    cdef u64 state = mix(seed + stem.size + 1)
    cdef i64 start
    for start in range(0, stem.size, 8):
        state = mix(state ^ load64(stem.data + start))
    return mix(state)


cdef inline bint same_text(Text a, Text b) noexcept nogil:
    if a.size != b.size or a.size == 0:
        return a.size == b.size
    return word_at(a, 0) == word_at(b, 0) if a.size <= 8 else memcmp(a.data, b.data, a.size) == 0


cdef inline i64 compare_texts(Text a, Text b) noexcept nogil:
    """Negative, zero or positive. Bytes of UTF-8 sort as their characters do."""
    if a.size == 0 or b.size == 0:
        return a.size - b.size
    cdef u64 first = swap_bytes(word_at(a, 0)), second = swap_bytes(word_at(b, 0))
    if first != second:
        return 2 * (first > second) - 1
    cdef i64 order = memcmp(a.data, b.data, imin(a.size, b.size))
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
        runs |= ((~other_than_digits(word) >> 7 & ones) * 0x0102040810204080ULL >> 56) << i
    # Mostly the last run has more digits than all the others together.
    end = bit_length(runs)
    digits = end - bit_length(low_bits(~runs, end))
    if digits > MOST_DIGITS or popcount(runs) > 2 * digits:
        digits = 0
        while runs and digits < MOST_DIGITS:
            ends, runs = runs, runs & runs << 1
            digits += 1
        end = bit_length(ends)
    if digits > 8:
        value = 100_000_000 * value_of_digits(word_at(name, end - digits), digits - 8)
    if digits:
        value += value_of_digits(word_at(name, end - imin(digits, 8)), imin(digits, 8))
    runs = low_bits(ALL_BITS, digits) << ((end - digits) & 63)
    for i in range(0, name.size, 8):
        # A word at a time, as a load of bytes that were just stored one by one would stall.
        word = ((runs >> i & 255) * ones & 0x8040201008040201ULL) + 0x7F * ones >> 7 & ones
        store64(room + i, load64(room + i) & ~(15 * word))
    number[0] = Number(value, digits, end)
    return Text(room, name.size)


cdef extern from "Python.h":
    str PyUnicode_New(Py_ssize_t size, unsigned int largest)
    u8* PyUnicode_1BYTE_DATA(object text)


cdef inline str decoded(Text text):
    # Short ASCII is copied as four overlapping parts, with no branch on its length.
    cdef u32 parts[4]
    cdef i64 places[4]
    cdef i64 i
    cdef str plain
    if 4 <= text.size <= 16:
        places[0], places[3] = 0, text.size - 4
        places[1], places[2] = imin(4, places[3]), imin(8, places[3])
        for i in range(4):
            memcpy(&parts[i], text.data + places[i], 4)
        if (parts[0] | parts[1] | parts[2] | parts[3]) & <u32>0x80808080 == 0:
            plain = PyUnicode_New(text.size, 127)
            for i in range(4):
                memcpy(PyUnicode_1BYTE_DATA(plain) + places[i], &parts[i], 4)
            return plain
    return PyUnicode_DecodeUTF8(<const char*>text.data, text.size, "surrogatepass")


cdef inline void put_item(PyObject** place, object item) noexcept:
    Py_INCREF(item)
    Py_XDECREF(place[0])
    place[0] = <PyObject*>item


cdef Spans spans_of(spans) except *
# The items of a tuple, or of a contiguous array of objects.
cdef PyObject** items_of(object items) except? NULL
# The UTF-8 of a str, or a size of NONE for anything else. `held` keeps what had to be encoded.
cdef Text text_of(object item, list held) except *
# Uninitialized bytes.
cdef bytes room_for(i64 size)
