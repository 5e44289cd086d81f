"""The distances between all pairs of some nodes, from the tree that they induce. Nodes are numbered in preorder."""

from libc.math cimport INFINITY, fabs

from bitgrove.core._core cimport Core, address, as_double, as_i64
from bitgrove.core._types cimport NONE, i64, imax
from bitgrove.trees._lengths cimport spans_many
from bitgrove.trees._shape cimport Shape

import numpy as np

# The matrix has a column for each distinct node that was chosen. A distance from the top is the sum of a high and a
# low float, and so keeps about 106 bits.
cdef struct Columns:
    const Shape* shape
    const i64* nodes
    const double* highs
    const double* lows
    double divisor
    i64 count

# A node of the induced tree. Columns `start` to `stop` lie in its subtree.
cdef struct Joint:
    i64 node, parent, start, stop
    double high, low
    double doubt  # a smaller distance through this joint may have lost bits, to the way above or to negative edges


def describe_joints(nodes_array, parents_array, lengths_array, chosen_array, double least_doubt, double doubt_share):
    """The `Joint`s of an induced tree, and the highs and lows of its columns, which are the joints `chosen`."""
    cdef i64 size = len(nodes_array), columns = len(chosen_array), column = 0, j
    joints_array, distances = np.empty(size * sizeof(Joint) // 8, np.int64), np.empty((2, columns))
    cdef const i64* nodes = as_i64(nodes_array)
    cdef const i64* parents = as_i64(parents_array)
    cdef const i64* chosen = as_i64(chosen_array)
    cdef const double* lengths = as_double(lengths_array)
    cdef double* highs = as_double(distances)
    cdef Joint* joints = <Joint*>as_i64(joints_array)
    cdef double high, low, above, added
    for j in range(size):
        high = low = 0
        if parents[j] != NONE:  # Knuth's sum without error
            above = joints[parents[j]].high
            high = above + lengths[j]
            added = high - above
            low = joints[parents[j]].low + ((above - (high - added)) + (lengths[j] - added))
        joints[j] = Joint(nodes[j], parents[j], column, column + 1, high, low, least_doubt + fabs(high) * doubt_share)
        if chosen[column] == j:
            highs[column], highs[columns + column] = high, low
            column += 1
    for j in range(size - 1, 0, -1):
        if parents[j] != NONE:
            joints[parents[j]].stop = imax(joints[parents[j]].stop, joints[j].stop)
    return joints_array, distances


cdef void measure_again(
    const Columns* columns, i64 node, const Joint* top, i64 start, i64 stop, double* row
) noexcept nogil:
    """Asks the whole tree for the distances in doubt, such as those below a huge or infinite edge."""
    cdef i64 c
    for c in range(start, stop):
        if not fabs(row[c]) * columns.divisor >= top.doubt:
            spans_many(
                columns.shape.parens, columns.shape.root_distances, &node, columns.nodes + c, &top.node, row + c, 1
            )


cdef inline void fill_run(
    const Columns* columns, const Joint* joint, const Joint* top, i64 start, i64 stop, double* row
) noexcept nogil:
    """Columns whose common ancestor with `joint` is `top`. Both ways down are found alike, to keep the symmetry."""
    cdef const double* highs = columns.highs
    cdef const double* lows = columns.lows
    cdef double high = top.high, low = top.low, doubt = top.doubt, divisor = columns.divisor
    cdef double down = (joint.high - high) + (joint.low - low), total
    cdef i64 sure = 0, c
    for c in range(start, stop):
        total = down + ((highs[c] - high) + (lows[c] - low))
        row[c] = total / divisor
        sure += fabs(total) >= doubt
    if sure < stop - start:
        measure_again(columns, joint.node, top, start, stop, row)


cdef void fill_row(const Columns* columns, const Joint* joints, const Joint* joint, double* row) noexcept nogil:
    cdef const Joint* below = joint
    cdef const Joint* top
    cdef i64 c
    row[joint.start] = 0
    fill_run(columns, joint, joint, joint.start + 1, joint.stop, row)
    while below.parent != NONE:
        top = joints + below.parent
        fill_run(columns, joint, top, top.start, below.start, row)
        fill_run(columns, joint, top, below.stop, top.stop, row)
        below = top
    for c in range(below.start):  # other trees
        row[c] = INFINITY
    for c in range(below.stop, columns.count):
        row[c] = INFINITY


def fill_rows(
    Core core, joints_array, distances, double divisor, nodes, chosen_array, order_array, matrix, i64 start, i64 stop
):
    """Row and column i of the matrix are those of column `order[i]`, or of column i without an order."""
    cdef i64 size = len(matrix), count = len(nodes), r, c
    cdef Columns columns = Columns(
        <const Shape*>core.data, as_i64(nodes), as_double(distances), as_double(distances) + count, divisor, count
    )
    cdef const Joint* joints = <const Joint*>as_i64(joints_array)
    cdef const i64* chosen = as_i64(chosen_array)
    cdef const i64* order = as_i64(order_array)
    cdef bint is_narrow = matrix.itemsize == 4
    cdef void* out = address(matrix, 0)
    scratch = np.empty(count)
    cdef double* row = as_double(scratch)
    with nogil:
        for r in range(start, stop):
            if order == NULL:
                fill_row(&columns, joints, joints + chosen[r], <double*>out + r * size)
                continue
            fill_row(&columns, joints, joints + chosen[order[r]], row)
            if is_narrow:
                for c in range(size):
                    (<float*>out)[r * size + c] = <float>row[order[c]]
            else:
                for c in range(size):
                    (<double*>out)[r * size + c] = row[order[c]]
