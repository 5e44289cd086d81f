"""Adds sites to the tries and removes them. Nothing here can fail: the caller has made room."""

from libc.string cimport memcmp, memcpy, memset

from bitgrove.bits._permutation cimport use_ids
from bitgrove.core._core cimport Core, as_i64
from bitgrove.core._types cimport GROUP, NONE, choose, i32, i64, imin, prefetch, u8
from bitgrove.colored._buckets cimport BUCKET_SITES, Bucket, find_meets, prefetch_sites, rank_sites, size_of
from bitgrove.colored._clusters cimport Clusters, meet_of
from bitgrove.colored._node_colors cimport NodeColors, forget_color, lone, note_color
from bitgrove.colored._ruler cimport is_higher, is_nearer

from numpy import int64

cdef type numpy_int = int64

# The way from a root to a node.
cdef struct Trail:
    i64 length
    Header* records[MOST_SPLITS]
    i64 slots[MOST_SPLITS]
    i32* links[MOST_SPLITS + 1]  # where each record is named, and then what follows the last

# The sites of some buckets and leaves, while those are taken apart.
cdef struct Loose:
    i64 size
    i32 sites[BUCKET_SITES + 1]
    i32 joints[BUCKET_SITES + 1]


cdef inline Summary summary_toward(const Clusters* clusters, Summary inside, i64 start, i64 goal) noexcept nogil:
    """The summary of the cluster at `start`, for a later node in place of its stop."""
    if goal < clusters.links[start].end:
        return inside
    return Summary(inside.high, inside.high, meet_of(clusters, start, goal), NONE)


cdef inline i64 higher(const Clusters* clusters, i64 site, i64 other) noexcept nogil:
    return other if site == NONE or is_higher(&clusters.ruler, other, site) else site


cdef Summary summarize(const Tries* tries, const Header* record, i64 count, i64 goal) noexcept nogil:
    """Of the first `count` slots, for a node after them."""
    cdef const Clusters* clusters = &tries.clusters
    cdef Summary whole = Summary(NONE, NONE, NONE, NONE), part
    cdef const Slot* slot
    cdef i64 i
    for i in range(count):
        slot = slot_at(tries, record, i)
        if slot.child != EMPTY:
            part = summary_toward(clusters, slot.inside, bounds_of(record)[i], goal)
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


cdef Outside summarize_outside(const Tries* tries, const Header* record, i64 own) noexcept nogil:
    cdef const Clusters* clusters = &tries.clusters
    cdef i64 start = bounds_of(record)[own], meet = start, site, i
    cdef Summary before = summarize(tries, record, own, start)
    cdef Outside outside = Outside(before.low, before.meet, NONE, before.spine)
    for i in range(own + 1, tries.fanout):
        site = slot_at(tries, record, i).inside.high
        if site == NONE:
            continue
        meet = meet_of(clusters, meet, site)
        if meet == start:
            outside.below = higher(clusters, outside.below, site)
        elif outside.above == NONE or is_nearer(&clusters.ruler, site, meet, outside.above, outside.meet):
            outside.above, outside.meet = site, meet
    return outside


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
                outside_of(slot_at(tries, record, i))[0] = summarize_outside(tries, record, i)
    return whole


cdef bint refresh_slot(const Tries* tries, Header* record, i64 i) noexcept nogil:
    """Refreshes the child in a slot and takes its summary. Tells whether that changed."""
    cdef Slot* slot = slot_at(tries, record, i)
    cdef Summary inside = Summary(NONE, NONE, NONE, NONE)
    cdef i64 start
    if is_bucket(tries, slot.child):
        inside = summarize_bucket(&tries.clusters, bucket_at(tries, slot.child), stop_of(tries, record, i))
    elif slot.child != EMPTY:
        start = start_of(tries, slot.child)
        inside = Summary(start, start, start, start) if slot.child < 0 else refresh(tries, record_at(tries, slot.child))
        inside = summary_toward(&tries.clusters, inside, start, stop_of(tries, record, i))
    if memcmp(&inside, &slot.inside, sizeof(Summary)) == 0:
        return False
    slot.inside = inside
    return True


