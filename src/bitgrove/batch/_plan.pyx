"""Checks a group of queries, maps their ids, lets NONE pass, and calls the kernel."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from bitgrove.core._core cimport MAX_ANSWERS, MAX_ARGUMENTS, Core, Group
from bitgrove.core._types cimport GROUP, I64_MAX, I64_MIN, NONE, i64, imax, imin, u64
from bitgrove.batch._scalars cimport boxed, read_scalar
from bitgrove.batch._vectorcall cimport Argument

from numpy import integer

cdef i64 INFINITY_BITS = 0x7FF0000000000000  # any more is a NaN
cdef type numpy_integer = integer


cdef class Planned:
    """A kernel with its plan: all of a `Query` that the batch driver needs."""


cdef inline i64 first_invalid(const Rule* rule, i64 size, const Group* group, int a) noexcept nogil:
    cdef const i64* values = group.arg[a]
    cdef const i64* previous = group.arg[a - rule.follows]
    cdef i64 high = size + rule.past_size if rule.sized else I64_MAX
    cdef i64 low = rule.low, count = group.count, q
    cdef u64 signs = 0
    if rule.is_float:
        for q in range(count):
            if (<const double*>values)[q] != (<const double*>values)[q]:
                return q
        return NONE
    if low == I64_MIN:
        return NONE
    # Sign bits gather without a branch or a 64-bit comparison, so the usual case is vectorized.
    for q in range(count):
        signs |= (<u64>values[q] - <u64>low) | (<u64>high - <u64>values[q])
    if rule.follows:
        for q in range(count):
            signs |= <u64>values[q] - <u64>previous[q]
    if signs >> 63:
        for q in range(count):
            if values[q] < low or values[q] > high or values[q] < previous[q]:
                return q
    return NONE


cdef inline bint has_none(const i64* values, i64 count) noexcept nogil:
    cdef i64 signs = 0, q
    for q in range(count):
        signs |= values[q]
    return signs < 0


cdef void write_none(const Plan* plan, Group* group, const i64* given) noexcept nogil:
    cdef double infinity = INFINITY
    cdef i64 none, q
    cdef int o
    for o in range(plan.answers):
        none = 0 if plan.answer[o] == ANSWER_BOOL else NONE
        if plan.answer[o] == ANSWER_FLOAT:
            memcpy(&none, &infinity, 8)
        for q in range(group.count):
            if given[q] == NONE:
                group.out[o][q] = none


cdef inline void map_answers(const Plan* plan, Core core, Group* group) noexcept nogil:
    cdef i64 start = 0, stop = group.count
    cdef int o
    for o in range(plan.answers):
        if plan.answer[o] == ANSWER_ID:
            start, stop = 0, group.count
            if group.offsets != NULL:
                start, stop = group.offsets[0], group.offsets[group.count]
            while start < stop:
                core.to_callers(core.ids, group.out[o] + start, group.out[o] + start, imin(GROUP, stop - start))
                start += GROUP


cdef i64 answer_any(const Plan* plan, Core core, Group* group, i64* culprit) noexcept nogil:
    cdef i64 natural[MAX_ARGUMENTS][GROUP]
    cdef const i64* with_none[MAX_ARGUMENTS]
    cdef i64 failed = group.count, count = group.count, q
    cdef int a, passing = 0
    for a in range(plan.arguments):
        q = first_invalid(&plan.rule[a], core.size, group, a)
        if NONE < q < failed:
            failed, culprit[0] = q, a
    if failed < count:
        return failed
    for a in range(plan.arguments):
        if plan.rule[a].passes_none and has_none(group.arg[a], count):
            # The kernel is asked about element 0 instead, and its answer is dropped.
            with_none[passing] = group.arg[a]
            passing += 1
            for q in range(count):
                natural[a][q] = imax(group.arg[a][q], 0)
            group.arg[a] = natural[a]
        if plan.rule[a].is_id and core.ids != NULL and core.size:
            core.to_natural(core.ids, group.arg[a], natural[a], count)
            group.arg[a] = natural[a]
    group.fault = NONE
    if core.size or not passing:
        plan.kernel(core.data, group)
    if group.fault != NONE:
        culprit[0] = NONE
        return group.fault
    for a in range(passing):
        write_none(plan, group, with_none[a])
    if core.ids != NULL:
        map_answers(plan, core, group)
    return NONE


cdef inline bint needs_nothing(const Plan* plan, Core core, const Group* group) noexcept nogil:
    """Whether this is one valid query that can go to its kernel as it is."""
    cdef const Rule* rule
    cdef i64 value
    cdef int a
    if group.count != 1 or core.ids != NULL:
        return False
    for a in range(plan.arguments):
        rule = &plan.rule[a]
        value = group.arg[a][0]
        if value < 0 or (rule.sized and value > core.size + rule.past_size):
            return False
        if (rule.follows and value < group.arg[a - 1][0]) or (rule.is_float and value > INFINITY_BITS):
            return False
    return True


cdef i64 answer_group(const Plan* plan, Core core, Group* group, i64* culprit) noexcept nogil:
    if not needs_nothing(plan, core, group):
        return answer_any(plan, core, group, culprit)
    group.fault = culprit[0] = NONE
    if plan.scalar == NULL:
        plan.kernel(core.data, group)
    else:
        # A query with fewer than three arguments repeats one.
        group.out[0][0] = plan.scalar(
            core.data, group.arg[0][0], group.arg[plan.arguments // 2][0], group.arg[plan.arguments - 1][0]
        )
    return group.fault


cdef object answer_scalars(Planned query, Core core, Argument* arguments):
    cdef const Plan* plan = &query.plan
    cdef i64 given[MAX_ARGUMENTS]
    cdef i64 answers[MAX_ANSWERS]
    cdef Group group
    cdef int a
    cdef i64 culprit
    for a in range(plan.arguments):
        if not read_scalar(&plan.rule[a], <object>arguments[a], &given[a], numpy_integer):
            return None
        group.arg[a] = &given[a]
    for a in range(MAX_ANSWERS):
        group.out[a] = &answers[a]
    group.count, group.offsets = 1, NULL
    if answer_group(plan, core, &group, &culprit) != NONE:
        return None
    if plan.answers == 1:
        return boxed(plan.answer[0], answers[0])
    return tuple([boxed(plan.answer[a], answers[a]) for a in range(plan.answers)])
