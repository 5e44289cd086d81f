"""Between arrays of parents and parentheses, in linear time and without recursion."""

from bitgrove.core._core cimport as_i64, as_u64
from bitgrove.core._types cimport NONE, get_bit, i64, imax, imin, poll, prefetch, set_bit, u64, unlikely

import numpy as np

cdef enum:
    AHEAD = 16  # how many nodes ahead a pass prefetches

# What a pass needs of a node lies together, so that it costs one cache miss.
cdef struct Tally:
    i64 waiting  # children not yet counted; then the nodes placed below
    i64 below  # proper descendants

cdef struct Placed:
    i64 place  # in preorder; at first counted from the parent's
    i64 above  # the parent; then the depth

cdef enum:
    RING = 2048


cdef inline i64 parent_of(const i64* parents, i64 v) noexcept nogil:
    return NONE if parents[v] == v else parents[v]


# Writes openings from left to right. Its word stays in a register, and is never read back.
cdef struct Writer:
    u64* words
    u64 word
    i64 filling


cdef inline void write_opening(Writer* writer, i64 position) noexcept nogil:
    writer.word = (writer.word & -<u64>(position >> 6 == writer.filling)) | <u64>1 << (position & 63)
    writer.filling = position >> 6
    writer.words[writer.filling] = writer.word


def write_depths(depths_array, i64 previous, i64 least, words_array):
    """Writes the parentheses from just after a node of the `previous` depth opens until the last of these has opened.

    Gives NONE, or the first node that is shallower than `least` or is more than a step below the one before.
    """
    cdef const i64* depths = as_i64(depths_array)
    cdef Writer writer = Writer(as_u64(words_array), 0, 0)
    cdef i64 size = len(depths_array), shift = previous + 1, wrong = NONE, v
    with nogil:
        for v in range(size):
            if unlikely((depths[v] < least) | (depths[v] > previous + 1)):
                wrong = v
                break
            previous = depths[v]
            write_opening(&writer, shift + 2 * v - previous)
    return wrong


def write_if_preorder(parents_array, words_array):
    """Writes the parentheses and returns True, or gives up.

    In preorder, a node's parent is on the way up from the node before. Two small rings show that at once for a recent
    parent. For any other the way is walked, which closes each node at most once.
    """
    cdef const i64* parents = as_i64(parents_array)
    cdef Writer writer = Writer(as_u64(words_array), 0, 0)
    cdef i64 depths[RING]  # of recent nodes
    cdef i64 way[RING]  # the latest node of each depth
    cdef i64 size = len(parents_array), depth = -1, above, parent, node, v
    cdef bint is_recent
    with nogil:
        for v in range(size):
            poll(v)
            parent = parent_of(parents, v)
            is_recent = imax(v - RING, 0) <= parent < v
            above = depths[parent & (RING - 1)] if is_recent else size
            if unlikely(above > depth or way[above & (RING - 1)] != parent):
                node, above = v - 1, depth
                while node > parent and node != NONE:
                    node, above = parent_of(parents, node), above - 1
                if node != parent:
                    with gil:
                        return False
            depth = above + 1
            depths[v & (RING - 1)], way[depth & (RING - 1)] = depth, v
            write_opening(&writer, 2 * v - depth)
    return True


cdef i64 order_upward(const i64* parents, Tally* tallies, i64* upward, i64 size) except -1 nogil:
    """Lists every node before its parent, and counts its descendants. Gives their number, less any on a cycle."""
    cdef i64 head = 0, tail = 0, v, parent
    for v in range(size):
        poll(v)
        prefetch(tallies + imax(parents[imin(v + AHEAD, size - 1)], 0))
        if parent_of(parents, v) != NONE:
            tallies[parents[v]].waiting += 1
    for v in range(size):
        upward[tail] = v
        tail += tallies[v].waiting == 0
    while head < tail:
        poll(head)
        v = upward[imin(head + 2 * AHEAD, tail - 1)]
        prefetch(parents + v)
        prefetch(tallies + v)
        prefetch(tallies + imax(parents[upward[imin(head + AHEAD, tail - 1)]], 0))
        v = upward[head]
        head, parent = head + 1, parent_of(parents, v)
        if parent != NONE:
            tallies[parent].below += tallies[v].below + 1
            tallies[parent].waiting -= 1
            upward[tail] = parent
            tail += tallies[parent].waiting == 0
    return tail


cdef int place_among_siblings(const i64* parents, Tally* tallies, i64* offsets, i64 size) except -1 nogil:
    """How far each node comes after its parent in preorder; for a root, its place."""
    cdef i64 before = 0, v, parent
    for v in range(size):
        poll(v)
        prefetch(tallies + imax(parents[imin(v + AHEAD, size - 1)], 0))
        parent = parent_of(parents, v)
        if parent == NONE:
            offsets[v], before = before, before + tallies[v].below + 1
        else:
            offsets[v] = tallies[parent].waiting + 1
            tallies[parent].waiting += tallies[v].below + 1
    return 0


cdef int place_downward(Placed* nodes, const i64* upward, i64 size) except -1 nogil:
    cdef Placed* node
    cdef i64 k
    for k in range(size - 1, -1, -1):
        poll(k)
        prefetch(nodes + upward[imax(k - 2 * AHEAD, 0)])
        prefetch(nodes + imax(nodes[upward[imax(k - AHEAD, 0)]].above, 0))
        node = nodes + upward[k]
        if node.above == NONE:
            node.above = 0
        else:
            node[0] = Placed(nodes[node.above].place + node.place, nodes[node.above].above + 1)
    return 0


def write_any_order(parents_array, words_array, preorder_array):
    """Writes the parentheses and each node's preorder. Returns NONE, or a node on a cycle."""
    cdef i64 size = len(parents_array), listed, v
    pairs, upward_array = np.zeros((size, 2), np.int64), np.empty(size, np.int64)
    cdef const i64* parents = as_i64(parents_array)
    cdef i64* preorder = as_i64(preorder_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* upward = as_i64(upward_array)
    cdef Tally* tallies = <Tally*>as_i64(pairs)
    cdef Placed* nodes = <Placed*>tallies
    with nogil:
        listed = order_upward(parents, tallies, upward, size)
    if listed < size:
        return int(pairs[:, 0].argmax())
    with nogil:
        place_among_siblings(parents, tallies, preorder, size)
        for v in range(size):
            nodes[v] = Placed(preorder[v], parent_of(parents, v))
        place_downward(nodes, upward, size)
        for v in range(size):
            poll(v)
            preorder[v] = nodes[v].place
            set_bit(words, 2 * nodes[v].place - nodes[v].above)
    return NONE


def fill_parents(words_array, parents_array):
    cdef const u64* words = as_u64(words_array)
    cdef i64* parents = as_i64(parents_array)
    cdef i64 length = 2 * len(parents_array), current = NONE, opened = 0, i
    with nogil:
        for i in range(length):
            poll(i)
            if get_bit(words, i):
                parents[opened] = current
                current, opened = opened, opened + 1
            else:
                current = parents[current]


def add_down(parents_array, values_array):
    """Adds to each value those of the node's ancestors. Nodes are in preorder."""
    cdef const i64* parents = as_i64(parents_array)
    cdef i64* values = as_i64(values_array)
    cdef i64 size = len(parents_array), v
    with nogil:
        for v in range(size):
            poll(v)
            if parents[v] != NONE:
                values[v] += values[parents[v]]
