"""Every summary of a Selection. A kernel's own arguments come first, and the selector's columns after them."""

from libc.string cimport memcpy, memset

from bitgrove.columns._totals cimport ACCUMULATORS, Totals, add_rows, float_sum, integer_sum
from bitgrove.core._core cimport MAX_ANSWERS, Core, Group, Kernel
from bitgrove.core._shares cimport least_reaching, most_within
from bitgrove.core._sorting cimport sort_integers
from bitgrove.batch._query cimport Query, kernel, list_kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, i128, imax, imin, u64
from bitgrove.sequences._descent cimport count_below, find_codes
from bitgrove.sequences._listing cimport (
    CODE_COUNTS, CODES, ELEMENTS_ASCENDING, ELEMENTS_DESCENDING, Hits, Listed, Wish, add_hits, flush_hits,
    list_wishes, open_hits
)
from bitgrove.sequences._selector cimport (
    MOST_RANGES, RANGE_ROOM, Emit, Identify, Ranges, Selector, Survivors, add_range, clear_ranges, end_query, size_of
)
from bitgrove.sequences._wavelet cimport Wavelet

# What a sum answers with. The last leaves out NaN, and also answers with how many there were.
cdef enum:
    SIGNED_SUM, UNSIGNED_SUM, FLOAT_SUM, SUM_OF_KNOWN

cdef enum:
    LOWER, HIGHER, LINEAR

cdef enum:
    AT_ONCE = 128  # queries whose cache lines still fit the first level together

