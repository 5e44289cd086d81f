"""The queries that need no labels: powers, the shape of orbits, and where two of them meet.

`_cut_forest.pxd` explains the layout.
"""

from libc.string cimport memcpy

from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_at, sorted_pairs_many
from bitgrove.bits._packed cimport Packed
from bitgrove.parentheses._excess cimport extreme_many, search_far_left_many, search_left_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.parentheses._siblings cimport run_rank_many
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, imin
from bitgrove.trees._navigation cimport ends_many, lca_many, node_at, openings_many

cdef enum:
    FEW_STEPS = 16  # an ancestor this near mostly opens in the same block of parentheses


cdef i64 read_signposts(const Forest* forest, const i64* nodes, Places* places, i64* missed, i64 count) noexcept nogil:
    """Lists the queries whose component starts after their signpost, and gives their number."""
    cdef const Signpost* signposts = forest.signposts
    cdef Signpost post
    cdef i64 held = forest.held, some = 0, q
    for q in range(count):
        if nodes[q] < held:
            post = signposts[nodes[q] >> SIGNPOST_SHIFT]
        else:
            post = Signpost(forest.trees + nodes[q] - held, nodes[q], nodes[q] + 1, 1, forest.cyclic + nodes[q] - held)
        missed[some] = q
        some += nodes[q] >= post.stop
        places.component[q], places.root[q], places.stop[q] = post.component, post.root, post.stop
        places.cycle[q], places.earlier[q] = post.cycle, post.earlier
    return some


cdef void search_components(
    const Forest* forest, const i64* nodes, const i64* asked, i64* out, i64 count
) noexcept nogil:
    cdef i64 i
    for i in range(count):
        out[i] = nodes[asked[i]] + 1
    below_many(forest.roots, out, out, count)
    for i in range(count):
        out[i] -= 1


cdef void components_many(const Forest* forest, const i64* nodes, i64* out, i64 count) noexcept nogil:
    cdef i64 missed[GROUP]
    cdef i64 found[GROUP]
    cdef Places places
    cdef i64 some = read_signposts(forest, nodes, &places, missed, count), i
    search_components(forest, nodes, missed, found, some)
    memcpy(out, places.component, count * sizeof(i64))
    for i in range(some):
        out[missed[i]] = found[i]


cdef void find_components(const Forest* forest, const i64* nodes, Places* places, i64 count) noexcept nogil:
    cdef i64 missed[GROUP]
    cdef i64 found[GROUP]
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 some = read_signposts(forest, nodes, places, missed, count), i, q
    if not some:
        return
    search_components(forest, nodes, missed, found, some)
    sorted_pairs_many(forest.roots, found, starts, stops, some)
    for i in range(some):
        q = missed[i]
        places.component[q], places.root[q], places.stop[q] = found[i], starts[i], stops[i]
    sorted_pairs_many(forest.cycles, found, starts, stops, some)
    for i in range(some):
        places.earlier[missed[i]], places.cycle[missed[i]] = starts[i], stops[i] - starts[i]


cdef void locate(const Forest* forest, const i64* nodes, Places* places, i64 count) noexcept nogil:
    cdef i64 q
    find_components(forest, nodes, places, count)
    if forest.held == forest.size:
        openings_many(forest.parens, nodes, places.opening, count)
    else:
        if forest.held:
            for q in range(count):
                places.opening[q] = imin(nodes[q], forest.held - 1)
            openings_many(forest.parens, places.opening, places.opening, count)
        for q in range(count):
            places.opening[q] = choose(nodes[q] < forest.held, places.opening[q], 2 * nodes[q])
    for q in range(count):
        places.depth[q] = 2 * nodes[q] - places.opening[q]


