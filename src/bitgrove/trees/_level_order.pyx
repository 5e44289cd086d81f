"""Level-order rank and select, by sweeps from the nearest sample."""

from libc.string cimport memset

from bitgrove.bits._directory cimport rank_many
from bitgrove.bits._packed cimport Packed, packed_at
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.bits._permutation cimport use_ids
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, I64_MAX, NONE, bit_length, choose, i64, imax, imin, low_bits, u8
from bitgrove.trees._navigation cimport node_at, openings_many
from bitgrove.trees._sweeps cimport MOST_LISTED, Passed, Sweep, run_sweeps

cdef enum:
    FEW_LEVELS = 4  # up to this many between two samples are swept one by one
    LISTS = 32  # kept on the stack at once

REACHES = (0, 2**7, 2**12, 2**41)
cdef i64 reaches[4]
reaches[:] = REACHES

# A place in level order.
cdef struct Mark:
    i64 depth, boundary

# The nodes from one mark up to another. They open at start..stop, half-open.
cdef struct Stretch:
    Mark first, end
    i64 start, stop


cdef void read_stretches(const Levels* levels, const i64* numbers, Stretch* out, i64 count) noexcept nogil:
    """From each of these samples to the next, or from the last to itself."""
    cdef Packed samples = levels.samples[0]
    cdef i64 firsts[GROUP]
    cdef i64 ends[GROUP]
    cdef i64 q, sample, following
    for q in range(count):
        sample = packed_at(&samples, numbers[q])
        out[q].first.boundary = firsts[q] = low_bits(sample >> 4, levels.boundary_bits)
        following = packed_at(&samples, imin(numbers[q] + 1, samples.size - 1))
        out[q].end.boundary = ends[q] = low_bits(following >> 4, levels.boundary_bits)
        out[q].start = imax(imin(firsts[q], ends[q]) - reaches[sample >> 2 & 3], 0)
        out[q].stop = imin(imax(firsts[q], ends[q]) + 1 + reaches[sample & 3], levels.parens.length)
    rank_many(levels.parens.opens, firsts, firsts, count)
    rank_many(levels.parens.opens, ends, ends, count)
    for q in range(count):
        out[q].first.depth = 2 * firsts[q] - out[q].first.boundary
        out[q].end.depth = 2 * ends[q] - out[q].end.boundary


cdef void count_nodes(
    const Parens* parens, const Stretch* stretches, i64* out, i64 count, Passed* lists
) noexcept nogil:
    """A stretch is three bands side by side: before both marks, between them, and after both."""
    cdef Sweep sweeps[GROUP + 1]
    cdef Sweep* sweep
    cdef const Stretch* s
    cdef i64 band, size, left, right, gap, q
    memset(out, 0, count * sizeof(i64))
    for band in range(3):
        size = 0
        for q in range(count):
            s, sweep = &stretches[q], &sweeps[size]
            left, right = imin(s.first.boundary, s.end.boundary), imax(s.first.boundary, s.end.boundary)
            gap = s.first.boundary > s.end.boundary  # whether the middle lacks both outer levels
            if band == 0:
                sweep.low, sweep.high, sweep.start, sweep.stop = s.first.depth + 1, s.end.depth, 0, left
            elif band == 1:
                sweep.low, sweep.high, sweep.start, sweep.stop = s.first.depth + gap, s.end.depth - gap, left, right
            else:
                sweep.low, sweep.high, sweep.start, sweep.stop = s.first.depth, s.end.depth - 1, right, s.stop
            sweep.start, sweep.stop = imax(sweep.start, s.start), imin(sweep.stop, s.stop)
            sweep.query, sweep.to_pass = q, I64_MAX
            size += (sweep.low <= sweep.high) & (sweep.start < sweep.stop)
        run_sweeps(parens, True, sweeps, size, lists)
        for q in range(size):
            out[sweeps[q].query] += I64_MAX - sweeps[q].to_pass


