# What stands between a caller and a kernel: the rules for its arguments, and the kinds of its answers.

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

# Answers one query that has passed its rules and has no NONE. Arguments that the query lacks mean nothing.
ctypedef i64 (*Scalar)(const void* structure, i64 first, i64 second, i64 third) noexcept nogil

cdef struct Plan:
    Kernel kernel
    Scalar scalar  # or NULL
    int arguments, answers
    bint streams
    Rule rule[MAX_ARGUMENTS]
    Answer answer[MAX_ANSWERS]


cdef class Planned:
    cdef Plan plan
    cdef readonly object signature
    cdef readonly object fault
    cdef readonly Planned sizes


# Checks a group and answers it. Returns NONE, or the index of the first query that failed; then
# `culprit` is its bad argument, or NONE for a fault.
cdef i64 answer_group(const Plan* plan, Core core, Group* group, i64* culprit) noexcept nogil
# Answers plain, valid scalars. All else, errors too, gives None and is left to the batch driver.
cdef object answer_scalars(Planned query, Core core, Argument* arguments)
