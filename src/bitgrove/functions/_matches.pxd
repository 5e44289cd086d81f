# A match is a position of a wavelet whose code lies in a given interval. This finds the k-th match from the end of a
# range. It counts the matches in a window at that end, and keeps the side that holds the one sought. The window's
# width is guessed as if matches were spread evenly, and later halved, so O(log n) counts suffice and a few are usual.

from libc.math cimport sqrt

from bitgrove.core._types cimport GROUP, choose, clamp, i64, imin
from bitgrove.sequences._selection cimport elements_at_ranks, ranks_of_bounds
from bitgrove.sequences._selector cimport Ranges, Selector, add_range, clear_ranges, end_query
from bitgrove.sequences._wavelet cimport Wavelet, access_many, ascend_many, descend_many

cdef enum:
    GUESSES = 4  # rounds before halving joins in
    NEAR = 8  # a match that is expected within so many positions is looked for one by one
    MOST_READS = 24

# Positions [start, stop) hold `smaller` codes below `low`, and `held` matches in [low, high). The match that
# is sought has `skipped` others after it.
cdef struct MatchSearch:
    i64 query, start, stop, low, high, smaller, held, skipped

cdef struct MatchSearches:
    i64 count
    MatchSearch items[GROUP]


cdef inline void add_search(MatchSearches* s, MatchSearch search) noexcept nogil:
    s.items[s.count] = search
    s.count += 1


cdef inline void as_ranges(const MatchSearches* s, Ranges* ranges) noexcept nogil:
    cdef i64 i
    clear_ranges(ranges)
    for i in range(s.count):
        add_range(ranges, s.items[i].start, s.items[i].stop, 1)
        end_query(ranges)


cdef inline void count_matches(const Wavelet* w, MatchSearches* s) noexcept nogil:
    """Sets `smaller` and `held`."""
    cdef i64 lows[GROUP]
    cdef i64 highs[GROUP]
    cdef i64 firsts[GROUP]
    cdef i64 stops[GROUP]
    cdef Ranges ranges
    cdef i64 i
    as_ranges(s, &ranges)
    for i in range(s.count):
        lows[i], highs[i] = s.items[i].low, s.items[i].high
    ranks_of_bounds(w, &ranges, lows, highs, firsts, stops)
    for i in range(s.count):
        s.items[i].smaller, s.items[i].held = firsts[i], stops[i] - firsts[i]


cdef inline bint pick_matches(const Wavelet* w, const MatchSearches* s, i64* out) noexcept nogil:
    """Any one match of each search, for out[query]. False means that memory ran out."""
    cdef i64 ranks[GROUP]
    cdef i64 found[GROUP]
    cdef Ranges ranges
    cdef Selector selector = Selector(NULL, NULL, NULL, NULL, w, NULL, 0, 1)
    cdef i64 i
    as_ranges(s, &ranges)
    for i in range(s.count):
        ranks[i] = s.items[i].smaller
    if s.count and not elements_at_ranks(&selector, &ranges, ranks, found):
        return False
    for i in range(s.count):
        out[s.items[i].query] = found[i]
    return True


cdef inline void select_matches(const Wavelet* w, const MatchSearches* s, i64* out) noexcept nogil:
    """For searches of a single code."""
    cdef i64 codes[GROUP]
    cdef i64 found[GROUP]
    cdef i64 i
    for i in range(s.count):
        codes[i], found[i] = s.items[i].low, s.items[i].stop
    descend_many(w, codes, found, found, s.count)
    for i in range(s.count):
        found[i] -= 1 + s.items[i].skipped
    ascend_many(w, codes, found, found, s.count)
    for i in range(s.count):
        out[s.items[i].query] = found[i]


cdef inline i64 guess_width(const MatchSearch* search) noexcept nogil:
    """Of a window at the stop. Evenly spread matches would leave the one sought just on the shorter side."""
    cdef i64 length = search.stop - search.start, before = search.held - 1 - search.skipped
    cdef i64 margin = <i64>sqrt(<double>imin(before, search.skipped))
    cdef i64 wanted = search.skipped + choose(search.skipped <= before, 1 + margin, -margin)
    return clamp(<i64>(<double>length * wanted / search.held), 1, length - 1)


cdef inline void narrow(const Wavelet* w, MatchSearches* s, bint halves) noexcept nogil:
    """Cuts each range in two, and keeps the part with the match that is sought."""
    cdef MatchSearches windows
    cdef MatchSearch* search
    cdef const MatchSearch* window
    cdef i64 i
    windows.count = s.count
    for i in range(s.count):
        search = &s.items[i]
        windows.items[i] = search[0]
        windows.items[i].start = search.stop - ((search.stop - search.start) >> 1 if halves else guess_width(search))
    count_matches(w, &windows)
    for i in range(s.count):
        search, window = &s.items[i], &windows.items[i]
        if window.held > search.skipped:
            search[0] = window[0]
        else:
            search.stop = window.start
            search.smaller -= window.smaller
            search.held -= window.held
            search.skipped -= window.held


cdef inline void read_near_matches(const Wavelet* w, MatchSearches* s, i64* out) noexcept nogil:
    """Where matches are dense, reading a few codes costs less than counting. It drops the searches that it answers."""
    cdef i64 readers[GROUP]
    cdef i64 codes[GROUP]
    cdef MatchSearch* search
    cdef i64 reading = 0, kept, i, _
    cdef bint is_match
    for i in range(s.count):
        search, readers[reading] = &s.items[i], i
        reading += search.held < search.stop - search.start <= NEAR * search.held / (search.skipped + 1.0)
    for _ in range(MOST_READS if reading else 0):
        for i in range(reading):
            codes[i] = s.items[readers[i]].stop - 1
        access_many(w, codes, codes, reading)
        kept = 0
        for i in range(reading):
            search = &s.items[readers[i]]
            is_match = (search.low <= codes[i]) & (codes[i] < search.high)
            search.stop -= 1
            search.smaller -= codes[i] < search.low
            search.held -= is_match
            search.skipped -= is_match
            readers[kept], out[search.query] = readers[i], search.stop
            kept += search.skipped >= 0
        reading = kept
        if not reading:
            break
    kept, s.count = s.count, 0
    for i in range(kept):
        if s.items[i].skipped >= 0:
            add_search(s, s.items[i])


cdef inline void find_matches(const Wavelet* w, MatchSearches* s, i64* out) noexcept nogil:
    """The position sought by each counted search, for out[query], in O(log n) rounds. It uses the searches up."""
    cdef MatchSearches lone, of_one_code
    cdef MatchSearch search
    cdef i64 attempt = 0, pending, i
    cdef bint picks = True
    lone.count = of_one_code.count = 0
    read_near_matches(w, s, out)
    while s.count:
        pending, s.count = s.count, 0
        for i in range(pending):
            search = s.items[i]
            if search.held == search.stop - search.start:
                out[search.query] = search.stop - 1 - search.skipped
            elif search.high == search.low + 1:
                add_search(&of_one_code, search)
            else:
                add_search(&lone if picks and search.held == 1 else s, search)
        if not s.count and not pick_matches(w, &lone, out):
            s[0], lone.count, picks = lone, 0, False  # halving needs no memory
        narrow(w, s, not picks or (attempt >= GUESSES and attempt & 1))
        attempt += 1
    select_matches(w, &of_one_code, out)
