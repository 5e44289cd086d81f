# The struct of a WeightedTree.
#
# The tour lists the nodes in preorder and then in postorder. The first v + 1 of the one half, less the first
# v - depth of the other, are v and its ancestors. The wavelet holds the tour, or else the order of `heavy`.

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
    const Dfuds* dfuds
