"""The nearest colored node, ancestor and descendant: Gawrychowski, Landau, Mozes and Weimann, Section 2.

The idea. Each question becomes a search among the *sites*, the nodes that have the color. In color c, node v has the
key `c * n + v`, so one sorted sequence serves all colors, and a subtree is a range of keys. An unknown color is NONE.

- The nearest ancestor is the innermost site whose subtree holds the key.
- The nearest descendant is the highest site in the subtree's range, which is a range minimum.
- The nodes to which one site is the nearest are connected. So this *cell* is a subtree less some others like it, and
  the nearest site is the owner of the innermost cell that holds the key.

The arrays. `pairs` has the keys of all sites. A Nesting is a set of ranges: their ends, sorted, and the parentheses
that they form. `owners` has the site of each cell, and `highest` the range minima of the sites' root distances.

Where it leaves the paper. The paper keeps the induced tree of each color, and chooses between the two ends of an edge
when it is asked. Here the border on each edge is found beforehand, and only the cells are kept. Elias-Fano sequences
and range-min-max trees stand in for its predecessor structures: they are far smaller, but O(log n) at worst.
"""

from libc.math cimport INFINITY

from bitgrove.bits._directory cimport rank_many
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.parentheses._excess cimport search_left_many
from bitgrove.bits._packed cimport Packed, packed_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.bits._permutation cimport use_ids
from bitgrove.parentheses._range_minimum cimport Ranges, argmin_many
from bitgrove.columns._totals cimport Totals
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, imax, imin
from bitgrove.trees._lengths cimport distance_many
from bitgrove.trees._navigation cimport ends_many, node_at, openings_many

cdef struct Nesting:
    const Sorted* boundaries  # the key at which each parenthesis stands
    const Parens* parens

cdef struct Colored:
    i64 size
    const Parens* parens
    const Totals* root_distances
    const Sorted* pairs
    const Nesting* cells
    const Packed* owners  # the colored node of each cell
    const Nesting* subtrees
    const Ranges* highest
    const Sorted* by_node  # the key `v * colors + c` of each pair
    i64 colors


cdef inline void keys_of(const Colored* colored, const Group* g, i64* keys) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        keys[q] = g.arg[1][q] * colored.size + g.arg[0][q]


