"""Awkward shapes

Each query runs on ten million elements: first of a usual input, and then of the worst inputs known for it. A spider
is a root with paths below it, and a comb is a path with a leaf on each node.
"""

import timeit

import inputs
import numpy as np
import pytest

import bitgrove as bg

ELEMENTS, QUERIES = 10_000_000, 200_000


def make_parents(rng, shape, n):
    v = np.arange(1, n)
    return {
        "a random tree": lambda: inputs.tree(rng, "uniform", n),
        "a star": lambda: inputs.tree(rng, "star", n),
        "a spider of 30 legs": lambda: inputs.spider(n, n // 30),
        "a spider of 3,000 legs": lambda: inputs.spider(n, max(n // 3000, 2)),
        "nodes of 3,000 children": lambda: np.append(-1, np.where(v % 3001 == 1, 0, v - (v - 1) % 3001)),
        "a comb": lambda: np.append(-1, (v - 1) // 2 * 2),
    }[shape]()


def child(rng, shape, n):
    tree = bg.Tree.from_parents(make_parents(rng, shape, n))
    nodes = rng.integers(1, n, QUERIES)
    return tree.child, tree.parent(nodes), tree.child_rank(nodes)


def level_next(rng, shape, n):
    return bg.Tree.from_parents(make_parents(rng, shape, n)).level_next, rng.integers(0, n, QUERIES)


def level_select(rng, shape, n):
    return bg.Tree.from_parents(make_parents(rng, shape, n)).select, rng.integers(0, n, QUERIES), "level"


def lowest_ancestor(rng, shape, n):
    is_clustered = shape != "a random tree"
    tree = bg.Tree.from_parents(make_parents(rng, "a comb" if is_clustered else shape, n))
    weights, low = np.arange(n) * 1000 // n if is_clustered else rng.integers(0, 1000, n), rng.integers(0, 990, QUERIES)
    return bg.WeightedTree(tree, weights).lowest_ancestor, rng.integers(0, n, QUERIES), low, low + 10


def access(rng, shape, n):
    ones = rng.random(n) < 0.01 if shape == "1% ones" else np.arange(n) % (n // 10) < n // 1000
    return bg.CompressedBitVector(ones).access, rng.integers(0, n, QUERIES)


CASES = {
    "Tree.child": (child, "a random tree", "nodes of 3,000 children", "a star"),
    "Tree.level_next": (level_next, "a random tree", "a spider of 30 legs", "a spider of 3,000 legs"),
    "Tree.select, level": (level_select, "a random tree", "a comb", "a spider of 30 legs"),
    "WeightedTree.lowest_ancestor": (lowest_ancestor, "a random tree", "a comb, with weights that rise with depth"),
    "CompressedBitVector.access": (access, "1% ones", "1% ones, in ten runs"),
}


def seconds_each(query, *arguments):
    query(*arguments)
    return np.median(timeit.repeat(lambda: query(*arguments), number=1, repeat=3)) / QUERIES


@pytest.mark.parametrize("name", CASES)
def test_query(tabulate, rng, size, name):
    make, *shapes = CASES[name]
    times = [seconds_each(*make(rng, shape, size(ELEMENTS))) for shape in shapes]
    for shape, seconds in zip(shapes, times, strict=True):
        row = {"Query": name, "Input": shape, "Time": f"{1e9 * seconds:,.0f} ns"}
        tabulate((row | {"Over the usual": f"{seconds / times[0]:.1f}"}).copy)
