"""Binds a FunctionalGraph, and reads its labels.

Without labels, a wavelet of the nodes' ids can stand in for their permutation: an id is a code that occurs once, and
its node is found by a select (Gagie, He and Navarro, "Path Queries on Functions", Sections 3.3 and 4.2).
"""

from libc.string cimport memcpy

from bitgrove.bits._packed cimport Packed
from bitgrove.parentheses._range_minimum cimport Ranges as RangeMinimum
from bitgrove.core._core cimport Core, Group, IdMap, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64
from bitgrove.functions._cut_forest cimport Forest
from bitgrove.functions._levels cimport Interlaced, nodes_at_positions, positions_of_nodes
from bitgrove.sequences._wavelet cimport Wavelet, access_many, ascend_many, descend_many


cdef void nodes_of_ids(const Graph* graph, const i64* given, i64* nodes, i64 count) noexcept nogil:
    cdef i64 leaves[GROUP]
    cdef i64 q
    for q in range(count):
        leaves[q] = 0
    descend_many(graph.stored, given, leaves, leaves, count)
    ascend_many(graph.stored, given, leaves, leaves, count)
    if graph.is_stored_by_level:
        nodes_at_positions(graph.levels, leaves, count)
    for q in range(count):
        nodes[q] = leaves[q]


cdef void codes_or_none(const Graph* graph, const i64* nodes, i64* out, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 some = 0, is_node, q
    for q in range(count):
        found[some] = nodes[q]
        some += nodes[q] != NONE
    if graph.is_stored_by_level:
        positions_of_nodes(graph.levels, found, some)
    access_many(graph.stored, found, found, some)
    some = 0
    for q in range(count):
        is_node = nodes[q] != NONE
        out[q] = choose(is_node, found[some], NONE)
        some += is_node


cdef void codes_or_ids(const Graph* graph, const i64* nodes, i64* out, i64 count) noexcept nogil:
    if graph.stored != NULL:
        codes_or_none(graph, nodes, out, count)
    elif graph.ids != NULL:
        graph.to_ids(graph.ids, nodes, out, count)
    else:
        memcpy(out, nodes, count * sizeof(i64))


cdef void codes_group(const Graph* graph, Group* g) noexcept nogil:
    codes_or_none(graph, g.arg[0], g.out[0], g.count)


cdef void copy_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q]


codes_of_nodes = kernel(<Kernel>codes_group, "node:int -> int")
ids_of_nodes = kernel(<Kernel>copy_group, "node:int -> id")


def use_stored_ids(Core core):
    core.to_natural, core.to_callers = <IdMap>nodes_of_ids, <IdMap>codes_or_none
    core.ids = core.data


def bind(Core core, forest, stored, bint is_stored_by_level, dict built):
    cdef Graph* graph = <Graph*>core.open(sizeof(Graph), len(forest))
    graph.forest = (<const Forest*>core.part(forest))[0]
    graph.stored, graph.is_stored_by_level = <const Wavelet*>core.part(stored), is_stored_by_level
    graph.labels = <const Wavelet*>core.part(built.get("_path_labels"))
    graph.levels = <const Interlaced*>core.part(built.get("_levels"))
    graph.level_extremes[0] = <const RangeMinimum*>core.part(built.get("_level_minima"))
    graph.level_extremes[1] = <const RangeMinimum*>core.part(built.get("_level_maxima"))
    graph.by_depth = <const Wavelet*>core.part(built.get("_by_depth"))
    graph.by_lap = <const Wavelet*>core.part(built.get("_by_lap"))
    graph.slab_labels = <const Wavelet*>core.part(built.get("_slab_labels"))
    graph.slab_extremes[0] = <const RangeMinimum*>core.part(built.get("_slab_minima"))
    graph.slab_extremes[1] = <const RangeMinimum*>core.part(built.get("_slab_maxima"))
    graph.phases = <const Phases*>core.part(built.get("_phases"))
    guide_row, guide_nodes = built.get("_guide_nodes") or (0, None)
    graph.guide_nodes, graph.guide_row = <const Packed*>core.part(guide_nodes), guide_row
    by_label, shallowest = built.get("_shallowest") or (None, None)
    graph.by_label, graph.shallowest = <const Wavelet*>core.part(by_label), <const RangeMinimum*>core.part(shallowest)


def note_ids(Core core):
    """Lets the kernels map ids themselves, once the driver knows how."""
    cdef Graph* graph = <Graph*>core.data
    graph.ids, graph.to_nodes, graph.to_ids = core.ids, core.to_natural, core.to_callers
