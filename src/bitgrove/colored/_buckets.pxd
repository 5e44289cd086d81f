# A few sites in one cache line, in place of the records of a trie that would tell them apart.

from bitgrove.core._types cimport choose, i32, i64, imin
from bitgrove.colored._clusters cimport Clusters, meet_of
from bitgrove.colored._ruler cimport is_higher, prefetch_row

cdef enum:
    BUCKET_SITES = 8

cdef struct Bucket:
    # Below -1, which tells it from any other record. Its lowest four bits are the size, and then each site has three
    # for its rank by distance from the root.
    i32 mark
    i32 sites[BUCKET_SITES]  # ascending
    i32 joints[BUCKET_SITES - 1]  # the meet of each site and the next


cdef inline i64 size_of(const Bucket* bucket) noexcept nogil:
    return bucket.mark & 15


cdef inline i64 rank_of(const Bucket* bucket, i64 i) noexcept nogil:
    return bucket.mark >> (4 + 3 * i) & 7


cdef inline void rank_sites(const Clusters* clusters, Bucket* bucket, i64 size) noexcept nogil:
    cdef i64 mark = size - (<i64>1 << 31), i, j
    for i in range(1, size):
        for j in range(i):
            mark += 16 << 3 * choose(is_higher(&clusters.ruler, bucket.sites[i], bucket.sites[j]), j, i)
    bucket.mark = mark


cdef inline i64 sites_before(const Bucket* bucket, i64 v) noexcept nogil:
    """Unused places repeat the last site."""
    cdef i32 count = 0, i
    for i in range(BUCKET_SITES):
        count += bucket.sites[i] < <i32>v
    return imin(count, size_of(bucket))


cdef inline bint holds(const Bucket* bucket, i64 v) noexcept nogil:
    return bucket.sites[imin(sites_before(bucket, v), BUCKET_SITES - 1)] == v


cdef inline void prefetch_sites(const Clusters* clusters, const Bucket* bucket) noexcept nogil:
    cdef i64 i
    for i in range(BUCKET_SITES - 1):
        prefetch_row(&clusters.ruler, bucket.sites[i])
        prefetch_row(&clusters.ruler, bucket.joints[i])
    prefetch_row(&clusters.ruler, bucket.sites[BUCKET_SITES - 1])


cdef inline void find_meets(const Clusters* clusters, const Bucket* bucket, i64 v, i32* meets) noexcept nogil:
    """The meet of v and each site. Of a node's ancestors the higher has the smaller number, and NONE is least."""
    cdef i64 before = sites_before(bucket, v), i
    if before:
        meets[before - 1] = meet_of(clusters, bucket.sites[before - 1], v)
        for i in range(before - 2, -1, -1):
            meets[i] = imin(meets[i + 1], bucket.joints[i])
    if before < size_of(bucket):
        meets[before] = meet_of(clusters, v, bucket.sites[before])
        for i in range(before + 1, size_of(bucket)):
            meets[i] = imin(meets[i - 1], bucket.joints[i - 1])
