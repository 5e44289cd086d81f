# Exact distances from the root, by which the colored trees both compare paths and measure them.
#
# A node's row holds a few integers, one for each *plane*. Each plane adds up one digit of the lengths, and has a
# weight. The lengths are cut as `columns/_totals.pxd` describes, and a distance is rounded by the same code, so it
# equals `Tree.distance` in every bit. The binary planes come first, then that of the decimals, and last one that
# counts infinite lengths; any may be absent. No plane of a path is negative, or above 2^61.
#
# The *meet* of two nodes is their lowest common ancestor. It is NONE if they lie in different trees of a forest.

from bitgrove.columns._totals cimport MAX_PLANES, Totals
from bitgrove.core._types cimport i64, likely, prefetch, unlikely

cdef struct Scale:
    Totals totals  # without rows: it only tells `float_sum` what the planes mean
    double weights[MAX_PLANES]  # of the decimals only roughly, and of the infinite lengths only large
    bint has_infinite

cdef struct Ruler:
    const i64* rows
    i64 planes
    const Scale* scale


# `is_nearer` where rounded sums cannot tell, and `distance` where one operation on floats does not give it.
cdef bint is_nearer_exactly(const Ruler* ruler, i64 u, i64 u_meet, i64 v, i64 v_meet) noexcept nogil
cdef double summed_exactly(const Ruler* ruler, i64 u, i64 v, i64 meet) noexcept nogil


cdef inline void prefetch_row(const Ruler* ruler, i64 v) noexcept nogil:
    prefetch(ruler.rows + v * ruler.planes)


cdef inline i64 lead_in_plane(const Ruler* ruler, i64 p, i64 u, i64 u_meet, i64 v, i64 v_meet) noexcept nogil:
    """How much further u is than v from a node below both meets."""
    cdef const i64* column = ruler.rows + p
    cdef i64 planes = ruler.planes
    return (column[u * planes] - 2 * column[u_meet * planes]) - (column[v * planes] - 2 * column[v_meet * planes])


cdef inline bint is_nearer(const Ruler* ruler, i64 u, i64 u_meet, i64 v, i64 v_meet) noexcept nogil:
    """Whether u is nearer than v to a node that has these meets with them. It is exact, however far that node is."""
    cdef double total = 0, magnitude = 0, term
    cdef i64 p
    if unlikely(u_meet | v_meet < 0):
        return u_meet >= 0
    if ruler.planes == 1:
        return lead_in_plane(ruler, 0, u, u_meet, v, v_meet) < 0
    for p in range(ruler.planes):
        term = lead_in_plane(ruler, p, u, u_meet, v, v_meet) * ruler.scale.weights[p]
        total, magnitude = total + term, magnitude + abs(term)
    if likely(abs(total) > magnitude * 2.0**-44 and magnitude < 2.0**900):
        return total < 0
    return magnitude != 0 and is_nearer_exactly(ruler, u, u_meet, v, v_meet)


cdef inline bint is_higher(const Ruler* ruler, i64 u, i64 v) noexcept nogil:
    """Whether u is nearer than v to the root."""
    return is_nearer(ruler, u, 0, v, 0)


cdef inline i64 span_in_plane(const Ruler* ruler, i64 p, i64 u, i64 v, i64 meet) noexcept nogil:
    cdef const i64* column = ruler.rows + p
    return column[u * ruler.planes] + column[v * ruler.planes] - 2 * column[meet * ruler.planes]


cdef inline double rough_distance(const Ruler* ruler, i64 u, i64 v, i64 meet) noexcept nogil:
    """Within 2^-45 of the truth, if it is below 2^900."""
    cdef double total = 0
    cdef i64 p
    for p in range(ruler.planes):
        total += span_in_plane(ruler, p, u, v, meet) * ruler.scale.weights[p]
    return total


cdef inline double distance(const Ruler* ruler, i64 u, i64 v, i64 meet) noexcept nogil:
    """That of `Tree.distance`, for two nodes of one tree."""
    cdef const Scale* scale = ruler.scale
    cdef i64 first = span_in_plane(ruler, 0, u, v, meet)
    # The binary planes are narrow enough for floats, so the sum of two is rounded once.
    if ruler.planes == scale.totals.finite_planes:
        if ruler.planes == 1:
            return first * scale.weights[0]
        if ruler.planes == 2:
            return first * scale.weights[0] + span_in_plane(ruler, 1, u, v, meet) * scale.weights[1]
    elif ruler.planes == 1 and first >> 53 == 0:
        return first / scale.totals.divisor
    return summed_exactly(ruler, u, v, meet)
