"""Adds sites to the tries and removes them. Nothing here can fail: the caller has made room."""

from libc.string cimport memcmp, memcpy, memset

from bitgrove.bits._permutation cimport use_ids
from bitgrove.core._core cimport Core, as_i64
from bitgrove.core._types cimport GROUP, NONE, choose, i32, i64, imin, prefetch, u8
from bitgrove.colored._buckets cimport BUCKET_SITES, Bucket, find_meets, prefetch_sites, rank_sites, size_of
from bitgrove.colored._clusters cimport Clusters, meeting
from bitgrove.colored._ruler cimport drop, is_nearer

# The way from a root to a node.
cdef struct Way:
    i64 length
    Header* records[MOST_LEVELS]
    i64 slots[MOST_LEVELS]
    i32* links[MOST_LEVELS + 1]  # where each record is named, and then what follows the last

# The sites of some buckets and leaves, while those are taken apart.
cdef struct Run:
    i64 size
    i32 sites[BUCKET_SITES + 1]
    i32 joints[BUCKET_SITES + 1]


cdef inline Summary toward(const Clusters* clusters, Summary inside, i64 start, i64 goal) noexcept nogil:
    """The summary of the cluster at `start`, for a later node in place of its stop."""
    if goal < clusters.links[start].end:
        return inside
    return Summary(inside.high, inside.high, meeting(clusters, start, goal), NONE)


cdef inline i64 higher(const Clusters* clusters, i64 site, i64 other) noexcept nogil:
    return other if site == NONE or drop(&clusters.ruler, other, site) > 0 else site


cdef Summary summarize(const Tries* tries, const Header* record, i64 count, i64 goal) noexcept nogil:
    """Of the first `count` slots, for a node after them."""
    cdef const Clusters* clusters = &tries.clusters
    cdef Summary whole = Summary(NONE, NONE, NONE, NONE), part
    cdef const Slot* slot
    cdef i64 i
    for i in range(count):
        slot = slot_at(tries, record, i)
        if slot.child != EMPTY:
            part = toward(clusters, slot.inside, bounds_of(record)[i], goal)
            whole.high = higher(clusters, whole.high, part.high)
            if whole.low == NONE or is_nearer(&clusters.ruler, part.low, part.meet, whole.low, whole.meet):
                whole.low, whole.meet = part.low, part.meet
            if part.spine != NONE:
                whole.spine = part.spine
    return whole


cdef Summary summarize_bucket(const Clusters* clusters, const Bucket* bucket, i64 goal) noexcept nogil:
    cdef i32 meets[BUCKET_SITES]
    cdef Summary whole = Summary(NONE, NONE, NONE, NONE)
    cdef i64 site, i
    prefetch_sites(clusters, bucket)
    find_meets(clusters, bucket, goal, meets)
    for i in range(size_of(bucket)):
        site = bucket.sites[i]
        whole.high = higher(clusters, whole.high, site)
        if i == 0 or is_nearer(&clusters.ruler, site, meets[i], whole.low, whole.meet):
            whole.low, whole.meet = site, meets[i]
        whole.spine = choose(meets[i] == site, site, whole.spine)
    return whole


cdef Outlook look_around(const Tries* tries, const Header* record, i64 own) noexcept nogil:
    cdef const Clusters* clusters = &tries.clusters
    cdef i64 start = bounds_of(record)[own], meet = start, site, i
    cdef Summary before = summarize(tries, record, own, start)
    cdef Outlook outlook = Outlook(before.low, before.meet, NONE, before.spine)
    for i in range(own + 1, tries.fanout):
        site = slot_at(tries, record, i).inside.high
        if site == NONE:
            continue
        meet = meeting(clusters, meet, site)
        if meet == start:
            outlook.below = higher(clusters, outlook.below, site)
        elif outlook.above == NONE or is_nearer(&clusters.ruler, site, meet, outlook.above, outlook.meet):
            outlook.above, outlook.meet = site, meet
    return outlook


cdef inline i64 stop_of(const Tries* tries, const Header* record, i64 i) noexcept nogil:
    # No node follows the last cluster, so any will do there.
    return imin(bounds_of(record)[i + 1], tries.clusters.size - 1)