cdef void repair(const Tries* tries, const Trail* trail) noexcept nogil:
    cdef i64 step
    for step in range(trail.length - 1, -1, -1):
        if not refresh_slot(tries, trail.records[step], trail.slots[step]):
            return
    if is_branch(tries, trail.links[0][0]):
        refresh(tries, record_at(tries, trail.links[0][0]))


cdef inline void enter(const Tries* tries, Trail* trail, Header* record, i64 v) noexcept nogil:
    cdef i64 i = slot_of(tries, record, v)
    trail.records[trail.length], trail.slots[trail.length] = record, i
    trail.length += 1
    trail.links[trail.length] = &slot_at(tries, record, i).child


cdef i32* follow(const Tries* tries, i64 v, i64 color, Trail* trail) noexcept nogil:
    """Goes down through the records that cover v, and gives the link at which they end."""
    trail.length, trail.links[0] = 0, tries.roots + color
    while trail.links[trail.length][0] >= 0 and covers(tries, record_at(tries, trail.links[trail.length][0]), v):
        enter(tries, trail, record_at(tries, trail.links[trail.length][0]), v)
    return trail.links[trail.length]


cdef i32* list_splits(const i32* halves, i64 cluster, i64 splits, i32* bounds) noexcept nogil:
    if splits and cluster:
        bounds = list_splits(halves, halves[2 * cluster], splits - 1, bounds)
        bounds[0] = cluster
        return list_splits(halves, halves[2 * cluster + 1], splits - 1, bounds + 1)
    return bounds


