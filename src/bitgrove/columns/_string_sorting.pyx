"""Sorts the indexes of strings in place, a few bytes of each string at a time.

An item is one integer: the next bytes of its string, three bits for how many of them there are or that more follow, and
the index. The items are sorted as integers, and each run of equal keys is then sorted by the bytes after those.
"""

from cpython.object cimport PyObject

from bitgrove.columns._utf8 cimport AHEAD, Spans, Text, prefetch_texts, spans_of, swap_bytes, text_at, word_at
from bitgrove.core._core cimport as_i64
from bitgrove.core._sorting cimport sort_integers
from bitgrove.core._types cimport I64_MIN, bit_length, i64, imin, low_bits, poll, prefetch, u64

import numpy as np

from ..core.sorting import interruptibly

cdef enum:
    SIZE_BITS = 3
    MANY = 4096  # NumPy sorts a run of this many faster, and Ctrl-C need not wait for it

cdef struct Sorting:
    Spans spans
    PyObject* array  # of the items
    i64* items
    i64 index_bits, key_bytes, steps


cdef inline i64 index_of(const Sorting* sorting, i64 k) noexcept nogil:
    return low_bits(sorting.items[k], sorting.index_bits)


cdef int sort_by_keys(Sorting* sorting, i64 start, i64 stop, i64 depth) except -1 nogil:
    """The strings share their first `depth` bytes."""
    cdef i64 last = stop - 1, k, left
    cdef u64 key
    cdef Text text
    for k in range(start, stop):
        sorting.steps += 1
        poll(sorting.steps)
        if sorting.spans.rows != NULL:
            prefetch(sorting.spans.rows + index_of(sorting, imin(k + 3 * AHEAD, last)))
        prefetch_texts(
            &sorting.spans, index_of(sorting, imin(k + AHEAD, last)), index_of(sorting, imin(k + 2 * AHEAD, last))
        )
        text = text_at(&sorting.spans, index_of(sorting, k))
        left = imin(text.size - depth, sorting.key_bytes + 1)
        key = swap_bytes(word_at(text, depth)) >> 64 - 8 * sorting.key_bytes if left else 0
        sorting.items[k] = (key << SIZE_BITS | left) << sorting.index_bits | index_of(sorting, k)
    if stop - start < MANY:
        sort_integers(sorting.items + start, stop - start)
    else:
        with gil:
            interruptibly(np.ndarray.sort, (<object>sorting.array)[start:stop])
    return 0


cdef int sort_run(Sorting* sorting, i64 start, i64 stop, i64 depth) except -1 nogil:
    """An item whose string equals the one before it gets the sign bit.

    A run of more than half the items is left to the next turn of the loop, so the recursion is O(log n) deep.
    """
    cdef i64* items = sorting.items
    cdef i64 first, after, key, long_start, long_stop, k
    while stop - start > 1:
        sort_by_keys(sorting, start, stop, depth)
        first, long_start, long_stop, depth = start, 0, 0, depth + sorting.key_bytes
        while first < stop:
            key, after = items[first] >> sorting.index_bits, first + 1
            while after < stop and items[after] >> sorting.index_bits == key:
                after += 1
            if <i64>low_bits(key, SIZE_BITS) <= sorting.key_bytes:
                for k in range(first + 1, after):
                    items[k] |= I64_MIN
            elif 2 * (after - first) > stop - start:
                long_start, long_stop = first, after
            elif after - first > 1:
                sort_run(sorting, first, after, depth)
            first = after
        start, stop = long_start, long_stop
    return 0


def sort(given, items_array, ranks_array=None, i64 first_rank=0):
    """Orders some indexes by their strings, and equal ones by index. Gives how many it kept.

    With `ranks`, it keeps only the first of equal ones, and gives each index the rank of its string, from `first_rank`.
    """
    cdef i64 size = len(items_array), index_bits = bit_length(len(given)), kept = 0, k, index
    cdef i64 key_bytes = imin((63 - SIZE_BITS - index_bits) >> 3, (1 << SIZE_BITS) - 2)
    cdef Sorting sorting = Sorting(
        spans_of(given), <PyObject*>items_array, as_i64(items_array), index_bits, key_bytes, 0
    )
    cdef i64* ranks = as_i64(ranks_array)
    with nogil:
        sort_run(&sorting, 0, size, 0)
        for k in range(size):
            poll(k)
            index = index_of(&sorting, k)
            if ranks == NULL or sorting.items[k] >= 0:
                sorting.items[kept] = index
                kept += 1
            if ranks != NULL:
                ranks[index] = first_rank + kept - 1
    return kept
