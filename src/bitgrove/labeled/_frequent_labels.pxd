# The labels that are on so many nodes that they keep no forest. Each is a weighting of the tree's pieces
# (`_piece_sums.pxd`), whose weights are read from the wavelet of all labels a word at a time.

from bitgrove.bits._eliasfano cimport Sorted
from bitgrove.core._types cimport i64
from bitgrove.labeled._excerpt cimport WeightSource
from bitgrove.sequences._wavelet cimport Wavelet

# `wavelet` and `exceptions` are those of `Forests`. The arrays go by weighting, in the order of the labels' places.
cdef struct Frequent:
    WeightSource source
    const Wavelet* wavelet
    const Sorted* exceptions
    i64 count
    const i64* codes
    const i64* starts  # the places of its nodes, half-open
    const i64* stops
