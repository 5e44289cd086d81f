# Negative path points: Gagie, He and Navarro, "Path Queries on Functions", Section 4 (Theorems 3 and 4).
#
# A node's descendants at one depth are a range of that level. A node of the cycle is also reached, in the same number
# of steps, from the levels 1, 2, ... laps higher. So a component's levels are interlaced: those whose depths leave the
# same remainder by the cycle's length form a class, and follow one another. With a cycle of 3, the order is
#
#     depths  0 3 6 | 1 4 7 | 2 5
#
# and all that reaches a node in exactly k steps is one range. A position is a place in this order, and a slot is the
# place of a level. `starts` holds the position of each slot. A node's rank within its level comes from the forest's
# plain level order, so there is no second permutation, as in Theorem 4.
#
# Where it leaves the paper: that rank takes O(log n) time or more. The fast layout adds `LevelKeys` to avoid it.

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
