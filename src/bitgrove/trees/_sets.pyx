"""Queries on sets of nodes. Sorted in preorder, a set needs the common ancestors of only a few of its pairs."""

from libc.string cimport memcpy, memset

from bitgrove.columns._totals cimport ACCUMULATORS, Totals, add_rows, float_sum
from bitgrove.core._core cimport Core, address, as_i64
from bitgrove.core._shares cimport least_reaching
from bitgrove.core._sorting cimport sort_integers
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, i64, imax, imin, poll, u64
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.trees._navigation cimport ancestor_at_many, lca_many, openings_many
from bitgrove.trees._shape cimport Shape, tree_around

import numpy as np

from bitgrove.core.sorting import interruptibly

cdef enum:
    ABOVE_ALL, ABOVE_SHARE, ABOVE_MAJORITY, ROOTED_LENGTH, UNROOTED_LENGTH

cdef tuple QUESTIONS = ("all", "share", "majority", "rooted", "unrooted")

cdef enum:
    BLOCK_MEMBERS = 3072  # they stay in the first-level cache; a larger set is a block by itself
    POLLED_MEMBERS = 1 << 20

# Checked sets, numbered in preorder. Set s is members[ends[s]:ends[s + 1]].
cdef struct Block:
    i64 count
    i64* members
    i64 ends[GROUP + 1]

# Pairs of nodes that wait for their common ancestors, and the set of each.
cdef struct Pairs:
    i64 count
    i64 u[GROUP]
    i64 v[GROUP]
    i64 sets[GROUP]


cdef inline bint fills_up(Pairs* pairs, i64 u, i64 v, i64 s) noexcept nogil:
    pairs.u[pairs.count], pairs.v[pairs.count], pairs.sets[pairs.count] = u, v, s
    pairs.count += 1
    return pairs.count == GROUP


