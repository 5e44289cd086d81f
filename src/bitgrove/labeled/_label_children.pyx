"""Counts and selects a node's children with one label, without a second copy of the labels."""

from bitgrove.core._core cimport Core
from bitgrove.core._types cimport GROUP, NONE, choose, imax
from bitgrove.labeled._label_forest cimport lift_many
from bitgrove.parentheses._excess cimport excess_at, search_left_many
from bitgrove.parentheses._range_minimum cimport argmin_many
from bitgrove.parentheses._siblings cimport run_rank_many, run_select_many
from bitgrove.trees._navigation cimport node_at, openings_many


cdef void rank_siblings(const Parens* heap, i64* nodes, i64* openings, i64 count) noexcept nogil:
    """Replaces each node by the number of its earlier siblings."""
    cdef i64 depths[GROUP]
    cdef i64 q
    openings_many(heap, nodes, openings, count)
    for q in range(count):
        depths[q] = 2 * nodes[q] - openings[q]
    run_rank_many(heap.runs, openings, depths, nodes, count)


cdef void count_at_depth(
    const Children* children, const Forests* forests, const i64* codes, const i64* starts, const i64* stops,
    const i64* depths, i64* firsts, i64* out, i64 count
) noexcept nogil:
    cdef Ranges rightmost = Ranges(children.heap.minima, NULL)
    cdef i64 lefts[GROUP]
    cdef i64 rights[GROUP]
    cdef i64 nodes[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 asked[GROUP]
    cdef i64 some = 0, is_child, q
    argmin_many(children.leftmost, starts, stops, lefts, count)
    for q in range(count):
        nodes[q] = lefts[q]
    lift_many(forests, codes, nodes, NULL, count)
    for q in range(count):
        nodes[q] = imax(nodes[q], 0)
    openings_many(forests.tree, nodes, openings, count)
    for q in range(count):
        asked[some], rights[some], out[q] = q, stops[q], 0
        is_child = <i64>(lefts[q] != NONE) & (2 * nodes[q] - openings[q] == depths[q])
        lefts[some], some = choose(is_child, lefts[q], 0), some + is_child
    argmin_many(&rightmost, lefts, rights, rights, some)
    rank_siblings(children.heap, rights, openings, some)
    rank_siblings(children.heap, lefts, openings, some)
    for q in range(some):
        firsts[asked[q]], out[asked[q]] = openings[q], rights[q] + 1 - lefts[q]


cdef void select_at_depth(const Children* children, i64* firsts, const i64* ks, i64 count) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64 above[GROUP]
    cdef i64 q
    for q in range(count):
        depths[q] = excess_at(children.heap.opens, firsts[q])
        above[q] = depths[q] - 1
    run_rank_many(children.heap.runs, firsts, depths, ranks, count)
    search_left_many(children.heap.minima, firsts, above, above, count)
    for q in range(count):
        above[q], ranks[q] = above[q] + 1, ranks[q] + ks[q]
    run_select_many(children.heap.runs, above, depths, ranks, firsts, count)
    for q in range(count):
        firsts[q] = node_at(firsts[q], depths[q])


def bind(Core core, leftmost, heap):
    (<Children*>core.open(sizeof(Children), len(leftmost)))[0] = Children(
        <const Ranges*>core.part(leftmost), <const Parens*>core.part(heap)
    )
