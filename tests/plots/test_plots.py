import io
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import bitgrove as bg
from bitgrove.plots.intervals import arc_positions

pytestmark = pytest.mark.plain_python

TREE = bg.Tree.from_parents([3, 3, 4, 4, -1, 2], [1, 2, 1, 3, 0, 1], ["a", "$\\oops$", "", "\x1b[2J", "top", "f"])
LABELS = ["$\\oops$", "_hidden", "x", "x", "x", "y"]
WEIGHTED = bg.WeightedTree(TREE, [1, np.nan, np.inf, -1e308, 1e308, 0])
TREES = [
    TREE,
    bg.LabeledTree(TREE, LABELS),
    WEIGHTED,
    bg.ColoredTree(TREE, LABELS),
    bg.DynamicColoredTree.from_pairs(TREE, [0, 0, 2], [7, 8, 7]),
]


@pytest.fixture
def ax():
    return Figure(figsize=(4, 3), dpi=20).subplots()


def layer(ax, name):
    return next(collection for collection in ax.collections if collection.get_gid() == name)


def ringed(ax):
    places = layer(ax, "nodes").get_offsets().tolist()
    assert len(set(map(tuple, places))) == len(places)
    return [places.index(place) for place in layer(ax, "highlight").get_offsets().tolist()]


@pytest.mark.parametrize("structure", TREES, ids=lambda structure: type(structure).__name__)
def test_trees_show_a_path_and_their_names_as_text(structure, ax):
    assert structure.plot(path=(1, 5), ax=ax) is ax
    ax.figure.draw_without_rendering()
    assert ringed(ax) == [1, 2, 3, 4, 5] and len(layer(ax, "marked edges").get_segments()) == 4
    assert layer(ax, "nodes").get_offsets()[:, 0].tolist() == [4, 5, 1, 3, 0, 2]
    assert {"$\\oops$", "\\x1b[2J"} <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize(
    ("highlight", "nodes"),
    [(None, []), (2, [2]), ([5, bg.NONE], [5]), (WEIGHTED.subtree([3, 5]), [0, 1, 3, 5]), (TREE.children([2]), [5])],
)
def test_what_can_be_highlighted(highlight, nodes, ax):
    assert ringed(TREE.plot(highlight, ax=ax)) == nodes


def test_the_legend_names_the_commonest_labels(ax):
    labels = [f"_{v}" for v in range(12)] + ["z", "z"]
    bg.LabeledTree(bg.Tree.from_parents(np.arange(14) - 1), labels).plot(ax=ax)
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert (len(names), names[0], names[-2:]) == (10, "_0", ["z", "others"])


@pytest.mark.parametrize("size", [1, 2, 30, 130])
def test_every_element_of_a_function_has_its_own_place(rng, size, ax):
    graph = bg.FunctionalGraph(rng.integers(0, size, size), rng.choice(["a", "b"], size))
    assert ringed(graph.plot(graph.orbit(0), ax=ax)) == sorted(graph.orbit(0).elements().tolist())


def test_a_path_of_a_function(ax):
    graph = bg.FunctionalGraph([1, 2, 3, 1, 4])
    assert ringed(graph.plot(path=(3, 2), ax=ax)) == [1, 2, 3]
    with pytest.raises(ValueError, match="no path"):
        graph.plot(path=(1, 0), ax=ax)


def test_bars_overlap_as_the_intervals_do_and_never_collide(rng, ax):
    starts = rng.integers(0, 60, 25)
    graph = bg.IntervalGraph(starts, starts + rng.integers(0, 12, 25))
    boxes = [path.get_extents() for path in layer(graph.plot(path=(0, 0), ax=ax), "intervals").get_paths()]
    assert len(layer(ax, "highlight").get_paths()) == 1
    for u, v in zip(*np.triu_indices(25, 1), strict=True):
        assert (boxes[u].x0 < boxes[v].x1 and boxes[v].x0 < boxes[u].x1) == graph.adjacent(u, v)
        assert not boxes[u].overlaps(boxes[v])


@pytest.mark.parametrize("layout", ["fast", "compact"])
@pytest.mark.parametrize("longest", [3, 12, 31])
def test_drawn_arcs_make_the_same_graph(rng, layout, longest, ax):
    starts, vertices = rng.integers(0, 30, 20), np.arange(20)
    graph = bg.CircularArcGraph(starts, starts + rng.integers(0, longest, 20), 30, layout=layout)
    drawn = bg.CircularArcGraph(*arc_positions(graph)[:2], 20)
    assert np.array_equal(*(each.adjacent(vertices[:, None], vertices) for each in (graph, drawn)))
    assert len(layer(graph.plot([1, 2], ax=ax), "highlight").get_paths()) == 2


