"""Functions from tables of keys, from dicts, and with names."""

import io
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from models.functions import Walks, make_function

from bitgrove import NONE, FunctionalGraph, load

OLD, NEW = ["/a", "/b", "/x", "/y", "/z", "/q"], ["/b", "/c", "/y", "/x", None, "/c"]


def copies(graph):
    graph.save(saved := io.BytesIO())
    loaded = [load(io.BytesIO(saved.getvalue()), trusted=trusted) for trusted in (True, False)]
    return graph, pickle.loads(pickle.dumps(graph)), *loaded


@pytest.mark.parametrize("column", [list, pd.Series, pl.Series, lambda items: pl.Series(items).to_arrow()])
@pytest.mark.parametrize("layout", ["fast", "compact"])
def test_redirects(column, layout):
    for moved in copies(FunctionalGraph.from_edges(column(OLD), column(NEW), column([5, 7, 1, 2, 3, 4]), layout)):
        assert moved.name(np.arange(7)).tolist() == [*OLD, "/c"]
        assert moved.to_numpy().tolist() == [1, 6, 3, 2, NONE, 6, NONE]
        named = moved.by_name
        assert named.end(["/a", "/x", "/z", "/unknown"]).tolist() == ["/c", "", "/z", ""]
        assert (named.power("/a", 2), named.power("/a", 3), named.in_degree("/c")) == ("/c", "", 2)
        assert (named.path("/a").tolist(), named.path("/a", "/b").tolist()) == (["/a", "/b", "/c"], ["/a", "/b"])
        assert [cycle.tolist() for cycle in named.cycles()] == [[], ["/x", "/y"], []]
        assert named.meet("/a", "/q") == ("/c", "/c")
        assert named.next_labeled("/a", 6, 9) == ("/b", 1)
        assert named.previous_labeled("/c", 5, 5) == ("/a", 2)
        assert sorted(named.backward("/c", 1).elements()) == ["/b", "/q"]
        assert np.isnan([named.label("/c"), named.orbit("/a").sum()]).all()
        assert (named.orbit("/a").sum(skipna=True), named.basin("/c").argmax(skipna=True)) == (12, "/b")
        assert named.first_marked(moved.arrange(["/b"], [True], False)).tolist() == ["/b", "/b", "", "", "", "", ""]


def test_a_missing_mark_is_masked_by_name_too():
    chain = FunctionalGraph({"a": "b", "b": "c"})
    assert chain.by_name.first_marked([False, None, True]).tolist() == ["c", None, "c"]


def test_a_dict_is_a_table():
    graph = FunctionalGraph({10: 20, 20: 30, 40: -1}, ["red", "blue", "red"])
    assert graph.by_name.end([10, 40]).tolist() == [30, 40]
    assert graph.label([0, 1, 2]).tolist() == ["red", "blue", "red"]
    assert np.isnan(graph.by_name.label(30))
    assert len(FunctionalGraph({})) == 0
    with pytest.raises(ValueError, match="names="):
        FunctionalGraph({1: 2}, names=["a", "b"])


def test_bad_tables_are_refused():
    with pytest.raises(ValueError, match=r"'a' .*twice, in rows 0 and 2"):
        FunctionalGraph.from_edges(["a", "b", "a"], ["b", "c", "c"])
    with pytest.raises(ValueError, match="labels must have 2 entries"):
        FunctionalGraph.from_edges(["a", "b"], ["b", "c"], [1, 2, 3])
    with pytest.raises(ValueError, match="names must have 2 entries"):
        FunctionalGraph([1, 0], names=["a"])


@pytest.mark.parametrize(
    "f",
    [
        [1, None, 0],
        np.ma.masked_array([1, 7, 0], [0, 1, 0]),
        pd.Series([1, None, 0]),
        pd.Series([1, None, 0]).tolist(),
        pd.Series([1, None, 0], dtype="Int8"),
        pl.Series([1, None, 0], dtype=pl.UInt32),
    ],
)
def test_a_null_is_an_end(f):
    assert FunctionalGraph(f).to_numpy().tolist() == [1, NONE, 0]


def test_names_outlive_the_labels():
    graph = FunctionalGraph([2, 2, None], [7, 5, 6], names=["a", "b", "c"])
    for bare in copies(graph.without_labels()):
        assert bare.by_name.backward("c", 1).argmin() == "b"
    assert graph.with_labels([1, 2, 3]).by_name.label("b") == 2


def test_times_as_labels():
    when = pd.Series(pd.to_datetime(["2024-03-30", "2024-04-02", None])).dt.tz_localize("Europe/Lisbon")
    for graph in copies(FunctionalGraph.from_edges(["a", "b", "c"], ["b", "c", "d"], when)):
        assert graph.by_name.orbit("a").max(skipna=True) == when[1]
        assert graph.by_name.next_labeled("a", when[1], when[1]) == ("b", 1)
        assert graph.by_name.previous_labeled("d", when[0], when[1]) == ("b", 2)
        assert graph.by_name.backward("c", 1, 2).min() == when[0]
        assert pd.isna(graph.by_name.label("d"))
    waits = np.array([5, 7, 1], "m8[m]")
    chain = FunctionalGraph([1, 2, None], waits)
    assert chain.orbit(0).sum() == chain.sum_orbits(waits)[0] == np.timedelta64(13, "m")


def test_answers_become_frames():
    frame = FunctionalGraph.from_edges(OLD, NEW, range(6)).by_name.next_labeled(["/a", "/z"], 1, 1).to_polars()
    assert frame.to_dict(as_series=False) == {"element": ["/b", None], "steps": [1, None]}


def test_a_plot_shows_names_and_gives_an_end_no_ring():
    from matplotlib.figure import Figure

    ax = FunctionalGraph({"a": "b", "b": "c", "x": "x"}, ["red", None, "blue"]).plot(ax=Figure().subplots())
    assert {"a", "b", "c", "x"} <= {text.get_text() for text in ax.texts}
    rings = [each for each in ax.collections if each.get_gid() is None]
    assert sum(len(each.get_offsets()) for each in rings) == 1


def test_to_networkx():
    graph = FunctionalGraph.from_edges(["a", "b"], ["b", None], [5, 7]).to_networkx()
    assert dict(graph.nodes(data=True)) == {0: {"name": "a", "label": 5}, 1: {"name": "b", "label": 7}}
    assert list(graph.edges) == [(0, 1)]


def test_an_end_is_no_loop_in_numba_or_dask(rng):
    import dask.array
    import numba

    f = make_function("many ends", 60, rng)
    graph, walks, i = FunctionalGraph(f), Walks(f), np.arange(60)
    asked = numba.njit(lambda graph, i: (graph.power(i, 3), graph.end(i), graph.in_degree(i)))
    assert [asked(graph, k) for k in i] == [(walks.power(k, 3), walks.end(k), walks.in_degree(k)) for k in i]
    lazy = dask.array.from_array(i, 25)
    assert graph.end(graph.power(lazy, 2)).compute().tolist() == graph.end(graph.power(i, 2)).tolist()
