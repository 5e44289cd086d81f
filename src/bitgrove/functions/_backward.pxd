from bitgrove.core._types cimport i64
from bitgrove.functions._functional_graph cimport Graph
from bitgrove.sequences._selector cimport Ranges


# What lies in a range of distances behind each node, as ranges of the two range trees; and the nodes at such positions.
cdef void emit_slab(const Graph* graph, const i64* const* columns, i64 count, Ranges* out) noexcept nogil
cdef void identify_slab(const Graph* graph, i64* positions, i64 count) noexcept nogil
cdef i64 most_slab_ranges(const Graph* graph) noexcept nogil
