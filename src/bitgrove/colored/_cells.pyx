"""Builds the indexes of a static colored tree.

A site is a node of the color in hand, and its cell is the nodes to which it is the nearest. The cells are
found on the tree induced by the sites and their common ancestors, in time that depends on the sites alone.
"""

from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.parentheses._range_minimum cimport write_history
from bitgrove.core._core cimport Core, as_double, as_i64, as_u64
from bitgrove.core._types cimport GROUP, NONE, i64, imin, poll, u64
from bitgrove.trees._navigation cimport ancestor_at_many, ends_many, lca_many, openings_many
from bitgrove.colored._ruler cimport Ruler, drop, span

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
    i64 room, steps
    i64* nodes
    i64* sites
    i64* meets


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
            if drop(&tree.ruler, found[i], border.owner) < span(&tree.ruler, found[i], border.rival, border.meet):
                highs[i], border.root[0] = middles[i], border.first_key + found[i]
            else:
                lows[i] = middles[i] + 1
    borders.size = 0


cdef inline i64 higher(const Ruler* ruler, i64 site, i64 other) noexcept nogil:
    return other if other != NONE and drop(ruler, other, site) > 0 else site


cdef i64 induce(Induced* tree, const i64* sites, i64 count) except -1 nogil:
    """Lists the induced nodes, each with the nearest site in its subtree, and returns their number."""
    cdef i64 depths[GROUP]
    cdef i64 meets[GROUP]
    cdef i64 size = 0, top = tree.room, meet, best, node, i
    for i in range(count):
        tree.steps += 1
        poll(tree.steps)
        top -= 1
        tree.nodes[top] = tree.sites[top] = sites[i]
        if i % GROUP == 0:
            lca_many(tree.parens, sites + i, sites + i + 1, depths, meets, NULL, imin(GROUP, count - i - 1))
        meet, best = meets[i % GROUP] if i + 1 < count else NONE, NONE
        while top < tree.room and tree.nodes[top] > meet:
            node, best = tree.nodes[top], higher(&tree.ruler, tree.sites[top], best)
            tree.nodes[size], tree.sites[size] = node, best
            size, top = size + 1, top + 1
        if top < tree.room and tree.nodes[top] == meet:
            tree.sites[top] = higher(&tree.ruler, tree.sites[top], best)
        elif meet != NONE:
            top -= 1
            tree.nodes[top], tree.sites[top] = meet, best
    return size


cdef int divide(Induced* tree, i64 size, i64 first_key, i64* owners, i64* roots, Borders* borders) except -1 nogil:
    """From the root down, each node joins its parent's cell or begins that of the nearest site below it."""
    cdef i64 top = size - 1, cell = 0, node, site, meet, rival, k
    tree.meets[top] = tree.nodes[top]
    owners[0], roots[0] = tree.sites[top], first_key
    for k in range(size - 2, -1, -1):
        tree.steps += 1
        poll(tree.steps)
        node, site, meet = tree.nodes[k], tree.sites[k], tree.nodes[k]
        while tree.nodes[top] > node:
            top += 1
        rival = tree.sites[top]
        if rival == site:
            pass
        elif node == site or drop(&tree.ruler, node, site) < span(&tree.ruler, node, rival, tree.meets[top]):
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


def find_cells(Core forest, rows, keys_array, roots_array):
    """Replaces the sorted keys by the site of each cell, and writes the key of its root."""
    cdef i64 nodes = len(rows), total = len(keys_array), room = imin(nodes, 2 * total), start = 0, stop, first_key
    scratch = np.empty((3, room), np.int64)
    cdef i64* work = as_i64(scratch)
    cdef i64* keys = as_i64(keys_array)
    cdef i64* roots = as_i64(roots_array)
    cdef Induced tree = Induced(
        <const Parens*>forest.data, Ruler(as_double(rows), rows.shape[1]), room, 0, work, work + room, work + 2 * room
    )
    cdef Borders borders
    borders.size = 0
    with nogil:
        while start < total:
            stop, first_key = start, keys[start] // nodes * nodes
            while stop < total and keys[stop] < first_key + nodes:
                keys[stop] -= first_key
                stop += 1
            divide(&tree, induce(&tree, keys + start, stop - start), first_key, keys + start, roots + start, &borders)
            start = stop
        locate_borders(&tree, &borders)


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


cdef inline bint is_higher(const void* context, i64 i, i64 j) noexcept nogil:
    cdef const Heights* heights = <const Heights*>context
    return drop(&heights.ruler, heights.nodes[i], heights.nodes[j]) > 0


def order_by_height(rows, nodes_array, stack_array, history_array):
    """Writes the bits of a RangeMinimum over the nodes' distances from the root, and returns their number."""
    cdef Heights heights = Heights(Ruler(as_double(rows), rows.shape[1]), as_i64(nodes_array))
    cdef i64* stack = as_i64(stack_array)
    cdef u64* history = as_u64(history_array)
    cdef i64 size = len(nodes_array), length
    with nogil:
        length = write_history(is_higher, &heights, size, stack, history, 0)
    return length
