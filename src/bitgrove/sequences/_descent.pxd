# Signed ranges down a wavelet, one branch for each query: the k-th code, and how many lie below a code.

from bitgrove.core._types cimport GROUP, NONE, i32, i64
from bitgrove.sequences._selector cimport MOST_RANGES, RANGE_ROOM, Range, Ranges
from bitgrove.sequences._wavelet cimport LEAF, Node, Wavelet, digit_of, node_at, prefetch_node, rank_all

# A range's two ends, ranked for every digit.
cdef struct Fork:
    i64 starts[4]
    i64 stops[4]
    i64 sign

cdef struct Descent:
    i64 rest  # what is left of the rank or the code that is sought
    i32 node, query, range_count


cdef inline void fork_ranges(const Wavelet* w, const Range* ranges, i64 count, Fork* forks, i64* sizes) noexcept nogil:
    """Ranks the ranges of one query, and gives how many of its elements have each digit."""
    cdef i64 zeros = 0, ones = 0, twos = 0, threes = 0, r
    cdef Fork* fork
    for r in range(count):
        fork = &forks[r]
        rank_all(w, ranges[r].start, fork.starts)
        rank_all(w, ranges[r].stop, fork.stops)
        fork.sign = ranges[r].sign
        zeros += fork.sign * (fork.stops[0] - fork.starts[0])
        ones += fork.sign * (fork.stops[1] - fork.starts[1])
        twos += fork.sign * (fork.stops[2] - fork.starts[2])
        threes += fork.sign * (fork.stops[3] - fork.starts[3])
    sizes[0], sizes[1], sizes[2], sizes[3] = zeros, ones, twos, threes


cdef inline i64 take_branch(
    const Wavelet* w, const Node* node, i64 digit, const Fork* forks, i64 count, bint keeps_empty, Range* out
) noexcept nogil:
    """Writes the ranges as they lie in one child, prefetches them, and gives their number."""
    cdef i64 offset = node.offset[digit], child = node.child[digit & 1], kept = 0, start, stop, r
    for r in range(count):
        start, stop = offset + forks[r].starts[digit], offset + forks[r].stops[digit]
        out[kept] = Range(start, stop, forks[r].sign)
        prefetch_node(w, child, start)
        prefetch_node(w, child, stop)
        kept += keeps_empty | (start != stop)
    return kept


cdef inline void prefetch_ranges(const Wavelet* w, const Ranges* ranges) noexcept nogil:
    cdef i64 r
    for r in range(ranges.used):
        prefetch_node(w, w.root, ranges.items[r].start)
        prefetch_node(w, w.root, ranges.items[r].stop)


cdef inline void descend_ranges(
    const Wavelet* wavelet, const Ranges* ranges, const i64* sought, bint by_rank, i64* out
) noexcept nogil:
    """By rank, the code of that rank. Otherwise, how many codes are less. NONE is skipped, and gives 0."""
    cdef Wavelet w = wavelet[0]
    cdef Descent descents[GROUP]
    cdef Range current[RANGE_ROOM]
    cdef Fork forks[MOST_RANGES]
    cdef i64 sizes[4]
    cdef i64 before[4]
    cdef Descent descent
    cdef const Node* node
    cdef i64 count = 0, written = 0, read, going, digit, goes_on, i, r
    # Dropping empty ranges pays only where there are many: it makes the loops' lengths hard to predict.
    cdef bint keeps_empty = ranges.used <= 4 * ranges.count
    for i in range(ranges.count):
        if sought[i] != NONE and w.root != LEAF:
            descents[count] = Descent(sought[i], 0, i, ranges.ends[i + 1] - ranges.ends[i])
            for r in range(ranges.ends[i], ranges.ends[i + 1]):
                current[written] = ranges.items[r]
                written += 1
            count += 1
        out[i] = 0
    while count:
        going = read = written = 0
        for i in range(count):
            descent = descents[i]
            node = node_at(&w, descent.node)
            fork_ranges(&w, current + read, descent.range_count, forks, sizes)
            read += descent.range_count
            before[0], before[1], before[2] = 0, sizes[0], sizes[0] + sizes[1]
            before[3] = before[2] + sizes[2]
            if by_rank:
                digit = (descent.rest >= before[1]) + (descent.rest >= before[2]) + (descent.rest >= before[3])
                out[descent.query] += digit * node.step
                descent.rest -= before[digit]
                goes_on = 1
            else:
                digit = digit_of(&w, node, descent.rest)
                out[descent.query] += before[digit]
                descent.rest -= digit * node.step
                goes_on = (descent.rest != 0) & (sizes[digit] != 0)
            descent.node = node.child[digit & 1]
            goes_on &= descent.node != LEAF
            descent.range_count = take_branch(
                &w, node, digit, forks, descent.range_count, keeps_empty, current + written
            )
            descents[going] = descent
            going, written = going + goes_on, written + (descent.range_count & -goes_on)
        count = going
