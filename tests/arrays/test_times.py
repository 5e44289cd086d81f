import pickle
from datetime import date, datetime, time, timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

import dask.dataframe as dd
import dateutil.tz
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bitgrove as bg
from bitgrove import Ragged, RangeMinimum
from bitgrove.arrays.items import pass_items
from bitgrove.arrays.time_types import TimeType, tick_length
from bitgrove.arrays.times import with_times
from bitgrove.arrays.zones import zone_name

LISBON = ZoneInfo("Europe/Lisbon")
# The last two are the same time on the clock, which goes back that night.
ZONED = [
    datetime(2024, 7, 1, 9, 0, 0, 5, LISBON),
    *(datetime(2024, 10, 27, 1, 30, tzinfo=LISBON, fold=k) for k in (0, 1)),
]
KINDS = {
    "zoned": ZONED,
    "offset": [datetime(1960, 1, k, tzinfo=timezone(-timedelta(hours=3, minutes=30))) for k in (1, 2)],
    "naive": [datetime(1969, 12, 31, 23, 59, 59, 999_999), datetime(2024, 2, 29)],
    "dates": [date(1, 1, 1), date(9999, 12, 31)],
    "times of day": [time(0), time(23, 59, 59, 999_999)],
    "durations": [timedelta(-3, 5), timedelta(microseconds=1)],
}
COLUMNS = {
    "list": list,
    "objects": lambda items: np.array(items, object),
    "pandas": pd.Series,
    "pandas index": pd.Index,
    "pandas categories": lambda items: pd.Series(items, dtype="category"),
    "pandas on Arrow": lambda items: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(items))),
    "Arrow": pa.array,
    "Arrow in chunks": lambda items: pa.chunked_array([pa.array(items)]),
    "Arrow dictionary": lambda items: pa.array(items).dictionary_encode(),
    "Polars": pl.Series,
    "Dask": lambda items: dd.from_pandas(pd.Series(pd.arrays.ArrowExtensionArray(pa.array(items))), 2),
}


def shown(item):
    return item.isoformat() if hasattr(item, "year") or isinstance(item, time) else item


@pytest.mark.parametrize("holes", [[], [None]])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("container", COLUMNS)
def test_times_come_back_as_given(container, kind, holes):
    if (container, kind) == ("Polars", "offset"):
        pytest.skip("Polars itself turns offsets into UTC")
    items = KINDS[kind][: 2 if "categories" in container else None]
    array, missing, times = with_times(COLUMNS[container](items + holes), "x")
    assert (missing is None) if not holes else missing.tolist() == [False] * len(items) + [True]
    assert TimeType.parse(times.text) == times == pickle.loads(pickle.dumps(times))
    ticks = array.view(np.int64)[: len(items)]
    singles = list(map(times.restore_one, ticks.tolist()))
    assert list(map(shown, singles)) == list(map(shown, items))
    assert [times.floor_of(each) for each in items] == [(each, True) for each in ticks.tolist()]
    again, _, theirs = with_times(times.restore(ticks), "x")
    assert theirs.zone == times.zone
    assert times.floors(again)[0].tolist() == ticks.tolist()


@pytest.mark.parametrize("column", [pd.Series, pl.Series, pa.array])
def test_nanoseconds_keep_their_zone(column):
    stamps = pd.Series(pd.to_datetime([1_700_000_000_000_000_001], unit="ns", utc=True).tz_convert("Asia/Tokyo"))
    array, _, times = with_times(column(stamps), "x")
    assert str(times.restore(array)[0]) == str(stamps[0])


def test_zones_of_every_library_have_one_name():
    zones = LISBON, dateutil.tz.gettz("Europe/Lisbon"), "Europe/Lisbon"
    assert set(map(zone_name, zones)) == {"Europe/Lisbon"}
    assert (zone_name(timezone.utc), zone_name(dateutil.tz.tzoffset(None, -3601))) == ("UTC", "-01:00:01")


def test_a_zone_that_is_unknown_here_gives_the_same_instants():
    with pytest.warns(UserWarning, match="Middle/Earth"):
        assert TimeType.parse("<M8[s] python Middle/Earth").restore_one(0) == datetime.fromtimestamp(0, timezone.utc)


def test_mixed_units_and_zones_are_read_exactly():
    array, _, times = with_times([np.datetime64("2024-02"), date(2024, 1, 1), pd.Timestamp(1, unit="ns")], "x")
    assert np.array_equal(array, np.array(["2024-02-01", "2024-01-01", 1], "M8[ns]"))
    array, _, times = with_times([ZONED[0], KINDS["offset"][0]], "x")
    assert (times.zone, times.restore(array).tolist()) == ("UTC", [ZONED[0], KINDS["offset"][0]])


