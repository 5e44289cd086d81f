"""Lengths, distances and ids in both layouts."""

import io
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models.floats import KINDS, float_arrays
from models.shapes import SHAPES, WalkingTree, make_parents, parent_arrays

import bitgrove
from bitgrove import ColoredTree, LabeledTree, Tree, WeightedTree

each_layout = pytest.mark.parametrize("layout", ["fast", "compact"])


def bits(tree, part=None):
    return 8 * (tree.space()[part] if part else tree.nbytes) / len(tree)


def check_distances(tree, parents, lengths, rng):
    model, (us, vs) = WalkingTree(parents), rng.integers(0, len(parents), (2, 40))
    for u, v, found in zip(us, vs, tree.distance(us, vs), strict=True):
        truth = math.fsum(lengths[model.edges_between(u, v)])
        assert found == truth or abs(found - truth) <= math.ulp(truth)


@each_layout
@settings(max_examples=100)
@given(parent_arrays(700), st.data())
def test_lengths_are_exact_and_distances_within_one_ulp(layout, parents, data):
    lengths = data.draw(float_arrays(len(parents), st.floats(-1e300, 1e300) | st.just(np.inf)))
    tree, nodes = Tree.from_parents(parents, lengths, layout=layout), np.arange(len(parents))
    assert tree.length(nodes).tobytes() == lengths.tobytes()
    below = nodes[parents >= 0]
    assert np.array_equal(tree.distance(below, parents[below]), lengths[below])
    check_distances(tree, parents, lengths, np.random.default_rng(len(parents)))
    tree.save(file := io.BytesIO())
    opened = bitgrove.load(io.BytesIO(file.getvalue()), trusted=False)
    assert opened.length(nodes).tobytes() == lengths.tobytes()


@each_layout
def test_lengths_that_cancel_lose_nothing(rng, layout):
    parents = make_parents(rng, "binary", 1000, "parents first")
    lengths = rng.integers(1, 1000, 1000) / 10
    lengths[[1, 3, 7]] = 0.1, 0.2, -0.3
    tree = Tree.from_parents(parents, lengths, layout=layout)
    assert tree.distance(0, 7) == math.fsum([0.1, 0.2, -0.3]) != 0


@pytest.mark.parametrize("shape", ["uniform", "bushy", "binary"])
@pytest.mark.parametrize("strangers", [0, 0.001])
def test_lengths_take_the_space_that_the_manual_gives(rng, shape, strangers):
    size = 30_000
    parents, lengths = make_parents(rng, shape, size), KINDS["five places"](rng, size)
    longest = Tree.from_parents(parents, lengths).distance(0, np.arange(size)).max()
    edge, path = np.log2(lengths.max() * 1e5), np.log2(longest * 1e5)
    lengths = np.where(rng.random(size) < strangers, 10 ** -rng.uniform(0, 300, size), lengths)
    fast, compact = (Tree.from_parents(parents, lengths, layout=each) for each in ("fast", "compact"))
    apart = 1.1 + 3000 * strangers if strangers else 0
    assert bits(fast, "lengths") <= edge + 1.2
    assert bits(fast.prepare("distance"), "root_distances") <= path + 1.1 + apart
    assert bits(compact.prepare("distance")) <= 2.5 + path + 1.1 + apart


@each_layout
def test_lengths_that_do_not_compress_take_no_more_than_an_array(rng, layout):
    tree = Tree.from_parents(make_parents(rng, "bushy", 20_000), rng.random(20_000), layout=layout)
    assert bits(tree, "lengths") < 64.1


def renumbered(parents, order):
    old_ids = Tree.from_parents(parents).select(np.arange(len(parents)), order)
    return np.append(np.argsort(old_ids), -1)[parents[old_ids]]


@pytest.mark.parametrize("order", ["level", "post"])
@given(parent_arrays())
def test_computed_ids_answer_as_stored_ones(order, parents):
    parents = renumbered(parents, order)
    nodes = np.arange(len(parents))
    others, labels = np.random.default_rng(0).permutation(nodes), nodes % 3

    def answers(tree):
        yield from (tree.to_parents(), tree.parent(tree.parent(nodes)), tree.lca(nodes, others), tree.root)
        yield from (tree.children(nodes).values, tree.length(nodes), tree.find(others), tree.sum_subtrees(others))
        yield from (tree.rank(nodes, each) for each in ("pre", "post", "level", "dfuds"))
        yield from (tree.select(nodes, each) for each in ("pre", "post", "level", "dfuds"))
        yield LabeledTree(tree, labels).ancestor(nodes, 1)
        yield WeightedTree(tree, others).path(nodes, others).argmin()
        yield ColoredTree(tree, labels).nearest(nodes, 0)

    stored, computed = (Tree.from_parents(parents, nodes / 4, nodes, layout) for layout in ("fast", "compact"))
    for expected, found in zip(answers(stored), answers(computed), strict=True):
        assert np.array_equal(found, expected)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("order", "most"), [("level", 3.6), ("post", 2.6)])
def test_ids_in_a_known_order_need_no_permutation(rng, shape, order, most):
    parents = renumbered(make_parents(rng, shape, 50_000, "parents first"), order)
    assert bits(Tree.from_parents(parents, layout="compact")) <= most


@pytest.mark.parametrize(("layout", "share"), [("fast", 1.25), ("compact", 1.07)])
def test_other_ids_take_a_permutation(rng, layout, share):
    tree = Tree.from_parents(make_parents(rng, "bushy", 2**16, "shuffled"), layout=layout)
    assert bits(tree, "ids") <= share * 16 + 1.1


@pytest.mark.parametrize(
    "make",
    [
        lambda layout: Tree.from_parents([-1, 0], layout=layout),
        lambda layout: Tree.from_parentheses("(())", layout=layout),
        lambda layout: Tree.from_edges(["a"], ["b"], layout=layout),
        lambda layout: Tree.from_linkage([[0, 1, 1.5, 2]], layout=layout),
        lambda layout: Tree.from_newick("(a,b);", layout=layout),
        lambda layout: bitgrove.read_newick(io.StringIO("(a,b);"), layout=layout),
        lambda layout: next(bitgrove.iter_newick(io.StringIO("(a,b);"), layout=layout)),
        lambda layout: bitgrove.read_taxonomy(io.StringIO("1|1|no rank\n2|1|genus"), layout=layout).tree,
    ],
)
def test_every_way_in_takes_a_layout(make):
    assert make("compact").with_lengths(None)._layout == "compact"
    with pytest.raises(ValueError, match="layout"):
        make("small")
