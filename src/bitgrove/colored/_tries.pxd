# For each color, a trie: the hierarchy of clusters, kept only where the color's nodes (its sites) branch.
#
# A record covers lg(fanout) levels of the hierarchy, and has a slot for each cluster at their foot. It is a
# Header, `fanout + 1` bounds between the slots, and the Slots. With a fanout of 2 that is one cache line.
# With more, an Outlook follows each Slot, so that a query need not read the other slots.
#
# A child is a record's number, EMPTY, or `leaf(site)`. A record with few enough sites below it is a Bucket instead.

from bitgrove.core._types cimport NONE, bit_length, i32, i64
from bitgrove.colored._buckets cimport Bucket, holds
from bitgrove.colored._clusters cimport Clusters, meeting

cdef enum:
    EMPTY = -1
    # Fewer than 32 light edges lie above a node, and each costs at most 6 levels beyond the 32 that halve.
    MOST_LEVELS = 256

# The cluster at the head of a record.
cdef struct Piece:
    i32 start, stop, split

# The sites of a cluster that matter outside it. Each is NONE if there is none.
cdef struct Summary:
    i32 high  # the nearest to the root
    i32 low  # the nearest to the cluster's stop
    i32 meet  # the lowest common ancestor of `low` and the stop
    i32 spine  # the lowest that is an ancestor of the stop

cdef struct Header:
    i32 high, low, spine  # in a free record, `high` is the next one

cdef struct Slot:
    Summary inside
    i32 child

# The sites of a record's other slots that matter to the nodes in one.
cdef struct Outlook:
    i32 above, meet  # the nearest of those reached by way of the top, and where the way turns down
    i32 below  # the highest of the rest
    i32 ancestor

cdef struct Counts:
    i64 pairs, colors, records
    i64 touched  # no record from this one on has been used
    i64 free

cdef struct Tries:
    Clusters clusters
    i32* records
    i32* roots
    Counts* counts
    i64 fanout, levels
    i64 record_words, slot_words


# The piece in which each two nodes go to different slots.
cdef void parting_many(const Tries* tries, const i64* us, const i64* vs, Piece* pieces, i64 count) noexcept nogil
# Takes a free record, and makes it an empty one of this piece.
cdef i64 lay_out(const Tries* tries, Piece piece) noexcept nogil
# The child for one site, or for a bucket of them.
cdef i64 bundle(const Tries* tries, const i32* sites, const i32* joints, i64 count) noexcept nogil
# Puts a child in its slot, and refreshes the child.
cdef void hang(const Tries* tries, Header* record, i64 child) noexcept nogil
# Recomputes all that a record derives from the summaries in its slots, and gives its own.
cdef Summary refresh(const Tries* tries, Header* record) noexcept nogil


cdef inline void set_fanout(Tries* tries, i64 fanout) noexcept nogil:
    tries.fanout, tries.levels = fanout, bit_length(fanout) - 1
    tries.slot_words = (sizeof(Slot) + (sizeof(Outlook) if fanout > 2 else 0)) // 4
    tries.record_words = sizeof(Header) // 4 + fanout + 1 + fanout * tries.slot_words


cdef inline i64 leaf(i64 site) noexcept nogil:
    """The child that stands for a site. It is its own inverse."""
    return -2 - site


cdef inline Header* record_at(const Tries* tries, i64 number) noexcept nogil:
    return <Header*>(tries.records + number * tries.record_words)


cdef inline Bucket* bucket_at(const Tries* tries, i64 number) noexcept nogil:
    return <Bucket*>record_at(tries, number)


cdef inline bint is_bucket(const Tries* tries, i64 child) noexcept nogil:
    return child >= 0 and bucket_at(tries, child).mark < NONE


cdef inline bint is_branch(const Tries* tries, i64 child) noexcept nogil:
    return child >= 0 and bucket_at(tries, child).mark >= NONE


cdef inline bint has_site(const Tries* tries, i64 child, i64 v) noexcept nogil:
    return holds(bucket_at(tries, child), v) if is_bucket(tries, child) else child == leaf(v)


cdef inline i32* bounds_of(const Header* record) noexcept nogil:
    return <i32*>(record + 1)


cdef inline Slot* slot_at(const Tries* tries, const Header* record, i64 i) noexcept nogil:
    return <Slot*>(bounds_of(record) + tries.fanout + 1 + i * tries.slot_words)


cdef inline Outlook* outlook_of(const Slot* slot) noexcept nogil:
    return <Outlook*>(slot + 1)


cdef inline i64 start_of(const Tries* tries, i64 child) noexcept nogil:
    if child < 0:
        return leaf(child)
    return bucket_at(tries, child).sites[0] if is_bucket(tries, child) else bounds_of(record_at(tries, child))[0]


cdef inline bint covers(const Tries* tries, const Header* record, i64 v) noexcept nogil:
    """A bucket covers nothing."""
    return (record.high >= NONE) & (bounds_of(record)[0] <= v) & (v < bounds_of(record)[tries.fanout])


cdef inline i64 slot_of(const Tries* tries, const Header* record, i64 v) noexcept nogil:
    cdef i64 i = 0, step = tries.fanout >> 1
    while step:
        i += step & (bounds_of(record)[i + step] - v - 1) >> 63
        step >>= 1
    return i


cdef inline Outlook outlook_beside(const Tries* tries, i64 child, i64 v) noexcept nogil:
    """What a node outside a child's cluster sees of it. The child is no bucket."""
    cdef i64 start = start_of(tries, child)
    cdef Header inside = Header(start, start, start)
    if child >= 0:
        inside = record_at(tries, child)[0]
    if v < start:
        return Outlook(NONE, NONE, inside.high, NONE)
    if v < tries.clusters.links[start].end:
        return Outlook(inside.low, meeting(&tries.clusters, inside.low, v), NONE, inside.spine)
    return Outlook(inside.high, meeting(&tries.clusters, start, v), NONE, NONE)
