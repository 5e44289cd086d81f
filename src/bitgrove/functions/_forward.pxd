from bitgrove.core._types cimport GROUP, bit_length, i64
from bitgrove.functions._cut_forest cimport Forest, Places
from bitgrove.sequences._selector cimport Ranges

# The distinct nodes of a range of steps: `climbed` of a tail, upward from `bottom`, and then `circled` of the
# cycle, from its node at the depth `resumed`.
cdef struct Stretches:
    Places places
    i64 entry[GROUP]  # a depth
    i64 bottom[GROUP]  # an opening
    i64 bottom_depth[GROUP]
    i64 climbed[GROUP]
    i64 resumed[GROUP]
    i64 circled[GROUP]


cdef inline i64 most_heavy_ranges(const Forest* forest) noexcept nogil:
    return bit_length(forest.size) + 2


# From columns of nodes, first steps and last steps.
cdef void find_stretches(const Forest* forest, const i64* const* columns, Stretches* s, i64 count) noexcept nogil
# The stretches as ranges of nodes. With `in_order`, an orbit goes through them in turn, each from its stop
# to its start. It uses up `bottom`, `bottom_depth` and `climbed`.
cdef void add_heavy_paths(const Forest* forest, Stretches* s, bint in_order, Ranges* out, i64 count) noexcept nogil
