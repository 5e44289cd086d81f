import math
from collections import Counter
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.interrupts import stops_by_itself
from models.shapes import WalkingTree, cut_up, forest_arrays, make_parents

from bitgrove import NONE, Ragged, Tree, load
from bitgrove.trees import _sets

LAYOUTS, SEEDS = st.sampled_from(["fast", "compact"]), st.integers(0, 2**32)


def deepest_with(model, nodes, is_enough):
    counts = Counter(above for v in nodes for above in model.ancestors(v))
    return max((v for v, count in counts.items() if is_enough(count)), key=model.depths.__getitem__, default=NONE)


def joining(model, nodes, rooted):
    """The edges from each node to its root, or else to one of the nodes in its tree."""
    roots = {v: model.ancestors(v)[-1] for v in nodes}
    hubs = {root: root if rooted else v for v, root in roots.items()}
    return list({edge for v, root in roots.items() for edge in model.edges_between(v, hubs[root])})


def some_sets(rng, n):
    return [rng.integers(0, n, size).tolist() for size in (0, 1, 2, 3, 5, 10, 40, 300)]


@given(forest_arrays(), LAYOUTS, SEEDS)
def test_common_ancestors_at_any_share(parents, layout, seed):
    tree, model = Tree.from_parents(parents, layout=layout, forest=True), WalkingTree(parents)
    sets = some_sets(np.random.default_rng(seed), len(parents))
    for share in ("1", "0.9", "0.6", "0.51"):
        expected = [
            deepest_with(model, s, lambda count, s=s, share=share: count >= Fraction(share) * len(s)) for s in sets
        ]
        assert tree.common_ancestor(sets, float(share)).tolist() == expected
    expected = [deepest_with(model, s, lambda count, s=s: 2 * count > len(s)) for s in sets]
    assert tree.common_ancestor(Ragged.from_lists(sets), "majority").tolist() == expected


@given(forest_arrays(), LAYOUTS, SEEDS)
def test_spanning_lengths_and_matrices(parents, layout, seed):
    rng, model = np.random.default_rng(seed), WalkingTree(parents)
    lengths = rng.random(len(parents)).round(3) if seed % 2 else rng.exponential(1, len(parents)) ** 6
    tree, sets = Tree.from_parents(parents, lengths, layout=layout, forest=True), some_sets(rng, len(parents))
    for rooted in (True, False):
        expected = [math.fsum(lengths[joining(model, s, rooted)]) for s in sets]
        np.testing.assert_allclose(tree.spanning_length(sets, rooted), expected, rtol=1e-12)
    nodes = sets[-2]
    matrix = tree.distance_matrix(nodes)
    expected = [[model.distance(lengths, u, v) for v in nodes] for u in nodes]
    np.testing.assert_allclose(matrix, expected, rtol=1e-12)
    assert (matrix == matrix.T).all()
    np.testing.assert_allclose(tree.distance_matrix(nodes, np.float32), expected, rtol=1e-6, atol=1e-37)


def test_a_batch_large_enough_for_threads(rng):
    tree = Tree.from_parents(make_parents(rng, "bushy", 50_000, "shuffled"))
    rows = rng.integers(0, len(tree), (60_000, 3))
    assert (tree.common_ancestor(rows) == tree.lca(tree.lca(rows[:, 0], rows[:, 1]), rows[:, 2])).all()
    assert (tree.spanning_length(rows[:, :2], rooted=False) == tree.hops(rows[:, 0], rows[:, 1])).all()
    nodes = rows[:700, 0]
    assert (tree.distance_matrix(nodes) == tree.hops(nodes[:, None], nodes)).all()


@pytest.mark.parametrize("rooted", [False, True])
def test_a_set_larger_than_a_block(rng, rooted):
    parents = cut_up(rng, make_parents(rng, "bushy", 6000, "shuffled"), 0.002)
    tree, model = Tree.from_parents(parents, forest=True), WalkingTree(parents)
    sets = [[4, 5], rng.integers(0, 6000, 4000).tolist(), [7]]
    given = [sets[0], [*sets[1], NONE], sets[2]]
    assert tree.spanning_length(given, rooted, skip_none=True).tolist() == [
        len(joining(model, s, rooted)) for s in sets
    ]
    assert tree.common_ancestor(sets[1], "majority") == deepest_with(model, sets[1], lambda count: count > 2000)


def test_ctrl_c_stops_the_kernel_within_one_set(monkeypatch):
    tree, kernel, stopped = Tree.from_parents(np.arange(2**16) - 1), _sets.answer, []
    with monkeypatch.context() as patch:
        patch.setattr(_sets, "answer", lambda *given: stopped.append(stops_by_itself(partial(kernel, *given))))
        tree.spanning_length(np.arange(2**22 + 1) % len(tree))
    assert stopped == [True]
    assert tree.spanning_length([5]) == 5


def test_bad_sets_are_named():
    tree = Tree.from_parents([-1, 0, 1, 1, 0])
    for ask in (tree.common_ancestor, tree.spanning_length):
        for outside in (5, NONE):
            with pytest.raises(IndexError, match="set 1"):
                ask([[2], [3, outside]])
        assert ask([[2, NONE, 3]], skip_none=True) == ask([[2, 3]])
    for share in (0.5, 1.5, "most", np.nan):
        with pytest.raises(ValueError, match="share"):
            tree.common_ancestor([2, 3], share)
    with pytest.raises(MemoryError):
        tree.distance_matrix(np.zeros(3_000_000, int))


def test_a_file_that_kept_the_mark_of_an_index_for_other_lengths(tmp_path):
    """Format version 2 saved this state after `prepare().with_lengths(...)`."""
    tree = Tree.from_parents([-1, 0, 1, 1, 0], [0, 30, 10, 20, 40])
    tree._built["_spanning_distances"] = None
    tree.save(tmp_path / "tree")
    for trusted in (True, False):
        assert load(tmp_path / "tree", trusted=trusted).spanning_length([2, 3]) == 60
