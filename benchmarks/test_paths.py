"""Paths

The C++ walk collects the weights on the path. The persistent segment tree has a version for each node, and finds
common ancestors by heavy paths. The tree of the last rows is one long spine with a twig on every node.
"""

import inputs
import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

import bitgrove

LAYOUTS = ("fast", "compact")


def race_medians(row, built, walk, persistent=None):
    for weighted in built:
        row.ours(lambda u, v, weighted=weighted: weighted.path(u, v).median(), weighted, weighted.layout)
    if persistent:
        row.peer("C++ persistent tree", persistent.path_median, persistent)
    row.peer("C++ walk", walk.path_median, walk)


@pytest.mark.parametrize(
    "case", [pytest.param("16-bit weights", marks=pytest.mark.levels), "256 skewed weights", "NCBI"]
)
def test_random_paths(race, rng, size, data, case):
    parents = inputs.ncbi_taxonomy(data)[0] if case == "NCBI" else inputs.tree(rng, "uniform", size(2**22))
    n, sigma = len(parents), 2**16 if case == "16-bit weights" else 256
    weights = inputs.skewed(rng, n, sigma) if sigma == 256 else rng.integers(0, sigma, n)
    title = "NCBI taxonomy, 256 skewed weights" if case == "NCBI" else f"uniform tree, {describe(n)} nodes, {case}"
    tree, walk = bitgrove.Tree.from_parents(parents), Native("walk", "Walk", parents, weights)
    built, ends = [bitgrove.WeightedTree(tree, weights, layout) for layout in LAYOUTS], rng.integers(0, n, (2, QUERIES))
    persistent = Native("persistent", "Persistent", parents, weights)
    race_medians(race("path median", title, *ends, elements=n, plot=True), built, walk, persistent)

    row = race("path count", title, *ends, *np.sort(rng.integers(0, sigma, (2, QUERIES)), axis=0), elements=n)
    for each in built:
        row.ours(lambda u, v, low, high, each=each: each.path(u, v).count(low, high), each, each.layout)
    row.peer("C++ walk", walk.path_count, walk)


def test_path_length(race, rng, size):
    n = size(2**22)
    nodes, weights = np.arange(n), rng.integers(0, 2**16, n)
    parents = np.maximum(nodes - 2 + nodes % 2, -1)
    tree, walk = bitgrove.Tree.from_parents(parents), Native("walk", "Walk", parents, weights)
    built = [bitgrove.WeightedTree(tree, weights, layout) for layout in LAYOUTS]
    for length in (10, 100, 1000, 10**4, 10**5, 10**6):
        if 4 * length <= n:
            tops = 2 * rng.integers(0, n // 2 - length, QUERIES) + 1
            title = f"{describe(n)} nodes, paths of {length:,}"
            race_medians(race("path median", title, tops, tops + 2 * (length - 3), elements=n), built, walk)
