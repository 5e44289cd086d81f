import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.functions import SHAPES, Walks, make_function
from models.selections import KINDS, LAYOUTS, check_summaries, make_values

from bitgrove import NONE, FunctionalGraph, load
from bitgrove.sequences.selection import SUMMARIES

MOST_STEPS = 2**63 - 1


def check_selectors(rng, graph, f, labels, count):
    walks, n = Walks(f, labels), len(f)
    i = graph.power(rng.integers(0, n, count), rng.choice([0, 2, n // 3, n], count))
    i = np.where(i == NONE, graph.cycle_entry(rng.integers(0, n, count)), i)
    first = rng.integers(0, rng.choice([2, 10, n, 2 * n, 2**62], count))
    last = first + rng.integers(0, rng.choice([2, 5, n // 8 + 1, 2 * n, 2**62], count))
    values = np.arange(n) if labels is None else labels
    for name, *columns in (
        ("orbit", i),
        ("basin", i),
        ("forward", i, first, last),
        ("backward", i, first),
        ("backward", i, first, last),
    ):
        members = [getattr(walks, name)(*row) for row in np.transpose(columns).tolist()]
        check_summaries(rng, getattr(graph, name)(*columns), members, values)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_summary_on_every_shape(rng, shape, layout):
    for n, count, has_labels in ((25, 140, False), (1200, 7, True)):
        f, labels = make_function(shape, n, rng), make_values(rng, "skewed", n) if has_labels else None
        check_selectors(rng, FunctionalGraph(f, labels, layout), f, labels, count)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_label(rng, kind):
    f, labels = make_function("several", 90, rng), make_values(rng, kind, 90)
    check_selectors(rng, FunctionalGraph(f, labels, rng.choice(LAYOUTS)), f, labels, 30)


@given(st.lists(st.integers(0, 100), min_size=1, max_size=9))
def test_every_range_of_steps_on_small_functions(images):
    f = np.array(images) % (len(images) + 1) - 1
    graph, walks, steps = FunctionalGraph(f, 2 ** np.arange(len(f))), Walks(f), range(2 * len(f) + 3)
    asked = [(i, first, last) for i in range(len(f)) for last in steps for first in range(last + 1)]
    for name in ("forward", "backward"):
        members = [getattr(walks, name)(*row) for row in asked]
        selection = getattr(graph, name)(*np.transpose(asked))
        assert selection.sum().tolist() == [sum(2**j for j in row) for row in members]
        assert selection.count(0, 2**9).tolist() == [len(row) for row in members]


def test_the_last_steps():
    graph = FunctionalGraph([1, 2, 3, 1, 0])
    assert graph.forward(4, MOST_STEPS).elements().tolist() == [3]
    assert sorted(graph.backward(3, MOST_STEPS).elements()) == [2, 4]
    assert graph.backward([0, 2], 0, MOST_STEPS).sum().tolist() == [4, 10]
    assert graph.backward([0, 2], MOST_STEPS - 1, MOST_STEPS).size().tolist() == [0, 3]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("labeled", [False, True])
def test_copies_answer_with_and_without_their_indexes(rng, tmp_path, layout, labeled):
    f, labels = make_function("random", 200, rng), make_values(rng, "many", 200) if labeled else None
    graph = FunctionalGraph(f, labels, layout)
    check_selectors(rng, pickle.loads(pickle.dumps(graph)), f, labels, 10)
    graph.prepare().save(tmp_path / "graph")
    loaded = load(tmp_path / "graph")
    check_selectors(rng, loaded, f, labels, 10)
    assert loaded.nbytes == graph.nbytes


@pytest.mark.parametrize("summary", SUMMARIES)
def test_prepare_builds_just_what_the_summary_does(rng, summary):
    f = make_function("deep hair", 100, rng)
    arguments = {"count": (1, 5), "report": (1, 5), "quantile": (0,), "majority": (0,)}.get(summary, ())
    arguments = (0,) if summary in ("kth", "argkth", "top", "predecessor", "successor") else arguments
    for name, steps in (("forward", (0, 9)), ("basin", ()), ("backward.single", (0,)), ("backward.range", (0, 9))):
        asked = FunctionalGraph(f)
        getattr(getattr(asked, name.partition(".")[0])(0, *steps), summary)(*arguments)
        assert FunctionalGraph(f).prepare(f"{name}.{summary}").space() == asked.space()


def bits_each(graph):
    return 8 * graph.nbytes / len(graph)


def test_space(rng):
    n = 2**16
    f, labels = rng.integers(0, n, n), rng.integers(0, 2**8, n)
    forward = ("forward.median", "forward.top", "basin.count", "next_labeled")
    assert bits_each(FunctionalGraph(f, labels).prepare(*forward)) < 2 * 16 + 2.25 * 8 + 4
    assert bits_each(FunctionalGraph(f, layout="compact").prepare(*forward)) < 1.125 * 16 + 4
    graph = FunctionalGraph(f, labels, "compact").prepare(*forward)
    before = bits_each(graph)
    assert before < 1.125 * 16 + 1.1 * 8 + 5
    graph.backward(0, 3).argmin()
    assert bits_each(graph) - before < 5


def test_strings_as_labels():
    graph = FunctionalGraph([1, 2, 2, 1], ["idle", "busy", "done", "idle"]).prepare()
    assert graph.basin(1).majority(0.5).tolist() == ["idle"]
    assert graph.backward(2, 1).min() == "busy"
    assert graph.next_labeled(0, "done", "done") == (2, 2)
    with pytest.raises(TypeError, match="strings"):
        graph.orbit(0).sum()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("labeled", [False, True])
def test_favoring_backward_changes_no_answer(rng, tmp_path, layout, labeled):
    f, labels = make_function("several", 300, rng), make_values(rng, "many", 300) if labeled else None
    FunctionalGraph(f, labels, layout, favor="backward").save(tmp_path / "graph")
    graph = load(tmp_path / "graph")
    assert np.array_equal(graph.power([*range(300), -1], 1), [*f, -1])
    assert np.array_equal(graph.label(np.arange(300)), labels if labeled else np.arange(300))
    check_selectors(rng, graph, f, labels, 20)


def test_favoring_backward_holds_the_ids_once(rng):
    graph = FunctionalGraph(rng.integers(0, 2**16, 2**16), layout="compact", favor="backward")
    assert bits_each(graph.prepare("backward.single.count", "backward.single.report")) < 1.125 * 16 + 4
    with pytest.raises(ValueError, match="favor"):
        FunctionalGraph([0], favor="sideways")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("favor", ["forward", "backward"])
def test_other_labels_share_the_forest(rng, layout, favor):
    f, labels = make_function("several", 120, rng), make_values(rng, "many", 120)
    plain = FunctionalGraph(f, layout=layout, favor=favor).prepare()
    labeled = plain.with_labels(labels)
    assert labeled._forest is plain._forest
    check_selectors(rng, labeled, f, labels, 10)
    check_selectors(rng, labeled.with_labels(None), f, None, 10)
    check_selectors(rng, plain, f, None, 10)


@pytest.mark.parametrize("layout", ["fast", "compact"])
def test_skipna_leaves_out_masked_integers(layout):
    labels = np.ma.array([4, 99, 2**60 + 1, 1, 99], mask=[0, 1, 0, 0, 1])
    function = FunctionalGraph([0, 0, 0, 0, 3], labels, layout=layout)
    for selection in (function.backward([0, 3], 1), function.backward([0, 3], 1, 1)):
        assert selection.sum(skipna=True).tolist()[1] == 0
        assert selection.max(-1, skipna=True).tolist() == [2**60 + 1, -1]
        assert selection.min(-1, skipna=True).tolist() == [1, -1]
        assert np.isnan(selection.mean()).all()
    below = function.basin(3)
    assert (below.mean(skipna=True), below.median(method="linear", skipna=True), below.sum(skipna=True)) == (1, 1, 1)
    assert below.value_counts().counts.tolist() == [1, 1]
