from bitgrove.parentheses._range_minimum cimport Ranges as RangeMinimum
from bitgrove.core._core cimport IdMap
from bitgrove.core._types cimport i64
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
    const RangeMinimum* slab_extremes[2]
    const Wavelet* by_label
    const RangeMinimum* shallowest  # of the depths, on the levels of `by_label`
    # How the driver turns nodes into ids, which are the labels where none are stored.
    const void* ids
    IdMap to_ids


cdef void codes_or_ids(const Graph* graph, const i64* nodes, i64* out, i64 count) noexcept nogil
