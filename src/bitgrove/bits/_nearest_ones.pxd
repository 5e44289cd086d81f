# The predecessor or successor among the ones of any bit vector: a rank, and then a select.

from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MAX, choose, i64


cdef inline void nearest_ones(
    const void* bits, Kernel rank1, Kernel select1, bint before, const i64* positions, i64* out, i64 count
) noexcept nogil:
    """The last one at or `before` each position, or else the first at or after it; or NONE."""
    cdef i64 asked[GROUP]
    cdef Group group
    cdef i64 q
    group.count, group.arg[0], group.out[0] = count, asked, out
    for q in range(count):
        asked[q] = positions[q] + before
    rank1(bits, &group)
    for q in range(count):
        asked[q] = choose(out[q] < before, I64_MAX, out[q] - before)
    select1(bits, &group)
