# Path queries by weight: He, Munro and Zhou, "Succinct Data Structures for Path Queries".
#
# The paper counts and selects on a path by descending a tree of ranges of weights. For each range it keeps the tree
# that is *extracted* from the nodes with those weights, and a path's share of the range is a sum of four depths there.
#
# A depth is what has opened less what has closed, so those trees need not be stored. The *tour* lists the nodes in
# preorder and then in postorder. The first v + 1 of the one half, less the first v - depth of the other, are v and its
# ancestors. A path is thus a few ranges of the tour, each with a sign, and a wavelet of the tour takes them down
# together.
#
# That holds each weight twice. The compact layout holds it once, in the order of `heavy`, where a path is O(log n)
# ranges. If nearly all weights are the same, it lists the others in the tour instead.

from bitgrove.bits._bitvector cimport Bits
from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.sequences._wavelet cimport Wavelet
from bitgrove.trees._dfuds_order cimport Dfuds
from bitgrove.weighted._heavy_paths cimport Heavy

# Where the tour has another code than the usual, and then its end. The codes there, and then the usual one.
cdef struct Rare:
    const Sorted* places
    const Wavelet* codes

cdef struct Weighted:
    const Parens* parens
    const Wavelet* wavelet
    const Heavy* heavy
    const Rare* rare  # if there is one, the two above are needed only to list nodes
    # The rest are optional. The forests that each weight induces, as the wavelet's leaves are grouped:
    const Parens* forests
    const Bits* from_preorder  # which leaf positions come from the first half of the tour
    const Parens* upper_forests  # those of the wavelet's other levels, for `_lowest_ancestor.pyx`
    const Dfuds* dfuds
