# Lengths and distances of up to GROUP nodes, numbered in preorder. No output may overlap an argument.

from bitgrove.columns._totals cimport Totals
from bitgrove.core._types cimport i64
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.trees._shape cimport Shape


# The edge above each node, bit for bit; 1 in a tree without lengths.
cdef void lengths_many(const Shape* shape, const i64* nodes, double* out, i64 count) noexcept nogil
# Within one ulp of the rounded truth, from the root distances of `root_distances`; hops if that is NULL.
# Nodes of different trees are infinitely far apart.
cdef void distance_many(
    const Parens* parens, const Totals* root_distances, const i64* u, const i64* v, double* out, i64 count
) noexcept nogil
# The same, for nodes whose lowest common ancestors are known, or NONE.
cdef void spans_many(
    const Parens* parens, const Totals* root_distances, const i64* u, const i64* v, const i64* lcas, double* out,
    i64 count,
) noexcept nogil
