"""The queries of a dynamic colored tree. A group goes down its tries a record at a time, noting candidates."""

from libc.math cimport INFINITY

from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i32, i64, imax, prefetch, u8
from bitgrove.trees._clusters cimport meeting
from bitgrove.trees._ruler cimport prefetch_row, rounded_span, span
from bitgrove.trees._tries cimport (
    EMPTY, Header, Outlook, Slot, Summary, Tries, bounds_of, covers, leaf, outlook_of, record_at, slot_at, slot_of
)

from bitgrove.trees.ruler import INFINITE

cdef enum:
    ROOM = 16 * GROUP

cdef enum Goal:
    ITSELF, ANCESTOR, DESCENDANT, ANYWHERE

cdef double infinite = INFINITE

cdef struct Candidate:
    i32 asker, site, meet

cdef struct Search:
    Goal goal
    i64 count
    const i64* nodes
    # The best so far.
    i64* sites
    i64 meets[GROUP]
    double distances[GROUP]
    # Candidates yet to be measured: from the start those with a meet, and from the end those without.
    i64 known, unknown
    Candidate candidates[ROOM]


cdef inline void measure(const Tries* tries, Search* search, i64 q, i64 site, i64 meet) noexcept nogil:
    cdef double distance = span(&tries.clusters.ruler, search.nodes[q], site, meet)
    cdef bint is_nearer = distance < search.distances[q]
    search.sites[q] = choose(is_nearer, site, search.sites[q])
    search.meets[q] = choose(is_nearer, meet, search.meets[q])
    search.distances[q] = distance if distance < search.distances[q] else search.distances[q]


cdef void measure_candidates(const Tries* tries, Search* search) noexcept nogil:
    cdef i32 climbers[GROUP]
    cdef Candidate* candidate
    cdef i64 i
    for i in range(search.count):
        climbers[i] = search.nodes[i]
    # The latest come first, and they meet the asker lowest, so each asker climbs its light edges once.
    for i in range(search.unknown + 1, ROOM):
        candidate = &search.candidates[i]
        candidate.meet = climbers[candidate.asker] = meeting(&tries.clusters, climbers[candidate.asker], candidate.site)
        prefetch_row(&tries.clusters.ruler, candidate.meet)
    for i in range(search.known):
        measure(tries, search, search.candidates[i].asker, search.candidates[i].site, search.candidates[i].meet)
    for i in range(search.unknown + 1, ROOM):
        measure(tries, search, search.candidates[i].asker, search.candidates[i].site, search.candidates[i].meet)
    search.known, search.unknown = 0, ROOM - 1


cdef inline void note(const Tries* tries, Search* search, i64 q, Outlook outlook) noexcept nogil:
    cdef i64 v = search.nodes[q]
    if search.goal == ANYWHERE:
        search.candidates[search.known] = Candidate(q, outlook.above, outlook.meet)
        search.candidates[search.unknown] = Candidate(q, outlook.below, NONE)
        search.known += outlook.above != NONE
        search.unknown -= outlook.below != NONE
        prefetch_row(&tries.clusters.ruler, imax(outlook.above, 0))
        prefetch_row(&tries.clusters.ruler, imax(outlook.meet, 0))
        prefetch_row(&tries.clusters.ruler, imax(outlook.below, 0))
    elif search.goal == DESCENDANT:
        search.candidates[search.known] = Candidate(q, outlook.below, v)
        search.known += (outlook.below != NONE) & (outlook.below < tries.clusters.links[v].end)
    elif search.goal == ANCESTOR:
        search.sites[q] = search.meets[q] = imax(search.sites[q], outlook.ancestor)


cdef inline void make_room(const Tries* tries, Search* search) noexcept nogil:
    if search.unknown - search.known <= 2 * GROUP:
        measure_candidates(tries, search)


cdef inline Outlook outlook_in_pair(const Summary* other, i64 is_before) noexcept nogil:
    """With two slots, the outlook of one is the summary of the other."""
    cdef i64 hide = is_before - 1
    return Outlook(other.low | hide, other.meet | hide, other.high | ~hide, other.spine | hide)


