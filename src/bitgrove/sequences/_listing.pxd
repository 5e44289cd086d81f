# Takes signed ranges down a wavelet along every branch that holds something wanted: elements by their rank in the
# selection, or codes by their frequency. `_descent.pxd` explains one step.
#
# A branch knows how many of the set's elements lie left of it and in it, so it is dropped if it holds none of the ranks
# that are asked for, or too few elements for a frequent code. At a leaf the ranges are the elements of one code, and
# selects lead from each back up to its position. So an element costs one descent at most, and one ascent.
# The stack of branches is worked off in batches, so that cache misses overlap within one long list as they do among
# many short ones.

from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from bitgrove.core._interrupts cimport Effort, must_stop
from bitgrove.core._types cimport GROUP, i32, i64, imax, imin
from bitgrove.sequences._descent cimport PADDING, begin_round, fork_bits, take_branch
from bitgrove.sequences._digits cimport Fork, Range, fork_digits
from bitgrove.sequences._selector cimport MOST_RANGES, RANGE_ROOM, Ranges, Selector, size_of
from bitgrove.sequences._wavelet cimport LEAF, Node, Wavelet, ascend_many, node_at

cdef enum:
    BATCH_RANGES = 128

cdef enum Listed:
    ELEMENTS_ASCENDING, ELEMENTS_DESCENDING, CODES, CODE_COUNTS

# Of the ranks from `first` to `stop`, those whose code occurs at least `least` times go to out[slot:].
cdef struct Request:
    i64 first, stop, least, slot

cdef struct Branch:
    i64 code, before, size  # its first code, and how many of the query's elements lie left of it and in it
    i32 node, query, range_count

# Elements that have been found, and wait to be named a group at a time.
cdef struct Hits:
    const Selector* selector
    i64* out
    i64* ranks  # unless NULL, beside each code that is listed goes the rank of its first element
    bint at_leaves
    Effort effort
    i64 count
    i64 codes[GROUP]
    i64 positions[GROUP]
    i64 removed_stops[GROUP]
    i64 ks[GROUP]
    i64 slots[GROUP]


cdef inline void open_hits(Hits* hits, const Selector* selector, bint at_leaves, i64* out) noexcept nogil:
    hits.selector, hits.at_leaves, hits.out, hits.count = selector, at_leaves, out, 0
    hits.effort = Effort(0, False)


cdef inline void flush_hits(Hits* hits) noexcept nogil:
    cdef const Selector* selector = hits.selector
    cdef const i64* codes = &hits.codes[0] if hits.at_leaves else NULL
    cdef i64 i
    if selector.survivors != NULL:
        selector.survivors(selector.owner, codes, hits.positions, hits.removed_stops, hits.ks, hits.count)
    if hits.at_leaves:
        ascend_many(selector.wavelet, codes, hits.positions, hits.positions, hits.count)
    if selector.identify != NULL:
        selector.identify(selector.owner, hits.positions, hits.count)
    for i in range(hits.count):
        hits.out[hits.slots[i]] = hits.positions[i]
    hits.count = 0


cdef inline void add_hits(
    Hits* hits, const Range* ranges, i64 code, i64 first, i64 stop, i64 slot, i64 direction
) noexcept nogil:
    """Elements `first` to `stop` of these ranges, for every `direction`-th slot from `slot`."""
    cdef bint is_paired = hits.selector.survivors != NULL
    cdef i64 size, k, i
    while first < stop:
        size = ranges[0].stop - ranges[0].start - (ranges[1].stop - ranges[1].start if is_paired else 0)
        for k in range(first, imin(size, stop)):
            if must_stop(&hits.effort):
                return
            i = hits.count
            hits.codes[i], hits.positions[i], hits.slots[i] = code, ranges[0].start + k, slot
            if is_paired:
                hits.positions[i], hits.removed_stops[i], hits.ks[i] = ranges[0].stop, ranges[1].stop, k
            hits.count, slot = i + 1, slot + direction
            if hits.count == GROUP:
                flush_hits(hits)
        ranges, first, stop = ranges + 1 + is_paired, imax(first - size, 0), stop - size


cdef inline bint is_wanted(const Request* request, i64 before, i64 size) noexcept nogil:
    return (size >= request.least) & (imax(before, request.first) < imin(before + size, request.stop))


