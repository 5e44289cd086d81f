import signal
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.colors import LENGTHS, WalkingColors, make_lengths
from models.shapes import forest_arrays, parent_arrays

from bitgrove import ColoredTree, DynamicColoredTree, Tree


@pytest.mark.parametrize("build", [ColoredTree, DynamicColoredTree, partial(DynamicColoredTree, fanout=8)])
@given(parent_arrays(150) | forest_arrays(150), st.sampled_from(LENGTHS), st.integers(0, 2**32))
def test_the_nearest_few_and_all_within_reach(build, parents, kind, seed):
    rng, n = np.random.default_rng(seed), len(parents)
    lengths, colors = make_lengths(rng, kind, n), rng.integers(0, 3, n)
    tree, model = Tree.from_parents(parents, lengths, forest=True), WalkingColors(parents, lengths, ())
    colored = build(tree, colors)
    for v in rng.integers(0, n, 4).tolist():
        distances, color = tree.distance(v, np.arange(n)), int(rng.integers(4))
        sites = {u for u in model.distances(v) if colors[u] == color}
        ordered = sorted(distances[u] for u in sites)
        asked = [(colored.k_nearest(v, color, k), ordered[:k]) for k in (0, 1, 5, 2**62)]
        for radius in (0, 2, np.inf, *ordered[::7]):
            asked.append((colored.within(v, color, radius), [d for d in ordered if d <= radius]))
        for (nodes, found), expected in asked:
            assert found.tolist() == distances[nodes].tolist() == expected
            assert len(sites.intersection(nodes.tolist())) == len(nodes)


def test_updates_show_in_the_lists():
    colored = DynamicColoredTree(Tree.from_parents([-1, 0, 1, 2]), ["a", "b", "b", "a"])
    colored.remove(0, "a")
    colored.add(2, "a")
    assert colored.k_nearest([0], "a", 5).node.tolist() == [[2, 3]]


@pytest.mark.parametrize("query", ["k_nearest", "within"])
@pytest.mark.parametrize("askers", [200, 100_000])
def test_ctrl_c_stops_long_lists(query, askers):
    size = 2**17
    colored = DynamicColoredTree(Tree.from_parents(np.arange(size) - 1), np.zeros(size, int))
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.004)
    try:
        with pytest.raises(KeyboardInterrupt):
            getattr(colored, query)(np.arange(askers), 0, size - np.arange(askers) % 2)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert colored.k_nearest(5, 0, 1).node.tolist() == [5]
