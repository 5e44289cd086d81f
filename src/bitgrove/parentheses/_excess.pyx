"""Builds and searches the range-min-max tree.

A group of searches climbs together: each stage runs, without branches, over those still unanswered.
"""

from bitgrove.bits._directory cimport Directory
from bitgrove.core._core cimport Core, address, as_i64
from bitgrove.core._types cimport (
    GROUP, NONE, bit_length, choose, clamp, find_excess, i16, i32, i64, imax, imin, lanes16_at_most, lanes16_min,
    lanes32_at_most, lanes32_min, poll, prefetch, trailing_zeros, u8, u64
)

cdef enum:
    LEFT = 0
    RIGHT = 1
    NEAR_ROWS = 17 * 256  # where the rows of the steps begin that `find_excess` reads
    FAR = 1 << 14  # beyond any excess within a group, and within a 16-bit lane
    VERY_FAR = 1 << 30

# The queries of a group that have come to one stage.
cdef struct Queue:
    i64 size
    u8 queries[GROUP + 1]

# The searches are compiled for each direction.
cdef struct Leftward:
    char unused

cdef struct Rightward:
    char unused

ctypedef fused Direction:
    Leftward
    Rightward

cdef u8 step_table[50 * 256]


cdef const u8* fill_steps() noexcept:
    cdef i64 row, byte, step, excess
    for byte in range(256):
        excess = 0
        for step in range(8):
            excess += 2 * (byte >> step & 1) - 1
            for row in range(excess + 25, 50):
                step_table[256 * row + byte] |= 1 << step
    return step_table


STEPS_AT_MOST = fill_steps()


cdef inline i64 nearest(u64 lanes, bint rightward) noexcept nogil:
    return trailing_zeros(lanes) if rightward else bit_length(lanes) - 1


cdef inline u64 beyond(i64 node, bint rightward) noexcept nogil:
    """The lanes of the siblings on one side of a node."""
    return 0xFFFE << (node & 15) if rightward else (1 << (node & 15)) - 1


cdef inline i64 search_block(
    const Minima* minima, i64 block, i64 start, i64 stop, i64 bound, bint rightward
) noexcept nogil:
    """The first or last boundary at which the walk of `read_block` is at most `bound`, or NONE."""
    return find_excess(
        minima.opens.words + 4 * block, minima.flip, start, stop, bound, rightward, step_table + NEAR_ROWS
    )


cdef inline u64 low_blocks(const Minima* minima, i64 group, i64 goal) noexcept nogil:
    cdef i64 bound = clamp(goal - excess_at_block(minima, group << 4), -FAR, FAR)
    return lanes16_at_most(minima.blocks + 16 * group, bound)


cdef inline i64 excess_at_section(const Minima* minima, i64 section) noexcept nogil:
    return signed_excess(minima, 2 * minima.opens.sections[section] - (section << 16))


cdef inline u64 low_groups(const Minima* minima, i64 section, i64 goal) noexcept nogil:
    cdef i64 bound = clamp(goal - excess_at_section(minima, section), -VERY_FAR, VERY_FAR)
    return lanes32_at_most(minima.groups + 16 * section, bound)


cdef inline void cross_sections(
    const Minima* minima, const Direction* way, const Queue* queue, i64* nodes, const i64* goals
) noexcept nogil:
    """From sections to the nearest low ones on one side, or to just outside them all."""
    cdef i64 sections[GROUP]
    cdef i64 wanted[GROUP]
    cdef const i64* row
    cdef i64 size = queue.size, last = minima.sections - 1, k, i, first, width
    cdef bint rightward = Direction is Rightward
    for i in range(size):
        sections[i], wanted[i] = nodes[queue.queries[i]] + rightward, goals[queue.queries[i]]
    for k in range(minima.rows - 1, -1, -1):
        row, width = minima.table + k * minima.sections, (<i64>1) << k
        for i in range(size):
            if rightward:
                sections[i] += width & (wanted[i] - row[imin(sections[i], last)]) >> 63
            else:
                first = sections[i] - width
                sections[i] -= width & ((wanted[i] - row[imax(first, 0)]) & ~first) >> 63
    for i in range(size):
        nodes[queue.queries[i]] = sections[i] - (not rightward)


