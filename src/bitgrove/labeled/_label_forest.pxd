# The forest that each label induces in a tree, all in one sequence of parentheses. A label's nodes
# are consecutive there and in preorder, so that a wavelet's leaf positions number them.
#
# The fast layout's wavelet has a code for each of the tree's parentheses, and leads straight to the
# forest's. The compact layout's has one for each node, and the closings are found by searching.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport i64
from bitgrove.sequences._wavelet cimport Wavelet

cdef struct Forests:
    const Parens* tree
    const Parens* forest
    const Wavelet* wavelet
    bint has_closings
    # NULL unless nearly all nodes have code 0. Then the wavelet holds only the others, with their codes
    # less one, and they come first in the forest. These are those nodes, and the zeros before each.
    const Sorted* exceptions
    const Sorted* zeros_before
    # By code, and NULL for a large alphabet: its first forest node; and, from `first_listed` on,
    # what to add to a forest node to find its tree node in `listed`.
    const Packed* starts
    const Packed* shifts
    const Packed* listed
    i64 first_listed


# `opened` counts the tree's nodes that open before each of its boundaries. No output may be an argument.

cdef void codes_many(const Forests* f, const i64* nodes, i64* out, i64 count) noexcept nogil
# The first forest node of each code, and the one after its last.
cdef void starts_many(const Forests* f, const i64* codes, i64* out, i64 count) noexcept nogil
cdef void stops_many(const Forests* f, const i64* codes, i64* out, i64 count) noexcept nogil
# The first forest node of each code that opens at or after a boundary of the tree.
cdef void next_node_many(
    const Forests* f, const i64* codes, const i64* boundaries, const i64* opened, i64* out, i64 count
) noexcept nogil
# The forest's boundary for each of the tree's, and its excess: the nodes of that code that are open there.
cdef void project_many(
    const Forests* f, const i64* codes, const i64* boundaries, const i64* opened, i64* out, i64* excesses, i64 count
) noexcept nogil
# Replaces forest nodes by the tree's, and leaves NONE alone. Their `openings` may be NULL if not known.
cdef void lift_many(const Forests* f, const i64* codes, i64* nodes, const i64* openings, i64 count) noexcept nogil
