from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.columns._totals cimport Totals

# The struct of a Tree. The root distances are NULL without lengths, or until `distance` is prepared.
cdef struct Shape:
    const Parens* parens
    const Totals* root_distances
