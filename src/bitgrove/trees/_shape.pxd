from bitgrove.bits._directory cimport Directory
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.columns._decimals cimport Decimals
from bitgrove.columns._totals cimport Totals
from bitgrove.core._types cimport i64
from bitgrove.parentheses._parentheses cimport Parens

# The struct of a Tree. Read lengths and distances through `_lengths.pxd`.
cdef struct Shape:
    const Parens* parens
    bint is_forest
    const Decimals* lengths  # NULL if there are none, or if they are differences of root distances
    const Sorted* negative_zeros  # the nodes whose length such a difference would get wrong, or NULL
    const Totals* root_distances  # NULL without lengths, and perhaps until `distance` is prepared
    const Directory* visits  # only in a forest: a bit for each leaf, set unless it is the last of its tree
    const Sorted* diameters  # the two ends of a longest path in each tree


# The root of a node's tree, and the first node after that tree.
cdef void tree_around(const Parens* parens, i64 node, i64* root, i64* stop) noexcept nogil
# The root of each node's tree. `out` may be `nodes`.
cdef void roots_many(const Shape* shape, const i64* nodes, i64* out, i64 count) noexcept nogil
