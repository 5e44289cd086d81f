"""The queries of a dynamic colored tree. A group goes down its tries a record at a time, noting candidates."""

from libc.math cimport INFINITY

from bitgrove.core._core cimport Group, Kernel
from bitgrove.batch._query cimport kernel
from bitgrove.core._types cimport (
    GROUP, I64_MAX, NONE, choose, clamp, i32, i64, imax, imin, likely, load64, prefetch, u8, u16, u32, u64, unlikely
)
from bitgrove.colored._buckets cimport BUCKET_SITES, Bucket, rank_of, sites_before, size_of
from bitgrove.colored._clusters cimport Clusters, Link, meet_of
from bitgrove.colored._ruler cimport Ruler, distance, is_nearer_exactly, prefetch_row, rough_distance, span_in_plane
from bitgrove.colored._tries cimport (
    EMPTY, Header, Outside, Slot, Summary, Tries, bounds_of, bucket_at, covers, has_site, is_bucket, outside_of,
    record_at, seen_from_outside, set_fanout, slot_at, slot_of, start_of
)

cdef enum:
    ROOM = 16 * GROUP
    AHEAD = 24

cdef enum Goal:
    ITSELF, ANCESTOR, DESCENDANT, ANYWHERE

cdef struct Candidate:
    i32 site, meet, asker

# A group of queries on their way down. Each has an asking node, the child that it has come to, and its best site.
cdef struct Descent:
    Goal goal
    i64 count
    i32 nodes[GROUP]
    i32 children[GROUP]
    i64 best[GROUP]  # a site and its meet, as `found` packs them
    i64 spans[GROUP]  # to the best site, if the ruler has one plane
    double distances[GROUP]  # roughly, if it has more
    # Candidates yet to be measured: from the start those with a meet, and from the end those without.
    i64 known, unknown
    Candidate candidates[ROOM]


cdef inline i64 found(i64 site, i64 meet) noexcept nogil:
    return <i64>(<u64>meet << 32 | <u32>site)


cdef inline void prefetch_candidate(const Ruler* ruler, const Candidate* candidate) noexcept nogil:
    prefetch_row(ruler, candidate.site)
    prefetch_row(ruler, candidate.meet)


cdef inline void measure(const Ruler* ruler, Descent* descent, const Candidate* first, i64 count) noexcept nogil:
    """Keeps each asker's nearest. A candidate without a meet is in another tree."""
    cdef double rough, least
    cdef i64 i, q, span, is_better
    for i in range(imin(AHEAD, count)):
        prefetch_candidate(ruler, first + i)
    if ruler.planes == 1:
        for i in range(count):
            prefetch_candidate(ruler, first + imin(i + AHEAD, count - 1))
            q = first[i].asker
            if likely(first[i].meet != NONE):
                span = span_in_plane(ruler, 0, descent.nodes[q], first[i].site, first[i].meet)
                descent.best[q] = choose(span < descent.spans[q], load64(&first[i].site), descent.best[q])
                descent.spans[q] = imin(span, descent.spans[q])
        return
    for i in range(count):
        prefetch_candidate(ruler, first + imin(i + AHEAD, count - 1))
        q = first[i].asker
        if unlikely(first[i].meet == NONE):
            continue
        rough, least = rough_distance(ruler, descent.nodes[q], first[i].site, first[i].meet), descent.distances[q]
        is_better = rough < least
        if unlikely(abs(rough - least) < rough * 2.0**-43 or rough > 2.0**900):
            is_better = descent.best[q] == NONE or is_nearer_exactly(
                ruler, first[i].site, first[i].meet, <i32>descent.best[q], descent.best[q] >> 32
            )
        descent.best[q] = choose(is_better, load64(&first[i].site), descent.best[q])
        descent.distances[q] = rough if rough < least else least


