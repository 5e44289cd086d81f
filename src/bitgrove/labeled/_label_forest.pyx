"""Builds the forests of a tree's labels, and maps between them and the tree."""

from bitgrove.bits._directory cimport rank_many
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.labeled._frequent_labels cimport Frequent
from bitgrove.parentheses._excess cimport bits_from, extreme_many
from bitgrove.bits._packed cimport Packed, packed_at, packed_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, get_bit, i64, imax, imin, poll, u8, u64
from bitgrove.sequences._wavelet cimport Wavelet, access_many, ascend_many, descend_many
from bitgrove.trees._navigation cimport ancestor_at_many, openings_many


cdef void codes_many(const Forests* f, const i64* nodes, i64* out, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 q
    if f.has_closings:
        openings_many(f.tree, nodes, found, count)
        nodes = found
    if f.exceptions == NULL:
        access_many(f.wavelet, nodes, out, count)
        return
    below_many(f.exceptions, nodes, out, count)
    for q in range(count):
        out[q] = imin(out[q], f.exceptions.size - 1)
    sorted_many(f.exceptions, out, found, count)
    access_many(f.wavelet, out, out, count)
    for q in range(count):
        out[q] = choose(found[q] == nodes[q], out[q] + 1, 0)


cdef void descend(const Forests* f, const i64* codes, const i64* positions, i64* out, i64 count) noexcept nogil:
    """The wavelet's `descend_many`, as if it held the zeros too."""
    cdef i64 lesser[GROUP]
    cdef i64 before[GROUP]
    cdef i64 q
    if f.exceptions == NULL:
        descend_many(f.wavelet, codes, positions, out, count)
        return
    below_many(f.exceptions, positions, before, count)
    for q in range(count):
        lesser[q], out[q] = imax(codes[q] - 1, 0), f.exceptions.size + positions[q] - before[q]
    descend_many(f.wavelet, lesser, before, before, count)
    for q in range(count):
        out[q] = choose(codes[q], before[q], out[q])


cdef void ascend(const Forests* f, const i64* codes, i64* places, i64 count) noexcept nogil:
    """Its `ascend_many` likewise, in place."""
    cdef i64 lesser[GROUP]
    cdef i64 found[GROUP]
    cdef i64 size = 0, q
    if f.exceptions == NULL:
        ascend_many(f.wavelet, codes, places, places, count)
        return
    for q in range(count):
        lesser[size], found[size], places[q] = codes[q] - 1, places[q], places[q] - f.exceptions.size + 1
        size += codes[q] != 0
    ascend_many(f.wavelet, lesser, found, found, size)
    sorted_many(f.exceptions, found, found, size)
    below_many(f.zeros_before, places, lesser, count)
    size = 0
    for q in range(count):
        places[q] = choose(codes[q], found[size], places[q] - 1 + lesser[q])
        size += codes[q] != 0


cdef void descend_from(const Forests* f, const i64* codes, i64 position, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = position
    descend(f, codes, out, out, count)
    for q in range(count):
        out[q] >>= f.has_closings


cdef void starts_many(const Forests* f, const i64* codes, i64* out, i64 count) noexcept nogil:
    if f.starts == NULL:
        descend_from(f, codes, 0, out, count)
    else:
        packed_many(f.starts, codes, out, count)


cdef void stops_many(const Forests* f, const i64* codes, i64* out, i64 count) noexcept nogil:
    descend_from(f, codes, f.tree.opens.total << f.has_closings, out, count)


cdef void next_place_many(
    const Forests* f, const i64* codes, const i64* boundaries, const i64* opened, i64* out, i64 count
) noexcept nogil:
    descend(f, codes, boundaries if f.has_closings else opened, out, count)
    if f.has_closings:
        rank_many(f.forest.opens, out, out, count)


cdef void lift_places(const Forests* f, const i64* codes, i64* nodes, const i64* openings, i64 count) noexcept nogil:
    """The nodes of the rarest labels are listed, and the others climb through the wavelet."""
    cdef u8 listed[GROUP + 1]
    cdef u8 climbing[GROUP + 1]
    cdef i64 their_codes[GROUP]
    cdef i64 places[GROUP]
    cdef const i64* given = openings if f.has_closings and openings != NULL else nodes
    cdef i64 rare = 0, common = 0, i, q
    for q in range(count):
        listed[rare] = climbing[common] = q
        rare += (nodes[q] != NONE) & (codes[q] >= f.first_listed)
        common += (nodes[q] != NONE) & (codes[q] < f.first_listed)
    if rare:
        for i in range(rare):
            places[i] = nodes[listed[i]] + packed_at(f.shifts, codes[listed[i]])
        packed_many(f.listed, places, places, rare)
        for i in range(rare):
            nodes[listed[i]] = places[i]
    if not common:
        return
    for i in range(common):
        their_codes[i], places[i] = codes[climbing[i]], given[climbing[i]]
    if f.has_closings and openings == NULL:
        openings_many(f.forest, places, places, common)
    ascend(f, their_codes, places, common)
    if f.has_closings:
        rank_many(f.tree.opens, places, places, common)
    for i in range(common):
        nodes[climbing[i]] = places[i]


cdef void skip_frequent(const Forests* f, i64* places, i64 count) noexcept nogil:
    cdef i64 start, stop, label, q
    for label in range(0 if f.frequent == NULL else f.frequent.count, 0, -1):
        start, stop = f.frequent.starts[label - 1], f.frequent.stops[label - 1]
        for q in range(count):
            places[q] -= (stop - start) & -<i64>(places[q] >= stop)


cdef void lift_many(const Forests* f, const i64* codes, i64* nodes, const i64* openings, i64 count) noexcept nogil:
    cdef i64 start, stop, label, q
    for label in range(0 if f.frequent == NULL else f.frequent.count):
        start, stop = f.frequent.starts[label], f.frequent.stops[label]
        for q in range(count):
            nodes[q] += (stop - start) & -<i64>(nodes[q] >= start)
    lift_places(f, codes, nodes, openings, count)


cdef void find_excesses(
    const Forests* f, const i64* codes, const i64* boundaries, const i64* following, i64* out, i64 count
) noexcept nogil:
    # Whatever is open at the boundary is an ancestor of u, the last node of that code to open before it.
    # Each stage settles some queries, and packs the others to the front.
    cdef u8 queries[GROUP + 1]
    cdef i64 their_codes[GROUP + 1]
    cdef i64 nodes[GROUP + 1]
    cdef i64 openings[GROUP + 1]
    cdef i64 depths[GROUP + 1]
    cdef i64 ends[GROUP]
    cdef i64 dips[GROUP]
    cdef u8 is_ambiguous[GROUP + 1]
    cdef i64 size = 0, kept = 0, i, q
    cdef u64 after
    starts_many(f, codes, ends, count)
    skip_frequent(f, ends, count)
    for q in range(count):
        out[q], queries[size], nodes[size] = 0, q, following[q] - 1
        size += following[q] > ends[q]
    openings_many(f.forest, nodes, openings, size)
    # If the next node of the forest is below u, then u is still open.
    for i in range(size):
        q, after = queries[i], bits_from(f.forest.words, openings[i] + 1)
        out[q] = 2 * nodes[i] - openings[i] + 1
        queries[kept], nodes[kept], their_codes[kept] = q, nodes[i], codes[q]
        is_ambiguous[kept] = (out[q] > 1) & (after & 3 == 0)
        kept += ~after & 1
    size, kept = kept, 0
    lift_many(f, their_codes, nodes, NULL, size)
    openings_many(f.tree, nodes, openings, size)
    for i in range(size):
        depths[i], openings[i], ends[i] = 2 * nodes[i] - openings[i] + 1, openings[i] + 1, boundaries[queries[i]]
    extreme_many(f.tree.minima, openings, depths, ends, dips, size)
    # If u has closed and more may have, take its highest closed ancestor. The first node of the code in
    # that subtree has the depth sought.
    for i in range(size):
        q = queries[i]
        out[q] -= dips[i] < depths[i]
        after = (dips[i] < depths[i]) & is_ambiguous[i]
        queries[kept], their_codes[kept], openings[kept], dips[kept] = q, codes[q], openings[i], dips[i]
        kept += after
    ancestor_at_many(f.tree, openings, dips, nodes, kept)
    descend(f, their_codes, nodes, nodes, kept)
    skip_frequent(f, nodes, kept)
    openings_many(f.forest, nodes, openings, kept)
    for i in range(kept):
        out[queries[i]] = 2 * nodes[i] - openings[i]


cdef void project_many(
    const Forests* f, const i64* codes, const i64* boundaries, const i64* opened, i64* out, i64* excesses, i64 count
) noexcept nogil:
    cdef i64 q
    if f.has_closings:
        descend(f, codes, boundaries, out, count)
        rank_many(f.forest.opens, out, excesses, count)
        for q in range(count):
            excesses[q] = 2 * excesses[q] - out[q]
    else:
        next_node_many(f, codes, boundaries, opened, out, count)
        find_excesses(f, codes, boundaries, out, excesses, count)
        for q in range(count):
            out[q] = 2 * out[q] - excesses[q]


cdef void codes_group(const Forests* f, Group* g) noexcept nogil:
    codes_many(f, g.arg[0], g.out[0], g.count)


code = kernel(<Kernel>codes_group, "node:id -> int")


cdef inline i64 next_code(i64* codes, i64 opens, i64* opened, i64* excess) noexcept nogil:
    """That of the next parenthesis. The codes that are already read serve as the stack."""
    cdef i64 slot = excess[0] + opens - 1
    codes[slot] = codes[choose(opens, opened[0], slot)]
    opened[0], excess[0] = opened[0] + opens, slot + opens
    return codes[slot]


def fill_walk(words_array, codes_array, walk_array):
    """The code of each parenthesis. It uses up the codes."""
    cdef const u64* words = as_u64(words_array)
    cdef i64* codes = as_i64(codes_array)
    cdef i64* walk = as_i64(walk_array)
    cdef i64 length = len(walk_array), opened = 0, excess = 0, i
    with nogil:
        for i in range(length):
            poll(i)
            walk[i] = next_code(codes, get_bit(words, i), &opened, &excess)


def fill_forest(words_array, codes_array, cursors_array, forest_array):
    """Deals the parentheses out by code, and uses up the codes likewise. A cursor that is NONE stands for no forest."""
    cdef const u64* words = as_u64(words_array)
    cdef i64* codes = as_i64(codes_array)
    cdef i64* cursors = as_i64(cursors_array)
    cdef u64* forest = as_u64(forest_array)
    cdef i64 length = 2 * len(codes_array), opened = 0, excess = 0, its_code, place, i
    with nogil:
        for i in range(length):
            poll(i)
            its_code = next_code(codes, get_bit(words, i), &opened, &excess)
            place = cursors[its_code]
            cursors[its_code] = place + (place != NONE)
            forest[imax(place, 0) >> 6] |= <u64>(get_bit(words, i) & (place != NONE)) << (place & 63)


def bind(
    Core core, tree, forest, wavelet, exceptions, zeros_before, starts, shifts, listed, i64 first_listed, frequent
):
    (<Forests*>core.open(sizeof(Forests), len(tree) // 2))[0] = Forests(
        <const Parens*>core.part(tree),
        <const Parens*>core.part(forest),
        <const Wavelet*>core.part(wavelet),
        len(wavelet) == len(tree),
        <const Sorted*>core.part(exceptions),
        <const Sorted*>core.part(zeros_before),
        <const Packed*>core.part(starts),
        <const Packed*>core.part(shifts),
        <const Packed*>core.part(listed),
        first_listed,
        <const Frequent*>core.part(frequent),
    )
