"""The compiled loop over a batch, and the way into it that small batches take without entering Python."""

cimport cython
from cpython.buffer cimport PyBUF_FORMAT, PyBUF_SIMPLE, PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.string cimport memcmp, memset, strchr

from bitgrove.core._core cimport MAX_ANSWERS, MAX_ARGUMENTS, Core, Group, address, as_i64
from bitgrove.batch._columns cimport Column, gather, is_usable_in_place
from bitgrove.batch._query cimport ANSWER_BOOL, Plan, Query, Rule, answer_group
from bitgrove.batch._scalars cimport read_scalar
from bitgrove.core._types cimport GROUP, NONE, i64, imin, u8, u64

import numpy

from bitgrove.batch.ragged import Ragged

cdef enum:
    STREAM = 2048  # still in the first-level cache after its check
    # A larger batch is cut into chunks, for threads and Ctrl-C.
    MOST_QUERIES = 1024
    MOST_ITEMS = 16384
    # Letting go of the GIL costs more than fewer queries or items do.
    WORTH_THE_GIL = 32

cdef struct Batch:
    Column columns[MAX_ARGUMENTS]
    int opened
    void* answers[MAX_ANSWERS]
    const i64* offsets

cdef object empty = numpy.empty
cdef type array_type = numpy.ndarray, numpy_integer = numpy.integer
cdef object INTEGERS = numpy.dtype("i8"), FLOATS = numpy.dtype("f8")
cdef tuple dtypes = (INTEGERS, INTEGERS, numpy.dtype("?"), FLOATS, numpy.dtype("u8"))  # in the order of `Answer`
cdef object ragged_type = Ragged


cdef void close(Batch* batch) noexcept:
    cdef int a
    for a in range(batch.opened):
        PyBuffer_Release(&batch.columns[a].view)


cdef i64 answer_from(
    const Batch* batch, const Plan* plan, Core core, i64 start, i64 count, i64* culprit
) noexcept nogil:
    cdef i64 gathered[MAX_ARGUMENTS][GROUP]
    cdef i64 flags[MAX_ANSWERS][GROUP]
    cdef Group group
    cdef i64 failed, q
    cdef int a, o
    group.count, group.offsets = count, NULL
    for a in range(batch.opened):
        group.arg[a] = gather(&batch.columns[a], &plan.rule[a], start, count, gathered[a])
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
    for a in range(batch.opened):
        if not is_usable_in_place(&batch.columns[a], &plan.rule[a]):
            step = GROUP
    while start < stop and failed == NONE:
        failed = answer_from(batch, plan, core, start, imin(step, stop - start), culprit)
        start += step
    return failed


@cython.final
cdef class Job:
    """One large batch. The columns have one shape, and the native byte order and alignment."""

    cdef Query query
    cdef Core core
    cdef Batch batch
    cdef object held

    def __cinit__(self, Query query, Core core, columns, answers, offsets=None):
        self.query, self.core, self.held = query, core, (answers, offsets)
        for column in columns:
            PyObject_GetBuffer(column, &self.batch.columns[self.batch.opened].view, PyBUF_STRIDES)
            self.batch.columns[self.batch.opened].is_signed = column.dtype.kind != "u"
            self.batch.opened += 1
        for o, answer in enumerate(answers):
            self.batch.answers[o] = address(answer, 0)
        self.batch.offsets = as_i64(offsets)

    def __dealloc__(self):
        close(&self.batch)

    def run(self, i64 start, i64 stop):
        """Answers these queries. Gives None, or the first that failed and its bad argument (NONE: a fault)."""
        cdef i64 failed, culprit = NONE
        with nogil:
            failed = answer_range(&self.batch, &self.query.plan, self.core, start, stop, &culprit)
        return None if failed == NONE else (failed, culprit)


# Small batches. Each step gives up, with False or None, on all that the Python driver must see, errors included.

cdef struct Small:
    Batch batch
    Py_ssize_t total, no_stride
    int shaped  # the first argument that is an array, or NONE
    i64 scalars[MAX_ARGUMENTS]


cdef object new_array(object shape, object dtype, void** data):
    cdef Py_buffer view
    array = empty(shape, dtype)
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    data[0] = view.buf
    PyBuffer_Release(&view)
    return array


cdef object from_list(const Rule* rule, list items):
    """A list of plain numbers as an array, and any other list as it is."""
    cdef i64* bits
    cdef Py_ssize_t count = len(items), i = 0
    array = new_array(count, FLOATS if rule.is_float else INTEGERS, <void**>&bits)
    for item in items:
        if i == count or not read_scalar(rule, item, bits + i, numpy_integer):
            return items
        i += 1
    return array if i == count else items


