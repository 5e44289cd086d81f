"""Counts hops in the distance trees, and builds what that takes. See `_hops.pxd`."""

from bitgrove.bits._bitvector cimport Bits, rank1_many, select_bit_many
from bitgrove.bits._directory cimport Directory, select_many
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.bits._neighbors cimport value_beside
from bitgrove.bits._packed cimport Packed, packed_at, prefetch_packed
from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u8
from bitgrove.core._types cimport (
    GROUP, NONE, choose, i64, imax, imin, load64, low_bits, poll, popcount, prefetch, select_in_word, u8, u64
)
from bitgrove.intervals._small_numbers cimport WINDOW

cdef enum:
    AHEAD = 16
    ROUND = 4  # steps that a walker takes before it is asked whether it has arrived
    SLOT_BITS = 10
    # Walks try to share selects if they are many and the levels few, and go on only if that saves a quarter.
    FEWEST_SHARING = 32
    LEVELS_PER_WALK = 8
    TRIAL_STEPS = 4

BLOCK = 1 << BLOCK_SHIFT

# The queries of a group that have no answer yet, side by side so that each stage runs over all of them.
cdef struct Pending:
    i64 count
    i64 query[GROUP]
    i64 vertex[GROUP]
    i64 goal[GROUP]

# Vertices on their way to a limit. A step passes `gap` endpoints of one kind, and those of the other kind that lie
# among them are the next gap. One that has arrived has a gap of 0, so that further steps leave it where it is.
cdef struct Walkers:
    i64 query[GROUP]
    i64 position[GROUP]  # of the last vertex's start going up, and of its end going down
    i64 gap[GROUP]  # how many vertices lie from that one to the present one
    i64 left[GROUP]  # and from the present one to the limit
    i64 steps[GROUP]

# A hash table in which the latest vertex takes the slot.
cdef struct RecentSelects:
    i64 vertex[1 << SLOT_BITS]
    i64 position[1 << SLOT_BITS]

# A walk is compiled for each direction.
cdef struct Up:
    char unused

cdef struct Down:
    char unused

ctypedef fused Direction:
    Up
    Down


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


cdef inline u64 bits_passed(const u8* endpoints, bint down, i64 position, i64 gap) noexcept nogil:
    """How far it is to the endpoint of the same kind `gap` vertices on; at least 64 if one word does not reach it."""
    if down:
        return select_in_word(~load64(endpoints + (position >> 3)) >> (position & 7), gap) | (gap & ~63)
    cdef i64 first_byte = imax((position >> 3) - 7, 0)
    cdef u64 behind = load64(endpoints + first_byte) << (63 + 8 * first_byte - position)
    cdef i64 k = popcount(behind) - 1 - gap
    return (63 - select_in_word(behind, k)) | k >> 63


cdef void climb_many(const Forest* forest, i64* vertices, i64* positions, i64 count) noexcept nogil:
    """Replaces each vertex, and the position of its start, by its parent's."""
    cdef const u8* endpoints = <const u8*>forest.starts.words
    cdef i64 far[GROUP]
    cdef i64 found[GROUP]
    cdef i64 missed = 0, parent, q
    cdef u64 passed
    if not forest.narrow:
        for q in range(count):
            vertices[q] = positions[q] - vertices[q]
        select_many(forest.starts, vertices, positions, count)
        return
    for q in range(count):
        parent = positions[q] - vertices[q]
        passed = bits_passed(endpoints, False, positions[q], vertices[q] - parent)
        vertices[q], positions[q], far[missed] = parent, positions[q] - passed, q
        missed += passed >= 64
    if missed:
        for q in range(missed):
            found[q] = vertices[far[q]]
        select_many(forest.starts, found, found, missed)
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
        climb_many(forest, climbs.vertices, positions, count)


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


