import io
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.intervals import FAMILIES, check_graph, interval_matrix

from bitgrove import FormatError, IntervalGraph, load
from bitgrove.intervals.ordering import sorting_order

LAYOUTS = ("fast", "compact")
both_layouts = pytest.mark.parametrize("layout", LAYOUTS)


@both_layouts
@pytest.mark.parametrize("family", FAMILIES)
def test_families(family, layout, rng):
    for count in (0, 1, 17, 400):
        starts, ends = FAMILIES[family](rng, count)
        graph, matrix = IntervalGraph(starts, ends, layout=layout), interval_matrix(starts, ends)
        check_graph(graph, matrix, rng, sources=3)
        assert np.array_equal(interval_matrix(*graph.interval(np.arange(count))), matrix)


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(0, 9), st.sampled_from("ab")), max_size=40),
    st.booleans(),
    st.sampled_from(LAYOUTS),
)
def test_unsorted_rows_in_groups(rows, closed, layout):
    starts, ends, groups = [s for s, _, _ in rows], [s + w for s, w, _ in rows], [g for _, _, g in rows]
    graph = IntervalGraph(starts, ends, closed, groups, layout)
    check_graph(graph, interval_matrix(starts, ends, closed, groups), np.random.default_rng(0))


@both_layouts
@pytest.mark.parametrize("family", ["path", "proper", "wide proper", "few gaps", "few nested", "heavy tail"])
def test_far_distances_follow_the_greedy_walk(family, layout, rng):
    starts, ends = FAMILIES[family](rng, 20_000)
    graph, furthest = IntervalGraph(starts, ends, layout=layout), np.maximum.accumulate(ends)
    for u in (0, 777, 12_345):
        expected, done, end, hops = np.full(len(starts), -1), u + 1, ends[u], 1
        expected[u] = 0
        while (stop := starts.searchsorted(end)) > done or furthest[stop - 1] > end:
            expected[done:stop] = hops
            done, end, hops = stop, furthest[stop - 1], hops + 1
        assert np.array_equal(graph.distance(u, np.arange(u, len(starts))), expected[u:])


@both_layouts
@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("widths", [(2, 5), (24, 36), (3, 3, 3, 70), (60, 130)])
def test_distances_across_narrow_and_wide_levels(widths, nested, layout, rng):
    """Steps that fit a word, steps that just do not, and walks that run together, all in one batch."""
    starts = np.arange(12_000)
    ends = starts + np.repeat(rng.choice(widths, 60), 200) + rng.integers(0, 3, len(starts))
    furthest = np.maximum.accumulate(ends)
    ends = ends if nested else furthest
    u, v = np.sort(rng.integers(0, len(starts), (2, 2000)), axis=0)
    expected, end = (u < v).astype(int), ends[u]
    while (short := end <= v).any():
        expected += short
        end = furthest[np.minimum(end, len(starts)) - 1]
    assert np.array_equal(IntervalGraph(starts, ends, layout=layout).distance(u, v), expected)


@pytest.mark.parametrize(
    ("starts", "ends", "kind"),
    [
        ([], [], "proper"),
        ([0, 0, 0, 3, 3], [2, 5, 5, 9, 4], "proper"),
        ([0, 1, 3], [9, 9, 9], "proper"),
        ([0, 1, 3, 5], [9, 2, 4, 6], "k-proper"),
        ([0, 1, 2, 3, 6], [7, 8, 9, 4, 10], "k-improper"),
        ([0, 1, 2, 3, 5, 7, 9], [20, 20, 20, 4, 6, 8, 10], "general"),
    ],
)
def test_kind(starts, ends, kind):
    assert [IntervalGraph(starts, ends, layout=layout).kind for layout in LAYOUTS] == [kind, kind]


def test_a_proper_graph_has_proper_intervals(rng):
    starts, ends = IntervalGraph([0, 0, 0, 3, 3], [2, 5, 5, 9, 4]).interval(np.arange(5))
    assert not ((starts[:, None] <= starts) & (ends <= ends[:, None]) & ~np.eye(5, dtype=bool)).any()


