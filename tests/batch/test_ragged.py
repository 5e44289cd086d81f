import copy
import pickle

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest

import bitgrove
from bitgrove import ColoredTree, FormatError, Nearest, Ragged, Tree, WaveletMatrix

LISTS = [[1, 4], [], [2, 3, 0]]


@pytest.fixture
def tree():
    return Tree.from_parents([-1, 0, 1, 1, 0], names=list("abcde"))


def test_indexing():
    lists = Ragged(np.arange(6), np.array([0, 1, 1, 4, 6]))
    assert lists.tolist() == [[0], [], [1, 2, 3], [4, 5]]
    assert (lists[-1].tolist(), lists[::-2].tolist(), lists.sizes.tolist()) == ([4, 5], [[4, 5], []], [1, 0, 3, 2])
    with pytest.raises(IndexError):
        lists[4]


@pytest.mark.parametrize(
    "form", [list, iter, pd.Series, pl.Series, Ragged.from_lists, lambda lists: list(map(np.array, lists))]
)
def test_from_lists(form):
    made = Ragged.from_lists(form(LISTS))
    assert (made.tolist(), made.values.dtype) == (LISTS, np.int64)


def test_from_lists_changes_no_value():
    for lists in ([], [[]], [["a\0"], ["bb", "a"]], [[2**63 + 1], [-1]], [[2**53 + 1], [0.5]], [[True], [2]]):
        assert repr(Ragged.from_lists(lists).tolist()) == repr(lists)
    assert Ragged.from_lists([np.array([2**63 + 1]), np.array([-1]), {7}]).tolist() == [[2**63 + 1], [-1], [7]]
    assert Ragged.from_lists(pd.DataFrame({"a": [1, 2], "b": [3, 4]})).tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize("lists", [[1, 2], ["ab"], [[[1]]], [[1], None], {"a": [1]}])
def test_from_lists_refuses_what_are_not_lists(lists):
    with pytest.raises(TypeError, match="list"):
        Ragged.from_lists(lists)


def test_from_keys():
    keys, lists = Ragged.from_keys(pd.Series(["b", "a", "b", "a\0"]), [5, 6, 4, 7])
    assert (keys.tolist(), lists.tolist()) == (["a", "a\0", "b"], [[6], [7], [5, 4]])
    assert Ragged.from_keys([], [])[1].tolist() == []
    for keys, words in (([1], "one length"), (["a", None], "missing entry at index 1"), (["a", 1], "all strings")):
        with pytest.raises((TypeError, ValueError), match=words):
            Ragged.from_keys(keys, [1, 2])


def test_a_query_answers_in_the_same_lists(tree):
    nodes = Ragged.from_lists(LISTS)
    assert tree.name(nodes).tolist() == [["b", "e"], [], ["c", "d", "a"]]
    assert tree.find(tree.name(nodes)).tolist() == LISTS
    assert tree.hops(0, v=nodes).tolist() == tree.hops(nodes, [0, 4, 0]).tolist() == [[1, 1], [], [2, 2, 0]]
    assert tree.lca(nodes, tree.parent(nodes)).tolist() == [[0, 0], [], [1, 1, -1]]
    assert tree.depth(Ragged(np.array([99, 1, 2, 99]), np.array([1, 2, 3], np.uint8))).tolist() == [[1], [2]]
    found = ColoredTree.from_pairs(tree, [3], "red").nearest(nodes, "red")
    assert (type(found), found.distance.tolist()) == (Nearest, [[1, 3], [], [2, 0, 2]])


def test_lists_of_lists(tree):
    children = tree.children(Ragged.from_lists(LISTS))
    assert children.tolist() == [[[2, 3], []], [], [[], [], [1, 4]]]
    assert (children[0].tolist(), children[::-2].tolist()) == ([[2, 3], []], children.tolist()[::-2])
    assert tree.name(children).tolist() == [[["c", "d"], []], [], [[], [], ["b", "e"]]]


def test_selections():
    values, lists = WaveletMatrix([50, 10, 40, 20, 30]), Ragged.from_lists(LISTS)
    assert values.range(lists, 5).min().tolist() == [[10, 30], [], [20, 20, 10]]
    assert values.range(lists, 5).count(0, [20, 0, 30]).tolist() == [[2, 0], [], [2, 2, 3]]
    assert values.range(0, 5).kth(lists).tolist() == [[20, 50], [], [30, 40, 10]]
    assert values.range([0, 0, 1], 5).kth(lists, largest=True).tolist() == [[40, 10], [], [20, 10, 40]]


@pytest.mark.parametrize(
    ("u", "v", "error", "words"),
    [
        (Ragged.from_lists([[0], [], [1, 5]]), 0, IndexError, r"u is 5 at index \(2, 1\)"),
        (Ragged.from_lists(LISTS), [0] * 5, ValueError, "one entry for each list"),
        (Ragged.from_lists(LISTS), Ragged.from_lists(LISTS[::-1]), ValueError, "same sizes"),
        (da.zeros(3, dtype=int), Ragged.from_lists(LISTS), TypeError, "Dask"),
        (Ragged(np.arange(3), np.array([0, 4])), 0, ValueError, "offsets"),
        (Ragged(np.arange(3), np.array([0, 2, 1])), 0, ValueError, "offsets"),
        (Ragged(np.ma.array([0, 1], mask=[0, 1]), np.array([0, 2])), 0, ValueError, "masked"),
    ],
)
def test_errors(tree, u, v, error, words):
    with pytest.raises(error, match=words):
        tree.hops(u, v)


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_pickles_name_no_module_but_the_package(tree, protocol):
    tuples = [cls for name in bitgrove.__all__ if hasattr(cls := getattr(bitgrove, name), "_make")]
    things = [Ragged.from_lists(LISTS), tree.space(), FormatError("cause", "file", 3)]
    for thing in things + [cls(*range(len(cls._fields))) for cls in tuples]:
        pickled = pickle.dumps(thing, protocol)
        assert b"bitgrove." not in pickled
        for again in (pickle.loads(pickled), copy.deepcopy(thing)):
            assert (type(again), repr(again), str(again)) == (type(thing), repr(thing), str(thing))