# Answers the queries of one `Ranges`, given a group that starts with them. Gives NONE, or one that failed.
ctypedef i64 (*Summary)(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil


cdef void summarize(const Selector* selector, Group* g, int own_arguments, Summary summary) noexcept nogil:
    cdef i64 most = imin(AT_ONCE, RANGE_ROOM // selector.most_ranges), done = 0, failed, a
    cdef Ranges ranges
    cdef Group part
    while done < g.count:
        part.count = imin(most, g.count - done)
        for a in range(own_arguments + selector.columns):
            part.arg[a] = g.arg[a] + done
        for a in range(MAX_ANSWERS):
            part.out[a] = g.out[a] + (done if g.offsets == NULL else 0)
        part.offsets = g.offsets
        if g.offsets != NULL:
            part.offsets += done
        clear_ranges(&ranges)
        selector.emit(selector.owner, part.arg + own_arguments, part.count, &ranges)
        failed = summary(selector, &ranges, &part)
        if failed != NONE:
            g.fault = done + failed
            return
        done += part.count


# Sizes and sums

cdef i64 find_sizes(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = size_of(ranges, q)
    return NONE


cdef i64 list_elements(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef Hits hits
    cdef i64 q
    open_hits(&hits, selector, False, g.out[0])
    for q in range(g.count):
        add_hits(&hits, &ranges.items[ranges.ends[q]], 0, 0, g.offsets[q + 1] - g.offsets[q], g.offsets[q], 1)
    flush_hits(&hits)
    return NONE


cdef void add_up(const Totals* totals, const Ranges* ranges, i64 first, i64 stop, i64* accumulators) noexcept nogil:
    cdef i64 rows[GROUP]
    cdef i64 weights[GROUP]
    cdef i64 owners[GROUP]
    cdef i64 terms = 0, q, r
    memset(accumulators, 0, (stop - first) * totals.planes * sizeof(i64))
    for q in range(first, stop):
        for r in range(ranges.ends[q], ranges.ends[q + 1]):
            rows[terms], rows[terms + 1] = ranges.items[r].start, ranges.items[r].stop
            weights[terms], weights[terms + 1] = -ranges.items[r].sign, ranges.items[r].sign
            owners[terms] = owners[terms + 1] = q - first
            terms += 2
            if terms == GROUP:
                add_rows(totals, rows, weights, 0, owners, terms, accumulators)
                terms = 0
    add_rows(totals, rows, weights, 0, owners, terms, accumulators)


cdef i64 find_sums(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef const Totals* totals = selector.totals
    cdef i64 accumulators[ACCUMULATORS]
    cdef i64 most = ACCUMULATORS // totals.planes, q
    cdef i64* its_own = accumulators
    cdef i64* nans
    cdef i128 total
    for q in range(g.count):
        if q % most == 0:
            add_up(totals, ranges, q, imin(q + most, g.count), accumulators)
            its_own = accumulators
        if g.arg[0][q] == SUM_OF_KNOWN:
            g.out[1][q] = 0
            if totals.planes > totals.finite_planes:
                nans = its_own + totals.planes - 1
                g.out[1][q], nans[0] = nans[0], 0
        if g.arg[0][q] >= FLOAT_SUM:
            (<double*>g.out[0])[q] = float_sum(totals, its_own)
        else:
            total = integer_sum(totals, its_own)
            g.out[0][q] = <i64>total
            if total != (<i128><u64>total if g.arg[0][q] == UNSIGNED_SUM else <i128><i64>total):
                return q
        its_own += totals.planes
    return NONE


# Values by their rank

cdef inline i64 from_the_end(const Ranges* ranges, i64 q, i64 k, i64 largest) noexcept nogil:
    """The rank of the k-th smallest or largest, or NONE."""
    cdef i64 size = size_of(ranges, q)
    return choose(k < size, choose(largest, size - 1 - k, k), NONE)


cdef i64 find_kth(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef i64 ranks[GROUP]
    cdef i64 q
    for q in range(g.count):
        ranks[q] = from_the_end(ranges, q, g.arg[0][q], not g.arg[1][q])
    find_codes(selector.wavelet, ranges, ranks, g.out[0])
    return NONE


cdef i64 find_quantiles(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef const double* shares = <const double*>g.arg[0]
    cdef i64 ranks[GROUP]
    cdef i64 last, q
    for q in range(g.count):
        if not 0 <= shares[q] <= 1:
            return q
        last = size_of(ranges, q) - 1
        ranks[q] = choose(last < 0, NONE, last - most_within(shares[q], last))
    find_codes(selector.wavelet, ranges, ranks, g.out[0])
    return NONE


cdef i64 find_any_quantiles(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    """Among the codes below a bound. LINEAR answers with both neighbors, and how far the quantile is between them."""
    cdef const double* shares = <const double*>g.arg[0]
    cdef i64 method = g.arg[1][0], last, lower, higher, q
    cdef i64 known[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64 next_ranks[GROUP]
    memset(ranks, 0, g.count * sizeof(i64))
    count_in_ranges(selector.wavelet, ranges, ranks, g.arg[2], known)
    for q in range(g.count):
        if not 0 <= shares[q] <= 1:
            return q
        last = imax(known[q] - 1, 0)
        lower, higher = most_within(shares[q], last), least_reaching(shares[q], last)
        ranks[q] = choose(known[q], size_of(ranges, q) - 1 - choose(method == HIGHER, higher, lower), NONE)
        if method == LINEAR:
            next_ranks[q] = ranks[q] - (higher - lower)
            (<double*>g.out[2])[q] = (shares[q] * last - lower) * (higher - lower)
    find_codes(selector.wavelet, ranges, ranks, g.out[0])
    if method == LINEAR:
        find_codes(selector.wavelet, ranges, next_ranks, g.out[1])
    return NONE


# Counts by value

cdef void ranks_of_bounds(
    const Wavelet* w, const Ranges* ranges, const i64* lows, const i64* highs, i64* firsts, i64* stops
) noexcept nogil:
    cdef i64 codes[GROUP]
    cdef i64 twins[2 * GROUP]
    cdef i64 below[2 * GROUP]
    cdef i64 q, low, high
    # A bound at either end of the alphabet needs no descent.
    for q in range(ranges.count):
        low, high = lows[q], choose(highs[q] < w.sigma, highs[q], 0)
        codes[q] = choose((low < highs[q]) & (low | high != 0), choose(low, low, high), NONE)
        twins[q] = choose(low, high, 0)
    count_below(w, ranges, codes, twins, below)
    for q in range(ranges.count):
        firsts[q], stops[q] = choose(lows[q], below[q], 0), below[q + choose(lows[q], GROUP, 0)]
        if highs[q] >= w.sigma and lows[q] < highs[q]:
            stops[q] = size_of(ranges, q)


cdef void count_in_ranges(
    const Wavelet* w, const Ranges* ranges, const i64* lows, const i64* highs, i64* out
) noexcept nogil:
    cdef i64 firsts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 q
    ranks_of_bounds(w, ranges, lows, highs, firsts, stops)
    for q in range(ranges.count):
        out[q] = stops[q] - firsts[q]


cdef i64 find_counts(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    count_in_ranges(selector.wavelet, ranges, g.arg[0], g.arg[1], g.out[0])
    return NONE


# Lists

cdef i64 grant(
    const Selector* selector, const Ranges* ranges, Wish* wishes, Listed listed, i64* out, i64* ranks=NULL
) noexcept nogil:
    return NONE if list_wishes(selector, ranges, wishes, listed, out, ranks) else 0


cdef bint elements_at_ranks(const Selector* selector, const Ranges* ranges, const i64* ranks, i64* out) noexcept nogil:
    cdef Wish wishes[GROUP]
    cdef i64 q
    for q in range(ranges.count):
        wishes[q] = Wish(ranks[q], ranks[q] + 1, 1, q)
        out[q] = NONE
    return grant(selector, ranges, wishes, ELEMENTS_ASCENDING, out) == NONE


cdef i64 find_argkth(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef i64 ranks[GROUP]
    cdef i64 q
    for q in range(g.count):
        ranks[q] = from_the_end(ranges, q, g.arg[0][q], g.arg[1][q])
    return NONE if elements_at_ranks(selector, ranges, ranks, g.out[0]) else 0


cdef i64 list_report(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef Wish wishes[GROUP]
    cdef i64 firsts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 q
    ranks_of_bounds(selector.wavelet, ranges, g.arg[0], g.arg[1], firsts, stops)
    for q in range(g.count):
        wishes[q] = Wish(firsts[q], stops[q], 1, g.offsets[q])
    return grant(selector, ranges, wishes, ELEMENTS_ASCENDING, g.out[0])


cdef i64 count_top(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = imin(size_of(ranges, q), g.arg[0][q])
    return NONE


cdef i64 list_top(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef bint largest = g.arg[1][0]
    cdef Wish wishes[GROUP]
    cdef i64 wanted, first, q
    for q in range(g.count):
        wanted = g.offsets[q + 1] - g.offsets[q]
        first = size_of(ranges, q) - wanted if largest else 0
        wishes[q] = Wish(first, first + wanted, 1, g.offsets[q])
    return grant(selector, ranges, wishes, ELEMENTS_DESCENDING if largest else ELEMENTS_ASCENDING, g.out[0])


cdef i64 list_codes(const Selector* selector, const Ranges* ranges, const Group* g, i64* ranks) noexcept nogil:
    """Those on more than a share of the elements. Both passes: it counts them if the group has no offsets yet."""
    cdef const double* shares = <const double*>g.arg[0]
    cdef Wish wishes[GROUP]
    cdef i64 size, q
    for q in range(g.count):
        size = size_of(ranges, q)
        wishes[q] = Wish(0, size, most_within(shares[q], size) + 1, q if g.offsets == NULL else g.offsets[q])
    if g.offsets == NULL:
        memset(g.out[0], 0, g.count * sizeof(i64))
        return grant(selector, ranges, wishes, CODE_COUNTS, g.out[0])
    if grant(selector, ranges, wishes, CODES, g.out[0], ranks) != NONE:
        return 0
    for q in range(g.count):
        sort_integers(g.out[0] + g.offsets[q], g.offsets[q + 1] - g.offsets[q])
    return NONE


cdef i64 find_majorities(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    return list_codes(selector, ranges, g, NULL)


cdef i64 list_value_counts(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    # The ranks at which the codes start rise with them, so the two are sorted apart.
    cdef i64* counts = g.out[1]
    cdef i64 stop, q, i
    if list_codes(selector, ranges, g, counts) != NONE:
        return 0
    for q in range(g.count):
        stop = g.offsets[q + 1]
        sort_integers(counts + g.offsets[q], stop - g.offsets[q])
        for i in range(g.offsets[q], stop):
            counts[i] = (counts[i + 1] if i + 1 < stop else size_of(ranges, q)) - counts[i]
    return NONE


# The kernels

cdef void size_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 0, find_sizes)


cdef void elements_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 0, list_elements)


cdef void sum_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 1, find_sums)


cdef void kth_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 2, find_kth)


cdef void quantile_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 1, find_quantiles)


cdef void any_quantile_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 3, find_any_quantiles)


cdef void count_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 2, find_counts)


cdef void argkth_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 2, find_argkth)


cdef void report_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 2, list_report)


cdef void top_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 2, count_top if g.offsets == NULL else list_top)


cdef void majority_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 1, find_majorities)


cdef void value_counts_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 1, list_value_counts)


def summaries(int columns):
    """The compiled queries, by name, for selectors with this many columns."""
    rest = " selection:int" * columns
    no_room = (MemoryError, "there is no memory left to search the selection")
    overflow = (OverflowError, "the sum does not fit a 64-bit integer")
    outside, quantile = (ValueError, "q must be from 0 to 1"), f"q:float method:int known:int{rest}"
    cdef Query size = kernel(<Kernel>size_group, f"{rest} -> int")
    cdef Query count = kernel(<Kernel>count_group, f"low:int high:int{rest} -> int", no_room)
    cdef Query top = kernel(<Kernel>top_group, f"r:count largest:int{rest} -> int", no_room)
    cdef Query majority = kernel(<Kernel>majority_group, f"tau:float{rest} -> int", no_room)
    queries = {
        "size": size,
        "elements": list_kernel(<Kernel>elements_group, size, "id"),
        "kth": kernel(<Kernel>kth_group, f"k:count largest:int{rest} -> int"),
        "quantile": kernel(<Kernel>quantile_group, f"q:float{rest} -> int", outside),
        "any quantile": kernel(<Kernel>any_quantile_group, f"{quantile} -> int", outside),
        "linear quantile": kernel(<Kernel>any_quantile_group, f"{quantile} -> int int float", outside),
        "count": count,
        "argkth": kernel(<Kernel>argkth_group, f"k:count largest:int{rest} -> id", no_room),
        "report": list_kernel(<Kernel>report_group, count, "id"),
        "top": list_kernel(<Kernel>top_group, top, "id"),
        "majority": list_kernel(<Kernel>majority_group, majority, "int"),
        "value_counts": list_kernel(<Kernel>value_counts_group, majority, "int int"),
        "sum of known": kernel(<Kernel>sum_group, f"form:int{rest} -> float int"),
    }
    for answer in ("int", "word", "float"):
        queries[f"{answer} sum"] = kernel(<Kernel>sum_group, f"form:int{rest} -> {answer}", overflow)
    return queries


# Selectors

cdef void keep_one(const void* owner, Group* g) noexcept nogil:
    memcpy(g.out[0], g.arg[0], g.count * sizeof(i64))


cdef void keep_two(const void* owner, Group* g) noexcept nogil:
    keep_one(owner, g)
    memcpy(g.out[1], g.arg[1], g.count * sizeof(i64))


cdef void keep_three(const void* owner, Group* g) noexcept nogil:
    keep_two(owner, g)
    memcpy(g.out[2], g.arg[2], g.count * sizeof(i64))


cdef Query checker(str arguments):
    cdef i64 count = len(arguments.split())
    cdef Kernel keep = keep_one if count == 1 else keep_two if count == 2 else keep_three
    return kernel(keep, f"{arguments} ->" + " int" * count)


cdef Core make_selector(
    Core owner, Emit emit, i64 columns, i64 most_ranges, object wavelet, object totals,
    Identify identify=NULL, Survivors survivors=NULL
):
    if not 0 < most_ranges <= MOST_RANGES:
        raise ValueError(f"a selector gives at most {MOST_RANGES} ranges for a query, not {most_ranges}")
    cdef Core core = Core()
    core.held[id(owner)] = owner
    core.ids, core.to_natural, core.to_callers = owner.ids, owner.to_natural, owner.to_callers
    (<Selector*>core.open(sizeof(Selector), owner.size))[0] = Selector(
        owner.data, emit, identify, survivors, <const Wavelet*>core.part(wavelet), <const Totals*>core.part(totals),
        columns, most_ranges
    )
    return core


cdef void emit_range(const void* owner, const i64* const* columns, i64 count, Ranges* out) noexcept nogil:
    cdef i64 q
    for q in range(count):
        add_range(out, columns[0][q], columns[1][q], 1)
        end_query(out)


def range_selector(Core owner, wavelet, totals):
    """For selections that are given as a start and a stop."""
    return make_selector(owner, emit_range, 2, 1, wavelet, totals)


check_range = checker("start:start stop:stop")
