"""Between arrays of parents and parentheses, in linear time and without recursion."""

from bitgrove.core._core cimport as_i64, as_u64
from bitgrove.core._types cimport NONE, get_bit, i64, imax, poll, set_bit, u64, unlikely

import numpy as np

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


def write_any_order(parents_array, words_array, preorder_array):
    """Writes the parentheses and each node's preorder. Returns NONE, or a node on a cycle."""
    cdef i64 size = len(parents_array), head = 0, tail = 0, before = 0, v, parent
    scratch = np.zeros((3, size), np.int64)
    cdef const i64* parents = as_i64(parents_array)
    cdef i64* preorder = as_i64(preorder_array)
    cdef u64* words = as_u64(words_array)
    cdef i64* waiting = as_i64(scratch)  # children not yet counted; then the nodes placed below
    cdef i64* below = waiting + size  # proper descendants; then depth
    cdef i64* upward = below + size  # every node before its parent
    with nogil:
        for v in range(size):
            poll(v)
            if parent_of(parents, v) != NONE:
                waiting[parents[v]] += 1
        for v in range(size):
            upward[tail] = v
            tail += waiting[v] == 0
        while head < tail:
            poll(head)
            v = upward[head]
            head, parent = head + 1, parent_of(parents, v)
            if parent != NONE:
                below[parent] += below[v] + 1
                waiting[parent] -= 1
                upward[tail] = parent
                tail += waiting[parent] == 0
    if tail < size:
        return int(scratch[0].argmax())
    with nogil:
        for v in range(size):
            poll(v)
            parent = parent_of(parents, v)
            if parent == NONE:
                preorder[v], before = before, before + below[v] + 1
            else:
                preorder[v] = waiting[parent] + 1
                waiting[parent] += below[v] + 1
        for head in range(size - 1, -1, -1):
            poll(head)
            v = upward[head]
            parent = parent_of(parents, v)
            below[v] = 0
            if parent != NONE:
                preorder[v] += preorder[parent]
                below[v] = below[parent] + 1
            set_bit(words, 2 * preorder[v] - below[v])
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
