import numpy as np
import pytest
from models.intervals import FAMILIES, has_claw, interval_matrix, is_interval_graph

from bitgrove import IntervalGraph

networkx = pytest.importorskip("networkx")
sparse = pytest.importorskip("scipy.sparse")


def matrix_of(graph):
    return interval_matrix(*graph.interval(np.arange(len(graph))))


def test_the_atlas():
    found = np.zeros((2, 8), int)
    for network in networkx.graph_atlas_g():
        try:
            graph = IntervalGraph.from_graph(network)
        except ValueError:
            continue
        assert np.array_equal(matrix_of(graph), networkx.to_numpy_array(network, range(len(network))))
        found[:, len(network)] += 1, graph.kind == "proper"
    # Every model is right, and there are as many as there are interval graphs, and proper ones, of each size.
    assert found.tolist() == [[1, 1, 2, 4, 10, 27, 92, 369], [1, 1, 2, 4, 9, 21, 55, 151]]


@pytest.mark.parametrize("family", FAMILIES)
def test_shuffled_families(family, rng):
    for count in (12, 30, 300):
        order = rng.permutation(count)
        matrix = interval_matrix(*(column[order] for column in FAMILIES[family](rng, count)))
        graph = IntervalGraph.from_graph(sparse.csr_array(matrix), layout="compact")
        assert np.array_equal(matrix_of(graph), matrix)
        if count < 100:
            assert (graph.kind == "proper") != has_claw(matrix)


def test_one_edge_changed(rng):
    for _ in range(60):
        matrix = interval_matrix(*FAMILIES["heavy tail"](rng, 12))
        u, v = rng.permutation(12)[:2]
        matrix[u, v] = matrix[v, u] = not matrix[u, v]
        if is_interval_graph(matrix):
            assert np.array_equal(matrix_of(IntervalGraph.from_graph(matrix)), matrix)
        else:
            with pytest.raises(ValueError, match="not an interval graph"):
                IntervalGraph.from_graph(matrix)


def test_a_long_path_and_a_large_star():
    count = 30_000
    for others, far in ((np.arange(count - 1), count - 2), (np.zeros(count - 1, int), 2)):
        half = sparse.coo_array((np.ones(count - 1), (np.arange(1, count), others)), shape=(count, count))
        assert IntervalGraph.from_graph(half + half.T).distance(1, count - 1) == far


def test_nodes_loops_and_parallel_edges():
    named = networkx.MultiGraph([("b", "a"), ("b", "a"), ("a", "a"), ("a", "c")])
    assert IntervalGraph.from_graph(named).degree([0, 1, 2]).tolist() == [1, 2, 1]
    assert IntervalGraph.from_graph(networkx.Graph([(2, 0), (2, 1)])).degree([0, 1, 2]).tolist() == [1, 1, 2]
    assert IntervalGraph.from_graph(np.ones((3, 3))).degree(0) == 2
    stored_zeros = sparse.csr_array(([0, 0], ([0, 1], [1, 0])), shape=(2, 2))
    assert IntervalGraph.from_graph(stored_zeros).component_count == 2


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        (networkx.cycle_graph(4), ValueError, "without a chord"),
        (networkx.Graph([(0, 1), (1, 2), (0, 3), (3, 4), (0, 5), (5, 6)]), ValueError, "asteroidal triple"),
        (networkx.DiGraph([(0, 1)]), ValueError, "undirected"),
        ([[0, 1], [0, 0]], ValueError, r"has \(0, 1\) but not \(1, 0\)"),
        ([[0, 0], [1, 0]], ValueError, r"has \(1, 0\) but not \(0, 1\)"),
        (np.ones((2, 3)), ValueError, "square"),
        ("graph", TypeError, "NetworkX graph"),
    ],
)
def test_refusals(given, error, words):
    with pytest.raises(error, match=words):
        IntervalGraph.from_graph(given)