cdef void find_blocks(
    const Minima* shared, const Direction* way, bint is_far, const Queue* asked, i64* nodes, const i64* goals
) noexcept nogil:
    """Replaces the block of each query asked by the nearest low one on that side, or NONE."""
    cdef Minima local = shared[0]
    cdef const Minima* minima = &local
    cdef Queue in_section, past_group, past_section, in_group
    cdef bint rightward = Direction is Rightward
    cdef i64 climbing = 0, crossing = 0, descending = 0, is_low, i, q
    cdef u64 lanes
    if is_far:
        # Where nothing in a search's own section is low enough, it skips that section's blocks and groups.
        for i in range(asked.size):
            q = asked.queries[i]
            is_low = minima.table[nodes[q] >> 8] <= goals[q]
            in_section.queries[i - crossing] = past_section.queries[crossing] = q
            crossing += 1 - is_low
        for i in range(crossing):
            nodes[past_section.queries[i]] >>= 8
        in_section.size = asked.size - crossing
        asked = &in_section
    for i in range(asked.size):
        q = asked.queries[i]
        lanes = low_blocks(minima, nodes[q] >> 4, goals[q]) & beyond(nodes[q], rightward)
        nodes[q] = choose(lanes, (nodes[q] & ~15) + nearest(lanes, rightward), nodes[q] >> 4)
        past_group.queries[climbing] = q
        climbing += lanes == 0
    if climbing + crossing == 0:
        return
    for i in range(climbing):
        q = past_group.queries[i]
        lanes = low_groups(minima, nodes[q] >> 4, goals[q]) & beyond(nodes[q], rightward)
        nodes[q] = choose(lanes, (nodes[q] & ~15) + nearest(lanes, rightward), nodes[q] >> 4)
        past_section.queries[crossing] = in_group.queries[descending] = q
        crossing += lanes == 0
        descending += lanes != 0
    if crossing:
        past_section.size = crossing
        cross_sections(minima, way, &past_section, nodes, goals)
    for i in range(crossing):
        q = past_section.queries[i]
        if <u64>nodes[q] >= <u64>minima.sections:
            nodes[q] = NONE
            continue
        nodes[q] = 16 * nodes[q] + nearest(low_groups(minima, nodes[q], goals[q]), rightward)
        prefetch(minima.blocks + 16 * nodes[q])
        prefetch(minima.opens.counts + 16 * nodes[q])
        in_group.queries[descending] = q
        descending += 1
    for i in range(descending):
        q = in_group.queries[i]
        nodes[q] = 16 * nodes[q] + nearest(low_blocks(minima, nodes[q], goals[q]), rightward)


cdef inline void finish_searches(
    const Minima* shared, const Direction* way, bint is_far, const Queue* asked, i64* blocks, const i64* goals, i64* out
) noexcept nogil:
    """Answers the searches that left their first block."""
    cdef Minima minima = shared[0]
    cdef i64 size = asked.size, i, q, block, bound
    find_blocks(shared, way, is_far, asked, blocks, goals)
    for i in range(size):
        prefetch(minima.opens.words + 4 * blocks[asked.queries[i]])
    for i in range(size):
        q = asked.queries[i]
        block, out[q] = blocks[q], NONE
        if block != NONE:
            bound = goals[q] - excess_at_block(&minima, block)
            out[q] = 256 * block + search_block(&minima, block, 0, 256, bound, Direction is Rightward)


cdef void search_right_many(
    const Minima* shared, const i64* starts, const i64* excesses, const i64* targets, i64* out, i64 count
) noexcept nogil:
    cdef Minima minima = shared[0]
    cdef i64 blocks[GROUP]
    cdef i64 goals[GROUP]
    cdef i64 from_boundary[GROUP]
    cdef i64 bounds[GROUP]
    cdef Queue leaving
    cdef i64 distant = 0, size = 0, i, q, start, bound, found
    cdef u64 near
    # Most subtrees are small, so the next 16 bits are tried first. The padding is no part of the walk.
    for q in range(count):
        start, bound = starts[q], signed_excess(&minima, targets[q] - excesses[q])
        from_boundary[q], bounds[q], goals[q] = start, bound, signed_excess(&minima, targets[q])
        near = boundaries_at_most(bits_from(minima.opens.words, start) ^ minima.flip, bound)
        found = start + trailing_zeros(near)
        out[q] = found | (minima.opens.length - found) >> 63
        leaving.queries[distant] = q
        distant += near == 0
    for i in range(distant):
        q = leaving.queries[i]
        start = from_boundary[q]
        blocks[q] = start >> 8
        prefetch(minima.blocks + (start >> 8))
        found = search_block(&minima, start >> 8, start & 255, 256, bounds[q] - (start & 255), RIGHT)
        leaving.queries[size] = q
        size += found < 0
        found += start & ~255
        out[q] = found | (minima.opens.length - found) >> 63
    leaving.size = size
    if size:
        finish_searches(shared, <const Rightward*>NULL, False, &leaving, blocks, goals, out)


