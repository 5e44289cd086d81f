# How kernels meet Python: the addresses of arrays, the struct of a structure, and the group of queries.

from bitgrove.core._types cimport i64, u8, u64

cdef enum:
    MAX_ARGUMENTS = 8
    MAX_ANSWERS = 3

# Up to GROUP checked queries. Floats and words travel as their 64 bits, and booleans as 0 or 1.
cdef struct Group:
    i64 count
    const i64* arg[MAX_ARGUMENTS]
    i64* out[MAX_ANSWERS]
    # Only for a kernel that fills lists: query q owns out[0][offsets[q]:offsets[q + 1]].
    const i64* offsets
    # A kernel sets this to the index of a query that has no answer, to raise its `fault`.
    i64 fault

ctypedef void (*Kernel)(const void* structure, Group* group) noexcept nogil
# Translates up to GROUP ids, in place if asked, and leaves NONE alone.
ctypedef void (*IdMap)(const void* ids, const i64* given, i64* mapped, i64 count) noexcept nogil


cdef class Core:
    cdef void* data
    cdef readonly i64 size
    cdef const void* ids
    cdef IdMap to_natural
    cdef IdMap to_callers
    cdef dict held

    # The structure's struct: zeroed at first, and the same one when it is bound again.
    # `size` is the number of ids or positions.
    cdef void* open(self, size_t struct_bytes, i64 size) except NULL
    # The data of an array, or the struct of another structure, kept alive. None gives NULL.
    cdef const void* array(self, object array) except? NULL
    cdef const void* part(self, object structure) except? NULL


# The data of a contiguous array whose items have this size. The caller keeps the array alive.
cdef void* address(object array, Py_ssize_t itemsize) except? NULL


cdef inline i64* as_i64(object array) except? NULL:
    return <i64*>address(array, 8)


cdef inline u64* as_u64(object array) except? NULL:
    return <u64*>address(array, 8)


cdef inline double* as_double(object array) except? NULL:
    return <double*>address(array, 8)


cdef inline u8* as_u8(object array) except? NULL:
    return <u8*>address(array, 1)