cdef inline i64 rank_of_sample(const Levels* levels, i64 number) noexcept nogil:
    return imin(number * levels.stride, levels.parens.opens.total - 1)


cdef void find_samples(const Levels* levels, const Mark* marks, i64* numbers, i64 count) noexcept nogil:
    """The last sample at or before each mark."""
    cdef Packed samples = levels.samples[0]
    cdef i64 stops[GROUP]
    cdef i64 keys[GROUP]
    cdef i64 step = 0, last = levels.slabs.size - 1, slab, probe, q
    for q in range(count):
        slab = marks[q].depth >> levels.slab_shift
        numbers[q], stops[q] = packed_at(levels.slabs, imin(slab, last)), packed_at(levels.slabs, imin(slab + 1, last))
        keys[q] = (low_bits(marks[q].depth, levels.slab_shift) << levels.boundary_bits | marks[q].boundary) << 4 | 15
        step |= stops[q] - numbers[q]
    step = (<i64>1 << bit_length(step)) >> 1
    while step:
        for q in range(count):
            probe = imin(numbers[q] + step, stops[q])
            numbers[q] = choose(packed_at(&samples, probe) <= keys[q], probe, numbers[q])
        step >>= 1


cdef void level_rank_many(
    const Levels* levels, const i64* boundaries, const i64* depths, i64* out, i64 count
) noexcept nogil:
    cdef Mark marks[GROUP]
    cdef Stretch stretches[GROUP]
    cdef i64 counts[GROUP]
    cdef i64 signs[GROUP]
    cdef Stretch* s
    cdef i64 size = levels.parens.opens.total, backward, q
    for q in range(count):
        marks[q] = Mark(imin(depths[q], size), boundaries[q])
    find_samples(levels, marks, out, count)
    read_stretches(levels, out, stretches, count)
    # The mark replaces the sample that seems farther, with the levels laid end to end.
    for q in range(count):
        s = &stretches[q]
        backward = (
            imin(2 * marks[q].depth - s.first.depth - s.end.depth, 2) * 2 * size
            + 2 * marks[q].boundary - s.first.boundary - s.end.boundary > 0
        ) & (out[q] < levels.samples.size - 1)
        (&s.first if backward else &s.end)[0] = marks[q]
        out[q], signs[q] = rank_of_sample(levels, out[q] + backward), 1 - 2 * backward
    count_nodes(levels.parens, stretches, counts, count, NULL)
    for q in range(count):
        out[q] += signs[q] * counts[q]


cdef void step_over(
    const Parens* parens, bint rightward, const Stretch* stretches, Sweep* sweeps, i64 count, i64* openings, i64* depths
) noexcept nogil:
    """Runs sweeps of one level each, and takes those that reach its end on to the next level."""
    cdef Sweep sweep
    cdef i64 going, i
    while count:
        run_sweeps(parens, rightward, sweeps, count, NULL)
        going = 0
        for i in range(count):
            sweep = sweeps[i]
            openings[sweep.query], depths[sweep.query] = sweep.hit, sweep.low
            sweep.low = sweep.high = sweep.low + 2 * rightward - 1
            sweep.start, sweep.stop = stretches[sweep.query].start, stretches[sweep.query].stop
            sweeps[going] = sweep
            going += sweep.hit == NONE
        count = going


cdef inline i64 place_in_list(const Passed* passed, i64 k) noexcept nogil:
    """Where node number k in level order is."""
    cdef u8 widths[MOST_LISTED + 1]
    cdef i64 depth = 0, i
    memset(widths, 0, sizeof(widths))
    for i in range(passed.size):
        widths[passed.depths[i]] += 1
    while k >= widths[depth]:
        k, depth = k - widths[depth], depth + 1
    i = -1
    while k >= 0:
        i += 1
        k -= passed.depths[i] == depth
    return i


