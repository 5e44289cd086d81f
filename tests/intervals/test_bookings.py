"""Names, open ends, times and frames, and calls from Numba."""

import io
from datetime import date, datetime, timedelta, timezone

import dask.array as da
import numba
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from models.intervals import SCALES, check_graph, interval_matrix

from bitgrove import CircularArcGraph, IntervalGraph, entry_point, load

LAYOUTS = ("fast", "compact")
FRAMES = {"pandas": lambda table: table, "polars": pl.from_pandas, "arrow": pa.table}


def untrusted(graph):
    saved = io.BytesIO()
    graph.save(saved)
    return load(io.BytesIO(saved.getvalue()), trusted=False)


def at(*hours):
    return pd.Timestamp("2024-03-31", tz="Europe/Lisbon") + pd.to_timedelta(hours, unit="h")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("scale", SCALES)
def test_open_ends_of_every_type(scale, layout, rng):
    starts, groups, convert = rng.integers(5, 100, 30), rng.integers(0, 3, 30), SCALES[scale]
    ends, (always, ever) = starts + rng.integers(1, 5, 30), rng.random((2, 30)) < 0.1
    always[0] = ever[1] = True
    given = np.ma.array(convert(starts), mask=always), np.ma.array(convert(ends), mask=ever)
    starts, ends = np.where(always, -999, starts), np.where(ever, 999, ends)
    matrix, every, x = interval_matrix(starts, ends, False, groups), np.arange(30), np.arange(0, 120, 7)
    check_graph(IntervalGraph(*given, False, groups, layout, open_ends=True), matrix, rng, sources=1)
    graph = untrusted(IntervalGraph(*given, False, groups, layout, True, open_ends=True))
    check_graph(graph, matrix, rng, sources=1)
    held = (starts <= x[:, None]) & (x[:, None] < ends) & (groups == groups[1])
    assert np.array_equal(graph.count_containing(convert(x), groups[1]), held.sum(axis=1))
    assert np.array_equal(graph.closest(convert(x), convert(x), groups[1]).gap[-1:].astype(float), [0])
    assert np.array_equal(graph.count_overlapping(*graph.coordinates(every)), matrix.sum(axis=1) + 1)
    assert [graph.count_overlapping(*graph.coordinates(v)) for v in range(3)] == list(matrix.sum(axis=1)[:3] + 1)
    assert (graph.count_cover(*graph.coordinates(every)) == 1).all()
    assert not graph.gaps(*graph.merged()).start.sizes.any()
    assert (graph.count_cover(*graph.profile()[:3]) == 1).all()


def test_open_ends_come_back_missing():
    graph = IntervalGraph([None, 5, 20], [3, 9, None], keep_coordinates=True, open_ends=True)
    assert (graph.coordinates(0), graph.coordinates(2)) == ((None, 3, None), (20, None, None))
    assert graph.profile().to_polars().rows() == [(None, 3, 1), (5, 9, 1), (20, None, 1)]
    assert graph.count_containing([-(10**30), 4, 10**30]).tolist() == [1, 0, 1]
    bounded = IntervalGraph([5], [9], keep_coordinates=True, open_ends=True)
    assert [side.tolist() for side in bounded.gaps(None, None)] == [[None, 9], [5, None]]
    assert IntervalGraph([0.5], [np.nan], keep_coordinates=True, open_ends=True).coordinates(0).end == np.inf
    assert IntervalGraph([date(2024, 1, 1)] * 2, [None, None], open_ends=True).adjacent(0, 1)
    assert IntervalGraph([0, 2**63 - 1], [None, None], open_ends=True).adjacent(0, 1)
    with pytest.raises(ValueError, match=r"row 1: ends .* for ever, pass open_ends=True"):
        IntervalGraph([0, 1], [5, None])
    with pytest.raises(ValueError, match="x is NaN or missing"):
        graph.containing(None)


@pytest.mark.parametrize("library", FRAMES)
def test_from_a_frame_to_a_frame(library):
    table = pd.DataFrame({"guest": list("abc"), "room": [7, 7, 8], "start": at(0, 2, 1), "end": at(3, 5, None)})
    options = {"group": "room", "name": "guest", "open_ends": True, "keep_coordinates": True}
    built = IntervalGraph.from_frame(FRAMES[library](table), **options)
    for graph in (built, untrusted(built)):
        back = graph.by_name.coordinates(table.guest).to_pandas()
        assert list(map(str, [*back.start, *back.end])) == list(map(str, [*table.start, *table.end]))
        assert graph.by_name.cover(*at(1, 4), 7).tolist() == ["a", "b"]
        assert graph.by_name.closest(*at(6, 7), 7) == ("b", np.timedelta64(1, "h"))
        assert graph.by_name.max_clique().tolist() == ["a", "b"]
        assert graph.by_name.eccentricity(["a", "c"]).tolist() == [1, 0]
        free = graph.gaps(*at(-1, 9), [7, 8]).to_pandas()
        assert free["query"].tolist() == [0, 0, 1]
        assert list(map(str, free.end)) == list(map(str, at(0, 9, 1)))
        assert graph.count_overlapping(*graph.coordinates(2)) == 1
        assert graph.count_containing(datetime(2024, 3, 31, 2, 0, 0, 1, timezone.utc), 7) == 2
        with pytest.raises(TypeError, match="x must have a time zone"):
            graph.containing(datetime(2024, 3, 31), 7)


