import datetime
import math
from fractions import Fraction
from itertools import accumulate
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.orders import postorder
from models.selections import KINDS, LAYOUTS, check_summaries, exact_sum, make_values
from models.shapes import NUMBERINGS, SHAPES, WalkingTree, cut_up, forest_arrays, make_parents

from bitgrove import NONE, Tree, WeightedTree, load
from bitgrove.weighted import small_weights

CHAIN = Tree.from_parents([-1, 0, 1, 2])


def check_selections(rng, parents, weights, layout, count):
    model, tree = WalkingTree(parents), WeightedTree(Tree.from_parents(parents, forest=True), weights, layout)
    np.testing.assert_array_equal(tree.weight(np.arange(len(parents))), weights)
    u, v = rng.integers(0, len(parents), (2, count))
    v[::4] = [rng.choice(model.ancestors(node)[:40]) for node in u[::4]]
    include_top = bool(rng.integers(3))
    paths = [[w for w in model.path(a, b) if include_top or w != model.lca(a, b)] for a, b in zip(u, v, strict=True)]
    check_summaries(rng, tree.path(u, v, include_top), paths, weights)
    v = v[: count // 2]
    check_summaries(rng, tree.subtree(v, include_top), [model.subtree(b)[1 - include_top :] for b in v], weights)
    numbers = np.sort(weights[weights == weights]) if (weights == weights).any() else np.zeros(1)
    first = rng.integers(0, len(numbers), count)
    low, high = numbers[first], numbers[np.clip(first + rng.geometric(0.1, count) - 3, 0, len(numbers) - 1)]
    assert tree.lowest_ancestor(u, low, high).tolist() == [
        next((w for w in model.ancestors(node) if a <= weights[w] <= b), NONE)
        for node, a, b in zip(u, low, high, strict=True)
    ]


def check_running_sums(rng, parents, weights, layout):
    model, tree = WalkingTree(parents), WeightedTree(Tree.from_parents(parents, forest=True), weights, layout)
    nodes, items = rng.integers(0, len(parents), 20).tolist(), weights.tolist()
    is_float = weights.dtype.kind == "f"

    def check_sums(found, lines):
        np.testing.assert_allclose(found, [exact_sum([items[w] for w in line]) for line in lines], rtol=2**-52)

    def check_search(search, lines):
        sums = [list(accumulate(Fraction(items[w]) for w in line)) for line in lines]
        totals = [float(row[rng.integers(len(row))] if row else 0) + rng.choice([-0.5, 0, 0, 0.5]) for row in sums]
        assert search(totals).tolist() == [
            next((w for w, s in zip(line, row, strict=True) if (float(s) if is_float else s) >= total), NONE)
            for line, row, total in zip(lines, sums, totals, strict=True)
        ]

    children = [model.children[v] for v in nodes]
    families = [model.roots if v in model.roots else model.children[model.parents[v]] for v in nodes]
    check_sums(tree.children_sum(nodes), children)
    check_sums(tree.left_siblings_sum(nodes), [row[: row.index(v)] for row, v in zip(families, nodes, strict=True)])
    check_search(lambda totals: tree.weighted_child(nodes, totals), children)
    check_search(lambda totals: tree.weighted_ancestor(nodes, totals), [model.ancestors(v)[1:] for v in nodes])
    for order, line in (("pre", model.preorder), ("post", postorder(model))):
        check_sums(tree.sum_before(nodes[:5], order), [line[: line.index(v)] for v in nodes[:5]])
        check_search(lambda totals, order=order: tree.weighted_select(totals, order), [line] * 4)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape(rng, shape, layout):
    for size, numbering in zip((1500, 33, 200), NUMBERINGS, strict=True):
        parents = make_parents(rng, shape, size, numbering)
        check_selections(rng, parents, make_values(rng, "many", size), layout, 12)
    check_running_sums(rng, parents, rng.integers(0, 4, size) ** 5, layout)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_weight(rng, kind, layout):
    for size in (1, 300):
        check_selections(rng, make_parents(rng, "uniform", size), make_values(rng, kind, size), layout, 10)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_batches_longer_than_a_group(rng, layout):
    check_selections(rng, make_parents(rng, "uniform", 400), make_values(rng, "skewed", 400), layout, 600)


@given(forest_arrays(100), st.sampled_from(LAYOUTS), st.sampled_from([1, 0.25, 2**50]))
def test_any_tree(parents, layout, unit):
    rng = np.random.default_rng(len(parents))
    weights = rng.integers(0, 9, len(parents)) * unit
    check_selections(rng, parents, weights, layout, 6)
    check_running_sums(rng, parents, weights, layout)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", ["deep", "bushy", "uniform"])
def test_forests_of_large_and_small_trees(rng, shape, layout):
    parents = cut_up(rng, make_parents(rng, shape, 900, "shuffled"), 0.02)
    check_selections(rng, parents, rng.integers(0, 70, 900), layout, 24)
    check_selections(rng, parents, np.where(rng.random(900) < 0.02, rng.integers(0, 9, 900), 4), layout, 12)


@given(forest_arrays(), st.sampled_from([2, 4, 7, 16]), st.sampled_from([1, 3, 20, 128]))
def test_sums_of_small_weights_in_pieces(parents, sigma, piece_nodes):
    rng, model = np.random.default_rng(len(parents)), WalkingTree(parents)
    weights = rng.integers(0, sigma, len(parents))
    with mock.patch.multiple(small_weights, LEAST_SIZE=0, PIECE_NODES=piece_nodes, _PIECE_BITS=-99):
        check_running_sums(rng, parents, weights, "compact")
        weighted = WeightedTree(Tree.from_parents(parents, forest=True), weights, "compact").prepare("path.sum")
    assert "small_weights" in weighted.space()
    u, v = rng.integers(0, len(parents), (2, 20))
    assert weighted.path(u, v).sum().tolist() == [weights[path].sum() for path in map(model.path, u, v)]
    assert weighted.subtree(v).sum().tolist() == [weights[model.subtree(w)].sum() for w in v]


@pytest.mark.parametrize("shape", ["path", "fans", "uniform"])
def test_the_layouts_agree_on_many_small_weights(rng, tmp_path, shape):
    size = 20_000
    tree, weights = Tree.from_parents(make_parents(rng, shape, size, "parents first")), rng.integers(0, 4, size)
    fast, compact = (WeightedTree(tree, weights, layout).prepare() for layout in LAYOUTS)
    compact.save(tmp_path / "weighted")
    compact = load(tmp_path / "weighted", trusted=shape != "fans").prepare()
    assert "small_weights" in compact.space()
    v, totals = tree.ancestor(rng.integers(1, size, 700), 1), rng.integers(0, 2 ** rng.integers(0, 17, 700))
    for ask in (
        lambda t: t.path(v, v[::-1]).mean(),
        lambda t: t.children_sum(v),
        lambda t: t.weighted_child(v, totals),
        lambda t: t.weighted_ancestor(v, totals),
        lambda t: t.weighted_select([*totals, 2**63, 2**70], "post"),
        lambda t: t.tour_select(totals[:50], t),
    ):
        assert np.array_equal(ask(compact), ask(fast))


@pytest.mark.parametrize("sigma", [1, 4, 5, 64, 1000])
def test_lowest_ancestor_in_every_kind_of_range(rng, sigma):
    parents = cut_up(rng, make_parents(rng, "deep", 1200), 0.002)
    weights, model = rng.integers(0, sigma, 1200), WalkingTree(parents)
    v, low = rng.integers(0, 1200, 600), rng.integers(-1, sigma + 1, 600)
    high = low + rng.integers(-1, 2 ** rng.integers(0, 11, 600))
    found = WeightedTree(Tree.from_parents(parents, forest=True), weights).lowest_ancestor(v, low, high)
    lines = (np.array(model.ancestors(node)) for node in v)
    matches = (line[(a <= weights[line]) & (weights[line] <= b)] for line, a, b in zip(lines, low, high, strict=True))
    assert found.tolist() == [match[0] if len(match) else NONE for match in matches]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_missing_weights(layout):
    tree = WeightedTree(Tree.from_parents([-1, 0, 0, 0, 2]), [5, 1, None, 4, 2], layout)
    np.testing.assert_array_equal(tree.weight([1, 2]), [1, np.nan])
    np.testing.assert_array_equal(tree.left_siblings_sum([2, 3]), [1, np.nan])
    assert math.isnan(tree.children_sum(0))
    assert (tree.children_sum(0, skipna=True), tree.sum_before(4, skipna=True)) == (5, 6)
    assert tree.tour_sum(10, tree, skipna=True) == 24
    assert (tree.path(4, 3).argmax(skipna=True), tree.path(4, 3).sum(skipna=True)) == (0, 11)
    assert tree.lowest_ancestor([2, 4], 3, math.inf).tolist() == [0, 0]
    assert "4 distinct weights" in repr(tree)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_times_as_weights(layout):
    minute, noon = datetime.timedelta(minutes=1), datetime.datetime(2024, 3, 1, 12, tzinfo=datetime.timezone.utc)
    seen = WeightedTree(CHAIN, [noon + k * minute for k in (3, 9, 1, 7)], layout)
    assert seen.path(0, 2).median() == seen.weight(0) == noon + 3 * minute
    assert seen.lowest_ancestor(3, noon + 8 * minute, noon + 60 * minute) == 1
    waits = WeightedTree(CHAIN, np.array([3, 9, 1, 7], "m8[m]"), layout)
    assert waits.children_sum(0) == 9 * minute
    assert waits.tour_sum([2, 5], waits).tolist() == [12 * minute, 27 * minute]
    totals = np.array([-5, 60, 61, 600, 601, 781], "m8[s]")
    assert waits.weighted_ancestor(3, totals).tolist() == [2, 2, 1, 1, 0, NONE]
    assert [waits.weighted_ancestor(3, total) for total in totals.tolist()] == [2, 2, 1, 1, 0, NONE]
    assert waits.tour_select(totals).tolist() == waits.weighted_select(totals).tolist() == [0, 0, 0, 1, 1, 3]


@pytest.mark.parametrize("leg", [30, 31, 32, 33])
def test_subtrees_on_either_side_of_small(rng, leg):
    for shape in ("path", "star", "comb"):
        one_leg = make_parents(rng, shape, leg)
        parents = np.concatenate([[-1], *(np.where(one_leg < 0, 0, one_leg + 1 + i * leg) for i in range(3))])
        check_selections(rng, parents, rng.permutation(len(parents)), "compact", 30)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_lowest_ancestor_where_the_mean_gap_misleads(layout):
    size = 3000
    tree = WeightedTree(Tree.from_parents(np.arange(size) - 1), np.arange(size), layout=layout)
    high = np.arange(0, size, 7)
    assert tree.lowest_ancestor(size - 1, 0, high).tolist() == high.tolist()


def test_none_passes_through():
    tree = WeightedTree(CHAIN, [1, 2, 3, 4])
    assert tree.weight([NONE, 1], default=0.5).tolist() == [0.5, 2]
    assert tree.lowest_ancestor(NONE, 0, 9) == tree.weighted_ancestor(NONE, 0) == tree.weighted_child(NONE, 0) == NONE


def test_totals_are_compared_exactly():
    huge = WeightedTree(CHAIN, np.array([2**64 - 1, 1, 1, 2**64 - 1], np.uint64))
    totals = [-(2**70), 2**64 - 1, 2**64, 2**64 + 1, 2**65, 2**65 + 1, 10**400]
    assert huge.weighted_select(totals).tolist() == list(map(huge.weighted_select, totals)) == [0, 0, 1, 2, 3, -1, -1]
    assert huge.weighted_select(np.array([-np.inf, 2.0**64, 2.0**65, np.inf])).tolist() == [0, 1, 3, NONE]
    floats = WeightedTree(CHAIN, [2.0**53, 2, math.inf, 1])
    assert floats.weighted_select([2**53, 2**53 + 1, 2**53 + 3]).tolist() == [0, 1, 2]
    assert [floats.weighted_select(total) for total in (2**53 + 1, 10**400, math.inf, np.int8(-1))] == [1, 2, 2, 0]
    assert floats.weighted_select([]).shape == (0,)


def test_sums_ignore_what_lies_outside():
    for outside in (1e300, math.inf, math.nan):
        assert WeightedTree(CHAIN, [outside, 0.5, 0.25, outside]).path(1, 2).sum() == 0.75
    assert WeightedTree(CHAIN, [2**63 - 1, 2**63 - 1, 1, 2]).path(1, 3, include_top=False).sum() == 3


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("name", "ask"),
    [
        ("path.top", lambda t: t.path(0, 3).top(2)),
        ("path.argmin", lambda t: t.path(0, 3).argmin()),
        ("subtree.sum", lambda t: t.subtree(0).sum()),
        ("path.median", lambda t: (t.path(0, 3).median(), t.path(0, 3).elements(), t.subtree(1).top(1))),
        ("weighted_child", lambda t: t.weighted_child(0, 1)),
        ("weighted_select", lambda t: t.weighted_select(1, "post")),
    ],
)
def test_prepare_builds_what_a_query_does(layout, name, ask):
    prepared, asked = (WeightedTree(Tree.from_parents([-1, 0, 1, 2]), [1, 2, 3, 4], layout=layout) for _ in range(2))
    ask(asked)
    assert prepared.prepare(name).space() == asked.space()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: WeightedTree([-1], [1]), TypeError, "Tree"),
        (lambda: WeightedTree(CHAIN, [1, 2]), ValueError, "4 entries"),
        (lambda: WeightedTree(CHAIN, list("abcd")), TypeError, "numbers"),
        (lambda: WeightedTree(CHAIN, range(4)).path(0, NONE), IndexError, "v is -1"),
        (lambda: WeightedTree(CHAIN, range(4)).weight(NONE), IndexError, "v is -1"),
        (lambda: WeightedTree(CHAIN, range(4)).path(1, 1, include_top=False).min(), ValueError, "empty"),
        (lambda: WeightedTree(CHAIN, range(4)).sum_before(0, "level"), ValueError, "order"),
        (lambda: WeightedTree(CHAIN, range(4)).weighted_select([1, math.nan]), ValueError, "NaN at index 1"),
        (lambda: WeightedTree(CHAIN, range(4)).weighted_select("1"), TypeError, "number"),
        (lambda: WeightedTree(CHAIN, range(-1, 3)).weighted_child(0, 1), ValueError, "one is -1"),
        (lambda: WeightedTree(CHAIN, [0, 1, 2, math.nan]).weighted_ancestor(0, 1), ValueError, "one is NaN"),
        (lambda: WeightedTree(CHAIN, [0, 1, 2, None]).weighted_select(1), ValueError, "missing"),
        (lambda: WeightedTree(CHAIN, np.arange(4).astype("M8[D]")).weighted_select(1), TypeError, "dates"),
        (lambda: WeightedTree(CHAIN, np.arange(4).astype("m8[D]")).weighted_select(1), TypeError, "duration"),
        (lambda: WeightedTree(CHAIN, [2**62] * 4).sum_before(3), OverflowError, "64-bit"),
    ],
)
def test_refuses(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("shape", ["uniform", "path", "star", "binary", "comb"])
def test_space(rng, shape):
    size = 2**15
    tree, weights = Tree.from_parents(make_parents(rng, shape, size)), rng.integers(0, 16, size)
    assert 8 * WeightedTree(tree, weights).nbytes / size < 2.3 * 4 + 3
    assert 8 * WeightedTree(tree, weights, layout="compact").nbytes / size < 1.1 * 4 + 6.5


@pytest.mark.parametrize("unit", ["M8[h]", "m8[m]"])
def test_a_plot_shades_times_by_their_order(unit):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    WeightedTree(CHAIN, np.array([30, "NaT", 90, 60], unit)).plot(ax=figure.subplots())
    low, high = figure.axes[-1].get_ylim()
    assert (low, high) == ((30 / 24, 90 / 24) if unit == "M8[h]" else (1800, 5400))
