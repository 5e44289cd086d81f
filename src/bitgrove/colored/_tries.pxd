# The nearest colored node under updates: Gawrychowski, Landau, Mozes and Weimann, "The nearest colored node in a tree",
# Section 3. Queries and updates take O(log n) steps, in O(n + pairs) space.
#
# The idea. A path leaves a cluster (see `_clusters.pxd`) only through its top or its stop. So of the nodes of one
# color in a cluster, its *sites*, just two matter to any node outside: the nearest to the top, and the nearest to
# the stop. A node lies in O(log n) nested clusters, and every other node is in the sibling of one of them. A query
# goes down to the node, and measures the way to one site of each sibling. An update mends the same clusters, upward.
#
# To keep the space linear, each color stores the hierarchy only where its sites part: a compressed trie.
#
# The arrays. `roots` has a *child* for each color. A child is EMPTY, `leaf(site)`, or the number of a record in
# `records`. A record is either a Bucket, which lists up to eight sites (see `_buckets.pxd`), or a *branch*:
#
#     Header | fanout + 1 bounds | a Slot for each cluster between two bounds
#
# A branch spans lg(fanout) successive splits of the hierarchy. With a fanout of 2 it is one cache line. With more, an
# Outside follows each Slot, so that a query need not read the other slots. `counts` keeps the list of free records.
#
# Where it leaves the paper. A removal shrinks its trie at once, where the paper rebuilds from time to time. A query
# goes down from the root, so it needs no structure for colored ancestors, and the same records answer for ancestors
# and descendants. A larger fanout is the paper's Lemma 3.2, but meets are found by climbing light edges, so a query
# stays O(log n) and does not reach O(log n / log log n).

from bitgrove.core._types cimport NONE, bit_length, choose, i32, i64
from bitgrove.colored._buckets cimport Bucket, holds
from bitgrove.colored._clusters cimport Clusters, meet_of
from bitgrove.colored._node_colors cimport NodeColors

cdef enum:
    EMPTY = -1
    # Fewer than 32 light edges lie above a node, and each costs at most 6 splits beyond the 32 that halve.
    MOST_SPLITS = 256

# A cluster's nodes, half-open, and the first node of its second half.
cdef struct Cluster:
    i32 start, stop, split

# The sites of a cluster that matter outside it. Each is NONE if there is none.
cdef struct Summary:
    i32 high  # the nearest to the root
    i32 low  # the nearest to the cluster's stop
    i32 meet  # that of `low` and the stop
    i32 spine  # the lowest that is an ancestor of the stop

# The Summary of a whole branch, but for the meet. In a free record, `high` is the next free one.
cdef struct Header:
    i32 high, low, spine

cdef struct Slot:
    Summary inside
    i32 child

# The sites outside a slot, but in its branch, that matter to the nodes inside it. Each is NONE if there is none.
cdef struct Outside:
    i32 above, meet  # the nearest of those that are reached through the slot's top, and the meet with it
    i32 below  # the highest of those that are reached through its stop
    i32 ancestor  # the lowest that is an ancestor of the slot

cdef struct Counts:
    i64 pairs, colors, records
    i64 touched  # no record from this one on has been used
    i64 free

cdef struct Tries:
    Clusters clusters
    i32* records
    i32* roots
    Counts* counts
    const NodeColors* by_node  # NULL until the colors of a node have been asked for
    i64 fanout, splits
    i64 record_words, slot_words
    i64 room, palette_size  # how many records and how many colors there are, in use or not


# The cluster at the head of the branch in which each two nodes go to different slots.
cdef void parting_many(const Tries* tries, const i64* us, const i64* vs, Cluster* partings, i64 count) noexcept nogil
# Takes a free record, and makes it an empty branch of this cluster.
cdef i64 lay_out(const Tries* tries, Cluster cluster) noexcept nogil
# The child for up to eight ascending sites. `joints` are the meets of neighbors.
cdef i64 leaf_or_bucket(const Tries* tries, const i32* sites, const i32* joints, i64 count) noexcept nogil
# Puts a child in its slot, and refreshes the child.
cdef void place_child(const Tries* tries, Header* record, i64 child) noexcept nogil
# Recomputes all that a branch derives from the summaries in its slots, and gives its own.
cdef Summary refresh(const Tries* tries, Header* record) noexcept nogil


cdef inline void set_fanout(Tries* tries, i64 fanout) noexcept nogil:
    tries.fanout, tries.splits = fanout, bit_length(fanout) - 1
    tries.slot_words = (sizeof(Slot) + (sizeof(Outside) if fanout > 2 else 0)) // 4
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


cdef inline Outside* outside_of(const Slot* slot) noexcept nogil:
    return <Outside*>(slot + 1)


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
        i += choose(bounds_of(record)[i + step] <= v, step, 0)
        step >>= 1
    return i


cdef inline Outside seen_from_outside(const Tries* tries, i64 child, i64 v) noexcept nogil:
    """What a node outside a child's cluster sees of it. The child is no bucket."""
    cdef i64 start = start_of(tries, child)
    cdef Header inside = Header(start, start, start)
    if child >= 0:
        inside = record_at(tries, child)[0]
    if v < start:
        return Outside(NONE, NONE, inside.high, NONE)
    if v < tries.clusters.links[start].end:
        return Outside(inside.low, meet_of(&tries.clusters, inside.low, v), NONE, inside.spine)
    return Outside(inside.high, meet_of(&tries.clusters, start, v), NONE, NONE)
