from bitgrove.core._types cimport i64
from bitgrove.labeled._label_forest cimport Forests
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.parentheses._range_minimum cimport Ranges

# Over the nodes in the order of the label forests. A node's children with one label are the shallowest of that label
# in its subtree, if they are just one level down. `LabelChildren` describes the two parts.
cdef struct Children:
    const Ranges* leftmost
    const Parens* heap


# Among the forest nodes from `starts` to `stops`, which lie at the depths given or below: how many lie at that depth.
cdef void count_at_depth(
    const Children* children, const Forests* forests, const i64* codes, const i64* starts, const i64* stops,
    const i64* depths, i64* firsts, i64* out, i64 count
) noexcept nogil
# Replaces the `firsts` that this gave by the forest node number k of those counted.
cdef void select_at_depth(const Children* children, i64* firsts, const i64* ks, i64 count) noexcept nogil
