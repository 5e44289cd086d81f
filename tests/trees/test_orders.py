from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.orders import all_orders, levels
from models.shapes import SHAPES, WalkingTree, cut_up, forest_arrays, make_parents, parents_of_walk, random_walk

from bitgrove import NONE, Parentheses, Tree, load
from bitgrove.trees import _dfuds_order, _level_order
from bitgrove.trees.dfuds_order import DfudsOrder
from bitgrove.trees.level_order import LevelOrder
from bitgrove.trees.reorderings import listing

HUGE = 2**63 - 1


def check_orders(tree, model):
    for order, visits in all_orders(model).items():
        first_visit = {v: k for k, v in reversed(list(enumerate(visits)))}
        assert tree.rank(np.arange(len(tree)), order).tolist() == [first_visit.get(v, NONE) for v in range(len(tree))]
        assert tree.select([*range(len(visits) + 1), HUGE], order).tolist() == [*visits, NONE, NONE]


def check_levels(tree, model):
    rows = levels(model)
    depths, nodes = [*range(len(rows) + 1), HUGE], np.arange(len(tree))
    assert tree.level_first(depths).tolist() == [row[0] for row in rows] + [NONE, NONE]
    assert tree.level_last(depths).tolist() == [row[-1] for row in rows] + [NONE, NONE]
    for step, nearest_internal, way in (
        (tree.level_previous, tree.previous_internal, 1),
        (tree.level_next, tree.next_internal, -1),
    ):
        neighbors, internals, seen = np.full(len(tree), NONE), np.full(len(tree), NONE), NONE
        for row in rows[::way]:
            for u, v in pairwise([NONE, *row[::way]]):
                neighbors[v], internals[v] = u, seen
                seen = v if model.children[v] else seen
        assert np.array_equal(step(nodes), neighbors)
        assert np.array_equal(nearest_internal(nodes), internals)


def check_all(parents):
    tree, model = Tree.from_parents(parents, forest=True), WalkingTree(parents)
    check_orders(tree, model)
    check_levels(tree, model)


def spider(size, legs):
    return np.append(-1, np.maximum(np.arange(1, size) - legs, 0))


@given(forest_arrays(700))
def test_small_trees_and_forests(parents):
    check_all(parents)


@pytest.mark.parametrize("shape", ["path", "star", "uniform"])
@pytest.mark.parametrize("size", [1, 2, 127, 128, 129, 255, 256, 257, 2048])
def test_sizes_at_the_ends_of_blocks(rng, shape, size):
    check_all(make_parents(rng, shape, size))


@pytest.mark.parametrize("shape", SHAPES)
def test_trees_of_several_sections(rng, shape):
    check_all(make_parents(rng, shape, 34_000, "parents first"))


@pytest.mark.parametrize("share", [0.001, 0.4])
def test_forests_of_several_sections(rng, share):
    check_all(cut_up(rng, make_parents(rng, "uniform", 34_000), share))


@pytest.mark.parametrize("legs", [2, 9, 30, 200])
def test_levels_whose_nodes_lie_far_apart(legs):
    check_all(spider(12_000, legs))


def test_thin_and_wide_levels_in_turn(rng):
    widths = rng.choice([1, 1, 1, 2, 3, 40, 500], 150)
    starts = np.cumsum([0, 1, *widths])
    rows = [rng.integers(starts[d], starts[d + 1], width) for d, width in enumerate(widths)]
    check_all(np.concatenate([[-1], *rows]))


@given(st.integers(0, 2**32), st.integers(1, 900), st.sampled_from([1, 2, 7, 128]))
def test_forests_with_any_stride(seed, size, stride):
    bits = random_walk(np.random.default_rng(seed), size)
    forest, nodes = Parentheses(bits), np.arange(size)
    under_one_root = all_orders(WalkingTree(parents_of_walk([1, *bits, 0])))
    expected = {order: [v - 1 for v in visits if v] for order, visits in under_one_root.items()}
    for order in ("post", "level", "dfuds"):
        assert listing(forest, order).tolist() == expected[order]
    for order, kernels, built in (
        ("level", _level_order, LevelOrder(forest, stride=stride)),
        ("dfuds", _dfuds_order, DfudsOrder(forest)),
    ):
        assert kernels.select(built._core, nodes).tolist() == expected[order]
        assert np.array_equal(kernels.rank(built._core, expected[order]), nodes)


@pytest.mark.parametrize("shape", ["path", "star", "comb", "spider", "fans", "bushy"])
def test_every_index_fits_four_bits_a_node(rng, shape):
    shuffled = Tree.from_parents(make_parents(rng, shape, 2**18, "parents first")).prepare()
    assert 8 * (shuffled.nbytes - shuffled.space().get("ids", 0)) <= 4 * len(shuffled)


def test_an_order_builds_only_its_own_index_and_keeps_it(rng, tmp_path):
    parents = make_parents(rng, "uniform", 3000, "shuffled")
    tree = Tree.from_parents(parents)
    tree.rank(5, "level")
    assert "level_order" in tree.space()
    assert "dfuds_order" not in tree.space()
    tree.prepare("select.dfuds").save(tmp_path / "tree")
    copy = load(tmp_path / "tree")
    assert copy.space() == tree.space()
    check_orders(copy, WalkingTree(parents))


def test_bad_arguments():
    tree = Tree.from_parents([-1, 0, 0])
    assert tree.level_next(NONE) == tree.next_internal(NONE) == NONE
    for order in ("breadth", None, ["pre"]):
        with pytest.raises(ValueError, match="order must be 'pre', 'post', 'level', 'dfuds' or 'in'"):
            tree.rank(0, order)
    for order in ("pre", "post", "level", "dfuds", "in"):
        with pytest.raises(IndexError):
            tree.rank(NONE, order)
        with pytest.raises(ValueError, match="-1"):
            tree.select(-1, order)
    with pytest.raises(ValueError, match="depth"):
        tree.level_first(-1)
