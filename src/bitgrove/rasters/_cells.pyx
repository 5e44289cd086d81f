"""Between a cell's id and its row and column."""

from bitgrove.batch._query cimport kernel
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport i64


cdef void row_group(const i64* columns, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q]


cdef void cell_group(const i64* columns, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q] = g.arg[0][q] * columns[0] + g.arg[1][q]


cdef void row_column_group(const i64* columns, Group* g) noexcept nogil:
    cdef i64 q
    for q in range(g.count):
        g.out[0][q], g.out[1][q] = g.arg[0][q] // columns[0], g.arg[0][q] % columns[0]


row = kernel(<Kernel>row_group, "row:id -> int")
cell = kernel(<Kernel>cell_group, "row:count column:id -> int")
row_column = kernel(<Kernel>row_column_group, "i:id? -> int int")


def axis(i64 extent, size=None):
    """A core that knows this extent, and takes ids below it or below `size`."""
    cdef Core core = Core()
    (<i64*>core.open(sizeof(i64), extent if size is None else size))[0] = extent
    return core