@pytest.mark.parametrize(
    ("items", "error", "words"),
    [
        ([ZONED[0], datetime(2024, 1, 1)], TypeError, "all have a time zone"),
        ([date(2024, 1, 1), timedelta(1)], TypeError, "all durations"),
        ([time(1), timedelta(1)], TypeError, "all durations"),
        ([pd.Timestamp(1, unit="ns"), date(9999, 1, 1)], ValueError, "9999-01-01 at index 1"),
    ],
)
def test_times_that_share_no_type_are_refused(items, error, words):
    with pytest.raises(error, match=words):
        with_times(items, "x")


@pytest.mark.parametrize(
    "text", ["", "<i8 numpy", "<M8[0s] numpy", "<m8[s] numpy UTC", "<M8[s] clock", "<M8[s] python ../x"]
)
def test_a_forged_type_is_refused(text):
    with pytest.raises(ValueError, match="no type of times"):
        TimeType.parse(text)


UNITS = st.sampled_from(["W", "D", "7h", "15m", "s", "us", "ns", "as"]).map(lambda unit: np.dtype(f"M8[{unit}]"))


@given(UNITS, UNITS, st.integers(-(2**63) + 1, 2**63 - 1) | st.integers(-99, 99))
def test_bounds_of_any_unit_are_rounded_down_exactly(ours, theirs, ticks):
    exact = Fraction(ticks * tick_length(theirs), tick_length(ours))
    floor = max(-(2**63), min(exact // 1, 2**63 - 1))
    bounds, wanted = np.array([ticks]).view(theirs), (floor, floor == exact and floor > -(2**63))
    assert tuple(each.item() for each in TimeType(ours).floors(bounds)) == wanted
    is_usual = -(2**63) < exact < 2**63 and "as" not in f"{ours} {theirs}"
    assert TimeType(ours).floor_of(bounds[0]) == (wanted if is_usual else None)


@given(st.datetimes(), st.sampled_from([None, LISBON]))
def test_python_times_are_read_as_numpy_reads_them(moment, zone):
    offset = moment.replace(tzinfo=zone).utcoffset() or timedelta()
    ticks = (np.datetime64(moment, "us") - np.timedelta64(offset, "us")).astype(np.int64)
    assert TimeType(np.dtype("M8[us]"), zone=zone and "UTC").floor_of(moment.replace(tzinfo=zone)) == (ticks, True)


def test_months_compare_with_days():
    floors, exact = TimeType(np.dtype("M8[M]")).floors(np.array(["1970-03-01", "1969-12-31"], "M8[D]"))
    assert (floors.tolist(), exact.tolist()) == ([2, -1], [True, False])
    assert TimeType(np.dtype("M8[D]")).floors(np.array(["1970-02"], "M8[M]"))[0].tolist() == [31]


def test_the_items_of_a_pass():
    items = pass_items(pl.Series([2**60 + 1, None]), "x")
    assert (items.values.tolist(), items.answer(items.values).tolist()) == ([2**60 + 1, 0], [2**60 + 1, None])
    items = pass_items([timedelta(1), None], "x")
    assert items.answer(2 * items.values).tolist() == [timedelta(2), None]
    assert pass_items([True, None], "x").values.dtype == bool
    with pytest.raises(TypeError, match="no sum"):
        pass_items([date(2024, 1, 1)], "x")


@pytest.mark.parametrize("column", [pl.Series, pa.array])
def test_a_ragged_keeps_the_zone(column):
    keys, lists = Ragged.from_keys(column(ZONED[:1]), column(ZONED[:1]))
    assert keys[0].isoformat() == lists[0][0].isoformat() == ZONED[0].isoformat()
    assert Ragged.from_lists([column(ZONED[:1])])[0][0].isoformat() == ZONED[0].isoformat()


@pytest.mark.parametrize("values", [[None, 2**63 - 1, 3], [None, 2.5, 1.0], [None, ZONED[1], ZONED[0]]])
def test_range_minima_put_the_missing_last(values):
    assert RangeMinimum(values).argmin(0, [1, 2, 3]).tolist() == [0, 1, 2]


@pytest.mark.parametrize("other", [3, np.int64(3), True, 2.5, np.datetime64("2024-01-01")])
@pytest.mark.parametrize("column", [list, lambda items: np.fromiter(items, object), lambda items: [*items, None]])
def test_a_number_among_durations_is_refused(other, column):
    with pytest.raises(TypeError):
        bg.WaveletMatrix(column([np.timedelta64(1, "ns"), other]))
    with pytest.raises(TypeError):
        bg.IntervalGraph(*[column([np.timedelta64(1, "ns"), other])] * 2, open_ends=True)
