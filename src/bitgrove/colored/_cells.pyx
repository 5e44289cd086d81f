"""Builds the indexes of a static colored tree. `_colored_tree.pyx` explains them.

The cells of a color are found on the tree induced by its sites and their meets (the paper's Lemma 2.1), in time that
depends on the sites alone. A node joins its parent's cell, unless the nearest site below it is strictly nearer.
"""

from libc.math cimport INFINITY

from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.parentheses._range_minimum cimport write_history
from bitgrove.core._core cimport Core, as_double, as_i64, as_u64
from bitgrove.core._types cimport GROUP, NONE, i64, imin, poll, u64
from bitgrove.trees._navigation cimport ancestor_at_many, ends_many, lca_many, openings_many
from bitgrove.colored._ruler cimport Ruler, distance, is_higher, is_nearer

import numpy as np

# An induced edge on which one cell ends and another begins.
cdef struct Border:
    i64* root  # holds the key of the highest node so far known to be in the lower cell
    i64 first_key, owner
    i64 rival, meet  # the site of the upper cell, and where the way to it turns down

cdef struct Borders:
    i64 size
    Border border[GROUP]
    i64 uppers[GROUP]
    i64 lowers[GROUP]

# The induced tree in postorder. Each pass keeps its stack in the part of these arrays that is not in use.
cdef struct Induced:
    const Parens* parens
    Ruler ruler
    bint is_forest
    i64 room, steps
    i64* nodes
    i64* sites
    i64* meets
    i64 taken
    const i64* last_site  # of the color in hand
    const i64* known_start
    const i64* known_stop
    i64 known_meets[GROUP]


