import datetime
import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.intervals import FAMILIES, SCALES, check_graph, check_regions, interval_matrix

from bitgrove import IntervalGraph, Ragged

LAYOUTS = ("fast", "compact")
both_layouts = pytest.mark.parametrize("layout", LAYOUTS)


def kept(*arguments, **options):
    return IntervalGraph(*arguments, **options, keep_coordinates=True)


@both_layouts
@pytest.mark.parametrize("family", FAMILIES)
def test_families(family, layout, rng):
    for count, closed in ((0, False), (1, True), (17, False), (900, False), (300, True)):
        starts, ends = FAMILIES[family](rng, count)
        graph = kept(starts, ends, closed, layout=layout)
        lows = rng.integers(-3, ends.max(initial=0) + 4, 300)
        check_regions(graph, (starts, ends, None), (lows, lows + rng.choice([0, 1, 5, 200], 300), None), closed)
        if count < 900:
            check_graph(graph, interval_matrix(starts, ends, closed), rng, sources=1)


@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(0, 4), st.sampled_from("ab")), max_size=25),
    st.booleans(),
    st.sampled_from(LAYOUTS),
)
def test_unsorted_rows_in_groups(rows, closed, layout):
    starts, widths, groups = (np.array([row[i] for row in rows], kind) for i, kind in enumerate((int, int, str)))
    graph = kept(starts, starts + widths, closed, groups, layout)
    lows, lengths, names = (column.ravel() for column in np.meshgrid(np.arange(-1, 18), [0, 1, 3], ["a", "b", "c"]))
    check_regions(graph, (starts, starts + widths, groups), (lows, lows + lengths, names), closed)
    check_graph(graph, interval_matrix(starts, starts + widths, closed, groups), np.random.default_rng(0), sources=1)


@both_layouts
@pytest.mark.parametrize("scale", SCALES)
def test_coordinates_of_every_type(scale, layout, rng):
    starts, lows, convert = 2 * rng.integers(2, 50, 40), rng.integers(0, 115, 60), SCALES[scale]
    rows = convert(starts), convert(starts + 2 * rng.integers(0, 5, 40)), rng.integers(5, 7, 40)
    asked = convert(lows), convert(lows + rng.integers(0, 4, 60)), rng.integers(5, 8, 60)
    for closed in (False, True):
        graph = pickle.loads(pickle.dumps(kept(rows[0], rows[1], closed, rows[2], layout)))
        check_regions(graph, rows, asked, closed)
        assert graph.coordinates(np.arange(3)).start.dtype == rows[0].dtype


def test_regions_of_another_type_than_the_coordinates():
    graph = kept([0, 10], [5, 20])
    assert graph.count_overlapping([4.5, 5.0, 5.0, -np.inf], [4.6, 10.0, 10.1, np.inf]).tolist() == [1, 0, 1, 2]
    assert graph.closest(8.5, 9.25) == (1, 0.75)
    assert graph.closest(10**30, 10**31) == (1, 10**30 - 20)
    assert graph.closest(-(2**63), -(2**63)) == (0, 2**63)
    days = kept(np.array(["2024-01-01"], "M8[D]"), np.array(["2024-01-03"], "M8[D]"))
    noon = datetime.datetime(2024, 1, 3, 12)
    assert days.count_overlapping([noon - datetime.timedelta(1), noon], noon).tolist() == [1, 0]
    assert days.closest(noon, noon) == (0, np.timedelta64(12, "h"))
    for wrong in (3, pd.Timestamp(noon, tz="UTC")):
        with pytest.raises(TypeError, match="start must"):
            days.overlapping(wrong, wrong)


@pytest.mark.parametrize("query", ["overlapping", "count_overlapping", "closest"])
def test_bad_regions_name_their_place(query):
    ask = getattr(kept([0, 10], [5, 20], groups=["a", "b"]), query)
    with pytest.raises(ValueError, match="end is 2 at index 1, but must not be before start"):
        ask([1, 3], 2, "a")
    with pytest.raises(ValueError, match="end is NaN or missing at index 1"):
        ask(1, [2, np.nan], "a")
    with pytest.raises(ValueError, match="start is NaN or missing at index 1"):
        ask(pd.array([1, None]), 2, "a")
    with pytest.raises(ValueError, match=r"group .* missing"):
        ask(1, 2, ["a", None])
    with pytest.raises(ValueError, match="has groups"):
        ask(1, 2)
    with pytest.raises(ValueError, match="no groups"):
        getattr(kept([0], [5]), query)(1, 2, "a")
    with pytest.raises(ValueError, match="keep_coordinates=True"):
        getattr(IntervalGraph([0], [5]), query)(1, 2)


def test_several_group_columns():
    frame = pd.DataFrame({"chrom": list("aab"), "strand": list("+-+"), "start": 0, "end": 5})
    graph = IntervalGraph.from_frame(frame, group=["chrom", "strand"], keep_coordinates=True)
    assert graph.coordinates(1).group == ("a", "-")
    assert graph.overlapping(1, 2, (frame.chrom, "-")).tolist() == [[1], [1], []]


def test_raggeds_and_dask_arrays_without_groups():
    graph = kept([0, 10], [5, 20])
    assert graph.coordinates(graph.overlapping([0, 7], 30)).end.tolist() == Ragged.from_lists([[5, 20], [20]]).tolist()
    starts, _, groups = graph.coordinates(da.arange(2, chunks=1))
    assert (starts.compute().tolist(), groups) == ([0, 10], None)


@pytest.mark.parametrize("family", FAMILIES)
def test_cliques_independent_sets_and_colors(family, rng):
    for count, layout, closed in ((0, "fast", False), (150, "fast", True), (150, "compact", False)):
        order = rng.permutation(count) if closed else np.arange(count)
        starts, ends = (column[order] for column in FAMILIES[family](rng, count))
        graph, matrix = IntervalGraph(starts, ends, closed, layout=layout), interval_matrix(starts, ends, closed)
        clique, apart, colors = graph.max_clique(), graph.max_independent_set(), graph.coloring()
        # A clique and a coloring of one size prove each other the best.
        assert matrix[np.ix_(clique, clique)].sum() == len(clique) * (len(clique) - 1)
        assert set(colors) == set(range(len(clique)))
        assert not (matrix & (colors[:, None] == colors)).any()
        taken = []
        for v in np.lexsort((starts, ends)):
            taken += [] if matrix[v, taken].any() else [v]
        assert len(set(apart)) == len(taken)
        assert not matrix[np.ix_(apart, apart)].any()
