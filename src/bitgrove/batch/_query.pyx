"""A compiled query: how a kernel is declared, and how Python calls it."""

cimport cython
from cpython.object cimport PyObject

from bitgrove.core._core cimport MAX_ANSWERS, MAX_ARGUMENTS, Core, Kernel
from bitgrove.core._types cimport NONE
from bitgrove.batch._plan cimport (
    ANSWER_BOOL, ANSWER_FLOAT, ANSWER_ID, ANSWER_INT, ANSWER_WORD, Planned, Rule, Scalar, answer_scalars
)
from bitgrove.batch._small_batches cimport answer_batch
from bitgrove.batch._vectorcall cimport Argument, PyVectorcall_NARGS, use_vectorcall

from bitgrove.batch.signature import parse_signature

cdef dict ANSWER_CODES = {
    "int": ANSWER_INT, "id": ANSWER_ID, "bool": ANSWER_BOOL, "float": ANSWER_FLOAT, "word": ANSWER_WORD
}


@cython.final
cdef class Query(Planned):
    """Called as `query(core, *arguments)`, with scalars or arrays."""

    def __cinit__(self):
        self.vectorcall = <void*>call

    def __call__(self, *args, **kwargs):
        # Only for those who ask for it by name: `use_vectorcall` takes over plain calls.
        return self(*args, **kwargs)


cdef object call(Query query, Argument* arguments, size_t flagged_count, PyObject* names):
    if names != NULL or PyVectorcall_NARGS(flagged_count) != query.plan.arguments + 1:
        raise TypeError(f"this query takes a core and {query.plan.arguments} arguments")
    cdef Core core = <Core?><object>arguments[0]
    if query.sizes is None:
        answer = answer_scalars(query, core, arguments + 1)
        if answer is not None:
            return answer
    return answer_batch(query, core, arguments + 1)


cdef Query sample = Query()
use_vectorcall(sample, &sample.vectorcall, 0)


cdef Query kernel(Kernel function, str signature, object fault=None):
    cdef Query query = Query()
    cdef Rule* rule
    query.signature, query.fault = parse_signature(signature), fault
    if len(query.signature.arguments) > MAX_ARGUMENTS or len(query.signature.answers) > MAX_ANSWERS:
        raise ValueError(f"too many arguments or answers: {signature}")
    query.plan.kernel = function
    for argument in query.signature.arguments:
        rule, kind = &query.plan.rule[query.plan.arguments], argument.kind
        rule.low, rule.overflow = kind.low, kind.overflow
        rule.sized, rule.past_size = kind.past_size is not None, kind.past_size or 0
        rule.is_id, rule.passes_none, rule.follows = kind.is_id and kind.is_mapped, kind.low == NONE, kind.follows
        rule.is_float, rule.is_word = kind.number == "float", kind.number == "word"
        rule.clips_negatives = kind.clips_negatives
        query.plan.arguments += 1
    for answer in query.signature.answers:
        query.plan.answer[query.plan.answers] = ANSWER_CODES[answer]
        query.plan.answers += 1
    return query


cdef Query list_kernel(Kernel fill, Query sizes, str item):
    cdef Query query = kernel(fill, f"{sizes.signature.text.partition('->')[0]}-> {item}", sizes.fault)
    query.sizes = sizes
    return query


cdef Query streaming(Query query):
    query.plan.streams = True
    return query


cdef Query with_scalar(Query query, Scalar function):
    if not 1 <= query.plan.arguments <= 3 or query.plan.answers != 1 or query.fault or query.sizes is not None:
        raise ValueError(f"this query can have no scalar form: {query.signature.text}")
    query.plan.scalar = function
    return query
