"""Builds the hierarchy of clusters in linear time."""

from bitgrove.core._core cimport Core, address, as_i64
from bitgrove.core._types cimport NONE, bit_length, i32, i64, imax, poll
from bitgrove.colored._ruler cimport Ruler

import numpy as np


def number_heavy_last(parents_array, numbers_array, links_array):
    """From parents in preorder, each node's new number, and the links by those numbers."""
    cdef i64 size = len(parents_array), v, parent
    scratch = np.zeros((3, size), np.int32)
    cdef const i64* parents = as_i64(parents_array)
    cdef i64* numbers = as_i64(numbers_array)
    cdef Link* links = <Link*>address(links_array, 4)
    cdef i32* below = <i32*>address(scratch, 4)  # how many descendants
    cdef i32* heavy = below + size
    cdef i32* placed = heavy + size  # how many of them have their numbers
    with nogil:
        for v in range(size - 1, 0, -1):
            poll(v)
            parent = parents[v]
            if parent == NONE:
                continue
            below[parent] += below[v] + 1
            if heavy[parent] == 0 or below[v] > below[heavy[parent]]:
                heavy[parent] = v
        for v in range(size):
            poll(v)
            parent = parents[v]
            if parent == NONE:
                numbers[v], links[v] = v, Link(NONE, v + below[v] + 1)
            elif heavy[parent] == v:
                numbers[v] = numbers[parent] + below[parent] - below[v]
                links[numbers[v]] = links[numbers[parent]]
            else:
                numbers[v] = numbers[parent] + 1 + placed[parent]
                placed[parent] += below[v] + 1
                links[numbers[v]] = Link(numbers[parent], numbers[v] + below[v] + 1)


cdef inline i64 heavy_child(const Link* links, i64 v) noexcept nogil:
    """For a leaf, the number after it."""
    cdef i64 child = v + 1
    while child < links[v].end and links[child].end < links[v].end:
        child = links[child].end
    return child


cdef inline i32 rank_of_split(i64 tier, i64 start, i64 split, i64 stop) noexcept nogil:
    return 64 * tier + 63 - bit_length((start + split) ^ (split + stop))


cdef int rank_splits(const Link* links, i64 size, i32* ranks) except -1 nogil:
    """Gives the split before each node a rank, lower for a larger cluster.

    Tier 1 divides the trees of a forest, tier 2 a root's heavy path, tier 3 the light subtrees of a node on that, and
    so on. Within a tier, parts are divided where their midpoints first differ in binary. So a part of w nodes among W
    lies lg(W / w) + O(1) splits down, and these add up to O(log n).
    """
    cdef i64 previous = 0, child = links[0].end, v, heavy, tier
    ranks[0] = 0
    while child < size:
        ranks[child] = rank_of_split(1, previous, child, links[child].end)
        previous, child = child, links[child].end
    for v in range(size):
        poll(v)
        tier = imax(((ranks[v] >> 6) + 1) & ~1, 2)  # that of its heavy path
        heavy, previous, child = heavy_child(links, v), v, v + 1
        while child < heavy:
            ranks[child] = rank_of_split(tier + 1, previous, child, links[child].end)
            previous, child = child, links[child].end
        if heavy < links[v].end:
            ranks[heavy] = rank_of_split(tier, v, heavy, heavy_child(links, heavy))
    return 0


def fill_halves(links_array, halves_array):
    """Writes the Cartesian tree of the splits' ranks into zeros."""
    cdef i64 size = len(links_array), height = 0, v
    scratch = np.empty((2, size), np.int32)
    cdef const Link* links = <const Link*>address(links_array, 4)
    cdef i32* halves = <i32*>address(halves_array, 4)
    cdef i32* ranks = <i32*>address(scratch, 4)
    cdef i32* stack = ranks + size
    with nogil:
        rank_splits(links, size, ranks)
        stack[0] = 0
        for v in range(1, size):
            poll(v)
            while ranks[stack[height]] > ranks[v]:
                halves[2 * v] = stack[height]
                height -= 1
            halves[2 * stack[height] + 1] = v
            height += 1
            stack[height] = v


def bind(Core core, links, halves, ruler):
    cdef Clusters* clusters = <Clusters*>core.open(sizeof(Clusters), len(links))
    clusters.size = len(links)
    clusters.links, clusters.halves = <const Link*>core.array(links), <const i32*>core.array(halves)
    if ruler is not None:
        clusters.ruler = (<const Ruler*>core.part(ruler))[0]
