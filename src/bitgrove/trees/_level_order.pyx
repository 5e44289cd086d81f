"""Level-order rank and select, by sweeps from the nearest sample."""

from libc.string cimport memset

from bitgrove.bits._directory cimport rank_many
from bitgrove.bits._excess cimport block_to_left, block_to_right, level_at_block
from bitgrove.bits._packed cimport Packed, packed_many
from bitgrove.bits._parentheses cimport Parens
from bitgrove.bits._permutation cimport use_ids
from bitgrove.bits._words cimport select_in_four
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._query cimport kernel
from bitgrove.core._types cimport (
    GROUP, NONE, choose, i64, imax, imin, low_bits, masked_popcount, popcount, trailing_zeros, u8, u64
)
from bitgrove.trees._navigation cimport node_at, openings_many

cdef extern from "bands.h" nogil:
    # Reads four words as a walk from level 0, and keeps the ones at bits start..stop, half-open, that
    # rise from a level in low..high, inclusive. It needs -255 <= low <= high <= 255.
    void rises_between "bg_rises_between"(const u64* words, i64 start, i64 stop, i64 low, i64 high, u64* found)

cdef enum:
    LARGEST_STRIDE = 128
    FEW_LEVELS = 4  # up to this many between two samples are swept one by one

# A place in level order.
cdef struct Mark:
    i64 depth, boundary

# The nodes of depths low..high, inclusive, that open at start..stop, half-open.
cdef struct Band:
    i64 low, high, start, stop

# The nodes between two samples, in preorder. Depths count from that of the first sample.
cdef struct Found:
    i64 size, top
    i64 openings[LARGEST_STRIDE]
    u8 depths[LARGEST_STRIDE]


cdef inline i64 read_band(const Parens* parens, const Band* band, i64 block, u64* openings) noexcept nogil:
    """Marks the band's nodes in a block, and counts them."""
    cdef i64 level = level_at_block(parens.minima, block)
    if band.low - level > 255 or band.high - level < -255:
        return 0
    rises_between(
        parens.words + 4 * block,
        imax(band.start - 256 * block, 0),
        imin(band.stop - 256 * block, 256),
        imax(band.low - level, -255),
        imin(band.high - level, 255),
        openings,
    )
    return masked_popcount(openings, openings)


cdef inline i64 next_block(const Parens* parens, const Band* band, i64 block, bint rightward) noexcept nogil:
    """The nearest block on one side in which the walk touches the band, or NONE."""
    if (256 * block + 256 >= band.stop) if rightward else (256 * block <= band.start):
        return NONE
    cdef bint is_deeper = level_at_block(parens.minima, block + rightward) > band.high
    cdef i64 level = choose(is_deeper, band.high, -band.low - 1)
    if not rightward:
        return block_to_left(parens.minima if is_deeper else parens.maxima, block, level)
    block = block_to_right(parens.minima if is_deeper else parens.maxima, block, level)
    return block if 256 * block < band.stop else NONE


cdef inline void list_nodes(const Parens* parens, i64 block, const u64* openings, Found* found) noexcept nogil:
    cdef i64 level = level_at_block(parens.minima, block) - found.top, size = found.size, i, bit
    cdef u64 word, left
    for i in range(4):
        word, left = parens.words[4 * block + i], openings[i]
        while left:
            bit = trailing_zeros(left)
            found.openings[size] = 256 * block + 64 * i + bit
            found.depths[size] = level + 2 * popcount(low_bits(word, bit)) - bit
            size, left = size + 1, left & (left - 1)
        level += 2 * popcount(word) - 64
    found.size = size


cdef i64 sweep(const Parens* parens, Band band, Found* found) noexcept nogil:
    """Counts the nodes of a band, and adds them to `found` unless that is NULL."""
    cdef u64 openings[4]
    cdef i64 total = 0, block = band.start >> 8, here
    if band.low > band.high or band.start >= band.stop:
        return 0
    while block != NONE:
        here = read_band(parens, &band, block, openings)
        total += here
        if found != NULL and here:
            list_nodes(parens, block, openings, found)
        block = next_block(parens, &band, block, True)
    return total


cdef i64 nodes_between(const Parens* parens, Mark first, Mark end, Found* found) noexcept nogil:
    """Sweeps the nodes from one mark up to another, from left to right."""
    cdef i64 left = imin(first.boundary, end.boundary), right = imax(first.boundary, end.boundary)
    cdef i64 gap = first.boundary > end.boundary  # whether the middle lacks both outer levels
    cdef i64 total = sweep(parens, Band(first.depth + 1, end.depth, 0, left), found)
    total += sweep(parens, Band(first.depth + gap, end.depth - gap, left, right), found)
    return total + sweep(parens, Band(first.depth, end.depth - 1, right, parens.length), found)


cdef inline Mark step_over(const Parens* parens, Mark mark, i64 k, bint rightward) noexcept nogil:
    """Node number k from a mark on, or of those before it counted backward. It must exist."""
    cdef u64 openings[4]
    cdef Band band = Band(mark.depth, mark.depth, 0, parens.length)
    cdef i64 block = mark.boundary >> 8, here
    if rightward:
        band.start = mark.boundary
    else:
        band.stop = mark.boundary
    while True:
        here = read_band(parens, &band, block, openings)
        if k < here:
            return Mark(band.low, 256 * block + select_in_four(openings, 0, k if rightward else here - 1 - k))
        k -= here
        block = next_block(parens, &band, block, rightward)
        if block == NONE:
            band.low = band.high = band.low + (1 if rightward else -1)
            band.start, band.stop = 0, parens.length
            block = 0 if rightward else parens.length >> 8


