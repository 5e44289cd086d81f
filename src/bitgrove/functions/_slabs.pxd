# A slab is what reaches a node within a range of steps: the paper's negative path. Off the cycle it is the node's
# descendants in a band of depths. A node of the cycle is also reached by way of the root, so further bands, whole
# laps higher and as wide as the component, belong to its slab.

from bitgrove.parentheses._excess cimport extreme_many
from bitgrove.core._types cimport GROUP, NONE, i64, imin
from bitgrove.functions._cut_forest cimport Forest, Places, is_on_cycle, locate, modulo, way_ends
from bitgrove.trees._navigation cimport ends_many

# A node's descendants at depths `low` to `high`. On the cycle, that band is at most a lap thick, and all the
# component's nodes in the same band 1, 2, ... laps higher join it.
cdef struct Slabs:
    Places places
    i64 end[GROUP]  # the boundary after the node closes
    i64 low[GROUP]
    i64 high[GROUP]
    i64 lapped[GROUP]  # the last depth of the band one lap higher; negative if there is none


cdef inline void find_slabs(
    const Forest* forest, const i64* nodes, const i64* firsts, const i64* lasts, Slabs* s, i64 count
) noexcept nogil:
    cdef i64 cycle, far, q
    locate(forest, nodes, &s.places, count)
    ends_many(forest.parens, nodes, s.places.opening, s.end, count)
    for q in range(count):
        if is_on_cycle(&s.places, q, nodes[q]) and not way_ends(forest, &s.places, q):
            # Beyond the deepest node, more laps change nothing.
            cycle = s.places.cycle[q]
            far = imin(lasts[q], forest.size + cycle)
            s.high[q] = s.places.depth[q] + far + modulo(lasts[q] - far, cycle)
            s.low[q], s.lapped[q] = s.high[q] - imin(lasts[q] - firsts[q], cycle - 1), s.high[q] - cycle
        else:
            s.low[q] = s.places.depth[q] + imin(firsts[q], forest.size)
            s.high[q], s.lapped[q] = s.places.depth[q] + imin(lasts[q], forest.size), NONE


cdef inline i64 slab_node(const Slabs* s, i64 q) noexcept nogil:
    return (s.places.opening[q] + s.places.depth[q]) >> 1


cdef inline i64 slab_stop(const Slabs* s, i64 q) noexcept nogil:
    """The node after the last descendant."""
    return (s.end[q] + s.places.depth[q]) >> 1


cdef inline void find_deepest(const Forest* forest, const Slabs* s, i64* out, i64 count) noexcept nogil:
    """The depth of each node's deepest descendant. It needs the maxima of the parentheses."""
    cdef i64 q
    extreme_many(forest.parens.maxima, s.places.opening, s.places.depth, s.end, out, count)
    for q in range(count):
        out[q] -= 1
