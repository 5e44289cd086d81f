"""Builds and lists the colors of each node of a dynamic colored tree."""

from bitgrove.batch._query cimport kernel, list_kernel
from bitgrove.core._core cimport Core, Group, Kernel, as_i64
from bitgrove.core._sorting cimport sort_integers
from bitgrove.core._types cimport NONE, i32, i64, poll, prefetch


cdef i64 list_below(const NodeColors* index, i64 link, i64* out) noexcept nogil:
    """How many colors lie at a link and below it. Unless `out` is NULL, it lists them."""
    cdef i64 count = 1, side
    if link == NONE:
        return 0
    if out != NULL:
        out[0] = lone(link) if link < 0 else index.cells[link].color
    if link >= 0:
        for side in range(2):
            count += list_below(index, index.cells[link].below[side], NULL if out == NULL else out + count)
    return count


cdef void count_group(const NodeColors* index, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        prefetch(index.tops + g.arg[0][q])
    for q in range(g.count):
        g.out[0][q] = list_below(index, index.tops[g.arg[0][q]], NULL)


cdef void codes_fill(const NodeColors* index, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        prefetch(index.tops + g.arg[0][q])
    for q in range(g.count):
        list_below(index, index.tops[g.arg[0][q]], g.out[0] + g.offsets[q])
        sort_integers(g.out[0] + g.offsets[q], g.offsets[q + 1] - g.offsets[q])


codes = list_kernel(<Kernel>codes_fill, kernel(<Kernel>count_group, "v:id -> int"), "int")


def fill(Core core, nodes_array, colors_array):
    """Notes distinct pairs. There must be a cell for each."""
    cdef const i64* nodes = as_i64(nodes_array)
    cdef const i64* colors = as_i64(colors_array)
    cdef i64 count = len(nodes_array), i
    with nogil:
        for i in range(count):
            poll(i)
            note_color(<const NodeColors*>core.data, nodes[i], colors[i])


def bind(Core core, tops, cells, pool):
    (<NodeColors*>core.open(sizeof(NodeColors), len(tops)))[0] = NodeColors(
        <i32*>core.array(tops), <Cell*>core.array(cells), <Pool*>core.array(pool), len(cells)
    )
