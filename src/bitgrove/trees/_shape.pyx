"""The queries on a tree's family, ancestry and leaves."""

from bitgrove.bits._directory cimport rank_many, select_many
from bitgrove.parentheses._excess cimport (
    bits_from, boundaries_at_most, extreme_many, search_far_left_many, search_left, search_left_many, search_right
)
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.bits._permutation cimport use_ids
from bitgrove.parentheses._siblings cimport run_rank_many
from bitgrove.core._core cimport Core, Group, Kernel, as_i64
from bitgrove.batch._plan cimport Scalar
from bitgrove.batch._query cimport kernel, list_kernel, with_scalar
from bitgrove.core._interrupts cimport Effort, must_stop
from bitgrove.core._types cimport GROUP, NONE, bit_length, choose, get_bit, i64, imax, imin, poll, popcount, u16
from bitgrove.trees._navigation cimport (
    ancestor_at_many, child_many, ends_many, lca_many, node_at, opening_of, openings_many
)

# Where the nodes of a group lie in the parentheses.
cdef struct Places:
    i64 openings[GROUP]
    i64 depths[GROUP]
    i64 ends[GROUP]


cdef void locate(const Shape* shape, const Group* g, bint with_ends, Places* at) noexcept nogil:
    cdef i64 q
    openings_many(shape.parens, g.arg[0], at.openings, g.count)
    for q in range(g.count):
        at.depths[q] = 2 * g.arg[0][q] - at.openings[q]
    if with_ends:
        ends_many(shape.parens, g.arg[0], at.openings, at.ends, g.count)


cdef void identity_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q]


cdef void depth_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64* out = g.out[0]
    cdef i64 q
    openings_many(shape.parens, g.arg[0], out, g.count)
    for q in range(g.count):
        out[q] = 2 * g.arg[0][q] - out[q]


cdef void parent_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    cdef i64 q
    locate(shape, g, False, &at)
    for q in range(g.count):
        at.depths[q] -= 1
    ancestor_at_many(shape.parens, at.openings, at.depths, g.out[0], g.count)


cdef void ancestor_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    cdef i64 q
    locate(shape, g, False, &at)
    for q in range(g.count):
        at.depths[q] = imax(at.depths[q] - g.arg[1][q], -1)
    ancestor_at_many(shape.parens, at.openings, at.depths, g.out[0], g.count)


cdef inline i64 after_tree(const Parens* parens, i64 root) noexcept nogil:
    """The next root, or the number of nodes. A root opens at twice its number."""
    return search_right(parens.minima, 2 * root + 1, 1, 0) >> 1


cdef void tree_around(const Parens* parens, i64 node, i64* root, i64* stop) noexcept nogil:
    root[0] = search_left(parens.minima, opening_of(parens, node), 0) >> 1
    stop[0] = after_tree(parens, root[0])


cdef void roots_many(const Shape* shape, const i64* nodes, i64* out, i64 count) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64 q
    if shape.is_forest:
        openings_many(shape.parens, nodes, openings, count)
    for q in range(count):
        out[q] = 0
    if shape.is_forest:
        search_far_left_many(shape.parens.minima, openings, out, openings, count)
        for q in range(count):
            out[q] = openings[q] >> 1


cdef void root_of_group(const Shape* shape, Group* g) noexcept nogil:
    roots_many(shape, g.arg[0], g.out[0], g.count)


cdef void subtree_size_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    openings_many(shape.parens, g.arg[0], openings, g.count)
    ends_many(shape.parens, g.arg[0], openings, out, g.count)
    for q in range(g.count):
        out[q] = (out[q] - openings[q]) >> 1


cdef void opening_group(const Shape* shape, Group* g) noexcept nogil:
    openings_many(shape.parens, g.arg[0], g.out[0], g.count)


cdef void closing_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 q
    opening_group(shape, g)
    ends_many(shape.parens, g.arg[0], g.out[0], g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] -= 1


cdef void rightmost_leaf_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 q
    subtree_size_group(shape, g)
    for q in range(g.count):
        g.out[0][q] += g.arg[0][q] - 1


cdef void is_ancestor_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 q
    rightmost_leaf_group(shape, g)
    for q in range(g.count):
        g.out[0][q] = (g.arg[0][q] <= g.arg[1][q]) & (g.arg[1][q] <= g.out[0][q])


cdef void is_leaf_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 q
    openings_many(shape.parens, g.arg[0], g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] = 1 - get_bit(shape.parens.words, g.out[0][q] + 1)


cdef void first_child_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 q
    is_leaf_group(shape, g)
    for q in range(g.count):
        g.out[0][q] = (g.arg[0][q] + 1) | -g.out[0][q]


