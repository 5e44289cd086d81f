"""Bits as the runs of one value, the marked one: where each starts, and how many marked bits lie before it."""

from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.bits._hints cimport Hints, Terms, last_at_most
from bitgrove.bits._packed cimport Packed
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport (
    ALL_BITS, GROUP, NONE, i64, imax, imin, low_bits, poll, popcount, trailing_zeros, u64
)

cdef struct RunBits:
    const Sorted* starts
    const Sorted* counts  # one more than there are runs; NULL if each marked bit is a run of its own
    Hints gaps
    i64 length, marked, total


cdef void counts_many(const RunBits* bits, const i64* runs, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    if bits.counts != NULL:
        sorted_many(bits.counts, runs, out, count)
        return
    for q in range(count):
        out[q] = runs[q]


cdef void gaps_many(const RunBits* bits, const i64* runs, i64* out, i64 count) noexcept nogil:
    """The unmarked bits before each run."""
    cdef i64 counts[GROUP]
    cdef i64 q
    counts_many(bits, runs, counts, count)
    sorted_many(bits.starts, runs, out, count)
    for q in range(count):
        out[q] -= counts[q]


cdef void marked_before(const RunBits* bits, const i64* stops, i64* out, i64 count) noexcept nogil:
    cdef i64 last[GROUP]
    cdef i64 gaps[GROUP]
    cdef i64 q
    below_many(bits.starts, stops, out, count)
    if bits.counts == NULL or bits.total == 0:
        return
    for q in range(count):
        last[q] = imax(out[q] - 1, 0)
    gaps_many(bits, last, gaps, count)
    sorted_many(bits.counts, out, out, count)
    for q in range(count):
        out[q] = imax(imin(out[q], stops[q] - gaps[q]), 0)


cdef void access_group(const RunBits* bits, Group* g) noexcept nogil:
    cdef i64 following[GROUP]
    cdef i64 through[GROUP]
    cdef i64 q
    for q in range(g.count):
        following[q] = g.arg[0][q] + 1
    marked_before(bits, g.arg[0], g.out[0], g.count)
    marked_before(bits, following, through, g.count)
    for q in range(g.count):
        g.out[0][q] = through[q] - g.out[0][q] == bits.marked


cdef void rank(const RunBits* bits, i64 bit, Group* g) noexcept nogil:
    cdef i64 q
    marked_before(bits, g.arg[0], g.out[0], g.count)
    if bit != bits.marked:
        for q in range(g.count):
            g.out[0][q] = g.arg[0][q] - g.out[0][q]


cdef void select(const RunBits* bits, i64 bit, Group* g) noexcept nogil:
    cdef i64 total = bits.total if bit == bits.marked else bits.length - bits.total
    cdef i64* out = g.out[0]
    cdef i64 ks[GROUP]
    cdef i64 runs[GROUP]
    cdef i64 q
    for q in range(g.count):
        ks[q] = imin(g.arg[0][q], total - 1)
        runs[q], out[q] = ks[q] + 1, 0
    # Either way the answer is k, plus the bits of the other value that come first.
    if total and bit != bits.marked:
        last_at_most(&bits.gaps, <Terms>gaps_many, bits, ks, runs, g.count)
        for q in range(g.count):
            runs[q] += 1
        counts_many(bits, runs, out, g.count)
    elif total:
        if bits.counts != NULL:
            below_many(bits.counts, runs, runs, g.count)
        for q in range(g.count):
            runs[q] -= 1
        gaps_many(bits, runs, out, g.count)
    for q in range(g.count):
        out[q] = out[q] + ks[q] if g.arg[0][q] < total else NONE


cdef void rank0_group(const RunBits* bits, Group* g) noexcept nogil:
    rank(bits, 0, g)


cdef void rank1_group(const RunBits* bits, Group* g) noexcept nogil:
    rank(bits, 1, g)


cdef void select0_group(const RunBits* bits, Group* g) noexcept nogil:
    select(bits, 0, g)


cdef void select1_group(const RunBits* bits, Group* g) noexcept nogil:
    select(bits, 1, g)


access = kernel(<Kernel>access_group, "i:id -> bool")
rank0 = kernel(<Kernel>rank0_group, "stop:start -> int")
rank1 = kernel(<Kernel>rank1_group, "stop:start -> int")
select0 = kernel(<Kernel>select0_group, "k:count -> int")
select1 = kernel(<Kernel>select1_group, "k:count -> int")


def find(words_array, i64 length, str wanted, positions_array=None):
    """Counts the "ones", the "zeros", or the "edges" where runs of ones start and stop; and lists them if asked."""
    cdef const u64* words = as_u64(words_array)
    cdef i64* positions = as_i64(positions_array)
    cdef bint edges = wanted == "edges"
    cdef u64 flip = ALL_BITS if wanted == "zeros" else 0, carried = 0, word
    cdef i64 found = 0, i
    with nogil:
        for i in range(length // 64 + 1):
            poll(i)
            word = words[i] ^ (words[i] << 1 | carried if edges else low_bits(flip, imin(length - 64 * i, 64)))
            carried = words[i] >> 63
            while positions != NULL and word:
                positions[found] = 64 * i + trailing_zeros(word)
                found += 1
                word &= word - 1
            found += popcount(word)
    return found


def fill_runs(starts_array, stops_array, i64 marked, words_array, i64 length):
    """Writes `length` bits into zeroed words: `marked` within the runs, which may reach outside, and not elsewhere."""
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* stops = as_i64(stops_array)
    cdef u64* words = as_u64(words_array)
    cdef i64 runs = len(starts_array), run, position, stop, count, i
    with nogil:
        for run in range(runs):
            position, stop = imax(starts[run], 0), imin(stops[run], length)
            while position < stop:
                count = imin(stop - position, 64 - (position & 63))
                words[position >> 6] |= low_bits(ALL_BITS, count) << (position & 63)
                position += count
        if not marked:
            for i in range((length + 63) >> 6):
                words[i] ^= low_bits(ALL_BITS, imin(length - 64 * i, 64))


def bind(Core core, starts, counts, gaps, i64 length, i64 marked, i64 total):
    cdef RunBits* bits = <RunBits*>core.open(sizeof(RunBits), length)
    bits.starts, bits.counts = <const Sorted*>core.part(starts), <const Sorted*>core.part(counts)
    bits.length, bits.marked, bits.total = length, marked, total
    if gaps is not None:
        bits.gaps = Hints(<const Packed*>core.part(gaps[0]), gaps[1])
