# A sequence of codes below sigma, with access, rank and select in O(log sigma) steps: a wavelet tree or matrix.
#
# The first wavelet level holds the leading digit of each code. Below it the elements are grouped by that digit, each
# group in its first order, and the next level holds their next digits. So a rank of its digit takes an element one
# level down, and a select takes it back up. Below the last level the elements lie grouped by code, at their *leaf
# positions*. In this folder a "level" is always a wavelet level.
#
# There are two shapes, which `sequences.shapes` builds. A four-way matrix reads two bits of a code in one cache line,
# and has one node for each level. A two-way tree gives frequent codes short ways, and so takes about the entropy of
# the codes. It is an optimal alphabetic tree and no Huffman tree, since summaries need the codes in their order.
#
#   digits or bits  all levels, end to end
#   nodes           for each node and digit, the offset from a rank to a position in the child
#   groups          optional: where the leaf positions of each code start and stop
#
# The papers' wavelets have lg^e n children to a node, for O(1 + log sigma / log log n) steps. Four children fit a line.

from bitgrove.bits._bitvector cimport Bits
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i32, i64
from bitgrove.sequences._digits cimport Digits, digit_at, locate, count_at_least

cdef enum:
    LEAF = -1
    MAX_DEPTH = 128

cdef struct Node:
    i64 step  # how many codes each child stands for; in a tree, the first child
    i32 child[2]  # for even and odd digits: where its node begins in `Wavelet.nodes`, or LEAF
    i64 offset[4]  # only two are stored in a two-way wavelet

cdef struct Wavelet:
    Digits digits
    Bits bits
    bint is_two_way  # it uses `bits`, not `digits`
    const i64* nodes
    const Packed* groups
    i64 size, sigma, depth
    i64 root  # 0, or LEAF if one code needs no node


cdef inline const Node* node_at(const Wavelet* w, i64 node) noexcept nogil:
    return <const Node*>(w.nodes + node)


# All of these take up to GROUP queries, and may answer in place. A code must be below sigma.
cdef void access_many(const Wavelet* w, const i64* positions, i64* codes, i64 count) noexcept nogil
# The leaf position of the code's first occurrence from a position in 0..size, and the way back.
cdef void descend_many(const Wavelet* w, const i64* codes, const i64* positions, i64* leaves, i64 count) noexcept nogil
cdef void ascend_many(const Wavelet* w, const i64* codes, const i64* leaves, i64* positions, i64 count) noexcept nogil
# These two also take NONE for a code that nothing has. Past the last occurrence, select gives NONE.
cdef void rank_many(const Wavelet* w, const i64* codes, const i64* stops, i64* ranks, i64 count) noexcept nogil
cdef void select_many(const Wavelet* w, const i64* codes, const i64* ks, i64* positions, i64 count) noexcept nogil


# One level of a four-way matrix, for those who steer the descent themselves. Positions count from the
# start of their level, and level `depth` is the leaves.

cdef inline i64 level_start(const Wavelet* w, i64 level) noexcept nogil:
    return w.digits.size // w.depth * level if level < w.depth else 0


cdef inline const Node* level_node(const Wavelet* w, i64 level) noexcept nogil:
    return <const Node*>w.nodes + level


cdef inline i64 stored_digit(const Wavelet* w, i64 position) noexcept nogil:
    """Here the position counts from the start of level 0."""
    return digit_at(locate(&w.digits.planes, position))


cdef inline void children(const Wavelet* w, i64 level, i64 position, i64* out) noexcept nogil:
    """Where a position in 0..size goes on the next level, for each of the four digits."""
    cdef i64 below = level_start(w, level + 1), digit
    cdef i64 at_least[5]
    count_at_least(&w.digits.planes, level_start(w, level) + position, at_least)
    for digit in range(4):
        out[digit] = level_node(w, level).offset[digit] - below + at_least[digit] - at_least[digit + 1]


# From positions of elements on level `level + 1` to theirs on `level`.
cdef void parent_many(const Wavelet* w, i64 level, const i64* positions, i64* out, i64 count) noexcept nogil
