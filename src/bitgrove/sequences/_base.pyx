"""The few steps between a summary's method and its kernel, which would cost more in Python than the kernel does."""

from cpython.object cimport PyObject

from bitgrove.batch._query cimport Query, answer_scalars
from bitgrove.batch._vectorcall cimport Argument, PyObject_Vectorcall
from bitgrove.core._core cimport MAX_ARGUMENTS, Core

from bitgrove.columns._alphabet import code_range, values_of


cdef class Summary:
    """The kernel of a summary, for selectors with any number of columns.

    `need` is what it asks of a selector, and `compile(columns)` gives its `Query`.
    """

    cdef readonly str need
    cdef object compile
    cdef list queries

    def __cinit__(self, str need not None, compile):
        self.need, self.compile, self.queries = need, compile, [None] * (MAX_ARGUMENTS + 1)

    cpdef query(self, Py_ssize_t columns):
        if not 0 <= columns <= MAX_ARGUMENTS:
            raise TypeError("too many arguments for a summary")
        if self.queries[columns] is None:
            self.queries[columns] = self.compile(columns)
        return self.queries[columns]


cdef object ask(SelectionBase selection, Summary summary, tuple arguments):
    cdef Argument passed[2 * MAX_ARGUMENTS + 1]
    cdef Py_ssize_t columns = len(selection._arguments), given = len(arguments), a
    if columns + given > MAX_ARGUMENTS:
        raise TypeError("too many arguments for a summary")
    query = summary.query(columns)
    cdef dict by_need = (<dict?>selection._owner._selectors).get(selection._name)
    selector = None if by_need is None else by_need.get(summary.need)
    if selector is None:
        selector = selection._owner._selector_for(selection._name, summary.need)
    passed[0] = <Argument>selector
    for a in range(given):
        passed[1 + a] = <Argument>arguments[a]
    for a in range(columns):
        passed[1 + given + a] = <Argument>selection._arguments[a]
    return PyObject_Vectorcall(query, passed, 1 + given + columns, <PyObject*>NULL)


cdef object ask_value(SelectionBase selection, default, problem, Summary summary, tuple arguments):
    codes = ask(selection, summary, arguments)
    values = values_of(selection._owner._values, codes) if default is None or type(codes) is int else None
    return selection._decode(codes, default, problem) if values is None else values


cdef class SelectionBase:
    """The base of `Selection`. Its arguments come from a `checker`: our own copies, in range, in the natural order."""

    cdef public object _owner, _name
    cdef public tuple _arguments

    def __cinit__(self):
        self._arguments = ()

    def __init__(self, owner, name, tuple arguments not None):
        self._owner, self._name, self._arguments = owner, name, arguments

    def _ask(self, Summary summary not None, *arguments):
        return ask(self, summary, arguments)

    def _ask_value(self, default, problem, Summary summary not None, *arguments):
        """Asks for codes, and gives their values. Where there is none, `problem` says why."""
        return ask_value(self, default, problem, summary, arguments)

    def _ask_between(self, Summary summary not None, low, high):
        """Asks about the codes of the values from `low` to `high`."""
        values = self._owner._values
        return ask(self, summary, code_range(values._core, low, high) or values.code_range(low, high))


def select_range(cls, Query checker, matrix, start, stop, /):
    """The kernel of `WaveletMatrix.range`."""
    cdef Argument passed[2]
    passed[0], passed[1] = <Argument>start, <Argument>stop
    arguments = answer_scalars(checker, <Core?>matrix._wavelet._core, passed)
    if arguments is None:
        return None
    cdef SelectionBase selection = SelectionBase.__new__(cls)
    selection._owner, selection._name, selection._arguments = matrix, "range", arguments
    return selection


def lower_median(Summary quantile not None, SelectionBase selection not None, /):
    """The kernel of `Selection.median`."""
    return ask_value(selection, None, "is empty", quantile, (0.5,))
