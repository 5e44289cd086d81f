"""Interval and circular-arc graphs as full matrices, and recognition by its definition."""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np


def interval_matrix(starts, ends, closed=False, groups=None):
    starts, ends = np.asarray(starts), np.asarray(ends)
    before = starts[:, None] <= ends if closed else starts[:, None] < ends
    matrix = before & before.T
    if groups is not None:
        matrix &= np.asarray(groups)[:, None] == np.asarray(groups)
    np.fill_diagonal(matrix, False)
    return matrix


def arc_matrix(starts, ends, circumference, closed=False):
    starts, ends = np.asarray(starts), np.asarray(ends)
    ends = np.where(ends < starts, ends + circumference, ends)
    count = len(starts)
    laps = np.repeat([-circumference, 0, circumference], count)
    unrolled = interval_matrix(np.tile(starts, 3) + laps, np.tile(ends, 3) + laps, closed)
    matrix = unrolled[count : 2 * count].reshape(count, 3, count).any(axis=1)
    full = ends - starts >= circumference
    matrix |= full | full[:, None]
    np.fill_diagonal(matrix, False)
    return matrix


def distances_from(matrix, source):
    found = np.full(len(matrix), -1)
    frontier, hops = np.array([source]), 0
    while len(frontier):
        found[frontier] = hops
        frontier = np.flatnonzero(matrix[frontier].any(axis=0) & (found < 0))
        hops += 1
    return found


def components(matrix):
    numbers, count = np.full(len(matrix), -1), 0
    for v in range(len(matrix)):
        if numbers[v] < 0:
            numbers[distances_from(matrix, v) >= 0] = count
            count += 1
    return numbers


def is_chordal(matrix):
    left = np.ones(len(matrix), bool)
    while left.any():
        for v in np.flatnonzero(left):
            around = np.flatnonzero(matrix[v] & left)
            if matrix[np.ix_(around, around)].sum() == len(around) * (len(around) - 1):
                left[v] = False
                break
        else:
            return False
    return True


def has_asteroidal_triple(matrix):
    # side[v][u] is u's component once v and its neighbors are gone.
    side = []
    for v in range(len(matrix)):
        kept = ~matrix[v]
        kept[v] = False
        side.append(components(matrix & kept & kept[:, None]))
    return any(
        side[a][b] == side[a][c] and side[b][a] == side[b][c] and side[c][a] == side[c][b]
        for a, b, c in combinations(range(len(matrix)), 3)
    )


def is_interval_graph(matrix):
    return is_chordal(matrix) and not has_asteroidal_triple(matrix)


def has_claw(matrix):
    return any(
        not (matrix[a, b] or matrix[a, c] or matrix[b, c])
        for row in matrix
        for a, b, c in combinations(np.flatnonzero(row), 3)
    )


def check_graph(graph, matrix, rng, sources=6):
    """Every shared query of `graph`, against its adjacency matrix."""
    count = len(matrix)
    vertices, numbers = np.arange(count), components(matrix)
    assert len(graph) == count
    assert np.array_equal(graph.adjacent(vertices[:, None], vertices), matrix)
    assert np.array_equal(graph.degree(vertices), matrix.sum(axis=1))
    lists = graph.neighbors(vertices)
    pairs = np.repeat(vertices, lists.sizes) * count + lists.values
    assert np.array_equal(np.sort(pairs), np.flatnonzero(matrix))
    assert np.array_equal(graph.component(vertices), numbers)
    assert graph.component_count == numbers.max(initial=-1) + 1
    for u in rng.permutation(count)[:sources].tolist():
        hops = distances_from(matrix, u)
        assert np.array_equal(graph.distance(u, vertices), hops)
        assert np.array_equal(graph.distance(vertices, u), hops)
        assert graph.distance(u, count - 1) == hops[-1]
        assert np.array_equal(graph.connected(u, vertices), hops >= 0)
        paths, joined = graph.shortest_path(u, vertices), hops >= 0
        assert np.array_equal(paths.sizes, hops + 1)
        firsts, lasts = paths.offsets[:-1][joined], paths.offsets[1:][joined] - 1
        assert (paths.values[firsts] == u).all()
        assert np.array_equal(paths.values[lasts], vertices[joined])
        steps = np.delete(np.arange(len(paths.values)), lasts)
        assert matrix[paths.values[steps], paths.values[steps + 1]].all()


