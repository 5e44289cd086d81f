"""Reads small numbers, and the id maps that are made of them."""

from bitgrove.bits._directory cimport Directory, select_beside, select_one
from bitgrove.bits._eliasfano cimport Sorted, below_many
from bitgrove.bits._packed cimport Packed, packed_at, packed_many, read_bits
from bitgrove.core._core cimport Core, Group, IdMap, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, trailing_zeros, u64, unlikely

cdef struct ShiftedIds:
    const Numbers* to_natural
    const Numbers* to_callers
    const Sorted* moved  # NULL if they hold a move for every row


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
    select_beside(numbers.sums.ones, numbers.sums.lows, indexes, positions, count)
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


cdef void consecutive_numbers(const Numbers* numbers, i64 first, i64* out, i64 count) noexcept nogil:
    if numbers.packed == NULL:
        consecutive_gaps(numbers.sums, first, out, count)
        return
    cdef Packed packed = numbers.packed[0]
    cdef i64 i
    for i in range(count):
        out[i] = packed_at(&packed, first + i)


cdef void access_group(const Numbers* numbers, Group* g) noexcept nogil:
    numbers_many(numbers, g.arg[0], g.out[0], g.count)


access = kernel(<Kernel>access_group, "i:id -> int")


cdef void shift_some(const Sorted* moved, const Numbers* moves, const i64* given, i64* out, i64 count) noexcept nogil:
    cdef i64 before[GROUP]
    cdef i64 through[GROUP]
    cdef i64 q, move
    for q in range(count):
        through[q] = given[q] + 1
    below_many(moved, given, before, count)
    below_many(moved, through, through, count)
    for q in range(count):
        move = 0
        if unlikely(before[q] < through[q]):
            numbers_many(moves, &before[q], &move, 1)
        out[q] = given[q] + unfold_sign(move)


cdef void shift_many(const Sorted* moved, const Numbers* moves, const i64* given, i64* out, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 q
    if moved != NULL:
        shift_some(moved, moves, given, out, count)
        return
    for q in range(count):
        found[q] = imax(given[q], 0)
    numbers_many(moves, found, found, count)
    for q in range(count):
        out[q] = choose(given[q] == NONE, NONE, given[q] + unfold_sign(found[q]))


cdef void to_natural(const ShiftedIds* ids, const i64* given, i64* out, i64 count) noexcept nogil:
    shift_many(ids.moved, ids.to_natural, given, out, count)


cdef void to_callers(const ShiftedIds* ids, const i64* given, i64* out, i64 count) noexcept nogil:
    shift_many(ids.moved, ids.to_callers, given, out, count)


def use_shifted_ids(Core core, ids):
    core.to_natural, core.to_callers, core.ids = <IdMap>to_natural, <IdMap>to_callers, core.part(ids)


def bind_shifted_ids(Core core, forward, backward, moved):
    (<ShiftedIds*>core.open(sizeof(ShiftedIds), len(forward)))[0] = ShiftedIds(
        <const Numbers*>core.part(forward), <const Numbers*>core.part(backward), <const Sorted*>core.part(moved)
    )


def bind(Core core, packed, sums, i64 size):
    (<Numbers*>core.open(sizeof(Numbers), size))[0] = Numbers(
        <const Packed*>core.part(packed), <const Sorted*>core.part(sums)
    )
