"""Reads which of some hundred consecutive nodes have one label."""

from libc.string cimport memcpy, memset

from bitgrove.bits._bitvector cimport COUNT_BITS, LINE_BITS, rank1_at
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.core._core cimport Core
from bitgrove.core._types cimport ALL_BITS, GROUP, choose, i64, imin, set_bit, store64, u8, u64
from bitgrove.labeled._excerpt cimport MOST_NODES, Weigh, WeightSource, keep_where
from bitgrove.sequences._digits cimport LINE_DIGITS, PLANE_BYTES, locate, matches, rank_digit
from bitgrove.sequences._wavelet cimport LEAF, Node, Wavelet, node_at

# For the whole cache lines in which a piece's nodes lie, and a spare word.
cdef enum:
    SCRATCH_WORDS = (MOST_NODES + 2 * LINE_BITS) // 64 + 2
    NODE_WORDS = MOST_NODES // 64 + 2  # for a bit a node


# Each of the three is a `Weigh`. Going down a wavelet, the nodes that are still marked stay consecutive, so each step
# thins the marks by one run of its bits or digits.

cdef void weigh_in_tree(
    const Frequent* frequent, i64 weighting, i64 position, i64 nodes, const u64* marks, i64 count, u64* out
) noexcept nogil:
    cdef const Wavelet* w = frequent.wavelet
    cdef u64 bits[SCRATCH_WORDS]
    cdef const Node* node
    cdef const u8* line
    cdef i64 code = frequent.codes[weighting], row = w.root, offset, bit, ones, i
    if row == LEAF:
        memcpy(out, marks, 8 * count)
    while row != LEAF:
        node, offset = node_at(w, row), <u64>position % LINE_BITS
        bit, line = code >= node.step, <const u8*>(w.bits.lines + 8 * (<u64>position // LINE_BITS))
        for i in range(<i64>(<u64>(offset + nodes + LINE_BITS - 1) // LINE_BITS)):
            memcpy(<u8*>bits + i * (LINE_BITS // 8), line + 64 * i + COUNT_BITS // 8, LINE_BITS // 8)
        nodes, marks = keep_where(marks, count, bits, offset, bit - 1, out), out
        code, row = code - (node.step & -bit), node.child[bit]
        if row != LEAF:
            ones = rank1_at(&w.bits, position)
            position = node.offset[bit] + choose(bit, ones, position - ones)


cdef void weigh_in_matrix(
    const Frequent* frequent, i64 weighting, i64 position, i64 nodes, const u64* marks, i64 count, u64* out
) noexcept nogil:
    cdef const Wavelet* w = frequent.wavelet
    cdef u64 bits[SCRATCH_WORDS]
    cdef const Node* node = node_at(w, 0)
    cdef const u8* line
    cdef u8* written
    cdef i64 shift, digit, offset, i
    for shift in range(2 * w.depth - 2, -2, -2):
        digit, offset = frequent.codes[weighting] >> shift & 3, <u64>position % LINE_DIGITS
        for i in range(<i64>(<u64>(offset + nodes + LINE_DIGITS - 1) // LINE_DIGITS)):
            line, written = w.digits.planes.lines + 64 * (<u64>position // LINE_DIGITS + i), <u8*>bits + PLANE_BYTES * i
            store64(written, matches(line, digit))
            store64(written + 8, matches(line + 8, digit))
            store64(written + 16, matches(line + 16, digit))
            store64(written + 24, matches(line + 24, digit))
        nodes, marks = keep_where(marks, count, bits, offset, 0, out), out
        if shift:
            position = node.offset[digit] + rank_digit(&w.digits.planes, locate(&w.digits.planes, position), digit)
            node = node_at(w, node.child[digit & 1])


cdef void weigh_by_exceptions(
    const Frequent* frequent, i64 weighting, i64 first, i64 nodes, const u64* marks, i64 count, u64* out
) noexcept nogil:
    cdef u64 bits[NODE_WORDS]
    cdef i64 listed[GROUP]
    cdef i64 ends[2]
    cdef i64 some, i
    ends[0], ends[1] = first, first + nodes
    below_many(frequent.exceptions, ends, ends, 2)
    if ends[1] - ends[0] == nodes:
        memset(out, 0, 8 * count)
        return
    memset(bits, 0, sizeof(bits))
    while ends[0] < ends[1]:
        some = imin(GROUP, ends[1] - ends[0])
        for i in range(some):
            listed[i] = ends[0] + i
        sorted_many(frequent.exceptions, listed, listed, some)
        for i in range(some):
            set_bit(bits, listed[i] - first)
        ends[0] += some
    keep_where(marks, count, bits, 0, ALL_BITS, out)


def bind(Core core, wavelet, exceptions, codes, starts, stops):
    cdef Weigh weigh = <Weigh>weigh_in_matrix
    if exceptions is not None:
        weigh = <Weigh>weigh_by_exceptions
    elif (<const Wavelet*>core.part(wavelet)).is_two_way:
        weigh = <Weigh>weigh_in_tree
    (<Frequent*>core.open(sizeof(Frequent), len(codes)))[0] = Frequent(
        WeightSource(weigh, 1),
        <const Wavelet*>core.part(wavelet),
        <const Sorted*>core.part(exceptions),
        len(codes),
        <const i64*>core.array(codes),
        <const i64*>core.array(starts),
        <const i64*>core.array(stops),
    )
