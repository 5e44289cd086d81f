"""Counts hops in the forest of first neighbors, and builds what that takes."""

from bitgrove.bits._bitvector cimport Bits, rank1_many
from bitgrove.bits._directory cimport Directory
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.bits._packed cimport Packed, packed_at, prefetch_packed
from bitgrove.core._core cimport Core, as_i64, as_u8
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, poll, u8

# The queries of a group that are still open, side by side so that each stage runs over all of them.
cdef struct Open:
    i64 count
    i64 query[GROUP]
    i64 vertex[GROUP]
    i64 goal[GROUP]


cdef inline void keep(Open* pending, i64 query, i64 vertex, i64 goal, bint wanted) noexcept nogil:
    cdef i64 i = pending.count
    pending.query[i], pending.vertex[i], pending.goal[i] = query, vertex, goal
    pending.count = i + wanted


cdef void trees_many(const Forest* forest, const i64* vertices, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = vertices[q] + 1
    if forest.dense_roots != NULL:
        rank1_many(forest.dense_roots, out, out, count)
    elif forest.sparse_roots != NULL:
        below_many(forest.sparse_roots, out, out, count)
    else:
        for q in range(count):
            out[q] = 0


cdef void walk(const Forest* forest, bint down, i64* at, const i64* limits, const Open* of, i64* hops) noexcept nogil:
    """Moves each vertex to its limit or past it, and counts the steps.

    A step up leads to the parent, and a step down to the last vertex whose parent is no later.
    """
    cdef const Directory* endpoints = forest.ends if down else forest.starts
    cdef i64 moving[GROUP]
    cdef i64 current[GROUP]
    cdef i64 count = 0, flip = -down, kept, vertex, i, q
    for q in range(of.count):
        moving[count], current[count] = q, at[q]
        count += (at[q] ^ flip) > (limits[q] ^ flip)
    while count:
        opposite_many(endpoints, current, current, count)
        kept = 0
        for i in range(count):
            q, vertex = moving[i], current[i] - down
            at[q] = vertex
            hops[of.query[q]] += 1
            moving[kept], current[kept] = q, vertex
            kept += (vertex ^ flip) > (limits[q] ^ flip)
        count = kept


cdef void walk_to_samples(const Forest* forest, Open* pending, i64* hops) noexcept nogil:
    """Walks both ends toward each other. Those that do not meet become indexes among the sampled vertices."""
    cdef i64 indexes[GROUP]
    cdef i64 nearest[GROUP]
    cdef i64 limits[GROUP]
    cdef i64 count = pending.count, q
    for q in range(count):
        indexes[q], nearest[q] = pending.vertex[q] + 1, NONE
    if forest.sampled.size:
        below_many(forest.sampled, indexes, indexes, count)
        for q in range(count):
            limits[q] = imax(indexes[q] - 1, 0)
        sorted_many(forest.sampled, limits, nearest, count)
    for q in range(count):
        limits[q] = imax(choose(indexes[q] > 0, nearest[q], NONE), pending.goal[q])
    walk(forest, False, pending.vertex, limits, pending, hops)

    pending.count = 0
    for q in range(count):
        # A level is a run of vertices, so an index follows from that of another on its level.
        keep(
            pending,
            pending.query[q],
            indexes[q] - 1 + pending.vertex[q] - nearest[q],
            pending.goal[q],
            pending.vertex[q] > pending.goal[q],
        )
    below_many(forest.sampled, pending.goal, indexes, pending.count)
    sorted_many(forest.sampled, indexes, nearest, pending.count)
    walk(forest, True, pending.goal, nearest, pending, hops)
    for q in range(pending.count):
        pending.goal[q] += indexes[q] - nearest[q]


cdef void compare_samples(const Forest* forest, const Open* pending, i64* hops) noexcept nogil:
    """Adds the levels between the two, and one more if the vertex's ancestor lies right of the goal."""
    cdef Packed keys = forest.keys[0]
    cdef i64 lower[GROUP]
    cdef i64 upper[GROUP]
    cdef i64 count = pending.count, stride = forest.stride, q
    for q in range(count):
        prefetch_packed(&keys, pending.vertex[q])
        prefetch_packed(&keys, pending.goal[q])
        lower[q], upper[q] = pending.vertex[q] + 1, pending.goal[q] + 1
    rank1_many(forest.levels, lower, lower, count)
    rank1_many(forest.levels, upper, upper, count)
    for q in range(count):
        hops[pending.query[q]] += (
            stride * (lower[q] - upper[q]) + (packed_at(&keys, pending.vertex[q]) < packed_at(&keys, pending.goal[q]))
        )


cdef void hops_many(const Forest* forest, const i64* vertices, const i64* goals, i64* out, i64 count) noexcept nogil:
    cdef Open pending
    cdef i64 trees[GROUP]
    cdef i64 goal_trees[GROUP]
    cdef bint apart
    cdef i64 q
    trees_many(forest, vertices, trees, count)
    trees_many(forest, goals, goal_trees, count)
    pending.count = 0
    for q in range(count):
        apart = trees[q] > goal_trees[q]
        keep(&pending, q, vertices[q], goals[q], (vertices[q] > goals[q]) & (not apart))
        out[q] = -apart
    if forest.sampled != NULL:
        walk_to_samples(forest, &pending, out)
    compare_samples(forest, &pending, out)


def mark_levels(furthest_array, marks_array):
    """Marks the first vertex of each level. The trees' levels follow each other."""
    cdef const i64* furthest = as_i64(furthest_array)
    cdef u8* marks = as_u8(marks_array)
    cdef i64 size = len(furthest_array), first = 0, last = 0
    with nogil:
        while first < size:
            poll(first)
            marks[first] = True
            first, last = last + 1, imax(furthest[last], last + 1)


def count_leaves_to_the_right(furthest_array, counts_array):
    """For each vertex, the leaves of its tree that come after its subtree. The counts start as zeros."""
    cdef const i64* furthest = as_i64(furthest_array)
    cdef i64* counts = as_i64(counts_array)
    cdef i64 size = len(furthest_array), parent = size, leaves, v
    with nogil:
        # Going up, a count is of the leaves below a vertex until its turn, then of those below later siblings.
        for v in range(size - 1, -1, -1):
            poll(v)
            while parent and furthest[parent - 1] >= v:
                parent -= 1
            if parent == v:
                counts[v] = 0
            else:
                leaves = imax(counts[v], 1)
                counts[v] = counts[parent]
                counts[parent] += leaves
        for v in range(size):
            poll(v)
            while furthest[parent] < v:
                parent += 1
            counts[v] += counts[parent]


def bind(Core core, starts, ends, dense_roots, sparse_roots, sampled, i64 stride, levels, keys):
    (<Forest*>core.open(sizeof(Forest), starts.total))[0] = Forest(
        <const Directory*>core.part(starts),
        <const Directory*>core.part(ends),
        <const Bits*>core.part(dense_roots),
        <const Sorted*>core.part(sparse_roots),
        <const Sorted*>core.part(sampled),
        stride,
        <const Bits*>core.part(levels),
        <const Packed*>core.part(keys),
    )
