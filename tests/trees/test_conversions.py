import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from models.shapes import parent_arrays
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from bitgrove import NONE, BitVector, Tree


@given(parent_arrays(max_size=60))
def test_networkx_and_back(parents):
    nodes = np.arange(len(parents))
    tree = Tree.from_parents(parents, np.where(parents == NONE, 0, nodes / 4), [f"n{v}" for v in nodes])
    for graph in (tree.to_networkx(), tree.to_networkx().to_undirected()):
        again = Tree.from_networkx(graph, tree.root)
        assert np.array_equal(again.to_parents(), parents)
        assert np.array_equal(again.name(nodes), tree.name(nodes))
        assert np.array_equal(again.distance(nodes, 0), tree.distance(nodes, 0))


def test_linkage_keeps_scipys_ids_and_heights(rng):
    merges = hierarchy.linkage(rng.random((30, 2)), "average")
    tree, leaves = Tree.from_linkage(merges), np.arange(30)
    assert np.array_equal(tree.leaf_count(np.arange(30, 59)), merges[:, 3])
    assert np.allclose(tree.distance(leaves[:, None], leaves), 2 * squareform(hierarchy.cophenet(merges)))


def test_parentheses_in_any_form():
    for bits in ("(()(()))", [1, 1, 0, 1, 1, 0, 0, 0], BitVector.from_positions([0, 1, 3, 4], 8)):
        assert Tree.from_parentheses(bits).to_parents().tolist() == [-1, 0, 0, 2]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Tree.from_linkage([[0, 3, 1, 2], [1, 2, 2, 3]]), "row 0"),
        (lambda: Tree.from_linkage([[0, 1, 1, 2], [1, 2, 2, 3]]), "cluster 1 is merged more than once"),
        (lambda: Tree.from_networkx(nx.cycle_graph(3), 0), "cycle"),
        (lambda: Tree.from_networkx(nx.empty_graph(2), 0), "1 is not connected"),
        (lambda: Tree.from_parentheses("()()"), "second opens at position 2"),
    ],
)
def test_what_is_no_tree_is_named(build, words):
    with pytest.raises(ValueError, match=words):
        build()
