"""Paths and subtrees as signed ranges, in the orders that `_weighted_tree.pxd` describes."""

from bitgrove.bits._bitvector cimport Bits, rank1_many
from bitgrove.bits._directory cimport rank_many
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.bits._permutation cimport use_ids
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, bit_length, choose, get_bit, i64, imax, imin, poll, set_bit, u64, unlikely
from bitgrove.sequences._selection cimport checker, make_selector
from bitgrove.sequences._selector cimport Emit, Identify, Ranges, Survivors, add_range, clear_ranges, end_query
from bitgrove.sequences._wavelet cimport Wavelet, access_many
from bitgrove.trees._dfuds_order cimport Dfuds
from bitgrove.weighted._heavy_paths cimport (
    BIG, Climbs, Heavy, add_climb, add_subtrees, begin_climbs, nodes_at_positions, positions_of_nodes
)
from bitgrove.trees._navigation cimport ancestor_at_many, ends_many, lca_at_openings, openings_many

# A group of paths. End 0 is the earlier in preorder.
cdef struct Paths:
    i64 ends[2][GROUP]
    i64 openings[2][GROUP]
    i64 top_depths[GROUP]
    i64 tops[GROUP]
    i64 has_top[GROUP]  # whether the top belongs


# Selectors. The last column tells whether the top node belongs.

cdef void find_paths(
    const Parens* parens, const i64* const* columns, i64 count, bint with_tops, Paths* p
) noexcept nogil:
    cdef i64 q
    for q in range(count):
        p.ends[0][q], p.ends[1][q] = imin(columns[0][q], columns[1][q]), imax(columns[0][q], columns[1][q])
    openings_many(parens, p.ends[0], p.openings[0], count)
    openings_many(parens, p.ends[1], p.openings[1], count)
    lca_at_openings(
        parens, p.ends[0], p.ends[1], p.openings[0], p.openings[1], p.top_depths,
        &p.tops[0] if with_tops else <i64*>NULL, count
    )
    for q in range(count):
        p.has_top[q] = columns[2][q]
        if unlikely(p.top_depths[q] < 0):
            # Between two trees the path is empty, as is that from a node to itself without its top.
            p.ends[1][q], p.openings[1][q], p.has_top[q] = p.ends[0][q], p.openings[0][q], 0
            p.tops[q], p.top_depths[q] = p.ends[0][q], 2 * p.ends[0][q] - p.openings[0][q]


