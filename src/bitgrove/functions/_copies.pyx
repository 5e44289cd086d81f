"""Makes the copies of the labels in a range tree."""

from bitgrove.core._core cimport Core, address, as_i64, as_u8
from bitgrove.core._types cimport i64, poll, u8, u32
from bitgrove.sequences._wavelet cimport Wavelet, children, level_start, stored_digit


def deal(Core core, tags_array, spare_array, cursors_array, window_array):
    """Takes the tags down the guide. Below each level, a tag's low byte goes to the cursor that the rest names."""
    cdef Wavelet guide = (<const Wavelet*>core.data)[0]
    cdef u32* tags = <u32*>address(tags_array, 4)
    cdef u32* spare = <u32*>address(spare_array, 4)
    cdef i64* cursors = as_i64(cursors_array)
    cdef u8* window = as_u8(window_array)
    cdef i64 starts[4]
    cdef i64 level, first, digit, i
    cdef u32 tag
    with nogil:
        for level in range(guide.depth):
            first = level_start(&guide, level)
            children(&guide, level, 0, starts)
            for i in range(guide.size):
                poll(i)
                digit = stored_digit(&guide, first + i)
                spare[starts[digit]] = tags[i]
                starts[digit] += 1
            tags, spare = spare, tags
            for i in range(guide.size):
                poll(i)
                tag = tags[i]
                window[cursors[tag >> 8]] = <u8>tag
                cursors[tag >> 8] += 1
