import io
import pickle
from pathlib import PurePosixPath

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

import bitgrove as bg
from bitgrove import NONE, Tree


def random_forest(rng, size):
    """The key of each node's parent, or None, and the lengths."""
    keys = [f"k{k}" for k in rng.permutation(size)]
    up = {key: keys[rng.integers(v)] if v and rng.random() < 0.9 else None for v, key in enumerate(keys)}
    return up, {key: float(rng.integers(9)) if up[key] else 0.0 for key in keys}


def parent_names(tree):
    nodes = np.arange(len(tree))
    return dict(zip(tree.name(nodes).tolist(), tree.name(tree.parent(nodes), "").tolist(), strict=True))


@pytest.mark.parametrize("wrap", [list, np.array, pd.Series])
@pytest.mark.parametrize("key", [int, str])
def test_edges_with_or_without_a_row_for_the_root(wrap, key):
    for children, parents in (([30, 20, 40], [20, 10, 20]), ([30, 10, 20, 40], [20, 10, 10, 20])):
        tree = Tree.from_edges(wrap(list(map(key, children))), wrap(list(map(key, parents))), root=key(10))
        assert (len(tree), tree.name(tree.root)) == (4, key(10))
        assert tree.name(tree.parent(tree.find(list(map(key, (30, 20)))))).tolist() == [key(20), key(10)]


@pytest.mark.parametrize("layout", ["fast", "compact"])
@pytest.mark.parametrize("size", [1, 2, 30, 600])
def test_a_forest_from_shuffled_rows(rng, size, layout):
    up, length = random_forest(rng, size)
    rows = [
        key for key in rng.permutation(list(up)).tolist() if up[key] or key not in up.values() or rng.random() < 0.5
    ]
    parents, lengths = [up[key] for key in rows], [length[key] if up[key] else None for key in rows]
    tree = Tree.from_edges(pl.Series(rows), pl.Series(parents), pl.Series(lengths), layout, forest=True)
    keys = list(dict.fromkeys(rows + list(filter(None, parents))))
    assert list(parent_names(tree).items()) == [(key, up[key] or "") for key in keys]
    assert tree.length(np.arange(size)).tolist() == [length[key] for key in keys]


def test_a_blank_parent_is_none_unless_a_row_has_it_or_it_is_the_one_root_of_several_rows():
    for a, b, blank in (("a", "b", ""), (3, 4, -1)):
        assert Tree.from_edges([a, b], [blank, a]).to_parents().tolist() == [NONE, 0]
        assert Tree.from_edges([a, b], [blank, blank]).to_parents().tolist() == [2, 2, NONE]
        assert Tree.from_edges([a, b], [blank, blank], forest=True).to_parents().tolist() == [NONE, NONE]
        assert Tree.from_edges([a, blank], [blank, None], forest=True).to_parents().tolist() == [1, NONE]


@pytest.mark.parametrize("unit", ["D", "us", "ns"])
def test_dates_as_keys_find_their_rows(unit):
    days = np.array(["2024-03-01", "2024-03-02", "2024-03-04", "NaT"], f"M8[{unit}]")
    tree = Tree.from_edges(days[:3], days[[3, 0, 0]])
    assert (tree.to_parents().tolist(), tree.find(days).tolist()) == ([NONE, 0, 0], [0, 1, 2, NONE])


@pytest.mark.parametrize("size", [1, 2, 30, 300])
def test_undirected_edges_hang_from_the_root_or_the_earliest_key(rng, size):
    up, length = random_forest(rng, size)
    rows = [(*(rng.permutation([key, up[key]]).tolist() if up[key] else (key, None)), length[key]) for key in up]
    rows = [rows[k] for k in rng.permutation(size)]
    graph = nx.empty_graph(up)
    graph.add_weighted_edges_from(row for row in rows if row[1])
    for root in (None, "k0"):
        tree, expected = Tree.from_edges(*zip(*rows, strict=True), forest=True, directed=False, root=root), {}
        for top in filter(None, [root, *(row[0] for row in rows)]):
            if top not in expected:
                expected |= {top: ""} | dict(nx.bfs_predecessors(graph, top))
        assert parent_names(tree) == expected
        lengths = [graph.edges[edge]["weight"] if edge[1] else 0 for edge in expected.items()]
        assert tree.length(tree.find(list(expected))).tolist() == lengths


def test_a_spanning_tree_from_scipy(rng):
    spanning = csgraph.minimum_spanning_tree(rng.integers(1, 99, (20, 20))).tocoo()
    tree = Tree.from_edges(spanning.row, spanning.col, spanning.data, directed=False, root=7)
    assert tree.name(tree.root) == 7
    assert np.array_equal(tree.by_name.distance(3, np.arange(20)), csgraph.dijkstra(spanning, False, 3))


