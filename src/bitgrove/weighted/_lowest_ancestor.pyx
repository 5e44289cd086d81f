"""The lowest ancestor with a weight in a range: Gagie, He and Navarro, "Path Queries on Functions", Theorem 7.

A range of weights is a few whole nodes of the wavelet, which lie beside the ways down to its two ends. Each wavelet
node has a forest, extracted from the tree's nodes with its weights. There the lowest ancestor is the innermost open
node. One descent collects these, and on the way back up the later of two in preorder is the lower.

The forests of one wavelet level lie end to end, in the order of its positions. `upper_forests` has all levels but
the last, whose forests also serve to list paths. The paper's wavelet branches lg^e n ways, and ours four.

The compact layout has no room for the forests. It searches the ancestors with counts instead.
"""

from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.core._types cimport GROUP, NONE, choose, get_bit, i64, imax, imin, poll, prefetch, u8, u64
from bitgrove.parentheses._excess cimport excess_at, search_left_many
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.sequences._digits cimport Planes, count_at_least, locate, prefetch_digit, rank_digit
from bitgrove.sequences._selection cimport elements_at_ranks, ranks_of_bounds
from bitgrove.sequences._selector cimport RANGE_ROOM, Ranges, Selector, clear_ranges
from bitgrove.sequences._wavelet cimport Wavelet, children, level_node, level_start, parent_many
from bitgrove.trees._navigation cimport ancestor_at_many, openings_many
from bitgrove.weighted._weighted_tree cimport Weighted

cdef enum:
    AT_ONCE = GROUP // 2  # each query goes down two ways at most
    MOST_LEVELS = 32

# A query in a wavelet node that its range covers in part. Of that node's stretch of the tour, `opened` and `closed` are
# where the query's two prefixes end, and `middle` is where postorder begins. The codes count from the node's first.
cdef struct Visit:
    i64 opened, closed, middle
    i64 low, high
    i64 digit  # of the node, among its siblings

# For each visit on one level: the position of the lowest ancestor found under it, or NONE; and the visit above it.
cdef struct Findings:
    i64 count
    i64 lowest[GROUP]
    u8 above[GROUP + 4]

# Wavelet nodes that a range covers whole: a boundary in their forest, the position for it, and the visit above.
cdef struct Covered:
    i64 count
    i64 boundaries[GROUP]
    i64 opened[GROUP]
    u8 visits[GROUP]

# The way from one wavelet level to the next, in positions that count from the start of each.
cdef struct Step:
    Planes planes
    i64 here, below
    i64 offsets[4]

# The lowest ancestor in range is among the `matches` that lie from depth `top` to depth `bottom`.
cdef struct Stretch:
    i64 query, opening, top, bottom, matches


# One descent

cdef inline Step step_from(const Wavelet* w, i64 level) noexcept nogil:
    cdef Step step
    cdef i64 digit
    step.planes, step.here, step.below = w.digits.planes, level_start(w, level), level_start(w, level + 1)
    for digit in range(4):
        step.offsets[digit] = level_node(w, level).offset[digit] - step.below
    return step


cdef inline i64 in_child(const Step* step, i64 position, i64 digit) noexcept nogil:
    return step.offsets[digit] + rank_digit(&step.planes, locate(&step.planes, step.here + position), digit)


cdef inline i64 boundary_of(const Visit* visit, i64 origin) noexcept nogil:
    """In the parentheses of its level's forests, which begin at `origin`."""
    return origin + visit.opened + visit.closed - visit.middle


cdef void report_upward(
    const Wavelet* w, i64 level, i64* positions, const u8* visits, i64 count, Findings* findings
) noexcept nogil:
    """Offers ancestors to visits on this level, from their positions on the next."""
    cdef i64 i
    parent_many(w, level, positions, positions, count)
    for i in range(count):
        findings.lowest[visits[i]] = imax(findings.lowest[visits[i]], positions[i])


cdef void search_covered(
    const Wavelet* w, i64 level, const Parens* forests, Covered* covered, Findings* findings
) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 count = 0, depth, i
    for i in range(covered.count):
        depths[i] = excess_at(forests.opens, covered.boundaries[i]) - 1
    for i in range(covered.count):
        depth = depths[i]
        covered.boundaries[count], covered.opened[count] = covered.boundaries[i], covered.opened[i]
        covered.visits[count], depths[count] = covered.visits[i], depth
        count += depth >= 0
    search_left_many(forests.minima, covered.boundaries, depths, openings, count)
    for i in range(count):
        # From its opening to the boundary, one more parenthesis opens than closes.
        covered.opened[i] -= (covered.boundaries[i] - openings[i] + 1) >> 1
    report_upward(w, level, covered.opened, covered.visits, count, findings)
    covered.count = 0


