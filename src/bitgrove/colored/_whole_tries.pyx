"""Builds, lists and copies whole tries, in one pass each."""

from libc.string cimport memcpy

from bitgrove.core._core cimport Core, address, as_i64
from bitgrove.core._types cimport GROUP, NONE, i32, i64, imax, imin, poll, prefetch
from bitgrove.colored._buckets cimport BUCKET_SITES, size_of
from bitgrove.colored._clusters cimport meet_of
from bitgrove.colored._ruler cimport prefetch_row
from bitgrove.colored._tries cimport (
    EMPTY, MOST_SPLITS, Counts, Header, Cluster, Tries, bucket_at, leaf_or_bucket, place_child, is_branch,
    is_bucket, lay_out, leaf, parting_many, record_at, refresh, slot_at
)

cdef enum:
    AHEAD = 8


cdef inline i64 width(Cluster cluster) noexcept nogil:
    return cluster.stop - cluster.start


cdef inline bint fits_bucket(const i64* nodes, const i64* colors, i64 count, i64 at, Cluster cluster) noexcept nogil:
    """For a cluster that holds the pairs `at` and `at + 1`."""
    cdef i64 first = at
    while first and at - first < BUCKET_SITES and colors[first - 1] == colors[at] and nodes[first - 1] >= cluster.start:
        first -= 1
    cdef i64 beyond = first + BUCKET_SITES
    return beyond >= count or colors[beyond] != colors[at] or nodes[beyond] >= cluster.stop


def plan(Core core, nodes_array, colors_array, partings_array):
    """For pairs by color and node, the cluster in which each parts from the next. Gives the number of records.

    The cluster of two that share a bucket is made empty.
    """
    cdef const Tries* tries = <const Tries*>core.data
    cdef const i64* nodes = as_i64(nodes_array)
    cdef const i64* colors = as_i64(colors_array)
    cdef Cluster* partings = <Cluster*>address(partings_array, 4)
    cdef i64 widths[MOST_SPLITS]
    cdef i64 gaps = len(nodes_array) - 1, height = 0, records = 0, i
    cdef bint in_bucket = False
    with nogil:
        for i in range(gaps):
            poll(i)
            if i % GROUP == 0:
                parting_many(tries, nodes + i, nodes + i + 1, partings + i, imin(GROUP, gaps - i))
            if colors[i] != colors[i + 1]:
                height, in_bucket = 0, False
                continue
            if fits_bucket(nodes, colors, gaps + 1, i, partings[i]):
                partings[i].stop, records, in_bucket = partings[i].start, records + (not in_bucket), True
                continue
            in_bucket = False
            while height and widths[height - 1] < width(partings[i]):
                height -= 1
            if height == 0 or widths[height - 1] > width(partings[i]):
                widths[height], height, records = width(partings[i]), height + 1, records + 1
    return records


def plant(Core core, nodes_array, colors_array, partings_array):
    """Fills empty tries from a plan, from left to right, with a stack of the records that may get more children."""
    cdef const Tries* tries = <const Tries*>core.data
    cdef const i64* nodes = as_i64(nodes_array)
    cdef const i64* colors = as_i64(colors_array)
    cdef const Cluster* partings = <const Cluster*>address(partings_array, 4)
    cdef i64 widths[MOST_SPLITS]
    cdef i64 stack[MOST_SPLITS]
    cdef i64 count = len(nodes_array), height = 0, held = 0, child, i
    cdef i32 sites[BUCKET_SITES]
    cdef i32 joints[BUCKET_SITES]
    cdef bint is_last
    tries.counts[0] = Counts(count, 0, 0, 0, NONE)
    with nogil:
        for i in range(count):
            poll((i + 1) * tries.fanout - 1)
            if i + AHEAD + 1 < count:
                prefetch_row(&tries.clusters.ruler, nodes[i + AHEAD])
                prefetch(tries.clusters.links + nodes[i + AHEAD])
                prefetch(tries.clusters.links + partings[i + AHEAD].start)
                prefetch(tries.clusters.links + partings[i + AHEAD].split)
            sites[held], is_last = nodes[i], i + 1 == count or colors[i] != colors[i + 1]
            if not is_last and width(partings[i]) == 0:
                joints[held], held = meet_of(&tries.clusters, nodes[i], nodes[i + 1]), held + 1
                continue
            child, held = leaf_or_bucket(tries, sites, joints, held + 1), 0
            while height and (is_last or widths[height - 1] < width(partings[i])):
                height -= 1
                place_child(tries, record_at(tries, stack[height]), child)
                child = stack[height]
            if is_last:
                tries.roots[colors[i]] = child
                tries.counts.colors += 1
                if is_branch(tries, child):
                    refresh(tries, record_at(tries, child))
                continue
            if height == 0 or widths[height - 1] > width(partings[i]):
                stack[height], widths[height], height = lay_out(tries, partings[i]), width(partings[i]), height + 1
            place_child(tries, record_at(tries, stack[height - 1]), child)


def list_pairs(Core core, colors_array, nodes_array, ranks_array):
    """Lists the sites of the colors, each with its color's index among them."""
    cdef const Tries* tries = <const Tries*>core.data
    cdef const i64* colors = as_i64(colors_array)
    cdef i64* nodes = as_i64(nodes_array)
    cdef i64* ranks = as_i64(ranks_array)
    cdef i64 count = len(colors_array), done = 0, size = 0, number, rank, i
    cdef const Header* record
    with nogil:
        # Past `done` the list is a queue, in which each record gives way to its children.
        for rank in range(count):
            nodes[size], size = tries.roots[colors[rank]], size + 1
            while done < size:
                poll(done)
                if nodes[done] < 0:
                    nodes[done], ranks[done] = leaf(nodes[done]), rank
                    done += 1
                    continue
                number, size = nodes[done], size - 1
                record, nodes[done] = record_at(tries, number), nodes[size]
                if is_bucket(tries, number):
                    for i in range(size_of(bucket_at(tries, number))):
                        nodes[size], size = leaf(bucket_at(tries, number).sites[i]), size + 1
                    continue
                for i in range(tries.fanout):
                    if slot_at(tries, record, i).child != EMPTY:
                        nodes[size], size = slot_at(tries, record, i).child, size + 1


cdef inline void move(const Tries* old, const Tries* new, i32* link) noexcept nogil:
    if link[0] >= 0:
        memcpy(record_at(new, new.counts.touched), record_at(old, link[0]), 4 * new.record_words)
        link[0] = new.counts.touched
        new.counts.touched += 1


def gather(Core old_core, Core new_core, i64 colors):
    """Copies the records that the new roots lead to, without gaps."""
    cdef const Tries* old = <const Tries*>old_core.data
    cdef const Tries* new = <const Tries*>new_core.data
    cdef i64 done = 0, i
    with nogil:
        new.counts[0] = Counts(old.counts.pairs, old.counts.colors, old.counts.records, 0, NONE)
        for i in range(colors):
            poll(i)
            move(old, new, new.roots + i)
        while done < new.counts.touched:
            for i in range(new.fanout if is_branch(new, done) else 0):
                poll(done * new.fanout + i)
                if done + AHEAD < new.counts.touched and is_branch(new, done + AHEAD):
                    prefetch(record_at(old, imax(slot_at(new, record_at(new, done + AHEAD), i).child, 0)))
                move(old, new, &slot_at(new, record_at(new, done), i).child)
            done += 1
