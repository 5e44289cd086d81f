from bitgrove.bits._packed cimport Packed
from bitgrove.parentheses._range_minimum cimport Ranges as RangeMinimum
from bitgrove.core._core cimport IdMap
from bitgrove.core._types cimport i64, u64
from bitgrove.functions._cut_forest cimport Forest
from bitgrove.functions._levels cimport Interlaced
from bitgrove.sequences._wavelet cimport Wavelet

# `Phases` describes these.
cdef struct CycleNode:
    i64 element  # NONE for an end
    i64 first, length  # of its cycle, among these
    u64 reciprocal  # (2^64 - 1) // length

cdef struct Phases:
    const Packed* of_elements
    const CycleNode* cycle_nodes
    i64 height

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
    const RangeMinimum* shallowest  # of the depths, in the rows of `by_label`
    const Packed* guide_nodes  # the node at each position below `guide_row` of `by_label`, or NULL
    i64 guide_row
    const Phases* phases
    # The driver's map between ids and nodes, or NULL if they are the same.
    const void* ids
    IdMap to_nodes, to_ids


# The code of each node's label, which is its id where no labels are stored.
cdef void codes_or_ids(const Graph* graph, const i64* nodes, i64* out, i64 count) noexcept nogil
