import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.selections import check_summaries
from models.shapes import WalkingTree, make_parents, parent_arrays

from bitgrove import NONE, Tree, WeightedTree


def tour_of(model):
    """Each parenthesis, as its node and whether it opens."""
    tour, waiting = [], [(model.root, True)]
    while waiting:
        tour.append(waiting.pop())
        v, opens = tour[-1]
        waiting += [(v, False), *((child, True) for child in model.children[v][::-1])] if opens else []
    return tour


@given(parent_arrays(), st.sampled_from(["fast", "compact"]), st.booleans())
def test_sums_along_the_parentheses(parents, layout, has_closing):
    n, tree, tour = len(parents), Tree.from_parents(parents), tour_of(WalkingTree(parents))
    going, coming = np.random.default_rng(n).integers(0, 4, (2, n))
    weighted, closing = WeightedTree(tree, going, layout), WeightedTree(tree, coming, layout) if has_closing else None
    assert [tour.index((v, True)) for v in range(n)] == tree.opening(range(n)).tolist()
    assert [tour.index((v, False)) for v in range(n)] == tree.closing(range(n)).tolist()
    sums = np.cumsum([0, *(going[v] if opens else coming[v] * has_closing for v, opens in tour)])
    assert weighted.tour_sum(range(2 * n + 1), closing).tolist() == sums.tolist()
    totals = range(1, sums[-1] + 2)
    assert weighted.tour_select(totals, closing).tolist() == [*sums[1:].searchsorted(totals[:-1]), NONE]


def test_closing_weights_belong_to_the_same_tree():
    chain, fork = (WeightedTree(Tree.from_parents(parents), [1, 1, 1]) for parents in ([-1, 0, 1], [-1, 0, 0]))
    with pytest.raises(ValueError, match="same tree"):
        chain.tour_sum(3, fork)


@pytest.mark.parametrize("shape", ["comb", "bushy", "uniform"])
@pytest.mark.parametrize("usual", [0, 5, 9])
def test_paths_of_nearly_constant_weights(rng, shape, usual):
    parents = make_parents(rng, shape, 5000, "shuffled")
    weights = np.where(rng.random(5000) < 0.02, rng.integers(0, 10, 5000), usual)
    weighted, model = WeightedTree(Tree.from_parents(parents), weights, "compact"), WalkingTree(parents)
    u, v = rng.integers(0, 5000, (2, 25))
    check_summaries(rng, weighted.path(u, v), list(map(model.path, u, v)), weights)
