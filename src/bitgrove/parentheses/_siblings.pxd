# Counting and selecting minima of the excess, which is how Navarro and Sadakane rank a node's children.
#
# A run is the boundaries of one excess with none lower between them: the openings of a node's children, and the last
# one's end. The paper counts minima in every node of its tree. Here only blocks have a count, `earlier`: how much of
# the run at the block's minimum precedes it. A rank then reads at most two blocks, and a select searches the counts.

from bitgrove.parentheses._excess cimport Minima
from bitgrove.bits._packed cimport Packed
from bitgrove.core._types cimport i64

cdef struct Runs:
    const Minima* minima
    const Packed* earlier


# How many boundaries of its run precede each one, given its excess.
cdef void run_rank_many(
    const Runs* runs, const i64* boundaries, const i64* excesses, i64* out, i64 count
) noexcept nogil
# Boundary number k of the run that starts at each first, or NONE. O(log n) searches of the tree.
cdef void run_select_many(
    const Runs* runs, const i64* firsts, const i64* excesses, const i64* ks, i64* out, i64 count
) noexcept nogil
