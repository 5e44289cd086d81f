import warnings
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import bitgrove as bg

pytestmark = pytest.mark.plain_python
TREE = bg.Tree.from_parents([2, 2, -1, 0], names=["b", "c", "top", "a"])


@pytest.mark.parametrize("column", [list, np.array, pd.Series, pl.Series, pa.array, iter])
def test_arrange_puts_each_value_at_its_name(column):
    assert TREE.arrange(column(["a", "b"]), column([7, 8]), fill=0).tolist() == [8, 0, 0, 7]
    assert TREE.arrange(column(["a", "b"]), column([7, 8])).tolist() == [8, None, None, 7]
    assert TREE.arrange(column(["a", "b"]), column(["x", "y"]), fill="none").tolist() == ["y", "none", "none", "x"]


def test_arrange_keeps_a_missing_value_apart_from_the_fill_and_loses_no_digit():
    assert TREE.arrange(["a", "b"], pa.array([2**62 + 1, None]), fill=0).tolist() == [None, 0, 0, 2**62 + 1]
    assert TREE.arrange(["a"], [1], fill=0.5).tolist() == [0.5, 0.5, 0.5, 1]
    assert type(TREE.arrange(["a", "b", "c", "top"], [1, 2, 3, 4])) is np.ndarray


def test_arranged_times_keep_their_zone():
    noon = datetime(2024, 6, 1, 12, tzinfo=ZoneInfo("Asia/Tokyo"))
    found = TREE.arrange(["a"], pa.array([noon]))
    assert (found[3], found[3].utcoffset(), found.mask.sum()) == (noon, noon.utcoffset(), 3)


def test_arrange_shows_what_is_wrong():
    with pytest.raises(KeyError, match=r"'z'.*index 1"):
        TREE.arrange(["a", "z"], [1, 2])
    with pytest.raises(ValueError, match="'a' is given twice, in rows 0 and 2"):
        TREE.arrange(["a", "b", "a"], [1, 2, 3])
    with pytest.raises(ValueError, match="one length"):
        TREE.arrange(["a"], [1, 2])
    with pytest.raises(ValueError, match="no names"):
        bg.Tree.from_parents([-1]).arrange(["a"], [1])


@pytest.mark.parametrize("layout", ["fast", "compact"])
@pytest.mark.parametrize("names", [["x", "y", "r", "x"], [5, 6, 7, 5]])
def test_only_a_name_that_repeats_gives_a_warning(names, layout):
    named = bg.Tree.from_parents([2, 2, -1, 1], names=names, layout=layout).by_name
    for ask in (named.depth, lambda name: named.depth([names[1], name]), lambda name: named.common_ancestor([[name]])):
        with pytest.warns(UserWarning, match=f"{names[0]!r} is ambiguous") as caught:
            ask(names[0])
        assert caught[0].filename == __file__
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            ask(names[2])


def test_no_container_is_taken_for_one_name():
    named = TREE.by_name
    assert named.parent(name for name in "ab").tolist() == ["b", "top"]
    assert named.parent({"a": 1}.keys()).tolist() == ["b"]
    with pytest.raises(TypeError, match="not a set"):
        named.parent({"a"})
    groups = [["a", "b"], ["a", "c"]]
    for column in (pd.Series(groups), pl.Series(groups), pa.array(groups), map(set, groups)):
        assert named.common_ancestor(column).tolist() == ["b", "top"]


def test_tuples_are_names_where_the_tree_has_such():
    named = bg.Tree.from_parents([-1, 0, 0], names=[(0, 0), (0, 1), (1, 0)]).by_name
    assert named.common_ancestor([(0, 1), (1, 0)]) == (0, 0)
    assert named.common_ancestor([[(0, 1)], [(0, 1), (1, 0)]]).tolist() == [(0, 1), (0, 0)]
    assert TREE.by_name.common_ancestor([("a", "b"), ("a", "c")]).tolist() == ["b", "top"]


@pytest.mark.parametrize("given", [pd.Series, pl.Series, pa.array])
@pytest.mark.parametrize("asked", [pd.Series, pl.Series, pa.array])
def test_keys_with_a_time_zone_are_the_same_in_every_library(given, asked):
    days = pd.date_range("2024-07-01", periods=3, tz="Europe/Lisbon")
    chain = bg.FunctionalGraph.from_edges(given(days[:2]), asked(days[1:]))
    assert chain.find(asked(days)).tolist() == [0, 1, 2]
    assert chain.by_name.end(days[0]) == str(days[2])
    assert bg.IntervalGraph([0] * 3, [1] * 3, names=given(days)).find(asked(days)).tolist() == [0, 1, 2]


@pytest.mark.parametrize("names", [{"a", "b"}, {0: "a", 1: "b"}])
def test_names_that_are_in_no_order_are_refused(names):
    with pytest.raises(TypeError, match="in the order of the elements"):
        bg.FunctionalGraph([0, 0], names=names)


def test_the_values_of_a_dict_are_a_column_and_the_dict_is_not():
    sites = {"a": "Porto", "b": "Faro"}
    tree = bg.Tree.from_edges(sites.keys(), [None, "a"])
    assert bg.LabeledTree(tree, sites.values()).label(1) == "Faro"
    with pytest.raises(TypeError, match="not a dict: arrange"):
        bg.ColoredTree(tree, sites)


def test_arranging_nothing_gives_the_type_of_the_fill():
    chain = bg.FunctionalGraph({"a": "b"})
    assert chain.first_marked(chain.arrange([], [], fill=False)).tolist() == [-1, -1]
    assert chain.arrange([], [], fill=0).dtype == np.int64


@pytest.mark.parametrize("column", [pd.Series, pl.Series, pa.array, lambda times: list(times.to_pydatetime())])
def test_the_hour_that_repeats_in_autumn_makes_keys_of_its_own(column):
    hours = pd.date_range("2020-10-25", periods=4, freq="h", tz="Europe/Lisbon")
    chain = bg.FunctionalGraph.from_edges(column(hours[:3]), hours[1:])
    assert chain.to_numpy().tolist() == [1, 2, 3, -1]
    assert chain.find(column(hours)).tolist() == [0, 1, 2, 3]
    keys, lists = bg.Ragged.from_keys(column(hours), np.arange(4))
    assert lists.tolist() == [[0], [1], [2], [3]]
    assert {str(key.tzinfo) for key in keys} == {"Europe/Lisbon"}
    graph = bg.IntervalGraph([0] * 4, [1] * 4, groups=column(hours), keep_coordinates=True)
    assert graph.containing(0, column(hours)).tolist() == [[0], [1], [2], [3]]
    assert str(graph.coordinates(2).group) == str(hours[2])
