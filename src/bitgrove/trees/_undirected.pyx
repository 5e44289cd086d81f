"""Points undirected edges towards their roots, with no lists of neighbors.

Disjoint sets find the trees, and any edge that closes a cycle. Then leaves are pruned one by one. A node holds the XOR
of its edges' rows, so once it has one edge left, that is the edge above it.
"""

from bitgrove.core._core cimport as_i64
from bitgrove.core._types cimport NONE, i64, poll

import numpy as np


cdef inline i64 leader_of(i64* links, i64 v) noexcept nogil:
    """A leader's link is minus the size of its set."""
    while links[v] >= 0:
        if links[links[v]] >= 0:
            links[v] = links[links[v]]
        v = links[v]
    return v


cdef inline bint is_edge(i64 u, i64 v) noexcept nogil:
    return v != NONE and v != u


def hang(firsts_array, seconds_array, i64 root, rows_array):
    """Fills in the row of the edge above each node, or NONE. Gives NONE, or the first row that closes a cycle.

    A row whose second end is NONE or the first one is no edge. A tree hangs from `root`, which may be NONE, or else
    from the first end of its earliest row. `rows` starts as zeros.
    """
    cdef i64 size = len(rows_array), row_count = len(firsts_array), row, u, v, start
    links_array, degrees_array = np.full(size, -1, np.int64), np.zeros(size, np.int64)
    cdef const i64* firsts = as_i64(firsts_array)
    cdef const i64* seconds = as_i64(seconds_array)
    cdef i64* rows = as_i64(rows_array)
    cdef i64* links = as_i64(links_array)
    cdef i64* degrees = as_i64(degrees_array)
    cdef i64 pruned = 0, has_root = -size - 1  # the link of a leader whose tree has its root
    with nogil:
        for row in range(row_count):
            poll(row)
            u, v = firsts[row], seconds[row]
            if not is_edge(u, v):
                continue
            degrees[u], degrees[v] = degrees[u] + 1, degrees[v] + 1
            rows[u], rows[v] = rows[u] ^ row, rows[v] ^ row
            u, v = leader_of(links, u), leader_of(links, v)
            if u == v:
                with gil:
                    return row
            if links[u] > links[v]:
                u, v = v, u
            links[u], links[v] = links[u] + links[v], u
        for row in range(-1, row_count):
            poll(row)
            v = root if row < 0 else firsts[row]
            if v != NONE and links[leader_of(links, v)] != has_root:
                links[leader_of(links, v)], degrees[v] = has_root, NONE
        for start in range(size):
            poll(start)
            v = start
            while degrees[v] == 1:
                poll(pruned)
                pruned, row, degrees[v] = pruned + 1, rows[v], 0
                v ^= firsts[row] ^ seconds[row]
                degrees[v], rows[v] = degrees[v] - 1, rows[v] ^ row
    rows_array[degrees_array < 0] = NONE
    return NONE
