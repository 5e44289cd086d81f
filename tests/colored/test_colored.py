import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.colors import LENGTHS, WalkingColors, make_lengths
from models.shapes import SHAPES, make_parents, parent_arrays

from bitgrove import NONE, ColoredTree, DynamicColoredTree, Tree

KINDS = {"static": (ColoredTree, {}), "dynamic": (DynamicColoredTree, {}), "wide": (DynamicColoredTree, {"fanout": 8})}


@pytest.fixture(params=KINDS, scope="module")
def from_pairs(request):
    kind, options = KINDS[request.param]
    return lambda *arguments: kind.from_pairs(*arguments, **options)


@pytest.fixture(params=[ColoredTree, DynamicColoredTree])
def kind(request):
    return request.param


def random_pairs(rng, size, count):
    """Color 0 is common, and each further one rarer."""
    return rng.integers(0, size, count), rng.geometric(0.6, count) - 1


@given(parent_arrays(120), st.sampled_from(LENGTHS), st.integers(0, 200))
def test_small_trees(from_pairs, parents, lengths, count):
    rng = np.random.default_rng(count)
    lengths, pairs = make_lengths(rng, lengths, len(parents)), random_pairs(rng, len(parents), count)
    colored = from_pairs(Tree.from_parents(parents, lengths), *pairs)
    WalkingColors(parents, lengths, zip(*pairs, strict=True)).check(colored, range(len(parents))[::3], [0, 1, 2, 4, -1])


@pytest.mark.parametrize("shape", SHAPES)
def test_larger_trees_agree_with_every_distance(from_pairs, rng, shape):
    size = 4000
    tree = Tree.from_parents(make_parents(rng, shape, size, "parents first"), make_lengths(rng, "real", size))
    nodes, colors = random_pairs(rng, size, 1500)
    colored, asked = pickle.loads(pickle.dumps(from_pairs(tree, nodes, colors).prepare())), rng.integers(0, size, 300)
    for color in (0, 3, 5):
        sites = nodes[colors == color]
        distances = tree.distance(asked[:, None], sites)
        for answer, allowed in (
            (colored.nearest(asked, color), True),
            (colored.nearest_ancestor(asked, color), tree.is_ancestor(sites, asked[:, None])),
            (colored.nearest_descendant(asked, color), tree.is_ancestor(asked[:, None], sites)),
        ):
            assert np.allclose(answer.distance, distances.min(1, initial=math.inf, where=allowed), 1e-13, 0)
            found = answer.node != NONE
            assert np.array_equal(answer.distance[found], tree.distance(asked[found], answer.node[found]))


def test_one_color_a_node(kind):
    colored = kind(Tree.from_parents([2, 2, -1, 0]), ["a", "b", "c", "b"])
    assert colored.nearest(0, "b") == (3, 1.0)
    assert colored.nearest_ancestor(3, "c") == (2, 2.0)
    assert colored.nearest(0, "d") == colored.nearest(0, 7) == colored.nearest(NONE, "a") == (NONE, math.inf)
    assert len(colored) == len(colored.tree) == 4
    assert colored.distinct_colors.tolist() == ["a", "b", "c"]
    assert [column.tolist() for column in colored.to_pairs()] == [[0, 1, 3, 2], ["a", "b", "b", "c"]]


def test_a_long_edge_above_does_not_hide_short_ones(from_pairs):
    for long in (1e18, 1e308, math.inf):
        tree = Tree.from_parents([-1, 0, 1, 1, 1], [0, long, 0.3, 0.2, 0.25])
        colored = from_pairs(tree, [2, 3, 4], 0)
        assert colored.nearest(1, 0) == colored.nearest_descendant(1, 0) == (3, 0.2)
        assert colored.nearest(0, 0).distance == long


def test_bad_input(kind):
    tree = Tree.from_parents([1, -1, 1], [1, -5, -0.5], ["a", "root", "b"])
    with pytest.raises(ValueError, match=r"node 2 \('b'\).*negative.*with_lengths"):
        kind(tree, [0, 0, 0])
    tree = tree.with_lengths([1, -5, 2])
    assert kind(tree, [0, 1, 2]).nearest(0, 2) == (2, 3.0)
    with pytest.raises(ValueError, match="3 entries"):
        kind(tree, [0, 1])
    with pytest.raises(ValueError, match="2 entries"):
        kind.from_pairs(tree, [0, 1], [5])
    with pytest.raises(IndexError, match=r"nodes\[1\] is 3"):
        kind.from_pairs(tree, [0, 3], [5, 5])
    with pytest.raises(TypeError, match="must be a Tree"):
        kind([-1, 0], [0, 1])


def test_space_does_not_grow_with_nodes_times_colors(kind, rng):
    size = 20_000
    tree = Tree.from_parents(make_parents(rng, "uniform", size))
    for colors in (np.zeros(size, int), np.arange(size)):
        assert 8 * kind(tree, colors).prepare().nbytes < (128 if kind is ColoredTree else 1024) * size
