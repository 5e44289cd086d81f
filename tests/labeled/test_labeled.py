import datetime
import signal
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.labeled import OneLabel
from models.shapes import SHAPES, WalkingTree, cut_up, forest_arrays, make_parents

from bitgrove import NONE, LabeledTree, Tree, load
from bitgrove.labeled import frequent_labels, labeled_tree

HUGE = 2**63 - 1
LAYOUTS = ("fast", "compact")
ALPHABETS = ("one", "two", "nearly one", "even", "skewed", "runs", "half distinct", "distinct")


def make_labels(rng, alphabet, size):
    return {
        "one": lambda: np.full(size, 5),
        "two": lambda: (rng.random(size) < 0.97).astype(int),
        "nearly one": lambda: np.where(rng.random(size) < 0.96, 0, rng.integers(1, 2 + size % 30, size)),
        "even": lambda: rng.integers(-3, 13, size),
        "skewed": lambda: rng.geometric(0.5, size) * 37 % 101,
        "runs": lambda: np.arange(size) // 9,
        "half distinct": lambda: np.where(rng.random(size) < 0.5, size // 3, np.arange(size)),
        "distinct": lambda: rng.permutation(size) * 3,
    }[alphabet]()


def check_label(labeled, model, labels, a, rng):
    expected, nodes = OneLabel(model, labels == a), np.arange(len(labels))
    for name, answers in expected.by_node.items():
        assert np.array_equal(getattr(labeled, name)(nodes, a), answers), name
    for order, found in expected.nodes.items():
        assert np.array_equal(labeled.rank(nodes, a, order), expected.ranks[order])
        assert labeled.select([*range(len(found) + 1), HUGE], a, order).tolist() == [*found, NONE, NONE]
    assert labeled.leaf_select([*range(len(expected.leaves) + 1), HUGE], a).tolist() == [*expected.leaves, NONE, NONE]
    nearest, above = np.array(expected.by_node["ancestor"]), np.append(expected.by_node["parent"], NONE)
    assert np.array_equal(labeled.ancestor(nodes, a, 2), above[above[nearest]])
    others = rng.permutation(nodes)
    assert np.array_equal(labeled.lca(nodes, others, a), np.append(nearest, NONE)[labeled.tree.lca(nodes, others)])
    children = [(v, k, child) for v, row in enumerate(expected.children) for k, child in enumerate([*row, NONE])]
    v, k, child = np.array(children).T
    assert np.array_equal(labeled.child(v, a, k), child)
    assert labeled.children(nodes, a).tolist() == expected.children
    assert np.array_equal(labeled.descendants(model.roots, a).values, expected.nodes["pre"])
    assert labeled.ancestor(nodes[-1], a, HUGE) == labeled.child(model.root, a, HUGE) == NONE


def check_all(parents, labels, layout, rng):
    labeled, model = LabeledTree(Tree.from_parents(parents, forest=True), labels, layout), WalkingTree(parents)
    assert np.array_equal(labeled.label(np.arange(len(labels))), labels)
    distinct, counts = np.unique(labels, return_counts=True)
    for a in {distinct[counts.argmax()], distinct[counts.argmin()], rng.choice(distinct), -99}:
        check_label(labeled, model, labels, a, rng)


@given(forest_arrays(400), st.sampled_from(ALPHABETS), st.sampled_from(LAYOUTS), st.integers(0, 2**32))
def test_small_trees(parents, alphabet, layout, seed):
    rng = np.random.default_rng(seed)
    check_all(parents, make_labels(rng, alphabet, len(parents)), layout, rng)


@given(forest_arrays(400), st.sampled_from(ALPHABETS), st.sampled_from([1, 2, 7, 40]), st.integers(0, 2**32))
def test_small_trees_in_small_pieces(parents, alphabet, piece_nodes, seed):
    rng = np.random.default_rng(seed)
    with (
        mock.patch.object(frequent_labels, "LEAST_COUNT", 1),
        mock.patch.object(labeled_tree, "_PIECE_NODES", piece_nodes),
    ):
        check_all(parents, make_labels(rng, alphabet, len(parents)), "compact", rng)


@pytest.mark.parametrize(("shape", "alphabet"), list(zip(SHAPES, 3 * ("even", "skewed", "nearly one"), strict=True)))
def test_frequent_and_rare_labels_in_whole_pieces(rng, monkeypatch, shape, alphabet):
    monkeypatch.setattr(frequent_labels, "LEAST_COUNT", 1)
    parents = cut_up(rng, make_parents(rng, shape, 5000, "parents first"), 0.0005)
    check_all(parents, make_labels(rng, alphabet, 5000), "compact", rng)


@pytest.mark.parametrize("shape", ["path", "deep", "uniform"])
@pytest.mark.parametrize("alphabet", ["nearly one", "even", "skewed", "runs", "half distinct"])
def test_the_layouts_agree_on_large_trees(rng, tmp_path, shape, alphabet):
    size = 70_000
    labels = make_labels(rng, alphabet, size) // (500 if alphabet == "runs" else 1)
    tree = Tree.from_parents(make_parents(rng, shape, size, "parents first"))
    fast, compact = (LabeledTree(tree, labels, layout) for layout in LAYOUTS)
    assert "pieces" in compact.space()
    (u, v), a = rng.integers(0, size, (2, 3000)), np.append(rng.choice(labels, 2999), -99)
    k = (rng.random(3000) * (fast.depth(v, a) + 1)).astype(int)
    asked = dict.fromkeys(("depth", "parent", "height", "degree", "child_rank", "leaf_count", "leaf_rank"), (v, a))
    asked |= {"ancestor": (v, a, k), "lca": (u, v, a), "child": (v, a, u % 2), "leaf_select": (v // 9, a)}
    asked |= {"rank": (v, a, "post"), "select": (v // 9, a, "post")}
    compact.prepare("child").save(tmp_path / "labeled")
    copy = load(tmp_path / "labeled", trusted=shape != "deep")
    for name, arguments in asked.items():
        assert np.array_equal(getattr(copy, name)(*arguments), getattr(fast, name)(*arguments)), name


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_trees_large_enough_to_list_rare_labels(rng, shape, layout):
    check_all(make_parents(rng, shape, 4500, "parents first"), make_labels(rng, "skewed", 4500), layout, rng)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("size", [1, 2, 116, 128, 232, 256])
def test_sizes_at_the_ends_of_blocks(rng, size, layout):
    check_all(make_parents(rng, "uniform", size), make_labels(rng, "even", size), layout, rng)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_batch_of_mixed_labels_equals_one_label_at_a_time(rng, layout):
    labels = make_labels(rng, "skewed", 20_000)
    labeled = LabeledTree(Tree.from_parents(make_parents(rng, "uniform", len(labels))), labels, layout=layout)
    v, a = rng.integers(0, len(labels), 3000), rng.choice([*np.unique(labels), -1], 3000)
    asked = dict.fromkeys(("depth", "parent", "height", "degree", "child_rank", "leaf_count", "rank"), v)
    for name, first in (asked | {"select": v % 50, "leaf_select": v % 50}).items():
        ask = getattr(labeled, name)
        answers = ask(first, a)
        for label in np.unique(a):
            assert np.array_equal(answers[a == label], ask(first[a == label], label)), name


@pytest.mark.parametrize("labels", [["b", "", "é", "b"], [0.5, np.nan, -1.0, 0.5], [True, False, False, True]])
def test_labels_come_back_as_given(labels, tmp_path):
    LabeledTree(Tree.from_parents([2, 2, 3, 3]), labels).prepare().save(tmp_path / "labeled")
    labeled = load(tmp_path / "labeled")
    np.testing.assert_array_equal(labeled.label([0, 1, 2, 3]), labels)
    np.testing.assert_array_equal(labeled.distinct_labels, np.unique(labels))
    assert labeled.parent(0, labels[0]) == 3
    assert labeled.child(2, labels[1], 0) == 1
    assert labeled.label(labeled.parent(3, labels[0]), default="none") == "none"
    assert labeled.depth(0, "unheard of") == labeled.depth(0, 77) == 0


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("share", [0.1, 0.97, 1])
def test_a_node_with_a_missing_label_has_none(rng, monkeypatch, layout, share):
    monkeypatch.setattr(frequent_labels, "LEAST_COUNT", 1)
    parents, labels, missing = make_parents(rng, "uniform", 600), rng.integers(0, 3, 600), rng.random(600) < share
    labeled = LabeledTree(Tree.from_parents(parents), np.ma.array(labels, mask=missing), layout)
    for a in (0, 2):
        check_label(labeled, WalkingTree(parents), np.where(missing, -1, labels), a, rng)
    np.testing.assert_array_equal(labeled.label(np.arange(600)), np.where(missing, np.nan, labels))
    assert labeled.distinct_labels.tolist() == np.unique(labels[~missing]).tolist()
    assert labeled.subtree_size(0, [np.nan, 3]).tolist() == [0, 0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_dates_are_labels(layout):
    early, late = datetime.date(2024, 2, 28), datetime.date(2024, 3, 1)
    labeled = LabeledTree(Tree.from_parents([-1, 0, 1, 2]), [late, early, None, late], layout)
    assert labeled.label(1) == early
    assert labeled.parent(3, labeled.label(3)) == 0
    assert labeled.depth(3, labeled.distinct_labels).tolist() == [1, 2]
    assert labeled.depth(3, datetime.date(2024, 2, 29)) == 0


@pytest.mark.parametrize("shape", ["path", "bushy"])
@pytest.mark.parametrize("alphabet", ["one", "two", "nearly one", "even", "skewed"])
def test_the_compact_layout_is_near_the_entropy(rng, shape, alphabet):
    labels = make_labels(rng, alphabet, 2**17)
    shares = np.unique(labels, return_counts=True)[1] / len(labels)
    entropy = -(shares * np.log2(shares)).sum()
    labeled = LabeledTree(Tree.from_parents(make_parents(rng, shape, len(labels), "parents first")), labels, "compact")
    ids = labeled.space().get("ids", 0)
    assert 8 * (labeled.nbytes - ids) <= (1.1 * entropy + 5.5) * len(labels)
    assert 8 * (labeled.prepare().nbytes - ids) <= (2.2 * entropy + 14) * len(labels)


def test_a_plot_takes_zoned_times_of_which_one_is_missing():
    ax, noon = pytest.importorskip("matplotlib.figure").Figure().subplots(), datetime.datetime(2024, 3, 1, 12)
    LabeledTree(Tree.from_parents([-1, 0]), [noon.replace(tzinfo=datetime.timezone.utc), None]).plot(ax=ax)
    assert len(ax.get_legend().get_texts()) == 2


@pytest.mark.parametrize("query", ["children", "descendants"])
def test_ctrl_c_stops_one_long_list(query):
    size = 2**20
    labeled = LabeledTree(Tree.from_parentheses("(" + "()" * (size - 1) + ")"), np.arange(size) % 9 % 8, "compact")
    labeled.prepare(query)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)
            getattr(labeled, query)([0] * 30, 0)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert labeled.child(0, 0, 0) == 8


def test_bad_input():
    tree, labels = Tree.from_parents([-1, 0, 0]), np.array([2, 1, 1])
    labeled = LabeledTree(tree, labels)
    assert labels.tolist() == [2, 1, 1]
    with pytest.raises(TypeError, match="must be a Tree"):
        LabeledTree([-1, 0, 0], labels)
    with pytest.raises(ValueError, match="3 entries"):
        LabeledTree(tree, [1, 2])
    with pytest.raises(ValueError, match="layout"):
        LabeledTree(tree, labels, layout="small")
    with pytest.raises(ValueError, match="order must be 'pre' or 'post'"):
        labeled.rank(0, 1, "level")
    with pytest.raises(IndexError):
        labeled.label(NONE)