cdef void locate_borders(const Induced* tree, Borders* borders) noexcept nogil:
    """Bisects each edge for the highest node of the lower cell."""
    cdef i64 lows[GROUP]
    cdef i64 highs[GROUP]
    cdef i64 middles[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 found[GROUP]
    cdef Border* border
    cdef i64 size = borders.size, kept, i
    openings_many(tree.parens, borders.uppers, lows, size)
    openings_many(tree.parens, borders.lowers, openings, size)
    for i in range(size):
        lows[i], highs[i] = 2 * borders.uppers[i] - lows[i] + 1, 2 * borders.lowers[i] - openings[i]
    while size:
        kept = 0
        for i in range(size):
            borders.border[kept], openings[kept] = borders.border[i], openings[i]
            lows[kept], highs[kept], middles[kept] = lows[i], highs[i], (lows[i] + highs[i]) >> 1
            kept += lows[i] < highs[i]
        size = kept
        ancestor_at_many(tree.parens, openings, middles, found, size)
        for i in range(size):
            border = &borders.border[i]
            if is_nearer(&tree.ruler, border.owner, found[i], border.rival, border.meet):
                highs[i], border.root[0] = middles[i], border.first_key + found[i]
            else:
                lows[i] = middles[i] + 1
    borders.size = 0


cdef inline i64 higher(const Ruler* ruler, i64 site, i64 other) noexcept nogil:
    return other if other != NONE and is_higher(ruler, other, site) else site


cdef inline i64 next_meet(Induced* tree, const i64* site) noexcept nogil:
    """That of a site and the next one of its color. They are found a group at a time."""
    cdef i64 depths[GROUP]
    if site >= tree.known_stop:
        tree.known_start, tree.known_stop = site, site + imin(GROUP, tree.last_site - site)
        lca_many(tree.parens, site, site + 1, depths, tree.known_meets, NULL, tree.known_stop - site)
    return tree.known_meets[site - tree.known_start]


cdef i64 induce(Induced* tree, const i64* sites, i64 count) except -1 nogil:
    """Lists the induced nodes, each with the nearest site in its subtree, and returns their number.

    It ends with the last site in the tree of the first, and `tree.taken` tells how many those are.
    """
    cdef i64 size = 0, top = tree.room, meet = 0, best, node, i = 0
    while meet != NONE:
        tree.steps += 1
        poll(tree.steps)
        top -= 1
        tree.nodes[top] = tree.sites[top] = sites[i]
        meet, best = next_meet(tree, sites + i) if i + 1 < count else NONE, NONE
        while top < tree.room and tree.nodes[top] > meet:
            node, best = tree.nodes[top], higher(&tree.ruler, tree.sites[top], best)
            tree.nodes[size], tree.sites[size] = node, best
            size, top = size + 1, top + 1
        if top < tree.room and tree.nodes[top] == meet:
            tree.sites[top] = higher(&tree.ruler, tree.sites[top], best)
        elif meet != NONE:
            top -= 1
            tree.nodes[top], tree.sites[top] = meet, best
        i += 1
    tree.taken = i
    return size


cdef inline i64 root_above(const Induced* tree, i64 node) noexcept nogil:
    cdef i64 opening, depth = 0
    if not tree.is_forest:
        return 0
    openings_many(tree.parens, &node, &opening, 1)
    ancestor_at_many(tree.parens, &opening, &depth, &node, 1)
    return node


cdef int divide(Induced* tree, i64 size, i64 first_key, i64* owners, i64* roots, Borders* borders) except -1 nogil:
    """From the root down, each node joins its parent's cell or begins that of the nearest site below it."""
    cdef i64 top = size - 1, cell = 0, node, site, meet, rival, k
    tree.meets[top] = tree.nodes[top]
    owners[0], roots[0] = tree.sites[top], first_key + root_above(tree, tree.nodes[top])
    for k in range(size - 2, -1, -1):
        tree.steps += 1
        poll(tree.steps)
        node, site, meet = tree.nodes[k], tree.sites[k], tree.nodes[k]
        while tree.nodes[top] > node:
            top += 1
        rival = tree.sites[top]
        if rival == site:
            pass
        elif node == site or is_nearer(&tree.ruler, site, node, rival, tree.meets[top]):
            cell += 1
            owners[cell], roots[cell] = site, first_key + node
            borders.border[borders.size] = Border(roots + cell, first_key, site, rival, tree.meets[top])
            borders.uppers[borders.size], borders.lowers[borders.size] = tree.nodes[top], node
            borders.size += 1
            if borders.size == GROUP:
                locate_borders(tree, borders)
        else:
            site, meet = rival, tree.meets[top]
        top -= 1
        tree.nodes[top], tree.sites[top], tree.meets[top] = node, site, meet
    return 0


def find_cells(Core forest, bint is_forest, Core ruler, keys_array, roots_array):
    """Replaces the sorted keys by the site of each cell, and writes the key of its root."""
    cdef i64 nodes = ruler.size, total = len(keys_array), start = 0, stop, first_key, size
    cdef Induced tree
    tree.room = imin(nodes, 2 * total)
    scratch = np.empty((3, tree.room), np.int64)
    cdef i64* keys = as_i64(keys_array)
    cdef i64* roots = as_i64(roots_array)
    cdef Borders borders
    tree.parens, tree.ruler, tree.is_forest = <const Parens*>forest.data, (<const Ruler*>ruler.data)[0], is_forest
    tree.nodes = as_i64(scratch)
    tree.sites, tree.meets = tree.nodes + tree.room, tree.nodes + 2 * tree.room
    tree.steps, tree.known_stop, borders.size = 0, keys, 0
    with nogil:
        while start < total:
            stop, first_key = start, keys[start] // nodes * nodes
            while stop < total and keys[stop] < first_key + nodes:
                keys[stop] -= first_key
                stop += 1
            tree.last_site = keys + stop - 1
            while start < stop:
                size = induce(&tree, keys + start, stop - start)
                divide(&tree, size, first_key, keys + start, roots + start, &borders)
                start += tree.taken
        locate_borders(&tree, &borders)


def sweep(Core ruler, parents_array, owners_array, distances_array):
    """Finds every node's nearest site of one color, by the rule of the cells, in one pass up and one down.

    In `owners` each site is its own owner, and the rest is NONE. The parents are used up.
    """
    cdef Ruler measure = (<const Ruler*>ruler.data)[0]
    cdef i64* parents = as_i64(parents_array)
    cdef i64* meets = parents  # of each node and its owner, once the way down has passed it
    cdef i64* owners = as_i64(owners_array)
    cdef double* distances = as_double(distances_array)
    cdef i64 v, parent, site, rival
    with nogil:
        for v in range(ruler.size - 1, 0, -1):
            poll(v)
            parent, site = parents[v], owners[v]
            if parent != NONE and site != NONE and owners[parent] != parent:
                owners[parent] = higher(&measure, site, owners[parent])
        for v in range(ruler.size):
            poll(v)
            parent, site = parents[v], owners[v]
            meets[v] = v
            if parent != NONE and site != v and owners[parent] != site:
                rival = owners[parent]
                if site == NONE or not is_nearer(&measure, site, v, rival, meets[parent]):
                    owners[v], meets[v] = rival, meets[parent]
            distances[v] = INFINITY if owners[v] == NONE else distance(&measure, v, owners[v], meets[v])


def mark_subtrees(Core forest, keys_array, marks_array):
    """For each key, twice it plus one, and twice the first key after its subtree."""
    cdef const Parens* parens = <const Parens*>forest.data
    cdef const i64* keys = as_i64(keys_array)
    cdef i64* marks = as_i64(marks_array)
    cdef i64 nodes[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 ends[GROUP]
    cdef i64 left = len(keys_array), count, q
    with nogil:
        while left:
            count = imin(left, GROUP)
            for q in range(count):
                poll(left - q)
                nodes[q] = keys[q] % (parens.length // 2)
            openings_many(parens, nodes, openings, count)
            ends_many(parens, nodes, openings, ends, count)
            for q in range(count):
                marks[2 * q], marks[2 * q + 1] = 2 * keys[q] + 1, 2 * keys[q] + ends[q] - openings[q]
            keys, marks, left = keys + count, marks + 2 * count, left - count


cdef struct Heights:
    Ruler ruler
    const i64* nodes


cdef inline bint is_pair_higher(const void* context, i64 i, i64 j) noexcept nogil:
    cdef const Heights* heights = <const Heights*>context
    return is_higher(&heights.ruler, heights.nodes[i], heights.nodes[j])


def order_by_height(Core ruler, nodes_array, stack_array, history_array):
    """Writes the bits of a RangeMinimum over the nodes' distances from the root, and returns their number."""
    cdef Heights heights = Heights((<const Ruler*>ruler.data)[0], as_i64(nodes_array))
    cdef i64* stack = as_i64(stack_array)
    cdef u64* history = as_u64(history_array)
    cdef i64 size = len(nodes_array), length
    with nogil:
        length = write_history(is_pair_higher, &heights, size, stack, history, 0)
    return length
