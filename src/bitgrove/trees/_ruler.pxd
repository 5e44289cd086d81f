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


cdef inline double span(const Ruler* ruler, i64 u, i64 v, i64 meet) noexcept nogil:
    """The distance between two nodes whose lowest common ancestor is `meet`."""
    cdef double total = 0
    cdef i64 planes = ruler.planes, p
    for p in range(planes):
        total += ruler.rows[u * planes + p] + ruler.rows[v * planes + p] - 2 * ruler.rows[meet * planes + p]
    return total
