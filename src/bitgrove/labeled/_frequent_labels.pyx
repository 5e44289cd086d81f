"""Reads which of some hundred consecutive nodes have one label."""

from libc.string cimport memcpy, memset

from bitgrove.bits._bitvector cimport COUNT_BITS, LINE_BITS, rank1_at
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.core._core cimport Core
from bitgrove.core._types cimport GROUP, choose, i64, imin, popcount, set_bit, store64, u8, u64
from bitgrove.labeled._excerpt cimport MOST_NODES, Weigh, WeightSource, keep_where
from bitgrove.sequences._digits cimport LINE_DIGITS, PLANE_BYTES, locate, matches, rank_digit
from bitgrove.sequences._wavelet cimport LEAF, Node, Wavelet, node_at

# For the whole cache lines in which a piece's nodes lie, and a spare word.
cdef enum:
    SCRATCH_WORDS = (MOST_NODES + 2 * LINE_BITS) // 64 + 2


cdef inline i64 count_ones(const u64* words, i64 count) noexcept nogil:
    cdef i64 total = 0, word
    for word in range(count):
        total += popcount(words[word])
    return total


# Each of the three clears the marks of the nodes that have another code. Going down a wavelet, the nodes that are still
# marked stay consecutive, so each step thins the marks by one run of its bits or digits.

cdef void keep_in_tree(const Wavelet* w, i64 code, i64 position, u64* marks, i64 count) noexcept nogil:
    cdef u64 bits[SCRATCH_WORDS]
    cdef const Node* node
    cdef const u8* line
    cdef i64 row = w.root, offset, bit, ones, i
    while row != LEAF:
        node, offset = node_at(w, row), <u64>position % LINE_BITS
        bit, line = code >= node.step, <const u8*>(w.bits.lines + 8 * (<u64>position // LINE_BITS))
        for i in range(<u64>(offset + count_ones(marks, count) + LINE_BITS - 1) // LINE_BITS):
            memcpy(<u8*>bits + i * (LINE_BITS // 8), line + 64 * i + COUNT_BITS // 8, LINE_BITS // 8)
        keep_where(marks, count, bits, offset, bit - 1)
        code, row = code - (node.step & -bit), node.child[bit]
        if row != LEAF:
            ones = rank1_at(&w.bits, position)
            position = node.offset[bit] + choose(bit, ones, position - ones)


cdef void keep_in_matrix(const Wavelet* w, i64 code, i64 position, u64* marks, i64 count) noexcept nogil:
    cdef u64 bits[SCRATCH_WORDS]
    cdef const Node* node = node_at(w, 0)
    cdef const u8* line
    cdef i64 shift, digit, offset, i, word
    for shift in range(2 * w.depth - 2, -2, -2):
        digit, offset = code >> shift & 3, <u64>position % LINE_DIGITS
        line = w.digits.planes.lines + 64 * (<u64>position // LINE_DIGITS)
        for i in range(<u64>(offset + count_ones(marks, count) + LINE_DIGITS - 1) // LINE_DIGITS):
            for word in range(4):
                store64(<u8*>bits + PLANE_BYTES * i + 8 * word, matches(line + 64 * i + 8 * word, digit))
        keep_where(marks, count, bits, offset, 0)
        if shift:
            position = node.offset[digit] + rank_digit(&w.digits.planes, locate(&w.digits.planes, position), digit)
            node = node_at(w, node.child[digit & 1])


cdef void keep_unlisted(const Sorted* exceptions, i64 node, u64* marks, i64 count) noexcept nogil:
    cdef u64 bits[SCRATCH_WORDS]
    cdef i64 listed[GROUP]
    cdef i64 ends[2]
    cdef i64 size = count_ones(marks, count), some, i
    ends[0], ends[1] = node, node + size
    below_many(exceptions, ends, ends, 2)
    if ends[1] - ends[0] == size:
        memset(marks, 0, 8 * count)
        return
    memset(bits, 0, sizeof(bits))
    while ends[0] < ends[1]:
        some = imin(GROUP, ends[1] - ends[0])
        for i in range(some):
            listed[i] = ends[0] + i
        sorted_many(exceptions, listed, listed, some)
        for i in range(some):
            set_bit(bits, listed[i] - node)
        ends[0] += some
    keep_where(marks, count, bits, 0, ~<u64>0)


cdef void weigh(
    const Frequent* frequent, i64 weighting, i64 node, const u64* openings, i64 count, u64* marks
) noexcept nogil:
    cdef i64 word
    for word in range(count):
        marks[word] = openings[word]
    if frequent.exceptions != NULL:
        keep_unlisted(frequent.exceptions, node, marks, count)
    elif frequent.wavelet.is_two_way:
        keep_in_tree(frequent.wavelet, frequent.codes[weighting], node, marks, count)
    else:
        keep_in_matrix(frequent.wavelet, frequent.codes[weighting], node, marks, count)


def bind(Core core, wavelet, exceptions, codes, starts, stops):
    (<Frequent*>core.open(sizeof(Frequent), len(codes)))[0] = Frequent(
        WeightSource(<Weigh>weigh, 1),
        <const Wavelet*>core.part(wavelet),
        <const Sorted*>core.part(exceptions),
        len(codes),
        <const i64*>core.array(codes),
        <const i64*>core.array(starts),
        <const i64*>core.array(stops),
    )
