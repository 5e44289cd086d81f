"""The compiled loop over a batch."""

cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer

from bitgrove.core._core cimport MAX_ANSWERS, MAX_ARGUMENTS, Core, Group, address, as_i64
from bitgrove.batch._columns cimport Column, gather, is_usable_in_place
from bitgrove.batch._plan cimport ANSWER_BOOL, Plan, Planned, answer_group
from bitgrove.core._interrupts cimport raise_if_interrupted
from bitgrove.core._types cimport GROUP, NONE, i64, imin, u8, u64

cdef enum:
    STREAM = 2048  # still in the first-level cache after its check


cdef i64 answer_from(
    const Batch* batch, const Plan* plan, Core core, i64 start, i64 count, i64* culprit
) noexcept nogil:
    cdef i64 gathered[MAX_ARGUMENTS][GROUP]
    cdef i64 flags[MAX_ANSWERS][GROUP]
    cdef Group group
    cdef i64 failed, q
    cdef int a, o
    group.count, group.offsets = count, NULL
    for a in range(plan.arguments):
        group.arg[a] = gather(&batch.columns[a], &plan.rule[a], start, count, gathered[a])
    # Summaries move every answer's pointer along, used or not.
    for o in range(plan.answers, MAX_ANSWERS):
        group.out[o] = flags[o]
    for o in range(plan.answers):
        if batch.offsets != NULL:
            group.out[o], group.offsets = <i64*>batch.answers[o], batch.offsets + start
        elif plan.answer[o] == ANSWER_BOOL:
            group.out[o] = flags[o]
        else:
            group.out[o] = <i64*>batch.answers[o] + start
    failed = answer_group(plan, core, &group, culprit)
    if failed != NONE:
        return start + failed
    for o in range(plan.answers):
        if plan.answer[o] == ANSWER_BOOL:
            for q in range(count):
                (<u8*>batch.answers[o])[start + q] = <u64>flags[o][q] != 0
    return NONE


cdef i64 answer_range(
    const Batch* batch, const Plan* plan, Core core, i64 start, i64 stop, i64* culprit
) noexcept nogil:
    cdef i64 step = STREAM if plan.streams else GROUP, failed = NONE
    cdef int a
    for a in range(plan.arguments):
        if not is_usable_in_place(&batch.columns[a], &plan.rule[a]):
            step = GROUP
    while start < stop and failed == NONE:
        failed = answer_from(batch, plan, core, start, imin(step, stop - start), culprit)
        start += step
    return failed


@cython.final
cdef class Job:
    """One large batch. The columns have one shape, and the native byte order and alignment."""

    cdef Planned query
    cdef Core core
    cdef Batch batch
    cdef Py_buffer views[MAX_ARGUMENTS]
    cdef object held

    def __cinit__(self, Planned query, Core core, columns, answers, offsets=None):
        cdef Py_buffer* view = self.views
        cdef int a, o
        self.query, self.core, self.held = query, core, (answers, offsets)
        for a, column in enumerate(columns):
            PyObject_GetBuffer(column, view, PyBUF_STRIDES)
            self.batch.columns[a] = Column(
                <char*>view.buf, view.ndim, view.shape, view.strides, view.itemsize, column.dtype.kind != "u"
            )
            view += 1
        for o, answer in enumerate(answers):
            self.batch.answers[o] = address(answer, 0)
        self.batch.offsets = as_i64(offsets)

    def __dealloc__(self):
        cdef int a
        for a in range(MAX_ARGUMENTS):
            PyBuffer_Release(&self.views[a])  # which leaves an unused one alone

    def run(self, i64 start, i64 stop):
        """Answers these queries. Gives None, or the first that failed and its bad argument (NONE: a fault)."""
        cdef i64 failed, culprit = NONE
        with nogil:
            failed = answer_range(&self.batch, &self.query.plan, self.core, start, stop, &culprit)
        raise_if_interrupted()
        return None if failed == NONE else (failed, culprit)
