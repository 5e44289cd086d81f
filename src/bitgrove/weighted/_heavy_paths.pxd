# An order of a tree's nodes in which every climb is a few ranges. `HeavyPaths` describes it.

from bitgrove.bits._directory cimport Directory
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport GROUP, i64, u32
from bitgrove.sequences._selector cimport Ranges

cdef enum:
    BIG = 32  # the least size of a big node's subtree; the parentheses of a small one fit a word

cdef struct Heavy:
    const Parens* parens
    const Directory* big
    const Directory* small
    const Sorted* stretches
    const Packed* stretch_paths
    const Packed* starts
    const Packed* head_depths
    const Packed* parents
    const Packed* feet

# Where the climbs from a group of nodes begin.
cdef struct Climbs:
    i64 depths[GROUP]
    i64 positions[GROUP]
    i64 paths[GROUP]  # of the lowest big ancestor
    u32 small_ancestors[GROUP]  # bit i is the node i places earlier, from the node itself


cdef void begin_climbs(
    const Heavy* heavy, const i64* nodes, const i64* openings, Climbs* climbs, i64 count
) noexcept nogil
# Adds the ranges of the ancestors of node q, itself included, whose depth is at least `last_depth`.
cdef void add_climb(const Heavy* heavy, const Climbs* climbs, i64 q, i64 last_depth, Ranges* out) noexcept nogil
# A whole query for each node, which `with_top` may leave out.
cdef void add_subtrees(
    const Heavy* heavy, const i64* nodes, const i64* with_top, i64 count, Ranges* out
) noexcept nogil
cdef void positions_of_nodes(const Heavy* heavy, const i64* nodes, i64* out, i64 count) noexcept nogil
cdef void nodes_at_positions(const Heavy* heavy, i64* positions, i64 count) noexcept nogil
