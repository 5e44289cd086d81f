"""Every summary of a Selection: counts, sums, values by rank, and lists, over a few signed ranges of positions.

The queries are those of He, Munro and Zhou, "Succinct Data Structures for Path Queries", and of Gagie, He and Navarro,
"Path Queries on Functions". Each paper builds a structure for its own kind of set. Here a structure only says which
ranges of one sequence make up a set (`_selector.pxd`), and the same kernels then serve ranges, paths, subtrees and
orbits. Sums read running totals at the ends of the ranges. All else takes the ranges down a wavelet, along one branch
(`_descent.pxd`) or along many (`_listing.pxd`).

A kernel's own arguments come first, and the selector's columns after them. `known` is the first code that a summary
leaves out, which is that of NaN or of missing values, or any larger number to leave out none.
"""

from libc.string cimport memcpy, memset

from bitgrove.columns._totals cimport ACCUMULATORS, Totals, add_rows, float_sum as total_as_float, integer_sum
from bitgrove.core._core cimport MAX_ANSWERS, Core, Group, Kernel
from bitgrove.core._shares cimport least_reaching, most_within
from bitgrove.core._sorting cimport sort_integers
from bitgrove.batch._query cimport Query, kernel, list_kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i64, i128, imax, imin, u64
from bitgrove.sequences._descent cimport count_below, find_codes
from bitgrove.sequences._listing cimport (
    CODE_COUNTS, CODES, ELEMENTS_ASCENDING, ELEMENTS_DESCENDING, Hits, Listed, Request, add_hits, flush_hits,
    list_requests, open_hits
)
from bitgrove.sequences._selector cimport (
    MOST_RANGES, RANGE_ROOM, Emit, Identify, Ranges, Selector, Survivors, add_range, clear_ranges, end_query, size_of
)
from bitgrove.sequences._wavelet cimport Wavelet

from bitgrove.sequences._base import Summary

# What a sum answers with. With COUNTS_MISSING it leaves out NaN, and also answers with how many there were.
cdef enum:
    SIGNED = 0
    UNSIGNED = 1
    FLOAT = 2
    MEAN = 3
    COUNTS_MISSING = 4

cdef enum:
    LOWER, HIGHER, LINEAR

cdef enum:
    AT_ONCE = 128  # queries whose cache lines still fit the first-level cache together

