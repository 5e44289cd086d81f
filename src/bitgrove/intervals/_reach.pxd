# A vertex's reach is the last vertex that starts before it ends, or else itself. It meets every vertex
# between the two and no later one, so the reaches are the graph.

from bitgrove.bits._directory cimport Directory
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64

cdef enum:
    PEAK_SHIFT = 4
    MOST_PEAK_LEVELS = 16

# Numbers that are not negative: packed, or as the gaps of a sorted sequence. The other is NULL.
cdef struct Numbers:
    const Packed* packed
    const Sorted* sums

cdef struct Reaches:
    # All endpoints in order, a one for a start and a zero for an end.
    const Directory* starts
    const Directory* ends
    # At most one of these two. With neither, the vertices end in the order in which they start.
    const Numbers* spans  # the reach less the vertex
    const Numbers* shifts  # the rank of the vertex's end less that of its start, with the sign in bit 0
    # The furthest reach in each block of 16 vertices, then in each 16 blocks, and so on. NULL until built.
    const Packed* peaks
    i64 peak_levels
    i64 peak_offsets[MOST_PEAK_LEVELS]


cdef void numbers_many(const Numbers* numbers, const i64* indexes, i64* out, i64 count) noexcept nogil
# `out` may not be `vertices`.
cdef void reach_many(const Reaches* reaches, const i64* vertices, i64* out, i64 count) noexcept nogil
# Lists the first `wanted` vertices from start to stop that reach the target, and returns how many it found.
cdef i64 list_reaching(const Reaches* reaches, i64 start, i64 stop, i64 target, i64* out, i64 wanted) noexcept nogil
