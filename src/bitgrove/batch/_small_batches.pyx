"""Answers small batches without entering Python.

Each step gives up, with False or None, on all that the Python driver must see, errors included.
"""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.string cimport memcmp

from bitgrove.core._core cimport MAX_ARGUMENTS, Core
from bitgrove.batch._columns cimport Column, gather
from bitgrove.batch._job cimport Batch, answer_from, answer_range
from bitgrove.batch._ndarray cimport ALIGNED, Array, is_known_numpy, new_array
from bitgrove.batch._plan cimport Plan, Planned, Rule
from bitgrove.batch._scalars cimport read_scalar
from bitgrove.batch._vectorcall cimport Argument
from bitgrove.core._interrupts cimport raise_if_interrupted
from bitgrove.core._types cimport GROUP, NONE, i64, imin

import numpy

from bitgrove.batch.driver import run
from bitgrove.batch.ragged import Ragged

cdef enum:
    # A larger batch is cut into chunks, for threads and Ctrl-C.
    MOST_QUERIES = 1024
    MOST_ITEMS = 16384
    MOST_AXES = 4
    # Letting go of the GIL costs more than fewer queries or items do.
    WORTH_THE_GIL = 32

cdef struct Small:
    Batch batch
    Py_ssize_t total
    int ndim  # 0 until an argument is an array
    # Copies, as another thread may reshape an array while the GIL is away.
    Py_ssize_t shape[MOST_AXES]
    Py_ssize_t strides[MAX_ARGUMENTS][MOST_AXES]
    i64 scalars[MAX_ARGUMENTS]

cdef type array_type = numpy.ndarray, numpy_integer = numpy.integer, ragged_type = Ragged
cdef object INTEGERS = numpy.dtype("i8"), FLOATS = numpy.dtype("f8")
cdef tuple DTYPES = (INTEGERS, INTEGERS, numpy.dtype("?"), FLOATS, numpy.dtype("u8"))  # in the order of `Answer`
cdef object numpy_core = numpy.core if numpy.__version__.startswith("1.") else numpy._core
cdef void** numpy_table = <void**>PyCapsule_GetPointer(numpy_core._multiarray_umath._ARRAY_API, NULL)
cdef bint knows_numpy = is_known_numpy(numpy_table)


cdef inline object new_vector(object dtype, Py_ssize_t length):
    return new_array(numpy_table, array_type, dtype, 1, &length)


cdef object from_list(const Rule* rule, list items):
    """A list of plain numbers as an array, and any other list as it is."""
    cdef Py_ssize_t count = len(items), i = 0
    array = new_vector(FLOATS if rule.is_float else INTEGERS, count)
    for item in items:
        if i == count or not read_scalar(rule, item, <i64*>(<Array*>array).data + i, numpy_integer):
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


cdef inline i64 usable_itemsize(const Array* array, const Rule* rule) noexcept:
    """0 if the rule cannot take such items as they lie."""
    cdef char letter = array.dtype.letter | 0x20  # in lower case, which is signed
    if array.dtype.byte_order == c">" or not array.flags & ALIGNED:
        return 0
    if rule.is_float:
        return 8 * (array.dtype.letter == c"d")
    if array.dtype.kind not in (c"i", c"u"):
        return 0
    return 1 if letter == c"b" else 2 if letter == c"h" else 4 if letter == c"i" else 8 * (letter in b"lq")


cdef bint open_array(Small* small, int a, const Rule* rule, const Array* array) noexcept:
    cdef Column* column = &small.batch.columns[a]
    cdef int axis
    if not 0 < array.ndim <= MOST_AXES:
        return False
    if not small.ndim:
        small.ndim = array.ndim
        for axis in range(array.ndim):
            small.shape[axis] = array.shape[axis]
            small.total *= imin(array.shape[axis], MOST_QUERIES + 1)
    elif array.ndim != small.ndim or memcmp(array.shape, small.shape, array.ndim * sizeof(Py_ssize_t)):
        return False
    for axis in range(array.ndim):
        small.strides[a][axis] = array.strides[axis]
    column[0] = Column(
        array.data, array.ndim, &small.shape[0], &small.strides[a][0], usable_itemsize(array, rule),
        array.dtype.kind != c"u"
    )
    if not column.itemsize or not 0 < small.total <= MOST_QUERIES:
        return False
    if column.is_signed and (rule.is_word or rule.clips_negatives):
        return not has_negatives(column, rule, small.total)
    return True


