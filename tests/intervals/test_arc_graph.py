import datetime
import io
import math
import pickle
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models.intervals import FAMILIES, arc_matrix, check_graph

from bitgrove import CircularArcGraph, load

LAYOUTS = ("fast", "compact")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("family", FAMILIES)
def test_families_wound_round_a_circle(family, layout, rng):
    for count in (0, 1, 17, 250):
        starts, ends = FAMILIES[family](rng, count)
        circle = int(starts.max(initial=0)) + 2
        turned = (starts + rng.integers(circle)) % circle
        arcs = turned, turned + ends - starts, circle
        check_graph(CircularArcGraph(*arcs, layout=layout), arc_matrix(*arcs), rng, sources=3)


@settings(max_examples=50)
@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12) | st.integers(0, 26)), max_size=9),
    st.booleans(),
    st.sampled_from(LAYOUTS),
)
def test_any_arcs_of_a_small_circle(rows, closed, layout):
    arcs = [start for start, _ in rows], [end for _, end in rows], 12, closed
    check_graph(CircularArcGraph(*arcs, layout), arc_matrix(*arcs), np.random.default_rng(0))


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 26)), max_size=12), st.booleans())
def test_a_wavelet_counts_the_arcs_that_meet_at_both_ends(rows, closed):
    arcs, saved = ([start for start, _ in rows], [end for _, end in rows], 12, closed), io.BytesIO()
    with mock.patch("bitgrove.intervals.reach._WORTH_SAVING", -math.inf):
        graph = CircularArcGraph(*arcs, "compact").prepare()
    assert "doubles" not in graph.space() or graph._reaches._kind == "proper"
    graph.save(saved)
    for copy in (graph, load(io.BytesIO(saved.getvalue()), trusted=False)):
        check_graph(copy, arc_matrix(*arcs), np.random.default_rng(0))


def test_many_long_arcs_in_both_layouts(rng):
    arcs, some = (*rng.integers(0, 9000, (2, 4000)), 9000), rng.integers(0, 4000, 300)
    fast, compact = (CircularArcGraph(*arcs, layout=layout).prepare() for layout in LAYOUTS)
    assert "doubles" not in compact.space()
    assert np.array_equal(compact.degree(some), arc_matrix(*arcs)[some].sum(axis=1))
    assert list(map(sorted, compact.neighbors(some[:20]))) == list(map(sorted, fast.neighbors(some[:20])))
    assert np.array_equal(compact.distance(some, some[::-1]), fast.distance(some, some[::-1]))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_long_ring(layout, rng):
    count = 10_001
    ring = CircularArcGraph(2 * np.arange(count), 2 * np.arange(count) + 3, 2 * count, layout=layout)
    u, v = rng.integers(0, count, (2, 2000))
    assert np.array_equal(ring.distance(u, v), np.minimum(abs(u - v), count - abs(u - v)))
    assert ring.shortest_path(1, count - 2).tolist() == [1, 0, count - 1, count - 2]
    assert "ids" not in ring.space()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_arcs_that_meet_at_both_ends_count_once(layout, rng, tmp_path):
    arcs = *rng.integers(0, 500, (2, 200)), 500
    graph = CircularArcGraph(*arcs, layout=layout)
    bare = pickle.loads(pickle.dumps(graph))
    graph.prepare().save(tmp_path / "arcs")
    for copy in (bare, load(tmp_path / "arcs")):
        check_graph(copy, arc_matrix(*arcs), rng, sources=2)
    full = CircularArcGraph(np.zeros(100_000, int), np.full(100_000, 9), 9, layout=layout)
    assert (full.degree(np.arange(100_000)) == 99_999).all()


def hours(*counts):
    return [datetime.timedelta(hours=count) for count in counts]


@pytest.mark.parametrize(
    ("starts", "ends", "circle"),
    [
        ([5.5, 0.25, 1.0], [0.5, 1.0, 2.0], math.tau),
        ([22, 1, 3], [2, 3, 4], 23.5),
        (np.array([250, 1, 3], np.uint8), np.array([2, 3, 4], np.uint8), 256),
        ([2**63 - 2, 1, 3], [2, 3, 4], 2**63 - 1),
        ([2**64 - 2, 1, 3], [2**64 + 2, 3, 4], 2**64),
        (np.array([22, 1, 3], "m8[h]"), np.array([2, 3, 4], "m8[h]"), np.timedelta64(1, "D")),
        (np.array([22, 1, 3], "m8[h]"), np.array([2, 3, 4], "m8[h]"), datetime.timedelta(days=1)),
        (hours(22, 1, 3), hours(26, 3, 4), datetime.timedelta(days=1)),
    ],
)
def test_coordinates(starts, ends, circle):
    """In each, the first wraps onto the second, which touches the third."""
    assert CircularArcGraph(starts, ends, circle).distance(0, [1, 2]).tolist() == [1, -1]
    assert CircularArcGraph(starts, ends, circle, closed=True).distance(0, [1, 2]).tolist() == [1, 2]


def test_from_bed():
    text = "pUC19 2600 40\npUC19 30 90\npUC19 2680 2690\n"
    assert CircularArcGraph.from_bed(io.StringIO(text), 2686).degree([0, 1, 2]).tolist() == [2, 1, 1]
    with pytest.raises(ValueError, match="row 3 on 'pBR322'"):
        CircularArcGraph.from_bed(io.StringIO(text + "pBR322 0 9\n"), 2686)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (([0, 11], [1, 4], 10), ValueError, "row 1 starts at 11"),
        (([-1], [4], 10), ValueError, "row 0 starts at -1"),
        (([1], [-4], 10), ValueError, "row 0 ends at -4"),
        (([1], [math.nan], 10), ValueError, "row 0: ends"),
        *[
            (([], [], circle), ValueError, "positive")
            for circle in (0, -3, math.inf, np.float64(math.inf), math.nan, None)
        ],
        *[(([0], [1], circle), TypeError, "circumference") for circle in ("9", True, [9], np.datetime64("2020"))],
    ],
)
def test_bad_input(arguments, error, words):
    with pytest.raises(error, match=words):
        CircularArcGraph(*arguments)
