# A forest for each label: the scheme of He, Munro and Zhou, in nH + O(n) bits, from which Section 3 of Tsur's "Succinct
# Representation of Labeled Trees" starts.
#
# The nodes with one label make a forest, in which each hangs from its nearest ancestor with that label. A labeled query
# is an unlabeled one in that forest. `forest` holds them all, one label after another, in one sequence of parentheses.
#
# A wavelet of the labels in preorder sorts the nodes by label, and leaves those of one label in preorder. A node's
# *place* is its position in that order. Its *forest node* is the same number, less the nodes with a frequent label,
# since those keep no forest (`_frequent_labels.pxd`). To *project* is to go from the tree to a forest, and to *lift* is
# to go back.
#
# The fast layout's wavelet has a code for each of the tree's parentheses, and leads straight to the forest's. The
# compact layout's has one for each node, and the closings are found by searching. Unlike the papers' trees, the forests
# do not hold the parents of their nodes: children have an index of their own.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64
from bitgrove.labeled._frequent_labels cimport Frequent
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.sequences._wavelet cimport Wavelet

cdef struct Forests:
    const Parens* tree
    const Parens* forest  # NULL if every label is frequent
    const Wavelet* wavelet
    bint has_closings
    # NULL unless nearly all nodes have code 0. Then the wavelet holds only the others, with their codes
    # less one, and they have the first places. These are those nodes, and the zeros before each.
    const Sorted* exceptions
    const Sorted* zeros_before
    # By code, and NULL for a large alphabet: its first place; and, from `first_listed` on,
    # what to add to a place to find its node in `listed`.
    const Packed* starts
    const Packed* shifts
    const Packed* listed
    i64 first_listed
    const Frequent* frequent  # NULL if no label is


# `opened` counts the tree's nodes that open before each of its boundaries. No output may be an argument.

cdef void codes_many(const Forests* f, const i64* nodes, i64* out, i64 count) noexcept nogil
# The first place of each code, and the one after its last.
cdef void starts_many(const Forests* f, const i64* codes, i64* out, i64 count) noexcept nogil
cdef void stops_many(const Forests* f, const i64* codes, i64* out, i64 count) noexcept nogil
# The place of the first node of each code that opens at or after a boundary of the tree.
cdef void next_place_many(
    const Forests* f, const i64* codes, const i64* boundaries, const i64* opened, i64* out, i64 count
) noexcept nogil
# Replaces places by the tree's nodes, and leaves NONE alone. Their `openings` in the forest may be NULL if not known.
cdef void lift_places(const Forests* f, const i64* codes, i64* places, const i64* openings, i64 count) noexcept nogil

# The rest are only for labels that keep a forest.

# Replaces places by forest nodes, and leaves NONE alone.
cdef void skip_frequent(const Forests* f, i64* places, i64 count) noexcept nogil
# The forest's boundary for each of the tree's, and its excess: the nodes of that code that are open there.
cdef void project_many(
    const Forests* f, const i64* codes, const i64* boundaries, const i64* opened, i64* out, i64* excesses, i64 count
) noexcept nogil
# As `lift_places`, from forest nodes.
cdef void lift_many(const Forests* f, const i64* codes, i64* nodes, const i64* openings, i64 count) noexcept nogil


cdef inline void next_node_many(
    const Forests* f, const i64* codes, const i64* boundaries, const i64* opened, i64* out, i64 count
) noexcept nogil:
    """As `next_place_many`, to forest nodes."""
    next_place_many(f, codes, boundaries, opened, out, count)
    skip_frequent(f, out, count)
