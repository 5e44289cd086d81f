# The tree decomposition of Tsur, "Succinct Representation of Labeled Trees", Lemma 6.
#
# A piece is some consecutive siblings, its roots, and their descendants, less its *hole*: the subtrees of some
# consecutive children of one of its nodes. The hole is in turn cut into pieces, the children of this one. So a piece is
# at most two stretches of the parentheses, which are balanced when joined. With at most L nodes in each, there are
# O(n / L) pieces.
#
# `shape` is the forest of the pieces, the paper's T_L, as parentheses. `cuts` has a boundary of the tree for each of
# those: where the piece begins, or where it ends. *Stretch* j runs from cut j to the next, and is empty between
# siblings.
#
# The paper cuts one extracted tree for each label, into pieces that share their roots. Here the tree itself is cut
# once for all frequent labels, and each node lies in one piece.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.core._types cimport GROUP, i64
from bitgrove.parentheses._parentheses cimport Parens

cdef struct Pieces:
    const Parens* tree
    const Parens* shape
    const Sorted* cuts

# A piece for each query of a group. The last four are boundaries of the tree. Without a hole, the last three are equal.
cdef struct Located:
    i64 numbers[GROUP]  # in the preorder of `shape`
    i64 openings[GROUP]  # in `shape`
    i64 starts[GROUP]
    i64 hole_starts[GROUP]
    i64 hole_stops[GROUP]
    i64 stops[GROUP]


# The stretch of the parenthesis after each boundary; for the last boundary, of the one before it.
cdef void stretches_at(const Pieces* pieces, const i64* boundaries, i64* out, i64 count) noexcept nogil
# The pieces that own these stretches, which are not empty.
cdef void locate_stretches(const Pieces* pieces, const i64* stretches, Located* found, i64 count) noexcept nogil


cdef inline void locate_boundaries(
    const Pieces* pieces, const i64* boundaries, Located* found, i64 count
) noexcept nogil:
    cdef i64 stretches[GROUP]
    stretches_at(pieces, boundaries, stretches, count)
    locate_stretches(pieces, stretches, found, count)
