"""The compiled steps of building a two-way wavelet."""

from libc.string cimport memcpy

from bitgrove.core._core cimport address, as_i64, as_u64
from bitgrove.core._types cimport i64, imin, poll, u16, u32, u64

from numpy import arange, concatenate, empty_like

ctypedef fused Code:
    u16
    u32
    u64


cdef i64 split_codes(Code* codes, Code* spare, i64 n, u64 step, u64* words, i64 at) except -1 nogil:
    cdef i64 zeros = 0, start = 0, stop, i
    cdef u64 word, bit, code
    while start < n:
        stop, word = imin(n, start + 64 - ((at + start) & 63)), 0
        for i in range(start, stop):
            code = codes[i]
            bit = code >= step
            word |= bit << ((at + i) & 63)
            codes[zeros], spare[i - zeros] = code, code - step
            zeros += 1 - bit
        words[(at + start) >> 6] |= word
        start = stop
        poll(start - 1 | 63)
    memcpy(codes + zeros, spare, (n - zeros) * sizeof(Code))
    return zeros


def split(codes, spare, u64 step, words, i64 at):
    """Moves the codes from `step` up behind the others, less `step`, and marks them in `words` from bit `at`.

    Gives the number of the others.
    """
    cdef i64 n = len(codes), itemsize = codes.itemsize, zeros
    cdef void* given = address(codes, 0)
    cdef void* room = address(spare, itemsize)
    cdef u64* bits = as_u64(words)
    with nogil:
        if itemsize == 2:
            zeros = split_codes(<u16*>given, <u16*>room, n, step, bits, at)
        elif itemsize == 4:
            zeros = split_codes(<u32*>given, <u32*>room, n, step, bits, at)
        else:
            zeros = split_codes(<u64*>given, <u64*>room, n, step, bits, at)
    return zeros


def alphabetic_depths(weights, depths):
    """The depths of the leaves in an optimal order-keeping binary tree, by the Garsia-Wachs algorithm."""
    cdef i64 leaves = len(weights), kept = 0, unread = 0, made = leaves, node
    all_weights, row = concatenate([weights, weights]), arange(leaves, dtype="int64")
    all_parents = empty_like(all_weights)
    cdef i64* weight = as_i64(all_weights)
    cdef i64* parent = as_i64(all_parents)
    cdef i64* trees = as_i64(row)  # with a gap from `kept` to `unread`
    with nogil:
        while unread < leaves or kept > 1:
            if kept < 2 or (unread < leaves and weight[trees[kept - 2]] > weight[trees[unread]]):
                trees[kept] = trees[unread]
                kept, unread = kept + 1, unread + 1
                continue
            kept -= 2
            parent[trees[kept]] = parent[trees[kept + 1]] = made
            weight[made] = weight[trees[kept]] + weight[trees[kept + 1]]
            while kept and weight[trees[kept - 1]] < weight[made]:
                kept, unread = kept - 1, unread - 1
                trees[unread] = trees[kept]
            unread -= 1
            trees[unread] = made
            made += 1
        # Parents were made after their children, and the weights now make way for the depths.
        weight[made - 1] = 0
        for node in range(made - 2, -1, -1):
            weight[node] = weight[parent[node]] + 1
    depths[:] = all_weights[:leaves]
