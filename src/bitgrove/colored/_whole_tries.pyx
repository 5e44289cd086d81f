"""Builds, lists and copies whole tries, in one pass each."""

from libc.string cimport memcpy

from bitgrove.core._core cimport Core, address, as_i64
from bitgrove.core._types cimport GROUP, NONE, i32, i64, imax, imin, poll, prefetch
from bitgrove.colored._ruler cimport prefetch_row
from bitgrove.colored._tries cimport (
    EMPTY, MOST_LEVELS, Counts, Header, Piece, Tries, hang, lay_out, leaf, parting_many, record_at, refresh, slot_at
)

cdef enum:
    AHEAD = 8


cdef inline i64 width(Piece piece) noexcept nogil:
    return piece.stop - piece.start


def plan(Core core, nodes_array, colors_array, pieces_array):
    """For pairs by color and node, the piece in which each parts from the next. Gives the number of records."""
    cdef const Tries* tries = <const Tries*>core.data
    cdef const i64* nodes = as_i64(nodes_array)
    cdef const i64* colors = as_i64(colors_array)
    cdef Piece* pieces = <Piece*>address(pieces_array, 4)
    cdef i64 widths[MOST_LEVELS]
    cdef i64 gaps = len(nodes_array) - 1, height = 0, records = 0, i
    with nogil:
        for i in range(gaps):
            poll(i)
            if i % GROUP == 0:
                parting_many(tries, nodes + i, nodes + i + 1, pieces + i, imin(GROUP, gaps - i))
            if colors[i] != colors[i + 1]:
                height = 0
                continue
            while height and widths[height - 1] < width(pieces[i]):
                height -= 1
            if height == 0 or widths[height - 1] > width(pieces[i]):
                widths[height], height, records = width(pieces[i]), height + 1, records + 1
    return records


def plant(Core core, nodes_array, colors_array, pieces_array):
    """Fills empty tries from a plan, from left to right, with a stack of the records that may get more children."""
    cdef const Tries* tries = <const Tries*>core.data
    cdef const i64* nodes = as_i64(nodes_array)
    cdef const i64* colors = as_i64(colors_array)
    cdef const Piece* pieces = <const Piece*>address(pieces_array, 4)
    cdef i64 widths[MOST_LEVELS]
    cdef i64 stack[MOST_LEVELS]
    cdef i64 count = len(nodes_array), height = 0, records = 0, roots = 0, child, i
    cdef bint is_last
    with nogil:
        for i in range(count):
            poll((i + 1) * tries.fanout - 1)
            if i + AHEAD + 1 < count:
                prefetch_row(&tries.clusters.ruler, nodes[i + AHEAD])
                prefetch(tries.clusters.links + nodes[i + AHEAD])
                prefetch(tries.clusters.links + pieces[i + AHEAD].start)
                prefetch(tries.clusters.links + pieces[i + AHEAD].split)
            child, is_last = leaf(nodes[i]), i + 1 == count or colors[i] != colors[i + 1]
            while height and (is_last or widths[height - 1] < width(pieces[i])):
                height -= 1
                hang(tries, record_at(tries, stack[height]), child)
                child = stack[height]
            if is_last:
                tries.roots[colors[i]], roots = child, roots + 1
                if child >= 0:
                    refresh(tries, record_at(tries, child))
                continue
            if height == 0 or widths[height - 1] > width(pieces[i]):
                lay_out(tries, record_at(tries, records), pieces[i])
                stack[height], widths[height] = records, width(pieces[i])
                height, records = height + 1, records + 1
            hang(tries, record_at(tries, stack[height - 1]), child)
    tries.counts[0] = Counts(count, roots, records, records, NONE)


def list_pairs(Core core, colors_array, nodes_array, ranks_array):
    """Lists the sites of the colors, each with its color's index among them."""
    cdef const Tries* tries = <const Tries*>core.data
    cdef const i64* colors = as_i64(colors_array)
    cdef i64* nodes = as_i64(nodes_array)
    cdef i64* ranks = as_i64(ranks_array)
    cdef i64 count = len(colors_array), done = 0, size = 0, rank, i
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
                record = record_at(tries, nodes[done])
                size -= 1
                nodes[done] = nodes[size]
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
            for i in range(new.fanout):
                poll(done * new.fanout + i)
                if done + AHEAD < new.counts.touched:
                    prefetch(record_at(old, imax(slot_at(new, record_at(new, done + AHEAD), i).child, 0)))
                move(old, new, &slot_at(new, record_at(new, done), i).child)
            done += 1
