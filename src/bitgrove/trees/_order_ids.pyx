"""Id maps that a tree computes: ids in postorder or in level order."""

from bitgrove.core._core cimport Core, IdMap
from bitgrove.core._types cimport GROUP, i64, imax
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.trees._level_order cimport Levels, level_rank_many, level_select_many
from bitgrove.trees._navigation cimport node_at, openings_many
from bitgrove.trees._orders cimport post_rank_many, post_select_many

cdef struct OrderIds:
    const Parens* parens
    const Levels* levels  # NULL for postorder


cdef void to_preorder(const OrderIds* ids, const i64* given, i64* out, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 depths[GROUP]
    cdef i64 q
    for q in range(count):
        found[q] = imax(given[q], 0)
    if ids.levels == NULL:
        post_select_many(ids.parens, found, found, count)
    else:
        level_select_many(ids.levels, found, found, depths, count)
        for q in range(count):
            found[q] = node_at(found[q], depths[q])
    for q in range(count):
        out[q] = found[q] | given[q] >> 63


cdef void from_preorder(const OrderIds* ids, const i64* given, i64* out, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 q
    for q in range(count):
        found[q] = imax(given[q], 0)
    if ids.levels == NULL:
        post_rank_many(ids.parens, found, found, count)
    else:
        openings_many(ids.parens, found, openings, count)
        for q in range(count):
            found[q] = 2 * found[q] - openings[q]
        level_rank_many(ids.levels, openings, found, found, count)
    for q in range(count):
        out[q] = found[q] | given[q] >> 63


def bind(Core core, parentheses, levels):
    (<OrderIds*>core.open(sizeof(OrderIds), len(parentheses) // 2))[0] = OrderIds(
        <const Parens*>core.part(parentheses), <const Levels*>core.part(levels)
    )
    core.ids, core.to_natural, core.to_callers = core.data, <IdMap>to_preorder, <IdMap>from_preorder
