# What a selector gives a summary: for each query, a few ranges of positions, each with a sign, which is
# how many times it counts. For example, the way from a tree's root to a node is the nodes that open before it ends,
# less those that close before it: one range with the sign 1, and one with -1. Counts and sums add up over signed
# ranges. Listing needs more: ranges that are all positive, or pairs and a `Survivors` that subtracts them.

from bitgrove.columns._totals cimport Totals
from bitgrove.core._types cimport GROUP, i64
from bitgrove.sequences._digits cimport Range
from bitgrove.sequences._wavelet cimport Wavelet

cdef enum:
    MOST_RANGES = 512  # for one query
    RANGE_ROOM = 2048  # in one `Ranges`

# Query q owns items[ends[q]:ends[q + 1]].
cdef struct Ranges:
    i64 count, used
    i64 ends[GROUP + 1]
    Range items[RANGE_ROOM]

# For each of `count` queries: `add_range` any number of times, then `end_query`.
ctypedef void (*Emit)(const void* owner, const i64* const* columns, i64 count, Ranges* out) noexcept nogil
# Turns up to GROUP positions into elements, in place.
ctypedef void (*Identify)(const void* owner, i64* positions, i64 count) noexcept nogil
# Only for a selector whose elements are listed from pairs of ranges, the second taken from the first.
# Replaces the stop of each first range by the position of the k-th element that is left of it. These are
# leaf positions of `codes`, or plain positions if `codes` is NULL.
ctypedef void (*Survivors)(
    const void* owner, const i64* codes, i64* stops, const i64* removed_stops, const i64* ks, i64 count
) noexcept nogil

cdef struct Selector:
    const void* owner
    Emit emit
    Identify identify  # NULL if positions are the elements
    Survivors survivors
    const Wavelet* wavelet
    const Totals* totals
    i64 columns, most_ranges


cdef inline void clear_ranges(Ranges* ranges) noexcept nogil:
    ranges.count = ranges.used = ranges.ends[0] = 0


cdef inline void add_range(Ranges* ranges, i64 start, i64 stop, i64 sign) noexcept nogil:
    ranges.items[ranges.used] = Range(start, stop, sign)
    ranges.used += 1


cdef inline void end_query(Ranges* ranges) noexcept nogil:
    ranges.count += 1
    ranges.ends[ranges.count] = ranges.used


cdef inline i64 size_of(const Ranges* ranges, i64 q) noexcept nogil:
    cdef i64 size = 0, r
    for r in range(ranges.ends[q], ranges.ends[q + 1]):
        size += ranges.items[r].sign * (ranges.items[r].stop - ranges.items[r].start)
    return size
