"""Lists a color's sites by distance. A trie knows the nearest site of each cluster, so the best is opened first."""

from libc.stdlib cimport free, realloc

from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.colored._buckets cimport BUCKET_SITES, Bucket, find_meets, prefetch_sites, size_of
from bitgrove.colored._clusters cimport is_forest, meet_of
from bitgrove.colored._ruler cimport distance
from bitgrove.colored._tries cimport (
    EMPTY, Header, Outside, Tries, bucket_at, covers, is_branch, is_bucket, leaf, record_at, seen_from_outside, slot_at,
    slot_of
)
from bitgrove.core._core cimport Group, Kernel
from bitgrove.core._interrupts cimport Effort, must_stop
from bitgrove.core._types cimport NONE, i32, i64, prefetch

# A child, with its nearest site and the distance to it.
cdef struct Entry:
    double distance
    i32 child, site

cdef struct Heap:
    Entry* entries
    i64 size, room
    Effort effort


cdef inline i64 open_bucket(const Tries* tries, i64 child, i64 v, Entry* entries) noexcept nogil:
    """An entry for each site in the tree of v. Gives their number."""
    cdef const Bucket* bucket = bucket_at(tries, child)
    cdef i32 meets[BUCKET_SITES]
    cdef i64 count = 0, site, i
    prefetch_sites(&tries.clusters, bucket)
    find_meets(&tries.clusters, bucket, v, meets)
    for i in range(size_of(bucket)):
        if meets[i] != NONE:
            site = bucket.sites[i]
            entries[count] = Entry(distance(&tries.clusters.ruler, v, site, meets[i]), leaf(site), site)
            count += 1
    return count


cdef inline i64 entries_of(const Tries* tries, i64 child, i64 v, Entry* entries) noexcept nogil:
    """For a child that is not around v: one for each site of a bucket, or else one at most. Gives their number."""
    if child == EMPTY:
        return 0
    if is_bucket(tries, child):
        return open_bucket(tries, child, v, entries)
    cdef Outside outside = seen_from_outside(tries, child, v)
    if outside.above == NONE:
        outside.above, outside.meet = outside.below, meet_of(&tries.clusters, v, outside.below)
    if outside.meet == NONE:
        return 0
    entries[0] = Entry(distance(&tries.clusters.ruler, v, outside.above, outside.meet), child, outside.above)
    return 1


cdef inline bint is_around(const Tries* tries, i64 child, i64 v) noexcept nogil:
    return child >= 0 and covers(tries, record_at(tries, child), v)


cdef inline bint push(Heap* heap, Entry entry) noexcept nogil:
    cdef i64 at = heap.size
    cdef void* larger
    if at == heap.room:
        larger = realloc(heap.entries, (2 * at + 256) * sizeof(Entry))
        if larger == NULL:
            return False
        heap.entries, heap.room = <Entry*>larger, 2 * at + 256
    while at and heap.entries[(at - 1) >> 1].distance > entry.distance:
        heap.entries[at], at = heap.entries[(at - 1) >> 1], (at - 1) >> 1
    heap.entries[at], heap.size = entry, heap.size + 1
    return True


cdef inline Entry pop(Heap* heap) noexcept nogil:
    cdef Entry* entries = heap.entries
    cdef Entry best = entries[0], last = entries[heap.size - 1]
    cdef i64 at = 0, below = 1
    heap.size -= 1
    while below < heap.size:
        below += entries[below + 1].distance < entries[below].distance
        if entries[below].distance >= last.distance:
            break
        entries[at], at, below = entries[below], below, 2 * below + 1
    entries[at] = last
    return best


cdef bint queue(const Tries* tries, Heap* heap, i64 child, i64 v, i64 listed) noexcept nogil:
    """A child that is not around v, but for a site that has been listed. False if memory runs out."""
    cdef Entry entries[BUCKET_SITES]
    cdef i64 i
    if child == leaf(listed):
        return True
    for i in range(entries_of(tries, child, v, entries)):
        if entries[i].site != listed and not push(heap, entries[i]):
            return False
    return True


cdef inline i64 open_toward(const Tries* tries, Heap* heap, i64 child, i64 goal, i64 v) noexcept nogil:
    """Queues all children of a record but the one on the way to `goal`, and gives that. Without room, the record."""
    cdef const Header* record = record_at(tries, child)
    cdef i64 own = slot_of(tries, record, goal), i
    prefetch(record_at(tries, max(slot_at(tries, record, own).child, 0)))
    for i in range(tries.fanout):
        if i != own and not queue(tries, heap, slot_at(tries, record, i).child, v, NONE):
            return child
    return slot_at(tries, record, own).child