# Answers the queries of one `Ranges`, given a group that starts with them. Gives NONE, or one that failed.
ctypedef i64 (*Answerer)(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil


cdef void summarize(const Selector* selector, Group* g, int own_arguments, Answerer answer) noexcept nogil:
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
        failed = answer(selector, &ranges, &part)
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
    return 0 if hits.effort.is_interrupted else NONE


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


cdef inline i64 take_missing(const Totals* totals, i64* accumulators) noexcept nogil:
    """How many of one query's values are NaN or missing. They no longer spoil its sum."""
    cdef i64 missing = 0
    if totals.planes > totals.finite_planes:
        missing, accumulators[totals.planes - 1] = accumulators[totals.planes - 1], 0
    return missing


cdef inline i64 find_sums(const Selector* selector, const Ranges* ranges, const Group* g, int form) noexcept nogil:
    cdef const Totals* totals = selector.totals
    cdef i64 accumulators[ACCUMULATORS]
    cdef i64 most = ACCUMULATORS // totals.planes, missing = 0, terms, q
    cdef i64* its_own = accumulators
    cdef int kind = form & ~COUNTS_MISSING
    cdef i128 total
    for q in range(g.count):
        if q % most == 0:
            add_up(totals, ranges, q, imin(q + most, g.count), accumulators)
            its_own = accumulators
        if form & COUNTS_MISSING:
            g.out[1][q] = missing = take_missing(totals, its_own)
        if kind == FLOAT:
            (<double*>g.out[0])[q] = total_as_float(totals, its_own)
        elif kind == MEAN:
            total, terms = integer_sum(totals, its_own), imax(g.arg[0][q] - missing, 1)
            g.out[0][q], (<double*>g.out[2])[q] = <i64>(total // terms), <double><i64>(total % terms) / terms
        else:
            # A sum that a missing value spoils cannot overflow.
            total = 0 if missing and not g.arg[0][q] else integer_sum(totals, its_own)
            g.out[0][q] = <i64>total
            if total != (<i128><u64>total if kind == UNSIGNED else <i128><i64>total):
                return q
        its_own += totals.planes
    return NONE


cdef i64 find_plain_sums(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    return find_sums(selector, ranges, g, g.arg[0][0])


cdef i64 find_sums_and_missing(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    return find_sums(selector, ranges, g, g.arg[1][0] | COUNTS_MISSING)


# Values by their rank

cdef void count_codes_below(const Selector* selector, const Ranges* ranges, const i64* bounds, i64* out) noexcept nogil:
    cdef i64 zeros[GROUP]
    memset(zeros, 0, ranges.count * sizeof(i64))
    count_in_ranges(selector.wavelet, ranges, zeros, bounds, out)


cdef inline void count_known(const Selector* selector, const Ranges* ranges, const i64* known, i64* out) noexcept nogil:
    """How many elements each query has with a code below `known`, which is the same for all."""
    cdef i64 q
    if known[0] < selector.wavelet.sigma:
        count_codes_below(selector, ranges, known, out)
        return
    for q in range(ranges.count):
        out[q] = size_of(ranges, q)


cdef inline void find_ranks(const Selector* selector, const Ranges* ranges, const Group* g, i64* ranks) noexcept nogil:
    """For the arguments k, largest and known: how many elements lie below the one that is meant, or NONE."""
    cdef i64 k, q
    count_known(selector, ranges, g.arg[2], ranks)
    for q in range(g.count):
        k = g.arg[0][q]
        ranks[q] = choose(k < ranks[q], choose(g.arg[1][q], ranks[q] - 1 - k, k), NONE)


cdef inline void codes_at_ranks(const Selector* selector, const Ranges* ranges, i64* ranks, i64* codes) noexcept nogil:
    """The ranks count from the smallest, and are used up."""
    cdef i64 q
    for q in range(ranges.count):
        ranks[q] = choose(ranks[q] == NONE, NONE, size_of(ranges, q) - 1 - ranks[q])
    find_codes(selector.wavelet, ranges, ranks, codes)


cdef i64 find_kth(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef i64 ranks[GROUP]
    find_ranks(selector, ranges, g, ranks)
    codes_at_ranks(selector, ranges, ranks, g.out[0])
    return NONE


cdef i64 find_neighbors(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    """The last code below a bound, or the first from it on: a count, and then the code at that rank."""
    cdef i64 ranks[GROUP]
    cdef i64 q
    count_codes_below(selector, ranges, g.arg[0], ranks)
    for q in range(g.count):
        ranks[q] = choose(g.arg[1][q], choose(ranks[q] < size_of(ranges, q), ranks[q], NONE), ranks[q] - 1)
    codes_at_ranks(selector, ranges, ranks, g.out[0])
    for q in range(g.count):
        g.out[0][q] = choose(g.out[0][q] < g.arg[2][q], g.out[0][q], NONE)
    return NONE


cdef i64 find_lower_quantiles(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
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


cdef i64 find_quantiles(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    """LINEAR answers with both neighbors, and how far the quantile is between them."""
    cdef const double* shares = <const double*>g.arg[0]
    cdef i64 method = g.arg[1][0], last, lower, higher, q
    cdef i64 known[GROUP]
    cdef i64 ranks[GROUP]
    cdef i64 next_ranks[GROUP]
    count_known(selector, ranges, g.arg[2], known)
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

cdef i64 list_or_fail(
    const Selector* selector, const Ranges* ranges, Request* requests, Listed listed, i64* out, i64* ranks=NULL
) noexcept nogil:
    return NONE if list_requests(selector, ranges, requests, listed, out, ranks) else 0


cdef bint elements_at_ranks(const Selector* selector, const Ranges* ranges, const i64* ranks, i64* out) noexcept nogil:
    cdef Request requests[GROUP]
    cdef i64 q
    for q in range(ranges.count):
        requests[q] = Request(ranks[q], ranks[q] + 1, 1, q)
        out[q] = NONE
    return list_or_fail(selector, ranges, requests, ELEMENTS_ASCENDING, out) == NONE


cdef i64 find_argkth(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef i64 ranks[GROUP]
    find_ranks(selector, ranges, g, ranks)
    return NONE if elements_at_ranks(selector, ranges, ranks, g.out[0]) else 0


cdef i64 list_report(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef Request requests[GROUP]
    cdef i64 firsts[GROUP]
    cdef i64 stops[GROUP]
    cdef i64 q
    ranks_of_bounds(selector.wavelet, ranges, g.arg[0], g.arg[1], firsts, stops)
    for q in range(g.count):
        requests[q] = Request(firsts[q], stops[q], 1, g.offsets[q])
    return list_or_fail(selector, ranges, requests, ELEMENTS_ASCENDING, g.out[0])


cdef i64 count_top(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef i64 q
    count_known(selector, ranges, g.arg[2], g.out[0])
    for q in range(g.count):
        g.out[0][q] = imin(g.out[0][q], g.arg[0][q])
    return NONE


cdef i64 list_top(const Selector* selector, const Ranges* ranges, const Group* g) noexcept nogil:
    cdef bint largest = g.arg[1][0]
    cdef Request requests[GROUP]
    cdef i64 known[GROUP]
    cdef i64 wanted, first, q
    if largest:
        count_known(selector, ranges, g.arg[2], known)
    for q in range(g.count):
        wanted = g.offsets[q + 1] - g.offsets[q]
        first = known[q] - wanted if largest else 0
        requests[q] = Request(first, first + wanted, 1, g.offsets[q])
    return list_or_fail(selector, ranges, requests, ELEMENTS_DESCENDING if largest else ELEMENTS_ASCENDING, g.out[0])


cdef i64 list_codes(const Selector* selector, const Ranges* ranges, const Group* g, i64* ranks) noexcept nogil:
    """Those on more than a share of the elements. Both passes: it counts them if the group has no offsets yet."""
    cdef const double* shares = <const double*>g.arg[0]
    cdef Request requests[GROUP]
    cdef i64 size, q
    for q in range(g.count):
        size = size_of(ranges, q)
        requests[q] = Request(0, size, most_within(shares[q], size) + 1, q if g.offsets == NULL else g.offsets[q])
    if g.offsets == NULL:
        memset(g.out[0], 0, g.count * sizeof(i64))
        return list_or_fail(selector, ranges, requests, CODE_COUNTS, g.out[0])
    if list_or_fail(selector, ranges, requests, CODES, g.out[0], ranks) != NONE:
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
    summarize(s, g, 1, find_plain_sums)


cdef void sum_and_missing_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 2, find_sums_and_missing)


cdef void kth_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 3, find_kth)


cdef void neighbor_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 3, find_neighbors)


cdef void lower_quantile_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 1, find_lower_quantiles)


cdef void quantile_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 3, find_quantiles)


cdef void count_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 2, find_counts)


cdef void argkth_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 3, find_argkth)


cdef void report_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 2, list_report)


cdef void top_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 3, count_top if g.offsets == NULL else list_top)


cdef void majority_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 1, find_majorities)


cdef void value_counts_group(const Selector* s, Group* g) noexcept nogil:
    summarize(s, g, 1, list_value_counts)


cdef object declared(str need, Kernel function, str signature, fault=None):
    """A Summary with these arguments of its own, before the selector's columns."""
    cdef size_t address = <size_t>function
    arguments, answers = signature.split("->")

    def compile(columns):
        return kernel(<Kernel>address, f"{arguments}{' selection:int' * columns} ->{answers}", fault)

    return Summary(need, compile)


cdef object declared_list(Kernel fill, sizes, str item, str need=None):
    """A Summary that answers with lists, as long as the summary `sizes` says."""
    cdef size_t address = <size_t>fill
    return Summary(need or sizes.need, lambda columns: list_kernel(<Kernel>address, sizes.query(columns), item))


cdef tuple NO_ROOM = (MemoryError, "there is no memory left to search the selection")
cdef tuple OVERFLOW = (OverflowError, "the sum does not fit a 64-bit integer")
cdef tuple NO_SHARE = (ValueError, "q must be from 0 to 1")
cdef str BY_RANK = "k:count largest:int known:int", BY_SHARE = "q:float method:int known:int"

size = declared("size", <Kernel>size_group, "-> int")
elements = declared_list(<Kernel>elements_group, size, "id", "elements")
signed_sum = declared("sum", <Kernel>sum_group, "form:int -> int", OVERFLOW)
unsigned_sum = declared("sum", <Kernel>sum_group, "form:int -> word", OVERFLOW)
float_sum = declared("sum", <Kernel>sum_group, "form:int -> float")
signed_sum_and_missing = declared("sum", <Kernel>sum_and_missing_group, "skipna:int form:int -> int int", OVERFLOW)
unsigned_sum_and_missing = declared("sum", <Kernel>sum_and_missing_group, "skipna:int form:int -> word int", OVERFLOW)
float_sum_and_missing = declared("sum", <Kernel>sum_and_missing_group, "skipna:int form:int -> float int")
# Its whole part, how many are missing, and its fraction.
integer_mean = declared("sum", <Kernel>sum_and_missing_group, "size:int form:int -> int int float")
kth = declared("values", <Kernel>kth_group, f"{BY_RANK} -> int")
lower_quantile = declared("values", <Kernel>lower_quantile_group, "q:float -> int", NO_SHARE)
quantile = declared("values", <Kernel>quantile_group, f"{BY_SHARE} -> int", NO_SHARE)
linear_quantile = declared("values", <Kernel>quantile_group, f"{BY_SHARE} -> int int float", NO_SHARE)
neighbor = declared("values", <Kernel>neighbor_group, "bound:int is_successor:int known:int -> int")
count = declared("values", <Kernel>count_group, "low:int high:int -> int", NO_ROOM)
cdef object majority_size = declared("values", <Kernel>majority_group, "tau:float -> int", NO_ROOM)
majority = declared_list(<Kernel>majority_group, majority_size, "int")
value_counts = declared_list(<Kernel>value_counts_group, majority_size, "int int")
argkth = declared("members", <Kernel>argkth_group, f"{BY_RANK} -> id", NO_ROOM)
extreme = declared("extremes", <Kernel>argkth_group, f"{BY_RANK} -> id", NO_ROOM)
report = declared_list(<Kernel>report_group, count, "id", "members")
cdef object top_size = declared("members", <Kernel>top_group, "r:count largest:int known:int -> int", NO_ROOM)
top = declared_list(<Kernel>top_group, top_size, "id")

# Every summary of a Selection, and a kernel that answers it. All the kernels of one summary have the same need.
SUMMARIES = {
    "size": size, "elements": elements, "sum": signed_sum, "mean": float_sum_and_missing,
    "min": kth, "max": kth, "kth": kth, "median": quantile, "quantile": quantile,
    "predecessor": neighbor, "successor": neighbor, "count": count, "majority": majority, "value_counts": value_counts,
    "argmin": extreme, "argmax": extreme, "argkth": argkth, "report": report, "top": top,
}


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
