from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.columns._decimals cimport Decimals
from bitgrove.columns._totals cimport Totals
from bitgrove.parentheses._parentheses cimport Parens

# The struct of a Tree. Read lengths and distances through `_lengths.pxd`.
cdef struct Shape:
    const Parens* parens
    const Decimals* lengths  # NULL if there are none, or if they are differences of root distances
    const Sorted* negative_zeros  # the nodes whose length such a difference would get wrong, or NULL
    const Totals* root_distances  # NULL without lengths, and perhaps until `distance` is prepared
