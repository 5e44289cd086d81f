# Ranks in the level order of a forest: by depth, then from left to right. A level is the nodes of one depth.
#
# He, Munro, Nekrich, Wild and Wu, "Distance Oracles for Interval Graphs via Breadth-First Rank/Select in Succinct
# Trees", rank and select in this order in O(1) time and 2n + o(n) bits. They cut the tree into slabs of levels and
# those into small trees, so that few nodes need their rank stored, and look the rest up in tables.
#
# Here too only some ranks are stored, but the tree stays the parentheses that its other queries need. The index is
# where every `stride`-th node of the order opens, and the last. The nodes between two such samples lie in one band of
# depths, so they are counted by a sweep that visits only the blocks which touch the band. That is O(log² n) at worst,
# in under a bit a node. Slabs remain only to narrow the search for a sample.

from bitgrove.bits._packed cimport Packed
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport i64

# A slab is 2^slab_shift levels. From its high bits down, a sample is its depth in its slab, its opening,
# and two bits for each side: how far the nodes up to the next sample may lie beyond the two of them.
cdef struct Levels:
    const Parens* parens
    const Packed* samples
    const Packed* slabs  # the last sample before each slab, and the last of all
    i64 stride, slab_shift, boundary_bits


# How many nodes are shallower than each depth, or have that depth and open before the boundary.
# Any boundary and any depth from 0 will do. `out` may be either argument.
cdef void level_rank_many(
    const Levels* levels, const i64* boundaries, const i64* depths, i64* out, i64 count
) noexcept nogil
# Where the node of each rank opens, and its depth. Either output may be `ranks`.
cdef void level_select_many(
    const Levels* levels, const i64* ranks, i64* openings, i64* depths, i64 count
) noexcept nogil
