"""Totals over every subtree, or every way to a root, in one reading of the parentheses.

A stack holds a row of totals for each depth. No total is a difference of two, so a value reaches only the sums that
hold it. Integers wait there in 128 bits, so only a sum that is an answer can overflow.
"""

from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.core._core cimport Core, address, as_i64, as_u8, as_u64
from bitgrove.core._types cimport (
    ALL_BITS, NONE, bit_length, i64, i128, imax, imin, poll, popcount, prefetch, trailing_zeros, u8, u64
)

import numpy as np

from bitgrove.core.memory import ensure_room

cdef enum:
    STRETCH = 8  # words whose depths are decoded together

ctypedef fused Number:
    i64
    u64
    double

# The row of each node, if it is not the node.
cdef struct Rows:
    const i64* plain
    const Packed* packed

cdef struct Sweep:
    const void* values
    void* totals
    void* stack
    const i64* rows  # of each node of the stretch, or NULL if it is the node
    i64 stride, columns
    bint downward


cdef inline bint add_rows(
    const Sweep* sweep, const Number* values, const i64* depths, i64 first, i64 count, i64 columns, bint downward,
    const i64* rows
) noexcept nogil:
    """Takes `count` nodes from `first` on, or the same backward. True if a total does not fit."""
    cdef Number* totals = <Number*>sweep.totals
    cdef double* floats
    cdef i128* integers
    cdef i128 exact
    cdef double rounded
    cdef u64 misfit = 0
    cdef i64 stride = sweep.stride, step, i, at, c
    for step in range(count):
        i = step if downward else count - 1 - step
        at = (first + i if rows == NULL else rows[i]) * stride
        # Downward, row d holds the total above depth d. Upward, that of the later siblings at depth d.
        floats, integers = <double*>sweep.stack + depths[i] * columns, <i128*>sweep.stack + depths[i] * columns
        for c in range(columns):
            if Number is double:
                rounded = floats[c if downward else columns + c] + values[at + c]
                floats[columns + c] = rounded if downward else 0
                if not downward:
                    floats[c] += rounded
                totals[at + c] = rounded
            else:
                exact = integers[c if downward else columns + c] + <i128>values[at + c]
                integers[columns + c] = exact if downward else <i128>0
                if not downward:
                    integers[c] += exact
                totals[at + c] = <Number>exact
                misfit |= <u64>(exact >> 64) + (<u64>exact >> 63 if Number is i64 else 0)
    return misfit != 0


cdef bint add_stretch(const Sweep* sweep, const Number* values, const i64* depths, i64 first, i64 count) noexcept nogil:
    # One column is the usual case, and gets loops of its own.
    if sweep.columns > 1:
        return add_rows(sweep, values, depths, first, count, sweep.columns, sweep.downward, sweep.rows)
    if sweep.rows != NULL and sweep.downward:
        return add_rows(sweep, values, depths, first, count, 1, True, sweep.rows)
    if sweep.rows != NULL:
        return add_rows(sweep, values, depths, first, count, 1, False, sweep.rows)
    if sweep.downward:
        return add_rows(sweep, values, depths, first, count, 1, True, NULL)
    return add_rows(sweep, values, depths, first, count, 1, False, NULL)


cdef inline i64 find_openings(const u64* words, i64 count, i64* out) noexcept nogil:
    """The depth of each node that opens in these words, relative to their start. Gives how many there are."""
    cdef i64 found = 0, w
    cdef u64 word
    for w in range(count):
        word = words[w]
        while word:
            out[found] = 2 * found - 64 * w - trailing_zeros(word)
            found, word = found + 1, word & (word - 1)
    return found


cdef inline u64 reversed_bits(u64 word) noexcept nogil:
    cdef u64 mask = ALL_BITS
    cdef i64 step
    for step in range(5, -1, -1):
        mask ^= mask << (1 << step)
        word = (word >> (1 << step) & mask) | (word & mask) << (1 << step)
    return word


cdef Rows rows_of(rows) except *:
    if isinstance(rows, np.ndarray):
        return Rows(as_i64(rows), NULL)
    if rows is None:
        return Rows(NULL, NULL)
    cdef Core core = rows._core
    return Rows(NULL, <const Packed*>core.data)


cdef inline const i64* fetch_rows(
    Rows rows, i64 first, i64 count, const i64* table, i64 stride, i64* room
) noexcept nogil:
    """The rows of some nodes, which are prefetched; or NULL if they are the nodes."""
    cdef Packed packed
    cdef i64 i
    if rows.packed != NULL:
        packed = rows.packed[0]
        for i in range(count):
            room[i] = packed_at(&packed, first + i)
            prefetch(table + stride * room[i])
        return room
    if rows.plain == NULL:
        return NULL
    for i in range(first, first + count):
        prefetch(table + stride * rows.plain[i])
    return rows.plain + first


cdef i64 depth_bound(const u64* words, i64 count) noexcept nogil:
    cdef i64 excess = 0, highest = 0, w
    for w in range(count):
        highest = imax(highest, excess + popcount(words[w]))
        excess += 2 * popcount(words[w]) - 64
    return highest