cdef inline void list_leaf(
    Hits* hits, Listed listed, const Branch* leaf, const Range* ranges, Request* request
) noexcept nogil:
    cdef i64 first = imax(leaf.before, request.first), stop = imin(leaf.before + leaf.size, request.stop)
    cdef i64 slot = request.slot + (first - request.first if listed == ELEMENTS_ASCENDING else request.stop - 1 - first)
    if listed == CODE_COUNTS:
        hits.out[request.slot] += 1
    elif listed == CODES:
        hits.out[request.slot] = leaf.code
        if hits.ranks != NULL:
            hits.ranks[request.slot] = leaf.before
        request.slot += 1
    else:
        first, stop = first - leaf.before, stop - leaf.before
        add_hits(hits, ranges, leaf.code, first, stop, slot, 1 if listed == ELEMENTS_ASCENDING else -1)


cdef inline bint list_requests(
    const Selector* selector, const Ranges* ranges, Request* requests, Listed listed, i64* out, i64* ranks
) noexcept nogil:
    """Lists what each query requests, codes in no order. False means Ctrl-C, or that memory ran out."""
    cdef Wavelet w = selector.wavelet[0]
    cdef bint keeps_empty = selector.survivors != NULL
    # The stack is sorted by depth, and all that it holds of one depth comes from one batch.
    cdef i64 room = RANGE_ROOM + (w.depth + 1) * 4 * (BATCH_RANGES + selector.most_ranges)
    cdef Branch* branches = <Branch*>malloc(room * (sizeof(Branch) + sizeof(Range)))
    if branches == NULL:
        return False
    cdef Range* stack = <Range*>(branches + room)
    cdef Branch batch[BATCH_RANGES]
    cdef Range batch_ranges[BATCH_RANGES + MOST_RANGES + PADDING]
    cdef Fork forks[MOST_RANGES]
    cdef i64 at_least[5]
    cdef Hits hits
    cdef const Branch* branch
    cdef const Range* its_ranges
    cdef const Node* node
    cdef i64 height = 0, used = 0, taken, taken_ranges, before, size, kept, code, child, digit, i
    open_hits(&hits, selector, True, out)
    hits.ranks = ranks
    for i in range(ranges.count):
        if is_wanted(&requests[i], 0, size_of(ranges, i)):
            kept = ranges.ends[i + 1] - ranges.ends[i]
            branches[height] = Branch(0, 0, size_of(ranges, i), w.root, i, kept)
            memcpy(stack + used, &ranges.items[ranges.ends[i]], kept * sizeof(Range))
            height, used = height + 1, used + kept
    while height and not hits.effort.is_interrupted:
        taken = taken_ranges = 0
        while taken < height and taken_ranges < BATCH_RANGES:
            taken += 1
            taken_ranges += branches[height - taken].range_count
        height, used = height - taken, used - taken_ranges
        memcpy(batch, branches + height, taken * sizeof(Branch))
        memcpy(batch_ranges, stack + used, taken_ranges * sizeof(Range))
        if w.is_two_way:
            begin_round(&w.bits, batch_ranges, taken_ranges)
        else:
            begin_round(&w.digits.planes, batch_ranges, taken_ranges)
        its_ranges = batch_ranges
        for i in range(taken):
            branch = &batch[i]
            must_stop(&hits.effort)
            if branch.node == LEAF:
                list_leaf(&hits, listed, branch, its_ranges, &requests[branch.query])
            else:
                node, at_least[0] = node_at(&w, branch.node), branch.size
                if w.is_two_way:
                    fork_bits(&w.bits, its_ranges, branch.range_count, forks, at_least)
                else:
                    fork_digits(&w.digits.planes, its_ranges, branch.range_count, False, forks, at_least)
                for digit in range(2 if w.is_two_way else 4):
                    before, size = branch.before + at_least[0] - at_least[digit], at_least[digit] - at_least[digit + 1]
                    if is_wanted(&requests[branch.query], before, size):
                        kept = take_branch(
                            node.offset[digit], digit, forks, its_ranges, branch.range_count, keeps_empty, stack + used
                        )
                        code, child = branch.code + digit * node.step, node.child[digit & 1]
                        branches[height] = Branch(code, before, size, child, branch.query, kept)
                        height, used = height + 1, used + kept
            its_ranges += branch.range_count
    flush_hits(&hits)
    free(branches)
    return not hits.effort.is_interrupted
