# The graph itself, after Acan, Chakraborty, Jo and Satti, as Lemma 6 of He, Munro, Nekrich, Wild and Wu has it.
#
# Vertices are numbered by start. A vertex's reach is the last vertex that starts before it ends, or else itself. It
# meets every vertex between the two and no later one, so the reaches are the graph. 2n bits hold the order of the
# starts and ends, and for a proper graph that is all (Theorem 12). Otherwise something must pair them: the lemma
# stores each right endpoint in lg n bits. Here it is a span or a shift, which are small where little is nested, so
# that one structure also serves the k-proper and k-improper graphs of Theorem 9.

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


cdef inline bint may_nest(const Reaches* reaches) noexcept nogil:
    return reaches.spans != NULL or reaches.shifts != NULL or reaches.wrapped != NULL


# `out` may not be `vertices`.
cdef void reach_many(const Reaches* reaches, const i64* vertices, i64* out, i64 count) noexcept nogil
# For consecutive vertices, numbers that grow with the reach. Only where some vertices may be nested.
cdef void end_keys(const Reaches* reaches, i64 first, i64* out, i64 count) noexcept nogil
# The least end key of a vertex that reaches each target.
cdef void least_end_keys(const Reaches* reaches, const i64* targets, i64* out, i64 count) noexcept nogil
# With `wrapped`: for arcs and their reaches, how many others meet each at both of its ends.
cdef void doubles_many(const Reaches* reaches, const i64* arcs, const i64* reached, i64* out, i64 count) noexcept nogil
