# Signed ranges down a wavelet, one branch for each query: the k-th code, and how many lie below a code.
# The loops are compiled for each shape of wavelet, and again for queries that are one range each.

from libc.string cimport memset

from bitgrove.bits._bitvector cimport Bits, prefetch_bit, rank1_at
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imin, likely, trailing_zeros
from bitgrove.sequences._digits cimport RANGES_AHEAD, Fork, Planes, Range, digit_at_rank, fork_digits, prefetch_digit
from bitgrove.sequences._selector cimport MOST_RANGES, Ranges
from bitgrove.sequences._wavelet cimport LEAF, Node, Wavelet, level_node, node_at

cdef enum:
    IN_FLIGHT = 192  # ranges that start down together
    PADDING = 16  # at least RANGES_AHEAD

ctypedef fused Levels:
    Planes
    Bits

cdef struct OneRange:
    char unused

cdef struct AnyRanges:
    char unused

ctypedef fused Form:
    OneRange
    AnyRanges

cdef struct Descent:
    i64 rest  # what is left of the code that is sought, or of the rank from the top
    i64 size
    i64 node, slot, range_count

# The descents of one round, and their ranges end to end.
cdef struct Front:
    i64 count, used
    Descent descents[2 * IN_FLIGHT + 1]
    Range ranges[2 * (IN_FLIGHT + MOST_RANGES) + PADDING]


cdef inline void prefetch_range(const Levels* levels, const Range* item) noexcept nogil:
    if Levels is Planes:
        prefetch_digit(levels, item.start)
        prefetch_digit(levels, item.stop)
    else:
        prefetch_bit(levels, item.start)
        prefetch_bit(levels, item.stop)


cdef inline void begin_round(const Levels* levels, Range* ranges, i64 used) noexcept nogil:
    """Forking a range prefetches for a later one. This serves the first few, and gives the last few their later."""
    cdef i64 r
    memset(ranges + used, 0, RANGES_AHEAD * sizeof(Range))
    for r in range(imin(RANGES_AHEAD, used)):
        prefetch_range(levels, ranges + r)


cdef inline void fork_bits(const Bits* bits, const Range* ranges, i64 count, Fork* forks, i64* tail) noexcept nogil:
    cdef Bits local
    cdef i64 ones = 0, before, through, r
    local.lines, local.sections = bits.lines, bits.sections
    for r in range(count):
        prefetch_bit(&local, ranges[r + RANGES_AHEAD].start)
        prefetch_bit(&local, ranges[r + RANGES_AHEAD].stop)
        before, through = rank1_at(&local, ranges[r].start), rank1_at(&local, ranges[r].stop)
        forks[r].starts[0], forks[r].starts[1], forks[r].starts[2] = ranges[r].start, before, 0
        forks[r].stops[0], forks[r].stops[1], forks[r].stops[2] = ranges[r].stop, through, 0
        ones += ranges[r].sign * (through - before)
    tail[1], tail[2], tail[3], tail[4] = ones, 0, 0, 0


cdef inline i64 take_branch(
    i64 offset, i64 digit, const Fork* forks, const Range* ranges, i64 count, bint keeps_empty, Range* out
) noexcept nogil:
    """Writes the ranges as they lie in one child, and gives their number."""
    cdef i64 kept = 0, start, stop, r
    for r in range(count):
        start = offset + forks[r].starts[digit] - forks[r].starts[digit + 1]
        stop = offset + forks[r].stops[digit] - forks[r].stops[digit + 1]
        out[kept] = Range(start, stop, ranges[r].sign)
        kept += keeps_empty | (start != stop)
    return kept


