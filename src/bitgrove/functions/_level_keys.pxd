# The interlaced order as a sorted key for each node. `LevelKeys` describes it.

from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_many
from bitgrove.core._types cimport GROUP, choose, i64, imin
from bitgrove.functions._cut_forest cimport Forest, Places, find_components, modulo, quotient
from bitgrove.functions._slabs cimport Slabs, slab_node, slab_stop

cdef struct Keys:
    const Sorted* values
    i64 height  # of the forest
    i64 rows  # that every component has room for


cdef inline i64 key_at(const Keys* keys, i64 root, i64 stop, i64 cycle, i64 depth, i64 node) noexcept nogil:
    """For a node from `root` to `stop`, inclusive. Any depth below the forest gives the end of its class."""
    cdef i64 laps = quotient(keys.height + cycle - 1, cycle), lap = quotient(depth, cycle)
    cdef i64 row = (depth - lap * cycle) * laps + imin(lap, laps)
    return keys.rows * root + row * (stop - root) + choose(lap < laps, node - root, 0)


cdef inline void keyed_descendants(
    const Keys* keys, const Slabs* s, const i64* depths, bint with_laps, i64* starts, i64* stops, i64 count
) noexcept nogil:
    cdef i64 root, stop, cycle, q
    for q in range(count):
        root, stop, cycle = s.places.root[q], s.places.stop[q], s.places.cycle[q]
        if with_laps and s.lapped[q] >= 0:
            starts[q] = key_at(keys, root, stop, cycle, modulo(depths[q], cycle), root)
        else:
            starts[q] = key_at(keys, root, stop, cycle, depths[q], slab_node(s, q))
        stops[q] = key_at(keys, root, stop, cycle, depths[q], slab_stop(s, q))
    below_many(keys.values, starts, starts, count)
    below_many(keys.values, stops, stops, count)


cdef inline void keyed_nodes(const Forest* forest, const Keys* keys, i64* positions, i64 count) noexcept nogil:
    cdef i64 found[GROUP]
    cdef Places places
    cdef i64 root, q
    sorted_many(keys.values, positions, found, count)
    find_components(forest, positions, &places, count)
    for q in range(count):
        root = places.root[q]
        positions[q] = root + modulo(found[q] - keys.rows * root, places.stop[q] - root)
