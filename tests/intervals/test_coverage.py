"""Points, covers, gaps, depths, eccentricities and colors, against brute force."""

import io
from itertools import groupby, pairwise

import numpy as np
import pytest
from models.intervals import FAMILIES, SCALES, distances_from, interval_matrix

from bitgrove import NONE, IntervalGraph, load

LAYOUTS = ("fast", "compact")
HOLDS = {
    "left": lambda s, x, e: (s <= x) & (x < e),
    "right": lambda s, x, e: (s < x) & (x <= e),
    "both": lambda s, x, e: (s <= x) & (x <= e),
    "neither": lambda s, x, e: (s < x) & (x < e),
}


def fewest(starts, ends, low, high):
    count = 0
    while low < high:
        further = ends[(starts <= low) & (ends > low)]
        if not len(further):
            return NONE
        low, count = further.max(), count + 1
    return count


def stretches(starts, ends, *bounds):
    cuts = sorted({*bounds, *(x for x in [*starts, *ends] if not bounds or bounds[0] < x < bounds[1])})
    steps = groupby(pairwise(cuts), lambda step: int(((starts <= step[0]) & (step[0] < ends)).sum()))
    return [(run[0][0], run[-1][1], depth) for depth, run in ((depth, list(run)) for depth, run in steps)]


def check(graph, rows, asked, closed):
    (starts, ends, groups), (lows, _, names) = rows, asked
    held, counts, covers, gaps = (
        graph.containing(lows, names),
        graph.count_cover(*asked),
        graph.cover(*asked),
        graph.gaps(*asked),
    )
    assert np.array_equal(graph.count_containing(lows, names), held.sizes)
    for q, (low, high, name) in enumerate(zip(*asked, strict=True)):
        mine = groups == name
        assert sorted(held[q]) == list(np.flatnonzero(mine & HOLDS[closed](starts, low, ends)))
        assert counts[q] == fewest(starts[mine], ends[mine], low, high)
        chain = covers[q]
        assert len(chain) == max(counts[q], 0) and mine[chain].all()
        if len(chain):
            assert starts[chain[0]] <= low and high <= ends[chain[-1]] and (starts[chain[1:]] <= ends[chain[:-1]]).all()
        free = [(s, e) for s, e, depth in stretches(starts[mine], ends[mine], low, high) if not depth]
        assert list(zip(gaps.start[q], gaps.end[q], strict=True)) == free
        if q < 4:
            assert list(zip(*graph.gaps(low, high, name), strict=True)) == free
            assert (graph.count_cover(low, high, name), graph.count_containing(low, name)) == (counts[q], len(held[q]))
    profile = [
        (s, e, name, depth)
        for name in dict.fromkeys(groups)
        for s, e, depth in stretches(starts[groups == name], ends[groups == name])
        if depth
    ]
    assert list(zip(*graph.profile(), strict=True)) == profile


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("family", FAMILIES)
def test_families(family, layout, rng):
    for count, closed, kinds in (
        (0, "left", 1),
        (1, "both", 1),
        (25, "neither", 3),
        (60, "both", 2),
        (200, "right", 1),
    ):
        order = rng.permutation(count)
        starts, ends = (column[order] for column in FAMILIES[family](rng, count))
        groups, top = rng.integers(0, kinds, count), ends.max(initial=0) + 3
        lows = rng.integers(-2, top, 20)
        asked = lows, lows + 1 + rng.integers(0, rng.choice([2, 9, top], 20)), rng.integers(0, kinds + (count < 99), 20)
        graph = IntervalGraph(starts, ends, closed, groups, layout, keep_coordinates=True)
        check(graph, (starts, ends, groups), asked, closed)
        matrix = interval_matrix(starts, ends, closed == "both", groups)
        assert graph.eccentricity(order[:9]).tolist() == [distances_from(matrix, v).max() for v in order[:9]]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("scale", SCALES)
