from datetime import datetime, timedelta, timezone
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import bitgrove as bg
from bitgrove.batch.records import Record

pytestmark = pytest.mark.plain_python


@pytest.fixture(params=["to_pandas", "to_polars", "to_arrow"])
def cells(request):
    def of(answer):
        frame = getattr(answer, request.param)()
        if isinstance(frame, pd.DataFrame):
            return {name: [None if pd.isna(x) else x for x in frame[name].tolist()] for name in frame}
        return frame.to_dict(as_series=False) if isinstance(frame, pl.DataFrame) else frame.to_pydict()

    return of


def colored(names=None):
    return bg.ColoredTree(bg.Tree.from_parents([-1, 0, 0], names=names), [7, 8, 8])


def test_none_is_null_and_ids_stay_integers(cells):
    found = cells(colored().nearest([[1, 1], [0, 2]], [7, 9]))
    assert found == {"node": [0, None, 0, None], "distance": [1, np.inf, 0, np.inf]}
    assert type(found["node"][0]) is int
    assert cells(colored().nearest(1, 9)) == {"node": [None], "distance": [np.inf]}
    assert cells(colored().nearest([], 9)) == {"node": [], "distance": []}


@pytest.mark.parametrize("names", [["r", "a", "b"], [30, 10, 20], [-1, 10, 20], ["", "a", "b"]])
def test_a_name_is_null_only_where_there_was_no_node(cells, names):
    assert cells(colored(names).by_name.nearest(names[1], [7, 9]))["node"] == [names[0], None]
    assert cells(colored(names).by_name.nearest(names[1], 9))["node"] == [None]


def test_lists_have_a_row_for_each_item(cells):
    tree = colored().tree
    assert cells(tree.children([1, 0])) == {"query": [1, 1], "value": [1, 2]}
    assert cells(colored().k_nearest([1, 2], [9, 7], 2)) == {"query": [1], "node": [0], "distance": [1]}
    assert cells(tree.children(bg.Ragged.from_lists([[], [2, 0]]))) == {
        "query": [1, 1],
        "item": [1, 1],
        "value": [1, 2],
    }
    assert cells(bg.WaveletMatrix([4, 4, 2]).range(0, 3).value_counts()) == {"values": [2, 4], "counts": [1, 2]}


@pytest.mark.parametrize("zone", [ZoneInfo("Asia/Tokyo"), timezone(timedelta(hours=-3))])
def test_times_keep_their_zone(cells, zone):
    noon = datetime(2024, 6, 1, 12, tzinfo=zone)
    missing, found = cells(bg.Ragged(np.array([None, noon]), np.array([0, 2])))["value"]
    assert (missing, found, found.utcoffset()) == (None, noon, noon.utcoffset())


@pytest.mark.parametrize("unit", ["D", "h", "s", "ns"])
def test_times_of_every_unit(cells, unit):
    times = np.array(["2024-06-01", "NaT"], f"M8[{unit}]")
    found, missing = cells(bg.Ragged(times, np.array([0, 2])))["value"]
    assert (found.isoformat()[:10], missing) == ("2024-06-01", None)


def test_a_misspelt_field_fails_at_import():
    with pytest.raises(TypeError, match="no field 'nod'"):

        class Pair(Record, NamedTuple("Pair", [("node", int)]), ids=["nod"]):
            pass


@pytest.mark.parametrize("start", [3, pd.Timestamp("2024-07-01", tz="Europe/Lisbon"), datetime(2024, 7, 1)])
@pytest.mark.parametrize("v", [0, [0]])
def test_an_open_end_is_a_null_even_if_it_is_alone(cells, start, v):
    graph = bg.IntervalGraph([start], [None], open_ends=True, keep_coordinates=True)
    assert cells(graph.coordinates(v)) == {"start": [start], "end": [None]}


def test_missing_text_among_values_is_null(cells):
    counts = bg.FunctionalGraph([1, 1], labels=["a", None]).orbit(0).value_counts()
    assert cells(counts) == {"values": ["a", None], "counts": [1, 1]}


@pytest.mark.parametrize("method", ["to_pandas", "to_polars", "to_arrow"])
def test_a_column_with_no_time_in_it_keeps_its_zone(method):
    def types(answer):
        frame = getattr(answer, method)()
        return list(frame.schema.types if method == "to_arrow" else frame.dtypes)

    days = pd.date_range("2024-07-01", periods=3, tz="Europe/Lisbon")
    graph = bg.IntervalGraph(days[1:], [days[2], None], open_ends=True, keep_coordinates=True)
    assert types(graph.gaps(days[1], days[2])) == types(graph.gaps(days[0], days[2]))
    assert types(graph.gaps(days[1:2], days[2])) == types(graph.gaps(days[:1], days[2]))
    assert types(graph.coordinates([1])) == types(graph.coordinates([0]))
    none = bg.IntervalGraph(days[:0], days[:0], keep_coordinates=True)
    assert types(none.profile()) == types(graph.profile())
    shifts = bg.CircularArcGraph(days.time, days.time, keep_coordinates=True)
    assert types(shifts.coordinates([])) == types(shifts.coordinates([0]))
