"""Single positions through a wavelet: a group goes down level by level, and queries leave at their leaves."""

from libc.string cimport memmove, memset

from bitgrove.bits._bitvector cimport Bits, place_of, rank_at_place, select_bit_many
from bitgrove.bits._packed cimport Packed, packed_many
from bitgrove.core._core cimport Core, Group, Kernel, address
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport (
    GROUP, NONE, choose, get_bit, i32, i64, imax, imin, likely, poll, prefetch, u8, u32, u64
)
from bitgrove.sequences._digits cimport (
    LINE_DIGITS, PLANE_BYTES, Digits, Planes, Spot, digit_at, locate, prefetch_digit, rank_digit, select_digit_many
)

cdef enum:
    AHEAD = 24

# Takes some queries one level down a matrix, and prefetches for as many that are `coming`.
ctypedef void (*Step)(const Wavelet*, i64, i64*, i64*, const i64*, i64) noexcept nogil

cdef struct GivenCodes:
    char unused

cdef struct FoundCodes:
    char unused

ctypedef fused Codes:
    GivenCodes
    FoundCodes

# One query on its way down a tree.
cdef struct Lane:
    i64 position, place, code
    i32 node, query


# In a four-way matrix every query visits every level.

cdef void read_level(
    const Wavelet* w, i64 level, i64* codes, i64* positions, const i64* coming, i64 count
) noexcept nogil:
    cdef Planes planes = w.digits.planes
    cdef const Node* node = level_node(w, level)
    cdef i64 digit, q
    cdef Spot at
    for q in range(count):
        prefetch_digit(&planes, coming[q])
        at = locate(&planes, positions[q])
        digit = digit_at(at)
        codes[q], positions[q] = 4 * codes[q] + digit, node.offset[digit] + rank_digit(&planes, at, digit)


cdef void follow_level(
    const Wavelet* w, i64 level, i64* codes, i64* positions, const i64* coming, i64 count
) noexcept nogil:
    cdef Planes planes = w.digits.planes
    cdef const Node* node = level_node(w, level)
    cdef i64 shift = 2 * (w.depth - 1 - level), digit, q
    for q in range(count):
        prefetch_digit(&planes, coming[q])
        digit = codes[q] >> shift & 3
        positions[q] = node.offset[digit] + rank_digit(&planes, locate(&planes, positions[q]), digit)


cdef void read_last_level(
    const Wavelet* w, i64 level, i64* codes, i64* positions, const i64* coming, i64 count
) noexcept nogil:
    cdef Planes planes = w.digits.planes
    cdef i64 q
    for q in range(count):
        prefetch_digit(&planes, coming[q])
        codes[q] = 4 * codes[q] + digit_at(locate(&planes, positions[q]))


cdef void descend_matrix(const Wavelet* w, Step step, Step last, i64* codes, i64* positions, i64 count) noexcept nogil:
    # Each query prefetches for a later one, and the last few for the first of the next level. An address that
    # is known so early lets the page walk overlap the work.
    cdef i64 lead = imin(AHEAD, count >> 1), most = count - lead, level, q
    for q in range(lead):
        prefetch_digit(&w.digits.planes, positions[q])
    for level in range(w.depth - 1):
        step(w, level, codes, positions, positions + lead, most)
        step(w, level, codes + most, positions + most, positions, lead)
    last(w, w.depth - 1, codes, positions, positions + lead, most)
    last(w, w.depth - 1, codes + most, positions + most, positions + most, lead)


cdef void ascend_matrix(const Wavelet* w, const i64* codes, i64* positions, i64 count) noexcept nogil:
    cdef i64 ranks[GROUP]
    cdef u8 digits[GROUP]
    cdef i64 level, q
    for level in range(w.depth - 1, -1, -1):
        for q in range(count):
            digits[q] = codes[q] >> 2 * (w.depth - 1 - level) & 3
            ranks[q] = positions[q] - level_node(w, level).offset[digits[q]]
        select_digit_many(&w.digits, digits, ranks, positions, count)


# In a two-way tree they leave at their leaves.

cdef void descend_tree(const Wavelet* w, const Codes* kind, i64* codes, i64* positions, i64 count) noexcept nogil:
    """Moves the positions to their leaves by given codes, or finds their codes, which must start at zero."""
    cdef Bits bits
    cdef const i64* nodes = w.nodes
    cdef Lane lanes[GROUP]
    cdef Lane lane
    cdef const Node* node
    cdef i64 head, tail = 0 if w.root == LEAF else count, bit, ones
    bits.lines, bits.sections = w.bits.lines, w.bits.sections
    for head in range(count):
        lanes[head] = Lane(positions[head], place_of(positions[head]), codes[head], 0, head)
    for head in range(imin(AHEAD, count)):
        prefetch(bits.lines + (lanes[head].place >> 6))
    # The lanes are a ring: each goes to the back for its next level.
    head = 0
    while head != tail:
        if likely(tail - head > AHEAD):
            prefetch(bits.lines + (lanes[(head + AHEAD) & (GROUP - 1)].place >> 6))
        else:
            prefetch(bits.lines + (lanes[(tail - 1) & (GROUP - 1)].place >> 6))
        lane = lanes[head & (GROUP - 1)]
        node, ones = <const Node*>(nodes + lane.node), rank_at_place(&bits, lane.place)
        if Codes is FoundCodes:
            bit = get_bit(bits.lines, lane.place)
            lane.code += node.step & -bit
            codes[lane.query] = lane.code
        else:
            bit = lane.code >= node.step
            lane.code -= node.step & -bit
        lane.position, lane.node = node.offset[bit] + choose(bit, ones, lane.position - ones), node.child[bit]
        lane.place = place_of(lane.position)
        if Codes is GivenCodes:
            positions[lane.query] = lane.position
        lanes[tail & (GROUP - 1)] = lane
        head, tail = head + 1, tail + (lane.node != LEAF)


