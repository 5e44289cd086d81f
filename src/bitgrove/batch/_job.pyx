"""The compiled loop over a batch: gathers each group from arrays of any integer type and strides."""

cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer

from bitgrove.core._core cimport MAX_ANSWERS, MAX_ARGUMENTS, Core, Group, address, as_i64
from bitgrove.batch._query cimport ANSWER_BOOL, Query, Rule, answer_group
from bitgrove.core._types cimport GROUP, NONE, i8, i16, i32, i64, imin, u8, u16, u32, u64

cdef enum:
    STREAM = 2048  # still in the first-level cache after its check

cdef struct Column:
    Py_buffer view
    bint is_signed

ctypedef fused Item:
    i8
    i16
    i32
    i64
    u8
    u16
    u32


cdef inline void widen(const Item* first, i64 stride, i64* into, i64 count) noexcept nogil:
    cdef i64 q
    for q in range(count):
        into[q] = (<const Item*>(<const char*>first + q * stride))[0]


cdef void copy_run(const Column* column, const char* first, i64 stride, i64* into, i64 count) noexcept nogil:
    cdef i64 size = column.view.itemsize
    if size == 8:
        widen(<const i64*>first, stride, into, count)
    elif size == 4 and column.is_signed:
        widen(<const i32*>first, stride, into, count)
    elif size == 4:
        widen(<const u32*>first, stride, into, count)
    elif size == 2 and column.is_signed:
        widen(<const i16*>first, stride, into, count)
    elif size == 2:
        widen(<const u16*>first, stride, into, count)
    elif column.is_signed:
        widen(<const i8*>first, stride, into, count)
    else:
        widen(<const u8*>first, stride, into, count)


cdef inline bint may_overflow(const Column* column, const Rule* rule) noexcept nogil:
    return column.view.itemsize == 8 and not (column.is_signed or rule.is_word)


cdef inline bint is_usable_in_place(const Column* column, const Rule* rule) noexcept nogil:
    return column.view.ndim == 1 and column.view.itemsize == column.view.strides[0] == 8 and not may_overflow(
        column, rule
    )


cdef const i64* gather(const Column* column, const Rule* rule, i64 start, i64 count, i64* into) noexcept nogil:
    """Items start to start + count in C order: where they lie if they can be used there, else in `into`."""
    cdef const Py_buffer* view = &column.view
    cdef int last = view.ndim - 1, axis
    cdef i64 done = 0, rest, run, q
    cdef const char* first
    if is_usable_in_place(column, rule):
        return <const i64*>view.buf + start
    while done < count:
        rest, first = start + done, <const char*>view.buf
        run = imin(count - done, view.shape[last] - rest % view.shape[last])
        for axis in range(last, -1, -1):
            first += rest % view.shape[axis] * view.strides[axis]
            rest //= view.shape[axis]
        copy_run(column, first, view.strides[last], into + done, run)
        done += run
    if may_overflow(column, rule):
        for q in range(count):
            into[q] = rule.overflow if into[q] < 0 else into[q]
    return into


@cython.final
cdef class Job:
    """One batch. The columns have one shape, and the native byte order and alignment."""

    cdef Query query
    cdef Core core
    cdef Column columns[MAX_ARGUMENTS]
    cdef int opened
    cdef i64 group_size
    cdef void* answers[MAX_ANSWERS]
    cdef const i64* offsets
    cdef object held

    def __cinit__(self, Query query, Core core, columns, answers, offsets=None):
        self.query, self.core, self.held = query, core, (answers, offsets)
        self.group_size = STREAM if query.plan.streams else GROUP
        for column in columns:
            PyObject_GetBuffer(column, &self.columns[self.opened].view, PyBUF_STRIDES)
            self.columns[self.opened].is_signed = column.dtype.kind != "u"
            if not is_usable_in_place(&self.columns[self.opened], &query.plan.rule[self.opened]):
                self.group_size = GROUP
            self.opened += 1
        for o, answer in enumerate(answers):
            self.answers[o] = address(answer, 0)
        self.offsets = as_i64(offsets)

    def __dealloc__(self):
        cdef int a
        for a in range(self.opened):
            PyBuffer_Release(&self.columns[a].view)

    cdef i64 answer_from(self, i64 start, i64 count, i64* culprit) noexcept nogil:
        cdef i64 gathered[MAX_ARGUMENTS][GROUP]
        cdef i64 flags[MAX_ANSWERS][GROUP]
        cdef Group group
        cdef i64 failed, q
        cdef int a, o
        group.count, group.offsets = count, NULL
        for a in range(self.opened):
            group.arg[a] = gather(&self.columns[a], &self.query.plan.rule[a], start, count, gathered[a])
        for o in range(self.query.plan.answers):
            if self.offsets != NULL:
                group.out[o], group.offsets = <i64*>self.answers[o], self.offsets + start
            elif self.query.plan.answer[o] == ANSWER_BOOL:
                group.out[o] = flags[o]
            else:
                group.out[o] = <i64*>self.answers[o] + start
        failed = answer_group(&self.query.plan, self.core, &group, culprit)
        if failed != NONE:
            return start + failed
        for o in range(self.query.plan.answers):
            if self.query.plan.answer[o] == ANSWER_BOOL:
                for q in range(count):
                    (<u8*>self.answers[o])[start + q] = <u64>flags[o][q] != 0
        return NONE

    def run(self, i64 start, i64 stop):
        """Answers these queries. Gives None, or the first that failed and its bad argument (NONE: a fault)."""
        cdef i64 failed = NONE, culprit = NONE
        with nogil:
            while start < stop and failed == NONE:
                failed = self.answer_from(start, imin(self.group_size, stop - start), &culprit)
                start += self.group_size
        return None if failed == NONE else (failed, culprit)
