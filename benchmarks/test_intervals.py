"""Interval graphs

Made-up intervals are sorted and connected; "nested" ones have widths with a heavy tail. The doubling table is the
usual way to count hops without edges. SciPy works on the adjacency matrix, and the time to make that is not counted.
If the edges fit in memory and only degrees and neighbors are wanted, the matrix is faster: `to_scipy()` gives it.
"""

import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

import bitgrove

csgraph = pytest.importorskip("scipy.sparse.csgraph")

LAYOUTS = ("fast", "compact")


def make_intervals(rng, shape, n):
    starts = np.cumsum(rng.integers(1, 9, n))
    return starts, starts + (30 if shape == "proper" else 9 + np.minimum(20 * rng.pareto(1.2, n), 2**20).astype(int))


def enter_layouts(row, graphs, query, **options):
    for layout, graph in graphs.items():
        row.ours(getattr(graph, query), graph, layout, **options)


def matrix_bytes(matrix):
    return matrix.indices.nbytes + matrix.indptr.nbytes


def searcher(matrix):
    """Distances by one breadth-first search for each pair."""
    matrix = matrix.astype(np.float64)  # or SciPy converts it in every call

    def hops(u, v):
        parents, count = csgraph.breadth_first_order(matrix, u)[1], 0
        while v != u and v >= 0:
            v, count = parents[v], count + 1
        return count if v == u else -1

    return lambda us, vs: list(map(hops, us, vs))


def same_lists(first, second):
    def in_order(lists):
        return lists.values[np.lexsort((lists.values, np.repeat(np.arange(len(lists)), lists.sizes)))]

    return np.array_equal(first.sizes, second.sizes) and np.array_equal(in_order(first), in_order(second))


@pytest.mark.parametrize(
    ("shape", "n"), [("proper", 2**16), pytest.param("proper", 2**22, marks=pytest.mark.levels), ("nested", 2**22)]
)
def test_distance(race, rng, size, shape, n):
    n = size(n)
    spans = make_intervals(rng, shape, n)
    graphs = {layout: bitgrove.IntervalGraph(*spans, layout=layout) for layout in LAYOUTS}
    title, pairs = f"{describe(n)} {shape} intervals", rng.integers(0, n, (2, QUERIES))
    row, table = (
        race("IntervalGraph.distance", title, *pairs, elements=n, plot=True),
        Native("intervals", "Doubling", *spans),
    )
    enter_layouts(row, graphs, "distance")
    row.peer("C++ doubling", table.distance, table)


def test_one_distance_at_a_time(race, rng, size):
    n = size(2**20)
    spans = make_intervals(rng, "proper", n)
    row = race(
        "IntervalGraph.distance",
        f"{describe(n)} proper intervals, one at a time",
        *rng.integers(0, n, (2, QUERIES)),
        elements=n,
    )
    for layout in LAYOUTS:
        graph = bitgrove.IntervalGraph(*spans, layout=layout)
        row.ours(
            lambda u, v, ask=graph.distance: list(map(ask, u.tolist(), v.tolist())), graph, f"{layout}, scalar calls"
        )
    matrix = graph.to_scipy()
    row.peer("SciPy search", searcher(matrix), matrix_bytes(matrix), rounds=2)


@pytest.mark.parametrize("source", ["nested", "fly_reads_chr2L.bed"])
def test_overlaps(race, rng, size, data, source):
    if source == "nested":
        spans = make_intervals(rng, source, size(2**19))
        title = f"{describe(len(spans[0]))} nested intervals"
    else:
        table = bitgrove.read_bed(data(f"bed/real/{source}"))
        spans, title = (table.start, table.end), f"{len(table):,} fly reads"
    n = len(spans[0])
    graphs = {layout: bitgrove.IntervalGraph(*spans, layout=layout) for layout in LAYOUTS}
    vertices, matrix = rng.integers(0, n, QUERIES), bitgrove.IntervalGraph(*spans).to_scipy()

    row, (starts, ends) = race("IntervalGraph.degree", title, vertices, elements=n), np.sort(spans)
    enter_layouts(row, graphs, "degree")
    row.peer(
        "NumPy bisection",
        lambda v: starts.searchsorted(spans[1][v]) - ends.searchsorted(spans[0][v], "right") - 1,
        32 * n,
    )
    row.peer("SciPy matrix", lambda v: matrix.indptr[v + 1] - matrix.indptr[v], matrix_bytes(matrix))

    def rows_of(v):
        rows = matrix[v]
        return bitgrove.Ragged(rows.indices, rows.indptr)

    row = race("IntervalGraph.neighbors", title, vertices[:20_000], elements=n)
    enter_layouts(row, graphs, "neighbors", agree=same_lists)
    row.peer("SciPy matrix", rows_of, matrix_bytes(matrix), agree=same_lists)

    row = race("IntervalGraph, build and number the components", f"{title}, for each", elements=n)
    row.ours(lambda: bitgrove.IntervalGraph(*spans).component(np.arange(n)))
    row.peer("SciPy, given the matrix", lambda: csgraph.connected_components(matrix, directed=False))


def test_arcs(race, rng, size):
    n = size(2**20)
    starts, ends = make_intervals(rng, "proper", n)
    graphs = {layout: bitgrove.CircularArcGraph(starts, ends, starts[-1] + 1, layout=layout) for layout in LAYOUTS}
    row = race("CircularArcGraph.distance", f"{describe(n)} proper arcs", *rng.integers(0, n, (2, QUERIES)), elements=n)
    enter_layouts(row, graphs, "distance")
    matrix = bitgrove.CircularArcGraph(starts, ends, starts[-1] + 1).to_scipy()
    row.peer("SciPy search", searcher(matrix), matrix_bytes(matrix), rounds=2)


def test_build(race, rng, size):
    n = size(2**21)
    spans, shuffle = make_intervals(rng, "nested", n), rng.permutation(n)
    row = race("IntervalGraph, build", f"{describe(n)} nested intervals, for each", elements=n)
    for layout in LAYOUTS:
        row.ours(lambda layout=layout: bitgrove.IntervalGraph(*spans, layout=layout), "result", layout)
    shuffled = [column[shuffle] for column in spans]
    row.ours(lambda: bitgrove.IntervalGraph(*shuffled), "result", "fast, shuffled rows")
    row.peer("C++ doubling", lambda: Native("intervals", "Doubling", *spans), "result")


def test_recognition(race, rng, size):
    networkx = pytest.importorskip("networkx")
    small = bitgrove.IntervalGraph(*make_intervals(rng, "proper", 100)).to_networkx()
    row = race("IntervalGraph.from_graph", "100 vertices, for each", elements=100)
    row.ours(lambda: bitgrove.IntervalGraph.from_graph(small))
    row.peer(
        "NetworkX, chordal and AT-free", lambda: networkx.is_chordal(small) and networkx.is_at_free(small), rounds=1
    )

    n = size(2**17)
    shuffle = rng.permutation(n)
    matrix = bitgrove.IntervalGraph(*(column[shuffle] for column in make_intervals(rng, "proper", n))).to_scipy()
    row = race("IntervalGraph.from_graph", f"{describe(n)} vertices of degree 12, for each", elements=n)
    row.ours(lambda: bitgrove.IntervalGraph.from_graph(matrix))