cdef void visit_level(
    const Weighted* tree, i64 level, const Visit* visits, Visit* next_visits, Findings* findings
) noexcept nogil:
    """Searches the children that are covered whole, and leaves a visit and a finding for those covered in part."""
    cdef const Wavelet* w = tree.wavelet
    cdef const Parens* forests = tree.forests if level == w.depth - 1 else tree.upper_forests
    cdef i64 origin = 0 if level == w.depth - 1 else level * w.size
    cdef Step step = step_from(w, level)
    cdef i64 shift = 2 * (w.depth - 1 - level), width = <i64>1 << shift, going = 0, kept = 0, found, digit, i
    cdef i64 opened[5]
    cdef i64 closed[5]
    cdef i64 middle[5]
    cdef bint matters[GROUP]
    cdef Visit visit, child
    cdef Covered covered
    covered.count = 0
    for i in range(findings.count):
        visit, findings.lowest[i] = visits[i], NONE
        digit = visit.low >> shift
        if (digit == (visit.high - 1) >> shift) & (visit.high - visit.low < width):
            next_visits[going] = child = Visit(
                in_child(&step, visit.opened, digit), in_child(&step, visit.closed, digit),
                in_child(&step, visit.middle, digit), visit.low - digit * width, visit.high - digit * width, digit
            )
            prefetch(forests.words + (boundary_of(&child, origin) >> 6))
            findings[1].above[going], going = i, going + 1
            continue
        count_at_least(&step.planes, step.here + visit.opened, opened)
        count_at_least(&step.planes, step.here + visit.closed, closed)
        count_at_least(&step.planes, step.here + visit.middle, middle)
        for digit in range(visit.low >> shift, ((visit.high - 1) >> shift) + 1):
            child = Visit(
                step.offsets[digit] + opened[digit] - opened[digit + 1],
                step.offsets[digit] + closed[digit] - closed[digit + 1],
                step.offsets[digit] + middle[digit] - middle[digit + 1],
                imax(visit.low - digit * width, 0), imin(visit.high - digit * width, width), digit
            )
            prefetch(forests.words + (boundary_of(&child, origin) >> 6))
            if child.high - child.low == width:
                covered.boundaries[covered.count] = boundary_of(&child, origin)
                covered.opened[covered.count], covered.visits[covered.count] = child.opened, i
                covered.count += 1
            else:
                next_visits[going], findings[1].above[going] = child, i
                going += 1
        if covered.count > GROUP - 4:
            search_covered(w, level, forests, &covered, findings)
    search_covered(w, level, forests, &covered, findings)
    # A child matters only if it holds an ancestor, and one of its nodes opens after the lowest found beside it.
    for i in range(going):
        child, found = next_visits[i], findings.lowest[findings[1].above[i]]
        prefetch_digit(&step.planes, step.below + child.opened)
        prefetch_digit(&step.planes, step.below + child.closed)
        if found == NONE:
            matters[i] = excess_at(forests.opens, boundary_of(&child, origin)) > 0
        else:
            matters[i] = in_child(&step, found, child.digit) < child.opened
    for i in range(going):
        next_visits[kept], findings[1].above[kept] = next_visits[i], findings[1].above[i]
        kept += matters[i]
    findings[1].count = kept


cdef void descend_once(
    const Weighted* tree, const i64* nodes, const i64* lows, const i64* highs, i64* out, i64 count
) noexcept nogil:
    cdef const Wavelet* w = tree.wavelet
    cdef Findings findings[MOST_LEVELS + 1]
    cdef Visit visits[2][GROUP]
    cdef i64 positions[GROUP]
    cdef u8 owners[GROUP]
    cdef i64 half = tree.parens.opens.total, every_code = <i64>1 << 2 * w.depth, level = 0, size = 0, high, i, q
    openings_many(tree.parens, nodes, positions, count)
    for q in range(count):
        high = choose(highs[q] < w.sigma, highs[q], every_code)
        visits[0][size] = Visit(nodes[q] + 1, half + positions[q] - nodes[q], half, lows[q], high, 0)
        findings[0].above[size], out[q] = q, NONE
        prefetch_digit(&w.digits.planes, visits[0][size].opened)
        prefetch_digit(&w.digits.planes, visits[0][size].closed)
        size += lows[q] < highs[q]
    findings[0].count = size
    while findings[level].count:
        visit_level(tree, level, visits[level & 1], visits[~level & 1], &findings[level])
        level += 1
    while level > 1:
        level, size = level - 1, 0
        for i in range(findings[level].count):
            positions[size], owners[size] = findings[level].lowest[i], findings[level].above[i]
            size += positions[size] != NONE
        report_upward(w, level - 1, positions, owners, size, &findings[level - 1])
    for i in range(findings[0].count):
        out[findings[0].above[i]] = findings[0].lowest[i]


cdef void by_descent_group(const Weighted* tree, Group* g) noexcept nogil:
    cdef i64 done = 0
    while done < g.count:
        descend_once(
            tree, g.arg[0] + done, g.arg[1] + done, g.arg[2] + done, g.out[0] + done, imin(g.count - done, AT_ONCE)
        )
        done += AT_ONCE


