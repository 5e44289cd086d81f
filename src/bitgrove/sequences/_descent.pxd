# Takes signed ranges down a wavelet along one branch, to find the code of a rank or to count the codes below a bound.
#
# This is the range quantile and range counting of a wavelet tree, on several ranges at once, as He, Munro and Zhou
# use it in "Succinct Data Structures for Path Queries". At each wavelet level, ranks at both ends of a range *fork* it:
# they tell how many of its elements have each digit, and where those lie on the next level. Summed with their signs,
# these counts are those of the set. A search by rank follows the digit that holds the rank. A count follows the
# bound's own digit, and adds up what it leaves behind. So both take one fork of each range on each level.
#
# The paper takes a path down a tree of extracted trees. Here a path is a few ranges, so a level costs ranks and no
# search of parentheses. And many descents go down together, a level in each *round*, so that their cache misses
# overlap. The loops are compiled for each shape of wavelet, and again for queries that are one range each.

from libc.string cimport memset

from bitgrove.bits._bitvector cimport Bits, prefetch_bit, rank1_at
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imin, likely, trailing_zeros
from bitgrove.sequences._digits cimport RANGES_AHEAD, Fork, Planes, Range, digit_at_rank, fork_digits, prefetch_digit
from bitgrove.sequences._selector cimport MOST_RANGES, Ranges
from bitgrove.sequences._wavelet cimport LEAF, Node, Wavelet, level_node, node_at

cdef enum:
    IN_FLIGHT = 512  # ranges that start down together
    EMPTY_SHARE = 8  # dropping empty ranges pays once more than one in so many is
    PADDING = 16  # at least RANGES_AHEAD

# What a wavelet's levels hold: digits in a four-way matrix, or bits in a two-way tree.
ctypedef fused Symbols:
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
    i64 size  # of the set, at this node
    i64 node, slot, range_count  # the slot is where its answer goes

# The descents of one round, and their ranges end to end.
cdef struct Front:
    i64 count, used
    Descent descents[2 * GROUP + 1]
    Range ranges[2 * (IN_FLIGHT + MOST_RANGES) + PADDING]

# A count in one range of a matrix. Its `twin` is a second bound that has had the same digits so far.
cdef struct Bound:
    i64 code, twin, slot

cdef struct Bounds:
    i64 count
    Bound bounds[2 * GROUP]
    Range ranges[2 * GROUP + PADDING]


cdef inline void prefetch_range(const Symbols* symbols, const Range* item) noexcept nogil:
    if Symbols is Planes:
        prefetch_digit(symbols, item.start)
        prefetch_digit(symbols, item.stop)
    else:
        prefetch_bit(symbols, item.start)
        prefetch_bit(symbols, item.stop)


cdef inline void begin_round(const Symbols* symbols, Range* ranges, i64 used) noexcept nogil:
    """Forking a range prefetches for a later one. This serves the first few, and gives the last few their later."""
    cdef i64 r
    memset(ranges + used, 0, RANGES_AHEAD * sizeof(Range))
    for r in range(imin(RANGES_AHEAD, used)):
        prefetch_range(symbols, ranges + r)


cdef inline void fork_bits(const Bits* bits, const Range* ranges, i64 count, Fork* forks, i64* at_least) noexcept nogil:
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
    at_least[1], at_least[2], at_least[3], at_least[4] = ones, 0, 0, 0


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
    cdef i64 at_least[5]
    cdef const Range* read = front.ranges
    cdef Range* written = front.ranges
    cdef Descent* descent = front.descents
    cdef const Descent* end = descent + front.count
    cdef i64 count, digit
    while descent != end:
        count = 1 if Form is OneRange else descent.range_count
        fork_digits(&planes, read, count, Form is OneRange, forks, at_least)
        digit = digit_at_rank(at_least, descent.rest)
        codes[descent.slot], descent.rest = 4 * codes[descent.slot] + digit, descent.rest - at_least[digit + 1]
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
    cdef i64 at_least[5]
    cdef const Node* node
    cdef Descent descent
    cdef i64 read = 0, written = 0, going = 0, count, bit, i
    for i in range(front.count):
        descent = front.descents[i]
        node, count = node_at(w, descent.node), descent.range_count
        fork_bits(&w.bits, front.ranges + read, count, forks, at_least)
        bit = descent.rest < at_least[1]
        codes[descent.slot] += node.step & -bit
        descent.rest, descent.node = descent.rest - at_least[bit + 1], node.child[bit]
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


cdef inline i64 digit_of(const Symbols* symbols, i64 code, i64 step) noexcept nogil:
    if Symbols is Planes:
        return code >> trailing_zeros(step)
    else:
        return code >= step


