"""The lengths of edges, and distances by them."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from bitgrove.batch._query cimport kernel
from bitgrove.bits._eliasfano cimport Sorted, below_many, sorted_at
from bitgrove.columns._decimals cimport Decimals, decimals_many
from bitgrove.columns._totals cimport ACCUMULATORS, Totals, add_rows, float_sum, is_doubtful
from bitgrove.core._core cimport Core, Group, Kernel
from bitgrove.core._types cimport GROUP, i64, imax, imin, unlikely
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.trees._navigation cimport ancestor_at_many, lca_many, openings_many
from bitgrove.trees._shape cimport Shape

cdef enum:
    MOST_PARTS = 2100  # each holds at least one of the positions that a float's bits can have

# An exact sum, as floats that rise and share no bits (Shewchuk, "Adaptive Precision Floating-Point Arithmetic").
cdef struct Expansion:
    i64 size
    double parts[MOST_PARTS]


cdef void differences(
    const Totals* totals, const i64* nodes, const i64* parents, double* out, i64 count
) noexcept nogil:
    """Each is one length, and so exact. A parent may be NONE."""
    cdef i64 sums[ACCUMULATORS]
    cdef i64 rows[GROUP]
    cdef i64 weights[GROUP]
    cdef i64 start = 0, some, q
    for q in range(count):
        rows[q], weights[q] = imax(parents[q], 0), -(parents[q] >= 0)
    while start < count:
        some = imin(count - start, ACCUMULATORS // totals.planes)
        memset(sums, 0, some * totals.planes * sizeof(i64))
        add_rows(totals, nodes + start, NULL, 1, NULL, some, sums)
        add_rows(totals, rows + start, weights + start, 0, NULL, some, sums)
        for q in range(some):
            out[start + q] = float_sum(totals, sums + q * totals.planes)
        start += some


cdef void restore_negative_zeros(const Sorted* zeros, const i64* nodes, double* out, i64 count) noexcept nogil:
    cdef i64 q, rank
    for q in range(count):
        if out[q] == 0 and nodes[q] <= zeros.last:
            below_many(zeros, nodes + q, &rank, 1)
            if sorted_at(zeros, rank) == nodes[q]:
                out[q] = -0.0


cdef void lengths_many(const Shape* shape, const i64* nodes, double* out, i64 count) noexcept nogil:
    cdef i64 openings[GROUP]
    cdef i64 parents[GROUP]
    cdef i64 q
    if shape.lengths != NULL:
        decimals_many(shape.lengths, nodes, out, count)
    elif shape.root_distances == NULL:
        for q in range(count):
            out[q] = 1
    else:
        openings_many(shape.parens, nodes, openings, count)
        for q in range(count):
            parents[q] = 2 * nodes[q] - openings[q] - 1
        ancestor_at_many(shape.parens, openings, parents, parents, count)
        differences(shape.root_distances, nodes, parents, out, count)
        if shape.negative_zeros != NULL:
            restore_negative_zeros(shape.negative_zeros, nodes, out, count)


cdef void grow(Expansion* total, double term) noexcept nogil:
    cdef double part, both, lost
    cdef i64 kept = 0, i
    for i in range(total.size):
        part = total.parts[i]
        both = term + part
        lost = term - (both - part) if fabs(term) < fabs(part) else part - (both - term)
        total.parts[kept], term = lost, both
        kept += lost != 0
    total.parts[kept], total.size = term, kept + 1


cdef void add_edges(const Parens* parens, const Totals* totals, i64 node, i64 top, Expansion* total) noexcept nogil:
    """Those from a node up to its ancestor."""
    cdef i64 openings[GROUP]
    cdef i64 ancestors[GROUP]
    cdef double lengths[GROUP]
    cdef i64 opening, depth, top_depth, some, i
    openings_many(parens, &top, &opening, 1)
    top_depth = 2 * top - opening
    openings_many(parens, &node, &opening, 1)
    depth = 2 * node - opening
    while depth > top_depth:
        some = imin(depth - top_depth, GROUP - 1)
        for i in range(some + 1):
            openings[i], ancestors[i] = opening, depth - i
        ancestor_at_many(parens, openings, ancestors, ancestors, some + 1)
        differences(totals, ancestors, ancestors + 1, lengths, some)
        for i in range(some):
            grow(total, lengths[i])
        depth -= some


cdef double walked(const Parens* parens, const Totals* totals, i64 u, i64 v, i64 lca) noexcept nogil:
    cdef Expansion total
    cdef double rounded = 0
    cdef i64 i
    total.size = 0
    add_edges(parens, totals, u, lca, &total)
    add_edges(parens, totals, v, lca, &total)
    for i in range(total.size - 1, -1, -1):
        rounded += total.parts[i]
    return rounded


cdef void spans_within_trees(
    const Parens* parens, const Totals* totals, const i64* u, const i64* v, const i64* lcas, double* out, i64 count
) noexcept nogil:
    cdef i64 sums[ACCUMULATORS]
    cdef i64 start = 0, some, q
    if totals == NULL:
        openings_many(parens, u, sums, count)
        openings_many(parens, v, sums + GROUP, count)
        openings_many(parens, lcas, sums + 2 * GROUP, count)
        for q in range(count):
            out[q] = 2 * (u[q] + v[q] - 2 * lcas[q] + sums[2 * GROUP + q]) - sums[q] - sums[GROUP + q]
        return
    while start < count:
        some = imin(count - start, ACCUMULATORS // totals.planes)
        memset(sums, 0, some * totals.planes * sizeof(i64))
        add_rows(totals, u + start, NULL, 1, NULL, some, sums)
        add_rows(totals, v + start, NULL, 1, NULL, some, sums)
        add_rows(totals, lcas + start, NULL, -2, NULL, some, sums)
        for q in range(some):
            out[start + q] = float_sum(totals, sums + q * totals.planes)
        if totals.cancels:
            for q in range(start, start + some):
                if unlikely(is_doubtful(totals, sums + (q - start) * totals.planes)):
                    out[q] = walked(parens, totals, u[q], v[q], lcas[q])
        start += some


cdef void spans_many(
    const Parens* parens, const Totals* totals, const i64* u, const i64* v, const i64* lcas, double* out, i64 count
) noexcept nogil:
    cdef i64 joined[3][GROUP]
    cdef i64 signs = 0, some = 0, q
    for q in range(count):
        signs |= lcas[q]
    if signs >= 0:
        spans_within_trees(parens, totals, u, v, lcas, out, count)
        return
    for q in range(count):
        joined[0][some], joined[1][some], joined[2][some] = u[q], v[q], lcas[q]
        some += lcas[q] >= 0
    spans_within_trees(parens, totals, joined[0], joined[1], joined[2], out, some)
    for q in range(count - 1, -1, -1):
        some -= lcas[q] >= 0
        out[q] = out[some] if lcas[q] >= 0 else INFINITY


cdef void distance_many(
    const Parens* parens, const Totals* root_distances, const i64* u, const i64* v, double* out, i64 count
) noexcept nogil:
    cdef i64 depths[GROUP]
    cdef i64 found[GROUP]
    cdef i64 q
    if root_distances == NULL:
        lca_many(parens, u, v, depths, NULL, found, count)
        for q in range(count):
            out[q] = <double>found[q] if found[q] >= 0 else INFINITY
    else:
        lca_many(parens, u, v, depths, found, NULL, count)
        spans_many(parens, root_distances, u, v, found, out, count)


cdef void length_group(const Shape* shape, Group* g) noexcept nogil:
    lengths_many(shape, g.arg[0], <double*>g.out[0], g.count)


cdef void distance_group(const Shape* shape, Group* g) noexcept nogil:
    distance_many(shape.parens, shape.root_distances, g.arg[0], g.arg[1], <double*>g.out[0], g.count)


length = kernel(<Kernel>length_group, "v:id -> float")
length_at_preorder = kernel(<Kernel>length_group, "place:count -> float")
distance = kernel(<Kernel>distance_group, "u:id v:id -> float")


def bind(Core core, lengths, negative_zeros, root_distances):
    """After `_shape.bind`."""
    cdef Shape* shape = <Shape*>core.data
    shape.lengths = <const Decimals*>core.part(lengths)
    shape.negative_zeros = <const Sorted*>core.part(negative_zeros)
    shape.root_distances = <const Totals*>core.part(root_distances)
