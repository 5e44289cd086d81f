"""The table on top must give what the searches give without it."""

import numpy as np
import pytest
from models.shapes import SHAPES, make_parents

from bitgrove import RangeMinimum, Tree


def pairs_at_every_distance(rng, size):
    """Some lie right at the samples, or beside them."""
    firsts = np.append(
        rng.integers(0, size, 3000), rng.integers(0, size >> 12, 1000) * 4096 + rng.integers(-1, 2, 1000)
    )
    gaps = np.append((2 ** rng.uniform(0, 17, 3000)).astype(int), rng.integers(0, 9, 1000) * 4096)
    return np.clip([firsts, firsts + gaps + rng.integers(-1, 2, 4000)], 0, size - 1)


@pytest.mark.parametrize("shape", SHAPES)
def test_common_ancestors(rng, shape):
    parents = make_parents(rng, shape, 50_000)
    tree, (u, v) = Tree.from_parents(parents), pairs_at_every_distance(rng, len(parents))
    bare = tree.nbytes
    # In preorder, the answer is the least of the parents after the first node.
    tops = [parents[a + 1 : b + 1].min(initial=a) for a, b in np.sort([u, v], axis=0).T]
    assert tree.lca(u, v).tolist() == tree.lca(v, u).tolist() == tops
    assert np.array_equal(tree.hops(u, v), tree.depth(u) + tree.depth(v) - 2 * tree.depth(tops))
    assert 0 < 8 * (tree.nbytes - bare) <= 0.11 * len(tree)


@pytest.mark.parametrize("shape", ["random", "ties", "rising", "falling", "walk", "valley", "steps"])
def test_range_minima(rng, shape):
    i = np.arange(90_000)
    values = {
        "random": rng.permutation(i),
        "ties": rng.integers(0, 3, len(i)),
        "rising": i,
        "falling": -i,
        "walk": np.cumsum(rng.integers(-1, 2, len(i))),
        "valley": abs(i - 40_960),
        "steps": i // 8192 % 3,
    }[shape]
    ranges, (starts, lasts) = RangeMinimum(values), np.sort(pairs_at_every_distance(rng, len(i)), axis=0)
    bare = ranges.nbytes
    expected = [start + values[start : last + 1].argmin() for start, last in zip(starts, lasts, strict=True)]
    assert ranges.argmin(starts, lasts + 1).tolist() == expected
    assert 0 < 8 * (ranges.nbytes - bare) <= 0.055 * len(i)
