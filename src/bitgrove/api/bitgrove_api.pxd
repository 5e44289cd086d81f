# bitgrove's entry point for compiled callers. It links against nothing, and version 1 will not change.
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int64_t

# One query of one structure. Doubles travel as their 64 bits, and booleans as 0 or 1.
cdef struct Entry:
    # Gives 0, or 1 if the arguments are refused. It sets no exception, and any thread may call it.
    int (*answer)(const Entry* entry, const int64_t* arguments, int64_t* answers) noexcept nogil
    # Sets the exception that Python raises for these arguments, and gives -1.
    int (*refuse)(const Entry* entry, const int64_t* arguments) except -1 nogil
    int64_t argument_count, answer_count


cdef inline const Entry* entry_of(object entry_point) except NULL:
    """From the result of `bitgrove.entry_point`, which the caller keeps for as long as it asks."""
    return <const Entry*>PyCapsule_GetPointer(entry_point.capsule, "bitgrove.Entry.1")


cdef inline int ask(const Entry* entry, const int64_t* arguments, int64_t* answers) except -1 nogil:
    return entry.refuse(entry, arguments) if entry.answer(entry, arguments, answers) else 0
