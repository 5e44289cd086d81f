"""The C side of a structure: a struct of pointers into arrays that NumPy owns."""

cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree

from bitgrove.core._types cimport has_avx2_level, has_portable_level, i64


cdef void* address(object array, Py_ssize_t itemsize) except? NULL:
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    cdef Py_ssize_t found = view.itemsize
    PyBuffer_Release(&view)
    if itemsize and found != itemsize:
        raise TypeError(f"a kernel needs items of {itemsize} bytes, not {found}")
    return data


@cython.final
cdef class Core:
    def __cinit__(self):
        self.held = {}

    def __dealloc__(self):
        PyMem_RawFree(self.data)

    cdef void* open(self, size_t struct_bytes, i64 size) except NULL:
        if self.data == NULL:
            self.data = PyMem_RawCalloc(1, struct_bytes or 1)
            if self.data == NULL:
                raise MemoryError
        self.size = size
        return self.data

    cdef const void* array(self, object array) except? NULL:
        self.held[id(array)] = array
        return address(array, 0)

    cdef const void* part(self, object structure) except? NULL:
        if structure is None:
            return NULL
        cdef Core core = structure._core
        self.held[id(core)] = core
        return core.data


def cpu_levels():
    """The levels that this CPU can run, best first."""
    return ["avx2"] * has_avx2_level() + ["portable"] * has_portable_level() + ["plain"]
