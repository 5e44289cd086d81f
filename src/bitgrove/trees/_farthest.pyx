"""The node farthest from a given one.

Where no length is negative, it is always one of the two ends of a longest path in the tree, a diameter. So the index
is two nodes for each tree, and a query is two distances. Nodes are numbered in preorder.
"""

from bitgrove.batch._query cimport kernel
from bitgrove.bits._eliasfano cimport below_many, sorted_at, sorted_pairs_many
from bitgrove.core._core cimport Core, Group, Kernel, address, as_i64
from bitgrove.core._types cimport GROUP, NONE, get_bit, i64, imin, poll
from bitgrove.trees._lengths cimport distance_many, lengths_many
from bitgrove.trees._shape cimport Shape, roots_many

import numpy as np

# A node that has opened and not closed, with the longest way down from it so far.
cdef struct Open:
    long double reach
    i64 deepest
    double length


cdef void farthest_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 others[GROUP]
    cdef i64 ranks[GROUP]
    cdef double to_others[GROUP]
    cdef i64* nodes = g.out[0]
    cdef double* distances = <double*>g.out[1]
    cdef i64 first, second, q
    if shape.is_forest:
        roots_many(shape, g.arg[0], nodes, g.count)
        below_many(shape.diameters, nodes, ranks, g.count)
        sorted_pairs_many(shape.diameters, ranks, nodes, others, g.count)
    else:
        first, second = sorted_at(shape.diameters, 0), sorted_at(shape.diameters, 1)
        for q in range(g.count):
            nodes[q], others[q] = first, second
    distance_many(shape.parens, shape.root_distances, g.arg[0], nodes, distances, g.count)
    distance_many(shape.parens, shape.root_distances, g.arg[0], others, to_others, g.count)
    for q in range(g.count):
        if to_others[q] > distances[q]:
            nodes[q], distances[q] = others[q], to_others[q]


farthest = kernel(<Kernel>farthest_group, "v:id -> id float")


def find_diameters(Core core, i64 height, ends_array):
    """Writes each tree's two ends, ascending. Gives NONE, or else the first node below a negative edge."""
    cdef const Shape* shape = <const Shape*>core.data
    cdef i64* ends = as_i64(ends_array)
    room = np.empty((height + 2) * sizeof(Open), np.uint8)
    cdef Open* stack = <Open*>(<size_t>address(room, 1) + 15 & ~<size_t>15)
    cdef i64 coming[GROUP]
    cdef double lengths[GROUP]
    cdef i64 depth = 0, node = 0, negative = NONE, position, i
    cdef long double longest = 0, reach
    cdef Open* parent
    with nogil:
        for position in range(shape.parens.length):
            poll(position)
            if get_bit(shape.parens.words, position):
                if node % GROUP == 0:
                    for i in range(GROUP):
                        coming[i] = node + i
                    lengths_many(shape, coming, lengths, imin(GROUP, core.size - node))
                if depth == 0:
                    longest, ends[0], ends[1] = 0, node, node
                elif lengths[node % GROUP] < 0:
                    negative = node
                    break
                stack[depth] = Open(0, node, lengths[node % GROUP])
                depth, node = depth + 1, node + 1
                continue
            depth -= 1
            if depth == 0:
                ends += 2
                continue
            parent, reach = &stack[depth - 1], stack[depth].reach + stack[depth].length
            if parent.reach + reach > longest:
                longest, ends[0], ends[1] = parent.reach + reach, parent.deepest, stack[depth].deepest
            if reach > parent.reach:
                parent.reach, parent.deepest = reach, stack[depth].deepest
    return negative
