"""The queries of a dynamic colored tree. A group goes down its tries a record at a time, noting candidates."""

from libc.math cimport INFINITY

from bitgrove.core._core cimport Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport GROUP, NONE, choose, i32, i64, imax, imin, load64, prefetch, u8, u32, u64
from bitgrove.colored._buckets cimport BUCKET_SITES, Bucket, rank_of, sites_before, size_of
from bitgrove.colored._clusters cimport Clusters, meeting
from bitgrove.colored._ruler cimport Ruler, prefetch_row, rounded_span, span
from bitgrove.colored._tries cimport (
    EMPTY, Header, Outlook, Slot, Summary, Tries, bounds_of, bucket_at, covers, has_site, is_bucket, outlook_beside,
    outlook_of, record_at, set_fanout, slot_at, slot_of, start_of
)

from bitgrove.colored.ruler import INFINITE as _INFINITE

cdef enum:
    ROOM = 16 * GROUP

cdef enum Goal:
    ITSELF, ANCESTOR, DESCENDANT, ANYWHERE

cdef double infinite = _INFINITE

cdef struct Candidate:
    i32 site, meet, asker

cdef struct Search:
    Goal goal
    i64 count
    i32 nodes[GROUP]
    i32 children[GROUP]
    i64 best[GROUP]  # a site and its meet, as `found` packs them
    double distances[GROUP]
    # Candidates yet to be measured: from the start those with a meet, and from the end those without.
    i64 known, unknown
    Candidate candidates[ROOM]


cdef inline i64 found(i64 site, i64 meet) noexcept nogil:
    return <i64>(<u64>meet << 32 | <u32>site)


cdef inline void measure(const Ruler* ruler, Search* search, const Candidate* first, i64 count) noexcept nogil:
    cdef double distance
    cdef i64 i, q
    for i in range(count):
        q = first[i].asker
        distance = span(ruler, search.nodes[q], first[i].site, first[i].meet)
        search.best[q] = choose(distance < search.distances[q], load64(&first[i].site), search.best[q])
        search.distances[q] = distance if distance < search.distances[q] else search.distances[q]


cdef void measure_candidates(const Clusters* shared, Search* search) noexcept nogil:
    cdef Clusters clusters = shared[0]
    cdef i32 climbers[GROUP]
    cdef Candidate* candidate
    cdef i64 i
    for i in range(search.count):
        climbers[i] = search.nodes[i]
    # The latest come first, and they meet the asker lowest, so each asker climbs its light edges once.
    for i in range(search.unknown + 1, ROOM):
        candidate = &search.candidates[i]
        candidate.meet = climbers[candidate.asker] = meeting(&clusters, climbers[candidate.asker], candidate.site)
        prefetch_row(&clusters.ruler, candidate.meet)
    measure(&clusters.ruler, search, search.candidates, search.known)
    measure(&clusters.ruler, search, search.candidates + search.unknown + 1, ROOM - 1 - search.unknown)
    search.known, search.unknown = 0, ROOM - 1


cdef inline void note(const Clusters* clusters, Search* search, i64 q, Outlook outlook) noexcept nogil:
    cdef i64 v = search.nodes[q]
    if search.goal == ANYWHERE:
        search.candidates[search.known] = Candidate(outlook.above, outlook.meet, q)
        search.candidates[search.unknown] = Candidate(outlook.below, NONE, q)
        search.known += outlook.above != NONE
        search.unknown -= outlook.below != NONE
        prefetch_row(&clusters.ruler, imax(outlook.above, 0))
        prefetch_row(&clusters.ruler, imax(outlook.meet, 0))
        prefetch_row(&clusters.ruler, imax(outlook.below, 0))
    elif search.goal == DESCENDANT:
        search.candidates[search.known] = Candidate(outlook.below, v, q)
        search.known += (outlook.below != NONE) & (outlook.below < clusters.links[v].end)
    elif search.goal == ANCESTOR:
        search.best[q] = choose(outlook.ancestor != NONE, found(outlook.ancestor, outlook.ancestor), search.best[q])


cdef inline Outlook outlook_in_pair(const Summary* other, i64 is_before) noexcept nogil:
    """With two slots, the outlook of one is the summary of the other."""
    cdef i64 hide = is_before - 1
    return Outlook(other.low | hide, other.meet | hide, other.high | ~hide, other.spine | hide)


cdef i64 step_in_pairs(const Tries* shared, Search* search, u8* active, i64 size) noexcept nogil:
    """Takes the active queries through one record each, and returns how many come to another."""
    cdef Tries tries = shared[0]
    cdef const Header* record
    cdef i64 kept = 0, i, q, v, side, child
    set_fanout(&tries, 2)  # as a constant, it lets the compiler fold the addresses
    for i in range(size):
        q = active[i]
        v, record = search.nodes[q], record_at(&tries, search.children[q])
        if covers(&tries, record, v):
            side = slot_of(&tries, record, v)
            child = search.children[q] = slot_at(&tries, record, side).child
            prefetch(record_at(&tries, imax(child, 0)))
            note(&tries.clusters, search, q, outlook_in_pair(&slot_at(&tries, record, 1 - side).inside, side))
            active[kept] = q
            kept += child >= 0
    return kept