cdef Mark pick_between(const Parens* parens, Mark first, Mark end, i64 k) noexcept nogil:
    """Node number k between two samples, in one sweep however many levels they span."""
    cdef Found found
    cdef u8 widths[LARGEST_STRIDE + 1]
    cdef i64 depth = 0, i
    found.size, found.top = 0, first.depth
    nodes_between(parens, first, end, &found)
    memset(widths, 0, sizeof(widths))
    for i in range(found.size):
        widths[found.depths[i]] += 1
    while k >= widths[depth]:
        k, depth = k - widths[depth], depth + 1
    i = -1
    while k >= 0:
        i += 1
        k -= found.depths[i] == depth
    return Mark(first.depth + depth, found.openings[i])


cdef void read_samples(const Levels* levels, const i64* numbers, Mark* marks, i64 count) noexcept nogil:
    """A number past the last sample stands for the last."""
    cdef i64 boundaries[GROUP]
    cdef i64 opened[GROUP]
    cdef i64 last = levels.samples.size - 1, q
    for q in range(count):
        boundaries[q] = imin(numbers[q], last)
    packed_many(levels.samples, boundaries, boundaries, count)
    rank_many(levels.parens.opens, boundaries, opened, count)
    for q in range(count):
        marks[q] = Mark(2 * opened[q] - boundaries[q], boundaries[q])


cdef void read_pairs(const Levels* levels, const i64* numbers, Mark* firsts, Mark* ends, i64 count) noexcept nogil:
    cdef i64 following[GROUP]
    cdef i64 q
    for q in range(count):
        following[q] = numbers[q] + 1
    read_samples(levels, numbers, firsts, count)
    read_samples(levels, following, ends, count)


cdef inline i64 rank_of_sample(const Levels* levels, i64 number) noexcept nogil:
    return imin(number * levels.stride, levels.parens.opens.total - 1)


cdef inline bint precedes(Mark a, Mark b) noexcept nogil:
    return a.depth < b.depth + (a.boundary < b.boundary)


cdef void find_samples(const Levels* levels, const Mark* marks, i64* numbers, i64 count) noexcept nogil:
    """The last sample at or before each mark."""
    cdef Mark probed[GROUP]
    cdef i64 probes[GROUP]
    cdef i64 left = levels.samples.size, q
    memset(numbers, 0, count * sizeof(i64))
    while left > 1:
        for q in range(count):
            probes[q] = numbers[q] + (left >> 1)
        read_samples(levels, probes, probed, count)
        for q in range(count):
            numbers[q] = choose(precedes(marks[q], probed[q]), numbers[q], probes[q])
        left -= left >> 1


cdef inline bint is_nearer_to_first(Mark first, Mark mark, Mark end) noexcept nogil:
    if first.depth == end.depth:
        return 2 * mark.boundary <= first.boundary + end.boundary
    return 2 * mark.depth <= first.depth + end.depth


cdef void level_rank_many(
    const Levels* levels, const i64* boundaries, const i64* depths, i64* out, i64 count
) noexcept nogil:
    cdef Mark marks[GROUP]
    cdef Mark firsts[GROUP]
    cdef Mark ends[GROUP]
    cdef i64 size = levels.parens.opens.total, q
    for q in range(count):
        marks[q] = Mark(imin(depths[q], size), boundaries[q])
    find_samples(levels, marks, out, count)
    read_pairs(levels, out, firsts, ends, count)
    for q in range(count):
        if precedes(ends[q], marks[q]):
            out[q] = size
        elif is_nearer_to_first(firsts[q], marks[q], ends[q]):
            out[q] = rank_of_sample(levels, out[q]) + nodes_between(levels.parens, firsts[q], marks[q], NULL)
        else:
            out[q] = rank_of_sample(levels, out[q] + 1) - nodes_between(levels.parens, marks[q], ends[q], NULL)


cdef void level_select_many(
    const Levels* levels, const i64* ranks, i64* openings, i64* depths, i64 count
) noexcept nogil:
    cdef Mark firsts[GROUP]
    cdef Mark ends[GROUP]
    cdef i64 numbers[GROUP]
    cdef Mark mark
    cdef i64 q, ahead, behind
    for q in range(count):
        numbers[q] = ranks[q] // levels.stride
    read_pairs(levels, numbers, firsts, ends, count)
    for q in range(count):
        ahead, behind = ranks[q] - numbers[q] * levels.stride, rank_of_sample(levels, numbers[q] + 1) - ranks[q]
        if behind == 0:
            mark = ends[q]
        elif ends[q].depth - firsts[q].depth > FEW_LEVELS:
            mark = pick_between(levels.parens, firsts[q], ends[q], ahead)
        elif ahead < behind:
            mark = step_over(levels.parens, firsts[q], ahead, True)
        else:
            mark = step_over(levels.parens, ends[q], behind - 1, False)
        openings[q], depths[q] = mark.boundary, mark.depth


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


def bind(Core core, parentheses, ids, samples, i64 stride):
    if not 0 < stride <= LARGEST_STRIDE:
        raise ValueError(f"the stride of a level order must be from 1 to {LARGEST_STRIDE}, not {stride}")
    (<Levels*>core.open(sizeof(Levels), len(parentheses) // 2))[0] = Levels(
        <const Parens*>core.part(parentheses), <const Packed*>core.part(samples), stride
    )
    use_ids(core, ids)
