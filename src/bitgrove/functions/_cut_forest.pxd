# The shape of a function, after Munro, Raman, Raman and Rao, as Gagie, He and Navarro use it in "Path Queries on
# Functions" (Sections 2.2, 3 and 6.1, and Theorem 6).
#
# Each component is a cycle with trees that lead into it. Cutting one edge of the cycle leaves a single tree, in which
# a node's parent is its image. So k steps lead to the k-th ancestor, and past the root they go on around the cycle,
# which is arithmetic. Two ways meet at a lowest common ancestor, or else where each enters the cycle.
#
#     f = [1, 2, 3, 1, 2]      element  3 2 1 0 4      The edge from 3 to 1 is cut. The cycle is nodes 0 to 2, each
#                              node     0 1 2 3 4      the first child of the one before, and the root's image is
#                              depth    0 1 2 3 2      the last of them.
#
# The trees lie side by side in one sequence of balanced parentheses, and nodes are numbered in preorder. Two sorted
# arrays hold where each tree starts, and how long its cycle is. An end, which has no image, is kept as a fixed
# point whose tree has a flag.
#
# Where it leaves the paper: there is no common root, and the cycle's length is stored and not found as the depth of a
# leftmost leaf. Each search of the parentheses takes O(log n) time, where the paper's tables take O(1).

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport GROUP, i64, u64

cdef enum:
    SIGNPOST_SHIFT = 12

# The component of a node whose number is a multiple of 2^SIGNPOST_SHIFT. Most nodes of a large component
# find it there, and are spared the searches.
cdef struct Signpost:
    i64 component, root, stop, cycle, earlier

cdef struct Forest:
    const Parens* parens  # of every node once `CutForest.whole` is built, and until then `held_parens`
    const Parens* held_parens
    const Sorted* roots  # of each component, and then the number of nodes
    const Sorted* cycles  # how many nodes the cycles before each component hold, and then all
    const Signpost* signposts
    const Sorted* skipped  # a raster's skipped cells before each tree, in the order of the ids; or NULL
    const Packed* ends  # 1 for each tree whose root has no image; NULL if there is none
    i64 size
    # The nodes from `held` on are skipped cells: fixed points that nothing else reaches, and that no array holds.
    i64 held
    i64 trees, cyclic  # how many trees are held, and how many nodes their cycles have

# Where each node of a group lies.
cdef struct Places:
    i64 opening[GROUP]
    i64 depth[GROUP]
    i64 component[GROUP]
    i64 root[GROUP]
    i64 stop[GROUP]  # the node after the component's last
    i64 cycle[GROUP]  # its length, which is 1 for an end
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


cdef inline bint way_ends(const Forest* forest, const Places* places, i64 q) noexcept nogil:
    """Whether the root has no image, so that its cycle of one is passed only once."""
    return forest.ends != NULL and packed_at(forest.ends, places.component[q])


# All but `opening` and `depth`, which makes it serve any order that keeps the components where they are.
cdef void find_components(const Forest* forest, const i64* nodes, Places* places, i64 count) noexcept nogil
cdef void locate(const Forest* forest, const i64* nodes, Places* places, i64 count) noexcept nogil
# The node after the last of each subtree.
cdef void subtree_stops(
    const Forest* forest, const i64* nodes, const Places* places, i64* out, i64 count
) noexcept nogil
# The depth at which each node's orbit enters its cycle.
cdef void entry_depths(const Forest* forest, const Places* places, i64* out, i64 count) noexcept nogil
# The fewest steps from each u to its v, or NONE.
cdef void steps_many(const Forest* forest, const i64* u, const i64* v, i64* out, i64 count) noexcept nogil
# The node that so many steps lead to, or NONE past an end. `out` may be `nodes`.
cdef void power_many(const Forest* forest, const i64* nodes, const i64* steps, i64* out, i64 count) noexcept nogil
# The first node on each one's way that both reach, or NONE.
cdef void meet_many(
    const Forest* forest, const i64* u, const i64* v, i64* from_u, i64* from_v, i64 count
) noexcept nogil
