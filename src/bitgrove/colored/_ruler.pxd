# Distances from the root, each as a few floats that cover different bits and rise in weight. Every one is
# exact, so a long edge above two nodes cannot spoil the distance between them. `ruler.py` makes the rows.

from bitgrove.core._types cimport i64, prefetch

cdef struct Ruler:
    const double* rows
    i64 planes


cdef inline void prefetch_row(const Ruler* ruler, i64 v) noexcept nogil:
    prefetch(ruler.rows + v * ruler.planes)


cdef inline double drop(const Ruler* ruler, i64 upper, i64 lower) noexcept nogil:
    """How much further `lower` is from the root than `upper`. The sign is exact."""
    cdef const double* above = ruler.rows + upper * ruler.planes
    cdef const double* below = ruler.rows + lower * ruler.planes
    cdef i64 p = ruler.planes - 1
    cdef double total = below[p] - above[p]
    while p:
        p -= 1
        total += below[p] - above[p]
    return total


cdef inline bint is_nearer(const Ruler* ruler, i64 u, i64 u_meet, i64 v, i64 v_meet) noexcept nogil:
    """Whether u is nearer than v to a node below both meets. It is exact, however far below that node is."""
    cdef const double* column
    cdef double total = 0
    cdef i64 planes = ruler.planes, p
    for p in range(planes - 1, -1, -1):
        column = ruler.rows + p
        total += (column[u * planes] - 2 * column[u_meet * planes]) - (column[v * planes] - 2 * column[v_meet * planes])
    return total < 0


cdef inline double span_in_plane(const Ruler* ruler, i64 u, i64 v, i64 meet, i64 p) noexcept nogil:
    cdef const double* column = ruler.rows + p
    return column[u * ruler.planes] + column[v * ruler.planes] - 2 * column[meet * ruler.planes]


cdef inline double span(const Ruler* ruler, i64 u, i64 v, i64 meet) noexcept nogil:
    """The distance between two nodes whose lowest common ancestor is `meet`."""
    cdef double total = span_in_plane(ruler, u, v, meet, 0)
    cdef i64 p = 1
    while p < ruler.planes:
        total += span_in_plane(ruler, u, v, meet, p)
        p += 1
    return total


cdef inline double rounded_span(const Ruler* ruler, i64 u, i64 v, i64 meet) noexcept nogil:
    """The same, carrying what each addition loses, so that it is rounded once as `Tree.distance` is."""
    cdef double total = 0, lost = 0, term, both, absorbed
    cdef i64 p
    for p in range(ruler.planes):
        term = span_in_plane(ruler, u, v, meet, p)
        both = total + term
        absorbed = both - total
        lost += (total - (both - absorbed)) + (term - absorbed)
        total = both
    return total + lost