cdef void measure_candidates(const Clusters* shared, Descent* descent) noexcept nogil:
    cdef Clusters clusters = shared[0]
    cdef i32 climbers[GROUP]
    cdef Candidate* candidate
    cdef i64 i
    for i in range(descent.count):
        climbers[i] = descent.nodes[i]
    # The latest come first, and they meet the asker lowest, so each asker climbs its light edges once.
    for i in range(descent.unknown + 1, ROOM):
        candidate = &descent.candidates[i]
        candidate.meet = climbers[candidate.asker] = meet_of(&clusters, climbers[candidate.asker], candidate.site)
    measure(&clusters.ruler, descent, descent.candidates, descent.known)
    measure(&clusters.ruler, descent, descent.candidates + descent.unknown + 1, ROOM - 1 - descent.unknown)
    descent.known, descent.unknown = 0, ROOM - 1


cdef inline void note(const Clusters* clusters, Descent* descent, i64 q, Outside outside) noexcept nogil:
    cdef i64 v = descent.nodes[q]
    if descent.goal == ANYWHERE:
        descent.candidates[descent.known] = Candidate(outside.above, outside.meet, q)
        descent.candidates[descent.unknown] = Candidate(outside.below, NONE, q)
        descent.known += outside.above != NONE
        descent.unknown -= outside.below != NONE
    elif descent.goal == DESCENDANT:
        descent.candidates[descent.known] = Candidate(outside.below, v, q)
        descent.known += (outside.below != NONE) & (outside.below < clusters.links[v].end)
    elif descent.goal == ANCESTOR:
        descent.best[q] = choose(outside.ancestor != NONE, found(outside.ancestor, outside.ancestor), descent.best[q])


cdef inline Outside outside_in_pair(const Summary* other, i64 is_before) noexcept nogil:
    """With two slots, the outside of one is the summary of the other."""
    cdef i64 hide = is_before - 1  # all ones, which make any site NONE, if the other slot comes later
    return Outside(other.low | hide, other.meet | hide, other.high | ~hide, other.spine | hide)


cdef i64 step_in_pairs(const Tries* shared, Descent* descent, u8* active, i64 size) noexcept nogil:
    """Takes the active queries through one record each, and returns how many come to another."""
    cdef Tries tries = shared[0]
    cdef const Header* record
    cdef i64 kept = 0, i, q, v, side, child
    set_fanout(&tries, 2)  # as a constant, it lets the compiler fold the addresses
    for i in range(size):
        q = active[i]
        v, record = descent.nodes[q], record_at(&tries, descent.children[q])
        if covers(&tries, record, v):
            side = slot_of(&tries, record, v)
            child = descent.children[q] = slot_at(&tries, record, side).child
            prefetch(record_at(&tries, imax(child, 0)))
            note(&tries.clusters, descent, q, outside_in_pair(&slot_at(&tries, record, 1 - side).inside, side))
            active[kept] = q
            kept += child >= 0
    return kept


cdef i64 step_widely(const Tries* shared, Descent* descent, u8* active, i64 size) noexcept nogil:
    """The same where a record is many cache lines, so that its bounds are read a stage before its slot."""
    cdef Tries tries = shared[0]
    cdef const Slot* slots[GROUP]
    cdef const Header* record
    cdef i64 inside = 0, kept = 0, i, q, child
    for i in range(size):
        q = active[i]
        record = record_at(&tries, descent.children[q])
        active[inside], slots[inside] = q, slot_at(&tries, record, slot_of(&tries, record, descent.nodes[q]))
        prefetch(&slots[inside].child)
        prefetch(&outside_of(slots[inside]).ancestor)
        inside += covers(&tries, record, descent.nodes[q])
    for i in range(inside):
        q = active[i]
        child = descent.children[q] = slots[i].child
        record = record_at(&tries, imax(child, 0))
        prefetch(record)
        prefetch(bounds_of(record) + (tries.fanout >> 1))
        prefetch(bounds_of(record) + tries.fanout)
        note(&tries.clusters, descent, q, outside_of(slots[i])[0])
        active[kept] = q
        kept += child >= 0
    return kept


