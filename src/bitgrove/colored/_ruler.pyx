"""The rare cases of comparing and measuring paths, in which the planes are summed exactly."""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, ldexp

from bitgrove.columns._totals cimport MAX_PLANES, float_sum
from bitgrove.core._core cimport Core
from bitgrove.core._types cimport i64

cdef struct Bound:
    Ruler ruler
    Scale scale


cdef bint is_nearer_exactly(const Ruler* ruler, i64 u, i64 u_meet, i64 v, i64 v_meet) noexcept nogil:
    cdef i64 leads[MAX_PLANES]
    cdef i64 last = ruler.planes - 1, p
    for p in range(ruler.planes):
        leads[p] = lead_in_plane(ruler, p, u, u_meet, v, v_meet)
    if ruler.scale.has_infinite and leads[last]:
        return leads[last] < 0
    return float_sum(&ruler.scale.totals, leads) < 0


cdef double summed_exactly(const Ruler* ruler, i64 u, i64 v, i64 meet) noexcept nogil:
    cdef i64 spans[MAX_PLANES]
    cdef i64 p
    for p in range(ruler.planes):
        spans[p] = span_in_plane(ruler, p, u, v, meet)
    if ruler.scale.has_infinite and spans[ruler.planes - 1]:
        return INFINITY
    return float_sum(&ruler.scale.totals, spans)


def bind(Core core, rows, exponents, double divisor, bint has_infinite):
    cdef Bound* bound = <Bound*>core.open(sizeof(Bound), len(rows))
    cdef Scale* scale = &bound.scale
    cdef i64 binary = len(exponents), p
    bound.ruler = Ruler(<const i64*>core.array(rows), rows.shape[1], scale)
    scale.totals.planes, scale.totals.finite_planes = binary + (divisor != 0), binary
    scale.totals.is_float, scale.totals.divisor, scale.has_infinite = True, divisor, has_infinite
    for p in range(binary):
        scale.totals.plane[p].exponent, scale.weights[p] = exponents[p], ldexp(1, exponents[p])
    if divisor:
        scale.weights[binary] = 1 / divisor
    if has_infinite:
        scale.weights[scale.totals.planes] = DBL_MAX