cdef void subtree_stops(
    const Forest* forest, const i64* nodes, const Places* places, i64* out, i64 count
) noexcept nogil:
    cdef i64 inside[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 some = 0, q
    if forest.held == forest.size:
        ends_many(forest.parens, nodes, places.opening, out, count)
        for q in range(count):
            out[q] = (out[q] + places.depth[q]) >> 1
        return
    for q in range(count):
        inside[some], openings[some] = nodes[q], places.opening[q]
        some += nodes[q] < forest.held
    ends_many(forest.parens, inside, openings, openings, some)
    some = 0
    for q in range(count):
        out[q] = choose(nodes[q] < forest.held, (openings[some] + places.depth[q]) >> 1, nodes[q] + 1)
        some += nodes[q] < forest.held


cdef void common_ancestors(
    const Forest* forest, const i64* u, const i64* v, i64* depths, i64* tops, i64* hops, i64 count
) noexcept nogil:
    """As `lca_many`, also for nodes that the parentheses lack."""
    cdef i64 lefts[GROUP]
    cdef i64 rights[GROUP]
    cdef i64 q
    if forest.held == forest.size:
        lca_many(forest.parens, u, v, depths, tops, hops, count)
        return
    if forest.held:
        for q in range(count):
            lefts[q], rights[q] = imin(u[q], forest.held - 1), imin(v[q], forest.held - 1)
        lca_many(forest.parens, lefts, rights, depths, tops, hops, count)
    for q in range(count):
        if imax(u[q], v[q]) >= forest.held:
            depths[q] = 0 if u[q] == v[q] else NONE
            if tops != NULL:
                tops[q] = u[q] if u[q] == v[q] else NONE
            if hops != NULL:
                hops[q] = 0


cdef void entry_depths(const Forest* forest, const Places* places, i64* out, i64 count) noexcept nogil:
    # Off the cycle, the entry is the lowest common ancestor of the node and the cycle's last node.
    cdef i64 asked[GROUP]
    cdef i64 firsts[GROUP]
    cdef i64 excesses[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 some = 0, first, q
    for q in range(count):
        first = 2 * places.root[q] + places.cycle[q]
        out[q] = imin(places.depth[q], places.cycle[q] - 1)
        asked[some], firsts[some], excesses[some], lasts[some] = q, first, places.cycle[q], places.opening[q] + 1
        some += (places.opening[q] >= first) & (places.cycle[q] > 1)
    extreme_many(forest.parens.minima, firsts, excesses, lasts, excesses, some)
    for q in range(some):
        out[asked[q]] = excesses[q] - 1


cdef void entries_many(const Forest* forest, const i64* nodes, Places* places, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    locate(forest, nodes, places, count)
    entry_depths(forest, places, out, count)
    for q in range(count):
        out[q] += places.root[q]


cdef void tails_many(const Forest* forest, const i64* nodes, Places* places, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    locate(forest, nodes, places, count)
    entry_depths(forest, places, out, count)
    for q in range(count):
        out[q] = places.depth[q] - out[q]


cdef void meet_many(
    const Forest* forest, const i64* u, const i64* v, i64* from_u, i64* from_v, i64 count
) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64 tops[GROUP]
    cdef Places places
    cdef i64 q
    common_ancestors(forest, u, v, depths, tops, NULL, count)
    entries_many(forest, u, &places, from_u, count)
    entries_many(forest, v, &places, from_v, count)
    for q in range(count):
        if tops[q] == NONE or not is_on_cycle(&places, q, tops[q]):
            from_u[q] = from_v[q] = tops[q]


cdef void power_many(const Forest* forest, const i64* nodes, const i64* steps, i64* out, i64 count) noexcept nogil:
    cdef i64 asked[GROUP + 1]
    cdef i64 openings[GROUP + 1]
    cdef i64 targets[GROUP + 1]
    cdef Places places
    cdef i64* depths = places.depth
    cdef i64 some = 0, climbing = 0, circling = 0, most_steps = 0, cycle, past_root, i, q
    find_components(forest, nodes, &places, count)
    # A node's place in its tree is its depth on the cycle, and elsewhere a bound on it. That bound will do
    # where the steps exceed it and stop at a fixed point.
    for q in range(count):
        depths[q], cycle = nodes[q] - places.root[q], places.cycle[q]
        asked[some], openings[some] = q, nodes[q]
        some += (depths[q] >= cycle) & ((cycle > 1) | (steps[q] <= depths[q]))
        out[q] = nodes[q] - steps[q]  # right for those that stay on the cycle and short of the root
    openings_many(forest.parens, openings, openings, some)
    for i in range(some):
        q = asked[i]
        depths[q] = 2 * (places.root[q] + depths[q]) - openings[i]
        asked[climbing], openings[climbing], targets[climbing] = q, openings[i], depths[q] - steps[q]
        climbing += steps[q] <= depths[q]
        most_steps = imax(most_steps, steps[q])
    if most_steps < FEW_STEPS:
        search_left_many(forest.parens.minima, openings, targets, openings, climbing)
    else:
        search_far_left_many(forest.parens.minima, openings, targets, openings, climbing)
    for i in range(climbing):
        out[asked[i]] = node_at(openings[i], targets[i])
    for q in range(count):
        asked[circling] = q
        circling += steps[q] > depths[q]
    # Past the root, the steps go on from the cycle's last node.
    for i in range(circling):
        q = asked[i]
        cycle, past_root = places.cycle[q], steps[q] - depths[q] - 1
        out[q] = choose(way_ends(forest, &places, q), NONE, places.root[q] + cycle - 1 - modulo(past_root, cycle))


cdef void end_group(const Forest* forest, Group* g) noexcept nogil:
    cdef Places places
    cdef i64 q
    find_components(forest, g.arg[0], &places, g.count)
    for q in range(g.count):
        g.out[0][q] = choose(places.cycle[q] == 1, places.root[q], NONE)


cdef void in_degree_group(const Forest* forest, Group* g) noexcept nogil:
    """A node's children, and for the cycle's last node also the root."""
    cdef i64 asked[GROUP + 1]
    cdef i64 nodes[GROUP + 1]
    cdef i64 boundaries[GROUP + 1]
    cdef i64 excesses[GROUP + 1]
    cdef Places places
    cdef i64 some = 0, node, i, q
    locate(forest, g.arg[0], &places, g.count)
    for q in range(g.count):
        node = g.arg[0][q]
        asked[some], nodes[some], boundaries[some], excesses[some] = q, node, places.opening[q], places.depth[q] + 1
        some += node < forest.held
        g.out[0][q] = node == places.root[q] + places.cycle[q] - 1 and not way_ends(forest, &places, q)
    ends_many(forest.held_parens, nodes, boundaries, boundaries, some)
    for i in range(some):
        boundaries[i] -= 1
    run_rank_many(forest.held_parens.runs, boundaries, excesses, nodes, some)
    for i in range(some):
        g.out[0][asked[i]] += nodes[i]


cdef void tail_length_group(const Forest* forest, Group* g) noexcept nogil:
    cdef Places places
    tails_many(forest, g.arg[0], &places, g.out[0], g.count)


cdef void cycle_entry_group(const Forest* forest, Group* g) noexcept nogil:
    cdef Places places
    entries_many(forest, g.arg[0], &places, g.out[0], g.count)


cdef void cycle_length_group(const Forest* forest, Group* g) noexcept nogil:
    cdef Places places
    cdef i64 q
    find_components(forest, g.arg[0], &places, g.count)
    for q in range(g.count):
        g.out[0][q] = places.cycle[q] - way_ends(forest, &places, q)


cdef void component_group(const Forest* forest, Group* g) noexcept nogil:
    cdef i64 others[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 rank, q
    components_many(forest, g.arg[0], out, g.count)
    if forest.skipped == NULL:
        return
    # Trees and skipped cells are numbered together, in the order of their ids.
    for q in range(g.count):
        others[q] = out[q] - forest.trees + 1
    below_many(forest.skipped, others, others, g.count)
    for q in range(g.count):
        rank = out[q] - forest.trees
        out[q] = out[q] + sorted_at(forest.skipped, out[q]) if rank < 0 else rank + others[q]


cdef void connected_group(const Forest* forest, Group* g) noexcept nogil:
    cdef i64 others[GROUP]
    cdef i64 q
    components_many(forest, g.arg[0], g.out[0], g.count)
    components_many(forest, g.arg[1], others, g.count)
    for q in range(g.count):
        g.out[0][q] = g.out[0][q] == others[q]


cdef void steps_many(const Forest* forest, const i64* u, const i64* v, i64* out, i64 count) noexcept nogil:
    cdef i64 top_depths[GROUP]
    cdef i64 hops[GROUP]
    cdef Places places
    cdef i64 down, is_reached, q
    common_ancestors(forest, u, v, top_depths, NULL, hops, count)
    locate(forest, v, &places, count)
    for q in range(count):
        # If v lies below the common ancestor, the way to it goes the other way around the cycle.
        down = places.depth[q] - top_depths[q]
        is_reached = (down == 0) | ((top_depths[q] >= 0) & is_on_cycle(&places, q, v[q]))
        out[q] = choose(is_reached, hops[q] + choose(down, places.cycle[q] - 2 * down, 0), NONE)


cdef void steps_group(const Forest* forest, Group* g) noexcept nogil:
    steps_many(forest, g.arg[0], g.arg[1], g.out[0], g.count)


cdef void sync_group(const Forest* forest, Group* g) noexcept nogil:
    # At one depth they join at their common ancestor; whole laps apart, as soon as both are on the cycle.
    cdef i64 tops[GROUP]
    cdef i64 tails[GROUP]
    cdef Places first, second
    cdef i64 apart, is_in_step, steps, q
    common_ancestors(forest, g.arg[0], g.arg[1], tops, NULL, NULL, g.count)
    tails_many(forest, g.arg[0], &first, g.out[0], g.count)
    tails_many(forest, g.arg[1], &second, tails, g.count)
    for q in range(g.count):
        apart = first.depth[q] - second.depth[q]
        is_in_step = (tops[q] >= 0) & (modulo(imax(apart, -apart), first.cycle[q]) == 0)
        if way_ends(forest, &first, q):
            is_in_step &= apart == 0
        steps = choose(apart, imax(g.out[0][q], tails[q]), first.depth[q] - tops[q])
        g.out[0][q] = choose(is_in_step, steps, NONE)


cdef void meet_group(const Forest* forest, Group* g) noexcept nogil:
    meet_many(forest, g.arg[0], g.arg[1], g.out[0], g.out[1], g.count)


# These take the core of a FunctionalGraph, whose struct begins with its forest.
end = kernel(<Kernel>end_group, "i:id? -> id")
in_degree = kernel(<Kernel>in_degree_group, "i:id -> int")
tail_length = kernel(<Kernel>tail_length_group, "i:id -> int")
cycle_entry = kernel(<Kernel>cycle_entry_group, "i:id? -> id")
cycle_length = kernel(<Kernel>cycle_length_group, "i:id -> int")
component = kernel(<Kernel>component_group, "i:id -> int")
connected = kernel(<Kernel>connected_group, "i:id j:id -> bool")
steps = kernel(<Kernel>steps_group, "i:id j:id -> int")
sync = kernel(<Kernel>sync_group, "i:id j:id -> int")
meet = kernel(<Kernel>meet_group, "i:id j:id -> id id")

SIGNPOST_SPACING = 1 << SIGNPOST_SHIFT


def bind(Core core, whole, held, roots, cycles, signposts, skipped, ends, i64 size):
    cdef const Sorted* tree_roots = <const Sorted*>core.part(roots)
    cdef const Sorted* tree_cycles = <const Sorted*>core.part(cycles)
    (<Forest*>core.open(sizeof(Forest), size))[0] = Forest(
        parens=<const Parens*>core.part(whole),
        held_parens=<const Parens*>core.part(held),
        roots=tree_roots,
        cycles=tree_cycles,
        signposts=<const Signpost*>core.array(signposts),
        skipped=<const Sorted*>core.part(skipped),
        ends=<const Packed*>core.part(ends),
        size=size,
        held=tree_roots.last,
        trees=tree_roots.size - 1,
        cyclic=tree_cycles.last,
    )
