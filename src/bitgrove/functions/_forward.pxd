# Positive paths: Gagie, He and Navarro, "Path Queries on Functions", Section 3 (Theorems 1 and 2).
#
# The elements that a range of steps leads to are a path up the tree, and then at most one lap of the cycle. The paper
# hands that path to a structure for path queries on trees. Here it becomes a few ranges of one wavelet of the labels,
# which `Selection` then summarizes. The cycle is consecutive in preorder, so it takes one or two. For the path there
# are two ways:
#
# - Heavy paths. The largest child comes first, so a path is O(log n) ranges of preorder.
# - Signed ranges, in the fast layout. Its wavelet goes on with the tails' labels in postorder, and a path is what
#   opens between its two ends, less what closes there. That is two ranges, but the elements cannot be listed.
#
# The paper's second copy of each cycle is not needed, since a summary takes several ranges at once.

from bitgrove.core._types cimport GROUP, bit_length, i64
from bitgrove.functions._cut_forest cimport Forest, Places
from bitgrove.sequences._selector cimport Ranges

# The distinct nodes of a range of steps: `climbed` of a tail, upward from `bottom`, and then `circled` of the
# cycle, from its node at the depth `resumed`.
cdef struct Stretches:
    Places places
    i64 entry[GROUP]  # the depth at which the orbit enters its cycle
    i64 bottom[GROUP]  # where the first node of the climb opens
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
