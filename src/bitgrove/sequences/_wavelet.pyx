"""Single positions through a wavelet: a group goes down level by level, and queries leave at their leaves."""

from bitgrove.bits._bitvector cimport Bits, select_bit_many
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i32, i64, imax, u8
from bitgrove.sequences._digits cimport Digits, select_digit_many

cdef struct Lane:
    i64 position, code
    i32 node, query


cdef void follow_many(const Wavelet* wavelet, const i64* positions, i64* codes, i64* leaves, i64 count) noexcept nogil:
    cdef Wavelet w = wavelet[0]
    cdef Lane lanes[GROUP]
    cdef Lane lane
    cdef const Node* node
    cdef i64 going, digit, i
    for i in range(count):
        lanes[i] = Lane(positions[i], 0, 0, i)
        prefetch_node(&w, w.root, positions[i])
        leaves[i], codes[i] = lanes[i].position, 0
    while count and w.root != LEAF:
        going = 0
        for i in range(count):
            lane = lanes[i]
            node, digit = node_at(&w, lane.node), stored_digit(&w, lane.position)
            lane.position = node.offset[digit] + rank_one(&w, lane.position, digit)
            lane.code, lane.node = lane.code + digit * node.step, node.child[digit & 1]
            prefetch_node(&w, lane.node, lane.position)
            lanes[going], leaves[lane.query], codes[lane.query] = lane, lane.position, lane.code
            going += lane.node != LEAF
        count = going


cdef void access_many(const Wavelet* w, const i64* positions, i64* codes, i64 count) noexcept nogil:
    cdef i64 leaves[GROUP]
    follow_many(w, positions, codes, leaves, count)


cdef void descend_many(
    const Wavelet* wavelet, const i64* codes, const i64* positions, i64* leaves, i64 count
) noexcept nogil:
    cdef Wavelet w = wavelet[0]
    cdef Lane lanes[GROUP]
    cdef Lane lane
    cdef const Node* node
    cdef i64 going, digit, i
    for i in range(count):
        lanes[i] = Lane(positions[i], codes[i], 0, i)
        prefetch_node(&w, w.root, positions[i])
        leaves[i] = positions[i]
    while count and w.root != LEAF:
        going = 0
        for i in range(count):
            lane = lanes[i]
            node = node_at(&w, lane.node)
            digit = digit_of(&w, node, lane.code)
            lane.position = node.offset[digit] + rank_one(&w, lane.position, digit)
            lane.code, lane.node = lane.code - digit * node.step, node.child[digit & 1]
            prefetch_node(&w, lane.node, lane.position)
            lanes[going], leaves[lane.query] = lane, lane.position
            going += lane.node != LEAF
        count = going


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


cdef void ascend_many(const Wavelet* w, const i64* codes, const i64* leaves, i64* positions, i64 count) noexcept nogil:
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
        positions[q] = leaves[q]
    counts[0] = 0 if w.root == LEAF else count
    while counts[level]:
        going = 0
        for i in range(counts[level]):
            node, q = node_at(w, nodes[level][i]), queries[level][i]
            digit = digit_of(w, node, rest[q])
            digits[level][i], rest[q] = digit, rest[q] - digit * node.step
            nodes[level + 1][going], queries[level + 1][going] = node.child[digit & 1], q
            going += node.child[digit & 1] != LEAF
        level += 1
        counts[level] = going
    while level:
        level -= 1
        for i in range(counts[level]):
            rest[i] = positions[queries[level][i]] - node_at(w, nodes[level][i]).offset[digits[level][i]]
        if not w.is_two_way:
            select_digit_many(&w.digits, digits[level], rest, found, counts[level])
        else:
            select_bits(&w.bits, digits[level], rest, found, counts[level])
        for i in range(counts[level]):
            positions[queries[level][i]] = found[i]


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


cdef void find_groups(const Wavelet* w, const i64* codes, i64* known, i64* starts, i64 count) noexcept nogil:
    """Where each code's leaf positions begin. `known` receives the codes, with 0 for NONE."""
    cdef i64 q
    for q in range(count):
        known[q], starts[q] = imax(codes[q], 0), 0
    descend_many(w, known, starts, starts, count)


cdef void rank_many(const Wavelet* w, const i64* codes, const i64* stops, i64* ranks, i64 count) noexcept nogil:
    cdef i64 known[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 leaves[GROUP]
    cdef i64 q
    find_groups(w, codes, known, starts, count)
    descend_many(w, known, stops, leaves, count)
    for q in range(count):
        ranks[q] = choose(codes[q] == NONE, 0, leaves[q] - starts[q])


cdef void select_many(const Wavelet* w, const i64* codes, const i64* ks, i64* positions, i64 count) noexcept nogil:
    cdef i64 known[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef u8 queries[GROUP]
    cdef i64 found = 0, k, q
    find_groups(w, codes, known, starts, count)
    for q in range(count):
        stops[q] = w.size
    descend_many(w, known, stops, stops, count)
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


def bind(Core core, i64 size, i64 sigma, i64 depth, nodes, digits, bits):
    cdef Wavelet* w = <Wavelet*>core.open(sizeof(Wavelet), size)
    w.size, w.sigma, w.depth, w.root = size, sigma, depth, 0 if depth else LEAF
    w.nodes, w.is_two_way = <const i64*>core.array(nodes), bits is not None
    if w.is_two_way:
        w.bits = (<const Bits*>core.part(bits))[0]
    else:
        w.digits = (<const Digits*>core.part(digits))[0]


access = kernel(<Kernel>access_group, "i:id -> int")
descend = kernel(<Kernel>descend_group, "code:int position:start -> int")
rank = kernel(<Kernel>rank_group, "value:int stop:start -> int")
select = kernel(<Kernel>select_group, "value:int k:count -> int")
