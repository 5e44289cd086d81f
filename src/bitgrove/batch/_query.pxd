from bitgrove.core._core cimport MAX_ANSWERS, MAX_ARGUMENTS, Core, Group, Kernel
from bitgrove.core._types cimport i64
from bitgrove.batch._vectorcall cimport Argument

# What the driver does with one argument. `batch.signature` says what each kind means.
cdef struct Rule:
    i64 low
    i64 past_size  # the largest value is `size + past_size`, if `sized`
    i64 overflow  # stands for an integer above 2^63 - 1
    bint sized, is_id, is_float, is_word, passes_none, follows, clips_negatives

cdef enum Answer:
    ANSWER_INT, ANSWER_ID, ANSWER_BOOL, ANSWER_FLOAT, ANSWER_WORD

cdef struct Plan:
    Kernel kernel
    int arguments, answers
    bint streams
    Rule rule[MAX_ARGUMENTS]
    Answer answer[MAX_ANSWERS]


cdef class Query:
    cdef Plan plan
    cdef readonly object signature
    cdef readonly object fault
    cdef readonly Query sizes
    cdef void* vectorcall


# Declares a query, as in `kernel(<Kernel>lca_group, "u:id? v:id? -> id")`. See `batch.signature`.
# `fault` is (exception class, message), raised when the kernel sets `group.fault`.
cdef Query kernel(Kernel function, str signature, object fault=*)
# Declares a query whose answers are lists of `item`s, such as "id" or "id float". `sizes` gives their lengths.
cdef Query list_kernel(Kernel fill, Query sizes, str item)
# Lets a kernel have groups longer than GROUP, so that its prefetching seldom pauses. It may neither take
# ids nor answer with ids or booleans, all of which pass through buffers.
cdef Query streaming(Query query)

# Checks a group and answers it. Returns NONE, or the index of the first query that failed; then
# `culprit` is its bad argument, or NONE for a fault.
cdef i64 answer_group(const Plan* plan, Core core, Group* group, i64* culprit) noexcept nogil
# Answers plain, valid scalars. All else, errors too, gives None and is left to the batch driver.
cdef object answer_scalars(Query query, Core core, Argument* arguments)
