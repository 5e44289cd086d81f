"""Labeled queries for one label at every node at once, by passes over a `WalkingTree`."""

import numpy as np

from .orders import postorder


def counts_before(nodes, counted, size):
    before = np.zeros(size, np.int64)
    before[nodes] = np.cumsum(counted[nodes]) - counted[nodes]
    return before


class OneLabel:
    """`has[v]` says whether v has the label. `by_node` maps a query's name to its answer at each node."""

    def __init__(self, tree, has):
        size, post = len(has), postorder(tree)
        is_leaf = has & np.array([not children for children in tree.children])
        # One spare entry stands for NONE, the root's parent.
        depth, ancestor = [0] * (size + 1), [-1] * (size + 1)
        for v in tree.preorder:
            depth[v] = depth[tree.parents[v]] + int(has[v])
            ancestor[v] = v if has[v] else ancestor[tree.parents[v]]
        below, leaves, height, child_rank = (
            has.astype(int).tolist(),
            is_leaf.astype(int).tolist(),
            [0] * size,
            [0] * size,
        )
        self.children, roots = [[] for _ in has], 0
        for v in post:
            height[v] += int(has[v])
            if (parent := tree.parents[v]) != -1:
                below[parent] += below[v]
                leaves[parent] += leaves[v]
                height[parent] = max(height[parent], height[v])
                child_rank[v] = len(self.children[parent])
                self.children[parent] += [v] * int(has[v])
            else:
                child_rank[v], roots = roots, roots + int(has[v])
        self.by_node = {
            "depth": depth[:-1],
            "ancestor": ancestor[:-1],
            "parent": [ancestor[parent] for parent in tree.parents],
            "degree": list(map(len, self.children)),
            "child_rank": child_rank,
            "subtree_size": below,
            "height": height,
            "leaf_count": leaves,
            "leaf_rank": counts_before(tree.preorder, is_leaf, size),
        }
        orders = {"pre": tree.preorder, "post": post}
        self.ranks = {order: counts_before(nodes, has, size) for order, nodes in orders.items()}
        self.nodes = {order: [v for v in nodes if has[v]] for order, nodes in orders.items()}
        self.leaves = [v for v in tree.preorder if is_leaf[v]]
