"""Builds and queries Elias-Fano sequences."""

from bitgrove.bits._directory cimport Directory, select_beside, select_many, select_one
from bitgrove.bits._packed cimport Packed, packed_at, read_bits
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport (
    GROUP, I64_MAX, NONE, bit_length, choose, clamp, i64, imax, imin, low_bits, poll, prefetch, set_bit,
    trailing_zeros, u8, u64, unlikely
)

cdef enum:
    ABOVE_ALL = -2  # how the driver passes a probe above 2^63 - 1
    SCANNED = 56
    AHEAD = 24


cdef void sorted_many(const Sorted* values, const i64* indexes, i64* out, i64 count) noexcept nogil:
    cdef Packed lows = values.lows[0]
    cdef i64 positions[GROUP]
    cdef i64 q
    select_beside(values.ones, values.lows, indexes, positions, count)
    for q in range(count):
        out[q] = (positions[q] - indexes[q]) << lows.width | packed_at(&lows, indexes[q])


cdef void sorted_pairs_many(const Sorted* values, const i64* indexes, i64* out, i64* nexts, i64 count) noexcept nogil:
    cdef Packed lows = values.lows[0]
    cdef i64 positions[GROUP]
    cdef i64 q, i, following
    cdef u64 ahead
    select_beside(values.ones, values.lows, indexes, positions, count)
    for q in range(count):
        i, ahead = indexes[q], read_bits(values.ones.words, positions[q] + 1, SCANNED)
        following = positions[q] + 1 + trailing_zeros(ahead)
        if unlikely(ahead == 0):
            following = select_one(values.ones, i + 1)
        out[q] = (positions[q] - i) << lows.width | packed_at(&lows, i)
        nexts[q] = (following - i - 1) << lows.width | packed_at(&lows, i + 1)


cdef inline i64 bucket_size(const Sorted* values, i64 bucket, i64 end) noexcept nogil:
    """The length of the run of ones that stops at `end`, which is zero number `bucket`."""
    cdef i64 seen = imin(end, SCANNED)
    cdef i64 run = seen - bit_length(low_bits(~read_bits(values.ones.words, end - seen, seen), seen))
    if unlikely(run == SCANNED):
        return end - 1 - (select_one(values.zeros, bucket - 1) if bucket else NONE)
    return run


cdef inline void prefetch_bucket(const Sorted* values, const Packed* lows, i64 bucket, i64 end) noexcept nogil:
    cdef const u8* after = <const u8*>lows.words + ((end - bucket) * lows.width >> 3)
    prefetch(after - 4)
    prefetch(after + 7)
    prefetch(values.ones.words + ((end - SCANNED) >> 6))


cdef void below_many(const Sorted* values, const i64* bounds, i64* out, i64 count) noexcept nogil:
    cdef Packed lows = values.lows[0]
    cdef i64 buckets[GROUP]
    cdef i64 ends[GROUP]
    cdef i64 top = imax(values.last, 0), q, first, size, half, low
    for q in range(count):
        buckets[q] = clamp(bounds[q], 0, top) >> lows.width
    select_many(values.zeros, buckets, ends, count)
    for q in range(imin(AHEAD, count)):
        prefetch_bucket(values, &lows, buckets[q], ends[q])
    for q in range(count):
        if q + AHEAD < count:
            prefetch_bucket(values, &lows, buckets[q + AHEAD], ends[q + AHEAD])
        size = bucket_size(values, buckets[q], ends[q])
        first, low = ends[q] - buckets[q] - size, low_bits(imax(bounds[q], 0), lows.width)
        while size > 2:
            half = size >> 1
            first += choose(packed_at(&lows, first + half - 1) < low, half, 0)
            size -= half
        # Each term is -1 if that value exists and is less.
        first -= (
            (((packed_at(&lows, first) - low) & -size) >> 63)
            + (((packed_at(&lows, first + (size >> 1)) - low) & (1 - size)) >> 63)
        )
        out[q] = choose(bounds[q] > values.last, values.size, first)


cdef void values_or_none(const Sorted* values, const i64* indexes, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    if values.size:
        for q in range(count):
            out[q] = clamp(indexes[q], 0, values.size - 1)
        sorted_many(values, out, out, count)
    for q in range(count):
        out[q] = choose(<u64>indexes[q] < <u64>values.size, out[q], NONE)


cdef void count_probes(const Sorted* values, Group* g, bint inclusive, i64* out) noexcept nogil:
    cdef const i64* probes = g.arg[0]
    cdef i64 q
    for q in range(g.count):
        out[q] = imin(probes[q], I64_MAX - inclusive) + inclusive
    below_many(values, out, out, g.count)
    for q in range(g.count):
        if unlikely(probes[q] == ABOVE_ALL or probes[q] > I64_MAX - inclusive):
            out[q] = values.size


cdef void access_group(const Sorted* values, Group* g) noexcept nogil:
    sorted_many(values, g.arg[0], g.out[0], g.count)


cdef void rank_group(const Sorted* values, Group* g) noexcept nogil:
    count_probes(values, g, False, g.out[0])


cdef void predecessor_group(const Sorted* values, Group* g) noexcept nogil:
    cdef i64 indexes[GROUP]
    cdef i64 q
    count_probes(values, g, True, indexes)
    for q in range(g.count):
        indexes[q] -= 1
    values_or_none(values, indexes, g.out[0], g.count)


cdef void successor_group(const Sorted* values, Group* g) noexcept nogil:
    cdef i64 indexes[GROUP]
    count_probes(values, g, False, indexes)
    values_or_none(values, indexes, g.out[0], g.count)


access = kernel(<Kernel>access_group, "i:id -> int")
rank = kernel(<Kernel>rank_group, "x:probe -> int")
predecessor = kernel(<Kernel>predecessor_group, "x:probe -> int")
successor = kernel(<Kernel>successor_group, "x:probe -> int")


def fill_highs(values_array, i64 width, words_array):
    """Returns NONE, or the index of the first value that is negative or out of order."""
    cdef const i64* values = as_i64(values_array)
    cdef u64* words = as_u64(words_array)
    cdef i64 size = len(values_array), previous = 0, i
    cdef i64 last = values[size - 1] if size else 0
    cdef i64 value, bad = NONE
    with nogil:
        for i in range(size):
            poll(i)
            value = values[i]
            if value < previous:
                bad = i
                break
            if value <= last:  # or else a later value is out of order
                set_bit(words, (value >> width) + i)
            previous = value
    return bad


def bind(Core core, ones, zeros, lows, i64 last):
    (<Sorted*>core.open(sizeof(Sorted), len(lows)))[0] = Sorted(
        <const Directory*>core.part(ones),
        <const Directory*>core.part(zeros),
        <const Packed*>core.part(lows),
        len(lows),
        last,
    )
