"""Powers of a function. `Phases` answers those that are sure to end on a cycle, and the forest the others."""

from bitgrove.batch._plan cimport answer_scalars
from bitgrove.batch._query cimport Query, kernel
from bitgrove.batch._vectorcall cimport Argument
from bitgrove.bits._packed cimport Packed, packed_at, prefetch_packed
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, i64
from bitgrove.functions._cut_forest cimport Places, locate, modulo, power_many
from bitgrove.functions._functional_graph cimport CycleNode, Graph, Phases


cdef void powers_by_forest(const Graph* graph, const i64* ids, const i64* steps, i64* out, i64 count) noexcept nogil:
    if graph.ids == NULL:
        power_many(&graph.forest, ids, steps, out, count)
        return
    graph.to_nodes(graph.ids, ids, out, count)
    power_many(&graph.forest, out, steps, out, count)
    graph.to_ids(graph.ids, out, out, count)


cdef inline i64 power_by_phase(const CycleNode* cycle_nodes, i64 phase, i64 steps) noexcept nogil:
    # A cycle's nodes run against the function.
    cdef const CycleNode* start = cycle_nodes + phase
    cdef i64 reached = phase - modulo(steps, start.length)
    return cycle_nodes[reached + (start.length & (reached - start.first) >> 63)].element


cdef void power_group(const Graph* graph, Group* g) noexcept nogil:
    cdef const i64* ids = g.arg[0]
    cdef const i64* steps = g.arg[1]
    cdef i64* out = g.out[0]
    if graph.phases == NULL:
        powers_by_forest(graph, ids, steps, out, g.count)
        return
    cdef Packed phases = graph.phases.of_elements[0]
    cdef const CycleNode* cycle_nodes = graph.phases.cycle_nodes
    cdef i64 far[GROUP]
    cdef i64 near[GROUP]
    cdef i64 near_ids[GROUP]
    cdef i64 near_steps[GROUP]
    cdef i64 height = graph.phases.height, count = g.count, far_count = 0, i, q
    for q in range(count):
        far[far_count] = near[q - far_count] = q
        far_count += steps[q] >= height
    if far_count == 0:
        powers_by_forest(graph, ids, steps, out, count)
        return
    for i in range(far_count):
        prefetch_packed(&phases, ids[far[i]])
    for i in range(far_count):
        q = far[i]
        out[q] = power_by_phase(cycle_nodes, packed_at(&phases, ids[q]), steps[q])
    count -= far_count
    if count:
        for i in range(count):
            near_ids[i], near_steps[i] = ids[near[i]], steps[near[i]]
        powers_by_forest(graph, near_ids, near_steps, near_ids, count)
        for i in range(count):
            out[near[i]] = near_ids[i]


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
