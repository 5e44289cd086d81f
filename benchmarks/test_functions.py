"""Functions

Elements are numbered at random, and labels are 16 random bits unless they are elevations. Cycle tables hold each
element's distance from its cycle and where it enters, and answer far steps with two prefetched reads. The doubling
table holds f, f², f⁴ and so on, and serves steps that may end in the tail. The traversal goes breadth first through
lists of preimages. Where the answer is a few steps away or the selection holds a few elements, plain arrays win: use
`f[i]` for one step. Without labels, the compact layout finds each id in a wavelet, which is slower than the permutation
it has with them.
"""

import timeit

import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

from bitgrove import FunctionalGraph

LAYOUTS = ("fast", "compact")
SIGMA = 2**16
SHAPES = {
    "one cycle": lambda rng, n: (np.arange(n) + 1) % n,
    "one tail": lambda rng, n: np.maximum(np.arange(n) - 1, 0),
    "fixed points": lambda rng, n: np.arange(n),
    "constant": lambda rng, n: np.zeros(n, np.int64),
    "random map": lambda rng, n: rng.integers(0, n, n),
}


def shuffled(rng, f):
    """The same function on other ids, and the new id of each element."""
    names = rng.permutation(len(f))
    renamed = np.empty_like(names)
    renamed[names] = names[f]
    return renamed, names


def bounds(rng, count):
    return np.sort(rng.integers(0, SIGMA, (2, count)), axis=0)


@pytest.mark.levels
def test_power(race, rng, size):
    n = size(2**22)
    f, title = rng.integers(0, n, n), f"random map, {describe(n)} elements"
    graphs, doubling = [FunctionalGraph(f, layout=layout) for layout in LAYOUTS], Native("functions", "Doubling", f, [])
    i = rng.integers(0, n, QUERIES)

    labeled, tables = FunctionalGraph(f, rng.integers(0, SIGMA, n), "compact"), Native("functions", "CycleTables", f)
    for reach, steps in (("far", rng.integers(n, 2**40, QUERIES)), ("up to 500", rng.integers(0, 500, QUERIES))):
        row = race("FunctionalGraph.power", f"{title}, {reach} steps", i, steps, elements=n, plot=True)
        for graph in graphs:
            row.ours(graph.power, graph, graph.layout)
        row.ours(labeled.power, labeled, "compact, with labels")
        if reach == "far":
            row.peer("C++ cycle tables", tables.power, tables)
        else:
            row.peer("C++ doubling", doubling.power, 4 * 9 * n)  # the rows that such steps read

    row = race("FunctionalGraph.power", f"{title}, one step", i, elements=n)
    row.ours(lambda i: graphs[0].power(i, 1), graphs[0])
    row.peer("NumPy", f.take, f)

    row = race("FunctionalGraph, build", f"{title}, for each", elements=n)
    row.ours(lambda: FunctionalGraph(f), rounds=2)
    row.peer("C++ cycle tables", lambda: Native("functions", "CycleTables", f), rounds=2)


def test_what_t_buys(race, rng, size):
    n = size(2**22)
    f, i, steps = rng.integers(0, n, n), rng.integers(0, n, QUERIES), rng.integers(0, 500, QUERIES)
    row = race("FunctionalGraph.power", f"random map, {describe(n)} elements, by t", i, steps, elements=n, plot=True)
    for t in (1, 2, 4, 8, 16, 32):
        graph = FunctionalGraph(f, t=t)
        row.ours(graph.power, graph, f"t={t}")


