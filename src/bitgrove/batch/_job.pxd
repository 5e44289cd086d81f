from bitgrove.batch._columns cimport Column
from bitgrove.batch._plan cimport Plan
from bitgrove.core._core cimport MAX_ANSWERS, MAX_ARGUMENTS, Core
from bitgrove.core._types cimport i64

cdef struct Batch:
    Column columns[MAX_ARGUMENTS]
    void* answers[MAX_ANSWERS]
    const i64* offsets


# One group, and any number of them. Both give NONE, or the first query that failed and its `culprit`.
cdef i64 answer_from(const Batch* batch, const Plan* plan, Core core, i64 start, i64 count, i64* culprit) noexcept nogil
cdef i64 answer_range(const Batch* batch, const Plan* plan, Core core, i64 start, i64 stop, i64* culprit) noexcept nogil
