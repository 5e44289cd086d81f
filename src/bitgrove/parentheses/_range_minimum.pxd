# Range minima in about 2n bits, without the values.
#
# The bits are the history of a stack of minima: each value pops the greater ones (a zero each) and is pushed (a one).
# The minimum of a range is the last of its values to be pushed at the range's lowest height.

from bitgrove.parentheses._distant cimport Distant
from bitgrove.parentheses._excess cimport Minima
from bitgrove.core._types cimport i64, poll, set_bit, u64

cdef struct Ranges:
    const Minima* minima
    const Distant* distant  # only a shortcut, and NULL until `argmin` is prepared

ctypedef bint (*IsLess)(const void* values, i64 i, i64 j) noexcept nogil


# The leftmost minimum of each half-open range, or NONE if it is empty. `out` may be either argument.
cdef void argmin_many(const Ranges* ranges, const i64* starts, const i64* stops, i64* out, i64 count) noexcept nogil


cdef inline i64 write_history(
    IsLess is_less, const void* values, i64 size, i64* stack, u64* words, i64 first
) except -1 nogil:
    """From bit `2 * first` on. Returns the number of bits, at most `2 * size`. The stack needs `size` indexes."""
    cdef i64 height = 0, i
    for i in range(size):
        poll(i)
        while height and is_less(values, i, stack[height - 1]):
            height -= 1
        set_bit(words, 2 * (first + i) - height)
        stack[height] = i
        height += 1
    return 2 * size - height