def test_times_between_two_ticks():
    days = IntervalGraph([date(2024, 1, 2)], [date(2024, 1, 3)], "right", keep_coordinates=True)
    midnight, hour = datetime(2024, 1, 2), timedelta(hours=1)
    assert [days.count_containing(midnight + k * hour) for k in (-1, 0, 1, 24, 25)] == [0, 0, 1, 1, 0]
    assert [days.count_cover(midnight + hour, midnight + k * hour) for k in (2, 24, 25)] == [1, 1, -1]
    assert days.coordinates(0) == (date(2024, 1, 2), date(2024, 1, 3), None)
    with pytest.raises(ValueError, match="must not be before start"):
        days.overlapping(midnight + 2 * hour, midnight + hour)
    with pytest.raises(ValueError, match="missing"):
        days.count_overlapping(np.array(["NaT"], "M8[D]"), np.array(["2024-01-05"], "M8[D]"))


@pytest.mark.parametrize("closed", ["left", "right", "both", "neither"])
def test_an_interval_index_keeps_its_side(closed):
    bins, x = pd.IntervalIndex.from_breaks([0.0, 2.5, 5.0], closed), [0, 1, 2.5, 5]
    found = IntervalGraph.from_frame(bins, keep_coordinates=True).containing(x)
    assert list(map(sorted, found)) == [list(np.flatnonzero(bins.contains(each))) for each in x]


def test_dask_arrays():
    graph = IntervalGraph([0, 10], [5, None], keep_coordinates=True, open_ends=True)
    x = da.from_array(np.array([1, 6, 12]), chunks=2)
    assert graph.count_containing(x).compute().tolist() == [1, 0, 1]
    assert [list(each) for each in graph.gaps(x, x + 6).end.compute()] == [[7], [10], []]
    assert graph.coordinates(da.arange(2, chunks=1)).end.compute().tolist() == [5, None]


@numba.njit(parallel=True)
def ask_in_parallel(graph, x):
    found = np.empty((len(x), 5))
    for q in numba.prange(len(x)):
        vertex, gap = graph.closest(x[q], x[q] + 1, "a")
        region = graph.coordinates(vertex)
        found[q, 0], found[q, 1], found[q, 2] = gap, region.start, region.end
        found[q, 3], found[q, 4] = graph.count_cover(x[q], x[q] + 4, "a"), graph.eccentricity(vertex)
    return found


@pytest.mark.parametrize("scale", ["coarse", "tenths"])
def test_numba(scale, rng):
    starts, x = rng.integers(0, 300, 99), rng.integers(-5, 40, 50)
    rows = SCALES[scale](starts), SCALES[scale](starts + 5)
    for layout in LAYOUTS:
        graph = IntervalGraph(*rows, False, ["a"] * 99, layout, keep_coordinates=True)
        vertex, gap = graph.closest(x, x + 1, "a")
        wanted = gap, *graph.coordinates(vertex)[:2], graph.count_cover(x, x + 4, "a"), graph.eccentricity(vertex)
        assert np.array_equal(ask_in_parallel(graph, x).T, wanted)
        assert entry_point(graph, "coordinates").is_native
        for kind in (int, float):
            assert entry_point(graph, "closest", start=kind, end=kind, group="a").is_native


def test_arcs_answer_compiled_code_natively():
    arcs = CircularArcGraph([22, 5], [6, 9], 24, groups=[3, 4], keep_coordinates=True)
    assert entry_point(arcs, "count_containing", group=int).is_native
    assert entry_point(arcs, "coordinates").is_native


def test_groups_that_arrow_holds_as_a_dictionary_of_views():
    frame = pl.DataFrame({"chrom": pl.Series(list("aba"), dtype=pl.Categorical), "start": 1, "end": 5})
    graph = IntervalGraph.from_frame(pa.table(frame), keep_coordinates=True)
    assert graph.count_containing(2, pa.table(frame)["chrom"]).tolist() == [2, 1, 2]


def test_groups_of_days_and_of_several_columns():
    days = [date(2024, 1, 1), date(2024, 1, 2)]
    table = {"start": [0, 1], "end": [5, 6], "day": days, "room": ["x", "y"]}
    daily = untrusted(IntervalGraph.from_frame(table, group="day", keep_coordinates=True))
    assert (daily.containing(2, days).tolist(), daily.coordinates(1).group) == ([[0], [1]], days[1])
    both = IntervalGraph.from_frame(table, group=["room", "day"], keep_coordinates=True)
    assert both.profile().to_polars().rows() == [(0, 5, 1, "x", days[0]), (1, 6, 1, "y", days[1])]
    assert list(both.coordinates(0).to_pandas()) == ["start", "end", "group_0", "group_1"]


def test_with_no_bookings_the_whole_span_is_free_in_its_own_zone():
    for none in ([], at(0)[:0]):
        free = IntervalGraph(none, none, keep_coordinates=True).gaps(*at(5, 7))
        assert [str(side[0]) for side in free] == list(map(str, at(5, 7)))


def test_errors_say_that_they_show_zoned_times_in_utc():
    hours = pd.date_range("2024-07-01 09:00", periods=2, freq="h", tz="Europe/Lisbon")
    with pytest.raises(ValueError, match=r"ends at 2024-07-01T08:00\S* UTC"):
        IntervalGraph(hours[1:], hours[:1])
    with pytest.raises(ValueError, match=r"end is 2024-07-01T08:00\S* UTC"):
        IntervalGraph(hours[:1], hours[1:], keep_coordinates=True).gaps(hours[1], hours[0])