def test_forward(race, rng, size):
    n = size(2**22)
    f, labels = shuffled(rng, SHAPES["one cycle"](rng, n))[0], rng.integers(0, SIGMA, n)
    graphs = [FunctionalGraph(f, labels, layout) for layout in LAYOUTS]
    doubling, stepper = Native("functions", "Doubling", f, labels), Native("functions", "Stepper", f, labels)
    i, first, title = rng.integers(0, n, QUERIES), rng.integers(0, 2**39, QUERIES), f"one cycle of {describe(n)}"

    for steps in (3, 1001):
        row = race(
            "forward.median", f"{title}, {steps:,} steps", i, first, first + steps - 1, elements=n, plot=steps > 3
        )
        for graph in graphs:
            row.ours(lambda *stretch, graph=graph: graph.forward(*stretch).median(), graph, graph.layout)
        row.peer("C++ doubling and walk", doubling.forward_median, doubling)

    for gap in (4, 1024):
        low = rng.integers(0, SIGMA - SIGMA // gap, QUERIES)
        row = race("next_labeled", f"{title}, one label in {gap:,}", i, low, low + SIGMA // gap - 1, elements=n)
        row.ours(lambda *arguments: graphs[0].next_labeled(*arguments).element, graphs[0])
        row.peer("C++ walk", stepper.next_labeled, stepper)


def race_backward(race, rng, title, graphs, traversal, i, first, last):
    sizes = graphs[0].backward(i, first, last).size()
    workload = f"{title}, selections of {float(f'{np.median(sizes):.2g}'):,.0f}"
    row = race("backward.count", workload, i, first, last, *bounds(rng, len(i)), elements=len(graphs[0]))
    for graph in graphs:
        row.ours(lambda *row, graph=graph: graph.backward(*row[:3]).count(*row[3:]), graph, graph.layout)
    row.peer("C++ traversal", traversal.backward_count, traversal)


def test_backward_at_one_distance(race, rng, size):
    n = size(2**22)
    (f, names), labels = shuffled(rng, np.arange(n) // 10), rng.integers(0, SIGMA, n)
    graphs = [FunctionalGraph(f, labels, layout) for layout in LAYOUTS]
    traversal, title = Native("functions", "Traversal", f, labels), f"x // 10 on {describe(n)}, one distance"
    for distance in (1, len(str(n)) - 2):
        i, k = names[rng.integers(1, n // 10**distance, QUERIES)], np.full(QUERIES, distance)
        race_backward(race, rng, title, graphs, traversal, i, k, k)


def test_backward_over_a_range(race, rng, size):
    n, wanted, count = size(2**22), size(100_000), 4096
    f, labels = rng.integers(0, n, n), rng.integers(0, SIGMA, n)
    graph = FunctionalGraph(f, labels)
    i = rng.choice(np.flatnonzero(graph.basin(np.arange(n)).size() >= wanted), count)
    first, last = np.zeros((2, count), np.int64)
    for bit in reversed(range(n.bit_length())):
        last += (graph.backward(i, first, last + 2**bit).size() < wanted) * 2**bit
    title = f"random map of {describe(n)}, 0 to k steps"
    race_backward(race, rng, title, [graph], Native("functions", "Traversal", f, labels), i, first, last + 1)


def test_rhine(race, rng, data):
    pyflwdir = pytest.importorskip("pyflwdir")
    rasters = np.load(data("d8/rhine.npz"))
    grid, elevation = rasters["d8"], rasters["elevation"]
    cells, theirs = rng.permutation(np.flatnonzero(grid != 247)), pyflwdir.from_array(grid, ftype="d8")
    rivers = [FunctionalGraph.from_d8(grid, elevation, layout=layout) for layout in LAYOUTS]

    def masked_medians(outlets):
        masks = (theirs.basins(idxs=outlet) > 0 for outlet in outlets[:, None])
        return np.array([np.quantile(elevation[mask], 0.5, method="lower") for mask in masks])

    row = race("basin.median", "the elevation of each catchment of the Rhine", cells, elements=grid.size)
    for river in rivers:
        row.ours(lambda outlets, river=river: river.basin(outlets).median(), river, river.layout)
    row.peer("pyflwdir mask and NumPy", masked_medians, rounds=2)

    assert np.array_equal(rivers[0].basin(cells).size(), theirs.upstream_area("cell").flat[cells])
    in_order = np.sort(cells)
    row = race("basin.size", "every cell of the Rhine at once, for each", count=len(cells), elements=grid.size)
    row.ours(lambda: rivers[0].basin(in_order).size(), rivers[0])
    row.peer("pyflwdir", lambda: theirs.upstream_area("cell"))


@pytest.mark.parametrize("elements", [10_000, 1_000_000])
@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(tabulate, rng, size, shape, elements):
    n, count = size(elements), size(10_000)
    graph = FunctionalGraph(shuffled(rng, SHAPES[shape](rng, n))[0], rng.integers(0, SIGMA, n))
    # Steps of every magnitude, and elements far enough downstream to have much behind them.
    first, more = rng.integers(0, 2 ** rng.integers(1, n.bit_length() + 1, (2, count)))
    i, j = rng.integers(0, n, (2, count))
    below, last, low = graph.power(i, first), first + more, rng.integers(0, SIGMA, count)
    queries = {
        "power": lambda: graph.power(i, 2**62 + first),
        "meet": lambda: graph.meet(i, j),
        "forward median": lambda: graph.forward(i, first, last).median(),
        "basin median": lambda: graph.basin(below).median(),
        "backward median": lambda: graph.backward(below, first).median(),
        "backward range median": lambda: graph.backward(below, first, last).median(),
        "next labeled": lambda: graph.next_labeled(i, low, low + 100),
        "previous labeled": lambda: graph.previous_labeled(below, low, low + 100),
    }

    def time_each():
        times = {name: min(timeit.repeat(ask, number=1, repeat=4)) / count for name, ask in queries.items()}
        return {"ns for a query": f"{shape}, {n:,}"} | {name: f"{1e9 * each:,.0f}" for name, each in times.items()}

    tabulate(time_each)
