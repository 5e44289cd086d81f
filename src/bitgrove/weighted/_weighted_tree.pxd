# The struct of a WeightedTree.
#
# The tour lists the nodes in preorder and then in postorder. The first v + 1 of the one half, less the first
# v - depth of the other, are v and its ancestors. The wavelet holds the tour, or else the order of `heavy`.

from bitgrove.bits._bitvector cimport Bits
from bitgrove.parentheses._parentheses cimport Parens
from bitgrove.sequences._wavelet cimport Wavelet
from bitgrove.trees._dfuds_order cimport Dfuds
from bitgrove.weighted._heavy_paths cimport Heavy

cdef struct Weighted:
    const Parens* parens
    const Wavelet* wavelet
    const Heavy* heavy
    # The rest are optional. The forests that each weight induces, as the wavelet's leaves are grouped:
    const Parens* forests
    const Bits* from_preorder  # which leaf positions come from the first half of the tour
    const Dfuds* dfuds