@given(
    st.lists(st.lists(st.sampled_from(["a", "é", ":", "::", "/", "b c"]), min_size=1).map("".join), min_size=1),
    st.sampled_from(["/", "::", "é"]),
    st.sampled_from(["fast", "compact"]),
)
def test_paths(paths, separator, layout):
    expected, tidy = {}, []
    for path in paths:
        start, parts = separator * path.startswith(separator), list(filter(None, path.split(separator)))
        prefixes = [start + separator.join(parts[:k]) for k in range(not start, len(parts) + 1)]
        expected |= zip(prefixes, ["", *prefixes], strict=False)
        tidy.append(prefixes[-1])
    tree = Tree.from_paths(paths, separator, layout, forest=True)
    assert (parent_names(tree), len(tree)) == (expected, len(expected))
    assert tree.name(tree.find(paths)).tolist() == [tree.name(tree.find(path)) for path in paths] == tidy


def test_paths_are_found_as_given_in_copies_and_derived_trees():
    tree = Tree.from_paths(map(PurePosixPath, ["/srv/web/a.html", "/etc", "/srv/mail"]))
    assert tree.name(np.arange(6)).tolist() == ["/", "/srv", "/srv/web", "/srv/web/a.html", "/srv/mail", "/etc"]
    tree.save(file := io.BytesIO())
    loaded = bg.load(io.BytesIO(file.getvalue()), trusted=False)
    for copy in (tree, loaded, pickle.loads(pickle.dumps(tree)), tree.induced([2, 3, 4]).tree):
        assert copy.by_name.lca(PurePosixPath("/srv/mail"), pl.Series(["//srv/web/"])).tolist() == ["/srv"]
        assert (len(copy.find_all("/srv/")), copy.find("srv")) == (1, NONE)


def test_one_path_with_many_parts():
    tree = Tree.from_paths(["x/" * 700])
    assert (len(tree), tree.depth(tree.find("x/" * 500))) == (700, 499)


def test_a_directed_graph_may_point_down_or_up_but_warns_of_two_parents(recwarn):
    down = nx.DiGraph([("chief", "lead"), ("chief", "clerk"), ("lead", "intern")])
    for graph in (down, down.reverse()):
        assert Tree.from_networkx(graph, "chief").to_parents().tolist() == [NONE, 0, 0, 1]
    assert Tree.from_networkx(down, "lead").to_parents().tolist() == [1, NONE, 0, 1]
    assert not recwarn
    down.add_edge("mentor", "intern")
    with pytest.warns(UserWarning, match="'intern' has two parents in this directed graph, 'lead' and 'mentor'"):
        Tree.from_networkx(down, "chief")


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Tree.from_edges([], []), "at least one edge"),
        (lambda: Tree.from_edges([], [], directed=False), "at least one edge"),
        (
            lambda: Tree.from_edges([*"aba"], [*"xyz"]),
            "'a' is a child in more than one edge: it is given twice, in rows 0 and 2",
        ),
        (lambda: Tree.from_edges(["a", "b"], ["c", "d"]), "neither 'c' nor 'd'.*forest=True"),
        (
            lambda: Tree.from_edges([1, 2, 3, 4], [None, 2, 1, 9]),
            "9 is the parent in row 3 and has no row.*all 3 roots",
        ),
        (lambda: Tree.from_edges([*"xtab"], [*"raba"]), "'a', in row 2, is its own ancestor.*'a' -> 'b' -> 'a'$"),
        (lambda: Tree.from_edges(range(9), np.arange(1, 10) % 9, forest=True), r"0 -> 1 -> .* -> \.\.\.$"),
        (lambda: Tree.from_edges([*"abc"], [None, *"aa"], [None, 1, None]), "'c', in row 2, is missing"),
        (lambda: Tree.from_edges(["a"], ["b"], [1, 2]), "lengths must have 1 entries"),
        (lambda: Tree.from_edges(["a"], ["b"], root="a"), "has the parent 'b' in row 0.*directed=False"),
        (lambda: Tree.from_edges(["a"], ["b"], directed=False, root="c"), "'c', is in no row"),
        (lambda: Tree.from_edges([1, 2, 3], [2, 3, 1], directed=False), "between 3 and 1, in row 2, closes a cycle"),
        (lambda: Tree.from_edges([1, 2], [2, 1], directed=False), "in row 1, is also in row 0"),
        (lambda: Tree.from_edges([1, 3], [2, 4], directed=False), r"from 1 \(row 0\) to 3 \(row 1\).*forest=True"),
        (lambda: Tree.from_paths(["a/b", "a", "/a"]), "row 0 begins with 'a' and row 2 with '/'.*forest=True"),
        (lambda: Tree.from_paths(["a", ""]), "empty string in row 1"),
        (lambda: Tree.from_paths(["a", None]), "missing entry in row 1"),
        (lambda: Tree.from_paths(["a", 5]), "row 1 holds 5"),
        (lambda: Tree.from_paths("a/b"), "sequence of keys, not str"),
        (lambda: Tree.from_paths([]), "at least one path"),
        (lambda: Tree.from_paths(["a"], ""), "must not be empty"),
        (lambda: Tree.from_networkx(nx.Graph([(0, 1), (1, 1)]), 0), r"\(1, 1\) closes a cycle"),
    ],
)
def test_errors_show_the_key_and_its_row(build, words):
    with pytest.raises((ValueError, TypeError), match=words):
        build()
