# A binary hierarchy of clusters, O(log n) high, in which each cluster meets the rest of the tree at two nodes.
#
# Nodes are numbered in a preorder that takes the heaviest child last, and a cluster is a range of these
# numbers: a stretch of a heavy path with all that hangs from it, or some light subtrees of one node, with
# or without the node. So the nodes from the cluster's stop to the end of its first node's subtree all reach
# it by way of the stop, and every other node comes from above.

from bitgrove.core._types cimport i32, i64
from bitgrove.colored._ruler cimport Ruler

cdef struct Link:
    i32 jump  # the parent of the top of the node's heavy path
    i32 end  # of its subtree

cdef struct Clusters:
    i64 size
    const Link* links
    # A cluster is named by the node at which it splits. Row m names its halves, or has 0 for a single node.
    # Row 0 ends with the whole tree.
    const i32* halves
    Ruler ruler
    double unit


cdef inline i64 meeting(const Clusters* clusters, i64 u, i64 v) noexcept nogil:
    """The lowest common ancestor, for u <= v. It takes a step for each light edge above u."""
    while clusters.links[u].end <= v:
        u = clusters.links[u].jump
    return u
