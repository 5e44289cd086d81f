"""Powers of a function. `Phases` answers those that are sure to end on a cycle, and the forest the others."""

from bitgrove.batch._plan cimport answer_scalars
from bitgrove.batch._query cimport Query, kernel
from bitgrove.batch._vectorcall cimport Argument
from bitgrove.bits._packed cimport Packed, packed_at, prefetch_packed
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, choose, i64, imin, prefetch, u64, u128
from bitgrove.functions._cut_forest cimport Places, locate, modulo, power_many
from bitgrove.functions._functional_graph cimport CycleNode, Graph, Phases

cdef enum:
    AHEAD = 32  # how many queries ahead a phase is prefetched


cdef void powers_by_forest(const Graph* graph, const i64* ids, const i64* steps, i64* out, i64 count) noexcept nogil:
    if graph.ids == NULL:
        power_many(&graph.forest, ids, steps, out, count)
        return
    graph.to_nodes(graph.ids, ids, out, count)
    power_many(&graph.forest, out, steps, out, count)
    graph.to_ids(graph.ids, out, out, count)


cdef inline i64 shifted_phase(const CycleNode* cycle_nodes, i64 phase, i64 steps) noexcept nogil:
    cdef const CycleNode* start = cycle_nodes + phase
    cdef i64 laps = <i64>(<u128><u64>steps * start.reciprocal >> 64)  # exact, or one short
    cdef i64 rest = steps - laps * start.length
    rest -= start.length & (start.length - 1 - rest) >> 63
    # A cycle's nodes run against the function.
    cdef i64 reached = phase - rest
    return reached + (start.length & (reached - start.first) >> 63)


cdef void powers_by_phase(const Phases* shared, const i64* ids, const i64* steps, i64* out, i64 count) noexcept nogil:
    cdef Packed phases = shared.of_elements[0]
    cdef const CycleNode* cycle_nodes = shared.cycle_nodes
    cdef i64 found[GROUP]
    cdef i64 q
    # Three short loops keep more queries in flight than one long one.
    for q in range(imin(AHEAD, count)):
        prefetch_packed(&phases, ids[q])
    for q in range(count):
        if q + AHEAD < count:
            prefetch_packed(&phases, ids[q + AHEAD])
        found[q] = packed_at(&phases, ids[q])
    for q in range(count):
        if q & 7 == 0:  # In a long batch the next group's arguments follow, and the driver would wait for them.
            prefetch(ids + q + GROUP)
            prefetch(steps + q + GROUP)
            prefetch(out + q + GROUP)
        found[q] = shifted_phase(cycle_nodes, found[q], steps[q])
    for q in range(count):
        out[q] = cycle_nodes[found[q]].element


cdef void mixed_powers(const Graph* graph, Group* g, i64 far_count) noexcept nogil:
    """Puts the far queries before the near ones, and answers each kind in its way."""
    cdef i64 places[GROUP]
    cdef i64 ids[GROUP]
    cdef i64 steps[GROUP]
    cdef i64 far = 0, is_far, q
    for q in range(g.count):
        is_far = g.arg[1][q] >= graph.phases.height
        places[q] = choose(is_far, far, far_count + q - far)
        ids[places[q]], steps[places[q]] = g.arg[0][q], g.arg[1][q]
        far += is_far
    powers_by_phase(graph.phases, ids, steps, ids, far)
    powers_by_forest(graph, ids + far, steps + far, ids + far, g.count - far)
    for q in range(g.count):
        g.out[0][q] = ids[places[q]]


cdef void power_group(const Graph* graph, Group* g) noexcept nogil:
    cdef const i64* steps = g.arg[1]
    cdef i64 count = g.count, far_count = 0, height, q
    if graph.phases != NULL:
        height = graph.phases.height
        for q in range(count):
            far_count += steps[q] >= height
    if far_count == 0:
        powers_by_forest(graph, g.arg[0], steps, g.out[0], count)
    elif far_count == count:
        powers_by_phase(graph.phases, g.arg[0], steps, g.out[0], count)
    else:
        mixed_powers(graph, g, far_count)


cdef void phase_group(const Graph* graph, Group* g) noexcept nogil:
    cdef Places places
    cdef i64 q
    locate(&graph.forest, g.arg[0], &places, g.count)
    for q in range(g.count):
        g.out[0][q], g.out[1][q] = places.earlier[q] + modulo(places.depth[q], places.cycle[q]), places.depth[q]


cdef Query power_query = kernel(<Kernel>power_group, "i:unmapped_id? k:first -> int")
power = power_query
phase_and_depth = kernel(<Kernel>phase_group, "i:id -> int int")


def of_scalars(graph, i, k, /):
    """Stands in for `FunctionalGraph.power`, and leaves batches to it."""
    cdef Argument passed[2]
    passed[0], passed[1] = <Argument>i, <Argument>k
    return answer_scalars(power_query, <Core?>graph._core, passed)


def bind(Core core, of_elements, cycle_nodes, i64 height):
    (<Phases*>core.open(sizeof(Phases), len(of_elements)))[0] = Phases(
        <const Packed*>core.part(of_elements), <const CycleNode*>core.array(cycle_nodes), height
    )
