# A function with one edge of each cycle cut. `CutForest` describes the layout.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport GROUP, i64, imax, u64

cdef enum:
    SIGNPOST_SHIFT = 12

# The component of a node whose number is a multiple of 2^SIGNPOST_SHIFT. Most nodes of a large component
# find it there, and are spared the searches.
cdef struct Signpost:
    i64 component, root, stop, cycle, earlier

cdef struct Forest:
    const Parens* parens
    const Sorted* roots  # of each component, and then the number of nodes
    const Sorted* cycles  # how many nodes the cycles before each component hold, and then all
    const Signpost* signposts
    const Sorted* skipped  # before each tree, in the order of the ids; NULL if there are none
    i64 size
    # The nodes from `held` on are fixed points that nothing else reaches. `parens` may lack them, and the rest does.
    i64 held, trees, cyclic

# Where each node of a group lies.
cdef struct Places:
    i64 opening[GROUP]
    i64 depth[GROUP]
    i64 component[GROUP]
    i64 root[GROUP]
    i64 stop[GROUP]  # the node after the component's last
    i64 cycle[GROUP]  # its length
    i64 earlier[GROUP]  # nodes on the cycles of earlier components


cdef inline i64 modulo(i64 steps, i64 cycle) noexcept nogil:
    """For any steps from 0 and a cycle below 2^52. Many CPUs take longer over one 64-bit division."""
    # The first quotient is rough, and leaves a rest small enough for the second to be exact.
    cdef i64 laps = <i64>(<double>(steps & ~1023) / <double>cycle)
    cdef i64 rest = <i64>(<u64>steps - <u64>laps * <u64>cycle)
    rest -= <i64>(<double>rest / <double>cycle) * cycle
    return rest + (cycle & rest >> 63)


cdef inline i64 quotient(i64 depth, i64 cycle) noexcept nogil:
    """For a depth from 0 and a cycle, both below 2^52."""
    return <i64>(<double>depth / <double>cycle)


cdef inline bint is_on_cycle(const Places* places, i64 q, i64 node) noexcept nogil:
    return node < places.root[q] + places.cycle[q]


cdef inline i64 around_cycle(const Places* places, i64 q, i64 steps) noexcept nogil:
    """The node that more steps than its depth lead to: past the root they go on from the cycle's last node."""
    return places.root[q] + places.cycle[q] - 1 - modulo(imax(steps - places.depth[q] - 1, 0), places.cycle[q])


# All but `opening` and `depth`, which makes it serve any order that keeps the components where they are.
cdef void find_components(const Forest* forest, const i64* nodes, Places* places, i64 count) noexcept nogil
cdef void locate(const Forest* forest, const i64* nodes, Places* places, i64 count) noexcept nogil
# The node after the last of each subtree.
cdef void subtree_stops(
    const Forest* forest, const i64* nodes, const Places* places, i64* out, i64 count
) noexcept nogil
# The depth at which each node's orbit enters its cycle.
cdef void entry_depths(const Forest* forest, const Places* places, i64* out, i64 count) noexcept nogil
# The first node on each one's way that both reach, or NONE.
cdef void meet_many(
    const Forest* forest, const i64* u, const i64* v, i64* from_u, i64* from_v, i64 count
) noexcept nogil
