"""Builds and reads the table for distant pairs."""

from bitgrove.bits._directory cimport select_one
from bitgrove.core._core cimport Core, as_i64
from bitgrove.core._types cimport NONE, bit_length, choose, i64, imax, imin, u16
from bitgrove.parentheses._excess cimport Minima, extreme, search_left, search_right


cdef void look_up_many(
    const Distant* shared, const i64* u, const i64* v, i64* firsts, i64* values, i64 count, Unanswered* left
) noexcept nogil:
    cdef Distant distant = Distant(NULL, NULL, 0, 62) if shared == NULL else shared[0]
    cdef const Span* span
    cdef const u16* row
    cdef i64 size = 0, q, first, last, start, stop, k
    for q in range(count):
        first, last = imin(u[q], v[q]), imax(u[q], v[q])
        start, stop = -(-first >> distant.shift), last >> distant.shift
        if start < stop:
            k = bit_length(stop - start) - 1
            row = distant.table + k * distant.gaps
            span = distant.spans + imin(row[start], row[stop - (<i64>1 << k)])
            if (span.first <= first) & (last <= span.last):
                firsts[q], values[q] = span.first, span.value
                continue
            # The answer lies beyond the span. If that is on one side only, the edge of the span will do for an end.
            first, last = choose(span.first <= first, span.last, first), choose(last <= span.last, span.first, last)
        left.queries[size], left.firsts[size], left.lasts[size] = q, first, last
        size += 1
    left.size = size


def fill_spans(Core minima_core, i64 shift, bint of_minima, spans_array, depths_array):
    """A span for each gap, and the depth of its answer. The history of a stack of minima is a forest too."""
    cdef const Minima* minima = <const Minima*>minima_core.data
    cdef Span* spans = <Span*>as_i64(spans_array)
    cdef i64* depths = as_i64(depths_array)
    cdef i64 inside = not of_minima, gap, left, right, depth, top, end, above
    for gap in range(len(depths_array)):
        left, right = select_one(&minima.opens, gap << shift), select_one(&minima.opens, (gap + 1) << shift)
        depth = extreme(minima, left + inside, (2 * gap << shift) - left + inside, right + inside) - inside
        depths[gap] = depth
        top = search_left(minima, right, depth)
        end = NONE if top == NONE else search_right(minima, top + 1, depth + 1, depth)
        spans[gap] = Span((top + depth) >> 1, (minima.opens.total if end == NONE else (end + depth) >> 1) - 1, depth)
        if of_minima:
            above = search_left(minima, top, depth - 1)
            spans[gap].first, spans[gap].value = ((above + depth - 1) >> 1) + 1, (top + depth) >> 1


def bind(Core core, spans, table, i64 shift):
    (<Distant*>core.open(sizeof(Distant), len(spans)))[0] = Distant(
        <const Span*>core.array(spans), <const u16*>core.array(table), table.shape[1], shift
    )