cdef void innermost(const Colored* colored, const Nesting* nesting, const Group* g, i64* out) noexcept nogil:
    """The number of the smallest range that holds each query's key, or NONE."""
    cdef i64 places[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 q
    keys_of(colored, g, places)
    for q in range(g.count):
        places[q] += 1
    below_many(nesting.boundaries, places, places, g.count)
    rank_many(nesting.parens.opens, places, out, g.count)
    for q in range(g.count):
        out[q] = 2 * out[q] - places[q] - 1
        # Outside every range, a search would run all the way to the start.
        depths[q] = imax(out[q], 0)
    search_left_many(nesting.parens.minima, places, depths, places, g.count)
    for q in range(g.count):
        out[q] = node_at(places[q], depths[q]) | out[q] >> 63


cdef void measure(const Colored* colored, Group* g, const i64* found) noexcept nogil:
    """Completes the answers from their nodes, which mean nothing where `found` is NONE."""
    cdef double* distances = <double*>g.out[1]
    cdef i64 askers[GROUP + 1]
    cdef i64 starts[GROUP + 1]
    cdef i64 goals[GROUP + 1]
    cdef double lengths[GROUP]
    cdef i64 size = 0, q
    for q in range(g.count):
        askers[size], starts[size], goals[size] = q, g.arg[0][q], g.out[0][q]
        size += found[q] != NONE
        g.out[0][q], distances[q] = choose(found[q] != NONE, g.out[0][q], NONE), INFINITY
    distance_many(colored.parens, colored.root_distances, starts, goals, lengths, size)
    for q in range(size):
        distances[askers[q]] = lengths[q]


cdef void answer_with_pairs(const Colored* colored, Group* g, const i64* pairs) noexcept nogil:
    cdef i64* nodes = g.out[0]
    cdef i64 q
    for q in range(g.count):
        nodes[q] = imax(pairs[q], 0)
    sorted_many(colored.pairs, nodes, nodes, g.count)
    for q in range(g.count):
        nodes[q] -= g.arg[1][q] * colored.size
    measure(colored, g, pairs)


cdef void has_color_group(const Colored* colored, Group* g) noexcept nogil:
    cdef i64 keys[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    keys_of(colored, g, keys)
    below_many(colored.pairs, keys, out, g.count)
    sorted_many(colored.pairs, out, out, g.count)
    for q in range(g.count):
        out[q] = out[q] == keys[q]


cdef void nearest_group(const Colored* colored, Group* g) noexcept nogil:
    cdef i64 cells[GROUP]
    cdef i64 q
    if colored.cells == NULL:  # the fault leaves a single query to the method, which builds them
        g.fault = 0
        return
    innermost(colored, colored.cells, g, cells)
    for q in range(g.count):
        g.out[0][q] = imax(cells[q], 0)
    packed_many(colored.owners, g.out[0], g.out[0], g.count)
    measure(colored, g, cells)


cdef void nearest_ancestor_group(const Colored* colored, Group* g) noexcept nogil:
    cdef i64 pairs[GROUP]
    innermost(colored, colored.subtrees, g, pairs)
    answer_with_pairs(colored, g, pairs)


cdef void nearest_descendant_group(const Colored* colored, Group* g) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 q
    keys_of(colored, g, starts)
    openings_many(colored.parens, g.arg[0], openings, g.count)
    ends_many(colored.parens, g.arg[0], openings, stops, g.count)
    for q in range(g.count):
        stops[q] = starts[q] + ((stops[q] - openings[q]) >> 1)
    below_many(colored.pairs, starts, starts, g.count)
    below_many(colored.pairs, stops, stops, g.count)
    argmin_many(colored.highest, starts, stops, starts, g.count)
    answer_with_pairs(colored, g, starts)


cdef void color_ranges(const Colored* colored, const Group* g, i64* starts, i64* stops) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        starts[q], stops[q] = g.arg[0][q] * colored.colors, (g.arg[0][q] + 1) * colored.colors
    below_many(colored.by_node, starts, starts, g.count)
    below_many(colored.by_node, stops, stops, g.count)


cdef void color_count_group(const Colored* colored, Group* g) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 q
    color_ranges(colored, g, starts, g.out[0])
    for q in range(g.count):
        g.out[0][q] -= starts[q]


cdef void colors_fill(const Colored* colored, Group* g) noexcept nogil:
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q, i
    color_ranges(colored, g, starts, stops)
    for q in range(g.count):
        for i in range(g.offsets[q], g.offsets[q + 1]):
            out[i] = starts[q] + i - g.offsets[q]
    i = g.offsets[0]
    while i < g.offsets[g.count]:
        sorted_many(colored.by_node, out + i, out + i, imin(GROUP, g.offsets[g.count] - i))
        i += GROUP
    for q in range(g.count):
        for i in range(g.offsets[q], g.offsets[q + 1]):
            out[i] -= g.arg[0][q] * colored.colors


colors = list_kernel(<Kernel>colors_fill, kernel(<Kernel>color_count_group, "v:id -> int"), "int")
has_color = kernel(<Kernel>has_color_group, "v:id c:int -> bool")
nearest = kernel(<Kernel>nearest_group, "v:id? c:int -> id float", (RuntimeError, "the cells are not built"))
nearest_ancestor = kernel(<Kernel>nearest_ancestor_group, "v:id? c:int -> id float")
nearest_descendant = kernel(<Kernel>nearest_descendant_group, "v:id? c:int -> id float")


def bind_nesting(Core core, boundaries, parentheses):
    (<Nesting*>core.open(sizeof(Nesting), len(boundaries) // 2))[0] = Nesting(
        <const Sorted*>core.part(boundaries), <const Parens*>core.part(parentheses)
    )


def bind(Core core, parentheses, ids, root_distances, pairs, cells, owners, subtrees, highest, by_node, i64 colors):
    cdef i64 size = len(parentheses) // 2
    (<Colored*>core.open(sizeof(Colored), size))[0] = Colored(
        size,
        <const Parens*>core.part(parentheses),
        <const Totals*>core.part(root_distances),
        <const Sorted*>core.part(pairs),
        <const Nesting*>core.part(cells),
        <const Packed*>core.part(owners),
        <const Nesting*>core.part(subtrees),
        <const Ranges*>core.part(highest),
        <const Sorted*>core.part(by_node),
        colors,
    )
    use_ids(core, ids)
