import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.shapes import SHAPES, WalkingTree, cut_up, forest_arrays, make_parents, parent_arrays

from bitgrove import NONE, Tree


def item(items, k):
    return items[k] if 0 <= k < len(items) else NONE


def check_family(tree, model):
    nodes, kids = np.arange(len(tree)), model.children
    rank = {v: k for family in (model.roots, *kids) for k, v in enumerate(family)}
    siblings = [model.roots if parent == NONE else kids[parent] for parent in model.parents]
    assert tree.roots.tolist() == model.roots
    assert np.array_equal(tree.node_at(tree.opening(nodes)), nodes)
    assert np.array_equal(tree.node_at(tree.closing(nodes)), nodes)
    assert tree.parent(nodes).tolist() == tree.to_parents().tolist() == model.parents
    assert list(map(tree.parent, range(min(len(tree), 700)))) == model.parents[:700]
    assert tree.depth(nodes).tolist() == model.depths
    assert tree.children(nodes).tolist() == kids
    assert tree.degree(nodes).tolist() == list(map(len, kids))
    assert tree.is_leaf(nodes).tolist() == [not family for family in kids]
    assert tree.first_child(nodes).tolist() == [item(family, 0) for family in kids]
    assert tree.last_child(nodes).tolist() == [item(family, len(family) - 1) for family in kids]
    assert tree.child_rank(nodes).tolist() == [rank[v] for v in range(len(tree))]
    assert tree.next_sibling(nodes).tolist() == [item(siblings[v], rank[v] + 1) for v in range(len(tree))]
    assert tree.previous_sibling(nodes).tolist() == [item(siblings[v], rank[v] - 1) for v in range(len(tree))]
    others = np.delete(nodes, model.roots)
    assert np.array_equal(tree.child(tree.parent(others), tree.child_rank(others)), others)
    for extra in (0, 1, 10**9):
        assert (tree.child(nodes, tree.degree(nodes) + extra) == NONE).all()


def check_subtrees(tree, model, rng, count):
    leaves = [v for v in model.preorder if not model.children[v]]
    assert tree.leaf_select(np.arange(len(leaves) + 1)).tolist() == [*leaves, NONE]
    leaf_rank = {v: k for k, v in enumerate(leaves)}
    for u, v, k in rng.integers(0, len(tree), (count, 3)).tolist():
        below, above = model.subtree(v), model.ancestors(v)
        tips = [w for w in below if not model.children[w]]
        assert (tree.subtree_size(v), tree.depth(v), tree.parent(v)) == (len(below), len(above) - 1, model.parents[v])
        assert (tree.subtree_size([v]), tree.ancestor([v], 1)) == (len(below), model.parents[v])
        assert tree.height(v) == max(model.depths[w] for w in tips) - model.depths[v]
        assert (tree.leftmost_leaf(v), tree.rightmost_leaf(v)) == (tips[0], tips[-1])
        assert (tree.leaf_count(v), tree.leaf_rank(v)) == (len(tips), leaf_rank[tips[0]])
        k %= len(above) + 1
        assert (tree.ancestor(v, k), tree.ancestor([v], k), tree.ancestor(v, 2**63 - 1)) == (
            item(above, k),
            item(above, k),
            NONE,
        )
        assert tree.is_ancestor(u, v) == (u in above)
        assert tree.lca(u, v) == model.lca(u, v)
        assert tree.root_of(v) == above[-1]
        hops = len(model.path(u, v)) - 1
        assert (tree.hops(u, v), tree.distance(u, v)) == (hops, math.inf if hops == NONE else hops)


@given(forest_arrays(700), st.sampled_from(["fast", "compact"]))
def test_small_trees_and_forests(parents, layout):
    tree, model = Tree.from_parents(parents, layout=layout, forest=True), WalkingTree(parents)
    check_family(tree, model)
    check_subtrees(tree, model, np.random.default_rng(0), 20)


@pytest.mark.parametrize("shape", SHAPES)
def test_trees_of_several_sections(rng, shape):
    parents = cut_up(rng, make_parents(rng, shape, 70_000), SHAPES.index(shape) % 2 / 5000)
    tree, model = Tree.from_parents(parents, forest=True), WalkingTree(parents)
    check_family(tree, model)
    check_subtrees(tree, model, rng, 5)


LENGTHS = st.floats(allow_nan=False, min_value=-1e300, max_value=1e300) | st.sampled_from([0.1, 1e18, math.inf])


@given(parent_arrays(30), st.data())
def test_distances_ignore_lengths_off_the_path(parents, data):
    lengths = data.draw(st.lists(LENGTHS, min_size=len(parents), max_size=len(parents)))
    tree, model = Tree.from_parents(parents, lengths), WalkingTree(parents)
    nodes = np.arange(len(parents))
    assert tree.length(nodes).tolist() == lengths
    for (u, v), distance in np.ndenumerate(tree.distance(nodes[:, None], nodes)):
        exact = math.fsum(lengths[w] for w in model.edges_between(u, v))
        assert distance == exact or abs(distance - exact) <= math.ulp(exact)


def test_a_path_of_ten_million_nodes_is_ordinary():
    size = 10**7
    tree = Tree.from_parents(np.arange(size) - 1)
    assert (tree.height(0), tree.lca(size - 1, 5), tree.ancestor(size - 1, size - 2)) == (size - 1, 5, 1)
    assert 8 * tree.nbytes < 2.6 * size


@pytest.mark.parametrize("sizes", [[1], [1, 2, 3], [1] * 50 + [700], [1] * 2000 + [40_000]], ids=len)
@pytest.mark.parametrize("is_sorted", [False, True])
def test_every_child_of_a_wide_node(rng, sizes, is_sorted):
    """The search guesses that children are evenly spread."""
    sizes = rng.choice(sizes, 9000)
    sizes = np.sort(sizes) if is_sorted else sizes
    children = 2 + sizes.cumsum() - sizes
    parents = np.concatenate([[-1, 0], np.repeat(children, sizes), [0]])
    parents[children] = 1
    assert Tree.from_parents(parents).child(1, np.arange(9300)).tolist() == [*children, *[-1] * 300]
