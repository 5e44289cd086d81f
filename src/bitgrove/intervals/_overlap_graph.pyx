"""The queries of interval and circular-arc graphs.

Arcs are intervals on two laps of the circle, in which vertex v comes again as v + lap. The second lap
has all the arcs that wrap into it, so questions are asked there. For intervals `lap` is 0.
"""

from bitgrove.bits._directory cimport select_many
from bitgrove.bits._packed cimport Packed, packed_many
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, imin, u64
from bitgrove.intervals._covers cimport Checkpoints, Listings, list_covering
from bitgrove.intervals._hops cimport Forest, advance_many, hops_many, opposite_many, parents_many, trees_many
from bitgrove.intervals._small_numbers cimport Numbers, numbers_many
from bitgrove.intervals._reach cimport Reaches, doubles_many, reach_many

cdef struct Graph:
    const Reaches* reaches
    const Forest* forest
    const Checkpoints* checkpoints
    const Numbers* doubles  # for each arc, the arcs that meet it at both ends; NULL if that is not stored
    const Packed* numbering  # of the components by the callers' ids; NULL in natural order, or until built
    i64 size, lap
    i64 first_tree, components  # on a circle, the tree after the last component is the first again

# The two vertices of each query, on the laps where a shortest path joins them.
cdef struct Routes:
    i64 lower[GROUP]
    i64 upper[GROUP]


cdef inline i64 on_first_lap(const Graph* graph, i64 vertex) noexcept nogil:
    return vertex - choose(vertex >= graph.size, graph.size, 0)


cdef void put_in_order(const Group* g, Routes* routes) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        routes.lower[q], routes.upper[q] = imin(g.arg[0][q], g.arg[1][q]), imax(g.arg[0][q], g.arg[1][q])


