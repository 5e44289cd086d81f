# An excerpt is a copy of at most one piece of a tree, with the weights of its nodes, on which word operations answer.
#
# `words` holds its parentheses, from one or two stretches of the tree. Plane i has bit i of each node's weight at the
# place of the node's opening. A label is a weight of one plane: 1 on the nodes that have it. Nodes are *chosen* by a
# mask over the openings, in the same layout.

from bitgrove.core._types cimport i64, low_bits, popcount, u64
from bitgrove.parentheses._parentheses cimport Parens

cdef extern from "../labeled/deposit.h" nogil:
    # The low bits of `bits`, one at each one of `places`.
    u64 deposit "bg_deposit"(u64 bits, u64 places)

cdef enum:
    MOST_NODES = 512  # in a piece
    EXCERPT_WORDS = 2 * MOST_NODES // 64 + 4
    MOST_PLANES = 4

# The ones of `count` words are the openings of `nodes` nodes from `first` on. This writes their weights, with the
# planes EXCERPT_WORDS apart. `weighting` says which of the source's weight functions is meant.
ctypedef void (*Weigh)(
    const void* source, i64 weighting, i64 first, i64 nodes, const u64* openings, i64 count, u64* planes
) noexcept nogil

# The struct of anything that holds weights in preorder begins with this.
cdef struct WeightSource:
    Weigh weigh
    i64 planes

cdef struct Excerpt:
    i64 length, planes
    i64 seam  # the length of the first stretch
    i64 starts[2]  # where each stretch begins in the tree
    u64 words[EXCERPT_WORDS]
    u64 weights[MOST_PLANES][EXCERPT_WORDS]


# Copies the parentheses from `start` to `stop`, less those from `hole_start` to `hole_stop`.
cdef void copy_excerpt(
    const Parens* tree, const WeightSource* source, i64 weighting, i64 start, i64 hole_start, i64 hole_stop, i64 stop,
    Excerpt* excerpt
) noexcept nogil

# The nodes that open before `stop` and have not closed there. Words past `stop` are left as they are.
cdef void choose_open(const Excerpt* excerpt, i64 stop, u64* chosen) noexcept nogil
# The nodes with no ancestor in the excerpt, in which nothing may close that has not opened.
cdef void choose_outermost(const Excerpt* excerpt, u64* chosen) noexcept nogil
# The leaves of the tree, in an excerpt of one stretch.
cdef void choose_leaves(const Parens* tree, const Excerpt* excerpt, u64* chosen) noexcept nogil

# Where in the tree the first chosen node opens with which the weights add up to more than `amount`. There must be one.
cdef i64 first_beyond(const Excerpt* excerpt, const u64* chosen, i64 amount) noexcept nogil
# The same among all nodes in postorder, in a balanced excerpt.
cdef i64 first_beyond_in_postorder(const Excerpt* excerpt, i64 amount) noexcept nogil
# The greatest weight on a way down, in a balanced excerpt of one plane.
cdef i64 heaviest_descent(const Excerpt* excerpt) noexcept nogil


cdef inline i64 weight_in_word(const Excerpt* excerpt, i64 word, u64 chosen) noexcept nogil:
    cdef i64 total = popcount(excerpt.weights[0][word] & chosen), plane
    for plane in range(1, excerpt.planes):
        total += popcount(excerpt.weights[plane][word] & chosen) << plane
    return total


cdef inline i64 weight_before(const Excerpt* excerpt, const u64* chosen, i64 stop) noexcept nogil:
    """Of the chosen nodes that open before `stop`."""
    cdef i64 total = 0, last = stop >> 6, plane, word
    for plane in range(excerpt.planes - 1, -1, -1):
        total = 2 * total + popcount(low_bits(excerpt.weights[plane][last] & chosen[last], stop & 63))
        for word in range(last):
            total += popcount(excerpt.weights[plane][word] & chosen[word])
    return total


cdef inline i64 weight_open_at(const Excerpt* excerpt, i64 stop) noexcept nogil:
    cdef u64 chosen[EXCERPT_WORDS]
    choose_open(excerpt, stop, chosen)
    return weight_before(excerpt, chosen, stop)


cdef inline u64 word_from(const u64* words, i64 start) noexcept nogil:
    """The 64 bits from any position. It reads the word after that of `start` too."""
    return words[start >> 6] >> (start & 63) | words[(start >> 6) + 1] << 1 << (~start & 63)


cdef inline i64 keep_where(const u64* marks, i64 count, const u64* bits, i64 start, u64 flip, u64* out) noexcept nogil:
    """Replaces the ones of `marks` by the bits from `start` on, XOR `flip`. Gives how many ones remain."""
    cdef i64 remaining = 0, word
    cdef u64 kept
    for word in range(count):
        kept, start = deposit(word_from(bits, start) ^ flip, marks[word]), start + popcount(marks[word])
        out[word], remaining = kept, remaining + popcount(kept)
    return remaining