def test_a_chain_of_intervals_shows_its_overlaps(ax):
    starts = 300 * np.arange(99)
    bg.IntervalGraph(starts, starts + 340, keep_coordinates=True).plot(ax=ax)
    assert len({path.vertices[0, 1] for path in layer(ax, "intervals").get_paths()}) == 2
    assert len(layer(ax, "ties").get_segments()) == 98


def test_intervals_with_names_and_open_ends(ax):
    days = np.array([["2024-01-01", "NaT"], ["NaT", "2024-01-09"]], "M8[D]")
    bg.IntervalGraph(*days, keep_coordinates=True, names=["ann", "bo"], open_ends=True).plot(ax=ax)
    assert [text.get_text() for text in ax.texts] == ["ann", "bo"]
    first, second = (path.vertices[:, 0] for path in layer(ax, "intervals").get_paths())
    assert second.min() < first.min() < second.max() < first.max()


def test_the_smallest_structures_on_figures_of_their_own():
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    one = bg.Tree.from_parents([-1], [0])
    empty = [bg.IntervalGraph([], []), bg.CircularArcGraph([], [], 1), bg.FunctionalGraph([])]
    for structure in (one, bg.WeightedTree(one, [np.nan]), bg.ColoredTree.from_pairs(one, [], []), *empty):
        figure = structure.plot().figure
        figure.draw_without_rendering()
        pyplot.close(figure)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"highlight": [6]}, IndexError),
        ({"highlight": [1.5]}, TypeError),
        ({"path": (0, 6)}, IndexError),
        ({"path": (0, 1, 2)}, ValueError),
    ],
)
def test_bad_arguments(options, error, ax):
    with pytest.raises(error):
        TREE.plot(ax=ax, **options)


def texts(ax):
    return {text.get_text() for text in ax.texts}


def test_a_hundred_tips_are_named(ax):
    names = [f"tip{k}" for k in range(100)]
    assert set(names) <= texts(bg.Tree.from_newick(f"({','.join(names)});").plot(ax=ax))


def test_a_taxonomy_shows_scientific_names(ax):
    ranks = bg.read_taxonomy(io.StringIO("1|1|no rank\n9|1|genus"), names=io.StringIO("9|Felis||scientific name"))
    assert "Felis" in texts(ranks.plot(ax=ax))


def test_a_large_tree_shows_what_joins_the_highlighted_nodes(ax):
    tree = bg.Tree.from_parents((np.arange(50_000) - 1) >> 1, names=np.arange(50_000).astype(str))
    tree.plot([30_000, 30_002, 49_999], ax=ax)
    assert len(layer(ax, "nodes").get_offsets()) == 5 and len(ringed(ax)) == 3
    assert {"30000", "30002", "49999"} <= texts(ax)


def test_kept_coordinates_are_drawn_to_scale(ax):
    bg.IntervalGraph([100, 150, 900], [200, 800, 1000], keep_coordinates=True).plot(ax=ax)
    widths = np.array([path.get_extents().width for path in layer(ax, "intervals").get_paths()])
    assert np.allclose(widths / widths[0], [1, 6.5, 1])


@pytest.mark.parametrize("side", [4, 1500])
def test_a_raster_of_any_size_is_a_map(side, ax):
    river = bg.FunctionalGraph.from_d8(np.ones((side, side), np.uint8))
    river.plot(river.basin(river.cell(1, side - 1)), path=(0, side - 1), ax=ax)
    sizes, marked = (image.get_array() for image in ax.images)
    assert max(sizes.shape) <= 1000 and sizes.max() == side
    assert marked.count() == marked.shape[1] and ax.lines[0].get_xdata()[[0, -1]].tolist() == [0, side - 1]


def test_only_a_small_structure_has_a_picture_in_a_notebook():
    small, large = (bg.Tree.from_parents(np.arange(size) - 1)._repr_html_() for size in (5, 500))
    assert "<img" in small and "<table" in small and "<img" not in large


def test_a_large_function_is_refused():
    with pytest.raises(ValueError, match="up to 2,000"):
        bg.FunctionalGraph(np.arange(2001)).plot()


@pytest.mark.parametrize("structure", [*TREES[-1:], bg.IntervalGraph([0], [1]), bg.FunctionalGraph([0])])
def test_without_matplotlib_the_extra_is_named(structure, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("matplotlib")]:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=r"bitgrove\[plot\]"):
        structure.plot()