@pytest.mark.parametrize(
    ("family", "bits"),
    [
        ("path", 3.5),
        ("proper", 3.5),
        ("equal", 3.5),
        ("few gaps", 3.5),
        ("apart", 4.5),
        ("wide, few nested", 10),
        ("one over all", 10),
        ("random", 17 + 8),
    ],
)
def test_compact_space(family, bits, rng):
    starts, ends = FAMILIES[family](rng, 2**17)
    order = np.lexsort((ends, starts))
    graph = IntervalGraph(starts[order], ends[order], layout="compact").prepare()
    assert "ids" not in graph.space()
    assert 8 * graph.nbytes <= bits * len(graph)


@both_layouts
def test_dense_graphs_are_not_listed(layout):
    count = 200_000
    equal = IntervalGraph(np.zeros(count, int), np.ones(count, int), layout=layout)
    assert (equal.degree(np.arange(count)) == count - 1).all()
    star = IntervalGraph(*FAMILIES["one over all"](None, count), layout=layout)
    assert not star.neighbors(np.arange(1, count)).values.any()
    assert star.shortest_path(5, count - 1).tolist() == [5, 0, count - 1]


@both_layouts
def test_copies(layout, rng, tmp_path):
    starts, ends = FAMILIES["ties and empties"](rng, 200)
    graph, matrix = IntervalGraph(starts, ends, layout=layout), interval_matrix(starts, ends)
    graph.save(tmp_path / "bare")
    graph.prepare().save(tmp_path / "full")
    for copy in (load(tmp_path / "bare"), load(tmp_path / "full"), pickle.loads(pickle.dumps(graph))):
        check_graph(copy, matrix, rng, sources=2)
        assert (copy.kind, copy.prepare("eccentricity").nbytes) == (graph.kind, graph.nbytes)
    assert "ids" in graph.space()


def test_exports(rng):
    pytest.importorskip("scipy")
    pytest.importorskip("networkx")
    for count in (0, 50):
        starts, ends = FAMILIES["ties and empties"](rng, count)
        graph, matrix = IntervalGraph(starts, ends), interval_matrix(starts, ends)
        assert np.array_equal(graph.to_scipy().toarray(), matrix)
        network = graph.to_networkx()
        assert list(network) == list(range(count))
        assert sorted(network.edges) == [tuple(pair) for pair in np.argwhere(np.triu(matrix)).tolist()]


def test_from_bed():
    text = "track name=x\nchr2 5 9\nchr1 0 6\nchr2 0 6\nchr2 9 12\n"
    assert IntervalGraph.from_bed(io.StringIO(text)).degree([0, 1, 2, 3]).tolist() == [1, 0, 1, 0]
    assert IntervalGraph.from_bed(io.StringIO(text), closed=True, layout="compact").distance(2, 3) == 2
    with pytest.raises(FormatError, match="line 6"):
        IntervalGraph.from_bed(io.StringIO(text + "chr1 9 3\n"))


@pytest.mark.parametrize(
    ("starts", "ends"),
    [
        (np.array([0, 2, 5], ">i2"), np.array([3, 5, 9], np.uint8)),
        (np.array([0, 9, 2, 9, 5])[::2], np.array([9, 5, 3])[::-1]),
        ([-(2**63), 0, 2**63 - 2], [1, 2**63 - 2, 2**63 - 1]),
        (np.array([0, 2**63, 2**64 - 2], np.uint64), np.array([2**63 + 1, 2**64 - 2, 2**64 - 1], np.uint64)),
        ([-1, 2**63, 2**70], [2**63 + 1, 2**70, 2**70 + 1]),
        (np.array([0, 2**60 - 1, 2**61]), np.array([2.0**60, 2.0**61, 2.0**62])),
        ([-math.inf, -2.5, -0.0], [-2.25, 0.0, math.inf]),
        (np.array([0, 0.5, 1], np.float16), np.array([0.75, 1, 2], np.longdouble)),
        (np.array([0, 1, 2], "M8[D]"), np.array([25, 48, 50], "M8[h]")),
        (np.array([0, 1, 2], "m8[m]"), np.array([61, 120, 130], "m8[s]")),
    ],
)
def test_coordinates_are_compared_exactly(starts, ends):
    """In each, the first two overlap and the last two touch."""
    assert IntervalGraph(starts, ends).distance(0, [1, 2]).tolist() == [1, -1]
    assert IntervalGraph(starts[::-1], ends[::-1], closed=True).distance(2, [1, 0]).tolist() == [1, 2]


