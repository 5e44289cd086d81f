# Ranks in the DFUDS order of a forest: the roots, then the children of each node in preorder.
#
# At a boundary, a node is pending if its parent has opened and it has not; roots are pending from the
# start. The index is how many are pending where each block begins.

from bitgrove.bits._packed cimport Packed
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport i64

cdef struct Dfuds:
    const Parens* parens
    const Packed* pending


# In all three, `out` may be the argument.
# How many nodes are roots or have a parent that opens before each boundary. The children of a node
# that opens at p therefore have the ranks from before(p) up to before(p + 1).
cdef void dfuds_before_many(const Dfuds* dfuds, const i64* boundaries, i64* out, i64 count) noexcept nogil
# With `eldest` not NULL, that gets the rank of each node's first sibling.
cdef void dfuds_rank_many(const Dfuds* dfuds, const i64* nodes, i64* out, i64* eldest, i64 count) noexcept nogil
cdef void dfuds_select_many(const Dfuds* dfuds, const i64* ranks, i64* out, i64 count) noexcept nogil
