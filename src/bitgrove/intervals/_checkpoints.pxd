# Chazelle's filtering search, in place of the range-maximum index behind the paper's `neighborhood`.
#
# The earlier neighbors of a vertex are those that hold its start. They are found by a scan from the first
# of them. Where that would take much longer than the answer, a checkpoint cuts it short: it lists the
# vertices that hold it, furthest reach first, so those that are left at any later vertex are a prefix.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport GROUP, i64
from bitgrove.intervals._reach cimport Reaches

cdef struct Checkpoints:
    const Sorted* places  # the first is 0, with an empty list
    const Packed* offsets
    const Packed* members

# For each query, list the `sizes` vertices from `firsts` on that hold the start of its vertex. For an arc, that start
# is on the second lap of its circle (see `_arc_graph.pyx`). For an interval, `bases` and `laps` are 0.
cdef struct Listings:
    i64 count
    i64 vertices[GROUP]
    i64 firsts[GROUP]
    i64 sizes[GROUP]
    i64 bases[GROUP]
    i64 laps[GROUP]
    i64* out[GROUP]


# `checkpoints` is NULL if none is needed.
cdef void list_earlier(const Reaches* reaches, const Checkpoints* checkpoints, const Listings* listings) noexcept nogil
