"""Builds the hierarchy of clusters in linear time."""

from bitgrove.core._core cimport Core, address, as_i64
from bitgrove.core._types cimport NONE, bit_length, i32, i64, poll
from bitgrove.colored._ruler cimport Ruler

import numpy as np


def number_heavy_last(parents_array, places_array, links_array):
    """From parents in preorder, each node's new number, and the links by those numbers."""
    cdef i64 size = len(parents_array), v, parent
    scratch = np.zeros((3, size), np.int32)
    cdef const i64* parents = as_i64(parents_array)
    cdef i64* places = as_i64(places_array)
    cdef Link* links = <Link*>address(links_array, 4)
    cdef i32* below = <i32*>address(scratch, 4)
    cdef i32* heavy = below + size
    cdef i32* placed = heavy + size
    with nogil:
        for v in range(size - 1, 0, -1):
            poll(v)
            parent = parents[v]
            below[parent] += below[v] + 1
            if heavy[parent] == 0 or below[v] > below[heavy[parent]]:
                heavy[parent] = v
        places[0], links[0] = 0, Link(NONE, size)
        for v in range(1, size):
            poll(v)
            parent = parents[v]
            if heavy[parent] == v:
                places[v] = places[parent] + below[parent] - below[v]
                links[places[v]] = links[places[parent]]
            else:
                places[v] = places[parent] + 1 + placed[parent]
                placed[parent] += below[v] + 1
                links[places[v]] = Link(places[parent], places[v] + below[v] + 1)


cdef int rank_splits(const i64* parents, const Link* links, i64 size, i32* ranks, i32* scratch) except -1 nogil:
    """Gives the split before each node a rank, lower for a larger cluster.

    The pieces along a heavy path, and those around one node, are divided where their midpoints first differ
    in binary. So a piece of w nodes among W lies lg(W / w) + O(1) splits down, and these add up to O(log n).
    """
    cdef i32* heavy = scratch
    cdef i32* previous = scratch + size
    cdef i64 v, parent, start, stop, level
    for v in range(size):
        poll(v)
        heavy[v], previous[v] = v + 1, v
        if v and links[v].end == links[parents[v]].end:
            heavy[parents[v]] = v
    ranks[0] = 0
    for v in range(1, size):
        poll(v)
        parent = parents[v]
        level = ((ranks[parent] >> 6) + 1) & ~1  # twice the light edges above the parent
        if heavy[parent] == v:
            start, stop = parent, heavy[v]
        else:
            start, stop, level = previous[parent], links[v].end, level + 1
            previous[parent] = v
        ranks[v] = 64 * level + 63 - bit_length((start + v) ^ (v + stop))
    return 0


def fill_halves(parents_array, links_array, halves_array):
    """The Cartesian tree of the splits' ranks, into zeros. The parents are by the new numbers."""
    cdef i64 size = len(parents_array), height = 0, v
    scratch = np.empty((3, size), np.int32)
    cdef const i64* parents = as_i64(parents_array)
    cdef const Link* links = <const Link*>address(links_array, 4)
    cdef i32* halves = <i32*>address(halves_array, 4)
    cdef i32* ranks = <i32*>address(scratch, 4)
    cdef i32* stack = ranks + size
    with nogil:
        rank_splits(parents, links, size, ranks, stack)
        stack[0] = 0
        for v in range(1, size):
            poll(v)
            while ranks[stack[height]] > ranks[v]:
                halves[2 * v] = stack[height]
                height -= 1
            halves[2 * stack[height] + 1] = v
            height += 1
            stack[height] = v


def bind(Core core, links, halves, rows, double unit):
    (<Clusters*>core.open(sizeof(Clusters), len(links)))[0] = Clusters(
        len(links),
        <const Link*>core.array(links),
        <const i32*>core.array(halves),
        Ruler(<const double*>core.array(rows), rows.shape[1]),
        unit,
    )
