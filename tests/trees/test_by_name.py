import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from contract.questions import IDS, plain, questions
from models.shapes import make_parents

from bitgrove import ColoredTree, DynamicColoredTree, LabeledTree, Ragged, Tree, WeightedTree

pytestmark = pytest.mark.plain_python
N = 60
KINDS = {
    "Tree": lambda tree, column: tree,
    "LabeledTree": lambda tree, column: LabeledTree(tree, column % 5),
    "WeightedTree": WeightedTree,
    "ColoredTree": lambda tree, column: ColoredTree(tree, column % 5),
    "DynamicColoredTree": lambda tree, column: DynamicColoredTree(tree, column % 5),
}
NAMES = {"integers": np.arange(N)[::-1] + 7, "text": np.char.add("é", np.arange(N).astype(str))}
TREE = Tree.from_newick("((a:1,b:2)x:1,(c:1,d:1):4)r;")


def renumbered(rng):
    """Parents in preorder, the same tree under other ids, and the old id of each new one."""
    parents = make_parents(rng, "uniform", N)
    old = np.argsort(Tree.from_parents(parents).rank(np.arange(N), "level"))
    return parents, np.append(np.argsort(old), -1)[parents[old]], old


def sorted_lists(answer):
    return [sorted(row) for row in answer]


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize("build", KINDS.values(), ids=KINDS)
def test_no_id_shows_through(rng, build, names):
    """An answer that is not marked as nodes would differ between two numberings."""
    parents, other_parents, old = renumbered(rng)
    lengths, column = rng.random(N), rng.permutation(N)
    first = build(Tree.from_parents(parents, lengths, names), column)
    second = build(Tree.from_parents(other_parents, lengths[old], names[old]), column[old])

    def by_name(parameter, given):
        return names[given] if parameter in IDS | {"sets", "nodes"} else given

    for question in questions(first):
        one, other = (plain(question.ask(each.by_name, by_name)) for each in (first, second))
        settle = sorted_lists if question.calls[-1][0] in ("elements", "report") else list
        assert settle(one) == settle(other), str(question)


def test_names_go_in_and_come_out():
    named = TREE.by_name
    assert (named.root, named.lca("a", v="b"), named.depth("a"), named.distance("a", "c")) == ("r", "x", 2, 7)
    assert named.children(["r", "x"]).tolist() == [["x", ""], ["a", "b"]]
    assert named.parent(Ragged.from_lists([["a"], ["x", "b"]])).tolist() == [["x"], ["r", "x"]]
    assert named.parent(pd.Series(["a", None])).tolist() == ["x", ""]
    assert pickle.loads(pickle.dumps(named)).leaf_select(3) == "d"
    colored = ColoredTree.from_pairs(TREE, TREE.find(["b"]), ["red"])
    assert colored.by_name.nearest("c", "red") == ("b", 8)
    assert WeightedTree(TREE, [0, 1, 5, 2, 3, 9, 4]).by_name.path("a", "d").argmax() == "a"
    assert "lca" in dir(named)
    assert not hasattr(named, "save")


def test_taxon_ids_are_not_node_ids():
    taxa = Tree.from_edges([2, 1, 0], [9, 2, 2]).by_name
    assert (taxa.lca(0, 1), taxa.parent([2, 9, 5]).tolist()) == (2, [9, -1, -1])


def test_none_passes_on_and_finds_no_unnamed_node():
    named = TREE.by_name
    assert named.parent(named.parent(["r", "nobody", "a"])).tolist() == ["", "", "r"]
    assert named.first_child("") == ""
    assert named.length("nobody", default=0) == 0


def test_an_unknown_name_that_cannot_pass_is_shown():
    with pytest.raises(KeyError, match="'nobody', which is v at index 1"):
        TREE.by_name.depth(["a", "nobody"])
    with pytest.raises(KeyError, match="'z', which is v in list 1"):
        TREE.by_name.depth(Ragged.from_lists([["a"], ["b", "z"]]))
    with pytest.raises(ValueError, match="no names"):
        Tree.from_parents([-1]).by_name.depth(0)


def test_updates():
    colored = DynamicColoredTree(TREE, [0, 0, 0, 0, 0, 0, 1])
    colored.by_name.add("a", 1)
    assert colored.by_name.nearest("b", 1) == ("a", 3)


def test_dask():
    taxa, lazy = Tree.from_edges([2, 1, 0], [9, 2, 2]), da.from_array(np.array([0, 2, 9]), 2)
    assert taxa.by_name.parent(lazy).compute().tolist() == [2, 9, -1]
    assert [row.tolist() for row in taxa.by_name.children(lazy).compute()] == [[], [1, 0], [2]]
    assert WeightedTree(taxa, [5, 6, 7, 1]).by_name.subtree(lazy).argmin().compute().tolist() == [0, 2, 9]
