import math

import numpy as np
import pytest
from models.functions import SHAPES, Walks, make_function

from bitgrove import NONE, FunctionalGraph

pytestmark = pytest.mark.parametrize("layout", ["fast", "compact"])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [1, 2, 150])
def test_passes_on_any_function(rng, layout, shape, n):
    f = make_function(shape, n, rng)
    graph, model = FunctionalGraph(f, layout=layout), Walks(f)
    size, integers, floats = graph.nbytes, rng.integers(-(2**50), 2**50, (n, 2)), rng.random(n)
    floats[0] = 1e300
    for ask, members in ((graph.sum_basins, model.basin), (graph.sum_orbits, model.orbit)):
        assert ask(integers).tolist() == [integers[members(i)].sum(axis=0).tolist() for i in range(n)]
        np.testing.assert_allclose(ask(floats), [math.fsum(floats[members(i)]) for i in range(n)], rtol=1e-12)
    for share in (0, 0.05, 0.5):
        marks = rng.random(n) < share
        assert graph.first_marked(marks).tolist() == [
            next((j for j in model.orbit(i) if marks[j]), NONE) for i in range(n)
        ]
    assert graph.strahler().tolist() == model.strahler()
    assert [cycle.tolist() for cycle in graph.cycles()] == model.cycles()
    assert graph.nbytes == size


def test_wrong_values_are_refused(layout):
    graph = FunctionalGraph([1, 0, 0], layout=layout)
    for ask in (graph.sum_basins, graph.sum_orbits):
        with pytest.raises(OverflowError):
            ask([2**62] * 3)
        with pytest.raises(ValueError, match="3"):
            ask([1, 2])
    with pytest.raises(TypeError, match="marks"):
        graph.first_marked([0, 2, 1])


@pytest.mark.parametrize("shape", SHAPES)
def test_extremes_without_the_labels(rng, layout, shape):
    f, labels = make_function(shape, 200, rng), rng.permutation(200)
    bare, model = FunctionalGraph(f, labels, layout).without_labels(), Walks(f)
    i, k = rng.integers(0, 200, 80), rng.integers(0, 4, 80) ** 4
    members, chosen = list(map(model.backward, i.tolist(), k.tolist())), bare.backward(i, k)
    assert chosen.argmin().tolist() == [min(each, key=labels.__getitem__, default=NONE) for each in members]
    assert chosen.argmax().tolist() == [max(each, key=labels.__getitem__, default=NONE) for each in members]
    for needs_labels in (lambda: bare.label(0), chosen.median, bare.basin(0).argmin):
        with pytest.raises(ValueError, match="label"):
            needs_labels()


@pytest.mark.parametrize("shape", ["one tail", "deep hair", "halving"])
def test_a_few_small_selections_build_no_large_index(rng, layout, shape):
    n = 2**14
    f, labels = make_function(shape, n, rng), rng.permutation(n)
    graph, model = FunctionalGraph(f, labels, layout), Walks(f)
    size = graph.nbytes
    for i in rng.integers(0, n, 5).tolist():
        members = model.backward(i, 1, 3)
        assert graph.backward(i, 1, 3).min(default=-1) == min(labels[members], default=-1)
    assert graph.nbytes < 2 * size


def test_repeated_small_selections_build_their_index_at_last(rng, layout):
    labels = rng.integers(0, 99, 2**14)
    graph = FunctionalGraph(np.arange(2**14) - 1, labels, layout)
    for i in range(20):
        assert graph.backward(i, 5, 500).count(0, 49) == (labels[i + 5 : i + 501] < 50).sum()
        assert ("slab_labels" in graph.space()) == (i > 7)


@pytest.mark.parametrize("summary", ["size", "elements", "argmax", "argmin", "sum", "median", "mean"])
def test_listed_selections_answer_as_indexed_ones(rng, layout, summary):
    labels = np.ma.masked_less(rng.permutation(2**14), 2000)
    listed, indexed = (FunctionalGraph(np.arange(2**14) // 2, labels, layout) for _ in range(2))
    indexed.prepare(f"backward.{summary}")
    options = {} if summary in ("size", "elements") else {"skipna": True}
    for i in (77, np.array([77, 900])):
        ours, theirs = (getattr(graph.backward(i, 1, 3), summary)(**options) for graph in (listed, indexed))
        assert type(ours) is type(theirs)
        np.testing.assert_equal(
            *([sorted(each) for each in x] if hasattr(x, "offsets") else np.sort(x, None) for x in (ours, theirs))
        )
    assert listed.nbytes < indexed.nbytes
