"""Makes the copies of the labels in a range tree."""

from bitgrove.core._core cimport Core, address, as_i64, as_u8, as_u64
from bitgrove.core._types cimport i64, poll, u8, u32, u64
from bitgrove.parentheses._range_minimum cimport write_history
from bitgrove.sequences._wavelet cimport Wavelet, children, level_start, stored_digit


cdef int send_down(const Wavelet* shared, i64 row, const u32* items, u32* below) except -1 nogil:
    cdef Wavelet guide = shared[0]
    cdef i64 starts[4]
    cdef i64 first = level_start(&guide, row), digit, i
    children(&guide, row, 0, starts)
    for i in range(guide.size):
        poll(i)
        digit = stored_digit(&guide, first + i)
        below[starts[digit]] = items[i]
        starts[digit] += 1
    return 0


cdef inline bint is_less(const void* items, i64 i, i64 j) noexcept nogil:
    return (<const u32*>items)[i] < (<const u32*>items)[j]


def write_histories(Core core, items_array, spare_array, stack_array, words_array, i64 first):
    """Takes the items down the guide. Below each row it writes their history for a `RangeMinimum`."""
    cdef const Wavelet* guide = <const Wavelet*>core.data
    cdef u32* items = <u32*>address(items_array, 4)
    cdef u32* spare = <u32*>address(spare_array, 4)
    cdef i64* stack = as_i64(stack_array)
    cdef u64* words = as_u64(words_array)
    cdef i64 row
    with nogil:
        for row in range(guide.depth):
            send_down(guide, row, items, spare)
            items, spare = spare, items
            write_history(is_less, items, guide.size, stack, words, first + row * guide.size)


def send_through(Core core, i64 row, items_array, below_array):
    """Puts the items of one row of the guide in the order of the next."""
    cdef const Wavelet* guide = <const Wavelet*>core.data
    cdef const u32* items = <const u32*>address(items_array, 4)
    cdef u32* below = <u32*>address(below_array, 4)
    with nogil:
        send_down(guide, row, items, below)


def deal(Core core, tags_array, spare_array, cursors_array, window_array):
    """Takes the tags down the guide. Below each row, a tag's low byte goes to the cursor that the rest names."""
    cdef Wavelet guide = (<const Wavelet*>core.data)[0]
    cdef u32* tags = <u32*>address(tags_array, 4)
    cdef u32* spare = <u32*>address(spare_array, 4)
    cdef i64* cursors = as_i64(cursors_array)
    cdef u8* window = as_u8(window_array)
    cdef i64 row, i
    cdef u32 tag
    with nogil:
        for row in range(guide.depth):
            send_down(&guide, row, tags, spare)
            tags, spare = spare, tags
            for i in range(guide.size):
                poll(i)
                tag = tags[i]
                window[cursors[tag >> 8]] = <u8>tag
                cursors[tag >> 8] += 1
