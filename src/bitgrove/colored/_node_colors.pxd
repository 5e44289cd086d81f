# The colors of each node of a dynamic colored tree: what the tries hold, the other way round.
#
# A node's colors form a digital search tree, which takes a color's bits in turn from the lowest. It is never deeper
# than a color has bits, so it needs no balancing. A link is NONE, a cell's number, or `lone(color)` for a color with
# none below it. So a node with one color takes no cell.

from bitgrove.core._types cimport NONE, i32, i64

cdef struct Cell:
    i32 color  # in a free cell, the next one
    i32 below[2]

cdef struct Pool:
    i64 used
    i64 touched  # no cell from this one on has been used
    i64 free

cdef struct NodeColors:
    i32* tops  # a link for each node
    Cell* cells
    Pool* pool
    i64 room  # how many cells there are


cdef inline i64 lone(i64 color) noexcept nogil:
    """It is its own inverse."""
    return -2 - color


cdef inline void note_color(const NodeColors* index, i64 v, i64 color) noexcept nogil:
    """For a color that the node lacks. It may take one cell."""
    cdef Pool* pool = index.pool
    cdef i32* link = index.tops + v
    cdef i64 bits = color, number
    while link[0] >= 0:
        link, bits = &index.cells[link[0]].below[bits & 1], bits >> 1
    if link[0] != NONE:
        pool.used += 1
        if pool.free == NONE:
            number, pool.touched = pool.touched, pool.touched + 1
        else:
            number, pool.free = pool.free, index.cells[pool.free].color
        index.cells[number].color = lone(link[0])
        index.cells[number].below[0] = index.cells[number].below[1] = NONE
        link[0] = number
        link = &index.cells[number].below[bits & 1]
    link[0] = lone(color)


cdef inline void forget_color(const NodeColors* index, i64 v, i64 color) noexcept nogil:
    """For a color that the node has. If that is in a cell, a lone color from below takes its place."""
    cdef i32* link = index.tops + v
    cdef i32* above = NULL  # the link to the cell that holds `link`
    cdef i64 bits = color, number
    cdef Cell* cell
    while link[0] >= 0 and index.cells[link[0]].color != color:
        above, link, bits = link, &index.cells[link[0]].below[bits & 1], bits >> 1
    if link[0] >= 0:
        cell = &index.cells[link[0]]
        while link[0] >= 0:
            above, link = link, &index.cells[link[0]].below[index.cells[link[0]].below[0] == NONE]
        cell.color = lone(link[0])
    link[0] = NONE
    if above != NULL:
        number, cell = above[0], &index.cells[above[0]]
        if cell.below[0] == cell.below[1] == NONE:
            above[0] = lone(cell.color)
            cell.color, index.pool.free = index.pool.free, number
            index.pool.used -= 1
