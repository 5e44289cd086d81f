"""Binds a FunctionalGraph, and lets a wavelet of its ids stand in for their permutation."""

from bitgrove.bits._range_minimum cimport Ranges as RangeMinimum
from bitgrove.core._core cimport Core, Group, IdMap, Kernel
from bitgrove.core._query cimport kernel
from bitgrove.core._types cimport GROUP, i64, imax
from bitgrove.functions._forest cimport Forest
from bitgrove.functions._levels cimport Interlaced
from bitgrove.sequences._wavelet cimport Wavelet, access_many, select_many


cdef void nodes_of_ids(const Wavelet* ids, const i64* given, i64* nodes, i64 count) noexcept nogil:
    cdef i64 zeros[GROUP]
    cdef i64 q
    for q in range(count):
        zeros[q] = 0
    select_many(ids, given, zeros, nodes, count)


cdef void codes_or_none(const Wavelet* w, const i64* nodes, i64* out, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef i64 q
    for q in range(count):
        found[q] = imax(nodes[q], 0)
    access_many(w, found, found, count)
    for q in range(count):
        out[q] = found[q] | nodes[q] >> 63


cdef void codes_group(const Graph* graph, Group* g) noexcept nogil:
    if graph.forest.size:
        codes_or_none(graph.labels, g.arg[0], g.out[0], g.count)
    else:
        copy_group(graph, g)


cdef void copy_group(const Graph* graph, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q]


codes_of_nodes = kernel(<Kernel>codes_group, "node:int -> int")
ids_of_nodes = kernel(<Kernel>copy_group, "node:int -> id")


def use_wavelet_of_ids(Core core, wavelet):
    core.to_natural, core.to_callers = <IdMap>nodes_of_ids, <IdMap>codes_or_none
    core.ids = core.part(wavelet)


def bind(Core core, forest, labels, levels, level_minima, level_maxima, by_depth, by_lap, slab_labels):
    cdef Graph* graph = <Graph*>core.open(sizeof(Graph), len(forest))
    graph.forest = (<const Forest*>core.part(forest))[0]
    graph.labels = <const Wavelet*>core.part(labels)
    graph.levels = <const Interlaced*>core.part(levels)
    graph.level_extremes[0] = <const RangeMinimum*>core.part(level_minima)
    graph.level_extremes[1] = <const RangeMinimum*>core.part(level_maxima)
    graph.by_depth = <const Wavelet*>core.part(by_depth)
    graph.by_lap = <const Wavelet*>core.part(by_lap)
    graph.slab_labels = <const Wavelet*>core.part(slab_labels)