cdef void select_bits(const Bits* bits, const u8* which, const i64* ranks, i64* out, i64 count) noexcept nogil:
    cdef i64 sides[2][GROUP]
    cdef i64 places[GROUP]
    cdef i64 ones = 0, i
    for i in range(count):
        places[i] = choose(which[i], ones, i - ones)
        sides[which[i]][places[i]] = ranks[i]
        ones += which[i]
    select_bit_many(bits, 0, sides[0], sides[0], count - ones)
    select_bit_many(bits, 1, sides[1], sides[1], ones)
    for i in range(count):
        out[i] = sides[which[i]][places[i]]


cdef void ascend_tree(const Wavelet* w, const i64* codes, i64* positions, i64 count) noexcept nogil:
    # The way up is the way down, which the table of nodes alone gives: for each level, who takes which edge.
    cdef i32 nodes[MAX_DEPTH + 1][GROUP]
    cdef u8 queries[MAX_DEPTH + 1][GROUP]
    cdef u8 digits[MAX_DEPTH][GROUP]
    cdef i64 counts[MAX_DEPTH + 1]
    cdef i64 rest[GROUP]
    cdef i64 found[GROUP]
    cdef const Node* node
    cdef i64 level = 0, going, digit, i, q
    for q in range(count):
        rest[q], nodes[0][q], queries[0][q] = codes[q], 0, q
    counts[0] = 0 if w.root == LEAF else count
    while counts[level]:
        going = 0
        for i in range(counts[level]):
            node, q = node_at(w, nodes[level][i]), queries[level][i]
            digit = rest[q] >= node.step
            digits[level][i], rest[q] = digit, rest[q] - digit * node.step
            nodes[level + 1][going], queries[level + 1][going] = node.child[digit], q
            going += node.child[digit] != LEAF
        level += 1
        counts[level] = going
    while level:
        level -= 1
        for i in range(counts[level]):
            rest[i] = positions[queries[level][i]] - node_at(w, nodes[level][i]).offset[digits[level][i]]
        select_bits(&w.bits, digits[level], rest, found, counts[level])
        for i in range(counts[level]):
            positions[queries[level][i]] = found[i]


# Either shape. Arguments are copied first, since the answers may take their place.

cdef void access_many(const Wavelet* w, const i64* positions, i64* codes, i64 count) noexcept nogil:
    cdef i64 moved[GROUP]
    memmove(moved, positions, count * sizeof(i64))
    memset(codes, 0, count * sizeof(i64))
    if w.is_two_way:
        descend_tree(w, <const FoundCodes*>NULL, codes, moved, count)
    else:
        descend_matrix(w, read_level, read_last_level, codes, moved, count)


cdef void descend_many(const Wavelet* w, const i64* codes, const i64* positions, i64* leaves, i64 count) noexcept nogil:
    cdef i64 kept[GROUP]
    memmove(kept, codes, count * sizeof(i64))
    memmove(leaves, positions, count * sizeof(i64))
    if w.is_two_way:
        descend_tree(w, <const GivenCodes*>NULL, kept, leaves, count)
    else:
        descend_matrix(w, follow_level, follow_level, kept, leaves, count)


cdef void ascend_many(const Wavelet* w, const i64* codes, const i64* leaves, i64* positions, i64 count) noexcept nogil:
    cdef i64 kept[GROUP]
    memmove(kept, codes, count * sizeof(i64))
    memmove(positions, leaves, count * sizeof(i64))
    if w.is_two_way:
        ascend_tree(w, kept, positions, count)
    else:
        ascend_matrix(w, kept, positions, count)


cdef void parent_many(const Wavelet* w, i64 level, const i64* positions, i64* out, i64 count) noexcept nogil:
    cdef i64 here = level_start(w, level), below = level_start(w, level + 1), q
    cdef i64 starts[4]
    cdef i64 ranks[GROUP]
    cdef u8 digits[GROUP]
    children(w, level, 0, starts)
    for q in range(count):
        digits[q] = (positions[q] >= starts[1]) + (positions[q] >= starts[2]) + (positions[q] >= starts[3])
        ranks[q] = below + positions[q] - level_node(w, level).offset[digits[q]]
    select_digit_many(&w.digits, digits, ranks, out, count)
    for q in range(count):
        out[q] -= here