cdef Summary refresh(const Tries* tries, Header* record) noexcept nogil:
    cdef Summary whole = summarize(tries, record, tries.fanout, stop_of(tries, record, tries.fanout - 1))
    cdef i64 i
    record[0] = Header(whole.high, whole.low, whole.spine)
    if tries.fanout > 2:
        for i in range(tries.fanout):
            if bounds_of(record)[i] < bounds_of(record)[i + 1]:
                outlook_of(slot_at(tries, record, i))[0] = look_around(tries, record, i)
    return whole


cdef bint refill(const Tries* tries, Header* record, i64 i) noexcept nogil:
    """Refreshes the child in a slot and takes its summary. Tells whether that changed."""
    cdef Slot* slot = slot_at(tries, record, i)
    cdef Summary inside = Summary(NONE, NONE, NONE, NONE)
    cdef i64 start
    if is_bucket(tries, slot.child):
        inside = summarize_bucket(&tries.clusters, bucket_at(tries, slot.child), stop_of(tries, record, i))
    elif slot.child != EMPTY:
        start = start_of(tries, slot.child)
        inside = Summary(start, start, start, start) if slot.child < 0 else refresh(tries, record_at(tries, slot.child))
        inside = toward(&tries.clusters, inside, start, stop_of(tries, record, i))
    if memcmp(&inside, &slot.inside, sizeof(Summary)) == 0:
        return False
    slot.inside = inside
    return True


cdef void repair(const Tries* tries, const Way* way) noexcept nogil:
    cdef i64 level
    for level in range(way.length - 1, -1, -1):
        if not refill(tries, way.records[level], way.slots[level]):
            return
    if is_branch(tries, way.links[0][0]):
        refresh(tries, record_at(tries, way.links[0][0]))


cdef inline void enter(const Tries* tries, Way* way, Header* record, i64 v) noexcept nogil:
    cdef i64 i = slot_of(tries, record, v)
    way.records[way.length], way.slots[way.length] = record, i
    way.length += 1
    way.links[way.length] = &slot_at(tries, record, i).child


cdef i32* follow(const Tries* tries, i64 v, i64 color, Way* way) noexcept nogil:
    """Goes down through the records that cover v, and gives the link at which they end."""
    way.length, way.links[0] = 0, tries.roots + color
    while way.links[way.length][0] >= 0 and covers(tries, record_at(tries, way.links[way.length][0]), v):
        enter(tries, way, record_at(tries, way.links[way.length][0]), v)
    return way.links[way.length]


cdef i32* list_splits(const i32* halves, i64 cluster, i64 levels, i32* bounds) noexcept nogil:
    if levels and cluster:
        bounds = list_splits(halves, halves[2 * cluster], levels - 1, bounds)
        bounds[0] = cluster
        return list_splits(halves, halves[2 * cluster + 1], levels - 1, bounds + 1)
    return bounds


cdef void parting_many(const Tries* tries, const i64* us, const i64* vs, Piece* pieces, i64 count) noexcept nogil:
    cdef const i32* halves = tries.clusters.halves
    cdef Piece inner[GROUP]
    cdef u8 active[GROUP]
    cdef i64 left = 0, kept, i, q, split, later
    for q in range(count):
        active[q], inner[q] = q, Piece(0, tries.clusters.size, halves[1])
    while count:
        if left == 0:
            left = tries.levels
            for i in range(count):
                pieces[active[i]] = inner[active[i]]
        kept = 0
        for i in range(count):
            q = active[i]
            split = inner[q].split
            later = us[q] >= split
            inner[q] = Piece(
                choose(later, split, inner[q].start), choose(later, inner[q].stop, split), halves[2 * split + later]
            )
            prefetch(halves + 2 * <i64>inner[q].split)
            active[kept] = q
            kept += (later == (vs[q] >= split)) & (inner[q].split != 0)
        count, left = kept, left - 1


cdef inline i64 take_record(const Tries* tries) noexcept nogil:
    cdef Counts* counts = tries.counts
    cdef i64 number = counts.free
    counts.records += 1
    if number == NONE:
        counts.touched += 1
        return counts.touched - 1
    counts.free = record_at(tries, number).high
    return number


