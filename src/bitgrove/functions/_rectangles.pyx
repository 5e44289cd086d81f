"""Extremes behind a node in linear space (Gagie, He and Navarro, Corollary 12 and Theorem 9).

A rectangle is a few ranges on the levels of a guide. The least of each comes from a `RangeMinimum`, and those few
are then compared.
"""

from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, i64, imin
from bitgrove.functions._backward cimport emit_slab, identify_slab, most_slab_ranges
from bitgrove.functions._functional_graph cimport Graph, codes_or_ids
from bitgrove.functions._range_tree cimport add_rectangle, climb_to_top, most_rectangle_ranges
from bitgrove.parentheses._range_minimum cimport argmin_many
from bitgrove.sequences._selector cimport RANGE_ROOM, Ranges, clear_ranges, end_query
from bitgrove.trees._navigation cimport openings_many


cdef void pick_least(const Graph* graph, const Ranges* ranges, i64 by, i64* nodes, i64* values) noexcept nogil:
    """For each query, a node with the least label, the largest, or the least depth; or NONE."""
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 done = 0, q = 0, some, i, value
    for i in range(ranges.count):
        nodes[i], values[i] = NONE, I64_MAX
    while done < ranges.used:
        some = imin(GROUP, ranges.used - done)
        for i in range(some):
            starts[i], stops[i] = ranges.items[done + i].start, ranges.items[done + i].stop
        argmin_many(graph.shallowest if by == BY_DEPTH else graph.slab_extremes[by], starts, stops, starts, some)
        if by == BY_DEPTH:
            climb_to_top(graph.by_label, starts, some)
            openings_many(graph.forest.parens, starts, stops, some)
        else:
            identify_slab(graph, starts, some)
            codes_or_ids(graph, starts, stops, some)
        for i in range(some):
            while ranges.ends[q + 1] <= done + i:
                q += 1
            value = 2 * starts[i] - stops[i] if by == BY_DEPTH else -stops[i] if by else stops[i]
            if value < values[q]:
                nodes[q], values[q] = starts[i], value
        done += some


cdef void slab_extreme_group(const Graph* graph, Group* g) noexcept nogil:
    cdef const i64* columns[3]
    cdef i64 values[GROUP]
    cdef Ranges ranges
    cdef i64 most = RANGE_ROOM // most_slab_ranges(graph), done = 0, a
    while done < g.count:
        for a in range(3):
            columns[a] = g.arg[a] + done
        clear_ranges(&ranges)
        emit_slab(graph, columns, imin(most, g.count - done), &ranges)
        pick_least(graph, &ranges, g.arg[3][0], g.out[0] + done, values)
        done += most


cdef void shallowest_many(
    const Graph* graph, const i64* const* columns, i64* nodes, i64* depths, i64 count
) noexcept nogil:
    cdef Ranges ranges
    cdef i64 most = RANGE_ROOM // (2 * most_rectangle_ranges(graph.by_label)), done = 0, q
    while done < count:
        clear_ranges(&ranges)
        for q in range(done, imin(done + most, count)):
            if columns[0][q] < columns[1][q] and columns[2][q] < columns[3][q]:
                add_rectangle(
                    graph.by_label, 0, columns[0][q], columns[1][q], columns[2][q], columns[3][q] - 1, &ranges
                )
            end_query(&ranges)
        pick_least(graph, &ranges, BY_DEPTH, nodes + done, depths + done)
        done += most


slab_extreme = kernel(<Kernel>slab_extreme_group, "node:int first:int last:int largest:int -> id")
slab_extreme_node = kernel(<Kernel>slab_extreme_group, "node:int first:int last:int largest:int -> int")
