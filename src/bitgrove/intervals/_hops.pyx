"""Counts hops in the distance trees, and builds what that takes. See `_hops.pxd`."""

from bitgrove.bits._bitvector cimport Bits, rank1_many, select_bit_many
from bitgrove.bits._directory cimport Directory, select_many
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.bits._packed cimport Packed, packed_at, prefetch_packed, read_bits
from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u8
from bitgrove.core._types cimport (
    GROUP, NONE, choose, i64, imax, imin, low_bits, poll, popcount, select_in_word, u8, u64
)
from bitgrove.intervals._small_numbers cimport WINDOW

cdef enum:
    AHEAD = 16

BLOCK = 1 << BLOCK_SHIFT

# The queries of a group that have no answer yet, side by side so that each stage runs over all of them.
cdef struct Pending:
    i64 count
    i64 query[GROUP]
    i64 vertex[GROUP]
    i64 goal[GROUP]


cdef inline void keep(Pending* pending, i64 query, i64 vertex, i64 goal, bint wanted) noexcept nogil:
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


cdef void roots_many(const Forest* forest, const i64* trees, i64* out, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 listed = 0, q
    if forest.dense_roots != NULL:
        listed = forest.dense_roots.ones
    elif forest.sparse_roots != NULL:
        listed = forest.sparse_roots.size
    for q in range(count):
        found[q] = imax(imin(trees[q], listed) - 1, 0)
    if forest.dense_roots != NULL:
        select_bit_many(forest.dense_roots, 1, found, found, count)
    elif forest.sparse_roots != NULL:
        sorted_many(forest.sparse_roots, found, found, count)
    for q in range(count):
        out[q] = choose(trees[q] > listed, forest.starts.total, choose(trees[q] > 0, found[q], 0))


cdef void advance_many(const Forest* forest, bint down, i64* vertices, i64* positions, i64 count) noexcept nogil:
    """A step up leads to the parent, and a step down to the last vertex whose parent is no later.

    `positions` are those of each vertex's start going up, and of its end going down.
    Where levels are narrow the next endpoint is within a word of this one, and only the others take a select.
    """
    cdef const u64* words = forest.starts.words
    cdef const Directory* endpoints = forest.ends if down else forest.starts
    cdef i64 far[GROUP]
    cdef i64 found[GROUP]
    cdef i64 missed = 0, q, position, vertex, start, k
    cdef u64 bits
    if not forest.narrow:
        for q in range(count):
            vertices[q] = positions[q] - vertices[q] - down
        select_many(endpoints, vertices, positions, count)
    elif down:
        for q in range(count):
            start, vertex = positions[q] + 1, positions[q] - vertices[q] - 1
            bits, k = low_bits(~read_bits(words, start, WINDOW), WINDOW), vertex - vertices[q] - 1
            vertices[q], positions[q], far[missed] = vertex, start + select_in_word(bits, k), q
            missed += <u64>k >= <u64>popcount(bits)
    else:
        for q in range(count):
            position = positions[q]
            start, vertex = imax(position - WINDOW, 0), position - vertices[q]
            bits = low_bits(read_bits(words, start, WINDOW), position - start)
            k = popcount(bits) + vertex - vertices[q]
            vertices[q], positions[q], far[missed] = vertex, start + select_in_word(bits, k), q
            missed += <u64>k >= <u64>popcount(bits)
    if missed:
        for q in range(missed):
            found[q] = vertices[far[q]]
        select_many(endpoints, found, found, missed)
        for q in range(missed):
            positions[far[q]] = found[q]


cdef void write_climbs(const Forest* forest, Climbs* climbs, i64* out) noexcept nogil:
    cdef i64 positions[GROUP]
    cdef i64 count = climbs.count, kept, place, stop, q
    select_many(forest.starts, climbs.vertices, positions, count)
    while count:
        kept = 0
        for q in range(count):
            place, stop = climbs.places[q], climbs.stops[q]
            out[place] = climbs.vertices[q]
            place += 2 * (place < stop) - 1
            climbs.vertices[kept], positions[kept] = climbs.vertices[q], positions[q]
            climbs.places[kept], climbs.stops[kept] = place, stop
            kept += place != stop
        count = kept
        advance_many(forest, False, climbs.vertices, positions, count)


cdef void write_paths(const Forest* forest, const Pairs* pairs, const i64* descends, Group* g) noexcept nogil:
    cdef Climbs climbs
    cdef i64 first, last, i, q
    climbs.count = 0
    for q in range(g.count):
        first, last = g.offsets[q], g.offsets[q + 1] - 1
        if first > last:
            continue
        if descends[q]:
            first, last = last, first
        g.out[0][last], i = pairs.lower[q], climbs.count
        climbs.vertices[i], climbs.places[i], climbs.stops[i] = pairs.upper[q], first, last
        climbs.count += first != last
    write_climbs(forest, &climbs, g.out[0])


cdef void walk(
    const Forest* forest, bint down, i64* at, const i64* limits, const Pending* of, i64* hops
) noexcept nogil:
    """Moves each vertex to its limit or past it, and counts the steps."""
    cdef i64 moving[GROUP]
    cdef i64 current[GROUP]
    cdef i64 positions[GROUP]
    cdef i64 steps[GROUP]
    cdef i64 count = 0, flip = -down, taken = 0, kept, vertex, i, q
    for q in range(of.count):
        moving[count], current[count], steps[q] = q, at[q], 0
        count += (at[q] ^ flip) > (limits[q] ^ flip)
    select_many(forest.ends if down else forest.starts, current, positions, count)
    while count:
        kept, taken = 0, taken + 1
        for i in range(count):
            q, vertex = moving[i], positions[i] - current[i] + flip
            at[q], steps[q] = vertex, taken
            moving[kept], current[kept], positions[kept] = q, current[i], positions[i]
            kept += (vertex ^ flip) > (limits[q] ^ flip)
        count = kept
        advance_many(forest, down, current, positions, count)
    for q in range(of.count):
        hops[of.query[q]] += steps[q]


cdef void walk_to_samples(const Forest* forest, Pending* pending, i64* hops) noexcept nogil:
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


cdef void compare_samples(const Forest* forest, const Pending* pending, i64* hops) noexcept nogil:
    """Adds the levels between the two, and one more if the vertex's ancestor lies right of the goal."""
    cdef Packed keys = forest.keys[0]
    cdef i64 lower[GROUP]
    cdef i64 upper[GROUP]
    cdef i64 count = pending.count, q
    for q in range(count):
        prefetch_packed(&keys, pending.vertex[q])
        prefetch_packed(&keys, pending.goal[q])
        lower[q], upper[q] = pending.vertex[q] + 1, pending.goal[q] + 1
    rank1_many(forest.level_starts, lower, lower, count)
    rank1_many(forest.level_starts, upper, upper, count)
    for q in range(count):
        hops[pending.query[q]] += (
            forest.stride * (lower[q] - upper[q])
            + (packed_at(&keys, pending.vertex[q]) < packed_at(&keys, pending.goal[q]))
        )


cdef void compare_vertices(const Forest* forest, const Pending* pending, i64* hops) noexcept nogil:
    """The same where every vertex has a key."""
    cdef Packed keys = forest.keys[0], levels = forest.block_levels[0]
    cdef i64 count = pending.count, bits = forest.level_bits, q, vertex, goal, lower, upper
    for q in range(imin(count, AHEAD)):
        prefetch_packed(&keys, pending.vertex[q])
        prefetch_packed(&keys, pending.goal[q])
    for q in range(count):
        if q + AHEAD < count:
            prefetch_packed(&keys, pending.vertex[q + AHEAD])
            prefetch_packed(&keys, pending.goal[q + AHEAD])
        vertex, goal = pending.vertex[q], pending.goal[q]
        lower, upper = packed_at(&keys, vertex), packed_at(&keys, goal)
        hops[pending.query[q]] = (
            packed_at(&levels, vertex >> BLOCK_SHIFT) + <i64>low_bits(lower, bits)
            - packed_at(&levels, goal >> BLOCK_SHIFT) - <i64>low_bits(upper, bits)
            + (lower >> bits < upper >> bits)
        )


cdef void hops_many(const Forest* forest, const i64* vertices, const i64* goals, i64* out, i64 count) noexcept nogil:
    cdef Pending pending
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
    if forest.sampled == NULL:
        compare_vertices(forest, &pending, out)
    else:
        walk_to_samples(forest, &pending, out)
        compare_samples(forest, &pending, out)


cdef void tree_group(const Forest* forest, Group* g) noexcept nogil:
    trees_many(forest, g.arg[0], g.out[0], g.count)


cdef void root_group(const Forest* forest, Group* g) noexcept nogil:
    roots_many(forest, g.arg[0], g.out[0], g.count)


tree = kernel(<Kernel>tree_group, "v:id -> int")
root = kernel(<Kernel>root_group, "tree:start -> int")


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


def append_levels(marks_array, i64 bits, keys_array):
    """Shifts into each key the levels that begin after the first vertex of its block, up to its own."""
    cdef const u8* marks = as_u8(marks_array)
    cdef i64* keys = as_i64(keys_array)
    cdef i64 size = len(keys_array), levels = 0, v
    with nogil:
        for v in range(size):
            poll(v)
            levels = levels + marks[v] if low_bits(v, BLOCK_SHIFT) else 0
            keys[v] = keys[v] << bits | levels


def bind(Core core, forest):
    (<Forest*>core.open(sizeof(Forest), forest._starts.total))[0] = Forest(
        <const Directory*>core.part(forest._starts),
        <const Directory*>core.part(forest._ends),
        <const Bits*>core.part(forest._dense_roots),
        <const Sorted*>core.part(forest._sparse_roots),
        forest._level_count * WINDOW >= forest._starts.total * 2,
        <const Packed*>core.part(forest._keys),
        <const Packed*>core.part(forest._block_levels),
        forest._level_bits,
        <const Sorted*>core.part(forest._sampled),
        <const Bits*>core.part(forest._level_starts),
        forest._stride,
    )