@pytest.mark.parametrize("groups", [[7, 3, 7], [0.5, 0.25, 0.5], np.array([b"x", b"y", b"x"]), [1, "1", 1]])
def test_groups_of_any_type(groups):
    assert IntervalGraph([0, 0, 0], [1, 1, 1], groups=groups).component([0, 1, 2]).tolist() == [0, 1, 0]


def test_the_input_is_left_alone(rng):
    columns = [*FAMILIES["random"](rng, 50), rng.integers(0, 3, 50)]
    for column in columns:
        column.flags.writeable = False
    IntervalGraph(*columns[:2], groups=columns[2])


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (([0, 5], [1, 4]), ValueError, "row 1 ends at 4"),
        (([0, math.nan], [1, 4]), ValueError, "row 1: starts"),
        (([0, 1], [None, 4]), ValueError, "row 0: ends"),
        ((np.ma.masked_equal([0, 1], 1), [3, 4]), ValueError, "row 1: starts"),
        ((np.array([0, "NaT"], "M8[D]"), np.array([3, 4], "M8[D]")), ValueError, "row 1: starts"),
        ((np.array([0], "M8[D]"), [4]), TypeError, "all be numbers"),
        ((np.array(["2500"], "M8[Y]"), np.array([4], "M8[ns]")), ValueError, "one unit"),
        (([0, 1], [2]), ValueError, "2 starts but 1 ends"),
        (([[0, 1]], [[2, 3]]), ValueError, "one-dimensional"),
        ((["1"], ["2"]), TypeError, "numbers or times"),
        (([False], [True]), TypeError, "numbers or times"),
        (([0], [1], "yes"), ValueError, "closed must be True, False, 'left'"),
        (([0], [1], None), TypeError, "closed must be"),
        (([0], [1], False, ["a", "b"]), ValueError, "groups"),
        (([0, 0], [1, 1], False, ["a", None]), ValueError, "row 1: groups"),
        (([0], [1], False, None, "small"), ValueError, "layout"),
    ],
)
def test_bad_input(arguments, error, words):
    with pytest.raises(error, match=words):
        IntervalGraph(*arguments)


def test_bad_ids():
    graph = IntervalGraph([3, 0], [5, 4])
    for ask in (graph.adjacent, graph.connected, graph.distance, graph.shortest_path):
        with pytest.raises(IndexError):
            ask(0, 2)
    for ask in (graph.degree, graph.neighbors, graph.component, graph.interval):
        with pytest.raises(IndexError):
            ask([0, -1])
        with pytest.raises(TypeError):
            ask(1.0)


@pytest.mark.parametrize("bits", [1, 20, 50, 63])
def test_rows_are_sorted_stably_whatever_their_width(bits, rng):
    columns = [rng.choice(rng.integers(-(2**bits), 2**bits, 9), 3000) for _ in range(3)]
    assert np.array_equal(sorting_order(*columns), np.lexsort(columns[::-1]))


@both_layouts
def test_rows_sorted_by_start_alone_take_a_small_id_map(layout, rng):
    starts = np.sort(rng.integers(0, 3000, 1500))
    ends = starts + rng.integers(0, 6, len(starts))
    graph = IntervalGraph(starts, ends, layout=layout)
    check_graph(pickle.loads(pickle.dumps(graph)), interval_matrix(starts, ends), rng, sources=2)
    assert 0 < 8 * graph.space()["ids"] < 10 * len(graph)


@pytest.mark.parametrize("closed", [False, True])
def test_long_intervals_in_groups(closed, rng):
    starts, ends = FAMILIES["random"](rng, 6000)
    starts, ends, groups = starts // 9, ends // 9, rng.integers(0, 2, 6000)
    degrees = IntervalGraph(starts, ends, closed, groups).degree(np.arange(6000))
    assert np.array_equal(degrees, interval_matrix(starts, ends, closed, groups).sum(axis=1))


def test_a_few_rows_out_of_place_cost_next_to_nothing(tmp_path):
    count = 20_000
    order = np.arange(count)
    order[[0, 1, 700, 9000, count - 1]] = 1, 0, count - 1, 700, 9000
    graph = IntervalGraph(2 * order, 2 * order + 3, layout="compact")
    assert 8 * graph.space()["ids"] < 0.3 * count
    graph.save(tmp_path / "graph")
    for copy in (graph, load(tmp_path / "graph", trusted=False)):
        assert np.array_equal(copy.distance(1, np.arange(count)), order)
        assert np.array_equal(order[copy.shortest_path(1, 700)], np.arange(count))
