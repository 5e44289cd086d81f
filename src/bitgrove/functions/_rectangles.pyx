"""The extreme labels of a slab in linear space: Gagie, He and Navarro, "Path Queries on Functions", Corollary 12.

A slab is a few ranges in the rows of a guide (see `range_tree.py`). In place of the labels, each row has a
`RangeMinimum` of them, in under three bits an element. That gives one candidate for each range, and the candidates'
labels are then read and compared. Finding a candidate's node climbs the guide, which the paper shortens with pointers.
"""

from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, i64, imin
from bitgrove.functions._backward cimport emit_slab, identify_slab, most_slab_ranges
from bitgrove.functions._functional_graph cimport Graph, codes_or_ids
from bitgrove.parentheses._range_minimum cimport argmin_many
from bitgrove.sequences._selector cimport RANGE_ROOM, Ranges, clear_ranges


cdef void pick_extremes(const Graph* graph, const Ranges* ranges, bint largest, i64* out) noexcept nogil:
    """For each query, a node with the least or the largest label in its ranges, or NONE."""
    cdef i64 starts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 nodes[GROUP]
    cdef i64 codes[GROUP]
    cdef i64 best[GROUP]
    cdef i64 done = 0, q = 0, some, i, key
    for i in range(ranges.count):
        out[i], best[i] = NONE, I64_MAX
    while done < ranges.used:
        some = imin(GROUP, ranges.used - done)
        for i in range(some):
            starts[i], stops[i] = ranges.items[done + i].start, ranges.items[done + i].stop
        argmin_many(graph.slab_extremes[largest], starts, stops, nodes, some)
        identify_slab(graph, nodes, some)
        codes_or_ids(graph, nodes, codes, some)
        for i in range(some):
            while ranges.ends[q + 1] <= done + i:
                q += 1
            key = -codes[i] if largest else codes[i]
            if key < best[q]:
                out[q], best[q] = nodes[i], key
        done += some


cdef void slab_extreme_group(const Graph* graph, Group* g) noexcept nogil:
    cdef const i64* columns[3]
    cdef Ranges ranges
    cdef i64 most = RANGE_ROOM // most_slab_ranges(graph), done = 0, a
    while done < g.count:
        for a in range(3):
            columns[a] = g.arg[a] + done
        clear_ranges(&ranges)
        emit_slab(graph, columns, imin(most, g.count - done), &ranges)
        pick_extremes(graph, &ranges, g.arg[3][0], g.out[0] + done)
        done += most


slab_extreme = kernel(<Kernel>slab_extreme_group, "node:int first:int last:int largest:int -> id")
slab_extreme_node = kernel(<Kernel>slab_extreme_group, "node:int first:int last:int largest:int -> int")
