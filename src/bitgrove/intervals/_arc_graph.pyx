"""The queries of a circular-arc graph: Lemma 13 and Theorem 14 of He, Munro, Nekrich, Wild and Wu.

The circle is unrolled into two laps of intervals, in which an arc comes again after all the others. The second lap has
every arc that wraps into it, so questions are asked there. A distance is the shorter of the way within a lap and the
way across the origin. The reaches are stored for one lap, and the endpoints and the distance tree for both.

Each group is a circle of its own. If its `lap` arcs are numbered from `base` on, its two laps begin at `2 * base` among
the endpoints and in the tree, so arc v is there as `v + base`, and again as `v + base + lap`.

The paper counts the arcs that meet at both ends in a grid, or lists them. Here that count is stored for each arc, or
found in a wavelet where that is smaller.
"""

from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_pairs_many
from bitgrove.bits._packed cimport Packed, packed_at, packed_many
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, imin, u64
from bitgrove.intervals._checkpoints cimport Checkpoints, Listings, list_earlier
from bitgrove.intervals._hops cimport (
    Forest, Pairs, hops_many, opposite_many, parents_many, put_in_order, trees_many, write_paths
)
from bitgrove.intervals._reach cimport Reaches, doubles_many, may_nest, reach_many
from bitgrove.intervals._small_numbers cimport Numbers, numbers_many

cdef struct Graph:
    const Reaches* reaches
    const Forest* forest
    const Checkpoints* checkpoints
    const Numbers* doubles  # for each arc, the arcs that meet it at both ends; NULL if that is not stored
    const Packed* numbering  # of the components by the callers' ids; NULL in natural order, or until built
    i64 size
    # If there is one circle: the tree in which its second lap begins, and its components.
    i64 first_tree, components
    # If there are several: the first arc and the first component of each, and their totals.
    const Sorted* bases
    const Packed* first_components

# The circle of each query.
cdef struct Circles:
    i64 numbers[GROUP]
    i64 bases[GROUP]
    i64 laps[GROUP]


cdef void find_circles(const Graph* graph, const i64* arcs, Circles* circles, i64 count) noexcept nogil:
    cdef i64 size = graph.size, q
    if graph.bases == NULL:
        for q in range(count):
            circles.bases[q], circles.laps[q] = 0, size
        return
    for q in range(count):
        circles.numbers[q] = arcs[q] + 1
    below_many(graph.bases, circles.numbers, circles.numbers, count)
    for q in range(count):
        circles.numbers[q] -= 1
    sorted_pairs_many(graph.bases, circles.numbers, circles.bases, circles.laps, count)
    for q in range(count):
        circles.laps[q] -= circles.bases[q]


