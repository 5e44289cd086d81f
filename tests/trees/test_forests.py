"""What only forests have. The other files ask them every query."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from models.orders import all_orders
from models.shapes import WalkingTree, cut_up, forest_arrays, make_parents

from bitgrove import NONE, Tree, iter_newick, load


def test_several_roots_need_the_option():
    for build, given_as in ((Tree.from_parents, [-1, 0, 2]), (Tree.from_parentheses, "(())()")):
        with pytest.raises(ValueError, match="forest=True"):
            build(given_as)
        forest = build(given_as, forest=True)
        assert (forest.roots.tolist(), forest.root_of([NONE, 1]).tolist()) == ([0, 2], [NONE, 0])
        assert "3 nodes in 2 trees" in repr(forest)
        with pytest.raises(ValueError, match="several roots"):
            forest.root  # noqa: B018
    assert Tree.from_parents([1, 1], forest=True).root == 1
    with pytest.raises(ValueError, match="cycle"):
        Tree.from_parents([-1, 2, 1, -1], forest=True)


@pytest.mark.parametrize("lengths", [[None, 2, None], [np.nan, 2, np.nan], np.ma.array([9, 2, 9], mask=[1, 0, 1])])
def test_only_a_roots_length_may_be_missing(lengths):
    forest = Tree.from_parents([-1, 0, 2], lengths, forest=True)
    for tree in (forest, forest.with_lengths(lengths), Tree.from_parentheses("(())()", lengths, forest=True)):
        assert tree.length([0, 1, 2]).tolist() == [0, 2, 0]
    path = Tree.from_parents([-1, 0, 1])
    for build in (
        path.with_lengths,
        lambda x: Tree.from_parents([-1, 0, 1], x),
        lambda x: Tree.from_parentheses("((()))", x),
    ):
        with pytest.raises(ValueError, match="node 2 is NaN or missing"):
            build(lengths)


@given(forest_arrays(60))
def test_newick_has_a_line_for_each_tree(parents):
    nodes = np.arange(len(parents))
    forest = Tree.from_parents(parents, nodes / 4, [f"n{v}" for v in nodes], forest=True)
    text = forest.to_newick()
    assert len(text.splitlines()) == len(forest.roots)
    for tree, root in zip(iter_newick(io.StringIO(text)), forest.roots, strict=True):
        members, own = forest.descendants(root), np.arange(len(tree))
        assert tree.name(own).tolist() == forest.name(members).tolist()
        assert np.array_equal(tree.depth(own), forest.depth(members))
        assert np.array_equal(tree.length(own), members / 4)


def test_newick_of_a_long_forest(rng):
    forest = Tree.from_parents(cut_up(rng, make_parents(rng, "deep", 70_000), 0.0002), forest=True)
    assert forest.to_newick().splitlines() == [forest.extract(root).tree.to_newick() for root in forest.roots]


@pytest.mark.parametrize("order", ["post", "level"])
def test_a_compact_forest_computes_its_ids(rng, order, tmp_path):
    parents = cut_up(rng, make_parents(rng, "bushy", 4000), 0.01)
    visits = np.array(all_orders(WalkingTree(parents))[order])
    parents = np.append(np.argsort(visits), NONE)[parents[visits]]
    forest = Tree.from_parents(parents, layout="compact", forest=True)
    assert 8 * forest.nbytes < 6 * len(forest)
    forest.prepare().save(tmp_path / "forest")
    for copy in (forest, load(tmp_path / "forest"), load(tmp_path / "forest", trusted=False)):
        assert np.array_equal(copy.parent(np.arange(4000)), parents)
        assert np.array_equal(copy.roots, np.flatnonzero(parents == NONE))


def test_parents_that_are_almost_in_preorder(rng):
    """The check of preorder remembers only recent nodes."""
    for shape in ("deep", "uniform", "star", "spider"):
        parents = make_parents(rng, shape, 9000)
        assert "ids" not in Tree.from_parents(parents).space()
        for v in rng.integers(1, 9000, 10):
            changed = parents.copy()
            changed[v] = rng.integers(v)
            assert np.array_equal(Tree.from_parents(changed).to_parents(), changed)


@pytest.mark.plain_python
@pytest.mark.parametrize("size", [40, 5000])
def test_a_plot_has_every_tree_of_a_small_forest_and_some_of_a_large_one(size):
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    nodes = np.arange(size)
    Tree.from_parents(np.where(nodes % 4, nodes - 1, NONE), np.full(size, 2), forest=True).plot(ax=axes)
    edges = next(lines for lines in axes.collections if lines.get_gid() == "edges").get_segments()
    spans = sorted((edge[0, 0], edge[-1, 0]) for edge in edges)
    assert spans == (sorted([(0, 2), (2, 4), (4, 6)] * 10) if size == 40 else [(0, 6)] * 50)


@pytest.mark.parametrize("column", [list, pd.Series, pl.Series, lambda items: pd.array(items, "Int64")])
def test_a_null_parent_makes_a_root(column):
    assert Tree.from_parents(column([None, 0, None]), forest=True).to_parents().tolist() == [NONE, 0, NONE]
