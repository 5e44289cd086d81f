# A vertex's reach is the last vertex that starts before it ends, or else itself. It meets every vertex
# between the two and no later one, so the reaches are the graph.

from bitgrove.bits._directory cimport Directory
from bitgrove.core._types cimport i64
from bitgrove.intervals._small_numbers cimport Numbers
from bitgrove.sequences._wavelet cimport Wavelet

cdef struct Reaches:
    # All endpoints in order, a one for a start and a zero for an end.
    const Directory* starts
    const Directory* ends
    # At most one of these three. With none, the vertices end in the order in which they start.
    const Numbers* spans  # the reach less the vertex
    const Numbers* shifts  # the rank of the vertex's end less that of its start, with the sign in bit 0
    const Wavelet* wrapped  # the reach of an arc, on whichever lap it lies


# `out` may not be `vertices`.
cdef void reach_many(const Reaches* reaches, const i64* vertices, i64* out, i64 count) noexcept nogil
# For consecutive vertices, numbers that grow with the reach. Only where some vertices may be nested.
cdef void end_keys(const Reaches* reaches, i64 first, i64* out, i64 count) noexcept nogil
# The least end key of a vertex that reaches each target.
cdef void least_end_keys(const Reaches* reaches, const i64* targets, i64* out, i64 count) noexcept nogil
# With `wrapped`: for arcs and their reaches, how many others meet each at both of its ends.
cdef void doubles_many(const Reaches* reaches, const i64* arcs, const i64* reached, i64* out, i64 count) noexcept nogil