cdef inline bint open_scalar(Small* small, int a, const Rule* rule, object value) except -1:
    small.strides[a][0] = 0
    small.batch.columns[a] = Column(<char*>&small.scalars[a], 1, &small.total, &small.strides[a][0], 8, True)
    return read_scalar(rule, value, &small.scalars[a], numpy_integer)


cdef bint answer_all(Small* small, const Plan* plan, Core core, i64 work) except -1:
    cdef i64 failed, culprit
    if work < WORTH_THE_GIL:
        failed = answer_from(&small.batch, plan, core, 0, small.total, &culprit)
    else:
        with nogil:
            failed = answer_range(&small.batch, plan, core, 0, small.total, &culprit)
    if failed != NONE:
        raise_if_interrupted()
    return failed == NONE


cdef inline object new_answer(Small* small, const Plan* plan, int o, int ndim, const Py_ssize_t* shape, object offsets):
    answer = new_array(numpy_table, array_type, DTYPES[<int>plan.answer[o]], ndim, shape)
    small.batch.answers[o] = (<Array*>answer).data
    return answer if offsets is None else ragged_type(answer, offsets)


cdef object fill(
    Small* small, const Plan* plan, Core core, int ndim, const Py_ssize_t* shape, i64 work, object offsets
):
    cdef int o
    if plan.answers == 1:
        answer = new_answer(small, plan, 0, ndim, shape, offsets)
    else:
        answer = tuple([new_answer(small, plan, o, ndim, shape, offsets) for o in range(plan.answers)])
    return answer if answer_all(small, plan, core, work) else None


cdef object answer_lists(Small* small, Planned query, Core core, Argument* arguments):
    cdef i64 only[2]
    cdef i64* ends = only
    cdef i64 items = 0, q
    cdef Py_ssize_t length
    offsets = None
    if small.ndim:
        offsets = new_vector(INTEGERS, small.total + 1)
        ends = <i64*>(<Array*>offsets).data
    ends[0], small.batch.answers[0] = 0, ends + 1
    if not answer_all(small, &query.sizes.plan, core, small.total):
        return None
    for q in range(small.total):
        items += imin(ends[q + 1], MOST_ITEMS + 1)
    if items > MOST_ITEMS:
        return drive(query, core, arguments, numpy.array([0, only[1]]) if offsets is None else offsets)
    for q in range(small.total):
        ends[q + 1] += ends[q]
    small.batch.offsets, length = ends, items
    return fill(small, &query.plan, core, 1, &length, small.total + items, offsets)


cdef object drive(Planned query, Core core, Argument* arguments, object sizes):
    cdef int a
    return run(query, core, [<object>arguments[a] for a in range(query.plan.arguments)], sizes)


cdef object answer_batch(Planned query, Core core, Argument* given):
    """Answers plain scalars, lists and arrays of one shape. Anything else, or anything large, goes to the driver."""
    cdef Argument arguments[MAX_ARGUMENTS]
    cdef const Rule* rule
    cdef Small small
    cdef bint is_plain = True
    cdef object answer = None, held = None, value
    cdef int a
    if not knows_numpy:
        return drive(query, core, given, None)
    small.total, small.ndim, small.batch.offsets = 1, 0, NULL
    for a in range(query.plan.arguments):
        rule = &query.plan.rule[a]
        value = <object>given[a]
        if type(value) is tuple or (type(value) is range and not value[MOST_QUERIES:]):
            value = list(value)
        if type(value) is list:
            value = from_list(rule, value)
            held = value, held
        arguments[a] = <Argument>value
        if is_plain and type(value) is array_type:
            is_plain = open_array(&small, a, rule, <Array*>value)
        elif is_plain:
            is_plain = open_scalar(&small, a, rule, value)
    if is_plain and query.sizes is not None:
        answer = answer_lists(&small, query, core, arguments)
    elif is_plain and small.ndim:
        answer = fill(&small, &query.plan, core, small.ndim, small.shape, small.total, None)
    return drive(query, core, arguments, None) if answer is None else answer
