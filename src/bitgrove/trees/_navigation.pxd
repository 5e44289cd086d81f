# Moving about a forest, as in Navarro and Sadakane, "Fully Functional Static and Dynamic Succinct Trees": every
# step in the tree is a search for an excess among the parentheses, or the least excess of a range.
#
# Nodes are numbered in preorder, and a forest is its trees' parentheses side by side. Node v opens at boundary
# `2v - depth`, where the excess is its depth. So a boundary found by a search gives its node without the rank that
# the paper spends on it.
#
# Stages that take `openings` need them from `openings_many`, and `out` may be either argument.

from bitgrove.bits._directory cimport select_many, select_one
from bitgrove.bits._words cimport select_in_four
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport counts_reached, i64, u16, unlikely


cdef inline void openings_many(const Parens* parens, const i64* nodes, i64* out, i64 count) noexcept nogil:
    select_many(parens.opens, nodes, out, count)


cdef inline i64 opening_of(const Parens* parens, i64 node) noexcept nogil:
    """For one node: the stages of a select, with nothing passed through memory."""
    cdef i64 block = parens.opens.samples[node >> parens.opens.shift]
    cdef i64 passed = counts_reached(parens.opens.counts + block + 1, 0, 0, node)
    if unlikely(passed == 16):
        return select_one(parens.opens, node)
    block += passed
    return 256 * block + select_in_four(parens.words + 4 * block, 0, <u16>(node - parens.opens.counts[block]))


cdef inline i64 node_at(i64 opening, i64 depth) noexcept nogil:
    """NONE for an opening that is NONE."""
    return (opening + depth) >> 1 | opening >> 63


# The boundary just after each node closes. Its subtree has `(end - opening) / 2` nodes.
cdef void ends_many(const Parens* parens, const i64* nodes, const i64* openings, i64* out, i64 count) noexcept nogil
# The ancestor at each depth, which is at most the node's own; NONE for a negative depth.
cdef void ancestor_at_many(
    const Parens* parens, const i64* openings, const i64* depths, i64* out, i64 count
) noexcept nogil
# Child number k, or NONE. It needs the runs.
cdef void child_many(
    const Parens* parens, const i64* nodes, const i64* openings, const i64* ks, i64* out, i64 count
) noexcept nogil
# The depth of the lowest common ancestor, or -1 in different trees; with `tops`, that ancestor too.
# With `hops`, the number of edges between u and v. Both are NONE in different trees.
# No output may overlap an argument.
cdef void lca_many(
    const Parens* parens, const i64* u, const i64* v, i64* depths, i64* tops, i64* hops, i64 count
) noexcept nogil
# The same for nodes whose openings may be known already, or else are NULL. Both are quicker on distant pairs
# once the parentheses have their ANCESTORS.
cdef void lca_at_openings(
    const Parens* parens, const i64* u, const i64* v, const i64* u_openings, const i64* v_openings, i64* depths,
    i64* tops, i64 count
) noexcept nogil
