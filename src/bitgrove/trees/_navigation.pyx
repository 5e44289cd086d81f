"""The stages that tree queries are made of."""

from bitgrove.parentheses._excess cimport extreme_many, search_left_many, search_right_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport GROUP, i64, imax, imin


cdef void ends_many(const Parens* parens, const i64* nodes, const i64* openings, i64* out, i64 count) noexcept nogil:
    cdef i64 inside[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 q
    for q in range(count):
        depths[q] = 2 * nodes[q] - openings[q]
        inside[q], out[q] = depths[q] + 1, openings[q] + 1
    search_right_many(parens.minima, out, inside, depths, out, count)


cdef void ancestor_at_many(
    const Parens* parens, const i64* openings, const i64* depths, i64* out, i64 count
) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 q
    search_left_many(parens.minima, openings, depths, found, count)
    for q in range(count):
        out[q] = node_at(found[q], depths[q])


cdef void lca_many(
    const Parens* parens, const i64* u, const i64* v, i64* depths, i64* tops, i64* hops, i64 count
) noexcept nogil:
    # From just inside the earlier node to just inside the later, the walk dips to just inside their LCA.
    cdef i64 firsts[GROUP]
    cdef i64 lasts[GROUP]
    cdef i64 q
    for q in range(count):
        firsts[q], lasts[q] = imin(u[q], v[q]), imax(u[q], v[q])
    openings_many(parens, firsts, depths, count)
    openings_many(parens, lasts, lasts, count)
    for q in range(count):
        firsts[q], depths[q] = depths[q] + 1, 2 * firsts[q] - depths[q] + 1
        lasts[q] += 1
    extreme_many(parens.minima, firsts, depths, lasts, depths, count)
    if hops != NULL:
        for q in range(count):
            hops[q] = 2 * (u[q] + v[q] - depths[q]) + 4 - firsts[q] - lasts[q]
    for q in range(count):
        firsts[q] -= 1
        depths[q] -= 1
    if tops != NULL:
        ancestor_at_many(parens, firsts, depths, tops, count)
