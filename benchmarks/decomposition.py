"""Labeled depth by the decomposition in Tsur's "Succinct Representation of Labeled Trees".

It replaces the forests of a compact LabeledTree by pieces of at most 2L nodes, and uses the same kernels for the
rest. It is favored twice. The tree of pieces is read from plain arrays, and is charged only for the three weights
that this query needs, without any index. And the pieces leave out the parents that queries on children need.
"""

import numpy as np


def cut_into_pieces(parents, most):
    """For each node of a forest in preorder, the first node of its piece.

    A piece is some consecutive siblings and their descendants, less those below one node.
    """
    children = [[] for _ in range(len(parents) + 1)]
    for v, parent in enumerate(parents):
        children[parent].append(v)
    sizes, holes, heads = [1] * len(children), [0] * len(children), [-1] * len(parents)
    for v in [*reversed(range(len(parents))), -1]:
        groups, size, hole = [[]], 0, 0
        for child in children[v]:
            if size + sizes[child] > most or hole + holes[child] > 1:
                groups.append([])
                size = hole = 0
            groups[-1].append(child)
            size, hole = size + sizes[child], hole + holes[child]
        if len(groups) == 1 and size < most and v != -1:
            sizes[v], holes[v] = size + 1, hole
            continue
        holes[v] = 1
        for group in groups:
            for child in group:
                heads[child] = group[0]
    for v, parent in enumerate(parents):
        heads[v] = heads[parent] if heads[v] == -1 else heads[v]
    return np.array(heads)


class Decomposition:
    def __init__(self, labeled, labels, piece_size):
        """`labels` are small integers, on a tree numbered in preorder. `piece_size` is the paper's L."""
        self.labeled, self.starts = labeled, np.append(0, np.cumsum(np.bincount(labels)))
        nodes, heads = np.argsort(labels, kind="stable"), []
        for a in np.unique(labels):
            above = labeled.parent(nodes[self.starts[a] : self.starts[a + 1]], a)
            parents = np.where(above == -1, -1, labeled.rank(np.maximum(above, 0), a))
            heads.append(self.starts[a] + cut_into_pieces(parents.tolist(), 2 * piece_size))
        self.heads = np.concatenate(heads)
        self.members = np.argsort(self.heads, kind="stable")
        self.places = np.argsort(self.members)
        self.depths_above = labeled.depth(nodes, labels[nodes])[self.heads] - 1
        piece_bits = 2 + 3 * np.log2(2 * piece_size + 1)
        self.nbytes = labeled.nbytes - labeled._forests._forest.nbytes + len(np.unique(self.heads)) * piece_bits / 8

    def depth(self, v, a):
        labeled, tree, depths = self.labeled, self.labeled.tree, np.zeros(len(v), np.int64)
        ranks = labeled.rank(v, a) + (labeled.label(v) == a)
        asked = np.flatnonzero(ranks)
        v, a = v[asked], a[asked]
        # The labeled ancestors of v are among those of z, the first labeled node where v meets the one before it.
        z = self.starts[a] + labeled.rank(tree.lca(labeled.select(ranks[asked] - 1, a), v), a)
        firsts = self.places[self.heads[z]]
        counts = self.places[z] + 1 - firsts
        owners = np.repeat(np.arange(len(z)), counts)
        members = self.members[np.arange(len(owners)) + (firsts + counts - np.cumsum(counts))[owners]]
        nodes = labeled.select(members - self.starts[a[owners]], a[owners])
        depths[asked] = self.depths_above[z] + np.bincount(owners, tree.is_ancestor(nodes, v[owners]), len(z))
        return depths
