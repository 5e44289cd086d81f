from bitgrove.core._types cimport i64
from bitgrove.functions._functional_graph cimport Graph

cdef enum:
    BY_DEPTH = 2


# From columns of half-open ranges of nodes and of codes: a node in both with the least depth, or NONE.
cdef void shallowest_many(
    const Graph* graph, const i64* const* columns, i64* nodes, i64* depths, i64 count
) noexcept nogil
