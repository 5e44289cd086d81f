# The distance tree of He, Munro, Nekrich, Wild and Wu, "Distance Oracles for Interval Graphs via Breadth-First
# Rank/Select in Succinct Trees", Section 6.1. Each component has one.
#
# Vertices are numbered by start. Each one's parent is the first vertex that it meets, so the numbers are the tree's
# level order (Lemma 7), and a shortest path climbs it. The hops from a vertex up to a goal or before it are the
# difference of their depths, and one more if the vertex's ancestor on the goal's level lies right of the goal.
#
# The paper asks a succinct tree for that ancestor, in O(1), through level-order rank and select. Here the shape is a
# sequence of endpoints: a one where a vertex starts, and zero number u once everything up to u has ended. A parent is
# then one select. Left and right are told by a key: the number of leaves to the right of a vertex's subtree. The fast
# layout has a depth and a key for every vertex. The compact one has them for every `stride`-th level, and walks there
# in O(log n) steps.

from bitgrove.bits._bitvector cimport Bits
from bitgrove.bits._directory cimport Directory, select_many
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.core._core cimport Group
from bitgrove.core._types cimport GROUP, i64, imax, imin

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

# The two vertices of each query.
cdef struct Pairs:
    i64 lower[GROUP]
    i64 upper[GROUP]

# Each vertex and its ancestors are to be written from its place on, toward its stop, which is left out.
cdef struct Climbs:
    i64 count
    i64 vertices[GROUP]
    i64 places[GROUP]
    i64 stops[GROUP]


cdef inline void put_in_order(const Group* g, Pairs* pairs) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        pairs.lower[q], pairs.upper[q] = imin(g.arg[0][q], g.arg[1][q]), imax(g.arg[0][q], g.arg[1][q])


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


# It uses up `climbs`, none of which may be empty.
cdef void write_climbs(const Forest* forest, Climbs* climbs, i64* out) noexcept nogil
# Fills the group's lists with the paths from upper to lower vertices, or the other way where `descends`.
cdef void write_paths(const Forest* forest, const Pairs* pairs, const i64* descends, Group* g) noexcept nogil
# The first vertex of each tree, and n for the tree after the last. It needs `HopForest.prepare_roots`.
cdef void roots_many(const Forest* forest, const i64* trees, i64* out, i64 count) noexcept nogil
# The number of each vertex's tree.
cdef void trees_many(const Forest* forest, const i64* vertices, i64* out, i64 count) noexcept nogil
# How many steps up from each vertex lead to its goal or before it; NONE if no number does.
cdef void hops_many(const Forest* forest, const i64* vertices, const i64* goals, i64* out, i64 count) noexcept nogil