cdef void descend(const Tries* tries, Descent* descent) noexcept nogil:
    """Replaces each root by the first child on the way that is no record, or does not cover the node."""
    cdef u8 active[GROUP]
    cdef i64 size = 0, q
    for q in range(descent.count):
        active[size] = q
        size += descent.children[q] >= 0
    while size:
        size = (step_in_pairs if tries.fanout == 2 else step_widely)(tries, descent, active, size)
        if descent.unknown - descent.known <= 2 * GROUP:
            measure_candidates(&tries.clusters, descent)


cdef inline void settle_on_itself(Descent* descent, i64 q) noexcept nogil:
    """No other site can then be nearer, so a tie leaves the asker as its own answer."""
    descent.best[q], descent.spans[q], descent.distances[q] = found(descent.nodes[q], descent.nodes[q]), 0, 0


cdef void climb_together(const Link* links, i32* lows, const i32* highs, i64 count) noexcept nogil:
    """Replaces each low node by its meet with the high one. They take turns, so that their cache misses overlap."""
    cdef u16 active[2 * GROUP]
    cdef i64 kept, climbs, i, at
    cdef Link link
    for i in range(count):
        active[i] = i
        prefetch(links + lows[i])
    while count:
        kept = 0
        for i in range(count):
            at = active[i]
            link = links[lows[at]]
            climbs = link.end <= highs[at]
            lows[at] = choose(climbs, link.jump, lows[at])
            prefetch(links + lows[at])
            active[kept] = at
            kept += climbs & (link.jump != NONE)
        count = kept


cdef inline void note_outward(
    Descent* descent, i64 q, const Bucket* bucket, i64 before, i64 left_meet, i64 right_meet
) noexcept nogil:
    """The sites on each side of the asker, from the next one outward. Each must be higher than all before it."""
    cdef i64 known = descent.known, size = size_of(bucket), least = BUCKET_SITES, meet = left_meet, step, i, rank
    for step in range(BUCKET_SITES):  # of a fixed length, so that no branch depends on the bucket
        i = choose(step < before, before - 1 - step, step)
        meet, least = choose(step == before, right_meet, meet), choose(step == before, BUCKET_SITES, least)
        descent.candidates[known] = Candidate(bucket.sites[i], meet, q)
        rank = rank_of(bucket, i)
        known, least = known + ((rank < least) & (step < size)), imin(least, rank)
        meet = imin(meet, bucket.joints[clamp(i - (step < before), 0, BUCKET_SITES - 2)])
    descent.known = known


cdef void note_buckets(const Tries* tries, Descent* descent, const u8* askers, i64 count) noexcept nogil:
    """For askers that seek a site anywhere, and whose way has ended at a bucket."""
    cdef i32 meets[2 * GROUP]
    cdef i32 highs[2 * GROUP]
    cdef u8 befores[GROUP]
    cdef const Bucket* bucket
    cdef i64 i, v, before
    for i in range(count):
        v, bucket = descent.nodes[askers[i]], bucket_at(tries, descent.children[askers[i]])
        befores[i] = before = sites_before(bucket, v)
        if unlikely(bucket.sites[imin(before, BUCKET_SITES - 1)] == v):
            settle_on_itself(descent, askers[i])
        meets[2 * i], highs[2 * i] = choose(before, bucket.sites[imax(before - 1, 0)], v), v
        meets[2 * i + 1], highs[2 * i + 1] = v, imax(bucket.sites[imin(before, BUCKET_SITES - 1)], v)
    climb_together(tries.clusters.links, meets, highs, 2 * count)
    for i in range(count):
        if descent.unknown - descent.known <= 2 * GROUP + BUCKET_SITES:
            measure_candidates(&tries.clusters, descent)
        bucket = bucket_at(tries, descent.children[askers[i]])
        note_outward(descent, askers[i], bucket, befores[i], meets[2 * i], meets[2 * i + 1])


