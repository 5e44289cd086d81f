"""Between arrays of parents and parentheses, in linear time and without recursion."""

from bitgrove.core._core cimport as_i64, as_u64
from bitgrove.core._types cimport NONE, get_bit, i64, poll, set_bit, u64, unlikely

import numpy as np

cdef enum:
    RING = 2048


cdef inline i64 parent_of(const i64* parents, i64 v) noexcept nogil:
    return NONE if parents[v] == v else parents[v]


def write_if_preorder(parents_array, words_array):
    """Writes the parentheses and returns True, or gives up.

    In preorder, a node's parent is on the way up from the node before. Two small rings show that at once for a recent
    parent. For any other the way is walked, which closes each node at most once.
    """
    cdef const i64* parents = as_i64(parents_array)
    cdef u64* words = as_u64(words_array)
    cdef i64 depths[RING]  # of recent nodes
    cdef i64 way[RING]  # the latest node of each depth
    cdef i64 size = len(parents_array), depth = -1, above, parent, node, v
    cdef u64 word = 0
    cdef i64 filling = 0, opening
    with nogil:
        for v in range(size):
            poll(v)
            parent = parent_of(parents, v)
            above = depths[parent & (RING - 1)] if <u64>v - <u64>parent <= RING and parent >= 0 and parent < v else size
            if unlikely(above > depth or way[above & (RING - 1)] != parent):
                node, above = v - 1, depth
                while node > parent and node != NONE:
                    node, above = parent_of(parents, node), above - 1
                if node != parent:
                    with gil:
                        return False
            depth = above + 1
            depths[v & (RING - 1)], way[depth & (RING - 1)] = depth, v
            # Kept in a register, the word is never read back.
            opening = 2 * v - depth
            word = (word & -<u64>(opening >> 6 == filling)) | <u64>1 << (opening & 63)
            filling = opening >> 6
            words[filling] = word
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
