"""What derived trees are made of. Nodes are numbered in preorder."""

from bitgrove.batch._query cimport kernel
from bitgrove.bits._packed cimport read_bits, write_bits
from bitgrove.core._core cimport Group, Kernel, as_i64, as_u64
from bitgrove.core._types cimport GROUP, i64, imin, poll, u64
from bitgrove.trees._lengths cimport spans_many
from bitgrove.trees._navigation cimport lca_many
from bitgrove.trees._shape cimport Shape


cdef void lca_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    lca_many(shape.parens, g.arg[0], g.arg[1], depths, g.out[0], NULL, g.count)


cdef void rise_group(const Shape* shape, Group* g) noexcept nogil:
    spans_many(shape.parens, shape.root_distances, g.arg[0], g.arg[1], g.arg[1], <double*>g.out[0], g.count)


lca = kernel(<Kernel>lca_group, "u:count v:count -> int")
rise = kernel(<Kernel>rise_group, "v:count ancestor:count -> float")


def copy_bits(words_array, starts_array, stops_array, into_array):
    """Writes these ranges of bits one after another, into zeroed words."""
    cdef const u64* words = as_u64(words_array)
    cdef const i64* starts = as_i64(starts_array)
    cdef const i64* stops = as_i64(stops_array)
    cdef u64* into = as_u64(into_array)
    cdef i64 count = len(starts_array), written = 0, at, width, r
    with nogil:
        for r in range(count):
            poll(r)
            at = starts[r]
            while at < stops[r]:
                width = imin(stops[r] - at, 56)
                write_bits(into, written, read_bits(words, at, width))
                at, written = at + width, written + width
