"""Queries on parentheses by position. The excess of position i is that of boundary i + 1."""

from bitgrove.bits._directory cimport Directory, rank_many, select_many
from bitgrove.parentheses._distant cimport Distant
from bitgrove.parentheses._excess cimport (
    Minima, bits_from, boundaries_at_most, extreme, extreme_many, search_left_many, search_right, search_right_many
)
from bitgrove.parentheses._siblings cimport Runs
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport (
    GROUP, NONE, bit_length, choose, clamp, get_bit, i64, imax, imin, popcount, prefetch, trailing_zeros, u8, u16,
    u64
)

cdef enum:
    AHEAD = 24

# Searches in one direction, gathered from a group. `queries` says whose each is.
cdef struct Searches:
    i64 size
    i64 queries[GROUP + 1]
    i64 starts[GROUP + 1]
    i64 excesses[GROUP + 1]
    i64 targets[GROUP + 1]


cdef inline void add_search(Searches* searches, i64 q, i64 start, i64 excess, i64 target) noexcept nogil:
    cdef i64 i = searches.size
    searches.queries[i], searches.starts[i] = q, start
    searches.excesses[i], searches.targets[i] = excess, target
    searches.size = i + 1


cdef void run_searches(const Minima* minima, bint rightward, Searches* s, i64 shift, i64* out) noexcept nogil:
    """Writes each boundary found, plus `shift`."""
    cdef i64 i
    if rightward:
        search_right_many(minima, s.starts, s.excesses, s.targets, s.starts, s.size)
    else:
        search_left_many(minima, s.starts, s.targets, s.starts, s.size)
    for i in range(s.size):
        out[s.queries[i]] = imax(s.starts[i] + shift, NONE)