cdef bint list_nearest(
    const Tries* tries, Heap* heap, i64 child, i64 v, i64* sites, double* distances, i64 count
) noexcept nogil:
    """The color has at least so many sites in the tree of v. False if memory runs out, or after Ctrl-C."""
    cdef Entry best
    cdef i64 inner, i
    heap.size = 0
    while is_around(tries, child, v):
        inner = open_toward(tries, heap, child, v, v)
        if inner == child:
            return False
        child = inner
    if not queue(tries, heap, child, v, NONE):
        return False
    for i in range(count):
        if must_stop(&heap.effort):
            return False
        best = pop(heap)
        sites[i], distances[i], child = best.site, best.distance, best.child
        if i + 1 == count:
            break
        while is_branch(tries, child):
            inner = open_toward(tries, heap, child, best.site, v)
            if inner == child:
                return False
            child = inner
        if not queue(tries, heap, child, v, best.site):
            return False
    return True


cdef i64 count_sites(const Tries* tries, Effort* effort, i64 child, i64 most) noexcept nogil:
    """How many sites a child has, or `most` if that is less."""
    cdef i64 count = 0, i
    if child < 0:
        return child != EMPTY and most > 0
    if is_bucket(tries, child):
        return min(size_of(bucket_at(tries, child)), most)
    for i in range(tries.fanout):
        if count < most and not must_stop(effort):
            count += count_sites(tries, effort, slot_at(tries, record_at(tries, child), i).child, most - count)
    return count


cdef i64 count_in_tree(const Tries* tries, Effort* effort, i64 child, i64 v, i64 most) noexcept nogil:
    """The same for the sites in the tree of v. A cluster that lacks v lies all in that tree, or all outside it."""
    cdef Entry entries[BUCKET_SITES]
    cdef i64 count = 0, i
    if not is_around(tries, child, v):
        count = entries_of(tries, child, v, entries)
        return count_sites(tries, effort, child, most) if count and is_branch(tries, child) else min(count, most)
    for i in range(tries.fanout):
        if count < most:
            count += count_in_tree(tries, effort, slot_at(tries, record_at(tries, child), i).child, v, most - count)
    return count


cdef i64 count_within(const Tries* tries, Effort* effort, i64 child, i64 v, double radius) noexcept nogil:
    cdef Entry entries[BUCKET_SITES]
    cdef i64 count = 0, i
    if not is_around(tries, child, v):
        for i in range(entries_of(tries, child, v, entries)):
            count += entries[i].distance <= radius
        if count == 0 or not is_branch(tries, child):
            return count
    count = 0
    for i in range(tries.fanout):
        if not must_stop(effort):
            count += count_within(tries, effort, slot_at(tries, record_at(tries, child), i).child, v, radius)
    return count


cdef inline i64 root_of(const Tries* tries, i64 color) noexcept nogil:
    return EMPTY if color == NONE else tries.roots[color]


cdef void nearest_count_group(const Tries* tries, Group* g) noexcept nogil:
    cdef Effort effort = Effort(0, False)
    cdef i64 q
    for q in range(g.count):
        if is_forest(&tries.clusters):
            g.out[0][q] = count_in_tree(tries, &effort, root_of(tries, g.arg[1][q]), g.arg[0][q], g.arg[2][q])
        elif q and g.arg[1][q] == g.arg[1][q - 1] and g.arg[2][q] == g.arg[2][q - 1]:
            g.out[0][q] = g.out[0][q - 1]
        else:
            g.out[0][q] = count_sites(tries, &effort, root_of(tries, g.arg[1][q]), g.arg[2][q])
        if effort.is_interrupted:
            g.fault = q
            return


cdef void within_count_group(const Tries* tries, Group* g) noexcept nogil:
    cdef const double* radii = <const double*>g.arg[2]
    cdef Effort effort = Effort(0, False)
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = count_within(tries, &effort, root_of(tries, g.arg[1][q]), g.arg[0][q], radii[q])
        if effort.is_interrupted:
            g.fault = q
            return


cdef void neighbors_fill(const Tries* tries, Group* g) noexcept nogil:
    cdef Heap heap = Heap(NULL, 0, 0, Effort(0, False))
    cdef i64 start, count, q
    for q in range(g.count):
        start, count = g.offsets[q], g.offsets[q + 1] - g.offsets[q]
        if count and not list_nearest(
            tries, &heap, root_of(tries, g.arg[1][q]), g.arg[0][q], g.out[0] + start, <double*>g.out[1] + start, count
        ):
            g.fault = q
            break
    free(heap.entries)


NO_ROOM = MemoryError, "there is no room to sort the neighbors"
k_nearest = list_kernel(
    <Kernel>neighbors_fill, kernel(<Kernel>nearest_count_group, "v:id c:int k:count -> int", NO_ROOM), "id float"
)
within = list_kernel(
    <Kernel>neighbors_fill, kernel(<Kernel>within_count_group, "v:id c:int radius:float -> int", NO_ROOM), "id float"
)
