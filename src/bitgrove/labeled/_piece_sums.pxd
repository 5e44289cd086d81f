# Weighted queries on a tree in o(n) bits beside its weights: Tsur, "Succinct Representation of Labeled Trees",
# Section 3 and Lemma 5.
#
# The tree is cut into pieces (`_pieces.pxd`). Each piece keeps a few sums that say what lies outside it. A query reads
# one of them, copies the part of the piece that it needs (`_excerpt.pxd`), and counts the rest with word operations.
# There may be several weight functions, called weightings. A frequent label is one: its nodes weigh 1, and others 0.
#
# Each array has its items for one weighting after those for another. All but `above` are NULL until prepared.
#   above     by piece: the weight of the ancestors of its roots.
#   below     by piece: the greatest weight on a way down through its hole.
#   families  running sums. First come the pieces at the top, each with the weight of its roots. Then each piece has an
#             item for the nodes that are earlier siblings of its hole, and one for the roots of each of its children.
#             So the children of any node that has a hole are consecutive. `dfuds` finds the items.
#   leaves    running sums of the leaves, by block of 256 parentheses: a leaf shows without the rest of its piece.
#   closings  running sums, by stretch, of the nodes that close.
#
# The paper lists the nodes of a piece with a select each, so its pieces must be tiny. Ours have hundreds of nodes, and
# their weights come a word at a time. It has no `below` and no `leaves`.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64
from bitgrove.labeled._excerpt cimport WeightSource
from bitgrove.labeled._pieces cimport Pieces
from bitgrove.trees._dfuds_order cimport Dfuds

cdef struct PieceSums:
    const Pieces* pieces
    const WeightSource* source
    const Packed* above
    const Packed* below
    const Sorted* families
    const Dfuds* dfuds
    const Sorted* leaves
    const Sorted* closings


# Each query names its weighting. Amounts are not negative. No output may be an argument.

# The weight of the nodes that are open at each boundary.
cdef void weigh_open_many(
    const PieceSums* sums, const i64* weightings, const i64* boundaries, i64* out, i64 count
) noexcept nogil
# Of the nodes open at each boundary, going up, the first with which the weights exceed the amount; or NONE.
cdef void ancestor_beyond_many(
    const PieceSums* sums, const i64* weightings, const i64* boundaries, const i64* amounts, i64* out, i64 count
) noexcept nogil
# The greatest weight on a way down the subtree that lies between two boundaries. Only for one plane.
cdef void weigh_height_many(
    const PieceSums* sums, const i64* weightings, const i64* openings, const i64* ends, i64* out, i64 count
) noexcept nogil

# The weight of each node's children, and of its earlier siblings.
cdef void weigh_children_many(
    const PieceSums* sums, const i64* weightings, const i64* nodes, i64* out, i64 count
) noexcept nogil
cdef void weigh_left_siblings_many(
    const PieceSums* sums, const i64* weightings, const i64* nodes, i64* out, i64 count
) noexcept nogil
# The first child of each node with which the weights exceed the amount, or NONE.
cdef void child_beyond_many(
    const PieceSums* sums, const i64* weightings, const i64* nodes, const i64* amounts, i64* out, i64 count
) noexcept nogil

# The weight of the leaves that open before each boundary.
cdef void weigh_leaves_many(
    const PieceSums* sums, const i64* weightings, const i64* boundaries, i64* out, i64 count
) noexcept nogil
# The same from each start to each stop.
cdef void weigh_leaves_between(
    const PieceSums* sums, const i64* weightings, const i64* starts, const i64* stops, i64* out, i64 count
) noexcept nogil
# The first leaf, or the first node in postorder, with which the weights exceed the amount; or NONE.
cdef void leaf_beyond_many(
    const PieceSums* sums, const i64* weightings, const i64* amounts, i64* out, i64 count
) noexcept nogil
cdef void postorder_beyond_many(
    const PieceSums* sums, const i64* weightings, const i64* amounts, i64* out, i64 count
) noexcept nogil
