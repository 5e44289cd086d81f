"""The few steps between a summary's method and its kernel, which would cost more in Python than the kernel does."""
from cpython.object cimport PyObject

from bitgrove.batch._query cimport Query, answer_scalars
from bitgrove.batch._vectorcall cimport Argument, PyObject_Vectorcall
from bitgrove.core._core cimport MAX_ARGUMENTS, Core

from bitgrove.columns._alphabet import code_range, values_of
from bitgrove.sequences._selection import summaries

cdef list QUERIES = [None] * (MAX_ARGUMENTS + 1)  # by the selector's number of arguments


cdef object ask(Asking selection, summary, need, tuple arguments):
    cdef Argument passed[2 * MAX_ARGUMENTS + 1]
    cdef Py_ssize_t own = len(selection._arguments), given = len(arguments), a
    if own + given > MAX_ARGUMENTS:
        raise TypeError("too many arguments for a summary")
    cdef dict by_need = (<dict?>selection._owner._selectors).get(selection._name)
    selector = None if by_need is None else by_need.get(need)
    if selector is None:
        selector = selection._owner._selector_for(selection._name, need)
    if QUERIES[own] is None:
        QUERIES[own] = summaries(own)
    passed[0] = <Argument>selector
    for a in range(given):
        passed[1 + a] = <Argument>arguments[a]
    for a in range(own):
        passed[1 + given + a] = <Argument>selection._arguments[a]
    return PyObject_Vectorcall((<dict>QUERIES[own])[summary], passed, 1 + given + own, <PyObject*>NULL)


cdef object value(Asking selection, default, problem, summary, tuple arguments):
    codes = ask(selection, summary, "values", arguments)
    values = values_of(selection._owner._values._core, codes) if default is None else None
    return selection._decode(codes, default, problem) if values is None else values


cdef class Asking:
    """The base of `Selection`. Its arguments come from a `checker`: our own copies, in range, in the natural order."""

    cdef public object _owner, _name
    cdef public tuple _arguments

    def __cinit__(self):
        self._arguments = ()

    def __init__(self, owner, name, tuple arguments not None):
        self._owner, self._name, self._arguments = owner, name, arguments

    def _ask(self, summary, need, *arguments):
        return ask(self, summary, need, arguments)

    def _value(self, default, problem, summary, *arguments):
        """Asks for codes, and gives their values."""
        return value(self, default, problem, summary, arguments)

    def _between(self, summary, need, low, high):
        values = self._owner._values
        codes = code_range(values._core, low, high) or values.code_range(low, high)
        return ask(self, summary, need, codes)


def select_range(cls, Query checker, matrix, start, stop, /):
    """Stands in for `WaveletMatrix.range`."""
    cdef Argument passed[2]
    passed[0], passed[1] = <Argument>start, <Argument>stop
    arguments = answer_scalars(checker, <Core?>matrix._wavelet._core, passed)
    if arguments is None:
        return None
    cdef Asking selection = Asking.__new__(cls)
    selection._owner, selection._name, selection._arguments = matrix, "range", arguments
    return selection


def lower_median(Asking selection not None, /):
    """Stands in for `Selection.median`."""
    return value(selection, None, "is empty", "quantile", (0.5,))
