from bitgrove.core._types cimport GROUP, i64
from bitgrove.sequences._wavelet cimport Wavelet

# Searches for the code in [low, high) that has `skipped` more of them after it, among positions
# [start, stop), which hold `held` of them. The position found replaces `start`.
cdef struct Searches:
    i64 count
    i64 query[GROUP]
    i64 start[GROUP]
    i64 stop[GROUP]
    i64 low[GROUP]
    i64 high[GROUP]
    i64 held[GROUP]
    i64 skipped[GROUP]


cdef inline void add_search(
    Searches* s, i64 query, i64 start, i64 stop, i64 low, i64 high, i64 held, i64 skipped
) noexcept nogil:
    s.query[s.count], s.start[s.count], s.stop[s.count] = query, start, stop
    s.low[s.count], s.high[s.count], s.held[s.count], s.skipped[s.count] = low, high, held, skipped
    s.count += 1


cdef void run_searches(const Wavelet* w, Searches* s) noexcept nogil