cdef inline void give_back(const Tries* tries, i64 number) noexcept nogil:
    record_at(tries, number).high, tries.counts.free = tries.counts.free, number
    tries.counts.records -= 1


cdef i64 lay_out(const Tries* tries, Piece piece) noexcept nogil:
    cdef i64 number = take_record(tries), i
    cdef Header* record = record_at(tries, number)
    cdef i32* bounds = bounds_of(record)
    memset(record, EMPTY, 4 * tries.record_words)
    bounds[0] = piece.start
    cdef i32* past = list_splits(tries.clusters.halves, piece.split, tries.levels, bounds + 1)
    for i in range(past - bounds, tries.fanout + 1):
        bounds[i] = piece.stop
    return number


cdef i64 bundle(const Tries* tries, const i32* sites, const i32* joints, i64 count) noexcept nogil:
    if count < 2:
        return leaf(sites[0]) if count else EMPTY
    cdef i64 number = take_record(tries), i
    cdef Bucket* bucket = bucket_at(tries, number)
    for i in range(BUCKET_SITES):
        bucket.sites[i] = sites[imin(i, count - 1)]
    for i in range(BUCKET_SITES - 1):
        bucket.joints[i] = joints[imin(i, count - 2)]
    prefetch_sites(&tries.clusters, bucket)
    rank_sites(&tries.clusters, bucket, count)
    return number


cdef void hang(const Tries* tries, Header* record, i64 child) noexcept nogil:
    cdef i64 i = slot_of(tries, record, start_of(tries, child))
    slot_at(tries, record, i).child = child
    refill(tries, record, i)


cdef inline i64 loose_sites(const Tries* tries, i64 child) noexcept nogil:
    """How many sites a leaf or a bucket has. A branch has too many for a bucket."""
    if child < 0:
        return child != EMPTY
    return size_of(bucket_at(tries, child)) if is_bucket(tries, child) else BUCKET_SITES + 1


cdef void take_apart(const Tries* tries, i64 child, Run* run) noexcept nogil:
    """Appends the sites of a child that is no branch, and frees its record."""
    cdef i64 count = loose_sites(tries, child), at = run.size
    if child >= 0:
        memcpy(run.sites + at, bucket_at(tries, child).sites, 4 * count)
        memcpy(run.joints + at, bucket_at(tries, child).joints, 4 * (count - 1))
        give_back(tries, child)
    elif count:
        run.sites[at] = leaf(child)
    if at and count:
        run.joints[at - 1] = meeting(&tries.clusters, run.sites[at - 1], run.sites[at])
    run.size += count


cdef void insert_site(const Clusters* clusters, Run* run, i64 v) noexcept nogil:
    cdef i64 at = run.size
    while at and run.sites[at - 1] > v:
        run.sites[at], run.joints[at] = run.sites[at - 1], run.joints[at - 1]
        at -= 1
    run.sites[at] = v
    if at:
        run.joints[at - 1] = meeting(clusters, run.sites[at - 1], v)
    if at < run.size:
        run.joints[at] = meeting(clusters, v, run.sites[at + 1])
    run.size += 1


cdef void delete_site(Run* run, i64 v) noexcept nogil:
    cdef i64 at = 0, i
    while run.sites[at] != v:
        at += 1
    run.size -= 1
    if 0 < at < run.size:
        run.joints[at - 1] = imin(run.joints[at - 1], run.joints[at])
    for i in range(at, run.size):
        run.sites[i], run.joints[i] = run.sites[i + 1], run.joints[i + 1]


cdef i64 branch_between(const Tries* tries, i64 u, i64 v) noexcept nogil:
    cdef Piece piece
    parting_many(tries, &u, &v, &piece, 1)
    return lay_out(tries, piece)


