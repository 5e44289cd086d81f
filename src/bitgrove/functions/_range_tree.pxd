# A range tree over a sequence of keys. `functions.range_tree` describes it.

from bitgrove.core._types cimport GROUP, i64
from bitgrove.sequences._selector cimport Ranges, add_range
from bitgrove.sequences._wavelet cimport Wavelet, children, parent_many

# Positions in a row of the guide, whose keys begin at `key`.
cdef struct Branch:
    i64 row, start, stop, key


cdef inline i64 most_rectangle_ranges(const Wavelet* guide) noexcept nogil:
    """For each bound on the keys."""
    return 3 * guide.depth + 1


cdef inline void add_rectangle(
    const Wavelet* guide, i64 base, i64 start, i64 stop, i64 low, i64 high, Ranges* out
) noexcept nogil:
    """The positions in [start, stop) with keys from `low` to `high`, among the tree's labels from `base`."""
    cdef Branch split[2]  # a bound can fall inside only one branch at a time
    cdef Branch branch
    cdef i64 starts[4]
    cdef i64 stops[4]
    cdef i64 pending = 1, keys, key, offset, digit
    split[0] = Branch(0, start, stop, 0)
    while pending:
        pending -= 1
        branch = split[pending]
        children(guide, branch.row, branch.start, starts)
        children(guide, branch.row, branch.stop, stops)
        keys, offset = (<i64>1) << 2 * (guide.depth - 1 - branch.row), base + branch.row * guide.size
        for digit in range(4):
            key = branch.key + digit * keys
            if starts[digit] == stops[digit] or key > high or key + keys <= low:
                continue
            if low <= key and key + keys - 1 <= high:
                add_range(out, offset + starts[digit], offset + stops[digit], 1)
            else:
                split[pending] = Branch(branch.row + 1, starts[digit], stops[digit], key)
                pending += 1


cdef inline void climb_to_top(const Wavelet* guide, i64* positions, i64 count) noexcept nogil:
    """From positions among the tree's labels to those in the sequence of keys."""
    cdef i64 climbers[GROUP + 1]
    cdef i64 at[GROUP + 1]
    cdef i64 rows[GROUP]
    cdef i64 climbing = 0, row, q
    for q in range(count):
        rows[q] = positions[q] // guide.size
    for row in range(guide.depth - 1, -1, -1):
        for q in range(count):
            climbers[climbing], at[climbing] = q, positions[q] - row * guide.size
            climbing += rows[q] == row
        parent_many(guide, row, at, at, climbing)
    for q in range(count):
        positions[climbers[q]] = at[q]