cdef void pick_from_lists(
    const Parens* parens, const Stretch* stretches, const Sweep* wanted, i64 count, i64* openings, i64* depths
) noexcept nogil:
    """Lists whole stretches, which costs the same however many levels they span."""
    cdef Passed lists[LISTS]
    cdef Stretch chosen[LISTS]
    cdef i64 sizes[LISTS]
    cdef i64 some, i, place
    while count:
        some = imin(count, LISTS)
        for i in range(some):
            chosen[i] = stretches[wanted[i].query]
            lists[i].size, lists[i].top = 0, chosen[i].first.depth
        count_nodes(parens, chosen, sizes, some, lists)
        for i in range(some):
            place = place_in_list(&lists[i], wanted[i].to_pass)
            openings[wanted[i].query] = lists[i].openings[place]
            depths[wanted[i].query] = lists[i].top + lists[i].depths[place]
        wanted, count = wanted + some, count - some


cdef void level_select_many(
    const Levels* levels, const i64* ranks, i64* openings, i64* depths, i64 count
) noexcept nogil:
    cdef Stretch stretches[GROUP]
    cdef Sweep sweeps[GROUP + 1]
    cdef i64 numbers[GROUP]
    cdef i64 ahead[GROUP]
    cdef u8 ways[GROUP]  # backward, forward, or by a list
    cdef const Stretch* s
    cdef i64 last = levels.parens.opens.total - 1, way, size, behind, q
    for q in range(count):
        numbers[q] = choose(ranks[q] == last, levels.samples.size - 1, <i64>(<double>ranks[q] / levels.stride))
        ahead[q] = ranks[q] - rank_of_sample(levels, numbers[q])
    read_stretches(levels, numbers, stretches, count)
    for q in range(count):
        behind = rank_of_sample(levels, numbers[q] + 1) - rank_of_sample(levels, numbers[q]) - ahead[q] - 1
        ways[q] = choose(stretches[q].end.depth - stretches[q].first.depth > FEW_LEVELS, 2, ahead[q] <= imax(behind, 0))
        ahead[q] = choose(ways[q], ahead[q], behind)
    for way in range(3):
        size = 0
        for q in range(count):
            s = &stretches[q]
            if way:
                sweeps[size] = Sweep(q, s.first.depth, s.first.depth, s.first.boundary, s.stop, ahead[q], NONE)
            else:
                sweeps[size] = Sweep(q, s.end.depth, s.end.depth, s.start, s.end.boundary, ahead[q], NONE)
            size += ways[q] == way
        if way == 2:
            pick_from_lists(levels.parens, stretches, sweeps, size, openings, depths)
        else:
            step_over(levels.parens, way, stretches, sweeps, size, openings, depths)


cdef void rank_group(const Levels* levels, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    openings_many(levels.parens, g.arg[0], out, g.count)
    for q in range(g.count):
        depths[q] = 2 * g.arg[0][q] - out[q]
    level_rank_many(levels, out, depths, out, g.count)


cdef void select_group(const Levels* levels, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 last = levels.parens.opens.total - 1, q
    for q in range(g.count):
        out[q] = imin(g.arg[0][q], last)
    level_select_many(levels, out, out, depths, g.count)
    for q in range(g.count):
        out[q] = node_at(out[q], depths[q]) | (last - g.arg[0][q]) >> 63


rank = kernel(<Kernel>rank_group, "v:id -> int")
select = kernel(<Kernel>select_group, "k:count -> id")


def bind(Core core, parentheses, ids, samples, slabs, i64 stride, i64 slab_shift):
    if not 0 < stride <= MOST_LISTED:
        raise ValueError(f"the stride of a level order must be from 1 to {MOST_LISTED}, not {stride}")
    (<Levels*>core.open(sizeof(Levels), len(parentheses) // 2))[0] = Levels(
        <const Parens*>core.part(parentheses),
        <const Packed*>core.part(samples),
        <const Packed*>core.part(slabs),
        stride,
        slab_shift,
        bit_length(len(parentheses)),
    )
    use_ids(core, ids)