cdef void select_far_steps(
    const Forest* forest, bint down, const i64* limits, const Walkers* walkers, i64* passed, i64 count
) noexcept nogil:
    """Fills in the bits passed by the steps that one word did not reach."""
    cdef i64 far[GROUP]
    cdef i64 found[GROUP]
    cdef i64 sign = -1 if down else 1, missed = 0, i
    for i in range(count):
        far[missed] = i
        missed += <u64>passed[i] >= 64
    for i in range(missed):
        found[i] = limits[walkers.query[far[i]]] + sign * walkers.left[far[i]]
    select_many(forest.ends if down else forest.starts, found, found, missed)
    for i in range(missed):
        passed[far[i]] = sign * (walkers.position[far[i]] - found[i])


cdef inline void walk_narrow(
    const Forest* forest, const Direction* way, i64* at, const i64* limits, i64* steps, i64 count
) noexcept nogil:
    """Most steps stay within a word. Each loop is short and has no branch, so that many walkers overlap."""
    cdef const u8* endpoints = <const u8*>forest.starts.words
    cdef bint down = Direction is Down
    cdef Walkers walkers
    cdef i64 vertices[GROUP]
    cdef i64 passed[GROUP]
    cdef i64 sign = -1 if down else 1, kept = 0, gap, left, i, q
    cdef u64 all_passed
    for q in range(count):
        left, steps[q] = sign * (at[q] - limits[q]), 0
        walkers.query[kept], walkers.left[kept], vertices[kept] = q, left, at[q]
        kept += left > 0
    select_many(forest.ends if down else forest.starts, vertices, walkers.position, kept)
    for i in range(kept):
        prefetch(endpoints + (walkers.position[i] >> 3) - sign * 32)
        gap = sign * (2 * vertices[i] + down - walkers.position[i])
        left = walkers.left[i] - gap
        walkers.gap[i], walkers.left[i], walkers.steps[i] = gap & -<i64>(left > 0), left, 1
    while kept:
        count, kept = kept, 0
        for _ in range(ROUND):
            all_passed = 0
            for i in range(count):
                passed[i] = bits_passed(endpoints, down, walkers.position[i], walkers.gap[i])
                all_passed |= passed[i]
            if all_passed >= 64:
                select_far_steps(forest, down, limits, &walkers, passed, count)
            for i in range(count):
                gap = passed[i] - walkers.gap[i]
                left = walkers.left[i] - gap
                walkers.position[i] -= sign * passed[i]
                walkers.steps[i] += walkers.left[i] > 0
                walkers.gap[i], walkers.left[i] = gap & -<i64>(left > 0), left
        for i in range(count):
            q, left = walkers.query[i], walkers.left[i]
            at[q], steps[q] = limits[q] + sign * left, walkers.steps[i]
            walkers.query[kept], walkers.left[kept], walkers.steps[kept] = q, left, walkers.steps[i]
            walkers.position[kept], walkers.gap[kept] = walkers.position[i], walkers.gap[i]
            kept += left > 0


cdef inline i64 slot_of(i64 vertex) noexcept nogil:
    return <u64>vertex * 0x9E3779B97F4A7C15ULL >> (64 - SLOT_BITS)


cdef i64 select_unless_recent(
    const Directory* endpoints, RecentSelects* recent, const i64* vertices, i64* positions, i64 count
) noexcept nogil:
    """As `select_many`. Returns how many selects it has saved."""
    cdef i64 asked[GROUP]
    cdef i64 found[GROUP]
    cdef i64 missed = 0, slot, i, q
    for q in range(count):
        slot = slot_of(vertices[q])
        positions[q], asked[missed], found[missed] = recent.position[slot], q, vertices[q]
        missed += recent.vertex[slot] != vertices[q]
    if missed:
        select_many(endpoints, found, found, missed)
    for i in range(missed):
        q = asked[i]
        slot = slot_of(vertices[q])
        recent.vertex[slot], recent.position[slot], positions[q] = vertices[q], found[i], found[i]
    return count - missed


