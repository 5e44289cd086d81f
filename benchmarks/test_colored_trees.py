"""Colored trees

Each node has one color. Where there are 1,000, their frequencies follow Zipf's law, and queries ask for
each equally often. The centroid peers keep, for each centroid and color, the least distance (tables) or all
distances in order (sets, which can be updated). They give the distance alone, and bitgrove the node too.

With only a few colors, a stored answer for every node and color is many times faster than any index. Where
a color is on so many nodes that one is always close, a plain search is as good and needs no index.
"""

import functools

import inputs
import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

import bitgrove


def distances(colored, query="nearest"):
    return lambda v, c: getattr(colored, query)(v, c).distance


def floats(peer):
    return functools.wraps(peer.nearest)(lambda v, c: peer.nearest(v, c).view(np.float64))


def workload(rng, shape, n, sigma):
    parents = inputs.tree(rng, shape, n)
    colors = inputs.skewed(rng, n, sigma) if sigma > 10 else rng.integers(0, sigma, n)
    asked = rng.integers(0, n, QUERIES), rng.choice(np.unique(colors), QUERIES)
    return f"{shape} tree, {describe(n)} nodes, {sigma:,} colors", parents, colors, asked


@pytest.mark.parametrize(
    ("shape", "sigma"), [pytest.param("uniform", 1000, marks=pytest.mark.levels), ("uniform", 4), ("flat", 1000)]
)
def test_static(race, rng, size, shape, sigma):
    n = size(2**19)
    title, parents, colors, asked = workload(rng, shape, n, sigma)
    colored = bitgrove.ColoredTree(bitgrove.Tree.from_parents(parents), colors)
    row = race("ColoredTree.nearest", title, *asked, elements=n, plot=sigma > 10)
    row.ours(distances(colored), colored)
    for name, kind in (("C++ centroid tables", "HopTables"), ("C++ search", "Search")):
        peer = Native("colors", kind, parents, colors, [])
        row.peer(name, floats(peer), peer)
    if sigma <= 10:
        table = colored.nearest(np.arange(n)[:, None], np.arange(sigma)).distance.astype(np.int32)
        row.peer("NumPy table of all answers", lambda v, c: table.take(v * sigma + c), table)

    colored, walk = bitgrove.ColoredTree(colored.tree, colors), Native("walk", "Walk", parents, colors)
    row = race("ColoredTree.nearest_ancestor", title, *asked, elements=n)
    row.ours(lambda v, c: colored.nearest_ancestor(v, c).node, colored)
    row.peer("C++ walk", walk.labeled_ancestor, walk)


def test_real_lengths(race, rng, data):
    tree = bitgrove.read_newick(data("newick/large/greengenes_13_8_97_otus.nwk.gz"))
    n = len(tree)
    parents, lengths, colors = tree.to_parents(), tree.length(np.arange(n)), inputs.skewed(rng, n, 1000)
    tree = bitgrove.Tree.from_parents(parents, lengths)
    asked = rng.integers(0, n, QUERIES), rng.choice(np.unique(colors), QUERIES)
    row = race("ColoredTree.nearest", "Greengenes with its lengths, 1,000 made-up colors", *asked, elements=n)
    for variant, kind in (("", bitgrove.ColoredTree), ("dynamic", bitgrove.DynamicColoredTree)):
        colored = kind(tree, colors)
        row.ours(distances(colored), colored, variant, agree=np.allclose)
    peer = Native("colors", "LengthTables", parents, colors, lengths.view(np.int64))
    row.peer("C++ centroid tables", floats(peer), peer, agree=np.allclose)


def churn(colored, sigma, v, c):
    """Adds the pairs in colors that no node has, and removes them again."""
    colored.add(v, c + sigma)
    colored.remove(v, c + sigma)
    return v


@pytest.mark.parametrize("sigma", [1000, 4])
def test_what_fanout_buys(race, rng, size, sigma):
    n = size(2**19)
    title, parents, colors, asked = workload(rng, "uniform", n, sigma)
    tree, peer = bitgrove.Tree.from_parents(parents), Native("colors", "Sets", parents, colors, [])
    trees = {f"fanout {fanout}": bitgrove.DynamicColoredTree(tree, colors, fanout) for fanout in (2, 4, 8, 32)}
    row = race("DynamicColoredTree.nearest", title, *asked, elements=n, plot=sigma > 10)
    for variant, colored in trees.items():
        row.ours(distances(colored), colored, variant)
    row.peer("C++ centroid sets", floats(peer), peer)

    row = race("DynamicColoredTree.add, then remove", title, *(column[: n // 64] for column in asked))
    for variant, colored in trees.items():
        row.ours(functools.partial(churn, colored, sigma), variant=variant, agree=None)
    row.peer("C++ centroid sets", functools.partial(churn, peer, sigma), agree=None)
    for contender in [*map(distances, trees.values()), *([floats(peer)] if peer.handle else [])]:
        assert np.isinf(contender(asked[0][:100], asked[1][:100] + sigma)).all()


def test_build(race, rng, size):
    n = size(2**19)
    title, parents, colors, _ = workload(rng, "uniform", n, 1000)
    row = race("ColoredTree, build", f"{title}, for each node", elements=n)
    row.ours(lambda: bitgrove.ColoredTree(bitgrove.Tree.from_parents(parents), colors).prepare("nearest"), "result")
    row.ours(lambda: bitgrove.DynamicColoredTree(bitgrove.Tree.from_parents(parents), colors), "result", "dynamic")
    row.peer("C++ centroid tables", lambda: Native("colors", "HopTables", parents, colors, []), "result")
