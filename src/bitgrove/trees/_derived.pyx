"""What derived trees are made of. Nodes are numbered in preorder."""

from bitgrove.batch._query cimport kernel
from bitgrove.bits._packed cimport read_bits, write_bits
from bitgrove.core._core cimport Core, Group, Kernel, as_i64, as_u64
from bitgrove.core._types cimport GROUP, i64, imin, poll, u64
from bitgrove.parentheses._excess cimport search_left, search_right
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.trees._lengths cimport spans_many
from bitgrove.trees._navigation cimport lca_many, node_at, opening_of
from bitgrove.trees._shape cimport Shape, tree_around


cdef void lca_group(const Shape* shape, Group* g) noexcept nogil:
    cdef i64 depths[GROUP]
    lca_many(shape.parens, g.arg[0], g.arg[1], depths, g.out[0], NULL, g.count)


cdef void rise_group(const Shape* shape, Group* g) noexcept nogil:
    spans_many(shape.parens, shape.root_distances, g.arg[0], g.arg[1], g.arg[1], <double*>g.out[0], g.count)


lca = kernel(<Kernel>lca_group, "u:count v:count -> int")
rise = kernel(<Kernel>rise_group, "v:count ancestor:count -> float")


cdef void copy_bits(const u64* words, i64 start, i64 stop, u64* into, i64 at) noexcept nogil:
    """Into zeroed words."""
    cdef i64 width
    while start < stop:
        width = imin(stop - start, 56)
        write_bits(into, at, read_bits(words, start, width))
        start, at = start + width, at + width


def copy_range(words_array, i64 start, i64 stop, into_array):
    """Writes these bits at the start of zeroed words."""
    copy_bits(as_u64(words_array), start, stop, as_u64(into_array), 0)


# A tree in the making: its parentheses, and for each node its old place, and the old place of its edge's lower end.
cdef struct Copy:
    u64* words
    i64* places
    i64* edges
    i64 bits, nodes  # so far


cdef int copy_nodes(const Parens* parens, i64 start, i64 stop, i64 first, i64 after, Copy* copy) except -1 nogil:
    """The parentheses from `start` to `stop`, in which the nodes from `first` to `after` open."""
    cdef i64 node
    copy_bits(parens.words, start, stop, copy.words, copy.bits)
    copy.bits += stop - start
    for node in range(first, after):
        poll(copy.nodes)
        copy.places[copy.nodes] = copy.edges[copy.nodes] = node
        copy.nodes += 1
    return 0


def reroot(Core core, i64 v, words_array, places_array, edges_array):
    """Hangs the tree of v from v, and gives that tree's place. The new root's edge is the one above the old root."""
    cdef const Parens* parens = (<const Shape*>core.data).parens
    cdef Copy copy = Copy(as_u64(words_array), as_i64(places_array), as_i64(edges_array), 0, 0)
    cdef i64 root, after_tree, opening, closing, depth, child, child_opening, child_end, parent_place
    with nogil:
        tree_around(parens, v, &root, &after_tree)
        copy_nodes(parens, 0, 2 * root, 0, root, &copy)
        opening = opening_of(parens, v)
        depth = 2 * v - opening
        closing = search_right(parens.minima, opening + 1, depth + 1, depth) - 1
        # Each node on the way up is left open, so that the next becomes its last child.
        copy_nodes(parens, opening, closing, v, node_at(closing, depth + 1), &copy)
        copy.edges[root] = root
        while depth:
            child, child_opening, child_end, depth = v, opening, closing + 1, depth - 1
            opening = search_left(parens.minima, opening, depth)
            v, parent_place = node_at(opening, depth), copy.nodes
            closing = search_right(parens.minima, child_end, depth + 1, depth) - 1
            copy_nodes(parens, opening, child_opening, v, child, &copy)
            copy_nodes(parens, child_end, closing, node_at(child_end, depth + 1), node_at(closing, depth + 1), &copy)
            copy.edges[parent_place] = child
        copy.bits = 2 * after_tree
        copy_nodes(parens, 2 * after_tree, parens.length, after_tree, core.size, &copy)
    return root