cdef void node_ending_at(const Parens* parens, i64* ends, const i64* depths, i64* out, i64 count) noexcept nogil:
    """The node that closes just before each boundary, or NONE if one opens there."""
    cdef i64 q
    for q in range(count):
        ends[q] = imax(ends[q] - 1, 0)
    search_left_many(parens.minima, ends, depths, out, count)
    for q in range(count):
        out[q] = node_at(out[q], depths[q]) | -get_bit(parens.words, ends[q])


cdef void last_child_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    cdef i64 q
    locate(shape, g, True, &at)
    for q in range(g.count):
        at.ends[q] -= 1
        at.depths[q] += 1
    node_ending_at(shape.parens, at.ends, at.depths, g.out[0], g.count)


cdef void previous_sibling_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    locate(shape, g, False, &at)
    node_ending_at(shape.parens, at.openings, at.depths, g.out[0], g.count)


cdef void next_sibling_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    cdef i64 q
    locate(shape, g, True, &at)
    for q in range(g.count):
        g.out[0][q] = choose(get_bit(shape.parens.words, at.ends[q]), node_at(at.ends[q], at.depths[q]), NONE)


cdef void child_rank_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    locate(shape, g, False, &at)
    run_rank_many(shape.parens.runs, at.openings, at.depths, g.out[0], g.count)


cdef void degree_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    cdef i64 q
    locate(shape, g, True, &at)
    for q in range(g.count):
        at.ends[q] -= 1
        at.depths[q] += 1
    run_rank_many(shape.parens.runs, at.ends, at.depths, g.out[0], g.count)


cdef void child_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    locate(shape, g, False, &at)
    child_many(shape.parens, g.arg[0], at.openings, g.arg[1], g.out[0], g.count)


