import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.colors import WalkingColors, make_lengths
from models.shapes import parent_arrays

from bitgrove import ColoredTree, DynamicColoredTree, Tree


@pytest.mark.parametrize("cls", [ColoredTree, DynamicColoredTree])
@given(parent_arrays(150), st.sampled_from(["none", "ties", "real"]), st.integers(0, 2**32))
def test_the_nearest_few_and_all_within_reach(cls, parents, kind, seed):
    rng, n = np.random.default_rng(seed), len(parents)
    lengths, colors = make_lengths(rng, kind, n), rng.integers(0, 3, n)
    colored, model = cls(Tree.from_parents(parents, lengths), colors), WalkingColors(parents, lengths, ())
    for v in rng.integers(0, n, 4).tolist():
        distances, color = model.distances(v), int(rng.integers(4))
        ordered = sorted(distances[u] for u in np.flatnonzero(colors == color).tolist())
        asked = [(colored.k_nearest(v, color, k), ordered[:k]) for k in (0, 1, 5, 2**62)]
        asked += [(colored.within(v, color, r), [d for d in ordered if d <= r]) for r in (0, 2, 3.5, np.inf)]
        for (nodes, found), expected in asked:
            np.testing.assert_allclose(found, expected, rtol=1e-12)
            np.testing.assert_allclose([distances[u] for u in nodes.tolist()], expected, rtol=1e-12)
            assert len(set(nodes.tolist())) == len(nodes)
            assert (colors[nodes] == color).all()


def test_updates_show_in_the_lists():
    colored = DynamicColoredTree(Tree.from_parents([-1, 0, 1, 2]), ["a", "b", "b", "a"])
    colored.remove(0, "a")
    colored.add(2, "a")
    assert colored.k_nearest([0], "a", 5).node.tolist() == [[2, 3]]
