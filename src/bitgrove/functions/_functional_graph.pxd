from bitgrove.parentheses._range_minimum cimport Ranges as RangeMinimum
from bitgrove.functions._cut_forest cimport Forest
from bitgrove.functions._levels cimport Interlaced
from bitgrove.sequences._wavelet cimport Wavelet

# The struct of a FunctionalGraph. It begins with the forest, so it serves the forest's kernels too.
# Each pointer after the first is NULL until the index of that name is built.
cdef struct Graph:
    Forest forest
    const Wavelet* stored  # the labels or ids that are always there: in preorder, or else by level
    bint is_stored_by_level
    const Wavelet* labels  # in preorder
    const Interlaced* levels
    const RangeMinimum* level_extremes[2]  # minima, maxima
    const Wavelet* by_depth
    const Wavelet* by_lap
    const Wavelet* slab_labels
