"""Builds and queries Elias-Fano sequences."""

from bitgrove.bits._directory cimport Directory, select_beside, select_many, select_one
from bitgrove.bits._neighbors cimport SCANNED, value_beside
from bitgrove.bits._packed cimport Packed, packed_at, read_bits
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport (
    GROUP, I64_MAX, NONE, bit_length, choose, i64, imax, imin, likely, low_bits, poll, prefetch, trailing_zeros,
    u8, u64, unlikely
)

cdef enum:
    ABOVE_ALL = -2  # how the driver passes a probe above 2^63 - 1
    AHEAD = 24


cdef void find_pieces(const i64* firsts, i64 pieces, const i64* sought, i64* out, i64 count) noexcept nogil:
    """The last piece whose first is at most what is sought, or else piece 0."""
    cdef i64 half, q
    for q in range(count):
        out[q] = 0
    while pieces > 1:
        half = pieces >> 1
        for q in range(count):
            out[q] += choose(firsts[out[q] + half] <= sought[q], half, 0)
        pieces -= half


cdef void find_offsets(const Sorted* values, const i64* indexes, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    find_pieces(values.first_indexes, values.pieces, indexes, out, count)
    for q in range(count):
        out[q] = values.offsets[out[q]]


cdef void sorted_many(const Sorted* values, const i64* indexes, i64* out, i64 count) noexcept nogil:
    cdef Packed lows = values.lows[0]
    cdef i64 positions[GROUP]
    cdef i64 offsets[GROUP]
    cdef i64 q
    if unlikely(values.pieces):
        find_offsets(values, indexes, offsets, count)
    select_beside(values.ones, values.lows, indexes, positions, count)
    for q in range(count):
        out[q] = (positions[q] - indexes[q]) << lows.width | packed_at(&lows, indexes[q])
    if unlikely(values.pieces):
        for q in range(count):
            out[q] += offsets[q]


cdef void sorted_pairs_many(const Sorted* values, const i64* indexes, i64* out, i64* nexts, i64 count) noexcept nogil:
    cdef Packed lows = values.lows[0]
    cdef i64 positions[GROUP]
    cdef i64 q, i
    if unlikely(values.pieces):
        for q in range(count):
            positions[q] = indexes[q] + 1
        sorted_many(values, indexes, out, count)
        sorted_many(values, positions, nexts, count)
        return
    select_beside(values.ones, values.lows, indexes, positions, count)
    for q in range(count):
        i = indexes[q]
        out[q] = (positions[q] - i) << lows.width | packed_at(&lows, i)
        nexts[q] = value_beside(values, &lows, False, positions[q] + 1, i + 1)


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


cdef void close_gaps(const Sorted* values, const i64* bounds, i64* out, i64 count) noexcept nogil:
    """Bounds that have as many stored values below them. One in a gap becomes the next piece's first."""
    cdef i64 q, piece
    find_pieces(values.first_values, values.pieces, bounds, out, count)
    for q in range(count):
        piece = out[q]
        out[q] = imax(bounds[q], 0) - values.offsets[piece]
        if piece + 1 < values.pieces:
            out[q] = imin(out[q], values.first_values[piece + 1] - values.offsets[piece + 1])


cdef void search(const Sorted* values, const i64* bounds, i64* out, i64* buckets, i64 count) noexcept nogil:
    """How many values are below each bound. In the unary sequence their ones end at that plus the bucket."""
    cdef Packed lows = values.lows[0]
    cdef i64 closed[GROUP]
    cdef i64 ends[GROUP]
    cdef i64 last = values.last, q, first, size, half, low
    if unlikely(values.pieces):
        close_gaps(values, bounds, closed, count)
        bounds, last = closed, last - values.offsets[values.pieces - 1]
    for q in range(count):
        buckets[q] = imax(imin(bounds[q], last), 0) >> lows.width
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
        out[q] = choose(bounds[q] > last, values.size, first)


cdef void below_many(const Sorted* values, const i64* bounds, i64* out, i64 count) noexcept nogil:
    cdef i64 buckets[GROUP]
    search(values, bounds, out, buckets, count)


cdef void count_probes(const Sorted* values, Group* g, bint inclusive, i64* out, i64* buckets) noexcept nogil:
    cdef const i64* probes = g.arg[0]
    cdef i64 q
    for q in range(g.count):
        out[q] = choose(probes[q] == ABOVE_ALL, I64_MAX, imin(probes[q], I64_MAX - inclusive) + inclusive)
    search(values, out, out, buckets, g.count)
    if unlikely(values.last == I64_MAX):
        for q in range(g.count):
            if probes[q] == ABOVE_ALL or probes[q] > I64_MAX - inclusive:
                out[q] = values.size


cdef inline void neighbors(const Sorted* values, Group* g, bint before) noexcept nogil:
    """Reads the value beside the place where each search ends."""
    cdef Packed lows = values.lows[0]
    cdef i64 indexes[GROUP]
    cdef i64 buckets[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q, i, position
    count_probes(values, g, before, indexes, buckets)
    for q in range(g.count):
        position, i = indexes[q] + buckets[q], indexes[q] - before
        out[q] = NONE
        if likely(<u64>i < <u64>values.size):
            out[q] = value_beside(values, &lows, before, position, i)
        indexes[q] = i
    if unlikely(values.pieces):
        find_offsets(values, indexes, buckets, g.count)
        for q in range(g.count):
            out[q] += choose(out[q] == NONE, 0, buckets[q])


cdef void access_group(const Sorted* values, Group* g) noexcept nogil:
    sorted_many(values, g.arg[0], g.out[0], g.count)


cdef void rank_group(const Sorted* values, Group* g) noexcept nogil:
    cdef i64 buckets[GROUP]
    count_probes(values, g, False, g.out[0], buckets)


cdef void predecessor_group(const Sorted* values, Group* g) noexcept nogil:
    neighbors(values, g, True)


cdef void successor_group(const Sorted* values, Group* g) noexcept nogil:
    neighbors(values, g, False)


access = kernel(<Kernel>access_group, "i:id -> int")
rank = kernel(<Kernel>rank_group, "x:probe -> int")
predecessor = kernel(<Kernel>predecessor_group, "x:probe -> int")
successor = kernel(<Kernel>successor_group, "x:probe -> int")


def append(values_array, i64 first, i64 previous, i64 top, i64 width, highs_array, lows_array):
    """Writes values from index `first` on. Returns NONE, or the first of them that falls or lies above `top`."""
    cdef const i64* values = as_i64(values_array)
    cdef u64* highs = as_u64(highs_array)
    cdef u64* lows = as_u64(lows_array) + (first * width >> 6)
    cdef i64 count = len(values_array), used = first * width & 63, misfit = NONE, high_word = NONE, i, value, position
    # The words being filled stay in registers, so that no step waits for the store of the one before.
    cdef u64 low_word = lows[0], unary = 0, low
    with nogil:
        if count and 0 <= values[0] <= top:
            high_word = ((values[0] >> width) + first) >> 6
            unary = highs[high_word]
        for i in range(count):
            poll(i)
            value = values[i]
            if unlikely(value < previous or value > top):
                misfit = i
                break
            previous, position, low = value, (value >> width) + first + i, low_bits(value, width)
            unary = <u64>choose(position >> 6 == high_word, unary, 0) | <u64>1 << (position & 63)
            high_word = position >> 6
            highs[high_word] = unary
            low_word |= low << used
            used += width
            if used >= 64:
                lows[0] = low_word
                lows += 1
                used -= 64
                low_word = low >> (width - used)
        lows[0] = low_word
    return misfit


def tally_gaps(values_array, i64 previous, counts_array, totals_array):
    """Counts and adds up the gaps before the values, by their bit length. Returns whether the values ascend."""
    cdef const i64* values = as_i64(values_array)
    cdef i64* counts = as_i64(counts_array)
    cdef i64* totals = as_i64(totals_array)
    cdef i64 i, gap
    for i in range(len(values_array)):
        if values[i] < previous:
            return False
        gap, previous = values[i] - previous, values[i]
        counts[bit_length(gap)] += 1
        totals[bit_length(gap)] += gap
    return True


def read(Core core, i64 start, values_array):
    """Fills the array with the values from index `start` on, which must exist."""
    cdef const Sorted* sequence = <const Sorted*>core.data
    cdef const u64* words = sequence.ones.words
    cdef Packed lows = sequence.lows[0]
    cdef i64* values = as_i64(values_array)
    cdef i64 stop = start + len(values_array), i = start, piece, position, w
    cdef u64 word
    if start == stop:
        return
    with nogil:
        position = select_one(sequence.ones, start)
        w, word = position >> 6, words[position >> 6] >> (position & 63) << (position & 63)
        for i in range(start, stop):
            poll(i)
            while not word:
                w += 1
                word = words[w]
            values[i - start] = <u64>(64 * w + trailing_zeros(word) - i) << lows.width | packed_at(&lows, i)
            word &= word - 1
        if sequence.pieces:
            find_pieces(sequence.first_indexes, sequence.pieces, &start, &piece, 1)
            for i in range(start, stop):
                poll(i)
                piece += piece + 1 < sequence.pieces and sequence.first_indexes[piece + 1] == i
                values[i - start] += sequence.offsets[piece]


def bind(Core core, ones, zeros, lows, i64 last, pieces_array):
    cdef const i64* table = <const i64*>core.array(pieces_array)
    cdef Sorted* values = <Sorted*>core.open(sizeof(Sorted), len(lows))
    values.ones, values.zeros = <const Directory*>core.part(ones), <const Directory*>core.part(zeros)
    values.lows, values.size, values.last = <const Packed*>core.part(lows), len(lows), last
    values.pieces = 0 if pieces_array is None else pieces_array.shape[1]
    if values.pieces:
        values.first_indexes, values.first_values = table, table + values.pieces
        values.offsets = table + 2 * values.pieces
