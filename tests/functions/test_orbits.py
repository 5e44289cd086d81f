import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.functions import SHAPES, Walks, make_function
from models.selections import LAYOUTS

from bitgrove import NONE, FunctionalGraph

MOST_STEPS = 2**63 - 1


def rows(answer):
    return list(zip(*(part.tolist() for part in answer), strict=True)) if isinstance(answer, tuple) else answer.tolist()


def agree(graph, walks, name, *columns):
    wanted = [getattr(walks, name)(*row) for row in rows(columns)]
    assert rows(getattr(graph, name)(*columns)) == wanted, name


def check_navigation(rng, f, labels, layout, count):
    graph, walks, n = FunctionalGraph(f, labels, layout), Walks(f, labels), len(f)
    i = rng.integers(0, n, count)
    k = rng.integers(0, rng.choice([3, 2 * n, MOST_STEPS], count))
    j = graph.power(i, k)
    j = np.where((rng.random(count) < 0.5) | (j == NONE), rng.integers(0, n, count), j)
    low, high = np.sort(rng.choice(walks.labels, (2, count)), axis=0)
    high = np.where(rng.random(count) < 0.5, low, high)

    assert graph.label(np.arange(n)).tolist() == walks.labels
    assert graph.component(np.arange(n)).tolist() == walks.components()
    assert graph.component_count == max(walks.components()) + 1
    agree(graph, walks, "power", i, k)
    for name in ("tail_length", "cycle_entry", "cycle_length", "end", "in_degree"):
        agree(graph, walks, name, i)
    for name in ("connected", "steps", "sync", "meet"):
        agree(graph, walks, name, i, j)
    for columns in ((i,), (i, j)):
        assert [way.tolist() for way in graph.path(*columns)] == [walks.path(*row) for row in rows(columns)]
    assert graph.to_numpy().tolist() == walks.f
    agree(graph, walks, "meet", i, j, low, high)
    agree(graph, walks, "next_labeled", i, low, high)
    agree(graph, walks, "next_labeled", i, low, high, k // (n + 1))
    for found, row in zip(rows(graph.previous_labeled(i, low, high)), rows((i, low, high)), strict=True):
        assert found in walks.previous_labeled(*row)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_query(rng, shape, layout):
    for n, count in ((1, 3), (40, 270), (2500, 8)):
        labels = None if rng.random() < 0.4 else rng.geometric(0.1, n)
        check_navigation(rng, make_function(shape, n, rng), labels, layout, count)


@given(st.lists(st.integers(0, 100), min_size=1, max_size=12), st.sampled_from(LAYOUTS))
def test_any_small_function(images, layout):
    check_navigation(np.random.default_rng(0), np.array(images) % (len(images) + 1) - 1, None, layout, 30)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_orbits_that_cross_every_level_of_the_parentheses(rng, layout):
    tail, cycle = 150_000, 70_001
    names = rng.permutation(tail + cycle)
    f = np.empty_like(names)
    f[names] = np.append(names[1:], names[tail])
    graph = FunctionalGraph(f, layout=layout)
    start, k = rng.integers(0, tail + cycle, 500), rng.integers(0, 2 ** rng.integers(1, 62, 500))
    reached = np.where(start + k < tail, start + k, tail + (start + k - tail) % cycle)
    assert np.array_equal(graph.power(names[start], k), names[reached])
    assert np.array_equal(graph.tail_length(names[start]), np.maximum(tail - start, 0))
    visits = graph.next_labeled(names[start], names[reached], names[reached])
    assert np.array_equal(visits.steps, graph.steps(names[start], names[reached]))
    assert np.array_equal(graph.power(names[start], visits.steps), visits.element)


def test_components_of_every_size_side_by_side(rng):
    lengths = rng.permutation([1] * 300 + [2, 3, 7, 60] * 20 + [4095, 4096, 4097, 9001])
    starts, cycles = np.repeat(np.cumsum(lengths) - lengths, lengths), np.repeat(lengths, lengths)
    i = np.arange(len(starts))
    graph = FunctionalGraph(starts + (i - starts + 1) % cycles)
    assert np.array_equal(graph.component(i), np.repeat(np.arange(len(lengths)), lengths))
    assert np.array_equal(graph.cycle_length(i), cycles)
    for k in (MOST_STEPS, MOST_STEPS - 1024, 2**53 + 1, MOST_STEPS // cycles * cycles):
        assert np.array_equal(graph.power(i, k), starts + (i - starts + k % cycles) % cycles)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("spread", ["even", "sorted", "blocks"])
def test_labels_far_along_a_cycle(rng, layout, spread):
    n = 5000
    labels = {"even": rng.permutation(n), "sorted": np.arange(n), "blocks": np.arange(n) // 70 % 9 * 555}[spread]
    graph = FunctionalGraph((np.arange(n) + 1) % n, labels, layout)
    for width in (0, 3, 600, 4000):
        low = rng.choice(labels)
        visits = np.flatnonzero((low <= labels) & (labels <= low + width))
        i, nth = rng.integers(0, n, 300), rng.integers(0, 2 ** rng.integers(1, 16, 300))
        laps, wanted = np.divmod(np.searchsorted(visits, i) + nth, len(visits))
        assert rows(graph.next_labeled(i, low, low + width, nth)) == rows(
            (visits[wanted], laps * n + visits[wanted] - i)
        )


@pytest.mark.parametrize("shape", ["one tail", "deep hair", "several", "ends and cycles"])
def test_far_powers_by_their_phases(rng, shape):
    f = make_function(shape, 3000, rng)
    graph, plain = FunctionalGraph(f).prepare("power"), FunctionalGraph(f, layout="compact")
    assert graph.space()["phases"] < 3000 * 7 / 8 + 2000
    i = rng.integers(NONE, 3000, 5000)
    for k in (rng.integers(0, 2 ** rng.integers(1, 63, 5000)), rng.integers(0, 3100, 5000), MOST_STEPS):
        assert np.array_equal(graph.power(i, k), plain.power(i, k))
    agree(graph, Walks(f), "power", np.arange(20), rng.integers(0, 2**62, 20))


def test_only_many_far_powers_build_the_phases(rng):
    graph, i = FunctionalGraph(make_function("deep hair", 2**14, rng)), np.arange(200)
    graph.power(np.arange(len(graph)), 1), graph.power(0, 10**9), graph.power(i, 10**9)
    assert "phases" not in graph.space()
    answers = [graph.power(i, 10**9).tolist() for _ in range(8)]
    assert "phases" in graph.space()
    assert answers[0] == answers[-1]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("sigma", [1, 5, 3000])
def test_the_nearest_label_behind_large_basins(rng, layout, sigma):
    f, labels = make_function("long hairy cycle", 3000, rng), rng.integers(0, sigma, 3000)
    graph, walks = FunctionalGraph(f, labels, layout), Walks(f, labels)
    i, low = graph.power(rng.integers(0, 3000, 300), 3), rng.integers(0, sigma, 300)
    high = low + rng.integers(0, 2 ** rng.integers(0, 12, 300))
    found = rows(graph.previous_labeled(i, low, high))
    by_range_tree = FunctionalGraph(f, labels, layout).prepare("backward.range.count")
    size = by_range_tree.nbytes
    also_found = rows(by_range_tree.previous_labeled(i, low, high))
    assert by_range_tree.nbytes == size
    for q in range(0, 300, 7):
        assert {found[q], also_found[q]} <= set(walks.previous_labeled(i[q], low[q], high[q]))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("t", [1, 3, 64])
def test_t_trades_the_space_of_the_ids(rng, layout, t):
    f = rng.integers(0, 2**14, 2**14)
    graph = FunctionalGraph(f, layout=layout, t=t)
    for each in (graph, graph.with_labels(f), graph.without_labels()):
        assert 8 * each.space()["ids"] / len(f) == pytest.approx(14 * (1 + 1 / t) + (t > 1), abs=0.6)
        assert np.array_equal(each.power(np.arange(len(f)), 1), f)
    with pytest.raises(ValueError, match="t must"):
        FunctionalGraph(f, t=0)


def test_scalars_give_scalars():
    graph = FunctionalGraph([1, 2, 1], [0.5, 1.5, 2.5])
    answers = (graph.power(0, 2), graph.sync(0, 2), *graph.meet(0, 2), *graph.next_labeled(0, 2, 3))
    assert answers == (2, 1, 1, 2, 2, 2)
    assert {type(answer) for answer in answers} == {int}
    assert (graph.label(1), graph.connected(0, 1)) == (1.5, True)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("labels", [None, [0, 1, 2]])
def test_none_passes_through_queries_that_give_one_id(layout, labels):
    graph = FunctionalGraph([2, 0, 2], labels, layout)
    assert graph.power([NONE, 1], 1).tolist() == [NONE, 0]
    assert graph.cycle_entry([NONE, 1]).tolist() == [NONE, 2]
    assert graph.label([NONE, 1], default=9).tolist() == [9, 1]
    for refusing in (graph.label, graph.tail_length, graph.basin, graph.orbit):
        with pytest.raises(IndexError):
            refusing(NONE)


def test_one_bound_is_enough_for_meet():
    graph = FunctionalGraph([2, 2, 3, 4, 4], [0, 0, 5, 9, 1])
    assert (graph.meet(0, 1, low=6), graph.meet(0, 1, high=4)) == ((3, 3), (4, 4))


def test_visits_up_to_the_last_step():
    graph = FunctionalGraph([1, 0], [7, 8])
    assert graph.next_labeled(0, 7, 8, MOST_STEPS) == (1, MOST_STEPS)
    assert graph.next_labeled(0, 8, 7) == graph.next_labeled(0, 1, 2, MOST_STEPS) == (NONE, NONE)
    with pytest.raises(OverflowError, match="index 1"):
        graph.next_labeled(0, 7, 7, [0, 2**62])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("labels", [None, []])
def test_the_empty_function(layout, labels):
    graph = FunctionalGraph([], labels, layout).prepare()
    assert (len(graph), graph.component_count, graph.power(NONE, 1)) == (0, 0, NONE)
    assert graph.label(NONE, default=3) == 3
    assert graph.backward([], 0, 1).median().shape == (0,)
    with pytest.raises(IndexError):
        graph.power(0, 0)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (([0, 2],), ValueError, "element 1 is 2"),
        (([-2, 0],), ValueError, "element 0 is -2"),
        (([None, 0.5],), TypeError, "integer"),
        (([0.0, 1.0],), TypeError, "integer"),
        (([[0]],), ValueError, "one-dimensional"),
        (([0, 1], [5]), ValueError, "2 entries"),
        (([0], None, "tiny"), ValueError, "layout"),
    ],
)
def test_bad_functions_are_refused(arguments, error, words):
    with pytest.raises(error, match=words):
        FunctionalGraph(*arguments)


def test_bad_steps_are_refused():
    graph = FunctionalGraph([1, 0])
    for steps in (-1, 2**63):
        with pytest.raises(ValueError, match="k is"):
            graph.power(0, steps)
    for selector in (graph.forward, graph.backward):
        with pytest.raises(ValueError, match="less than first"):
            selector(0, 3, 2)
    with pytest.raises(ValueError, match="NaN"):
        graph.next_labeled(0, np.nan, 1)


def test_the_callers_arrays_are_neither_kept_nor_changed():
    f, labels = np.array([1, 2, 2]), np.array([2, 0, 1], np.uint16)
    graph = FunctionalGraph(f, labels).prepare()
    assert (f.tolist(), labels.tolist()) == ([1, 2, 2], [2, 0, 1])
    f[0] = labels[0] = 0
    assert (graph.power(0, 1), graph.label(0)) == (1, 2)
