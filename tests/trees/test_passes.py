import numpy as np
import pytest
from hypothesis import given
from models.shapes import SHAPES, WalkingTree, forest_arrays, make_parents

from bitgrove import Tree


def by_walking(model, values):
    below, above = values.copy(), values.copy()
    children = [v for v in model.preorder if model.depths[v]]
    for v in children[::-1]:
        below[model.parents[v]] += below[v]
    for v in children:
        above[v] += above[model.parents[v]]
    return below, above


def check(parents, values, dtype):
    tree, before = Tree.from_parents(parents, forest=True), values.copy()
    size = tree.nbytes
    below, above = by_walking(WalkingTree(parents), values.astype(dtype))
    np.testing.assert_array_equal(tree.sum_subtrees(values), below, strict=True)
    np.testing.assert_array_equal(tree.sum_ancestors(values), above, strict=True)
    np.testing.assert_array_equal(values, before)
    assert tree.nbytes == size


@given(forest_arrays())
def test_sums_of_every_type_and_shape(parents):
    rng, n = np.random.default_rng(len(parents)), len(parents)
    check(parents, rng.integers(-(2**50), 2**50, n), np.int64)
    check(parents, rng.integers(-(2**62 // n), 2**62 // n, n), np.int64)
    check(parents, rng.integers(0, 2**50, (n, 2), np.uint64), np.uint64)
    check(parents, rng.random((n, 2, 3)) < 0.5, np.int64)
    check(parents, rng.integers(0, 255, (3, n), np.uint8).T, np.int64)
    check(parents, rng.integers(0, 99, n).astype(">f4") / 4, np.float64)
    check(parents, np.empty((n, 0)), np.float64)


@pytest.mark.parametrize("shape", SHAPES)
def test_large_trees_and_wide_tables(rng, shape):
    check(make_parents(rng, shape, 3000), rng.integers(0, 9, 3000), np.int64)
    check(make_parents(rng, shape, 600, "shuffled"), rng.integers(0, 9, (600, 1100)) / 2, np.float64)


@pytest.mark.parametrize("spike", [np.inf, np.nan, 2.0**200])
def test_a_spike_reaches_only_the_sums_that_hold_it(rng, spike):
    values = rng.integers(0, 9, 200) / 4
    values[77] = spike
    check(make_parents(rng, "uniform", 200), values, np.float64)


def test_only_an_answer_can_overflow():
    star = Tree.from_parents([-1, 0, 0, 0, 0])
    assert star.sum_subtrees([0, -(2**62), -(2**62), 2**62, 2**62])[0] == 0
    assert star.sum_subtrees(np.array([0, 2**63, 2**63 - 1, 0, 0], np.uint64))[0] == 2**64 - 1
    for values in ([2**62] * 5, [-(2**63), -1, 0, 0, 0], np.full(5, 2**63, np.uint64)):
        for summing in (star.sum_subtrees, star.sum_ancestors):
            with pytest.raises(OverflowError, match="floats"):
                summing(values)


@pytest.mark.parametrize("values", [[1, None, 5, 7], np.ma.array([1, 99, 5, 7], mask=[0, 1, 0, 0])])
def test_a_missing_value_adds_nothing_and_is_masked(values):
    tree = Tree.from_parents([-1, 0, 1, 0])
    assert tree.sum_subtrees(values).tolist() == [13, None, 5, 7]
    assert tree.sum_ancestors(values).tolist() == [1, None, 6, 8]


def test_wrong_values_are_refused():
    tree = Tree.from_parents([-1, 0, 0])
    for values, cause in (([1, 2], "3 entries"), (5, "3 entries"), (np.ones((2, 3)), "transpose")):
        with pytest.raises(ValueError, match=cause):
            tree.sum_subtrees(values)
    with pytest.raises(TypeError, match="numbers"):
        tree.sum_ancestors(["a", "b", "c"])
