import math
import pickle
from datetime import date, datetime, timezone
from fractions import Fraction
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.colors import LENGTHS, WalkingColors, make_lengths
from models.shapes import SHAPES, cut_up, forest_arrays, make_parents, parent_arrays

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


@given(parent_arrays(120) | forest_arrays(), st.sampled_from(LENGTHS), st.integers(0, 200))
def test_small_trees(from_pairs, parents, lengths, count):
    rng = np.random.default_rng(count)
    lengths, pairs = make_lengths(rng, lengths, len(parents)), random_pairs(rng, len(parents), count)
    colored = from_pairs(Tree.from_parents(parents, lengths, forest=True), *pairs)
    WalkingColors(parents, lengths, zip(*pairs, strict=True)).check(colored, range(len(parents))[::3], [0, 1, 2, 4, -1])


@pytest.mark.parametrize(("shape", "lengths", "cuts"), [*zip(SHAPES, cycle(LENGTHS), cycle([0, 0.003, 0.3, 0, 0.02]))])
def test_larger_trees_agree_with_every_distance(from_pairs, rng, shape, lengths, cuts):
    size = 4000
    parents = cut_up(rng, make_parents(rng, shape, size, "parents first"), cuts)
    tree = Tree.from_parents(parents, make_lengths(rng, lengths, size), forest=True)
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
            assert np.array_equal(answer.distance, distances.min(1, initial=math.inf, where=allowed))
            found = answer.node != NONE
            assert np.array_equal(answer.distance[found], tree.distance(asked[found], answer.node[found]))


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("cuts", [0, 0.01])
def test_one_color_for_all_nodes_is_what_the_index_answers(rng, lengths, cuts):
    size = 2000
    parents = cut_up(rng, make_parents(rng, "uniform", size, "shuffled"), cuts)
    tree = Tree.from_parents(parents, make_lengths(rng, lengths, size), forest=True)
    fresh, asked = ColoredTree(tree, colors := rng.geometric(0.6, size)), np.arange(NONE, size)
    indexed = ColoredTree(tree, colors).prepare("nearest")
    for color in (1, 3, 6, 99):
        assert np.array_equal(fresh.nearest(asked, color), indexed.nearest(asked, color))
    assert "cells" in indexed.space() and "cells" not in fresh.space()


@pytest.mark.parametrize("layout", ["fast", "compact"])
def test_lengths_far_apart_are_summed_exactly(kind, rng, layout):
    lengths = rng.random(300) * 2.0 ** rng.choice([-1070, -300, -70, -20, 0, 40], 300)
    tree, asked = Tree.from_parents(np.arange(300) - 1, lengths, layout=layout), rng.integers(0, 300, 99)
    exact = [float(sum(map(Fraction, lengths[v + 1 :]))) for v in asked]
    found = kind.from_pairs(tree, [299], 0).nearest(asked, 0).distance
    assert found.tolist() == tree.distance(asked, 299).tolist() == exact


@given(forest_arrays(), st.integers(0, 200))
def test_the_colors_of_each_node(from_pairs, parents, count):
    rng, size = np.random.default_rng(count), len(parents)
    nodes, colors = rng.integers(0, size, count), rng.choice(["d", "a", "cc", "b", "e", "f"], count)
    colored = from_pairs(Tree.from_parents(parents, forest=True), nodes, colors)
    expected = [sorted(set(colors[nodes == v].tolist())) for v in range(size)]
    assert colored.colors(np.arange(size)).tolist() == expected
    assert colored.colors(size - 1).tolist() == expected[-1]


@pytest.mark.parametrize("colors", [[None, 4, None, 7], np.ma.array([4, 4, 7, 7], mask=[1, 0, 1, 0])])
def test_a_missing_color_is_none(kind, colors):
    tree = Tree.from_parents([-1, 0, 1, 2])
    for colored in (kind(tree, colors), kind.from_pairs(tree, np.arange(4), colors)):
        assert colored.colors(np.arange(4)).tolist() == [[], [4], [], [7]]
        assert colored.distinct_colors.tolist() == [4, 7]
        assert colored.nearest(0, [7, None]).node.tolist() == [3, NONE]
    assert kind(tree, [None] * 4).distinct_colors.size == kind.from_pairs(tree, [1], None).distinct_colors.size == 0


@pytest.mark.parametrize(
    "when",
    [
        lambda day: date(2024, 1, day),
        lambda day: np.datetime64(f"2024-01-0{day}", "ns"),
        lambda day: np.timedelta64(day, "h"),
        lambda day: datetime(2024, 1, day, tzinfo=timezone.utc),
    ],
)
def test_times_are_colors(kind, when):
    tree = Tree.from_parents([-1, 0, 1, 2])
    colored = kind(tree, [when(2), None, when(1), when(2)])
    assert colored.nearest(1, when(1)) == colored.nearest(1, colored.colors(2)[0]) == (2, 1.0)
    assert list(colored.distinct_colors) == [when(1), when(2)]
    assert kind.from_pairs(tree, [0, 1], when(3)).nearest(3, when(3)) == (1, 2.0)
    if kind is DynamicColoredTree:
        colored.add(1, when(9))
        colored.recolor([2, 3], [when(5), when(7)])
        colored.add(1, when(3))
        assert list(colored.colors(1)) == [when(3), when(9)]
        assert list(colored.distinct_colors) == [when(day) for day in (2, 3, 5, 7, 9)]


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
