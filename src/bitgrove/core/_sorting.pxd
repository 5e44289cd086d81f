# Sorting inside a kernel: in place, and with no branch on a comparison.

from bitgrove.core._types cimport choose, i64, imax, imin

cdef enum:
    FEW_TO_SORT = 18


cdef inline void sort_few(i64* items, i64 count) noexcept nogil:
    cdef i64 carried, met, i, j
    for i in range(1, count):
        carried = items[i]
        for j in range(i):
            met = items[j]
            items[j], carried = choose(met < carried, met, carried), choose(met < carried, carried, met)
        items[i] = carried


cdef inline void sort_integers(i64* items, i64 count) noexcept nogil:
    """They are not negative. Each split halves the range of values, so no input takes over 63 rounds."""
    cdef i64 low, high, middle, descents, item, below, i
    while count > FEW_TO_SORT:
        low = high = items[0]
        descents = below = 0
        for i in range(1, count):
            low, high = imin(low, items[i]), imax(high, items[i])
            descents |= items[i] - items[i - 1]
        if descents >= 0:
            return
        middle = low + ((high - low) >> 1)
        for i in range(count):
            item = items[i]
            items[i] = items[below]
            items[below] = item
            below += item <= middle
        sort_integers(items, below)
        items, count = items + below, count - below
    sort_few(items, count)
