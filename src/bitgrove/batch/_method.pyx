"""The object behind `@query`. It is compiled so that a scalar call costs little more than a plain method."""

cimport cython
from cpython.object cimport PyObject

from bitgrove.core._core cimport MAX_ARGUMENTS, Core
from bitgrove.batch._plan cimport answer_scalars
from bitgrove.batch._query cimport Query
from bitgrove.batch._vectorcall cimport (
    Argument, Py_TPFLAGS_METHOD_DESCRIPTOR, PyObject_Vectorcall, PyVectorcall_NARGS, use_vectorcall
)

from types import MethodType

from numpy import generic, ndarray

from bitgrove.batch.itemwise import call_itemwise
from bitgrove.batch.ragged import Ragged

ctypedef object (*Vectorcall)(Method, Argument*, size_t, PyObject*)

cdef type array_type = ndarray, scalar_type = generic, ragged_type = Ragged


@cython.final
cdef class Method:
    """Builds the indexes that a query needs, tries its kernel, looks for lazy arrays and Raggeds, and calls it."""

    cdef Vectorcall vectorcall
    cdef readonly object declaration
    # What every call reads of the declaration.
    cdef object function, needs, kernel
    cdef Py_ssize_t kernel_arguments
    cdef bint is_batched
    cdef object is_lazy, call_lazily
    cdef dict __dict__

    def __init__(self, declaration, is_lazy, call_lazily):
        self.declaration, self.function, self.is_batched = declaration, declaration.function, declaration.is_batched
        self.needs = declaration.needs if declaration.needs.indexes else None
        self.kernel, self.kernel_arguments = declaration.kernel, declaration.kernel_arguments
        self.is_lazy, self.call_lazily = is_lazy, call_lazily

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
        or kind is tuple or kind is range or given is None or isinstance(given, scalar_type)
    )


cdef inline object ask_kernel(object kernel, Argument* arguments, Py_ssize_t count):
    """The answer, or None if the method itself must see these arguments."""
    cdef Argument passed[MAX_ARGUMENTS + 1]
    cdef Py_ssize_t a
    if type(kernel) is not Query:
        return PyObject_Vectorcall(kernel, arguments, count, NULL)
    cdef Core core = <Core?>(<object>arguments[0])._core
    if (<Query>kernel).sizes is None:
        answer = answer_scalars(<Query>kernel, core, arguments + 1)
        if answer is not None:
            return answer
    passed[0] = <Argument>core
    for a in range(1, count):
        if not is_plain(<object>arguments[a]):
            return None
        passed[a] = arguments[a]
    return PyObject_Vectorcall(kernel, passed, count, NULL)


cdef object call(Method method, Argument* arguments, size_t flagged_count, PyObject* names):
    cdef Py_ssize_t count = PyVectorcall_NARGS(flagged_count), a
    cdef tuple keywords = () if names == NULL else <tuple>names
    cdef bint has_lazy = False
    if count and method.needs is not None and method.needs not in <set?>(<object>arguments[0])._prepared:
        (<object>arguments[0])._meet(method.needs)
    if method.kernel is not None and names == NULL and count == method.kernel_arguments + 1:
        answer = ask_kernel(method.kernel, arguments, count)
        if answer is not None:
            return answer
    if count and method.is_batched:
        for a in range(1, count + len(keywords)):
            if is_plain(<object>arguments[a]):
                continue
            if isinstance(<object>arguments[a], ragged_type):
                return divert(call_itemwise, method, arguments, count, keywords)
            has_lazy = has_lazy or method.is_lazy(<object>arguments[a])
    if has_lazy:
        return divert(method.call_lazily, method.function.__name__, arguments, count, keywords)
    return PyObject_Vectorcall(method.function, arguments, flagged_count, names)


cdef object divert(object driver, object query, Argument* arguments, Py_ssize_t count, tuple keywords):
    cdef Py_ssize_t a
    cdef list given = []
    for a in range(count + len(keywords)):
        given.append(<object>arguments[a])
    return driver(given[0], query, given[1:count], dict(zip(keywords, given[count:])))


cdef Method sample = Method.__new__(Method)
use_vectorcall(sample, &sample.vectorcall, Py_TPFLAGS_METHOD_DESCRIPTOR)