def check_regions(graph, rows, asked, closed):
    """The queries that need coordinates. The rows and the regions asked about are each starts, ends and groups."""
    (starts, ends, groups), (lows, highs, names) = rows, asked
    count = len(starts)
    for given, found in zip(rows, graph.coordinates(np.arange(count)), strict=True):
        assert np.array_equal(given, found)
    numbers, merged = graph.component(np.arange(count)), graph.merged()
    assert list(merged.start) == [starts[numbers == k].min() for k in range(graph.component_count)]
    assert list(merged.end) == [ends[numbers == k].max() for k in range(graph.component_count)]
    assert groups is None or np.array_equal(merged.group[numbers], groups)

    before = np.less_equal if closed else np.less
    near = np.ones((len(lows), count), bool) if groups is None else names[:, None] == groups
    hits = near & before(starts, highs[:, None]) & before(lows[:, None], ends)
    assert np.array_equal(graph.count_overlapping(*asked), hits.sum(axis=1))
    lists = graph.overlapping(*asked)
    assert np.array_equal(
        np.sort(np.repeat(np.arange(len(lows)), lists.sizes) * count + lists.values), np.flatnonzero(hits)
    )
    if starts.dtype.kind in "iu":
        starts, ends, lows, highs = (column.astype(object) for column in (starts, ends, lows, highs))
    for q, (vertex, gap) in enumerate(zip(*graph.closest(*asked), strict=True)):
        among = hits[q] if hits[q].any() else near[q]
        gaps = np.maximum(np.maximum(starts - highs[q], lows[q] - ends), starts - starts)
        if among.any():
            assert among[vertex] and gap == gaps[vertex] == gaps[among].min()
        else:
            assert vertex == np.asarray(gap).astype(np.int64) == -1


def _spaced(rng, count):
    return np.cumsum(rng.integers(1, 4, count))


def _with_widths(starts, widths):
    return starts, starts + widths


# Each makes starts and ends, not negative, from a generator and a count.
FAMILIES = {
    "path": lambda rng, n: _with_widths(2 * np.arange(n), 3),
    "proper": lambda rng, n: _with_widths(_spaced(rng, n), 8),
    "wide proper": lambda rng, n: _with_widths(_spaced(rng, n), 150),
    "apart": lambda rng, n: _with_widths(3 * np.arange(n), 2),
    "few gaps": lambda rng, n: _with_widths(_spaced(rng, n) + 9 * np.cumsum(rng.random(n) < 0.01), 5),
    "equal": lambda rng, n: _with_widths(np.full(n, 4), 3),
    "ties and empties": lambda rng, n: _with_widths(rng.integers(0, n // 3 + 1, n), rng.integers(0, 4, n)),
    "few nested": lambda rng, n: _with_widths(_spaced(rng, n), rng.integers(4, 10, n)),
    "wide, few nested": lambda rng, n: _with_widths(_spaced(rng, n), rng.integers(100, 106, n)),
    "heavy tail": lambda rng, n: _with_widths(_spaced(rng, n), 2 + (3 * rng.pareto(1.3, n)).astype(int)),
    "bursts": lambda rng, n: _with_widths(np.arange(n) // 50 * 9, rng.choice([1, 12, 60], n, p=[0.96, 0.02, 0.02])),
    "a few long": lambda rng, n: _with_widths(
        3 * np.arange(n), 2 + (rng.random(n) < 0.01) * rng.integers(0, 3 * n + 1, n)
    ),
    "one over all": lambda rng, n: _with_widths(3 * np.arange(n), np.where(np.arange(n), 2, 3 * n)),
    "onion": lambda rng, n: (np.arange(n), 2 * n - np.arange(n)),
    "random": lambda rng, n: tuple(np.sort(rng.integers(0, 4 * n + 1, (2, n)), axis=0)),
}

NOON = np.datetime64("2024-05-01T12:00")
# Each keeps the order of small integers.
SCALES = {
    "int8": lambda x: (x - 60).astype(np.int8),
    "coarse": lambda x: x * 2**40 - 7,
    "wide": lambda x: (x - 60) * 2**57 + x % 2,
    "uint64": lambda x: x.astype(np.uint64) + np.uint64(2**63),
    "huge": lambda x: x.astype(object) * 10**30,
    "float32": lambda x: (x / 4 - 3).astype(np.float32),
    "tenths": lambda x: x / 10,
    "longdouble": lambda x: x.astype(np.longdouble) / 3,
    "fractions": lambda x: x.astype(object) * Fraction(1, 3),
    "decimals": lambda x: x.astype(object) * Decimal("0.1"),
    "times": lambda x: (NOON + x).astype("M8[ns]"),
    "durations": lambda x: x.astype("m8[h]"),
}