cdef void search_left_group(
    const Minima* shared, bint is_far, const i64* starts, const i64* targets, i64* out, i64 count
) noexcept nogil:
    cdef Minima minima = shared[0]
    cdef i64 blocks[GROUP]
    cdef i64 goals[GROUP]
    cdef Queue staying, leaving
    cdef i64 near = 0, size = 0, i, q, start, block, found, is_low
    for q in range(count):
        blocks[q], goals[q] = starts[q] >> 8, signed_excess(&minima, targets[q])
    if is_far:
        for q in range(count):
            is_low = block_minimum(&minima, blocks[q]) <= goals[q]
            staying.queries[near] = leaving.queries[q - near] = q
            near += is_low
        size = count - near
    else:
        near = count
        for q in range(count):
            staying.queries[q] = q
    for i in range(near):
        q = staying.queries[i]
        start, block = starts[q], blocks[q]
        found = search_block(&minima, block, 0, start & 255, goals[q] - excess_at_block(&minima, block), LEFT)
        leaving.queries[size] = q
        size -= found >> 63
        out[q] = imin(256 * block + found, start)
    leaving.size = size
    if size:
        for i in range(size):
            prefetch(minima.blocks + blocks[leaving.queries[i]])
        finish_searches(shared, <const Leftward*>NULL, is_far, &leaving, blocks, goals, out)


cdef void search_left_many(
    const Minima* minima, const i64* starts, const i64* targets, i64* out, i64 count
) noexcept nogil:
    search_left_group(minima, False, starts, targets, out, count)


cdef void search_far_left_many(
    const Minima* minima, const i64* starts, const i64* targets, i64* out, i64 count
) noexcept nogil:
    search_left_group(minima, True, starts, targets, out, count)


cdef inline i64 finish_search(const Minima* minima, const Direction* way, i64 block, i64 goal) noexcept nogil:
    cdef Queue alone
    cdef i64 found
    alone.size, alone.queries[0] = 1, 0
    finish_searches(minima, way, False, &alone, &block, &goal, &found)
    return found


cdef i64 search_right(const Minima* minima, i64 start, i64 excess, i64 target) noexcept nogil:
    cdef i64 bound = signed_excess(minima, target - excess)
    cdef u64 near = boundaries_at_most(bits_from(minima.opens.words, start) ^ minima.flip, bound)
    cdef i64 found = start + trailing_zeros(near)
    if not near:
        found = search_block(minima, start >> 8, start & 255, 256, bound - (start & 255), RIGHT)
        if found == NONE:
            return finish_search(minima, <const Rightward*>NULL, start >> 8, signed_excess(minima, target))
        found += start & ~255
    return found | (minima.opens.length - found) >> 63


cdef i64 search_left(const Minima* minima, i64 start, i64 target) noexcept nogil:
    cdef i64 block = start >> 8, goal = signed_excess(minima, target)
    cdef i64 found = search_block(minima, block, 0, start & 255, goal - excess_at_block(minima, block), LEFT)
    if found == NONE:
        return finish_search(minima, <const Leftward*>NULL, block, goal)
    return imin(256 * block + found, start)


cdef void blocks_beside_many(
    const Minima* minima, bint rightward, i64* blocks, const i64* goals, i64 count
) noexcept nogil:
    cdef Queue everyone
    cdef i64 q
    everyone.size = count
    for q in range(count):
        everyone.queries[q] = q
    if rightward:
        find_blocks(minima, <const Rightward*>NULL, False, &everyone, blocks, goals)
    else:
        find_blocks(minima, <const Leftward*>NULL, False, &everyone, blocks, goals)


cdef i64 block_to_left(const Minima* minima, i64 block, i64 goal) noexcept nogil:
    blocks_beside_many(minima, LEFT, &block, &goal, 1)
    return block


cdef inline i64 least_group(const Minima* minima, i64 section, i64 start, i64 stop) noexcept nogil:
    return excess_at_section(minima, section) + lanes32_min(minima.groups + 16 * section, start, stop)