cdef i64 step_widely(const Tries* shared, Search* search, u8* active, i64 size) noexcept nogil:
    """The same where a record is many cache lines, so that its bounds are read a stage before its slot."""
    cdef Tries tries = shared[0]
    cdef const Slot* slots[GROUP]
    cdef const Header* record
    cdef i64 inside = 0, kept = 0, i, q, child
    for i in range(size):
        q = active[i]
        record = record_at(&tries, search.children[q])
        active[inside], slots[inside] = q, slot_at(&tries, record, slot_of(&tries, record, search.nodes[q]))
        prefetch(&slots[inside].child)
        prefetch(&outlook_of(slots[inside]).ancestor)
        inside += covers(&tries, record, search.nodes[q])
    for i in range(inside):
        q = active[i]
        child = search.children[q] = slots[i].child
        record = record_at(&tries, imax(child, 0))
        prefetch(record)
        prefetch(bounds_of(record) + (tries.fanout >> 1))
        prefetch(bounds_of(record) + tries.fanout)
        note(&tries.clusters, search, q, outlook_of(slots[i])[0])
        active[kept] = q
        kept += child >= 0
    return kept


cdef void descend(const Tries* tries, Search* search) noexcept nogil:
    """Replaces each root by the first child on the way that is no record, or does not cover the node."""
    cdef u8 active[GROUP]
    cdef i64 size = 0, q
    for q in range(search.count):
        active[size] = q
        size += search.children[q] >= 0
    while size:
        size = (step_in_pairs if tries.fanout == 2 else step_widely)(tries, search, active, size)
        if search.unknown - search.known <= 2 * GROUP:
            measure_candidates(&tries.clusters, search)


cdef inline void note_outward(
    const Clusters* clusters, Search* search, i64 q, const Bucket* bucket, i64 i, i64 stop, i64 step, i64 meet
) noexcept nogil:
    """The sites on one side of the asker, from the next one outward. Each must be higher than all before it."""
    cdef i64 known = search.known, least = BUCKET_SITES
    while True:
        search.candidates[known] = Candidate(bucket.sites[i], meet, q)
        known, least = known + (rank_of(bucket, i) < least), imin(least, rank_of(bucket, i))
        i += step
        if i == stop:
            break
        meet = imin(meet, bucket.joints[i - (step > 0)])
    for i in range(search.known, known):
        prefetch_row(&clusters.ruler, search.candidates[i].site)
        prefetch_row(&clusters.ruler, search.candidates[i].meet)
    search.known = known


cdef void note_bucket(const Clusters* clusters, Search* search, i64 q, const Bucket* bucket) noexcept nogil:
    cdef i64 v = search.nodes[q], before = sites_before(bucket, v), size = size_of(bucket), top, i
    if search.unknown - search.known <= 2 * GROUP + BUCKET_SITES:
        measure_candidates(clusters, search)
    if search.goal == DESCENDANT:
        for i in range(before, size):
            search.candidates[search.known] = Candidate(bucket.sites[i], v, q)
            search.known += bucket.sites[i] < clusters.links[v].end
    elif search.goal == ANCESTOR:
        top = v  # of the sites passed: any ancestor of v is above them all
        for i in range(before - 1, -1, -1):
            if top >= bucket.sites[i] and v < clusters.links[bucket.sites[i]].end:
                search.best[q] = found(bucket.sites[i], bucket.sites[i])
                break
            top = imin(top, bucket.joints[imax(i - 1, 0)])
    else:
        if before:
            top = meeting(clusters, bucket.sites[before - 1], v)
            note_outward(clusters, search, q, bucket, before - 1, -1, -1, top)
        if before < size:
            note_outward(clusters, search, q, bucket, before, size, 1, meeting(clusters, v, bucket.sites[before]))


cdef inline i64 site_near(const Tries* tries, i64 child, i64 v) noexcept nogil:
    """The node whose links lead from a child to v."""
    if is_bucket(tries, child):
        return bucket_at(tries, child).sites[imax(sites_before(bucket_at(tries, child), v) - 1, 0)]
    return start_of(tries, child)


cdef void find(const Tries* tries, Group* g, Goal goal) noexcept nogil:
    cdef const Clusters* clusters = &tries.clusters
    cdef Search search
    cdef double distance
    cdef i64 q, v, site
    search.goal, search.count, search.known, search.unknown = goal, g.count, 0, ROOM - 1
    for q in range(g.count):
        search.nodes[q], search.best[q], search.distances[q] = g.arg[0][q], NONE, INFINITY
        search.children[q] = EMPTY if g.arg[1][q] == NONE else tries.roots[g.arg[1][q]]
        prefetch(record_at(tries, imax(search.children[q], 0)))
    descend(tries, &search)
    if goal == ITSELF:
        for q in range(g.count):
            g.out[0][q] = has_site(tries, search.children[q], search.nodes[q])
        return
    for q in range(g.count):
        prefetch(clusters.links + search.nodes[q])
        prefetch_row(&clusters.ruler, search.nodes[q])
        if search.children[q] != EMPTY:
            prefetch(clusters.links + site_near(tries, search.children[q], search.nodes[q]))
    for q in range(g.count):
        v = search.nodes[q]
        if has_site(tries, search.children[q], v):
            search.best[q], search.distances[q] = found(v, v), 0
        elif is_bucket(tries, search.children[q]):
            note_bucket(clusters, &search, q, bucket_at(tries, search.children[q]))
        elif search.children[q] != EMPTY:
            note(clusters, &search, q, outlook_beside(tries, search.children[q], v))
    measure_candidates(clusters, &search)
    for q in range(g.count):
        site, distance = <i32>search.best[q], INFINITY
        if site != NONE:
            distance = rounded_span(&clusters.ruler, search.nodes[q], site, search.best[q] >> 32)
        g.out[0][q] = site
        (<double*>g.out[1])[q] = distance * clusters.unit if distance < infinite else INFINITY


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
