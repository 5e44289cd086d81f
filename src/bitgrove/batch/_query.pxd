from bitgrove.batch._plan cimport Planned, Scalar, answer_scalars
from bitgrove.core._core cimport Kernel


cdef class Query(Planned):
    cdef void* vectorcall


# Declares a query, as in `kernel(<Kernel>lca_group, "u:id? v:id? -> id")`. See `batch.signature`.
# `fault` is (exception class, message), raised when the kernel sets `group.fault`.
cdef Query kernel(Kernel function, str signature, object fault=*)
# Declares a query whose answers are lists of `item`s, such as "id" or "id float". `sizes` gives their lengths.
cdef Query list_kernel(Kernel fill, Query sizes, str item)
# Lets a kernel have groups longer than GROUP, so that its prefetching seldom pauses. It may neither take
# ids nor answer with ids or booleans, all of which pass through buffers.
cdef Query streaming(Query query)
# Gives a kernel with up to three integer arguments, one answer and no fault a second form, for single queries. A chain
# of queries, each of which waits for the last, then passes nothing through memory.
cdef Query with_scalar(Query query, Scalar function)