cdef inline i64 least_between(const Minima* minima, i64 left, i64 right) noexcept nogil:
    """The minimum of the groups strictly between two."""
    if left >> 4 == right >> 4:
        return least_group(minima, left >> 4, (left & 15) + 1, right & 15)
    cdef i64 least = imin(
        least_group(minima, left >> 4, (left & 15) + 1, 16), least_group(minima, right >> 4, 0, right & 15)
    )
    left, right = (left >> 4) + 1, right >> 4
    if left == right:
        return least
    cdef i64 k = bit_length(right - left) - 1
    cdef const i64* row = minima.table + k * minima.sections
    return imin(least, imin(row[left], row[right - ((<i64>1) << k)]))


cdef void extreme_many(
    const Minima* shared, const i64* firsts, const i64* excesses, const i64* lasts, i64* out, i64 count
) noexcept nogil:
    cdef Minima minima = shared[0]
    cdef i64 lowest[GROUP]
    cdef Queue at_first, at_last
    cdef Profile p
    cdef i64 to_first = 0, to_last = 0, i, q, first, last, left, right, left_excess, right_excess, is_apart, least
    for q in range(count):
        prefetch(minima.blocks + (firsts[q] >> 8))
        prefetch(minima.blocks + (lasts[q] >> 8))
    # The blocks between come first, since a block at an end is worth reading only if it dips lower.
    for q in range(count):
        left, right = firsts[q] >> 8, lasts[q] >> 8
        left_excess, right_excess = excess_at_block(&minima, left & ~15), excess_at_block(&minima, right & ~15)
        is_apart = (left ^ right) >> 4
        least = imin(
            left_excess + lanes16_min(minima.blocks + (left & ~15), (left & 15) + 1, imin(right - (left & ~15), 16)),
            right_excess + lanes16_min(minima.blocks + (right & ~15), 0, choose(is_apart, right & 15, 0)),
        )
        if (right >> 4) - (left >> 4) > 1:
            least = imin(least, least_between(&minima, left >> 4, right >> 4))
        lowest[q], at_first.queries[to_first], at_last.queries[to_last] = least, q, q
        to_first += left_excess + minima.blocks[left] < least
        to_last += (right_excess + minima.blocks[right] < least) & (left != right)
    for i in range(to_first):
        q = at_first.queries[i]
        first = firsts[q]
        read_block(&minima, first >> 8, first & 255, imin(lasts[q] - (first & ~255), 256), &p)
        lowest[q] = imin(lowest[q], signed_excess(&minima, excesses[q]) + (first & 255) + lanes16_min(p.minima, 0, 16))
    for i in range(to_last):
        q = at_last.queries[i]
        last = lasts[q]
        read_block(&minima, last >> 8, 0, last & 255, &p)
        lowest[q] = imin(lowest[q], excess_at_block(&minima, last >> 8) + lanes16_min(p.minima, 0, 16))
    for q in range(count):
        out[q] = signed_excess(&minima, lowest[q])


def fill(Core core, blocks_array, groups_array, table_array):
    """Fills the blocks, the groups and the table's first row. The arrays start full of their largest number."""
    cdef const Minima* minima = <const Minima*>core.data
    cdef i16* blocks = <i16*>address(blocks_array, 2)
    cdef i32* groups = <i32*>address(groups_array, 4)
    cdef i64* sections = as_i64(table_array)
    cdef i64 length = minima.opens.length, block, least
    cdef Profile p
    with nogil:
        for block in range((length >> 8) + 1):
            poll(block)
            read_block(minima, block, 0, imin(length - 256 * block, 256), &p)
            least = excess_at_block(minima, block) + lanes16_min(p.minima, 0, 16)
            blocks[block] = least - excess_at_block(minima, block & ~15)
            groups[block >> 4] = imin(groups[block >> 4], least - excess_at_block(minima, block & ~255))
            sections[block >> 8] = imin(sections[block >> 8], least)


def bind(Core core, opens, blocks, groups, table, bint of_maxima):
    (<Minima*>core.open(sizeof(Minima), len(opens)))[0] = Minima(
        (<const Directory*>core.part(opens))[0],
        <const i16*>core.array(blocks),
        <const i32*>core.array(groups),
        <const i64*>core.array(table),
        table.shape[1],
        table.shape[0],
        -of_maxima,
    )