cdef inline void on_second_lap(const Circles* circles, const i64* arcs, i64* out, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        out[q] = arcs[q] + circles.bases[q] + circles.laps[q]


cdef void adjacent_group(const Graph* graph, Group* g) noexcept nogil:
    cdef Pairs pairs
    cdef Circles circles
    cdef i64 reached[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q, lower, upper, lap
    put_in_order(g, &pairs)
    find_circles(graph, pairs.lower, &circles, g.count)
    reach_many(graph.reaches, pairs.lower, out, g.count)
    reach_many(graph.reaches, pairs.upper, reached, g.count)
    for q in range(g.count):
        lower, upper, lap = pairs.lower[q], pairs.upper[q], circles.laps[q]
        out[q] = (lower < upper) & (upper < circles.bases[q] + lap) & ((upper <= out[q]) | (lower + lap <= reached[q]))


cdef void degree_group(const Graph* graph, Group* g) noexcept nogil:
    """All that start before the arc ends, less those that end before it starts, and those that this counts twice."""
    cdef Circles circles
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
    find_circles(graph, g.arg[0], &circles, g.count)
    on_second_lap(&circles, g.arg[0], others, g.count)
    opposite_many(graph.reaches.starts, others, others, g.count)
    for q in range(g.count):
        out[q] += circles.bases[q] + circles.laps[q] - others[q]


cdef inline void list_run(i64 base, i64 lap, i64 first, i64* out, i64 count) noexcept nogil:
    cdef i64 before_wrap, i
    first -= choose(first >= base + lap, lap, 0)
    before_wrap = imin(count, base + lap - first)
    for i in range(before_wrap):
        out[i] = first + i
    for i in range(before_wrap, count):
        out[i] = imin(base + i - before_wrap, base + lap - 1)


cdef void neighbors_fill(const Graph* graph, Group* g) noexcept nogil:
    """The later neighbors are a run of arcs. Unless some are nested, so are the earlier ones."""
    cdef Circles circles
    cdef i64 reached[GROUP]
    cdef i64 parents[GROUP]
    cdef bint is_nested = may_nest(graph.reaches)
    cdef Listings scattered
    cdef i64 q, i, v, base, lap, first, later, earlier
    cdef i64* out
    find_circles(graph, g.arg[0], &circles, g.count)
    reach_many(graph.reaches, g.arg[0], reached, g.count)
    on_second_lap(&circles, g.arg[0], parents, g.count)
    parents_many(graph.forest, parents, parents, g.count)
    scattered.count = 0
    for q in range(g.count):
        v, base, lap, out = g.arg[0][q], circles.bases[q], circles.laps[q], g.out[0] + g.offsets[q]
        # The room bounds both parts, even if another thread has changed the arguments since it was counted.
        later = imin(reached[q] - v, g.offsets[q + 1] - g.offsets[q])
        earlier = g.offsets[q + 1] - g.offsets[q] - later
        # An arc that meets v at both ends is listed once, as a later one.
        first = imax(parents[q] - base, reached[q] + 1)
        list_run(base, lap, first, out, earlier)
        list_run(base, lap, v + 1, out + earlier, later)
        i = scattered.count
        scattered.vertices[i], scattered.firsts[i], scattered.sizes[i], scattered.out[i] = v, first, earlier, out
        scattered.bases[i], scattered.laps[i] = base, lap
        scattered.count += is_nested & (v + lap - first != earlier)
    list_earlier(graph.reaches, graph.checkpoints, &scattered)


cdef void components_many(const Graph* graph, const i64* arcs, i64* out, i64 count) noexcept nogil:
    """They are the trees of the second lap, where the tree after a circle's last component is its first again."""
    cdef Circles circles
    cdef i64 first_trees[GROUP]
    cdef i64 first, stop, q
    if graph.bases == NULL:
        for q in range(count):
            out[q] = arcs[q] + graph.size
        trees_many(graph.forest, out, out, count)
        for q in range(count):
            out[q] = choose(out[q] - graph.first_tree < graph.components, out[q] - graph.first_tree, 0)
        return
    find_circles(graph, arcs, &circles, count)
    on_second_lap(&circles, arcs, out, count)
    on_second_lap(&circles, circles.bases, first_trees, count)
    trees_many(graph.forest, out, out, count)
    trees_many(graph.forest, first_trees, first_trees, count)
    for q in range(count):
        first = packed_at(graph.first_components, circles.numbers[q])
        stop = packed_at(graph.first_components, circles.numbers[q] + 1)
        out[q] += first - first_trees[q]
        out[q] = choose(out[q] < stop, out[q], first)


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


cdef void find_ways(const Graph* graph, const Group* g, Circles* circles, Pairs* pairs, i64* hops) noexcept nogil:
    """The ends of each shortest path as they lie in the tree, and the hops up from the upper to the lower's reach."""
    cdef i64 targets[GROUP]
    cdef i64 reached[GROUP]
    cdef i64 across[GROUP]
    cdef i64 count = g.count, q, base, lap, lower, upper
    cdef bint crosses
    put_in_order(g, pairs)
    find_circles(graph, pairs.lower, circles, count)
    reach_many(graph.reaches, pairs.lower, reached, count)
    on_second_lap(circles, pairs.upper, targets, count)
    for q in range(count):
        base, lap = circles.bases[q], circles.laps[q]
        reached[q] = imin(reached[q], base + lap - 1) + base + lap
    # An arc of a later circle lands in a later tree, where no hops lead back.
    hops_many(graph.forest, targets, reached, hops, count)
    reach_many(graph.reaches, pairs.upper, reached, count)
    on_second_lap(circles, pairs.lower, targets, count)
    for q in range(count):
        reached[q] += circles.bases[q]
    hops_many(graph.forest, targets, reached, across, count)
    for q in range(count):
        base, lap, lower, upper = circles.bases[q], circles.laps[q], pairs.lower[q], pairs.upper[q]
        crosses = (<u64>across[q] < <u64>hops[q]) & (upper < base + lap)  # NONE is the largest
        hops[q] = choose(crosses, across[q], hops[q])
        pairs.lower[q] = base + choose(crosses, upper, lower + lap)
        pairs.upper[q] = base + lap + choose(crosses, lower, upper)


cdef void distance_group(const Graph* graph, Group* g) noexcept nogil:
    cdef Circles circles
    cdef Pairs pairs
    cdef i64* out = g.out[0]
    cdef i64 q
    find_ways(graph, g, &circles, &pairs, out)
    for q in range(g.count):
        out[q] += (out[q] != NONE) & (pairs.lower[q] != pairs.upper[q])


cdef void path_size_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 q
    distance_group(graph, g)
    for q in range(g.count):
        g.out[0][q] += 1


cdef inline void roll_up(i64 base, i64 lap, i64* vertices, i64 count) noexcept nogil:
    """Turns vertices of the tree into arcs."""
    cdef i64 k
    for k in range(count):
        vertices[k] -= base + (lap & -(vertices[k] >= 2 * base + lap))


cdef void path_fill(const Graph* graph, Group* g) noexcept nogil:
    cdef Circles circles
    cdef Pairs pairs
    cdef i64 descends[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    find_ways(graph, g, &circles, &pairs, descends)
    for q in range(g.count):
        descends[q] = pairs.upper[q] - circles.bases[q] - circles.laps[q] != g.arg[0][q]
    write_paths(graph.forest, &pairs, descends, g)
    if graph.bases == NULL:
        roll_up(0, graph.size, out + g.offsets[0], g.offsets[g.count] - g.offsets[0])
        return
    for q in range(g.count):
        roll_up(circles.bases[q], circles.laps[q], out + g.offsets[q], g.offsets[q + 1] - g.offsets[q])


adjacent = kernel(<Kernel>adjacent_group, "u:id v:id -> bool")
degree = kernel(<Kernel>degree_group, "v:id -> int")
neighbors = list_kernel(<Kernel>neighbors_fill, degree, "id")
component = kernel(<Kernel>component_group, "v:id -> int")
connected = kernel(<Kernel>connected_group, "u:id v:id -> bool")
distance = kernel(<Kernel>distance_group, "u:id v:id -> int")
shortest_path = list_kernel(<Kernel>path_fill, kernel(<Kernel>path_size_group, "u:id v:id -> int"), "id")


def bind(Core core, graph, checkpoints, doubles, numbering):
    cdef i64 size = len(graph._reaches)
    (<Graph*>core.open(sizeof(Graph), size))[0] = Graph(
        <const Reaches*>core.part(graph._reaches),
        <const Forest*>core.part(graph._forest),
        <const Checkpoints*>core.part(checkpoints),
        <const Numbers*>core.part(doubles),
        <const Packed*>core.part(numbering),
        size,
        graph._first_tree,
        graph._components,
        <const Sorted*>core.part(graph._bases),
        <const Packed*>core.part(graph._first_components),
    )
