# What a structure needs to offer Selections, and the summaries that other kernels use by themselves.

from bitgrove.columns._totals cimport Totals
from bitgrove.core._core cimport Core
from bitgrove.batch._query cimport Query
from bitgrove.core._types cimport i64
from bitgrove.sequences._selector cimport Emit, Identify, Ranges, Selector, Survivors
from bitgrove.sequences._wavelet cimport Wavelet

# A query that checks one to three arguments, as in "u:id v:id", and answers with their natural values.
cdef Query checker(str arguments)
# The compiled selector that `Selectable._selector` returns. `emit` gets the struct of `owner`, whose map
# of ids names the elements. `wavelet` and `totals` are structures, or None if this need has no use for them.
cdef Core make_selector(
    Core owner, Emit emit, i64 columns, i64 most_ranges, object wavelet, object totals,
    Identify identify=*, Survivors survivors=*
)

# How many codes of each query lie in [low, high). Both bounds are in 0..sigma, in either order.
cdef void count_in_ranges(
    const Wavelet* w, const Ranges* ranges, const i64* lows, const i64* highs, i64* out
) noexcept nogil
# The ranks, within each query, that those codes have.
cdef void ranks_of_bounds(
    const Wavelet* w, const Ranges* ranges, const i64* lows, const i64* highs, i64* firsts, i64* stops
) noexcept nogil
# The element of each rank, or NONE for NONE. False means that memory ran out.
cdef bint elements_at_ranks(const Selector* selector, const Ranges* ranges, const i64* ranks, i64* out) noexcept nogil
# Sets `totals.planes` accumulators for each of the queries from `first` to `stop`.
cdef void add_up(const Totals* totals, const Ranges* ranges, i64 first, i64 stop, i64* accumulators) noexcept nogil
