from cpython.object cimport PyObject

cdef extern from "../batch/vectorcall.h":
    ctypedef PyObject* Argument "PyObject*"
    const unsigned long Py_TPFLAGS_METHOD_DESCRIPTOR
    void use_vectorcall "bg_use_vectorcall"(object instance, void* function_field, unsigned long flags)
    object PyObject_Vectorcall(object function, Argument* arguments, size_t count, PyObject* names)
    Py_ssize_t PyVectorcall_NARGS(size_t count)
    bint PyLong_CheckExact(PyObject* value)