cdef void access_group(const Parens* parens, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = get_bit(parens.words, g.arg[0][q])


cdef void rank_group(const Parens* parens, Group* g) noexcept nogil:
    rank_many(parens.opens, g.arg[0], g.out[0], g.count)


cdef void select_group(const Parens* parens, Group* g) noexcept nogil:
    cdef i64* out = g.out[0]
    cdef i64 last = parens.opens.total - 1, q
    for q in range(g.count):
        out[q] = imin(g.arg[0][q], last)
    if last >= 0:
        select_many(parens.opens, out, out, g.count)
    for q in range(g.count):
        out[q] |= (last - g.arg[0][q]) >> 63


cdef void excess_group(const Parens* parens, Group* g) noexcept nogil:
    cdef i64* out = g.out[0]
    cdef i64 q
    for q in range(g.count):
        out[q] = g.arg[0][q] + 1
    rank_many(parens.opens, out, out, g.count)
    for q in range(g.count):
        out[q] = 2 * out[q] - g.arg[0][q] - 1


cdef void match_group(const Parens* parens, Group* g) noexcept nogil:
    cdef const u64* words = parens.words
    cdef const i64* positions = g.arg[0]
    cdef i64* out = g.out[0]
    cdef Searches searches[2]
    cdef i64 distant[GROUP + 1]
    cdef i64 inside[GROUP + 1]
    cdef i64 opened[GROUP]
    cdef i64 size = 0, q, i, opens, start, near, excess
    cdef u64 bits
    for q in range(imin(AHEAD, g.count)):
        prefetch(words + (positions[q] >> 6))
    # Most partners are within 16 bits, and finding those takes no rank.
    for q in range(g.count):
        i = positions[imin(q + AHEAD, g.count - 1)]
        prefetch(<const u8*>words + (i >> 3) - 2)
        prefetch(<const u8*>words + (i >> 3) + 8)
        i = positions[q]
        opens = get_bit(words, i)
        start = i - 16 + (17 & -opens)
        bits = bits_from(words, imax(start, 0))
        near = boundaries_at_most(bits, (2 * popcount(<u16>bits) - 17) | -opens) & ~start >> 63
        out[q] = start - 1 + choose(opens, trailing_zeros(near), bit_length(near))
        distant[size], inside[size] = q, i + opens
        size += near == 0
    rank_many(parens.opens, inside, opened, size)
    searches[0].size = searches[1].size = 0
    for i in range(size):
        excess = 2 * opened[i] - inside[i]
        add_search(&searches[inside[i] - positions[distant[i]]], distant[i], inside[i], excess, excess - 1)
    run_searches(parens.minima, False, &searches[0], 0, out)
    run_searches(parens.minima, True, &searches[1], -1, out)


cdef void pair_at_group(const Parens* parens, Group* g) noexcept nogil:
    cdef i64* out = g.out[0]
    cdef i64 q
    match_group(parens, g)
    for q in range(g.count):
        out[q] = imin(out[q], g.arg[0][q])
    rank_many(parens.opens, out, out, g.count)


cdef void enclose_group(const Parens* parens, Group* g) noexcept nogil:
    cdef const u64* words = parens.words
    cdef const i64* positions = g.arg[0]
    cdef i64* out = g.out[0]
    cdef Searches far
    cdef i64 size = 0, q, i, start, near
    cdef u64 bits
    for q in range(imin(AHEAD, g.count)):
        prefetch(words + (positions[q] >> 6))
    # As for a partner, the 16 bits before are tried first. The pair opens one lower, or two from a closing.
    for q in range(g.count):
        i = positions[imin(q + AHEAD, g.count - 1)]
        prefetch(<const u8*>words + (i >> 3) - 2)
        prefetch(<const u8*>words + (i >> 3) + 5)
        start = positions[q] - 16
        bits = bits_from(words, imax(start, 0))
        near = boundaries_at_most(bits, 2 * popcount(<u16>bits) - 18 + (bits >> 16 & 1)) & ~start >> 63
        out[q] = start - 1 + bit_length(near)
        far.queries[size], far.starts[size] = q, positions[q]
        size += near == 0
    rank_many(parens.opens, far.starts, far.targets, size)
    for i in range(size):
        far.targets[i] = 2 * far.targets[i] - far.starts[i] - 2 + get_bit(words, far.starts[i])
    far.size = size
    run_searches(parens.minima, False, &far, 0, out)


cdef inline void search_group(const Parens* parens, Group* g, bint rightward) noexcept nogil:
    # After one step, the target lies below (or here) or above, and that chooses the tree to search.
    cdef Searches searches[2]
    cdef i64* out = g.out[0]
    cdef i64 q, i, start, step, excess, target
    searches[0].size = searches[1].size = 0
    excess_group(parens, g)
    for q in range(g.count):
        i = g.arg[0][q]
        start, step = (i + 2, 2 * get_bit(parens.words, i + 1) - 1) if rightward else (
            i, 1 - 2 * get_bit(parens.words, i)
        )
        excess, target = out[q] + step, out[q] + clamp(g.arg[1][q], -parens.length, parens.length)
        out[q] = NONE
        if start <= parens.length:
            add_search(&searches[target > excess], q, start, excess, target)
    run_searches(parens.minima, rightward, &searches[0], -1, out)
    run_searches(parens.maxima, rightward, &searches[1], -1, out)


cdef void forward_group(const Parens* parens, Group* g) noexcept nogil:
    search_group(parens, g, True)


cdef void backward_group(const Parens* parens, Group* g) noexcept nogil:
    search_group(parens, g, False)


cdef void argextreme(const Parens* parens, const Minima* minima, Group* g) noexcept nogil:
    cdef i64 firsts[GROUP]
    cdef i64 excesses[GROUP]
    cdef i64* out = g.out[0]
    cdef i64 q
    for q in range(g.count):
        firsts[q] = imin(g.arg[0][q] + 1, g.arg[1][q])
    rank_many(parens.opens, firsts, excesses, g.count)
    for q in range(g.count):
        excesses[q] = 2 * excesses[q] - firsts[q]
    extreme_many(minima, firsts, excesses, g.arg[1], out, g.count)
    search_right_many(minima, firsts, excesses, out, out, g.count)
    for q in range(g.count):
        out[q] = choose(g.arg[0][q] < g.arg[1][q], out[q] - 1, NONE)


cdef void argmin_group(const Parens* parens, Group* g) noexcept nogil:
    argextreme(parens, parens.minima, g)


cdef void argmax_group(const Parens* parens, Group* g) noexcept nogil:
    argextreme(parens, parens.maxima, g)


access = kernel(<Kernel>access_group, "i:id -> bool")
rank = kernel(<Kernel>rank_group, "stop:start -> int")
select = kernel(<Kernel>select_group, "k:count -> int")
pair_at = kernel(<Kernel>pair_at_group, "position:id? -> int")  # pairs are numbered as they open
excess = kernel(<Kernel>excess_group, "i:id -> int")
match = kernel(<Kernel>match_group, "i:id? -> int")
enclose = kernel(<Kernel>enclose_group, "i:id? -> int")
forward_search = kernel(<Kernel>forward_group, "i:id? delta:int -> int")
backward_search = kernel(<Kernel>backward_group, "i:id? delta:int -> int")
argmin_excess = kernel(<Kernel>argmin_group, "start:start stop:stop -> int")
argmax_excess = kernel(<Kernel>argmax_group, "start:start stop:stop -> int")


def first_unopened(Core core):
    """The position of the first closing parenthesis that closes nothing, or NONE."""
    cdef const Parens* parens = <const Parens*>core.data
    if extreme(parens.minima, 0, 0, parens.length) == 0:
        return NONE
    return search_right(parens.minima, 0, 0, -1) - 1


def bind(Core core, words, opens, minima, closes, leaves, maxima, runs, ancestors):
    (<Parens*>core.open(sizeof(Parens), len(opens)))[0] = Parens(
        <const u64*>core.array(words),
        len(opens),
        <const Directory*>core.part(opens),
        <const Minima*>core.part(minima),
        <const Directory*>core.part(closes),
        <const Directory*>core.part(leaves),
        <const Minima*>core.part(maxima),
        <const Runs*>core.part(runs),
        <const Distant*>core.part(ancestors),
    )
