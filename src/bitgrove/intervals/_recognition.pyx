"""The two partition refinements that recognize an interval graph: of its vertices, then of its cliques."""

from bitgrove.core._core cimport as_i64
from bitgrove.core._types cimport NONE, i64, imax, imin, poll

import numpy as np

# Items in a row, cut into cells. To split a cell, gather some of its items at one end, then cut.
cdef struct Partition:
    i64* items
    i64* places
    i64* cell_of
    i64* starts  # by cell, as are the next two
    i64* stops
    i64* gathered
    i64 cells

# List i is `values[offsets[i]:offsets[i + 1]]`.
cdef struct Lists:
    const i64* values
    const i64* offsets

# The tree of maximal cliques, and the vertices that wait to refine their order.
cdef struct CliqueTree:
    const i64* parents
    Lists shared  # with the parent
    i64* first_child  # lists of the children whose edges may be uncut
    i64* next_sibling
    i64* is_cut
    i64* stamps
    i64* is_queued  # by vertex
    i64* pivots
    i64 waiting


cdef object open_partition(Partition* partition, i64 size):
    """One cell. Returns the memory, whose row 1 holds each item's place."""
    memory = np.zeros((6, size), np.int64)
    memory[:2], memory[4, :1] = np.arange(size), size
    cdef i64* rows = as_i64(memory)
    partition[0] = Partition(rows, rows + size, rows + 2 * size, rows + 3 * size, rows + 4 * size, rows + 5 * size, 1)
    return memory


cdef Lists open_lists(object ragged) except *:
    return Lists(as_i64(ragged.values), as_i64(ragged.offsets))


cdef inline void gather(Partition* p, i64 item, bint right) noexcept nogil:
    cdef i64 cell = p.cell_of[item]
    cdef i64 place = p.stops[cell] - 1 - p.gathered[cell] if right else p.starts[cell] + p.gathered[cell]
    cdef i64 other = p.items[place], vacated = p.places[item]
    p.items[vacated], p.places[other] = other, vacated
    p.items[place], p.places[item] = item, place
    p.gathered[cell] += 1


cdef inline void cut(Partition* p, i64 cell, bint right) noexcept nogil:
    cdef i64 count = p.gathered[cell], fresh = p.cells, place
    p.gathered[cell] = 0
    if count == 0 or count == p.stops[cell] - p.starts[cell]:
        return
    p.cells += 1
    if right:
        p.stops[cell] -= count
        p.starts[fresh] = p.stops[cell]
    else:
        p.starts[fresh] = p.starts[cell]
        p.starts[cell] += count
    p.stops[fresh] = p.starts[fresh] + count
    for place in range(p.starts[fresh], p.stops[fresh]):
        p.cell_of[p.items[place]] = fresh


def search_lexicographically(neighbors):
    """Each vertex's turn in a lexicographic breadth-first search. No list may hold a vertex twice."""
    cdef Partition p
    cdef Lists edges = open_lists(neighbors)
    cdef i64 size = len(neighbors), turn, v, i
    memory = open_partition(&p, size)
    with nogil:
        for turn in range(size):
            poll(turn)
            v = p.items[turn]
            p.starts[p.cell_of[v]] += 1
            for i in range(edges.offsets[v], edges.offsets[v + 1]):
                poll(i)
                if p.places[edges.values[i]] > turn:
                    gather(&p, edges.values[i], False)
            for i in range(edges.offsets[v], edges.offsets[v + 1]):
                cut(&p, p.cell_of[edges.values[i]], False)
    return memory[1].copy()


cdef void cut_edge(CliqueTree* tree, i64 child) noexcept nogil:
    """The vertices on both sides of the edge now span two cells, so each can order its cliques."""
    cdef i64 i, v
    if tree.is_cut[child]:
        return
    tree.is_cut[child] = True
    for i in range(tree.shared.offsets[child], tree.shared.offsets[child + 1]):
        v = tree.shared.values[i]
        if not tree.is_queued[v]:
            tree.is_queued[v], tree.pivots[tree.waiting] = True, v
            tree.waiting += 1


cdef void cut_around(CliqueTree* tree, const i64* cliques, i64 count, i64 stamp) noexcept nogil:
    """Cuts the edges that leave these cliques. Cut edges are unlinked, which keeps the total time linear."""
    cdef i64 i, clique
    cdef i64* link
    for i in range(count):
        tree.stamps[cliques[i]] = stamp
    for i in range(count):
        clique = cliques[i]
        if tree.parents[clique] != NONE and tree.stamps[tree.parents[clique]] != stamp:
            cut_edge(tree, clique)
        link = tree.first_child + clique
        while link[0] != NONE:
            if tree.stamps[link[0]] == stamp:
                link = tree.next_sibling + link[0]
            else:
                cut_edge(tree, link[0])
                link[0] = tree.next_sibling[link[0]]


cdef void draw_together(Partition* p, const i64* cliques, i64 count) noexcept nogil:
    """Moves these cliques inward in the first and the last cell that hold any."""
    cdef i64 lowest = p.places[cliques[0]], highest = lowest, first, last, i
    for i in range(count):
        lowest, highest = imin(lowest, p.places[cliques[i]]), imax(highest, p.places[cliques[i]])
    first, last = p.cell_of[p.items[lowest]], p.cell_of[p.items[highest]]
    for i in range(count):
        if p.cell_of[cliques[i]] == first or p.cell_of[cliques[i]] == last:
            gather(p, cliques[i], p.cell_of[cliques[i]] == first)
    cut(p, first, True)
    cut(p, last, False)


def order_cliques(parents_array, shared, cliques_of_vertices):
    """Each clique's place in an order that keeps every vertex's cliques together, if there is such an order.

    The cliques are numbered as the lexicographic search found them.
    """
    cdef Partition p
    cdef Lists holders = open_lists(cliques_of_vertices)
    cdef i64 size = len(parents_array), stamp = 0, clique, v, count
    memory = open_partition(&p, size)
    by_clique, by_vertex = np.zeros((4, size), np.int64), np.zeros((2, len(cliques_of_vertices)), np.int64)
    by_clique[0] = NONE
    cdef CliqueTree tree
    tree.parents, tree.shared, tree.waiting = as_i64(parents_array), open_lists(shared), 0
    tree.first_child, tree.next_sibling = as_i64(by_clique[0]), as_i64(by_clique[1])
    tree.is_cut, tree.stamps = as_i64(by_clique[2]), as_i64(by_clique[3])
    tree.is_queued, tree.pivots = as_i64(by_vertex[0]), as_i64(by_vertex[1])
    with nogil:
        for clique in range(size):
            if tree.parents[clique] != NONE:
                tree.next_sibling[clique] = tree.first_child[tree.parents[clique]]
                tree.first_child[tree.parents[clique]] = clique
        # When no vertex waits, the clique of a cell that was found last can stand at the cell's end.
        for clique in range(size - 1, -1, -1):
            stamp += 1
            poll(stamp)
            draw_together(&p, &clique, 1)
            cut_around(&tree, &clique, 1, stamp)
            while tree.waiting:
                stamp, tree.waiting = stamp + 1, tree.waiting - 1
                poll(stamp)
                v = tree.pivots[tree.waiting]
                count = holders.offsets[v + 1] - holders.offsets[v]
                draw_together(&p, holders.values + holders.offsets[v], count)
                cut_around(&tree, holders.values + holders.offsets[v], count, stamp)
    return memory[1].copy()
