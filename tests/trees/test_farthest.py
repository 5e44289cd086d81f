import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.shapes import WalkingTree, forest_arrays, make_parents

from bitgrove import Tree


@given(forest_arrays(40), st.sampled_from(["fast", "compact"]), st.integers(0, 2**32))
def test_any_forest(parents, layout, seed):
    rng, model, size = np.random.default_rng(seed), WalkingTree(parents), len(parents)
    lengths = [None, rng.integers(0, 3, size), rng.random(size), rng.choice([1, 2, 1e18, math.inf], size)][seed % 4]
    tree = Tree.from_parents(parents, lengths, layout=layout, forest=True)
    lengths = np.ones(size) if lengths is None else lengths
    for v, (node, distance) in enumerate(zip(*tree.farthest(np.arange(size)), strict=True)):
        kin = model.subtree(model.ancestors(v)[-1])
        assert node in kin
        assert distance == tree.distance(v, node)
        assert distance == pytest.approx(max(model.distance(lengths, v, w) for w in kin), rel=1e-15)


@pytest.mark.parametrize("shape", ["path", "star", "uniform"])
def test_a_large_tree(rng, shape):
    tree, nodes = Tree.from_parents(make_parents(rng, shape, 5000, "shuffled"), rng.random(5000)), np.arange(5000)
    assert np.array_equal(tree.farthest(nodes[:20]).distance, tree.distance(nodes[:20, None], nodes).max(axis=1))


def test_negative_lengths_are_refused_only_by_the_query():
    tree = Tree.from_parents([1, -1, 1], [-2, -5, 3]).prepare()
    with pytest.raises(ValueError, match=r"node 0 has the negative length -2\.0.*with_lengths"):
        tree.farthest(2)
    assert tree.with_lengths([2, -5, 3]).farthest(2) == (0, 5)
