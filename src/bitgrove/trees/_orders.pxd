# Postorder in a forest. `out` may be the argument.

from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.core._types cimport i64


cdef void post_rank_many(const Parens* parens, const i64* nodes, i64* out, i64 count) noexcept nogil
# It needs the parentheses' CLOSES.
cdef void post_select_many(const Parens* parens, const i64* ranks, i64* out, i64 count) noexcept nogil