cdef void walk_wide(const Forest* forest, bint down, i64* at, const i64* limits, i64* steps, i64 count) noexcept nogil:
    """Each step takes a select. Walks that run together, as they do along long intervals, share theirs."""
    cdef const Directory* endpoints = forest.ends if down else forest.starts
    cdef RecentSelects recent
    cdef i64 moving[GROUP]
    cdef i64 current[GROUP]
    cdef i64 positions[GROUP]
    cdef i64 kept = 0, flip = -down, taken = 0, saved, vertex, i, q
    for q in range(count):
        moving[kept], current[kept], steps[q] = q, at[q], 0
        kept += (at[q] ^ flip) > (limits[q] ^ flip)
    cdef i64 levels = forest.level_starts.ones * forest.stride
    cdef bint is_sharing = kept >= FEWEST_SHARING and levels <= LEVELS_PER_WALK * kept
    if is_sharing:
        for i in range(1 << SLOT_BITS):
            recent.vertex[i] = NONE
    while kept:
        count, kept, taken = kept, 0, taken + 1
        if is_sharing and taken > 1:
            saved = select_unless_recent(endpoints, &recent, current, positions, count)
            is_sharing = taken < TRIAL_STEPS or 4 * saved >= count
        else:
            select_many(endpoints, current, positions, count)
        for i in range(count):
            q, vertex = moving[i], positions[i] - current[i] + flip
            at[q], steps[q] = vertex, taken
            moving[kept], current[kept] = q, vertex
            kept += (vertex ^ flip) > (limits[q] ^ flip)


cdef void walk(
    const Forest* forest, bint down, i64* at, const i64* limits, const Pending* of, i64* hops
) noexcept nogil:
    """Moves each vertex to its limit or past it, and counts the steps.

    A step up leads to the parent, and a step down to the last vertex whose parent is no later.
    """
    cdef i64 steps[GROUP]
    cdef i64 q
    if not forest.narrow:
        walk_wide(forest, down, at, limits, steps, of.count)
    elif down:
        walk_narrow(forest, <const Down*>NULL, at, limits, steps, of.count)
    else:
        walk_narrow(forest, <const Up*>NULL, at, limits, steps, of.count)
    for q in range(of.count):
        hops[of.query[q]] += steps[q]


cdef inline void nearest_samples(
    const Forest* forest, bint before, const i64* bounds, i64* indexes, i64* out, i64 count
) noexcept nogil:
    """The last sampled vertex before each bound, or the first from it on, and its index. Or NONE for both."""
    cdef Sorted sampled = forest.sampled[0]
    cdef Packed lows = sampled.lows[0]
    cdef i64 position, i, q
    below_many(forest.sampled, bounds, indexes, count)
    if forest.narrow and not sampled.pieces:
        # The search ended within a word of the answer.
        for q in range(count):
            position = indexes[q] + (imin(bounds[q], sampled.last) >> lows.width)
            i = indexes[q] = indexes[q] - before
            out[q] = value_beside(&sampled, &lows, before, position, i) if i >= 0 else NONE
        return
    for q in range(count):
        indexes[q] -= before
        out[q] = imax(indexes[q], 0)
    sorted_many(forest.sampled, out, out, count)
    for q in range(count):
        out[q] = choose(indexes[q] >= 0, out[q], NONE)


cdef void walk_to_samples(const Forest* forest, Pending* pending, i64* hops) noexcept nogil:
    """Walks both ends toward each other. Those that do not meet become indexes among the sampled vertices."""
    cdef i64 indexes[GROUP]
    cdef i64 nearest[GROUP]
    cdef i64 limits[GROUP]
    cdef i64 count = pending.count, q
    for q in range(count):
        limits[q], indexes[q], nearest[q] = pending.vertex[q] + 1, NONE, NONE
    if forest.sampled.size:
        nearest_samples(forest, True, limits, indexes, nearest, count)
    for q in range(count):
        limits[q] = imax(nearest[q], pending.goal[q])
    walk(forest, False, pending.vertex, limits, pending, hops)

    pending.count = 0
    for q in range(count):
        # A level is a run of vertices, so an index follows from that of another on its level.
        keep(
            pending,
            pending.query[q],
            indexes[q] + pending.vertex[q] - nearest[q],
            pending.goal[q],
            pending.vertex[q] > pending.goal[q],
        )
    nearest_samples(forest, False, pending.goal, indexes, nearest, pending.count)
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
