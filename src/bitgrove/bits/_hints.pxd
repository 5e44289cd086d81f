# Searches an ascending sequence that is computed on demand. Hint i is the answer for `i << shift`.

from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.core._types cimport GROUP, choose, i64

cdef struct Hints:
    const Packed* answers
    i64 shift

ctypedef void (*Terms)(const void* owner, const i64* indexes, i64* out, i64 count) noexcept nogil


cdef inline void last_at_most(
    const Hints* hints, Terms terms, const void* owner, const i64* bounds, i64* out, i64 count
) noexcept nogil:
    """The index of the last term that is at most each bound, or -1."""
    cdef i64 highs[GROUP]
    cdef i64 queries[GROUP]
    cdef i64 middles[GROUP]
    cdef i64 found[GROUP]
    cdef i64 pending = 0, kept, i, q
    for q in range(count):
        out[q] = packed_at(hints.answers, bounds[q] >> hints.shift)
        highs[q] = packed_at(hints.answers, (bounds[q] >> hints.shift) + 1)
        queries[pending], middles[pending] = q, (out[q] + highs[q] + 1) >> 1
        pending += out[q] < highs[q]
    while pending:
        terms(owner, middles, found, pending)
        kept = 0
        for i in range(pending):
            q = queries[i]
            out[q] = choose(found[i] <= bounds[q], middles[i], out[q])
            highs[q] = choose(found[i] <= bounds[q], highs[q], middles[i] - 1)
            queries[kept], middles[kept] = q, (out[q] + highs[q] + 1) >> 1
            kept += out[q] < highs[q]
        pending = kept