cdef void parting_many(const Tries* tries, const i64* us, const i64* vs, Cluster* partings, i64 count) noexcept nogil:
    cdef const i32* halves = tries.clusters.halves
    cdef Cluster inner[GROUP]
    cdef u8 active[GROUP]
    cdef i64 left = 0, kept, i, q, split, later
    for q in range(count):
        active[q], inner[q] = q, Cluster(0, tries.clusters.size, halves[1])
    while count:
        if left == 0:
            left = tries.splits
            for i in range(count):
                partings[active[i]] = inner[active[i]]
        kept = 0
        for i in range(count):
            q = active[i]
            split = inner[q].split
            later = us[q] >= split
            inner[q] = Cluster(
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


cdef i64 lay_out(const Tries* tries, Cluster cluster) noexcept nogil:
    cdef i64 number = take_record(tries), i
    cdef Header* record = record_at(tries, number)
    cdef i32* bounds = bounds_of(record)
    memset(record, EMPTY, 4 * tries.record_words)
    bounds[0] = cluster.start
    cdef i32* past = list_splits(tries.clusters.halves, cluster.split, tries.splits, bounds + 1)
    for i in range(past - bounds, tries.fanout + 1):
        bounds[i] = cluster.stop
    return number


cdef i64 leaf_or_bucket(const Tries* tries, const i32* sites, const i32* joints, i64 count) noexcept nogil:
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


cdef void place_child(const Tries* tries, Header* record, i64 child) noexcept nogil:
    cdef i64 i = slot_of(tries, record, start_of(tries, child))
    slot_at(tries, record, i).child = child
    refresh_slot(tries, record, i)


cdef inline i64 loose_sites(const Tries* tries, i64 child) noexcept nogil:
    """How many sites a leaf or a bucket has. A branch has too many for a bucket."""
    if child < 0:
        return child != EMPTY
    return size_of(bucket_at(tries, child)) if is_bucket(tries, child) else BUCKET_SITES + 1


cdef void take_apart(const Tries* tries, i64 child, Loose* loose) noexcept nogil:
    """Appends the sites of a child that is no branch, and frees its record."""
    cdef i64 count = loose_sites(tries, child), at = loose.size
    if child >= 0:
        memcpy(loose.sites + at, bucket_at(tries, child).sites, 4 * count)
        memcpy(loose.joints + at, bucket_at(tries, child).joints, 4 * (count - 1))
        give_back(tries, child)
    elif count:
        loose.sites[at] = leaf(child)
    if at and count:
        loose.joints[at - 1] = meet_of(&tries.clusters, loose.sites[at - 1], loose.sites[at])
    loose.size += count


cdef void insert_site(const Clusters* clusters, Loose* loose, i64 v) noexcept nogil:
    cdef i64 at = loose.size
    while at and loose.sites[at - 1] > v:
        loose.sites[at], loose.joints[at] = loose.sites[at - 1], loose.joints[at - 1]
        at -= 1
    loose.sites[at] = v
    if at:
        loose.joints[at - 1] = meet_of(clusters, loose.sites[at - 1], v)
    if at < loose.size:
        loose.joints[at] = meet_of(clusters, v, loose.sites[at + 1])
    loose.size += 1


cdef void delete_site(Loose* loose, i64 v) noexcept nogil:
    cdef i64 at = 0, i
    while loose.sites[at] != v:
        at += 1
    loose.size -= 1
    if 0 < at < loose.size:
        loose.joints[at - 1] = imin(loose.joints[at - 1], loose.joints[at])
    for i in range(at, loose.size):
        loose.sites[i], loose.joints[i] = loose.sites[i + 1], loose.joints[i + 1]


cdef i64 branch_between(const Tries* tries, i64 u, i64 v) noexcept nogil:
    cdef Cluster cluster
    parting_many(tries, &u, &v, &cluster, 1)
    return lay_out(tries, cluster)


cdef i64 child_of(const Tries* tries, const Loose* loose) noexcept nogil:
    if loose.size <= BUCKET_SITES:
        return leaf_or_bucket(tries, loose.sites, loose.joints, loose.size)
    cdef i64 number = branch_between(tries, loose.sites[0], loose.sites[loose.size - 1]), first = 0, stop, slot
    cdef Header* record = record_at(tries, number)
    for stop in range(1, loose.size + 1):
        slot = slot_of(tries, record, loose.sites[first])
        if stop == loose.size or slot_of(tries, record, loose.sites[stop]) != slot:
            place_child(tries, record, leaf_or_bucket(tries, loose.sites + first, loose.joints + first, stop - first))
            first = stop
    return number


cdef void add(const Tries* tries, i64 v, i64 color) noexcept nogil:
    cdef Trail trail
    cdef Loose loose
    cdef i32* link = follow(tries, v, color, &trail)
    cdef i64 child = link[0]
    if has_site(tries, child, v):
        return
    if tries.by_node != NULL:
        note_color(tries.by_node, v, color)
    tries.counts.pairs += 1
    tries.counts.colors += tries.roots[color] == EMPTY
    if is_branch(tries, child):
        link[0] = branch_between(tries, v, start_of(tries, child))
        place_child(tries, record_at(tries, link[0]), child)
        enter(tries, &trail, record_at(tries, link[0]), v)
        trail.links[trail.length][0] = leaf(v)
    else:
        memset(&loose, 0, sizeof(Loose))
        take_apart(tries, child, &loose)
        insert_site(&tries.clusters, &loose, v)
        link[0] = child_of(tries, &loose)
    repair(tries, &trail)


cdef bint collapse(const Tries* tries, i32* link) noexcept nogil:
    """Replaces a branch by its only child, or by a bucket if its sites fit one. Tells whether it did."""
    cdef i64 number = link[0], children = 0, sites = 0, last = EMPTY, child, i
    cdef const Header* record = record_at(tries, number)
    cdef Loose loose
    for i in range(tries.fanout):
        child = slot_at(tries, record, i).child
        if child != EMPTY:
            children, sites, last = children + 1, sites + loose_sites(tries, child), child
    if children > 1:
        if sites > BUCKET_SITES:
            return False
        loose.size = 0
        for i in range(tries.fanout):
            take_apart(tries, slot_at(tries, record, i).child, &loose)
    give_back(tries, number)
    link[0] = child_of(tries, &loose) if children > 1 else last
    return True


cdef void remove(const Tries* tries, i64 v, i64 color) noexcept nogil:
    cdef Trail trail
    cdef Loose loose
    cdef i32* link = follow(tries, v, color, &trail)
    if not has_site(tries, link[0], v):
        return
    if tries.by_node != NULL:
        forget_color(tries.by_node, v, color)
    memset(&loose, 0, sizeof(Loose))
    take_apart(tries, link[0], &loose)
    delete_site(&loose, v)
    link[0] = child_of(tries, &loose)
    tries.counts.pairs -= 1
    tries.counts.colors -= tries.roots[color] == EMPTY
    while trail.length and collapse(tries, trail.links[trail.length - 1]):
        trail.length -= 1
    repair(tries, &trail)


cdef struct Pairs:
    const i64* nodes
    const i64* colors  # NONE stands for a color that nothing has
    i64 count


cdef Pairs pairs_of(arrays) except *:
    return Pairs(as_i64(arrays[0]), as_i64(arrays[1]), len(arrays[0]))


cdef void apply(const Tries* tries, Pairs removed, Pairs added) noexcept nogil:
    cdef i64 i
    for i in range(removed.count):
        if removed.colors[i] != NONE:
            remove(tries, removed.nodes[i], removed.colors[i])
    for i in range(added.count):
        if added.colors[i] != NONE:
            add(tries, added.nodes[i], added.colors[i])


def update(Core core, removed, added):
    """Removes some pairs and adds others. It keeps the GIL, so that no other thread can fork with half of them done."""
    apply(<const Tries*>core.data, pairs_of(removed), pairs_of(added))


def update_copy(Core core, removed, added):
    """The same for tries that no one else sees yet."""
    cdef Pairs gone = pairs_of(removed), new = pairs_of(added)
    with nogil:
        apply(<const Tries*>core.data, gone, new)


cdef inline i64 records_after(const Tries* tries, i64 pairs) noexcept:
    """At most, once so many are added. Each may split a full bucket, into a branch and its buckets."""
    return tries.counts.records + imin(tries.fanout, BUCKET_SITES // 2) * pairs


cdef inline i64 spare_records(const Tries* tries) noexcept:
    """So many updates pay for copying everything."""
    cdef i64 copied = tries.counts.records + tries.counts.colors // tries.fanout
    return 8 + (copied + (0 if tries.by_node == NULL else tries.clusters.size // tries.record_words)) // 8


cdef inline bint wastes_room(const Tries* tries) noexcept:
    cdef const Counts* counts = tries.counts
    cdef i64 spare = spare_records(tries), unused_colors = tries.palette_size - counts.colors
    return tries.room - counts.records > 3 * spare or unused_colors > 2 * spare + counts.colors // 4


def room_needed(Core core, i64 pairs):
    """How many records so many more pairs may need, and how many more are worth having."""
    return records_after(<const Tries*>core.data, pairs), spare_records(<const Tries*>core.data)


def is_wasteful(Core core):
    return wastes_room(<const Tries*>core.data)


cdef enum Change:
    ADD, REMOVE, RECOLOR

CHANGES = ADD, REMOVE, RECOLOR


def change_one(Core core, Change change, v, color):
    """Makes one change in place, if it is of the usual kind and needs no memory to be moved. Tells whether it did."""
    cdef const Tries* tries = <const Tries*>core.data
    cdef const NodeColors* by_node = tries.by_node
    cdef i64 node, code, old
    if type(color) is not int or not (type(v) is int or type(v) is numpy_int) or not 0 <= v < core.size:
        return False
    node, code = v, color
    if code == NONE or wastes_room(tries):
        return False
    if change != REMOVE:
        if records_after(tries, 1) > tries.room or (by_node != NULL and by_node.pool.used == by_node.room):
            return False
    core.to_natural(core.ids, &node, &node, 1)
    if change == RECOLOR:
        if by_node == NULL or by_node.tops[node] >= 0:
            return False
        old = by_node.tops[node]
        if old != NONE and lone(old) != code:
            remove(tries, node, lone(old))
    (remove if change == REMOVE else add)(tries, node, code)
    return True


def record_words(i64 fanout):
    cdef Tries tries
    set_fanout(&tries, fanout)
    return tries.record_words


def bind(Core core, clusters, ids, records, roots, counts, by_node, i64 fanout, i64 palette_size):
    cdef Tries* tries = <Tries*>core.open(sizeof(Tries), len(clusters))
    tries.clusters = (<const Clusters*>core.part(clusters))[0]
    tries.records, tries.roots = <i32*>core.array(records), <i32*>core.array(roots)
    tries.counts, tries.by_node = <Counts*>core.array(counts), <const NodeColors*>core.part(by_node)
    tries.room, tries.palette_size = len(records), palette_size
    set_fanout(tries, fanout)
    use_ids(core, ids)
