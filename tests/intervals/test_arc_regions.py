"""Arcs in groups, with coordinates, and as times of day."""

import io
from datetime import time, timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from models.intervals import FAMILIES, arc_matrix, check_graph

from bitgrove import CircularArcGraph, load

LAYOUTS = ("fast", "compact")
SCALES = {
    "integers": lambda x: x,
    "coarse": lambda x: x * 2**40,
    "floats": lambda x: x / 4,
    "durations": lambda x: np.asarray(x).astype("m8[h]")[()],
    "fractions": lambda x: np.asarray(x).astype(object) * Fraction(1, 3),
}


def untrusted(graph):
    saved = io.BytesIO()
    graph.save(saved)
    return load(io.BytesIO(saved.getvalue()), trusted=False)


def holding(starts, ends, circle, closed, x):
    ends = np.where(ends < starts, ends + circle, ends)
    after, before = (np.less_equal if closed in (side, "both") else np.less for side in ("left", "right"))
    found = ends - starts >= circle
    for lap in range(-1, 3):
        found = found | (after(starts, x + lap * circle) & before(x + lap * circle, ends))
    return found


def check(rows, asked, circle, closed, layout, convert, rng):
    (starts, ends, groups), (lows, highs, names), count = rows, asked, len(rows[0])
    graph = CircularArcGraph(
        convert(starts), convert(ends), convert(circle), closed, layout, groups=groups, keep_coordinates=True
    )
    every = np.append(groups, names)
    matrix = arc_matrix(np.append(starts, lows), np.append(ends, highs), circle, closed == "both") & (
        every == every[:, None]
    )
    held = holding(starts, ends, circle, closed, lows[:, None]) & (groups == names[:, None])
    for copy in (graph, untrusted(graph)):
        check_graph(copy, matrix[:count, :count], rng, sources=2)
        region = convert(lows), convert(highs), names
        for lists, counts, wanted in (
            (copy.overlapping(*region), copy.count_overlapping(*region), matrix[count:, :count]),
            (copy.containing(region[0], names), copy.count_containing(region[0], names), held),
        ):
            assert list(map(sorted, lists)) == [list(np.flatnonzero(row)) for row in wanted]
            assert np.array_equal(counts, wanted.sum(axis=1))
        usual = np.flatnonzero(starts < circle)
        for given, found in zip((convert(starts), convert(ends), groups), copy.coordinates(usual), strict=True):
            assert np.array_equal(given[usual], found)


@pytest.mark.parametrize("closed", ["left", "right", "both"])
@pytest.mark.parametrize("scale", SCALES)
def test_any_arcs_of_a_small_circle(scale, closed, rng):
    for count, top, layout in (
        (0, 12, "fast"),
        (2, 27, "fast"),
        (9, 13, "compact"),
        (30, 27, "compact"),
        (40, 12, "fast"),
    ):
        rows = rng.integers(0, 13, count), rng.integers(0, top, count), rng.integers(0, 3, count)
        asked = rng.integers(0, 13, 90), rng.integers(0, 27, 90), rng.integers(0, 4, 90)
        check(rows, asked, 12, closed, layout, SCALES[scale], rng)


@pytest.mark.parametrize("family", FAMILIES)
def test_families_on_several_circles(family, rng):
    for kinds, layout in ((2, "fast"), (7, "compact")):
        starts, ends = FAMILIES[family](rng, 300)
        circle = int(starts.max()) + 2
        turned = (starts + rng.integers(circle)) % circle
        rows = turned, turned + ends - starts, rng.integers(0, kinds, 300)
        asked = *rng.integers(0, circle, (2, 40)), rng.integers(0, kinds, 40)
        check(rows, asked, circle, "left", layout, SCALES["integers"], rng)
        bare = untrusted(CircularArcGraph(*rows[:2], circle, layout=layout, groups=rows[2]))
        check_graph(bare, arc_matrix(*rows[:2], circle) & (rows[2] == rows[2][:, None]), rng, sources=1)


@pytest.mark.parametrize("frame", [dict, pd.DataFrame, pl.DataFrame])
def test_shifts_by_the_clock(frame):
    table = {
        "who": list("abc"),
        "ward": list("xxy"),
        "start": [time(22), time(5, 30), time(1)],
        "end": [time(6), time(14), time(9)],
    }
    shifts = CircularArcGraph.from_frame(frame(table), group="ward", name="who", keep_coordinates=True)
    assert shifts.by_name.neighbors("a").tolist() == ["b"]
    assert shifts.by_name.containing([time(3), time(6), time(20)], "x").tolist() == [["a"], ["b"], []]
    assert shifts.count_overlapping(time(23), timedelta(hours=29, minutes=31), "x") == 2
    assert shifts.coordinates(0) == (time(22), time(6), "x")
    assert shifts.coordinates([0, 1, 2]).to_polars()["end"].to_list() == table["end"]


def test_bounds_off_the_circle_or_between_its_points():
    arcs = CircularArcGraph([22, 6], [6, 14], 24, keep_coordinates=True)
    assert arcs.count_overlapping([13.5, 14.0, 21.5], [13.75, 22.0, 6.5]).tolist() == [1, 0, 2]
    with pytest.raises(ValueError, match="point x at index 1 starts at 25, outside the circle"):
        arcs.containing([3, 25])
    with pytest.raises(ValueError, match="keep_coordinates=True"):
        CircularArcGraph([22], [6], 24).containing(3)
    with pytest.raises(ValueError, match="only times of day need none"):
        CircularArcGraph([22], [6])