cdef i64 admit(Core core, Block* block, bint skip_none) except -2 nogil:
    """Turns the caller's ids into preorder. Gives NONE, or the place of one that is out of range."""
    cdef i64* members = block.members
    cdef i64 total = block.ends[block.count], last = core.size - 1, signs = 0, start = 0, s, i
    for i in range(total):
        signs |= members[i] | <i64>(<u64>last - <u64>members[i])
    if signs < 0:
        total = 0
        for s in range(1, block.count + 1):
            for i in range(start, block.ends[s]):
                if not -<i64>skip_none <= members[i] <= last:
                    return i
                members[total], total = members[i], total + (members[i] != NONE)
            start, block.ends[s] = block.ends[s], total
    if core.ids != NULL:
        for i in range((total + GROUP - 1) // GROUP):
            start = i * GROUP
            poll(start + GROUP - 1)
            core.to_natural(core.ids, members + start, members + start, imin(GROUP, total - start))
    return NONE


cdef void above_all(const Parens* parens, const Block* block, i64* out) noexcept nogil:
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 first, last, s, i
    for s in range(block.count):
        first, last = I64_MAX, 0
        for i in range(block.ends[s], block.ends[s + 1]):
            first, last = imin(first, block.members[i]), imax(last, block.members[i])
        firsts[s], lasts[s] = imin(first, last), last
    lca_many(parens, firsts, lasts, depths, out, NULL, block.count)
    for s in range(block.count):
        out[s] |= -<i64>(block.ends[s] == block.ends[s + 1])


cdef void keep_deepest(const Parens* parens, Pairs* pairs, i64* deepest) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64 i
    lca_many(parens, pairs.u, pairs.v, depths, NULL, NULL, pairs.count)
    for i in range(pairs.count):
        deepest[pairs.sets[i]] = imax(deepest[pairs.sets[i]], depths[i])
    pairs.count = 0


cdef int above_share(const Parens* parens, Block* block, double share, bint is_majority, i64* out) except -1 nogil:
    """A subtree holds a window of the sorted set, and any window of over half holds the middle member."""
    cdef i64 middles[GROUP]
    cdef i64 deepest[GROUP]
    cdef Pairs pairs
    cdef i64* members
    cdef i64 size, needed, s, i
    pairs.count = 0
    for s in range(block.count):
        members, size = block.members + block.ends[s], block.ends[s + 1] - block.ends[s]
        middles[s], deepest[s] = 0, NONE
        if size:
            sort_integers(members, size)
            middles[s], needed = members[size >> 1], (size >> 1) + 1 if is_majority else least_reaching(share, size)
            for i in range(size - needed + 1):
                poll(i)
                if fills_up(&pairs, members[i], members[i + needed - 1], s):
                    keep_deepest(parens, &pairs, deepest)
    keep_deepest(parens, &pairs, deepest)
    openings_many(parens, middles, middles, block.count)
    ancestor_at_many(parens, middles, deepest, out, block.count)
    return 0


cdef void add_branches(const Shape* shape, Pairs* pairs, i64* sums) noexcept nogil:
    """Adds the way from each v up to its common ancestor with u."""
    cdef i64 depths[GROUP]
    cdef i64 found[GROUP]
    cdef i64 i
    if shape.root_distances == NULL:
        lca_many(shape.parens, pairs.u, pairs.v, depths, NULL, NULL, pairs.count)
        openings_many(shape.parens, pairs.v, found, pairs.count)
        for i in range(pairs.count):
            sums[pairs.sets[i]] += 2 * pairs.v[i] - found[i] - depths[i]
    else:
        lca_many(shape.parens, pairs.u, pairs.v, depths, found, NULL, pairs.count)
        add_rows(shape.root_distances, pairs.v, NULL, 1, pairs.sets, pairs.count, sums)
        add_rows(shape.root_distances, found, NULL, -1, pairs.sets, pairs.count, sums)
    pairs.count = 0


cdef inline i64 planes_of(const Shape* shape) noexcept nogil:
    return 1 if shape.root_distances == NULL else shape.root_distances.planes


cdef inline i64 count_below(const i64* ascending, i64 size, i64 bound) noexcept nogil:
    cdef i64 count = 0
    while count < size and ascending[count] < bound:
        count += 1
    return count


cdef int spanning_lengths(const Shape* shape, Block* block, bint rooted, double* out) except -1 nogil:
    """In each tree, a member adds the branch that parts it from the one before. The first parts from the root, or
    else from the last."""
    cdef const Totals* totals = shape.root_distances
    cdef i64 sums[ACCUMULATORS]
    cdef Pairs pairs
    cdef i64* members
    cdef i64 root = 0, done = 0, left, in_tree, after_tree, before, s, i
    memset(sums, 0, block.count * planes_of(shape) * sizeof(i64))
    pairs.count = 0
    for s in range(block.count):
        members, left = block.members + block.ends[s], block.ends[s + 1] - block.ends[s]
        sort_integers(members, left)
        while left:
            in_tree = left
            if shape.is_forest:
                tree_around(shape.parens, members[0], &root, &after_tree)
                in_tree = count_below(members, left, after_tree)
            before = root if rooted else members[in_tree - 1]
            for i in range(in_tree):
                poll(done + i)
                if members[i] != before and fills_up(&pairs, before, members[i], s):
                    add_branches(shape, &pairs, sums)
                before = members[i]
            members, left, done = members + in_tree, left - in_tree, done + in_tree
    add_branches(shape, &pairs, sums)
    for s in range(block.count):
        out[s] = <double>sums[s] if totals == NULL else float_sum(totals, sums + s * totals.planes)
    return 0


cdef inline void next_block(const i64* offsets, i64 most, Block* block) noexcept nogil:
    """Takes as many of these sets as fit, and at least one."""
    block.count = block.ends[0] = 0
    while block.count < most and (block.count == 0 or offsets[block.count + 1] - offsets[0] <= BLOCK_MEMBERS):
        block.count += 1
        block.ends[block.count] = offsets[block.count] - offsets[0]


def answer(
    Core core, asked, double share, members_array, offsets_array, bint skip_none, answers, i64 start, i64 stop
):
    """Answers these sets. Gives None, or the place of a member that is out of range, and 0."""
    cdef int question = QUESTIONS.index(asked)
    cdef const Shape* shape = <const Shape*>core.data
    cdef const i64* members = as_i64(members_array)
    cdef const i64* offsets = as_i64(offsets_array)
    cdef i64* out = <i64*>address(answers, 8)
    cdef i64 most = imin(GROUP, ACCUMULATORS // planes_of(shape)) if question >= ROOTED_LENGTH else GROUP
    cdef i64 failed = NONE, done = 0, total
    cdef i64 room[BLOCK_MEMBERS]
    cdef Block block
    with nogil:
        while start < stop:
            next_block(offsets + start, imin(most, stop - start), &block)
            total, block.members = block.ends[block.count], room
            if total > BLOCK_MEMBERS:
                with gil:
                    large = np.empty(total, np.int64)
                    block.members = as_i64(large)
            memcpy(block.members, members + offsets[start], 8 * total)
            failed = admit(core, &block, skip_none)
            if failed != NONE:
                break
            if total > BLOCK_MEMBERS and question != ABOVE_ALL:
                with gil:  # NumPy is faster on so many, and Ctrl-C need not wait for it
                    interruptibly(np.ndarray.sort, large[:block.ends[1]])
            if question >= ROOTED_LENGTH:
                spanning_lengths(shape, &block, question == ROOTED_LENGTH, <double*>out + start)
            elif question != ABOVE_ALL:
                above_share(shape.parens, &block, share, question == ABOVE_MAJORITY, out + start)
            else:
                above_all(shape.parens, &block, out + start)
            if question < ROOTED_LENGTH and core.ids != NULL:
                core.to_callers(core.ids, out + start, out + start, block.count)
            start, done = start + block.count, done + total + block.count
            if done >= POLLED_MEMBERS:
                done = 0
                poll(POLLED_MEMBERS - 1)
    return None if failed == NONE else (offsets[start] + failed, 0)
