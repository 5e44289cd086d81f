"""The object behind `@query`. It is compiled so that a scalar call costs little more than a plain method."""

cimport cython
from cpython.object cimport PyObject

from bitgrove.core._core cimport MAX_ARGUMENTS, Core
from bitgrove.batch._query cimport Query, answer_scalars
from bitgrove.batch._vectorcall cimport (
    Argument, Py_TPFLAGS_METHOD_DESCRIPTOR, PyObject_Vectorcall, PyVectorcall_NARGS, use_vectorcall
)

from inspect import unwrap
from types import MethodType

from numpy import generic, ndarray

from bitgrove.batch.itemwise import call_itemwise
from bitgrove.batch.ragged import Ragged

ctypedef object (*Vectorcall)(Method, Argument*, size_t, PyObject*)

cdef type array_type = ndarray, scalar_type = generic, ragged_type = Ragged


@cython.final
cdef class Method:
    """Before it calls `function`, builds the indexes that it needs and looks for lazy arrays and Raggeds."""

    cdef Vectorcall vectorcall
    cdef object function, name, is_lazy, call_lazily
    cdef public bint has_indexes
    cdef readonly bint takes_sets  # and so is not asked item by item, or chunk by chunk
    cdef public Query shortcut  # the query that `function` only passes its arguments to, if it is known
    # Compiled steps that answer plain scalars as `function` would, and give None for all else.
    cdef public object stand_in
    cdef public Py_ssize_t stand_in_arguments
    cdef dict __dict__

    def __init__(self, function, is_lazy, call_lazily):
        self.function, self.name = function, function.__name__
        self.is_lazy, self.call_lazily = is_lazy, call_lazily
        code = unwrap(function).__code__
        self.takes_sets = not {"sets", "nodes"}.isdisjoint(code.co_varnames[:code.co_argcount])

    def __cinit__(self):
        self.vectorcall = call

    def __call__(self, *args, **kwargs):
        # Only for those who ask for it by name: `use_vectorcall` takes over plain calls.
        return self(*args, **kwargs)

    def __get__(self, instance, owner):
        return self if instance is None else MethodType(self, instance)

    def __reduce__(self):
        return self.__qualname__


cdef inline bint is_plain(object given) noexcept:
    cdef type kind = type(given)
    return (
        kind is int or kind is array_type or kind is str or kind is float or kind is list or kind is bool
        or given is None or isinstance(given, scalar_type)
    )


cdef inline object take_shortcut(Query query, Argument* arguments, Py_ssize_t count):
    cdef Argument passed[MAX_ARGUMENTS + 1]
    cdef Py_ssize_t a
    cdef Core core = <Core?>(<object>arguments[0])._core
    answer = answer_scalars(query, core, arguments + 1)
    if answer is not None:
        return answer
    passed[0] = <Argument>core
    for a in range(1, count):
        if not is_plain(<object>arguments[a]):
            return None
        passed[a] = arguments[a]
    return PyObject_Vectorcall(query, passed, count, NULL)


cdef object call(Method method, Argument* arguments, size_t flagged_count, PyObject* names):
    cdef Py_ssize_t count = PyVectorcall_NARGS(flagged_count), a
    cdef tuple keywords = () if names == NULL else <tuple>names
    cdef bint has_lazy = False
    if count and method.has_indexes and method.name not in (<object>arguments[0])._prepared:
        (<object>arguments[0])._prepare_query(method.name)
    if method.shortcut is not None and names == NULL and count == method.shortcut.plan.arguments + 1:
        answer = take_shortcut(method.shortcut, arguments, count)
        if answer is not None:
            return answer
    if method.stand_in is not None and names == NULL and count == method.stand_in_arguments + 1:
        answer = PyObject_Vectorcall(method.stand_in, arguments, flagged_count, NULL)
        if answer is not None:
            return answer
    if count and not method.takes_sets:
        for a in range(1, count + len(keywords)):
            if is_plain(<object>arguments[a]):
                continue
            if isinstance(<object>arguments[a], ragged_type):
                return divert(call_itemwise, method, arguments, count, keywords)
            has_lazy = has_lazy or method.is_lazy(<object>arguments[a])
    if has_lazy:
        return divert(method.call_lazily, method.name, arguments, count, keywords)
    return PyObject_Vectorcall(method.function, arguments, flagged_count, names)


cdef object divert(object driver, object query, Argument* arguments, Py_ssize_t count, tuple keywords):
    cdef Py_ssize_t a
    cdef list given = []
    for a in range(count + len(keywords)):
        given.append(<object>arguments[a])
    return driver(given[0], query, given[1:count], dict(zip(keywords, given[count:])))


cdef Method sample = Method.__new__(Method)
use_vectorcall(sample, &sample.vectorcall, Py_TPFLAGS_METHOD_DESCRIPTOR)
