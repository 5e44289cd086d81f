import signal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.selections import KINDS, LAYOUTS, check_summaries, make_values

from bitgrove import NONE, WaveletMatrix


def check_ranges(rng, values, layout, count):
    starts, stops = np.sort(rng.integers(0, len(values) + 1, (2, count)), axis=0)
    selection = WaveletMatrix(values, layout=layout).range(starts, stops)
    check_summaries(rng, selection, list(map(range, starts, stops)), values)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_summary(rng, kind, layout):
    for size, count in ((0, 2), (1, 5), (30, 300), (6000, 4)):
        check_ranges(rng, make_values(rng, kind, size), layout, count)


@given(st.lists(st.floats(width=32), max_size=30), st.sampled_from(LAYOUTS))
def test_any_floats(values, layout):
    check_ranges(np.random.default_rng(0), np.array(values, np.float64), layout, 10)


def test_scalars_give_scalars_and_arrays():
    window = WaveletMatrix([5, 1, 4, 1, 9]).range(1, 5)
    answers = (window.size(), window.sum(), window.median(), window.argmax(), window.count(1, 4))
    assert answers == (4, 15, 1, 4, 3)
    assert {type(answer) for answer in answers} == {int}
    assert window.top(2).tolist() == [4, 2]
    assert window.majority(0.25).tolist() == [1]
    assert window.shape == ()


def test_summary_arguments_broadcast_against_the_batch():
    windows = WaveletMatrix([5, 1, 4, 1, 9]).range(0, [1, 5])
    assert windows.kth([[0], [4]], default=0).tolist() == [[5, 1], [0, 9]]
    assert (windows.shape, repr(windows)) == ((2,), "<Selection of 2 sets from WaveletMatrix.range>")
    with pytest.raises(ValueError, match="broadcast"):
        windows.count([1, 2, 3], 9)
    assert WaveletMatrix([1]).range([], []).median().shape == (0,)


def test_keeps_its_own_arguments():
    stops = np.array([2])
    selection = WaveletMatrix([1, 2, 3]).range(0, stops)
    stops[0] = 99
    assert selection.max().tolist() == [2]


def test_argkth_names_each_tied_element_once():
    assert sorted(WaveletMatrix([2, 2, 1, 2]).range(0, 4).argkth(np.arange(5))) == [NONE, 0, 1, 2, 3]


def test_a_share_is_the_decimal_that_was_written():
    percents, hundred = np.arange(101), WaveletMatrix(np.arange(101)).range(0, 101)
    for shares in (percents / 100, (percents / 100).astype(np.float32)):
        for method in ("lower", "higher", "linear"):
            assert hundred.quantile(shares, method=method).tolist() == percents.tolist()
        windows = WaveletMatrix(np.repeat([0, 1], 100)).range(percents, percents + 100)
        assert not any(1 in row for row in windows.majority(shares))
        assert all(1 in row for row in windows.majority(np.nextafter(percents / 100, 0))[1:])
    assert WaveletMatrix([1, 2, 3]).range(0, 3).majority(1 / 3).tolist() == []


def test_linear_quantiles_are_those_of_numpy(rng):
    values, q = rng.normal(size=77), rng.random(200)
    found = WaveletMatrix(values).range(0, 77).quantile(q, method="linear")
    np.testing.assert_allclose(found, np.quantile(values, q), rtol=1e-13)
    assert WaveletMatrix([-1.7e308, 1.7e308]).range(0, 2).median(method="linear") == 0


def test_a_mean_does_not_overflow():
    assert WaveletMatrix([2**63 - 1] * 4).range(0, 4).mean() == 2.0**63


def test_huge_arguments():
    everything = WaveletMatrix([3, 1, 2]).range(0, 3)
    assert everything.top(2**63 - 1).tolist() == [0, 2, 1]
    assert everything.kth(2**70, largest=True, default=0) == 0
    assert (everything.count(-(2**80), 2**80), everything.count(-np.inf, 1.5), everything.count(3, 1)) == (3, 1, 0)


def test_sums_ignore_what_lies_outside():
    assert WaveletMatrix([2**63 - 1, 2**63 - 1, 3, -1]).range(1, [2, 1]).sum().tolist() == [2**63 - 1, 0]
    assert WaveletMatrix(np.array([2**64 - 2, 1, 9], np.uint64)).range(0, 2).sum() == 2**64 - 1
    assert WaveletMatrix([np.inf, 1e300, 0.1, np.nan]).range(2, 3).sum() == 0.1


def test_only_sums_build_an_index():
    matrix = WaveletMatrix(np.arange(1000))
    before, selection = matrix.nbytes, matrix.range(3, 900)
    selection.median(), selection.report(5, 9), selection.elements(), matrix.prepare("range.top")
    assert matrix.nbytes == before
    assert matrix.prepare("range.sum").nbytes > before


def test_an_answer_too_large_for_memory():
    with pytest.raises(MemoryError):
        WaveletMatrix(np.zeros(10**6, bool)).range(0, np.full(10**6, 10**6)).elements()


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda w: w.range(2, 1), ValueError, "less than start"),
        (lambda w: w.range(0, [1, 4]), IndexError, "4 at index 1"),
        (lambda w: w.range(0.0, 1), TypeError, "start"),
        (lambda w: w.range(1, 1).min(), ValueError, "empty"),
        (lambda w: w.range(1, [2, 1]).median(), ValueError, "index 1 is empty"),
        (lambda w: w.range(1, [2, 1]).mean(), ValueError, "index 1 is empty"),
        (lambda w: w.range(1, 1).median(method="linear", skipna=True), ValueError, "only missing"),
        (lambda w: w.range(0, 3).median(method="nearest"), ValueError, "linear"),
        (lambda w: w.range(0, 3).kth(3), ValueError, "at most k"),
        (lambda w: w.range(0, 3).kth(-1), ValueError, "negative"),
        (lambda w: w.range(0, 3).top(-1), ValueError, "negative"),
        (lambda w: w.range(0, 3).quantile([0, 1.5]), ValueError, "1.5 at index 1, but must be from 0 to 1"),
        (lambda w: w.range(0, 3).quantile(np.nan), ValueError, "nan"),
        (lambda w: w.range(0, 3).majority(-0.1), ValueError, "0 to 1"),
        (lambda w: w.range(0, 3).majority(2**70), ValueError, "0 to 1"),
        (lambda w: w.range(0, 3).majority(np.nan), ValueError, "nan"),
        (lambda w: w.range(0, 3).count(np.nan, 1), ValueError, "NaN"),
        (lambda w: w.range(0, 3).report(0, "z"), TypeError, "number"),
        (lambda w: w.range(0, [1, 3]).sum(), OverflowError, "index 1"),
    ],
)
def test_refuses(ask, error, words):
    with pytest.raises(error, match=words):
        ask(WaveletMatrix([2**62, 2**62, 1]))


@pytest.mark.parametrize("summary", ["top", "majority"])
def test_ctrl_c_stops_one_long_list(rng, summary):
    size = 2**20
    everything = WaveletMatrix(rng.permutation(size)).range(0, size)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)
        with pytest.raises(KeyboardInterrupt):
            everything.top(size) if summary == "top" else everything.majority(0)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert len(everything.top(3)) == 3