cdef void find_groups(const Wavelet* w, const i64* codes, bint at_stop, i64* out, i64 count) noexcept nogil:
    """Where the leaf positions of each code start or stop."""
    cdef i64 q
    for q in range(count):
        out[q] = w.size * at_stop if w.groups == NULL else 2 * codes[q] + at_stop
    if w.groups == NULL:
        descend_many(w, codes, out, out, count)
    else:
        packed_many(w.groups, out, out, count)


cdef void rank_many(const Wavelet* w, const i64* codes, const i64* stops, i64* ranks, i64 count) noexcept nogil:
    cdef i64 known[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 leaves[GROUP]
    cdef i64 q
    for q in range(count):
        known[q] = imax(codes[q], 0)
    find_groups(w, known, False, starts, count)
    descend_many(w, known, stops, leaves, count)
    for q in range(count):
        ranks[q] = choose(codes[q] == NONE, 0, leaves[q] - starts[q])


cdef void select_many(const Wavelet* w, const i64* codes, const i64* ks, i64* positions, i64 count) noexcept nogil:
    cdef i64 known[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef u8 queries[GROUP]
    cdef i64 found = 0, k, q
    for q in range(count):
        known[q] = imax(codes[q], 0)
    find_groups(w, known, False, starts, count)
    find_groups(w, known, True, stops, count)
    for q in range(count):
        k = ks[q]
        if codes[q] != NONE and k < stops[q] - starts[q]:
            known[found], starts[found], queries[found] = known[q], starts[q] + k, q
            found += 1
        positions[q] = NONE
    ascend_many(w, known, starts, starts, found)
    for q in range(found):
        positions[queries[q]] = starts[q]


cdef void access_group(const Wavelet* w, Group* g) noexcept nogil:
    access_many(w, g.arg[0], g.out[0], g.count)


cdef void descend_group(const Wavelet* w, Group* g) noexcept nogil:
    descend_many(w, g.arg[0], g.arg[1], g.out[0], g.count)


cdef void rank_group(const Wavelet* w, Group* g) noexcept nogil:
    rank_many(w, g.arg[0], g.arg[1], g.out[0], g.count)


cdef void select_group(const Wavelet* w, Group* g) noexcept nogil:
    select_many(w, g.arg[0], g.arg[1], g.out[0], g.count)


def largest_code(Core core):
    """Of a matrix that is not empty."""
    cdef const Wavelet* w = <const Wavelet*>core.data
    cdef i64 start = 0, stop = w.size, level, digit
    cdef u64 code = 0
    cdef i64 starts[4]
    cdef i64 stops[4]
    for level in range(w.depth):
        children(w, level, start, starts)
        children(w, level, stop, stops)
        digit = 3
        while digit and starts[digit] == stops[digit]:
            digit -= 1
        code, start, stop = 4 * code + digit, starts[digit], stops[digit]
    return code


def read_upward(Core core, i64 level, below_array, codes_array):
    """In a matrix, from the low digits of all codes in the order of the next level, one more in this level's."""
    cdef const Wavelet* w = <const Wavelet*>core.data
    cdef const u32* below = <const u32*>address(below_array, 4)
    cdef u32* codes = <u32*>address(codes_array, 4)
    cdef const u8* line = w.digits.planes.lines + 64 * (level_start(w, level) // LINE_DIGITS)
    cdef i64 size = w.size, shift = 2 * (w.depth - 1 - level), start = 0, digit, i
    cdef i64 cursors[4]
    cdef u64 taken
    children(w, level, 0, cursors)
    with nogil:
        while start < size:
            poll(start // LINE_DIGITS)
            taken = 0  # a count of 16 bits for each digit, which stays in a register
            for i in range(imin(LINE_DIGITS, size - start)):
                digit = 2 * (line[i >> 3] >> (i & 7) & 1) + (line[PLANE_BYTES + (i >> 3)] >> (i & 7) & 1)
                codes[start + i] = digit << shift | below[cursors[digit] + (taken >> 16 * digit & 0xFFFF)]
                taken += <u64>1 << 16 * digit
            for digit in range(4):
                cursors[digit] += taken >> 16 * digit & 0xFFFF
            start, line = start + LINE_DIGITS, line + 64


def bind(Core core, i64 size, i64 sigma, i64 depth, nodes, digits, bits, groups):
    cdef Wavelet* w = <Wavelet*>core.open(sizeof(Wavelet), size)
    w.size, w.sigma, w.depth, w.root = size, sigma, depth, 0 if depth else LEAF
    w.nodes, w.is_two_way = <const i64*>core.array(nodes), bits is not None
    w.groups = <const Packed*>core.part(groups)
    if w.is_two_way:
        w.bits = (<const Bits*>core.part(bits))[0]
    else:
        w.digits = (<const Digits*>core.part(digits))[0]


access = kernel(<Kernel>access_group, "i:id -> int")
descend = kernel(<Kernel>descend_group, "code:int position:start -> int")
rank = kernel(<Kernel>rank_group, "value:int stop:start -> int")
select = kernel(<Kernel>select_group, "value:int k:count -> int")
