"""Trees

Nodes are numbered in preorder. sdsl-lite's tree is `bp_support_sada`. The sparse table has the least parent of every
run of 2^k nodes, and answers with two reads, which it prefetches. Near pairs are at most 1,000 apart in preorder.
"""

import inputs
import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

import bitgrove


@pytest.mark.parametrize(
    ("shape", "nodes"),
    [("uniform", 2**16), pytest.param("uniform", 2**24, marks=pytest.mark.levels), ("flat", 2**24), ("NCBI", None)],
)
def test_navigation(race, rng, size, data, shape, nodes):
    parents = inputs.tree(rng, shape, size(nodes)) if nodes else inputs.ncbi_taxonomy(data)[0]
    n = len(parents)
    title = f"{shape} tree, {describe(n)} nodes"
    tree, sdsl = bitgrove.Tree.from_parents(parents), Native("sdsl_trees", "Tree", parents)
    u, v = rng.integers(0, n, (2, QUERIES))
    for query in ("depth", "parent", "subtree_size"):
        row = race(f"Tree.{query}", title, v, elements=n)
        row.ours(getattr(tree, query), tree)
        row.peer("sdsl-lite", getattr(sdsl, query), sdsl)
        if query == "parent":
            row.peer("NumPy", parents.take, parents)
    table, is_large = Native("trees", "SparseTable", parents), shape == "NCBI" or (shape, nodes) == ("uniform", 2**24)
    for pairs, others in (("distant", v), ("near", np.minimum(u + rng.integers(0, 1000, QUERIES), n - 1))):
        row = race(f"Tree.lca, {pairs} pairs", title, u, others, elements=n, plot=is_large)
        row.ours(tree.lca, tree)
        row.peer("sdsl-lite", sdsl.lca, sdsl)
        row.peer("C++ sparse table", table.lca, table)


def test_ways_of_asking(race, rng, size):
    n = size(2**24)
    parents, title = inputs.tree(rng, "uniform", n), f"uniform tree, {describe(n)} nodes"
    tree, sdsl = bitgrove.Tree.from_parents(parents), Native("sdsl_trees", "Tree", parents)

    row = race("Tree, build", f"{title}, for each", elements=n)
    row.ours(lambda: bitgrove.Tree.from_parents(parents))
    row.peer("sdsl-lite", lambda: Native("sdsl_trees", "Tree", parents))

    row = race("Parentheses.match", title, rng.integers(0, 2 * n, QUERIES))
    row.ours(tree.to_parentheses().match)
    row.peer("sdsl-lite", sdsl.match)

    row = race("Tree.parent", f"{title}, sequential", np.arange(min(n, QUERIES)))
    row.ours(tree.parent)
    row.peer("sdsl-lite", sdsl.parent)

    row = race("Tree.parent", f"{title}, one at a time", rng.integers(0, n, QUERIES))
    row.ours(lambda nodes: list(map(tree.parent, nodes.tolist())), variant="scalar calls")
    row.peer("sdsl-lite", sdsl.parent)

    row = race("Tree.lca", f"{title}, 4 million queries", *rng.integers(0, n, (2, size(4_000_000))))
    row.ours(tree.lca, variant="one thread")
    row.ours(tree.lca, variant="two threads", threads=2)
