# Python's numbers to and from the 64 bits in which they reach a kernel.

from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_CheckExact
from cpython.number cimport PyIndex_Check
from libc.string cimport memcpy

from bitgrove.batch._plan cimport ANSWER_BOOL, ANSWER_FLOAT, ANSWER_WORD, Answer, Rule
from bitgrove.core._types cimport i64, u64


cdef inline bint read_scalar(const Rule* rule, object value, i64* bits, type numpy_integer) except -1:
    """False for anything but a plain number that needs no clipping. Its range is checked later."""
    cdef double number
    cdef int overflowed
    # Of NumPy's integers, only a timedelta is no index.
    if PyLong_CheckExact(value) or (isinstance(value, numpy_integer) and PyIndex_Check(value)):
        bits[0] = PyLong_AsLongLongAndOverflow(value, &overflowed)
        if overflowed or (bits[0] < 0 and (rule.is_word or rule.clips_negatives)):
            return False
        if not rule.is_float:
            return True
        number = bits[0]
    elif rule.is_float and PyFloat_Check(value):
        number = PyFloat_AS_DOUBLE(value)
    else:
        return False
    memcpy(bits, &number, 8)
    return True


cdef inline object boxed(Answer kind, i64 bits):
    cdef double number
    if kind == ANSWER_BOOL:
        return bits != 0
    if kind == ANSWER_WORD:
        return <u64>bits
    if kind == ANSWER_FLOAT:
        memcpy(&number, &bits, 8)
        return number
    return bits
