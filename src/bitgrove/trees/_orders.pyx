"""The levels and orders that need no index of their own, and the linear passes that list nodes."""

from bitgrove.bits._directory cimport rank_many, select_many
from bitgrove.parentheses._excess cimport search_left_many, search_right_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._core cimport Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, get_bit, i64, imax, imin, poll, u64
from bitgrove.trees._navigation cimport ancestor_at_many, ends_many, openings_many
from bitgrove.trees._shape cimport Shape

cdef enum:
    LEFT = 0
    RIGHT = 1
    ANY_NODE = 0  # the least height of the nodes sought
    INTERNAL = 1


cdef void nearest_at_depth(
    const Parens* parens, bint rightward, i64 height, const i64* starts, const i64* excesses, const i64* depths,
    i64* out, i64 count,
) noexcept nogil:
    """From boundaries outside any node of that depth, the nearest such node with at least this height."""
    cdef i64 found[GROUP]
    cdef i64 targets[GROUP]
    cdef i64 q
    for q in range(count):
        targets[q] = depths[q] + height + 1
    if rightward:
        search_right_many(parens.maxima, starts, excesses, targets, found, count)
    else:
        search_left_many(parens.maxima, starts, targets, found, count)
    if rightward and height == ANY_NODE:
        for q in range(count):
            out[q] = choose(found[q] == NONE, NONE, (found[q] + depths[q]) >> 1)
        return
    for q in range(count):
        targets[q], found[q] = choose(found[q] == NONE, NONE, depths[q]), imax(found[q], 0)
    ancestor_at_many(parens, found, targets, out, count)


cdef void outermost_at_depth(
    const Parens* parens, bint rightward, i64 height, const i64* depths, i64* out, i64 count
) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 excesses[GROUP]
    cdef i64 q
    for q in range(count):
        starts[q], excesses[q], out[q] = 0 if rightward else parens.length, 0, imin(depths[q], parens.length)
    nearest_at_depth(parens, rightward, height, starts, excesses, out, out, count)


cdef void beside(const Parens* parens, bint rightward, i64 height, const Group* g, i64* depths) noexcept nogil:
    """Answers with the nearest node on the same level, and fills in the depths."""
    cdef i64 starts[GROUP]
    cdef i64 q
    openings_many(parens, g.arg[0], starts, g.count)
    for q in range(g.count):
        depths[q] = 2 * g.arg[0][q] - starts[q]
    if rightward:
        ends_many(parens, g.arg[0], starts, g.out[0], g.count)
    nearest_at_depth(parens, rightward, height, g.out[0] if rightward else starts, depths, depths, g.out[0], g.count)


cdef void nearest_internal(const Parens* parens, bint rightward, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64 wrapped[GROUP]
    cdef i64 size = 0, q
    beside(parens, rightward, INTERNAL, g, depths)
    for q in range(g.count):
        wrapped[size], depths[size] = q, depths[q] + (1 if rightward else -1)
        size += g.out[0][q] == NONE
    outermost_at_depth(parens, rightward, INTERNAL, depths, depths, size)
    for q in range(size):
        g.out[0][wrapped[q]] = depths[q]


cdef void level_first_group(const Shape* shape, Group* g) noexcept nogil:
    outermost_at_depth(shape.parens, RIGHT, ANY_NODE, g.arg[0], g.out[0], g.count)


cdef void level_last_group(const Shape* shape, Group* g) noexcept nogil:
    outermost_at_depth(shape.parens, LEFT, ANY_NODE, g.arg[0], g.out[0], g.count)


cdef void level_next_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    beside(shape.parens, RIGHT, ANY_NODE, g, depths)


cdef void level_previous_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    beside(shape.parens, LEFT, ANY_NODE, g, depths)


cdef void next_internal_group(const Shape* shape, Group* g) noexcept nogil:
    nearest_internal(shape.parens, RIGHT, g)


cdef void previous_internal_group(const Shape* shape, Group* g) noexcept nogil:
    nearest_internal(shape.parens, LEFT, g)


cdef void post_rank_many(const Parens* parens, const i64* nodes, i64* out, i64 count) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64 ends[GROUP]
    cdef i64 q
    openings_many(parens, nodes, openings, count)
    ends_many(parens, nodes, openings, ends, count)
    for q in range(count):
        out[q] = ((ends[q] + openings[q]) >> 1) - nodes[q] - 1


cdef void post_select_many(const Parens* parens, const i64* ranks, i64* out, i64 count) noexcept nogil:
    cdef i64 closings[GROUP]
    cdef i64 q
    select_many(parens.closes, ranks, closings, count)
    for q in range(count):
        out[q] = closings[q] - 2 * ranks[q] - 1
    ancestor_at_many(parens, closings, out, out, count)


cdef void pre_select_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 last = shape.parens.opens.total - 1, q
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q] | (last - g.arg[0][q]) >> 63