cdef inline i64 fill_front(
    const Form* form, const Ranges* ranges, i64 q, const i64* rests, Front* front
) noexcept nogil:
    """Starts queries from q on, unless they are empty or their rest is NONE. Gives the first that it has left."""
    cdef i64 count = 0, used = 0, kept, size, r
    cdef Range item
    while q < ranges.count and used < IN_FLIGHT:
        if Form is OneRange:
            front.ranges[used] = item = ranges.items[q]
            kept, size = 1, item.stop - item.start
        else:
            kept = size = 0
            for r in range(ranges.ends[q], ranges.ends[q + 1]):
                front.ranges[used + kept] = item = ranges.items[r]
                kept, size = kept + (item.start != item.stop), size + item.sign * (item.stop - item.start)
        front.descents[count] = Descent(rests[q], size, 0, q, kept)
        if (rests[q] != NONE) & (size != 0):
            count, used = count + 1, used + kept
        q += 1
    front.count, front.used = count, used
    return q


cdef inline void matrix_round(
    const Planes* shared, const Form* form, const Node* node, Front* front, i64* codes
) noexcept nogil:
    """One level of the search by rank. In a matrix all descents are at one node, and none ends early."""
    cdef Planes planes = shared[0]
    cdef Fork forks[MOST_RANGES]
    cdef i64 tail[5]
    cdef const Range* read = front.ranges
    cdef Range* written = front.ranges
    cdef Descent* descent = front.descents
    cdef const Descent* end = descent + front.count
    cdef i64 count, digit
    while descent != end:
        count = 1 if Form is OneRange else descent.range_count
        fork_digits(&planes, read, count, Form is OneRange, forks, tail)
        digit = digit_at_rank(tail, descent.rest)
        codes[descent.slot], descent.rest = 4 * codes[descent.slot] + digit, descent.rest - tail[digit + 1]
        if Form is OneRange:
            take_branch(node.offset[digit], digit, forks, read, 1, True, <Range*>read)
        else:
            descent.range_count = take_branch(node.offset[digit], digit, forks, read, count, False, written)
            written += descent.range_count
        read, descent = read + count, descent + 1
    if Form is AnyRanges:
        front.used = written - front.ranges


cdef inline void tree_round(const Wavelet* w, Front* front, i64* codes) noexcept nogil:
    cdef Fork forks[MOST_RANGES]
    cdef i64 tail[5]
    cdef const Node* node
    cdef Descent descent
    cdef i64 read = 0, written = 0, going = 0, count, bit, i
    for i in range(front.count):
        descent = front.descents[i]
        node, count = node_at(w, descent.node), descent.range_count
        fork_bits(&w.bits, front.ranges + read, count, forks, tail)
        bit = descent.rest < tail[1]
        codes[descent.slot] += node.step & -bit
        descent.rest, descent.node = descent.rest - tail[bit + 1], node.child[bit]
        descent.range_count = take_branch(
            node.offset[bit], bit, forks, front.ranges + read, count, False, front.ranges + written
        )
        front.descents[going], read = descent, read + count
        going, written = going + (descent.node != LEAF), written + choose(descent.node != LEAF, descent.range_count, 0)
    front.count, front.used = going, written


cdef inline void descend_by_rank(
    const Wavelet* w, const Form* form, const Ranges* ranges, const i64* ranks, i64* codes
) noexcept nogil:
    cdef Front front
    cdef i64 started = 0, level
    while started < ranges.count:
        started = fill_front(form, ranges, started, ranks, &front)
        if w.is_two_way:
            while front.count:
                begin_round(&w.bits, front.ranges, front.used)
                tree_round(w, &front, codes)
        else:
            for level in range(w.depth):
                begin_round(&w.digits.planes, front.ranges, front.used)
                matrix_round(&w.digits.planes, form, level_node(w, level), &front, codes)


cdef inline i64 digit_of(const Levels* levels, i64 code, i64 step) noexcept nogil:
    if Levels is Planes:
        return code >> trailing_zeros(step)
    else:
        return code >= step


