# Visiting the nodes of a band of depths from left to right, or back. A sweep reads only the blocks
# in which the walk touches its band, and a group of sweeps jumps over the others together.

from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport i64, u8

cdef enum:
    MOST_LISTED = 128

# The nodes of depths low..high, inclusive, that open at start..stop, half-open. Only the second range may be empty, and
# not at 0.
# It counts `to_pass` down, and stops where the node after those opens: `hit`, or else NONE.
cdef struct Sweep:
    i64 query, low, high, start, stop, to_pass, hit

# The nodes that sweeps to the right have passed, with depths counted from `top`.
cdef struct Passed:
    i64 size, top
    i64 openings[MOST_LISTED]
    u8 depths[MOST_LISTED]


# Up to GROUP sweeps. Unless `lists` is NULL, each adds its nodes to the list of its query.
cdef void run_sweeps(const Parens* parens, bint rightward, Sweep* sweeps, i64 count, Passed* lists) noexcept nogil