cdef void post_rank_group(const Shape* shape, Group* g) noexcept nogil:
    post_rank_many(shape.parens, g.arg[0], g.out[0], g.count)


cdef void post_select_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 last = shape.parens.opens.total - 1, q
    for q in range(g.count):
        g.out[0][q] = imin(g.arg[0][q], last)
    post_select_many(shape.parens, g.out[0], g.out[0], g.count)
    for q in range(g.count):
        g.out[0][q] |= (last - g.arg[0][q]) >> 63


# In inorder there is one visit between each two neighboring leaves, so leaves are counted instead.
# A forest skips those that end a tree.
cdef void in_rank_group(const Shape* shape, Group* g) noexcept nogil:
    cdef const Parens* parens = shape.parens
    cdef i64 eldest[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 ends[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q, has_child
    openings_many(parens, g.arg[0], openings, g.count)
    for q in range(g.count):
        has_child = get_bit(parens.words, openings[q] + 1)
        eldest[q], openings[q] = g.arg[0][q] + has_child, openings[q] + has_child
    ends_many(parens, eldest, openings, ends, g.count)
    rank_many(parens.leaves, ends, out, g.count)
    if shape.is_forest:
        rank_many(shape.visits, out, out, g.count)
    for q in range(g.count):
        out[q] = choose((eldest[q] - g.arg[0][q]) & get_bit(parens.words, ends[q]), out[q] - 1, NONE)


cdef void in_select_group(const Shape* shape, Group* g) noexcept nogil:
    # The visit is to the parent of the node that follows leaf k in preorder.
    cdef const Parens* parens = shape.parens
    cdef i64 openings[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 visits = shape.visits.total if shape.is_forest else parens.leaves.total - 1, q
    for q in range(g.count):
        out[q] = imin(g.arg[0][q], imax(visits - 1, 0))
    if shape.is_forest and visits:
        select_many(shape.visits, out, out, g.count)
    select_many(parens.leaves, out, out, g.count)
    rank_many(parens.opens, out, out, g.count)
    for q in range(g.count):
        out[q] = choose(g.arg[0][q] < visits, out[q] + 1, 0)  # the root's parent is NONE
    openings_many(parens, out, openings, g.count)
    for q in range(g.count):
        out[q] = 2 * out[q] - openings[q] - 1
    ancestor_at_many(parens, openings, out, out, g.count)


level_first = kernel(<Kernel>level_first_group, "depth:count -> id")
level_last = kernel(<Kernel>level_last_group, "depth:count -> id")
level_next = kernel(<Kernel>level_next_group, "v:id? -> id")
level_previous = kernel(<Kernel>level_previous_group, "v:id? -> id")
next_internal = kernel(<Kernel>next_internal_group, "v:id? -> id")
previous_internal = kernel(<Kernel>previous_internal_group, "v:id? -> id")

pre_select = kernel(<Kernel>pre_select_group, "k:count -> id")
post_rank = kernel(<Kernel>post_rank_group, "v:id -> int")
post_select = kernel(<Kernel>post_select_group, "k:count -> id")
in_rank = kernel(<Kernel>in_rank_group, "v:id -> int")
in_select = kernel(<Kernel>in_select_group, "k:count -> id")


def fill_depths(words_array, depths_array):
    cdef const u64* words = as_u64(words_array)
    cdef i64* depths = as_i64(depths_array)
    cdef i64 size = len(depths_array), v = 0, i = 0
    with nogil:
        while v < size:
            poll(i)
            depths[v] = 2 * v - i
            v, i = v + get_bit(words, i), i + 1


def fill_postorder(words_array, nodes_array):
    """The end of the array serves as the stack of open nodes."""
    cdef const u64* words = as_u64(words_array)
    cdef i64* nodes = as_i64(nodes_array)
    cdef i64 size = len(nodes_array), top = size, opened = 0, i
    with nogil:
        for i in range(2 * size):
            poll(i)
            if get_bit(words, i):
                top -= 1
                nodes[top], opened = opened, opened + 1
            else:
                nodes[i - opened] = nodes[top]
                top += 1


def fill_grouped(keys_array, ends_array, order_array):
    """A counting sort. `ends` says where each key's group ends, and is used up."""
    cdef const i64* keys = as_i64(keys_array)
    cdef i64* ends = as_i64(ends_array)
    cdef i64* order = as_i64(order_array)
    cdef i64 size = len(keys_array), i
    with nogil:
        for i in range(size - 1, -1, -1):
            poll(i)
            ends[keys[i]] -= 1
            order[ends[keys[i]]] = i