cdef void emit_tour_path(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    """A range from a node's place in one half to its place in the other is all but its ancestors."""
    cdef Paths p
    cdef i64 half = tree.parens.opens.total, q, top
    find_paths(tree.parens, columns, count, True, &p)
    for q in range(count):
        top = p.tops[q]
        add_range(out, p.ends[0][q] + 1, half + p.openings[0][q] - p.ends[0][q], -1)
        add_range(out, p.ends[1][q] + 1, half + p.openings[1][q] - p.ends[1][q], -1)
        add_range(out, top + 1, half + top - p.top_depths[q], 2)
        add_range(out, top, top + p.has_top[q], 1)
        end_query(out)


cdef void emit_tour_pairs(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    """For each end, what opened on the way down to it, less what closed."""
    cdef Paths p
    cdef i64 half = tree.parens.opens.total, q, end, closed
    find_paths(tree.parens, columns, count, True, &p)
    for q in range(count):
        closed = half + p.tops[q] - p.top_depths[q]
        for end in range(2):
            add_range(out, p.tops[q] + 1 - (end & p.has_top[q]), p.ends[end][q] + 1, 1)
            add_range(out, closed, half + p.openings[end][q] - p.ends[end][q], -1)
        end_query(out)


cdef void find_survivors(
    const Weighted* tree, const i64* codes, i64* stops, const i64* removed_stops, const i64* ks, i64 count
) noexcept nogil:
    """What has opened and not closed is a chain of ancestors: in the tree, or in the forest of one code."""
    cdef i64 opened[GROUP]
    cdef i64 boundaries[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 closed, q
    if codes != NULL:
        rank1_many(tree.from_preorder, stops, opened, count)
        rank1_many(tree.from_preorder, removed_stops, boundaries, count)
    for q in range(count):
        if codes == NULL:
            opened[q], boundaries[q] = stops[q], tree.parens.opens.total
        closed = removed_stops[q] - boundaries[q]
        boundaries[q], depths[q] = opened[q] + closed, opened[q] - closed - 1 - ks[q]
    ancestor_at_many(tree.parens if codes == NULL else tree.forests, boundaries, depths, depths, count)
    for q in range(count):
        stops[q] += depths[q] - opened[q]


cdef void emit_tour_subtree(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef const i64* nodes = columns[0]
    cdef i64 openings[GROUP]
    cdef i64 ends[GROUP]
    cdef i64 q
    openings_many(tree.parens, nodes, openings, count)
    ends_many(tree.parens, nodes, openings, ends, count)
    for q in range(count):
        add_range(out, nodes[q] + 1 - columns[1][q], nodes[q] + ((ends[q] - openings[q]) >> 1), 1)
        end_query(out)


cdef void emit_heavy_path(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef Paths p
    cdef Climbs climbs[2]
    cdef i64 q
    find_paths(tree.parens, columns, count, False, &p)
    begin_climbs(tree.heavy, p.ends[0], p.openings[0], &climbs[0], count)
    begin_climbs(tree.heavy, p.ends[1], p.openings[1], &climbs[1], count)
    for q in range(count):
        add_climb(tree.heavy, &climbs[0], q, p.top_depths[q] + 1, out)
        add_climb(tree.heavy, &climbs[1], q, p.top_depths[q] + 1 - p.has_top[q], out)
        end_query(out)


cdef void emit_heavy_subtree(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    add_subtrees(tree.heavy, columns[0], columns[1], count, out)


cdef void identify_heavy(const Weighted* tree, i64* positions, i64 count) noexcept nogil:
    nodes_at_positions(tree.heavy, positions, count)


cdef void keep_rare(const Rare* rare, const Ranges* tour, Ranges* out) noexcept nogil:
    """The ranges among the exceptions, and the usual code as often as it occurs."""
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 last = rare.places.size - 1, usual, q, r, i
    for q in range(tour.count):
        usual = 0
        for r in range(tour.ends[q], tour.ends[q + 1]):
            if r % GROUP == 0:
                for i in range(imin(GROUP, tour.used - r)):
                    starts[i], stops[i] = tour.items[r + i].start, tour.items[r + i].stop
                below_many(rare.places, starts, starts, imin(GROUP, tour.used - r))
                below_many(rare.places, stops, stops, imin(GROUP, tour.used - r))
            i = r % GROUP
            add_range(out, starts[i], stops[i], tour.items[r].sign)
            usual += tour.items[r].sign * (tour.items[r].stop - tour.items[r].start - stops[i] + starts[i])
        add_range(out, last, last + (usual > 0), imax(usual, 1))
        end_query(out)


cdef void emit_rare_path(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef Ranges tour
    clear_ranges(&tour)
    emit_tour_path(tree, columns, count, &tour)
    keep_rare(tree.rare, &tour, out)


cdef void emit_rare_subtree(const Weighted* tree, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef Ranges tour
    clear_ranges(&tour)
    emit_tour_subtree(tree, columns, count, &tour)
    keep_rare(tree.rare, &tour, out)


def rare_selector(Core owner, codes, bint is_path):
    if is_path:
        return make_selector(owner, <Emit>emit_rare_path, 3, 5, codes, None)
    return make_selector(owner, <Emit>emit_rare_subtree, 2, 2, codes, None)


def path_selector(Core owner, wavelet, totals, bint is_listed):
    cdef const Weighted* tree = <const Weighted*>owner.data
    if wavelet is not None and tree.heavy != NULL:
        most_ranges = BIG + 2 * bit_length(owner.size // BIG + 1)
        return make_selector(owner, <Emit>emit_heavy_path, 3, most_ranges, wavelet, None, <Identify>identify_heavy)
    if is_listed:
        return make_selector(owner, <Emit>emit_tour_pairs, 3, 4, wavelet, None, NULL, <Survivors>find_survivors)
    return make_selector(owner, <Emit>emit_tour_path, 3, 4, wavelet, totals)


def subtree_selector(Core owner, wavelet, totals):
    if wavelet is not None and (<const Weighted*>owner.data).heavy != NULL:
        return make_selector(owner, <Emit>emit_heavy_subtree, 2, 2, wavelet, None, <Identify>identify_heavy)
    return make_selector(owner, <Emit>emit_tour_subtree, 2, 1, wavelet, totals)


# Single nodes

cdef void code_group(const Weighted* tree, Group* g) noexcept nogil:
    cdef const i64* positions = g.arg[0]
    cdef i64 found[GROUP]
    cdef i64 q
    if tree.rare != NULL:
        below_many(tree.rare.places, positions, g.out[0], g.count)
        sorted_many(tree.rare.places, g.out[0], found, g.count)
        for q in range(g.count):
            found[q] = choose(found[q] == positions[q], g.out[0][q], tree.rare.places.size - 1)
        access_many(tree.rare.codes, found, g.out[0], g.count)
        return
    if tree.heavy != NULL:
        positions_of_nodes(tree.heavy, positions, g.out[0], g.count)
        positions = g.out[0]
    access_many(tree.wavelet, positions, g.out[0], g.count)


cdef void split_tour_group(const Parens* parens, Group* g) noexcept nogil:
    """How many of the first parentheses open, and how many close."""
    cdef i64 q
    rank_many(parens.opens, g.arg[0], g.out[0], g.count)
    for q in range(g.count):
        g.out[1][q] = g.arg[0][q] - g.out[0][q]


cdef void opening_group(const Weighted* tree, Group* g) noexcept nogil:
    openings_many(tree.parens, g.arg[0], g.out[0], g.count)


opening = kernel(<Kernel>opening_group, "node:id? -> int")
split_tour = kernel(<Kernel>split_tour_group, "stop:start -> int int")
code = kernel(<Kernel>code_group, "v:id -> int")
code_or_none = kernel(<Kernel>code_group, "v:id? -> int")
code_at_preorder = kernel(<Kernel>code_group, "place:int -> int")
check_ends = checker("u:id v:id")
check_node = checker("v:id")


def fill_forests(words_array, tour_array, cursors_array, forests_array, marks_array):
    """Sorts the parentheses by the codes of the tour, given where each group starts, and marks its first half."""
    cdef const u64* words = as_u64(words_array)
    cdef const i64* tour = as_i64(tour_array)
    cdef i64* cursors = as_i64(cursors_array)
    cdef u64* forests = as_u64(forests_array)
    cdef u64* marks = as_u64(marks_array)
    cdef i64 half = len(tour_array) // 2, opened = 0, opens, its_code, i
    starts_array = cursors_array.copy()
    cdef i64* starts = as_i64(starts_array)
    with nogil:
        for i in range(2 * half):
            poll(i)
            opens = get_bit(words, i)
            its_code = tour[choose(opens, opened, half + i - opened)]
            forests[cursors[its_code] >> 6] |= <u64>opens << (cursors[its_code] & 63)
            cursors[its_code] += 1
            opened += opens
        for i in range(half):
            poll(i)
            set_bit(marks, starts[tour[i]])
            starts[tour[i]] += 1


def bind_rare(Core core, places, codes):
    (<Rare*>core.open(sizeof(Rare), len(places)))[0] = Rare(
        <const Sorted*>core.part(places), <const Wavelet*>core.part(codes)
    )


def bind(Core core, parentheses, ids, wavelet, heavy_paths, rare, forests, from_preorder, upper_forests, dfuds):
    (<Weighted*>core.open(sizeof(Weighted), len(parentheses) // 2))[0] = Weighted(
        <const Parens*>core.part(parentheses),
        <const Wavelet*>core.part(wavelet),
        <const Heavy*>core.part(heavy_paths),
        <const Rare*>core.part(rare),
        <const Parens*>core.part(forests),
        <const Bits*>core.part(from_preorder),
        <const Parens*>core.part(upper_forests),
        <const Dfuds*>core.part(dfuds),
    )
    use_ids(core, ids)
