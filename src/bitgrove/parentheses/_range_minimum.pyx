"""Builds and queries the range minimum structure."""

from bitgrove.bits._directory cimport select_many
from bitgrove.parentheses._distant cimport Distant, Unanswered, look_up_many
from bitgrove.parentheses._excess cimport Minima, extreme_many, search_left_many
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, i64, imax, imin, u64


cdef void argmin_many(const Ranges* ranges, const i64* starts, const i64* stops, i64* out, i64 count) noexcept nogil:
    cdef const Minima* minima = ranges.minima
    cdef Unanswered near
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 found[GROUP]
    cdef i64* heights = near.firsts
    cdef i64 i, q
    if minima.opens.total == 0:
        for q in range(count):
            out[q] = NONE
        return
    for q in range(count):
        lasts[q] = imax(stops[q] - 1, 0)
        firsts[q] = imin(starts[q], lasts[q])
    look_up_many(ranges.distant, firsts, lasts, firsts, found, count, &near)
    if near.size:
        select_many(&minima.opens, near.firsts, firsts, near.size)
        select_many(&minima.opens, near.lasts, lasts, near.size)
        for i in range(near.size):
            heights[i] = 2 * near.firsts[i] - firsts[i]
        extreme_many(minima, firsts, heights, lasts, heights, near.size)
        search_left_many(minima, lasts, heights, lasts, near.size)
        for i in range(near.size):
            found[near.queries[i]] = (lasts[i] + heights[i]) >> 1
    for q in range(count):
        out[q] = found[q] | (stops[q] - starts[q] - 1) >> 63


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
        length = write_history(key_is_less, keys, size, stack, words, 0)
    return length


def bind(Core core, minima, distant, i64 size):
    (<Ranges*>core.open(sizeof(Ranges), size))[0] = Ranges(
        <const Minima*>core.part(minima), <const Distant*>core.part(distant)
    )
