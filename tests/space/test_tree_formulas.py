"""The space that the manual promises for trees, and for values, labels and colors on them."""

from functools import cache

import numpy as np
import pytest
from models.shapes import make_parents
from models.space import LG_N, VALUES, N, added, assert_within, bits, coded_bits, four_way_levels, make_values

from bitgrove import ColoredTree, DynamicColoredTree, LabeledTree, Tree, WaveletMatrix, WeightedTree

pytestmark = pytest.mark.plain_python
TREE = 2.35
every_kind = pytest.mark.parametrize("kind", VALUES)
every_shape = pytest.mark.parametrize("shape", ["path", "star", "bushy"])


@cache
def parents_of(shape):
    return make_parents(np.random.default_rng(1), shape, N)


def tree_of(shape):
    return Tree.from_parents(parents_of(shape))


@pytest.mark.parametrize("shape", ["path", "star", "bushy", "comb", "spider", "binary"])
def test_shapes(shape):
    tree = tree_of(shape)
    assert_within(
        tree=(bits(tree), TREE),
        degree=(added(tree, "child", "degree"), LG_N / 128),
        height=(added(tree, "height", "level_next"), 0.16),
        leaves=(added(tree, "leaf_count", "rank.in"), 0.16),
        lca=(added(tree, "lca"), 0.11),
        post=(added(tree, "select.post"), 0.02),
        dfuds=(added(tree, "select.dfuds"), LG_N / 128),
        level=(added(tree, "select.level"), 0.9),
        everything=(bits(tree.prepare()), 4),
    )


@every_shape
def test_ids(rng, shape):
    def numbered(ids, layout):
        parents = np.empty(N, int)
        parents[ids] = np.append(ids, -1)[parents_of(shape)]
        return bits(Tree.from_parents(parents, layout=layout)) - TREE

    ranks = {order: tree_of(shape).rank(np.arange(N), order) for order in ("post", "level")}
    assert_within(
        shuffled=(numbered(rng.permutation(N), "fast"), 1.25 * LG_N + 1),
        **{order: (numbered(ids, "compact"), 1.2) for order, ids in ranks.items()},
    )


@every_kind
def test_wavelets(rng, kind):
    values, entropy, sigma = make_values(rng, kind)
    fast = WaveletMatrix(values)
    assert_within(
        fast=(bits(fast), 2.23 * four_way_levels(sigma)),
        compact=(bits(WaveletMatrix(values, "compact")), coded_bits(entropy, sigma)),
        totals=(added(fast, "range.sum"), 2 + sigma.bit_length()),
    )


@every_shape
@every_kind
def test_weights(rng, kind, shape):
    values, entropy, sigma = make_values(rng, kind)
    fast, span = WeightedTree(tree_of(shape), values), 2 + sigma.bit_length()
    assert_within(
        fast=(bits(fast) - TREE, 4.5 * four_way_levels(sigma)),
        compact=(bits(WeightedTree(tree_of(shape), values, "compact")) - TREE, coded_bits(entropy, sigma) + 2.5),
        totals=(added(fast, "path.sum"), 2 * span),
        siblings=(added(fast, "children_sum"), span),
        forests=(added(fast, "path.report"), 4.4),
        upper_forests=(added(fast, "lowest_ancestor"), TREE * (four_way_levels(sigma) - 1)),
    )


@every_shape
@pytest.mark.parametrize("width", [1, 2, 4])
def test_sums_of_small_weights(rng, width, shape):
    compact = WeightedTree(tree_of(shape), rng.integers(0, 2**width, N), "compact")
    assert_within(sums=(added(compact, "weighted_select", "weighted_child"), 1.08 * width + 1.5))


@every_shape
@every_kind
def test_labels(rng, kind, shape):
    values, entropy, sigma = make_values(rng, kind)
    fast, compact = (LabeledTree(tree_of(shape), values, layout) for layout in ("fast", "compact"))
    levels, counts = four_way_levels(sigma), np.bincount(values)
    frequent, rare = (counts >= N / 32).sum(), counts[counts < N / 32].sum() / N
    wavelet, pieces = 1.1 * entropy + 0.3 if sigma <= N / 256 else coded_bits(entropy, sigma), min(frequent, 1)
    assert_within(
        fast=(bits(fast), 4.5 * levels + 6.7),
        compact=(bits(compact), wavelet + 2.8 + 2.4 * rare + 0.25 * pieces + 0.1 * frequent),
        fast_children=(added(fast, "child"), 2.23 * levels + 0.4),
        compact_children=(added(compact, "child"), 5 * rare + 0.1 * frequent),
        compact_leaves=(added(compact, "leaf_count"), 1.04 * rare + 0.1 * frequent),
        compact_others=(added(compact, "height", "select"), 0.2 * rare + 0.2 * frequent),
        leaves=(added(fast, "leaf_count"), 1.04),
        height=(added(fast, "height"), 0.16),
    )


@every_shape
@every_kind
def test_colors(rng, kind, shape):
    values, _, sigma = make_values(rng, kind)
    colored, k = ColoredTree(tree_of(shape), values), np.log2(sigma)
    assert_within(
        pairs=(bits(colored) - TREE, k + 2.3),
        cells=(added(colored, "nearest"), 3 * k + 6 + LG_N),
        subtrees=(added(colored, "nearest_ancestor"), 2 * k + 6),
        highest=(added(colored, "nearest_descendant"), 2.35),
        dynamic=(bits(DynamicColoredTree(tree_of(shape), values)), 8 * (30 + 32)),
    )
