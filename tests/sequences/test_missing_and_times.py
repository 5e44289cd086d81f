from datetime import date, datetime, time, timedelta

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest

from bitgrove import NONE, WaveletMatrix, entry_point, load

LAYOUTS = ["fast", "compact"]
START = pd.Timestamp("2024-03-30", tz="Europe/Lisbon")
# Each turns small integers into values in the same order.
KINDS = {
    "integers": int,
    "huge integers": lambda k: 2**56 + 2 * int(k) + 1,
    "floats": lambda k: k / 4,
    "dates": lambda k: date(2024, 2, 1) + timedelta(int(k)),
    "zoned": lambda k: START + pd.Timedelta(hours=k, nanoseconds=1),
    "times of day": lambda k: time(0, k),
    "durations": lambda k: timedelta(seconds=int(k) - 5),
}


def plain(answers):
    return [None if pd.isna(each) else each for each in answers.tolist()]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", KINDS)
def test_summaries_with_and_without_the_missing(rng, tmp_path, kind, layout):
    value = KINDS[kind]
    values = [None if rng.random() < 0.3 else value(k) for k in rng.integers(0, 20, 40)]
    WaveletMatrix(values, layout).save(tmp_path / "saved")
    matrix = load(tmp_path / "saved", trusted=False)
    assert plain(matrix.to_numpy()) == values
    starts = rng.integers(0, 35, 60)
    stops, k = starts + rng.integers(0, 6, 60), rng.integers(0, 4, 60)
    ranges, held = matrix.range(starts, stops), [values[a:b] for a, b in zip(starts, stops, strict=True)]
    known, filler = [sorted(x for x in row if x is not None) for row in held], value(59)

    def at(elements):
        return [filler if each == NONE else values[each] for each in elements]

    for skipna in (False, True):
        rows = [row + [None] * (0 if skipna else len(every) - len(row)) for row, every in zip(known, held, strict=True)]
        for largest in (False, True):
            best = [row[::-1] if largest else row for row in rows]
            wanted = [row[r] if r < len(row) else filler for row, r in zip(best, k, strict=True)]
            assert plain(ranges.kth(k, largest, filler, skipna)) == at(ranges.argkth(k, largest, skipna)) == wanted
            assert list(map(at, ranges.top(k, largest, skipna))) == [row[:r] for row, r in zip(best, k, strict=True)]
            extreme, element = (ranges.max, ranges.argmax) if largest else (ranges.min, ranges.argmin)
            assert plain(extreme(filler, skipna)) == at(element(skipna)) == [[*row, filler][0] for row in best]
    low, high = value(5), value(12)
    assert ranges.count(low, high).tolist() == [sum(low <= x <= high for x in row) for row in known]
    assert plain(ranges.successor(high, filler)) == [
        min((x for x in row if x >= high), default=filler) for row in known
    ]
    assert plain(ranges.predecessor(low, filler)) == [
        max((x for x in row if x <= low), default=filler) for row in known
    ]
    # What one query gives, another takes.
    counts = list(map(values.count, values))
    assert matrix.rank(matrix.to_numpy(), 40).tolist() == [matrix.rank(matrix[i], 40) for i in range(40)] == counts


def test_sums_of_integers_stay_exact_beside_a_missing_one():
    ranges = WaveletMatrix(pl.Series([2**62 + 1, None, 2**62 + 1, 5])).range([0, 0, 2], [1, 3, 4])
    assert plain(ranges.sum()) == [2**62 + 1, None, 2**62 + 6]
    with pytest.raises(OverflowError):
        ranges.sum(skipna=True)
    small = WaveletMatrix([1, None, 2]).range(0, [1, 3])
    assert (plain(small.sum()), small.sum(skipna=True).tolist()) == ([1, None], [1, 3])
    assert (plain(small.mean()), small.mean(skipna=True).tolist()) == ([1, None], [1, 1.5])


def test_durations_add_up_and_times_do_not():
    hours = WaveletMatrix([timedelta(hours=1), timedelta(hours=2), None])
    assert hours.range(0, 2).sum() == hours.range(0, 3).sum(skipna=True) == timedelta(hours=3)
    assert hours.range(0, [0, 2, 3]).sum().tolist() == [timedelta(), timedelta(hours=3), None]
    with pytest.raises(TypeError, match="durations have a sum"):
        WaveletMatrix([date(2024, 1, 1)]).range(0, 1).sum()


@pytest.mark.parametrize("summary", ["mean", "median"])
def test_the_time_between_two_others(summary):
    def between(values, stop, **options):
        options |= {"method": "linear"} if summary == "median" else {}
        return getattr(WaveletMatrix(values).range(0, stop), summary)(**options)

    days = [date(2024, 1, 1), date(2024, 1, 2), None]
    assert between(days, 2) == between(days, 3, skipna=True) == datetime(2024, 1, 1, 12)
    assert between([*days, None], [4, 0, 1], default=date(2000, 1, 1)).tolist() == [
        None,
        datetime(2000, 1, 1),
        datetime(2024, 1, 1),
    ]
    assert str(between([START + pd.Timedelta(k) for k in (1, 5)], 2)) == str(START + pd.Timedelta(3))
    assert between(np.array([-(2**63) + 2048, 2**63 - 2048], "M8[ns]"), 2) == np.datetime64(0, "ns")


@pytest.mark.parametrize("kind", ["integers", "dates", "zoned"])
def test_dask_gives_the_same(kind):
    matrix, stops = WaveletMatrix([KINDS[kind](3), KINDS[kind](4), None]), np.array([1, 2, 3])
    lazy, eager = matrix.range(0, da.from_array(stops, 1)).max(), matrix.range(0, stops).max()
    assert plain(lazy.compute()) == plain(eager)


def test_compiled_callers_read_a_missing_integer_as_nan():
    numba = pytest.importorskip("numba")
    read = numba.njit(lambda matrix, i: matrix.access(i))
    assert str([read(WaveletMatrix([3, None]), i) for i in (0, 1)]) == "[3.0, nan]"
    with pytest.raises(TypeError, match="single numbers"):
        entry_point(WaveletMatrix([date(2024, 1, 1)]), "access")


def test_iteration_gives_times():
    times = np.array([1, 2], "M8[ns]")
    assert list(map(repr, WaveletMatrix(times))) == list(map(repr, times))