cdef inline void code_round(
    const Symbols* shared, const i64* nodes, Front* front, Front* next_front, i64* twins, i64* below
) noexcept nogil:
    """One level of the search by code. A twin goes along with its query's descent, until their ways part."""
    cdef Symbols symbols = shared[0]
    cdef Fork forks[MOST_RANGES]
    cdef i64 at_least[5]
    cdef const Node* node = <const Node*>(nodes + front.descents[0].node)
    cdef const Range* read = front.ranges
    cdef Range* written = next_front.ranges
    cdef const Descent* descent = front.descents
    cdef const Descent* end = descent + front.count
    cdef Descent* going = next_front.descents
    cdef i64 count, digit, rest, slot, twin, size, kept, continues
    while descent != end:
        count = descent.range_count
        if Symbols is Planes:
            fork_digits(&symbols, read, count, False, forks, at_least)
        else:
            node = <const Node*>(nodes + descent.node)
            fork_bits(&symbols, read, count, forks, at_least)
        at_least[0], rest, slot = descent.size, descent.rest, descent.slot
        while True:
            digit = digit_of(shared, rest, node.step)
            rest -= digit * node.step
            size, twin = at_least[digit] - at_least[digit + 1], twins[slot]
            below[slot] += at_least[0] - at_least[digit]
            going.rest, going.size, going.node, going.slot = rest, size, node.child[digit & 1], slot
            going.range_count = kept = take_branch(node.offset[digit], digit, forks, read, count, False, written)
            continues = (rest != 0) & (size != 0)
            written, going = written + (kept & -continues), going + continues
            if likely(twin == 0):
                break
            # The twin stays if it has the same digit. Otherwise it becomes a descent of its own, from the same forks.
            if (rest != 0) & (digit == digit_of(shared, twin, node.step)):
                twins[slot], below[slot + GROUP] = twin - digit * node.step, below[slot]
                break
            rest, twins[slot], slot = twin, 0, slot + GROUP
        read, descent = read + count, descent + 1
    next_front.count, next_front.used = going - next_front.descents, written - next_front.ranges


cdef inline void descend_by_code(
    const Symbols* symbols, const i64* nodes, const Ranges* ranges, const i64* codes, i64* twins, i64* below
) noexcept nogil:
    cdef Front fronts[2]
    cdef Front* front = &fronts[0]
    cdef Front* next_front = &fronts[1]
    cdef i64 started = 0
    while started < ranges.count:
        started = fill_front(<const AnyRanges*>NULL, ranges, started, codes, front)
        while front.count:
            begin_round(symbols, front.ranges, front.used)
            code_round(symbols, nodes, front, next_front, twins, below)
            front, next_front = next_front, front


cdef inline bint follow_digit(const Node* node, i64 digit, const Fork* fork, Range* out) noexcept nogil:
    """Writes one range as it lies in a child, and tells whether it is empty."""
    out.start = node.offset[digit] + fork.starts[digit] - fork.starts[digit + 1]
    out.stop = node.offset[digit] + fork.stops[digit] - fork.stops[digit + 1]
    return out.start == out.stop


cdef inline void drop_empty(Bounds* some) noexcept nogil:
    cdef i64 kept = 0, i
    cdef bint is_kept
    for i in range(some.count):
        is_kept = some.ranges[i].start != some.ranges[i].stop
        some.bounds[kept], some.ranges[kept] = some.bounds[i], some.ranges[i]
        kept += is_kept
    some.count = kept


cdef inline void bounds_round(
    const Planes* shared, const Node* node, Bounds* singles, Bounds* pairs, i64* below
) noexcept nogil:
    """One level of the counts in single ranges. Each takes from its slot the elements with a greater digit.

    Empty ranges are dropped in a second pass, since a store whose address waits for one fork holds up the next.
    """
    cdef Planes planes = shared[0]
    cdef Fork fork
    cdef Bound bound
    cdef i64 at_least[5]
    cdef i64 shift = trailing_zeros(node.step), alone = singles.count, together = 0, empty = 0, digit, other, i
    begin_round(&planes, singles.ranges, singles.count)
    begin_round(&planes, pairs.ranges, pairs.count)
    for i in range(alone):
        fork_digits(&planes, singles.ranges + i, 1, True, &fork, at_least)
        digit = singles.bounds[i].code >> shift & 3
        below[singles.bounds[i].slot] -= at_least[digit + 1]
        empty += follow_digit(node, digit, &fork, singles.ranges + i)
    for i in range(pairs.count):
        fork_digits(&planes, pairs.ranges + i, 1, True, &fork, at_least)
        bound = pairs.bounds[i]
        digit, other = bound.code >> shift & 3, bound.twin >> shift & 3
        below[bound.slot] -= at_least[digit + 1]
        below[bound.slot + GROUP] -= at_least[other + 1]
        if digit == other:
            pairs.bounds[together] = bound
            empty += follow_digit(node, digit, &fork, pairs.ranges + together)
            together += 1
        else:
            singles.bounds[alone], singles.bounds[alone + 1] = bound, Bound(bound.twin, 0, bound.slot + GROUP)
            empty += follow_digit(node, digit, &fork, singles.ranges + alone)
            empty += follow_digit(node, other, &fork, singles.ranges + alone + 1)
            alone += 2
    singles.count, pairs.count = alone, together
    if EMPTY_SHARE * empty > alone + together:
        drop_empty(singles)
        drop_empty(pairs)


cdef inline void count_in_single_ranges(
    const Wavelet* w, const Ranges* ranges, const i64* codes, const i64* twins, i64* below
) noexcept nogil:
    cdef Bounds singles, pairs
    cdef Bounds* its
    cdef i64 level, q
    singles.count = pairs.count = 0
    for q in range(ranges.count):
        if codes[q] != NONE:
            below[q] = below[q + GROUP] = ranges.items[q].stop - ranges.items[q].start
            its = &pairs if twins[q] else &singles
            its.bounds[its.count], its.ranges[its.count] = Bound(codes[q], twins[q], q), ranges.items[q]
            its.count += 1
    for level in range(w.depth):
        if not singles.count + pairs.count:
            break
        bounds_round(&w.digits.planes, level_node(w, level), &singles, &pairs, below)
    # What is left has the bound's own code.
    for q in range(singles.count):
        below[singles.bounds[q].slot] -= singles.ranges[q].stop - singles.ranges[q].start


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
        descend_by_code(&w.bits, w.nodes, ranges, codes, twins, below)
    elif are_single(ranges):
        count_in_single_ranges(w, ranges, codes, twins, below)
    else:
        descend_by_code(&w.digits.planes, w.nodes, ranges, codes, twins, below)
