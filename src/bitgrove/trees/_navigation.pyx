"""The stages that tree queries are made of."""

from bitgrove.parentheses._distant cimport Unanswered, look_up_many
from bitgrove.parentheses._excess cimport extreme_many, search_far_left_many, search_left_many, search_right_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.parentheses._siblings cimport run_select_many
from bitgrove.core._types cimport GROUP, NONE, choose, get_bit, i64, imax, imin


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


cdef void child_many(
    const Parens* parens, const i64* nodes, const i64* openings, const i64* ks, i64* out, i64 count
) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 q
    for q in range(count):
        found[q], depths[q] = openings[q] + 1, 2 * nodes[q] - openings[q] + 1
    run_select_many(parens.runs, found, depths, ks, found, count)
    for q in range(count):
        out[q] = choose(get_bit(parens.words, imax(found[q], 0)), node_at(found[q], depths[q]), NONE)


cdef void lca_at_openings(
    const Parens* parens, const i64* u, const i64* v, const i64* u_openings, const i64* v_openings, i64* depths,
    i64* tops, i64 count
) noexcept nogil:
    # From just inside the earlier node to just inside the later, the walk dips to just inside their LCA.
    cdef Unanswered near
    cdef i64 lefts[GROUP]
    cdef i64 rights[GROUP]
    cdef i64* excesses = near.firsts
    cdef i64 size, i, q
    look_up_many(parens.ancestors, u, v, &lefts[0] if tops == NULL else tops, depths, count, &near)
    size = near.size
    if size == 0:
        return
    if u_openings == NULL:
        openings_many(parens, near.firsts, lefts, size)
        openings_many(parens, near.lasts, rights, size)
    else:
        for i in range(size):
            q = near.queries[i]
            near.firsts[i] = imin(u[q], v[q])
            lefts[i], rights[i] = imin(u_openings[q], v_openings[q]), imax(u_openings[q], v_openings[q])
    for i in range(size):
        excesses[i], lefts[i], rights[i] = 2 * near.firsts[i] - lefts[i] + 1, lefts[i] + 1, rights[i] + 1
    extreme_many(parens.minima, lefts, excesses, rights, excesses, size)
    for i in range(size):
        excesses[i] -= 1
    if tops != NULL:
        search_far_left_many(parens.minima, lefts, excesses, lefts, size)
        for i in range(size):
            tops[near.queries[i]] = node_at(lefts[i], excesses[i])
    for i in range(size):
        depths[near.queries[i]] = excesses[i]


cdef void lca_many(
    const Parens* parens, const i64* u, const i64* v, i64* depths, i64* tops, i64* hops, i64 count
) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64 q
    if hops == NULL:
        lca_at_openings(parens, u, v, NULL, NULL, depths, tops, count)
        return
    openings_many(parens, u, openings, count)
    openings_many(parens, v, hops, count)
    lca_at_openings(parens, u, v, openings, hops, depths, tops, count)
    for q in range(count):
        hops[q] = (2 * (u[q] + v[q] - depths[q]) - openings[q] - hops[q]) | depths[q] >> 63