cdef void adjacent_group(const Graph* graph, Group* g) noexcept nogil:
    cdef Routes pairs
    cdef i64 reached[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    put_in_order(g, &pairs)
    reach_many(graph.reaches, pairs.lower, reached, g.count)
    for q in range(g.count):
        out[q] = (pairs.lower[q] < pairs.upper[q]) & (pairs.upper[q] <= reached[q])
    if graph.lap:
        reach_many(graph.reaches, pairs.upper, reached, g.count)
        for q in range(g.count):
            out[q] |= pairs.lower[q] + graph.lap <= reached[q]


cdef void degree_group(const Graph* graph, Group* g) noexcept nogil:
    """All that start before the vertex ends, less those that end before it starts."""
    cdef i64 others[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    reach_many(graph.reaches, g.arg[0], out, g.count)
    if graph.reaches.wrapped != NULL:
        doubles_many(graph.reaches, g.arg[0], out, others, g.count)
    elif graph.doubles != NULL:
        numbers_many(graph.doubles, g.arg[0], others, g.count)
    if graph.reaches.wrapped != NULL or graph.doubles != NULL:
        for q in range(g.count):
            out[q] -= others[q]
    for q in range(g.count):
        others[q] = g.arg[0][q] + graph.lap
    opposite_many(graph.reaches.starts, others, others, g.count)
    for q in range(g.count):
        out[q] += graph.lap - others[q]


cdef inline void list_run(const Graph* graph, i64 first, i64* out, i64 count) noexcept nogil:
    cdef i64 before_wrap, i
    first = on_first_lap(graph, first)
    before_wrap = imin(count, graph.size - first)
    for i in range(before_wrap):
        out[i] = first + i
    for i in range(before_wrap, count):
        out[i] = i - before_wrap


cdef void neighbors_fill(const Graph* graph, Group* g) noexcept nogil:
    """The later neighbors are a run of vertices. Unless some are nested, so are the earlier ones."""
    cdef i64 reached[GROUP]
    cdef i64 firsts[GROUP]
    cdef bint may_nest = graph.reaches.spans != NULL or graph.reaches.shifts != NULL or graph.reaches.wrapped != NULL
    cdef Listings scattered
    cdef i64 q, i, v, first, later, earlier
    cdef i64* out
    reach_many(graph.reaches, g.arg[0], reached, g.count)
    for q in range(g.count):
        firsts[q] = g.arg[0][q] + graph.lap
    parents_many(graph.forest, firsts, firsts, g.count)
    scattered.count = 0
    for q in range(g.count):
        v, out = g.arg[0][q], g.out[0] + g.offsets[q]
        # The room bounds both parts, even if another thread has changed the arguments since it was counted.
        later = imin(reached[q] - v, g.offsets[q + 1] - g.offsets[q])
        earlier = g.offsets[q + 1] - g.offsets[q] - later
        # An arc that meets v at both ends is listed once, as a later one.
        first = imax(firsts[q], reached[q] + 1) if graph.lap else firsts[q]
        list_run(graph, first, out, earlier)
        list_run(graph, v + 1, out + earlier, later)
        i = scattered.count
        scattered.vertices[i], scattered.firsts[i], scattered.sizes[i], scattered.out[i] = v, first, earlier, out
        scattered.count += may_nest & (v + graph.lap - first != earlier)
    list_covering(graph.reaches, graph.checkpoints, graph.lap, &scattered)


cdef void components_many(const Graph* graph, const i64* vertices, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = vertices[q] + graph.lap
    trees_many(graph.forest, out, out, count)
    if graph.lap:
        for q in range(count):
            out[q] = choose(out[q] - graph.first_tree < graph.components, out[q] - graph.first_tree, 0)


cdef void component_group(const Graph* graph, Group* g) noexcept nogil:
    components_many(graph, g.arg[0], g.out[0], g.count)
    if graph.numbering != NULL:
        packed_many(graph.numbering, g.out[0], g.out[0], g.count)


cdef void connected_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 others[GROUP]
    cdef i64 q
    components_many(graph, g.arg[0], g.out[0], g.count)
    components_many(graph, g.arg[1], others, g.count)
    for q in range(g.count):
        g.out[0][q] = g.out[0][q] == others[q]


cdef void hops_round_the_circle(const Graph* graph, Routes* routes, i64* hops, i64 count) noexcept nogil:
    """Takes the shorter of the way within the second lap and the way across the origin."""
    cdef i64 targets[GROUP]
    cdef i64 reached[GROUP]
    cdef i64 across[GROUP]
    cdef i64 lap = graph.lap, q
    cdef bint crosses
    reach_many(graph.reaches, routes.lower, reached, count)
    for q in range(count):
        targets[q], reached[q] = routes.upper[q] + lap, imin(reached[q], lap - 1) + lap
    hops_many(graph.forest, targets, reached, hops, count)
    reach_many(graph.reaches, routes.upper, reached, count)
    for q in range(count):
        targets[q] = routes.lower[q] + lap
    hops_many(graph.forest, targets, reached, across, count)
    for q in range(count):
        crosses = <u64>across[q] < <u64>hops[q]  # NONE is the largest
        hops[q] = choose(crosses, across[q], hops[q])
        routes.lower[q] = choose(crosses, routes.upper[q], targets[q])
        routes.upper[q] = choose(crosses, targets[q], routes.upper[q] + lap)


cdef void distance_group(const Graph* graph, Group* g) noexcept nogil:
    """The hops up from the later vertex until the earlier one reaches it, and that last hop."""
    cdef Routes routes
    cdef i64 reached[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    put_in_order(g, &routes)
    if graph.lap:
        hops_round_the_circle(graph, &routes, out, g.count)
    else:
        reach_many(graph.reaches, routes.lower, reached, g.count)
        hops_many(graph.forest, routes.upper, reached, out, g.count)
    for q in range(g.count):
        out[q] += (out[q] != NONE) & (routes.lower[q] != routes.upper[q])


cdef void path_size_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 q
    distance_group(graph, g)
    for q in range(g.count):
        g.out[0][q] += 1


cdef void path_fill(const Graph* graph, Group* g) noexcept nogil:
    """Writes the lower end of each path, then climbs toward it from the upper ends, all in step."""
    cdef Routes routes
    cdef i64 places[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 positions[GROUP]
    cdef i64* at = routes.upper
    cdef i64* out = g.out[0]
    cdef i64 count = 0, kept, first, last, q
    put_in_order(g, &routes)
    if graph.lap:
        hops_round_the_circle(graph, &routes, places, g.count)
    for q in range(g.count):
        first, last = g.offsets[q], g.offsets[q + 1] - 1
        if first > last:
            continue
        if on_first_lap(graph, at[q]) != g.arg[0][q]:
            first, last = last, first
        out[last] = on_first_lap(graph, routes.lower[q])
        at[count], places[count], stops[count] = at[q], first, last
        count += first != last
    select_many(graph.forest.starts, at, positions, count)
    while count:
        kept = 0
        for q in range(count):
            out[places[q]] = on_first_lap(graph, at[q])
            first = places[q] + 2 * (places[q] < stops[q]) - 1
            at[kept], positions[kept], places[kept], stops[kept] = at[q], positions[q], first, stops[q]
            kept += first != stops[q]
        count = kept
        advance_many(graph.forest, False, at, positions, count)


cdef void interval_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 q
    reach_many(graph.reaches, g.arg[0], g.out[1], g.count)
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q]
        g.out[1][q] += 1


cdef void proper_interval_group(const Graph* graph, Group* g) noexcept nogil:
    select_many(graph.reaches.starts, g.arg[0], g.out[0], g.count)
    select_many(graph.reaches.ends, g.arg[0], g.out[1], g.count)


cdef void copy_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q]


to_natural = kernel(<Kernel>copy_group, "v:id -> int")
to_callers = kernel(<Kernel>copy_group, "v:start -> id")
adjacent = kernel(<Kernel>adjacent_group, "u:id v:id -> bool")
degree = kernel(<Kernel>degree_group, "v:id -> int")
neighbors = list_kernel(<Kernel>neighbors_fill, degree, "id")
component = kernel(<Kernel>component_group, "v:id -> int")
connected = kernel(<Kernel>connected_group, "u:id v:id -> bool")
distance = kernel(<Kernel>distance_group, "u:id v:id -> int")
shortest_path = list_kernel(<Kernel>path_fill, kernel(<Kernel>path_size_group, "u:id v:id -> int"), "id")
interval = kernel(<Kernel>interval_group, "v:id -> int int")
proper_interval = kernel(<Kernel>proper_interval_group, "v:id -> int int")


def bind(Core core, reaches, forest, i64 first_tree, i64 components, checkpoints, doubles, numbering):
    cdef i64 size = len(reaches), lap = len(forest) - size
    (<Graph*>core.open(sizeof(Graph), size))[0] = Graph(
        <const Reaches*>core.part(reaches),
        <const Forest*>core.part(forest),
        <const Checkpoints*>core.part(checkpoints),
        <const Numbers*>core.part(doubles),
        <const Packed*>core.part(numbering),
        size,
        lap,
        first_tree,
        components,
    )
