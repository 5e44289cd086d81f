# Ctrl-C inside a query's kernel, where one query may take long. A kernel cannot raise: it sets its group's `fault` and
# returns. The exception stays with the thread until the driver sees that fault.

from cpython.exc cimport PyErr_Occurred

from bitgrove.core._types cimport i64, unlikely

cdef extern from "Python.h":
    int check_signals "PyErr_CheckSignals"()

cdef struct Effort:
    i64 steps
    bint is_interrupted


cdef inline bint must_stop(Effort* effort) noexcept nogil:
    """Counts one step of at most a microsecond or so."""
    effort.steps += 1
    if unlikely(effort.steps & 0xFFFF == 0 and not effort.is_interrupted):
        with gil:
            effort.is_interrupted = check_signals() != 0
    return effort.is_interrupted


cdef inline int raise_if_interrupted() except -1:
    return -(PyErr_Occurred() != NULL)
