"""Finds, stores and searches how far each vertex reaches."""

from bitgrove.bits._directory cimport Directory, select_many, select_one
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed, packed_at, packed_many, prefetch_packed, read_bits
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.core._query cimport kernel
from bitgrove.core._types cimport GROUP, choose, i64, imin, poll, set_bit, trailing_zeros, u64, unlikely
from bitgrove.intervals._hops cimport WINDOW, opposite_many

import numpy as np


cdef inline u64 ones_after(const Directory* ones, i64 k, i64* position) noexcept nogil:
    """Moves `position` on from one number k, and gives the bits from there. The first one is number k + 1."""
    cdef u64 bits = read_bits(ones.words, position[0] + 1, WINDOW)
    position[0] += 1
    if unlikely(bits == 0):
        position[0] = select_one(ones, k + 1)
        return 1
    return bits


cdef void numbers_many(const Numbers* numbers, const i64* indexes, i64* out, i64 count) noexcept nogil:
    if numbers.packed != NULL:
        packed_many(numbers.packed, indexes, out, count)
        return
    cdef Packed lows = numbers.sums.lows[0]
    cdef i64 positions[GROUP]
    cdef i64 q, i, following
    cdef u64 bits
    for q in range(count):
        prefetch_packed(&lows, indexes[q])
    select_many(numbers.sums.ones, indexes, positions, count)
    for q in range(count):
        i, following = indexes[q], positions[q]
        bits = ones_after(numbers.sums.ones, i, &following)
        following += trailing_zeros(bits)
        out[q] = ((following - positions[q] - 1) << lows.width) + packed_at(&lows, i + 1) - packed_at(&lows, i)


cdef void consecutive_gaps(const Sorted* sums, i64 first, i64* out, i64 count) noexcept nogil:
    cdef Packed lows = sums.lows[0]
    cdef i64 position = select_one(sums.ones, first), i = first, stop = first + count, base, total
    cdef i64 before = (position - i) << lows.width | packed_at(&lows, i)
    cdef u64 bits
    while i < stop:
        base = position
        bits = ones_after(sums.ones, i, &base)
        while bits and i < stop:
            position, i = base + trailing_zeros(bits), i + 1
            total = (position - i) << lows.width | packed_at(&lows, i)
            out[i - first - 1], before = total - before, total
            bits &= bits - 1


cdef inline i64 signed_shift(i64 stored) noexcept nogil:
    return (stored >> 1) ^ -(stored & 1)


cdef void reach_many(const Reaches* reaches, const i64* vertices, i64* out, i64 count) noexcept nogil:
    cdef const i64* end_ranks = vertices
    cdef i64 q
    if reaches.spans != NULL:
        numbers_many(reaches.spans, vertices, out, count)
        for q in range(count):
            out[q] += vertices[q]
        return
    if reaches.shifts != NULL:
        numbers_many(reaches.shifts, vertices, out, count)
        for q in range(count):
            out[q] = vertices[q] + signed_shift(out[q])
        end_ranks = out
    opposite_many(reaches.ends, end_ranks, out, count)
    for q in range(count):
        out[q] -= 1


cdef void end_keys(const Reaches* reaches, i64 first, i64* out, i64 count) noexcept nogil:
    """They are the reaches or the ranks of the ends, whichever takes no select."""
    cdef const Numbers* numbers = reaches.spans if reaches.spans != NULL else reaches.shifts
    cdef Packed packed
    cdef i64 i
    if numbers.packed != NULL:
        packed = numbers.packed[0]
        for i in range(count):
            out[i] = packed_at(&packed, first + i)
    else:
        consecutive_gaps(numbers.sums, first, out, count)
    if reaches.spans != NULL:
        for i in range(count):
            out[i] += first + i
    else:
        for i in range(count):
            out[i] = first + i + signed_shift(out[i])


cdef void least_end_keys(const Reaches* reaches, const i64* targets, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    if reaches.spans == NULL:
        opposite_many(reaches.starts, targets, out, count)
    else:
        for q in range(count):
            out[q] = targets[q]


cdef void reach_group(const Reaches* reaches, Group* g) noexcept nogil:
    reach_many(reaches, g.arg[0], g.out[0], g.count)


reach = kernel(<Kernel>reach_group, "v:id -> int")


cdef inline bint starts_within(i64 start, i64 end, bint closed) noexcept nogil:
    return (start < end) | ((start == end) & closed)


def find_reaches(starts_array, ends_array, groups_array, bint closed, reaches_array):
    """The rows are sorted by group, start and end. `groups_array` may be None."""
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* ends = as_i64(ends_array)
    cdef const i64* groups = as_i64(groups_array)
    cdef i64* reaches = as_i64(reaches_array)
    cdef i64 size = len(starts_array), stop = 0 if groups != NULL else size, v, last, step, probe
    with nogil:
        for v in range(size):
            poll(v)
            while stop < size and groups[stop] == groups[v]:
                stop += 1
            # Most intervals are short, so the search widens from the vertex itself.
            step = 16
            while v + step < stop and starts_within(starts[v + step], ends[v], closed):
                step <<= 2
            last = v
            while step > 1:
                step >>= 1
                probe = imin(last + step, stop - 1)
                last = choose(starts_within(starts[probe], ends[v], closed), probe, last)
            reaches[v] = last


def write_endpoints(reaches_array, words_array, shifts_array):
    """Sets the bit of each start, and fills in the shifts unless they are None. Equal ends keep their order."""
    cdef i64 size = len(reaches_array), total = 0, v
    ended_array = np.zeros(size, np.int64)
    cdef const i64* reaches = as_i64(reaches_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* shifts = as_i64(shifts_array)
    cdef i64* ended = as_i64(ended_array)  # just after each start; then before it
    with nogil:
        for v in range(size):
            poll(v)
            ended[reaches[v]] += 1
        for v in range(size):
            poll(v)
            set_bit(words, v + total)
            ended[v], total = total, total + ended[v]
        if shifts != NULL:
            for v in range(size):
                poll(v)
                shifts[v] = ended[reaches[v]] - v
                ended[reaches[v]] += 1


def bind_numbers(Core core, packed, sums, i64 size):
    (<Numbers*>core.open(sizeof(Numbers), size))[0] = Numbers(
        <const Packed*>core.part(packed), <const Sorted*>core.part(sums)
    )


def bind(Core core, i64 size, starts, ends, spans, shifts):
    (<Reaches*>core.open(sizeof(Reaches), size))[0] = Reaches(
        <const Directory*>core.part(starts),
        <const Directory*>core.part(ends),
        <const Numbers*>core.part(spans),
        <const Numbers*>core.part(shifts),
    )