def test_coordinates_of_every_type(scale, layout, rng):
    starts, lows, convert = 2 * rng.integers(2, 50, 45), rng.integers(0, 100, 15), SCALES[scale]
    rows = convert(starts), convert(starts + 2 * rng.integers(0, 6, 45)), rng.integers(0, 2, 45)
    asked = convert(lows), convert(lows + rng.integers(1, 19, 15)), rng.integers(0, 2, 15)
    saved = io.BytesIO()
    IntervalGraph(*rows[:2], "left", rows[2], layout, keep_coordinates=True).prepare("cover").save(saved)
    for trusted in (True, False):
        check(load(io.BytesIO(saved.getvalue()), trusted=trusted), rows, asked, "left")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_floats_of_few_digits_with_exceptions(layout, rng):
    starts = np.append(rng.integers(-900, 900, 200) / 100, [-np.inf, np.pi, -1e300, 1 / 3])
    rows = starts, np.append(starts[:-2] + rng.integers(0, 30, 202) / 4, [np.inf, 0.5]).round(2), np.zeros(204, int)
    rows[1][:] = np.maximum(rows[1], starts)
    graph = IntervalGraph(*rows[:2], "right", rows[2], layout, keep_coordinates=True)
    lows = np.concatenate([starts[-9:], np.nextafter(starts[:6], 99), np.nextafter(starts[:6], -99), [-0.0]])
    check(graph, rows, (lows, np.maximum(lows, -9) + 0.5, np.zeros(len(lows), int)), "right")
    assert np.array_equal(graph.coordinates(np.arange(204))[:2], rows[:2])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_long_chain_that_only_touches(layout):
    count = 3000
    graph = IntervalGraph(np.arange(count), np.arange(count) + 1, layout=layout, keep_coordinates=True)
    assert graph.count_cover([0, 0.5, 7], [count, 2000.5, count + 1]).tolist() == [count, 2001, NONE]
    assert graph.cover(5, 2900).tolist() == list(range(5, 2900))
    apart = IntervalGraph(2 * np.arange(count), 2 * np.arange(count) + 1, layout=layout, keep_coordinates=True)
    assert np.array_equal(apart.gaps(0, 2 * count), [2 * np.arange(count) + 1, 2 * np.arange(count) + 2])


def test_gaps_keep_their_bounds():
    graph = IntervalGraph([0, 10], [5, 20], keep_coordinates=True)
    assert np.array_equal(graph.gaps(-0.5, 7.25), [[-0.5, 5], [0, 7.25]])
    assert [side.tolist() for side in graph.gaps(-(10**30), 2**63)] == [[-(10**30), 5, 20], [0, 10, 2**63]]
    days = IntervalGraph(*np.array([["2024-01-02"], ["2024-01-03"]], "M8[D]"), keep_coordinates=True)
    noons = np.array(["2024-01-01T12", "2024-01-03T12"], "M8[h]")
    assert np.array_equal(days.gaps(*noons), np.array([[noons[0], "2024-01-03"], ["2024-01-02", noons[1]]], "M8[h]"))


@pytest.mark.parametrize("query", ["cover", "count_cover", "gaps"])
def test_a_span_has_a_length(query):
    with pytest.raises(ValueError, match="end is 3 at index 1, but must be after start"):
        getattr(IntervalGraph([0], [5], keep_coordinates=True), query)([1, 3], 3)
    with pytest.raises(ValueError, match="keep_coordinates=True"):
        getattr(IntervalGraph([0], [5]), query)(1, 3)


def test_each_component_has_its_own_fewest_colors(rng):
    starts = rng.integers(0, 900, 300)
    ends = starts + rng.integers(1, 14, 300)
    graph = IntervalGraph(starts, ends)
    colors, components = graph.coloring(), graph.component(np.arange(300))
    for mine in (components == number for number in range(graph.component_count)):
        deepest = HOLDS["left"](starts[mine], starts[mine, None], ends[mine]).sum(axis=1).max()
        assert set(colors[mine]) == set(range(deepest))


@pytest.mark.parametrize("k", [1, 4, 9])
def test_the_recipes_for_a_least_overlap_and_a_greatest_gap(k, rng):
    starts, ends = FAMILIES["heavy tail"](rng, 120)
    shared = np.minimum(ends, ends[:, None]) - np.maximum(starts, starts[:, None])
    others, long = ~np.eye(120, dtype=bool), ends - starts >= k
    sharing = IntervalGraph(starts[long], ends[long] - k, closed=True)
    assert np.array_equal(sharing.to_scipy().toarray(), ((shared >= k) & others)[np.ix_(long, long)])
    assert not ((shared >= k) & others)[~long].any()
    assert np.array_equal(IntervalGraph(starts, ends + k, closed=True).to_scipy().toarray(), (shared >= -k) & others)
