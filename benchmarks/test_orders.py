"""Tree orders

sdsl-lite's parentheses have no level order, so the peer is a NumPy array of all the answers. It is far faster, and
is the thing to use when 32 bits a node for each direction are affordable. A spider is a root with paths below it.
Thirty long legs are the worst shape known for level order: no two nodes of a level are near each other.
"""

import inputs
import numpy as np
import pytest
from inputs import QUERIES, describe

import bitgrove


def make_parents(rng, data, shape, n):
    if shape == "NCBI taxonomy":
        return inputs.ncbi_taxonomy(data)[0]
    if shape.startswith("spider"):
        return inputs.spider(n, 100 if "short" in shape else n // 30)
    return inputs.tree(rng, shape, n)


def listing(parents, order):
    """The nodes in an order, from the parents alone."""
    if order == "dfuds":
        return np.argsort(parents, kind="stable")
    depths, above = (parents >= 0).astype(np.int64), np.maximum(parents, 0)
    while above.any():
        depths, above = depths + depths[above], above[above]
    return np.argsort(depths, kind="stable")


@pytest.mark.parametrize(
    ("shape", "order"),
    [
        pytest.param("uniform", "level", marks=pytest.mark.levels),
        *((shape, "level") for shape in ("NCBI taxonomy", "path", "spider, short legs", "spider, 30 legs")),
        *((shape, "dfuds") for shape in ("uniform", "NCBI taxonomy")),
    ],
)
def test_rank_and_select(race, rng, size, data, shape, order):
    parents = make_parents(rng, data, shape, size(2**22))
    n, tree = len(parents), bitgrove.Tree.from_parents(parents)
    nodes, ranks = listing(parents, order).astype(np.int32), np.empty(n, np.int32)
    ranks[nodes] = np.arange(n)
    for query, table in (("rank", ranks), ("select", nodes)):
        row = race(f"Tree.{query}, {order}", f"{shape}, {describe(n)} nodes", rng.integers(0, n, QUERIES), elements=n)
        row.ours(lambda asked, query=query: getattr(tree, query)(asked, order), tree)
        row.peer("NumPy table", table.take, table)
