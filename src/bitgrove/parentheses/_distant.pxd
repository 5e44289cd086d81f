# The table on top, for common ancestors and range minima of distant pairs.
#
# Every 2^shift-th element is a sample. A span answers for two neighboring samples, and for any pair around them
# that it contains. The spans are sorted so that, of those of several gaps, the first answers for them all.

from bitgrove.core._types cimport GROUP, i64, u8, u16

# For ancestors, a subtree and its depth. For minima, all that a value is the minimum of, and its position.
cdef struct Span:
    i64 first, last, value

cdef struct Distant:
    const Span* spans
    const u16* table  # row k, column g: the first of the spans of 2^k gaps from g
    i64 gaps, shift

# The pairs that the table has left. Each is in order, and may have been replaced by a nearer one with its answer.
cdef struct Unanswered:
    i64 size
    i64 firsts[GROUP]
    i64 lasts[GROUP]
    u8 queries[GROUP]


# Gives the `first` and the `value` of the span that answers each pair. A table that is NULL answers none.
cdef void look_up_many(
    const Distant* distant, const i64* u, const i64* v, i64* firsts, i64* values, i64 count, Unanswered* left
) noexcept nogil