cdef bint has_negatives(const Column* column, const Rule* rule, i64 total) noexcept:
    cdef i64 gathered[GROUP]
    cdef const i64* values
    cdef i64 signs = 0, start, q
    for start in range(0, total, GROUP):
        values = gather(column, rule, start, imin(GROUP, total - start), gathered)
        for q in range(imin(GROUP, total - start)):
            signs |= values[q]
    return signs < 0


cdef bint open_array(Small* small, const Rule* rule, object array) noexcept:
    cdef Column* column = &small.batch.columns[small.batch.opened]
    cdef Py_buffer* view = &column.view
    try:
        PyObject_GetBuffer(array, view, PyBUF_STRIDES | PyBUF_FORMAT)
    except (BufferError, ValueError):  # dates have no format
        return False
    small.batch.opened += 1
    # A foreign byte order or alignment has a prefix.
    if not view.ndim or view.format[1] or not strchr(b"d" if rule.is_float else b"lqihbLQIHB", view.format[0]):
        return False
    column.is_signed = view.format[0] >= c"a"
    if small.shaped == NONE:
        small.shaped, small.total = small.batch.opened - 1, view.len // view.itemsize
    cdef const Py_buffer* first = &small.batch.columns[small.shaped].view
    if view.ndim != first.ndim or memcmp(view.shape, first.shape, view.ndim * sizeof(Py_ssize_t)):
        return False
    if small.total > MOST_QUERIES:
        return False
    if column.is_signed and (rule.is_word or rule.clips_negatives):
        return not has_negatives(column, rule, small.total)
    return True


cdef bint open_scalar(Small* small, const Rule* rule, object value) except -1:
    cdef int a = small.batch.opened
    cdef Py_buffer* view = &small.batch.columns[a].view
    memset(view, 0, sizeof(Py_buffer))  # no object, so nothing to release
    view.buf, view.itemsize, view.ndim = &small.scalars[a], 8, 1
    view.shape, view.strides = &small.total, &small.no_stride
    small.batch.columns[a].is_signed = True
    small.batch.opened += 1
    return read_scalar(rule, value, &small.scalars[a], numpy_integer)


cdef bint answer_all(Small* small, const Plan* plan, Core core, i64 work) noexcept:
    cdef i64 failed, culprit
    if work < WORTH_THE_GIL:
        return answer_range(&small.batch, plan, core, 0, small.total, &culprit) == NONE
    with nogil:
        failed = answer_range(&small.batch, plan, core, 0, small.total, &culprit)
    return failed == NONE


cdef object fill(Small* small, const Plan* plan, Core core, object shape, i64 work, object offsets):
    cdef list answers = []
    cdef int o
    for o in range(plan.answers):
        answer = new_array(shape, dtypes[<int>plan.answer[o]], &small.batch.answers[o])
        answers.append(answer if offsets is None else ragged_type(answer, offsets))
    if not answer_all(small, plan, core, work):
        return None
    return answers[0] if plan.answers == 1 else tuple(answers)


cdef object answer_lists(Small* small, Query query, Core core, list given, object driver):
    cdef i64 only[2]
    cdef i64* ends = only
    cdef i64 items = 0, q
    offsets = None if small.shaped == NONE else new_array(small.total + 1, INTEGERS, <void**>&ends)
    ends[0], small.batch.answers[0] = 0, ends + 1
    if not answer_all(small, &query.sizes.plan, core, small.total):
        return None
    for q in range(small.total):
        items += imin(ends[q + 1], MOST_ITEMS + 1)
    if items > MOST_ITEMS:
        return driver(query, core, given, numpy.array([0, only[1]]) if offsets is None else offsets)
    for q in range(small.total):
        ends[q + 1] += ends[q]
    small.batch.offsets = ends
    return fill(small, &query.plan, core, items, small.total + items, offsets)


def answer_batch(Query query, Core core, list given, driver):
    """Answers plain scalars, lists and arrays of one shape. Anything else, or anything large, goes to `driver`."""
    cdef const Rule* rule
    cdef Small small
    cdef bint is_plain = True
    cdef int a
    small.total, small.no_stride, small.shaped = 1, 0, NONE
    small.batch.opened, small.batch.offsets = 0, NULL
    answer = None
    try:
        for a in range(query.plan.arguments):
            rule = &query.plan.rule[a]
            value = given[a]
            if type(value) is list:
                value = given[a] = from_list(rule, value)
            if is_plain:
                is_plain = (
                    open_array(&small, rule, value) if type(value) is array_type else open_scalar(&small, rule, value)
                )
        if is_plain and query.sizes is not None:
            answer = answer_lists(&small, query, core, given, driver)
        elif is_plain and small.shaped != NONE:
            shape = small.total if small.batch.columns[small.shaped].view.ndim == 1 else given[small.shaped].shape
            answer = fill(&small, &query.plan, core, shape, small.total, None)
    finally:
        close(&small.batch)
    return driver(query, core, given) if answer is None else answer