cdef void note_bucket(const Clusters* clusters, Descent* descent, i64 q, const Bucket* bucket) noexcept nogil:
    """For an asker that seeks a descendant or an ancestor."""
    cdef i64 v = descent.nodes[q], before = sites_before(bucket, v), size = size_of(bucket), top, i
    if descent.goal == DESCENDANT:
        for i in range(before, size):
            descent.candidates[descent.known] = Candidate(bucket.sites[i], v, q)
            descent.known += bucket.sites[i] < clusters.links[v].end
    else:
        top = v  # of the sites passed: any ancestor of v is above them all
        for i in range(before - 1, -1, -1):
            if top >= bucket.sites[i] and v < clusters.links[bucket.sites[i]].end:
                descent.best[q] = found(bucket.sites[i], bucket.sites[i])
                break
            top = imin(top, bucket.joints[imax(i - 1, 0)])


cdef inline i64 site_near(const Tries* tries, i64 child, i64 v) noexcept nogil:
    """The node whose links lead from a child to v."""
    if is_bucket(tries, child):
        return bucket_at(tries, child).sites[imax(sites_before(bucket_at(tries, child), v) - 1, 0)]
    return start_of(tries, child)


cdef void note_ends(const Tries* tries, Descent* descent) noexcept nogil:
    """Notes the sites of the child at which each way has ended. The askers at buckets go together."""
    cdef const Clusters* clusters = &tries.clusters
    cdef u8 at_buckets[GROUP + 1]
    cdef u8 others[GROUP + 1]
    cdef i64 buckets = 0, count = 0, i, q, v, child, together
    for q in range(descent.count):
        child = descent.children[q]
        together = descent.goal == ANYWHERE and is_bucket(tries, child)
        at_buckets[buckets] = others[count] = q
        buckets, count = buckets + together, count + ((child != EMPTY) & (not together))
        prefetch(clusters.links + descent.nodes[q])
        prefetch_row(&clusters.ruler, descent.nodes[q])
    for i in range(count):
        prefetch(clusters.links + site_near(tries, descent.children[others[i]], descent.nodes[others[i]]))
    note_buckets(tries, descent, at_buckets, buckets)
    for i in range(count):
        q = others[i]
        v, child = descent.nodes[q], descent.children[q]
        if descent.unknown - descent.known <= 2 * GROUP + BUCKET_SITES:
            measure_candidates(clusters, descent)
        if has_site(tries, child, v):
            settle_on_itself(descent, q)
        elif is_bucket(tries, child):
            note_bucket(clusters, descent, q, bucket_at(tries, child))
        else:
            note(clusters, descent, q, seen_from_outside(tries, child, v))


cdef void find(const Tries* tries, Group* g, Goal goal) noexcept nogil:
    cdef const Clusters* clusters = &tries.clusters
    cdef Descent descent
    cdef double* distances
    cdef i64 q, site
    descent.goal, descent.count, descent.known, descent.unknown = goal, g.count, 0, ROOM - 1
    for q in range(g.count):
        descent.nodes[q], descent.best[q] = g.arg[0][q], NONE
        descent.spans[q], descent.distances[q] = I64_MAX, INFINITY
        descent.children[q] = EMPTY if g.arg[1][q] == NONE else tries.roots[g.arg[1][q]]
        prefetch(record_at(tries, imax(descent.children[q], 0)))
    descend(tries, &descent)
    if goal == ITSELF:
        for q in range(g.count):
            g.out[0][q] = has_site(tries, descent.children[q], descent.nodes[q])
        return
    note_ends(tries, &descent)
    measure_candidates(clusters, &descent)
    distances = <double*>g.out[1]
    for q in range(g.count):
        g.out[0][q] = site = <i32>descent.best[q]
        distances[q] = INFINITY
        if site != NONE:
            distances[q] = distance(&clusters.ruler, descent.nodes[q], site, descent.best[q] >> 32)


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