cdef void descend(const Tries* tries, Search* search, i64* children) noexcept nogil:
    """Replaces each root by the first child on the way that is no record, or does not cover the node."""
    cdef u8 active[GROUP + 1]
    cdef u8 places[GROUP + 1]
    cdef const Header* record
    cdef const Slot* slot
    cdef i64 size = 0, kept, i, q
    for q in range(search.count):
        active[size] = q
        size += children[q] >= 0
    while size:
        kept = 0
        for i in range(size):
            q = active[i]
            record = record_at(tries, children[q])
            active[kept], places[kept] = q, slot_of(tries, record, search.nodes[q])
            if tries.fanout > 2:
                prefetch(&slot_at(tries, record, places[kept]).child)
                prefetch(&outlook_of(slot_at(tries, record, places[kept])).ancestor)
            kept += covers(tries, record, search.nodes[q])
        size = 0
        for i in range(kept):
            q = active[i]
            record = record_at(tries, children[q])
            slot = slot_at(tries, record, places[i])
            if tries.fanout > 2:
                note(tries, search, q, outlook_of(slot)[0])
            else:
                note(tries, search, q, outlook_in_pair(&slot_at(tries, record, 1 - places[i]).inside, places[i]))
            children[q], active[size] = slot.child, q
            size += slot.child >= 0
            record = record_at(tries, imax(slot.child, 0))
            prefetch(record)
            prefetch(bounds_of(record) + tries.fanout)
        make_room(tries, search)


cdef inline Outlook outlook_beside(const Tries* tries, i64 child, i64 v) noexcept nogil:
    """What a node outside a child's cluster sees of it."""
    cdef i64 start = leaf(child)
    cdef Header inside = Header(start, start, start)
    if child >= 0:
        inside, start = record_at(tries, child)[0], bounds_of(record_at(tries, child))[0]
    if v < start:
        return Outlook(NONE, NONE, inside.high, NONE)
    if v < tries.clusters.links[start].end:
        return Outlook(inside.low, meeting(&tries.clusters, inside.low, v), NONE, inside.spine)
    return Outlook(inside.high, meeting(&tries.clusters, start, v), NONE, NONE)


cdef void find(const Tries* tries, Group* g, Goal goal) noexcept nogil:
    cdef Search search
    cdef i64 children[GROUP]
    cdef double distance
    cdef i64 q, v
    search.goal, search.count, search.nodes, search.sites = goal, g.count, g.arg[0], g.out[0]
    search.known, search.unknown = 0, ROOM - 1
    for q in range(g.count):
        children[q] = EMPTY if g.arg[1][q] == NONE else tries.roots[g.arg[1][q]]
        search.sites[q], search.meets[q], search.distances[q] = NONE, NONE, INFINITY
        prefetch(record_at(tries, imax(children[q], 0)))
        prefetch(tries.clusters.links + search.nodes[q])
        prefetch_row(&tries.clusters.ruler, search.nodes[q])
    descend(tries, &search, children)
    if goal == ITSELF:
        for q in range(g.count):
            g.out[0][q] = children[q] == leaf(search.nodes[q])
        return
    for q in range(g.count):
        v = search.nodes[q]
        if children[q] == leaf(v):
            search.sites[q], search.meets[q], search.distances[q] = v, v, 0
        elif children[q] != EMPTY:
            note(tries, &search, q, outlook_beside(tries, children[q], v))
    measure_candidates(tries, &search)
    for q in range(g.count):
        distance = INFINITY
        if search.sites[q] != NONE:
            distance = rounded_span(&tries.clusters.ruler, search.nodes[q], search.sites[q], search.meets[q])
        (<double*>g.out[1])[q] = distance * tries.clusters.unit if distance < infinite else INFINITY


cdef void number_group(const Tries* tries, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q]


cdef void has_color_group(const Tries* tries, Group* g) noexcept nogil:
    find(tries, g, ITSELF)


cdef void nearest_group(const Tries* tries, Group* g) noexcept nogil:
    find(tries, g, ANYWHERE)


cdef void nearest_ancestor_group(const Tries* tries, Group* g) noexcept nogil:
    find(tries, g, ANCESTOR)


cdef void nearest_descendant_group(const Tries* tries, Group* g) noexcept nogil:
    find(tries, g, DESCENDANT)


number = kernel(<Kernel>number_group, "v:id -> int")
has_color = kernel(<Kernel>has_color_group, "v:id c:int -> bool")
nearest = kernel(<Kernel>nearest_group, "v:id? c:int -> id float")
nearest_ancestor = kernel(<Kernel>nearest_ancestor_group, "v:id? c:int -> id float")
nearest_descendant = kernel(<Kernel>nearest_descendant_group, "v:id? c:int -> id float")