cdef void children_fill(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    cdef Effort effort = Effort(0, False)
    cdef i64 q, i, opening, depth
    locate(shape, g, False, &at)
    for q in range(g.count):
        opening, depth = at.openings[q] + 1, at.depths[q] + 1
        for i in range(g.offsets[q], g.offsets[q + 1]):
            g.out[0][i] = node_at(opening, depth)
            if not get_bit(shape.parens.words, opening + 1):
                opening += 2
            elif i + 1 < g.offsets[q + 1]:
                if must_stop(&effort):
                    g.fault = q
                    return
                opening = search_right(shape.parens.minima, opening + 1, depth + 1, depth)


cdef void lca_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    lca_many(shape.parens, g.arg[0], g.arg[1], depths, g.out[0], NULL, g.count)


cdef void hops_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    lca_many(shape.parens, g.arg[0], g.arg[1], depths, NULL, g.out[0], g.count)


cdef void height_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    cdef i64 q
    locate(shape, g, True, &at)
    extreme_many(shape.parens.maxima, at.openings, at.depths, at.ends, g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] -= at.depths[q] + 1


cdef void leaf_rank_group(const Shape* shape, Group* g) noexcept nogil:
    openings_many(shape.parens, g.arg[0], g.out[0], g.count)
    rank_many(shape.parens.leaves, g.out[0], g.out[0], g.count)


cdef void leaf_count_group(const Shape* shape, Group* g) noexcept nogil:
    cdef Places at
    cdef i64 q
    locate(shape, g, True, &at)
    rank_many(shape.parens.leaves, at.openings, at.openings, g.count)
    rank_many(shape.parens.leaves, at.ends, at.ends, g.count)
    for q in range(g.count):
        g.out[0][q] = at.ends[q] - at.openings[q]


cdef void leaves_by_rank(const Parens* parens, i64* ranks, i64 count) noexcept nogil:
    select_many(parens.leaves, ranks, ranks, count)
    rank_many(parens.opens, ranks, ranks, count)


cdef void leftmost_leaf_group(const Shape* shape, Group* g) noexcept nogil:
    leaf_rank_group(shape, g)
    leaves_by_rank(shape.parens, g.out[0], g.count)


cdef void leaf_select_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 last = shape.parens.leaves.total - 1, q
    for q in range(g.count):
        g.out[0][q] = imin(g.arg[0][q], last)
    leaves_by_rank(shape.parens, g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] |= (last - g.arg[0][q]) >> 63


# The forms for a single query, of the kernels that loops ask most.
cdef i64 depth_alone(const Shape* shape, i64 v, i64 unused, i64 unused_too) noexcept nogil:
    return 2 * v - opening_of(shape.parens, v)


cdef i64 ancestor_alone(const Shape* shape, i64 v, i64 k, i64 unused) noexcept nogil:
    cdef i64 opening = opening_of(shape.parens, v), depth = 2 * v - opening - k
    return NONE if depth < 0 else node_at(search_left(shape.parens.minima, opening, depth), depth)


cdef i64 parent_alone(const Shape* shape, i64 v, i64 unused, i64 unused_too) noexcept nogil:
    cdef i64 opening = opening_of(shape.parens, v), depth = 2 * v - opening - 1, start = opening - 16
    # Most parents open within the last 16 bits. From their start, the excess sought is their rise less one.
    cdef u16 bits = <u16>bits_from(shape.parens.words, imax(start, 0))
    cdef i64 near = boundaries_at_most(bits, 2 * popcount(bits) - 17)
    if near and start >= 0:
        return node_at(start + bit_length(near) - 1, depth)
    return NONE if depth < 0 else node_at(search_left(shape.parens.minima, opening, depth), depth)


cdef i64 subtree_size_alone(const Shape* shape, i64 v, i64 unused, i64 unused_too) noexcept nogil:
    cdef i64 opening = opening_of(shape.parens, v), depth = 2 * v - opening
    return (search_right(shape.parens.minima, opening + 1, depth + 1, depth) - opening) >> 1


to_preorder = kernel(<Kernel>identity_group, "v:id -> int")
to_preorder_or_none = kernel(<Kernel>identity_group, "v:id? -> int")
from_preorder = kernel(<Kernel>identity_group, "place:int -> id")

parent = with_scalar(kernel(<Kernel>parent_group, "v:id? -> id"), <Scalar>parent_alone)
degree = kernel(<Kernel>degree_group, "v:id -> int")
children = list_kernel(<Kernel>children_fill, degree, "id")
child = kernel(<Kernel>child_group, "v:id? k:count -> id")
child_rank = kernel(<Kernel>child_rank_group, "v:id -> int")
first_child = kernel(<Kernel>first_child_group, "v:id? -> id")
last_child = kernel(<Kernel>last_child_group, "v:id? -> id")
next_sibling = kernel(<Kernel>next_sibling_group, "v:id? -> id")
previous_sibling = kernel(<Kernel>previous_sibling_group, "v:id? -> id")
is_leaf = kernel(<Kernel>is_leaf_group, "v:id -> bool")

depth = with_scalar(kernel(<Kernel>depth_group, "v:id -> int"), <Scalar>depth_alone)
ancestor = with_scalar(kernel(<Kernel>ancestor_group, "v:id? k:count -> id"), <Scalar>ancestor_alone)
root_of = kernel(<Kernel>root_of_group, "v:id? -> id")
is_ancestor = kernel(<Kernel>is_ancestor_group, "u:id v:id -> bool")
lca = kernel(<Kernel>lca_group, "u:id? v:id? -> id")
hops = kernel(<Kernel>hops_group, "u:id v:id -> int")
subtree_size = with_scalar(kernel(<Kernel>subtree_size_group, "v:id -> int"), <Scalar>subtree_size_alone)
opening = kernel(<Kernel>opening_group, "v:id -> int")
closing = kernel(<Kernel>closing_group, "v:id -> int")
height = kernel(<Kernel>height_group, "v:id -> int")

leftmost_leaf = kernel(<Kernel>leftmost_leaf_group, "v:id? -> id")
rightmost_leaf = kernel(<Kernel>rightmost_leaf_group, "v:id? -> id")
leaf_count = kernel(<Kernel>leaf_count_group, "v:id -> int")
leaf_rank = kernel(<Kernel>leaf_rank_group, "v:id -> int")
leaf_select = kernel(<Kernel>leaf_select_group, "k:count -> id")


def list_roots(Core core, roots_array):
    """Counts the roots, and writes their places in preorder to the array unless it is None."""
    cdef const Parens* parens = (<const Shape*>core.data).parens
    cdef i64* roots = as_i64(roots_array)
    cdef i64 count = 0, root = 0
    with nogil:
        while root < core.size:
            poll(count)
            if roots != NULL:
                roots[count] = root
            count, root = count + 1, after_tree(parens, root)
    return count


def bind(Core core, parentheses, ids, visits, diameters):
    """Tells whether there are several trees."""
    cdef Shape* shape = <Shape*>core.open(sizeof(Shape), len(parentheses) // 2)
    shape.parens = <const Parens*>core.part(parentheses)
    shape.is_forest = after_tree(shape.parens, 0) < core.size
    shape.visits, shape.diameters = <const Directory*>core.part(visits), <const Sorted*>core.part(diameters)
    use_ids(core, ids)
    return shape.is_forest
