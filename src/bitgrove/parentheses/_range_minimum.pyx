"""Builds and queries the range minimum structure."""

from bitgrove.bits._directory cimport select_many
from bitgrove.parentheses._excess cimport Minima, extreme_many, search_left_many
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, imin, u64


cdef void argmin_many(const Ranges* ranges, const i64* starts, const i64* stops, i64* out, i64 count) noexcept nogil:
    cdef const Minima* minima = ranges.minima
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 heights[GROUP]
    cdef i64 q
    if minima.opens.total == 0:
        for q in range(count):
            out[q] = NONE
        return
    for q in range(count):
        lasts[q] = imax(stops[q] - 1, 0)
        heights[q] = imin(starts[q], lasts[q])
    select_many(&minima.opens, heights, firsts, count)
    select_many(&minima.opens, lasts, lasts, count)
    for q in range(count):
        heights[q] = 2 * heights[q] - firsts[q]
    extreme_many(minima, firsts, heights, lasts, heights, count)
    search_left_many(minima, lasts, heights, lasts, count)
    for q in range(count):
        out[q] = choose(starts[q] < stops[q], (lasts[q] + heights[q]) >> 1, NONE)


cdef void argmin_group(const Ranges* ranges, Group* g) noexcept nogil:
    argmin_many(ranges, g.arg[0], g.arg[1], g.out[0], g.count)


argmin = kernel(<Kernel>argmin_group, "start:start stop:stop -> int")


cdef inline bint key_is_less(const void* keys, i64 i, i64 j) noexcept nogil:
    return (<const u64*>keys)[i] < (<const u64*>keys)[j]


def fill(keys_array, stack_array, words_array):
    """Returns the number of bits."""
    cdef const u64* keys = as_u64(keys_array)
    cdef i64* stack = as_i64(stack_array)
    cdef u64* words = as_u64(words_array)
    cdef i64 size = len(keys_array), length
    with nogil:
        length = write_history(key_is_less, keys, size, stack, words)
    return length


def bind(Core core, minima, i64 size):
    (<Ranges*>core.open(sizeof(Ranges), size)).minima = <const Minima*>core.part(minima)