def height_bound(words_array, i64 size):
    """No node of a forest of this size is deeper."""
    return depth_bound(as_u64(words_array), (2 * size + 63) // 64)


def add_small_integers(words_array, values_array, totals_array, bint downward):
    """The commonest pass, in one loop and 64 bits: one column, in preorder. False if the values are too large for that.

    It does what `add_rows` does, and leaves the values as they are.
    """
    cdef const u64* words = as_u64(words_array)
    cdef const i64* values = as_i64(values_array)
    cdef u64* totals = as_u64(totals_array)  # unsigned, as they may wrap around
    cdef i64 size = len(values_array), count = (2 * size + 63) // 64, magnitudes = 0, v, w, depth
    stack_array = np.zeros(depth_bound(words, count) + 1, np.int64)
    cdef u64* stack = as_u64(stack_array)
    cdef u64 word, total
    with nogil:
        v = 0 if downward else size
        for w in range(count):
            poll(w << 5 | 31)
            if downward:
                word = words[w]
                while word:
                    depth = 2 * v - 64 * w - trailing_zeros(word)
                    magnitudes |= values[v] ^ values[v] >> 63
                    totals[v] = stack[depth + 1] = stack[depth] + values[v]
                    v, word = v + 1, word & (word - 1)
            else:
                word = reversed_bits(words[count - 1 - w])
                while word:
                    v -= 1
                    depth = 2 * v - 64 * (count - w) + 1 + trailing_zeros(word)
                    magnitudes |= values[v] ^ values[v] >> 63
                    totals[v] = total = stack[depth + 1] + values[v]
                    stack[depth + 1] = 0
                    stack[depth] += total
                    word &= word - 1
    return bit_length(magnitudes) + bit_length(size) < 63


def add_up(words_array, values, totals, rows, bint downward, i64 start, i64 stop):
    """Fills columns `start` to `stop` of `totals`, which may be `values`. False if an integer does not fit."""
    cdef const u64* words = as_u64(words_array)
    cdef i64 size = len(values if rows is None else rows), count = (2 * size + 63) // 64
    cdef i64 stretches = (count + STRETCH - 1) // STRETCH
    cdef i64 done = 0, s, w, first, found, i
    cdef i64 depths[64 * STRETCH]
    cdef bint is_float = values.dtype.kind == "f", is_signed = values.dtype.kind == "i", overflowed = False
    cdef i64 stack_words = (depth_bound(words, count) + 1) * (stop - start) * (1 if is_float else 2)
    ensure_room(8 * stack_words, "the pass")
    stack = np.zeros(stack_words + 1, np.int64)
    cdef Sweep sweep = Sweep(
        <i64*>address(values, 8) + start, <i64*>address(totals, 8) + start,
        <void*>(<size_t>as_i64(stack) + 15 & ~<size_t>15), NULL, values.shape[1], stop - start, downward
    )
    cdef Rows listed = rows_of(rows)
    cdef i64 room[64 * STRETCH]
    with nogil:
        for s in range(stretches):
            poll(s << 12 | 0xFFF)  # once in 256 stretches
            w = STRETCH * (s if downward else stretches - 1 - s)
            found = find_openings(words + w, imin(STRETCH, count - w), depths)
            first = done if downward else size - done - found
            for i in range(found):
                depths[i] += 2 * first - 64 * w
            sweep.rows = fetch_rows(listed, first, found, <const i64*>sweep.totals, sweep.stride, room)
            if is_float:
                add_stretch(&sweep, <const double*>sweep.values, depths, first, found)
            elif is_signed:
                overflowed |= add_stretch(&sweep, <const i64*>sweep.values, depths, first, found)
            else:
                overflowed |= add_stretch(&sweep, <const u64*>sweep.values, depths, first, found)
            done += found
    return not overflowed


def find_marked(words_array, i64 size, marks_array, found_array, rows):
    """For each node, the row of the nearest marked one on its way up, or NONE. Other rows of `found` stay."""
    cdef const u64* words = as_u64(words_array)
    cdef const u8* marks = as_u8(marks_array)
    cdef i64* nearest = as_i64(found_array)
    cdef Rows listed = rows_of(rows)
    cdef i64 count = (2 * size + 63) // 64, done = 0, w = 0, found, at, i
    cdef i64 depths[64 * STRETCH]
    cdef i64 room[64 * STRETCH]
    stack_array = np.full(depth_bound(words, count) + 2, NONE)
    cdef i64* stack = as_i64(stack_array)
    cdef const i64* fetched
    cdef i64* above
    with nogil:
        while w < count:
            poll(w << 9 | 0xFFF)
            found, above = find_openings(words + w, imin(STRETCH, count - w), depths), stack + 2 * done - 64 * w
            fetched = fetch_rows(listed, done, found, nearest, 1, room)
            for i in range(found):
                at = done + i if fetched == NULL else fetched[i]
                nearest[at] = above[depths[i] + 1] = at if marks[at] else above[depths[i]]
            done, w = done + found, w + STRETCH