cdef inline void code_round(
    const Levels* shared, const Form* form, const i64* nodes, Front* front, Front* next_front, i64* twins,
    i64* below
) noexcept nogil:
    """One level of the search by code. A twin goes along with its query's descent, until their ways part."""
    cdef Levels levels = shared[0]
    cdef Fork forks[MOST_RANGES]
    cdef i64 tail[5]
    cdef const Node* node = <const Node*>(nodes + front.descents[0].node)
    cdef const Range* read = front.ranges
    cdef Range* written = next_front.ranges
    cdef const Descent* descent = front.descents
    cdef const Descent* end = descent + front.count
    cdef Descent* going = next_front.descents
    cdef i64 count, digit, rest, slot, twin, size, kept, goes_on
    while descent != end:
        count = 1 if Form is OneRange else descent.range_count
        if Levels is Planes:
            fork_digits(&levels, read, count, Form is OneRange, forks, tail)
        else:
            node = <const Node*>(nodes + descent.node)
            fork_bits(&levels, read, count, forks, tail)
        tail[0], rest, slot = descent.size, descent.rest, descent.slot
        while True:
            digit = digit_of(shared, rest, node.step)
            rest -= digit * node.step
            size, twin = tail[digit] - tail[digit + 1], twins[slot]
            below[slot] += tail[0] - tail[digit]
            going.rest, going.size, going.node, going.slot = rest, size, node.child[digit & 1], slot
            kept = take_branch(node.offset[digit], digit, forks, read, count, Form is OneRange, written)
            if Form is AnyRanges:
                going.range_count = kept
            goes_on = (rest != 0) & (size != 0)
            written, going = written + (kept & -goes_on), going + goes_on
            if likely(twin == 0):
                break
            if (rest != 0) & (digit == digit_of(shared, twin, node.step)):
                twins[slot], below[slot + GROUP] = twin - digit * node.step, below[slot]
                break
            rest, twins[slot], slot = twin, 0, slot + GROUP
        read, descent = read + count, descent + 1
    next_front.count, next_front.used = going - next_front.descents, written - next_front.ranges


cdef inline void descend_by_code(
    const Levels* levels, const Form* form, const i64* nodes, const Ranges* ranges, const i64* codes, i64* twins,
    i64* below
) noexcept nogil:
    cdef Front fronts[2]
    cdef Front* front = &fronts[0]
    cdef Front* next_front = &fronts[1]
    cdef i64 started = 0
    while started < ranges.count:
        started = fill_front(form, ranges, started, codes, front)
        while front.count:
            begin_round(levels, front.ranges, front.used)
            code_round(levels, form, nodes, front, next_front, twins, below)
            front, next_front = next_front, front


cdef inline bint are_single(const Ranges* ranges) noexcept nogil:
    cdef i64 differences = 0, q
    if ranges.used != ranges.count:
        return False
    for q in range(ranges.count):
        differences |= (ranges.ends[q] ^ q) | (ranges.items[q].sign ^ 1)
    return differences == 0


cdef inline void find_codes(const Wavelet* w, const Ranges* ranges, const i64* ranks, i64* codes) noexcept nogil:
    """The code of each rank, counted from the largest. NONE gives NONE."""
    cdef i64 q
    for q in range(ranges.count):
        codes[q] = ranks[q] >> 63
    if w.root == LEAF:
        return
    if are_single(ranges):
        descend_by_rank(w, <const OneRange*>NULL, ranges, ranks, codes)
    else:
        descend_by_rank(w, <const AnyRanges*>NULL, ranges, ranks, codes)


cdef inline void count_below(
    const Wavelet* w, const Ranges* ranges, const i64* codes, i64* twins, i64* below
) noexcept nogil:
    """How many codes are less than each code, unless it is NONE; and GROUP places on, than its twin.

    A twin is a greater code, or 0. `twins` has room for twice GROUP, and is used up.
    """
    cdef i64 q
    for q in range(ranges.count):
        below[q] = below[q + GROUP] = twins[q + GROUP] = 0
    if w.is_two_way:
        descend_by_code(&w.bits, <const AnyRanges*>NULL, w.nodes, ranges, codes, twins, below)
    elif are_single(ranges):
        descend_by_code(&w.digits.planes, <const OneRange*>NULL, w.nodes, ranges, codes, twins, below)
    else:
        descend_by_code(&w.digits.planes, <const AnyRanges*>NULL, w.nodes, ranges, codes, twins, below)