cdef i64 child_of(const Tries* tries, const Run* run) noexcept nogil:
    if run.size <= BUCKET_SITES:
        return bundle(tries, run.sites, run.joints, run.size)
    cdef i64 number = branch_between(tries, run.sites[0], run.sites[run.size - 1]), first = 0, stop
    cdef Header* record = record_at(tries, number)
    for stop in range(1, run.size + 1):
        if stop == run.size or slot_of(tries, record, run.sites[stop]) != slot_of(tries, record, run.sites[first]):
            hang(tries, record, bundle(tries, run.sites + first, run.joints + first, stop - first))
            first = stop
    return number


cdef void add(const Tries* tries, i64 v, i64 color) noexcept nogil:
    cdef Way way
    cdef Run run
    cdef i32* link = follow(tries, v, color, &way)
    cdef i64 child = link[0]
    if has_site(tries, child, v):
        return
    tries.counts.pairs += 1
    tries.counts.colors += tries.roots[color] == EMPTY
    if is_branch(tries, child):
        link[0] = branch_between(tries, v, start_of(tries, child))
        hang(tries, record_at(tries, link[0]), child)
        enter(tries, &way, record_at(tries, link[0]), v)
        way.links[way.length][0] = leaf(v)
    else:
        memset(&run, 0, sizeof(Run))
        take_apart(tries, child, &run)
        insert_site(&tries.clusters, &run, v)
        link[0] = child_of(tries, &run)
    repair(tries, &way)


cdef bint collapse(const Tries* tries, i32* link) noexcept nogil:
    """Replaces a branch by its only child, or by a bucket if its sites fit one. Tells whether it did."""
    cdef i64 number = link[0], children = 0, sites = 0, last = EMPTY, child, i
    cdef const Header* record = record_at(tries, number)
    cdef Run run
    for i in range(tries.fanout):
        child = slot_at(tries, record, i).child
        if child != EMPTY:
            children, sites, last = children + 1, sites + loose_sites(tries, child), child
    if children > 1:
        if sites > BUCKET_SITES:
            return False
        run.size = 0
        for i in range(tries.fanout):
            take_apart(tries, slot_at(tries, record, i).child, &run)
    give_back(tries, number)
    link[0] = child_of(tries, &run) if children > 1 else last
    return True


cdef void remove(const Tries* tries, i64 v, i64 color) noexcept nogil:
    cdef Way way
    cdef Run run
    cdef i32* link = follow(tries, v, color, &way)
    if not has_site(tries, link[0], v):
        return
    memset(&run, 0, sizeof(Run))
    take_apart(tries, link[0], &run)
    delete_site(&run, v)
    link[0] = child_of(tries, &run)
    tries.counts.pairs -= 1
    tries.counts.colors -= tries.roots[color] == EMPTY
    while way.length and collapse(tries, way.links[way.length - 1]):
        way.length -= 1
    repair(tries, &way)


cdef void apply(const Tries* tries, bint adds, const i64* nodes, const i64* colors, i64 count) noexcept nogil:
    cdef i64 i
    for i in range(count):
        if colors[i] != NONE:
            (add if adds else remove)(tries, nodes[i], colors[i])


def update(Core core, bint adds, nodes_array, colors_array):
    """Adds or removes pairs. It keeps the GIL, so that no other thread can fork with half of them done."""
    apply(<const Tries*>core.data, adds, as_i64(nodes_array), as_i64(colors_array), len(nodes_array))


def update_copy(Core core, bint adds, nodes_array, colors_array):
    """The same for tries that no one else sees yet."""
    cdef const i64* nodes = as_i64(nodes_array)
    cdef const i64* colors = as_i64(colors_array)
    cdef i64 count = len(nodes_array)
    with nogil:
        apply(<const Tries*>core.data, adds, nodes, colors, count)


def record_words(i64 fanout):
    cdef Tries tries
    set_fanout(&tries, fanout)
    return tries.record_words


def bind(Core core, clusters, ids, records, roots, counts, i64 fanout):
    cdef Tries* tries = <Tries*>core.open(sizeof(Tries), len(clusters))
    tries.clusters = (<const Clusters*>core.part(clusters))[0]
    tries.records, tries.roots = <i32*>core.array(records), <i32*>core.array(roots)
    tries.counts = <Counts*>core.array(counts)
    set_fanout(tries, fanout)
    use_ids(core, ids)
