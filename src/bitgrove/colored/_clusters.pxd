# A binary hierarchy of clusters, O(log n) high, in which each cluster touches the rest of the tree at two nodes.
# It stands for the centroid decomposition of Gawrychowski, Landau, Mozes and Weimann (Lemma 3.1). Ours comes from
# heavy paths, which spares splitting the nodes of high degree, and lets a cluster be a range of numbers.
#
# Nodes are numbered in a preorder that takes the heaviest child last. A cluster is a stretch of a heavy path with all
# that hangs from it; or some light subtrees of one node, with or without the node; or some whole trees of a forest.
# Its *stop* is the first number after it. The nodes from the stop to the end of the first node's subtree all reach
# the cluster by way of the stop, and every other node comes from above.

from bitgrove.core._types cimport NONE, i32, i64
from bitgrove.colored._ruler cimport Ruler

cdef struct Link:
    i32 jump  # the parent of the top of the node's heavy path, or NONE
    i32 end  # of its subtree

cdef struct Clusters:
    i64 size
    const Link* links
    # A cluster is named by the node at which it splits. Row m names its halves, or has 0 for a single node.
    # Row 0 ends with the cluster of all nodes.
    const i32* halves
    Ruler ruler


cdef inline i64 meet_of(const Clusters* clusters, i64 u, i64 v) noexcept nogil:
    """The lowest common ancestor for u <= v, or NONE. It takes a step for each light edge above u."""
    while u != NONE and clusters.links[u].end <= v:
        u = clusters.links[u].jump
    return u


cdef inline bint is_forest(const Clusters* clusters) noexcept nogil:
    return clusters.links[0].end < clusters.size
