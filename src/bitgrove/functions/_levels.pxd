# The order in which the nodes at one distance behind another are a range. `InterlacedLevels` describes it.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.core._types cimport GROUP, i64, imin
from bitgrove.functions._cut_forest cimport Forest, Places, quotient
from bitgrove.functions._level_keys cimport Keys
from bitgrove.functions._slabs cimport Slabs
from bitgrove.trees._level_order cimport Levels

cdef struct Interlaced:
    const Forest* forest
    const Levels* plain
    const Sorted* starts  # the position of each level, and then the number of nodes
    const Keys* keys  # a faster way to the same answers, or NULL

# The levels of each query's component.
cdef struct Heights:
    i64 first[GROUP]  # among `starts`
    i64 count[GROUP]


cdef inline i64 levels_before_class(i64 height, i64 cycle, i64 residue) noexcept nogil:
    """How many levels have a depth that leaves less than `residue`, which is 0 to `cycle`."""
    cdef i64 laps = quotient(height, cycle)
    return residue * laps + imin(residue, height - laps * cycle)


cdef inline i64 level_slot(i64 height, i64 cycle, i64 depth) noexcept nogil:
    cdef i64 lap = quotient(depth, cycle)
    return levels_before_class(height, cycle, depth - lap * cycle) + lap


cdef void find_heights(const Interlaced* levels, const Places* places, Heights* out, i64 count) noexcept nogil
# The positions of each node's descendants at a depth, which is at least its own.
cdef void descendants_many(
    const Interlaced* levels, const Slabs* s, const i64* depths, i64* starts, i64* stops, i64 count
) noexcept nogil
# The positions of all that reaches each node in exactly so many steps.
cdef void level_ranges(
    const Interlaced* levels, const i64* nodes, const i64* steps, i64* starts, i64* stops, i64 count
) noexcept nogil
# Each turns one into the other, in place.
cdef void positions_of_nodes(const Interlaced* levels, i64* nodes, i64 count) noexcept nogil
cdef void nodes_at_positions(const Interlaced* levels, i64* positions, i64 count) noexcept nogil
