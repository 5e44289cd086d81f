"""The few steps between a summary's method and its kernel, which would cost more in Python than the kernel does."""
from cpython.object cimport PyObject

from bitgrove.batch._vectorcall cimport Argument, PyObject_Vectorcall
from bitgrove.core._core cimport MAX_ARGUMENTS

from bitgrove.columns._alphabet import code_range, values_of
from bitgrove.sequences._selection import summaries

cdef list QUERIES = [None] * (MAX_ARGUMENTS + 1)  # by the selector's number of arguments


cdef object ask(Asking selection, summary, need, tuple arguments):
    cdef Argument passed[2 * MAX_ARGUMENTS + 1]
    cdef Py_ssize_t own = len(selection._arguments), given = len(arguments), a
    if own + given > MAX_ARGUMENTS:
        raise TypeError("too many arguments for a summary")
    selector = (<dict?>selection._owner._selectors).get((selection._name, need))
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
        codes = ask(self, summary, "values", arguments)
        values = values_of(self._owner._values._core, codes) if default is None else None
        return self._decode(codes, default, problem) if values is None else values

    def _between(self, summary, need, low, high):
        values = self._owner._values
        codes = code_range(values._core, low, high) or values.code_range(low, high)
        return ask(self, summary, need, codes)