# A search with counts

cdef inline i64 next_probe(const Stretch* stretch, i64 attempt) noexcept nogil:
    """The top of the stretch to count in next. Halving bounds the attempts where the mean gap misleads."""
    cdef i64 length = stretch.bottom + 1 - stretch.top
    if attempt == 0 or stretch.matches == 1:
        return stretch.top
    return stretch.bottom + 1 - (length >> 1 if attempt > 3 and attempt & 1 == 0 else length // stretch.matches)


cdef i64 narrow(const Selector* paths, Stretch* stretches, i64 count, i64 attempt, Group* g) noexcept nogil:
    """One count for each stretch. Gives how many go on, or NONE if memory ran out."""
    cdef const Parens* parens = (<const Weighted*>paths.owner).parens
    cdef Ranges ranges
    cdef i64 ends[3][GROUP]
    cdef const i64* columns[3]
    cdef i64 openings[GROUP]
    cdef i64 probes[GROUP]
    cdef i64 lows[GROUP]
    cdef i64 highs[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64 matches[GROUP]
    cdef i64 found[GROUP]
    cdef i64 going = 0, i
    cdef Stretch stretch
    for i in range(count):
        openings[i], probes[i] = stretches[i].opening, next_probe(&stretches[i], attempt)
        ends[0][i], ends[2][i] = stretches[i].bottom, 1
        lows[i], highs[i] = g.arg[1][stretches[i].query], g.arg[2][stretches[i].query]
    ancestor_at_many(parens, openings, ends[0], ends[0], count)
    ancestor_at_many(parens, openings, probes, ends[1], count)
    columns[0], columns[1], columns[2] = ends[0], ends[1], ends[2]
    clear_ranges(&ranges)
    paths.emit(paths.owner, columns, count, &ranges)
    ranks_of_bounds(paths.wavelet, &ranges, lows, highs, ranks, matches)
    for i in range(count):
        matches[i] -= ranks[i]
        ranks[i] = choose((matches[i] == 1) & (probes[i] < stretches[i].bottom), ranks[i], NONE)
    if not elements_at_ranks(paths, &ranges, ranks, found):
        return NONE
    for i in range(count):
        stretch = stretches[i]
        if matches[i] == stretch.bottom + 1 - probes[i]:
            found[i] = ends[0][i]
        g.out[0][stretch.query] = found[i]
        if matches[i]:
            stretch.top, stretch.matches = probes[i], matches[i]
        else:
            stretch.bottom = probes[i] - 1
        stretches[going] = stretch
        going += (found[i] == NONE) & (stretch.matches != 0)
    return going


cdef void by_counts_group(const Selector* paths, Group* g) noexcept nogil:
    cdef Stretch stretches[GROUP]
    cdef i64 openings[GROUP]
    cdef i64 most = imin(GROUP, RANGE_ROOM // paths.most_ranges), done = 0, count, attempt, q
    openings_many((<const Weighted*>paths.owner).parens, g.arg[0], openings, g.count)
    while done < g.count:
        count, attempt = imin(most, g.count - done), 0
        for q in range(done, done + count):
            stretches[q - done] = Stretch(q, openings[q], 0, 2 * g.arg[0][q] - openings[q], 0)
        while count > 0:
            count, attempt = narrow(paths, stretches, count, attempt, g), attempt + 1
        if count == NONE:
            g.fault = done
            return
        done += most


by_descent = kernel(<Kernel>by_descent_group, "v:id? low:int high:int -> id")
by_counts = kernel(
    <Kernel>by_counts_group,
    "v:id? low:int high:int -> id",
    (MemoryError, "there is no memory left to search the ancestors"),
)


def fill_upper_forests(Core wavelet, words_array, walk_array, spare_array, forests_array):
    """From the code of each parenthesis, which it overwrites, sorts them as each wavelet level does the tour."""
    cdef const Wavelet* w = <const Wavelet*>wavelet.data
    cdef const u64* words = as_u64(words_array)
    cdef i64* walk = as_i64(walk_array)
    cdef i64* spare = as_i64(spare_array)
    cdef u64* forests = as_u64(forests_array)
    cdef i64 cursors[4]
    cdef i64 level, digit, place, i
    with nogil:
        for i in range(w.size):
            poll(i)
            walk[i] = 2 * walk[i] + get_bit(words, i)
        for level in range(w.depth - 1):
            children(w, level, 0, cursors)
            for i in range(w.size):
                poll(i)
                digit = walk[i] >> (2 * (w.depth - level) - 1) & 3
                spare[cursors[digit]], place = walk[i], level * w.size + cursors[digit]
                forests[place >> 6] |= <u64>(walk[i] & 1) << (place & 63)
                cursors[digit] += 1
            walk, spare = spare, walk
