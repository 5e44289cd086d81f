# Vertices are numbered by start. Each one's parent is the first vertex that it meets, so the numbers are
# this forest's level order, and a shortest path climbs it. The shape is a sequence of endpoints: a one
# where a vertex starts, and zero number u once everything up to u has ended.

from bitgrove.bits._bitvector cimport Bits
from bitgrove.bits._directory cimport Directory, select_many
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport GROUP, i64

cdef enum:
    BLOCK_SHIFT = 6

cdef struct Forest:
    const Directory* starts
    const Directory* ends
    # The roots, in whichever form is smaller. Both are NULL if there is just one.
    const Bits* dense_roots
    const Sorted* sparse_roots
    bint narrow  # whether most levels fit a WINDOW
    # For each vertex, or each sampled one, a key that orders it as the leaves to the right of its subtree do.
    const Packed* keys
    # If fast: the level of every 64th vertex. Each key then ends in the levels since, to save a cache miss.
    const Packed* block_levels
    i64 level_bits
    # If compact: the vertices of every `stride`-th level, and which of them begin their level.
    const Sorted* sampled
    const Bits* level_starts
    i64 stride


cdef inline void opposite_many(const Directory* endpoints, const i64* ks, i64* out, i64 count) noexcept nogil:
    """How many endpoints of the other kind come before each k-th one of this kind."""
    cdef i64 positions[GROUP]
    cdef i64 q
    select_many(endpoints, ks, positions, count)
    for q in range(count):
        out[q] = positions[q] - ks[q]


cdef inline void parents_many(const Forest* forest, const i64* vertices, i64* out, i64 count) noexcept nogil:
    """A root is its own parent."""
    opposite_many(forest.starts, vertices, out, count)


# One step up or down from each vertex, in place. `positions` are those of its start going up, and its end going down.
cdef void advance_many(const Forest* forest, bint down, i64* vertices, i64* positions, i64 count) noexcept nogil
# The number of each vertex's tree.
cdef void trees_many(const Forest* forest, const i64* vertices, i64* out, i64 count) noexcept nogil
# How many steps up from each vertex lead to its goal or before it; NONE if no number does.
cdef void hops_many(const Forest* forest, const i64* vertices, const i64* goals, i64* out, i64 count) noexcept nogil
