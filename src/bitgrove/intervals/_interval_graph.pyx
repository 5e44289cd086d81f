"""The queries of an interval graph: Theorems 8, 9 and 12 of He, Munro, Nekrich, Wild and Wu.

Vertices are numbered by start. `_reach.pxd` says which later ones each meets, which gives adjacency and degrees.
`_hops.pxd` has the distance tree, which gives components, distances and paths. `_checkpoints.pxd` lists the earlier
neighbors where intervals are nested.
"""

from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.bits._directory cimport select_many
from bitgrove.bits._packed cimport Packed, packed_many
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, NONE, i64, imax, imin
from bitgrove.intervals._checkpoints cimport Checkpoints, Listings, list_earlier
from bitgrove.intervals._hops cimport (
    Forest, Pairs, hops_many, opposite_many, parents_many, put_in_order, roots_many, trees_many, write_paths
)
from bitgrove.intervals._reach cimport Reaches, may_nest, reach_many

cdef struct Graph:
    const Reaches* reaches
    const Forest* forest
    const Checkpoints* checkpoints
    const Packed* numbering  # of the components by the callers' ids; NULL in natural order, or until built


cdef void adjacent_group(const Graph* graph, Group* g) noexcept nogil:
    cdef Pairs pairs
    cdef i64* out = g.out[0]
    cdef i64 q
    put_in_order(g, &pairs)
    reach_many(graph.reaches, pairs.lower, out, g.count)
    for q in range(g.count):
        out[q] = (pairs.lower[q] < pairs.upper[q]) & (pairs.upper[q] <= out[q])


cdef void degree_group(const Graph* graph, Group* g) noexcept nogil:
    """All that start before the vertex ends, less those that end before it starts."""
    cdef i64 ended[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    reach_many(graph.reaches, g.arg[0], out, g.count)
    opposite_many(graph.reaches.starts, g.arg[0], ended, g.count)
    for q in range(g.count):
        out[q] -= ended[q]


cdef void neighbors_fill(const Graph* graph, Group* g) noexcept nogil:
    """The later neighbors are a run of vertices. Unless some are nested, so are the earlier ones (Lemma 10)."""
    cdef i64 reached[GROUP]
    cdef i64 parents[GROUP]
    cdef bint is_nested = may_nest(graph.reaches)
    cdef Listings scattered
    cdef i64 q, i, v, later, earlier
    cdef i64* out
    reach_many(graph.reaches, g.arg[0], reached, g.count)
    parents_many(graph.forest, g.arg[0], parents, g.count)
    scattered.count = 0
    for q in range(g.count):
        v, out = g.arg[0][q], g.out[0] + g.offsets[q]
        # The room bounds both parts, even if another thread has changed the arguments since it was counted.
        later = imin(reached[q] - v, g.offsets[q + 1] - g.offsets[q])
        earlier = g.offsets[q + 1] - g.offsets[q] - later
        for i in range(earlier):
            out[i] = imin(parents[q] + i, v)
        for i in range(later):
            out[earlier + i] = v + 1 + i
        i = scattered.count
        scattered.vertices[i], scattered.firsts[i], scattered.sizes[i], scattered.out[i] = v, parents[q], earlier, out
        scattered.bases[i] = scattered.laps[i] = 0
        scattered.count += is_nested & (v - parents[q] != earlier)
    list_earlier(graph.reaches, graph.checkpoints, &scattered)


cdef void component_group(const Graph* graph, Group* g) noexcept nogil:
    trees_many(graph.forest, g.arg[0], g.out[0], g.count)
    if graph.numbering != NULL:
        packed_many(graph.numbering, g.out[0], g.out[0], g.count)


cdef void connected_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 others[GROUP]
    cdef i64 q
    trees_many(graph.forest, g.arg[0], g.out[0], g.count)
    trees_many(graph.forest, g.arg[1], others, g.count)
    for q in range(g.count):
        g.out[0][q] = g.out[0][q] == others[q]


cdef void distance_group(const Graph* graph, Group* g) noexcept nogil:
    """The hops up from the later vertex until the earlier one reaches it, and that last hop."""
    cdef Pairs pairs
    cdef i64 reached[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    put_in_order(g, &pairs)
    if graph.reaches.starts == graph.forest.starts:
        # The graph is proper, so whatever a vertex reaches has its parent there or before: the last hop is a step too.
        hops_many(graph.forest, pairs.upper, pairs.lower, out, g.count)
        return
    reach_many(graph.reaches, pairs.lower, reached, g.count)
    hops_many(graph.forest, pairs.upper, reached, out, g.count)
    for q in range(g.count):
        out[q] += (out[q] != NONE) & (pairs.lower[q] != pairs.upper[q])


cdef void eccentricity_group(const Graph* graph, Group* g) noexcept nogil:
    """The farthest vertex is the last of the component to start, or the first to end."""
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 goals[GROUP]
    cdef i64 rightward[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 count = g.count, q
    trees_many(graph.forest, g.arg[0], firsts, count)
    for q in range(count):
        lasts[q] = firsts[q] + 1
    roots_many(graph.forest, firsts, firsts, count)
    roots_many(graph.forest, lasts, lasts, count)
    opposite_many(graph.reaches.ends, firsts, goals, count)
    for q in range(count):
        lasts[q], goals[q] = lasts[q] - 1, goals[q] - 1  # the reach of the first to end
    hops_many(graph.forest, g.arg[0], goals, out, count)
    reach_many(graph.reaches, g.arg[0], goals, count)
    hops_many(graph.forest, lasts, goals, rightward, count)
    for q in range(count):
        out[q] = imax(out[q], rightward[q]) + (firsts[q] < lasts[q])


cdef void path_size_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 q
    distance_group(graph, g)
    for q in range(g.count):
        g.out[0][q] += 1


cdef void path_fill(const Graph* graph, Group* g) noexcept nogil:
    cdef Pairs pairs
    cdef i64 descends[GROUP]
    cdef i64 q
    put_in_order(g, &pairs)
    for q in range(g.count):
        descends[q] = pairs.upper[q] != g.arg[0][q]
    write_paths(graph.forest, &pairs, descends, g)


cdef void interval_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 q
    reach_many(graph.reaches, g.arg[0], g.out[1], g.count)
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q]
        g.out[1][q] += 1


cdef void proper_interval_group(const Graph* graph, Group* g) noexcept nogil:
    select_many(graph.reaches.starts, g.arg[0], g.out[0], g.count)
    select_many(graph.reaches.ends, g.arg[0], g.out[1], g.count)


cdef void copy_group(const void* any_structure, Group* g) noexcept nogil:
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
eccentricity = kernel(<Kernel>eccentricity_group, "v:id -> int")
shortest_path = list_kernel(<Kernel>path_fill, kernel(<Kernel>path_size_group, "u:id v:id -> int"), "id")
interval = kernel(<Kernel>interval_group, "v:id -> int int")
proper_interval = kernel(<Kernel>proper_interval_group, "v:id -> int int")


def bind(Core core, reaches, forest, checkpoints, numbering):
    (<Graph*>core.open(sizeof(Graph), len(reaches)))[0] = Graph(
        <const Reaches*>core.part(reaches),
        <const Forest*>core.part(forest),
        <const Checkpoints*>core.part(checkpoints),
        <const Packed*>core.part(numbering),
    )
