import ast
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.shapes import WalkingTree, forest_arrays
from scipy.cluster import hierarchy

from bitgrove import NONE, Tree


@st.composite
def trees(draw):
    parents, rng = draw(forest_arrays()), np.random.default_rng(draw(st.integers(0, 2**32)))
    lengths, names = rng.random(len(parents)).round(2), np.char.add("n", np.arange(len(parents)).astype(str))
    tree = Tree.from_parents(parents, lengths, names, layout=draw(st.sampled_from(["fast", "compact"])), forest=True)
    return tree, WalkingTree(parents), lengths, rng


def check(derived, model, lengths, preorder, parent_of, others=()):
    """The roots among `others` keep their lengths."""
    tree, ids = derived
    everyone = np.arange(len(tree))
    assert ids.tolist() == preorder
    assert tree.rank(everyone).tolist() == everyone.tolist()
    assert tree.name(everyone).tolist() == [f"n{v}" for v in preorder]
    assert np.append(ids, NONE)[tree.to_parents()].tolist() == list(map(parent_of, preorder))
    expected = [
        lengths[v] * (v in others) if parent_of(v) == NONE else model.distance(lengths, v, parent_of(v))
        for v in preorder
    ]
    np.testing.assert_allclose(tree.length(everyone), expected, rtol=1e-12)


@given(trees(), st.integers(1, 30))
def test_induced(case, count):
    tree, model, lengths, rng = case
    nodes = rng.integers(0, len(tree), count).tolist()
    kept = {model.lca(u, v) for u in nodes for v in nodes}
    preorder = [v for v in model.preorder if v in kept]
    check(
        tree.induced(nodes),
        model,
        lengths,
        preorder,
        lambda v: next((a for a in model.ancestors(v)[1:] if a in kept), NONE),
    )


@given(trees())
def test_extract(case):
    tree, model, lengths, rng = case
    for v in (model.root, int(rng.integers(len(tree)))):
        check(tree.extract(v), model, lengths, model.subtree(v), lambda w, v=v: NONE if w == v else model.parents[w])


@given(trees())
def test_rerooted(case):
    tree, model, lengths, rng = case
    root = int(rng.integers(len(tree)))
    way, preorder = model.ancestors(root), {}
    for top in model.roots:
        for v in way if top == way[-1] else [top]:
            preorder |= dict.fromkeys(model.subtree(v))
    turned, others = dict(zip(way, [NONE, *way], strict=False)), set(model.roots) - {way[-1]}
    check(tree.rerooted(root), model, lengths, list(preorder), lambda v: turned.get(v, model.parents[v]), others)
    moved = dict(zip(way, [way[-1], *way], strict=False))
    if len(way) > 1 and not model.children[root]:
        moved |= {root: root, way[1]: None}
    names = tree.rerooted(root, edge_names=True).tree.name(np.arange(len(tree))).tolist()
    assert names == ["" if moved.get(v, v) is None else f"n{moved.get(v, v)}" for v in preorder]


def test_rerooting_warns_only_where_a_support_would_move():
    tree = Tree.from_newick("(((a,b)95,c)0.6/71,(d,7)x,e);")
    for name in ("95", "a", "c"):
        with pytest.warns(UserWarning, match="support.*edge_names") as caught:
            tree.rerooted(tree.find(name))
        assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for name in ("x", "7", "e", ""):
            tree.rerooted(tree.find(name))
        assert tree.rerooted(2, edge_names=False).tree.to_newick() == "(a,b,(c,((d,7)x,e))0.6/71)95;"
        assert tree.rerooted(2, edge_names=True).tree.to_newick() == "(a,b,(c,((d,7)x,e)0.6/71)95);"
        numbered = Tree.from_parents([-1, 0, 1], names=[5, 6, 7])
        assert numbered.rerooted(2).tree.name([0, 1, 2]).tolist() == [7, 6, 5]
        assert numbered.rerooted(2, edge_names=True).tree.name([0, 1, 2]).tolist() == [7, 5, 6]


def test_nothing_is_no_tree():
    tree = Tree.from_parents([-1, 0])
    with pytest.raises(ValueError, match="node"):
        tree.induced([])
    for derive in (tree.extract, tree.rerooted, lambda v: tree.induced([v])):
        with pytest.raises(IndexError):
            derive(2)


def test_objects_of_any_depth():
    module = ast.parse("def f(x):\n    return x + 1")
    tree, objects = Tree.from_objects(module, ast.iter_child_nodes, name=lambda node: type(node).__name__)
    assert objects[tree.parent(tree.find("Add"))] is module.body[0].body[0].value
    nested = []
    for _ in range(50_000):
        nested = [nested]
    assert Tree.from_objects(nested, iter)[0].height(0) == 50_000
    nested.append(nested)
    with pytest.raises(ValueError, match="ancestor"):
        Tree.from_objects(nested, iter)


def test_scipys_order_of_leaves(rng):
    linkage = hierarchy.linkage(rng.random((60, 2)), optimal_ordering=True)
    tree = Tree.from_linkage(linkage, order="scipy")
    assert tree.leaves(tree.root).tolist() == hierarchy.leaves_list(linkage).tolist()
