import ast
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.shapes import WalkingTree, parent_arrays
from scipy.cluster import hierarchy

from bitgrove import Tree


@st.composite
def trees(draw):
    parents, rng = draw(parent_arrays()), np.random.default_rng(draw(st.integers(0, 2**32)))
    lengths, names = rng.random(len(parents)).round(2), np.char.add("n", np.arange(len(parents)).astype(str))
    tree = Tree.from_parents(parents, lengths, names, layout=draw(st.sampled_from(["fast", "compact"])))
    return tree, WalkingTree(parents), lengths, rng


def check(derived, model, lengths, preorder, parent_of):
    tree, ids = derived
    everyone = np.arange(len(tree))
    assert ids.tolist() == preorder
    assert tree.rank(everyone).tolist() == everyone.tolist()
    assert tree.name(everyone).tolist() == [f"n{v}" for v in preorder]
    assert ids[tree.to_parents()[1:]].tolist() == [parent_of(v) for v in preorder[1:]]
    expected = [0, *(math.fsum(lengths[model.edges_between(v, parent_of(v))]) for v in preorder[1:])]
    np.testing.assert_allclose(tree.length(everyone), expected, rtol=1e-12)


@given(trees(), st.integers(1, 30))
def test_induced(case, count):
    tree, model, lengths, rng = case
    nodes = rng.integers(0, len(tree), count).tolist()
    kept = {model.lca(u, v) for u in nodes for v in nodes}
    preorder = [v for v in model.preorder if v in kept]
    check(tree.induced(nodes), model, lengths, preorder, lambda v: next(a for a in model.ancestors(v)[1:] if a in kept))


@given(trees())
def test_extract(case):
    tree, model, lengths, rng = case
    for v in (model.root, int(rng.integers(len(tree)))):
        check(tree.extract(v), model, lengths, model.subtree(v), model.parents.__getitem__)


@given(trees())
def test_rerooted(case):
    tree, model, lengths, rng = case
    root = int(rng.integers(len(tree)))
    way, preorder = model.ancestors(root), {}
    for v in way:
        preorder |= dict.fromkeys(model.subtree(v))
    turned = dict(zip(way[1:], way, strict=False))
    check(tree.rerooted(root), model, lengths, list(preorder), lambda v: turned.get(v, model.parents[v]))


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
