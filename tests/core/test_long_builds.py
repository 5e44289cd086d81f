import os
import signal
import threading
import time
from functools import partial

import numpy as np
import pytest
from models.interrupts import stops_by_itself

import bitgrove
from bitgrove.bits.permutation import inverted
from bitgrove.core import progress, sorting


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0.01)
    monkeypatch.setattr(sorting, "_MANY", 0)
    yield
    bitgrove.show_progress(False)


@pytest.mark.parametrize("shown", [False, True])
def test_a_build_shows_one_bar_if_asked(at_once, capsys, shown):
    class Slow:
        def __array__(self, dtype=None, copy=None):
            time.sleep(0.3)
            return np.array([1, -1, 0])

    bitgrove.show_progress(shown)
    bitgrove.Tree.from_parents(Slow())
    printed = capsys.readouterr().err
    assert ("building Tree" in printed, "Permutation" in printed) == (shown, False)


def test_ctrl_c_does_not_wait_for_a_sort(at_once):
    may_finish = threading.Event()

    def endless(array):
        os.kill(os.getpid(), signal.SIGINT)
        may_finish.wait()

    with pytest.raises(KeyboardInterrupt):
        sorting.interruptibly(endless, np.arange(3))
    may_finish.set()


def test_a_sort_passes_on_its_result_and_its_errors(at_once):
    assert sorting.interruptibly(np.sort, np.array([2, 1])).tolist() == [1, 2]
    with pytest.raises(ValueError, match="kind"):
        sorting.interruptibly(np.sort, np.array([2, 1]), kind="none")


def test_ctrl_c_stops_a_compiled_loop():
    loop = partial(bitgrove.bits._permutation.first_misfit, np.arange(2**22), np.zeros(2**16, np.uint64))
    assert stops_by_itself(loop)
    assert not stops_by_itself(partial(abs, 1))


@pytest.mark.parametrize("size", [0, 1, 2**16, 2**17 + 5])
def test_gathering_by_stretches(rng, size):
    values, order = rng.random(size), rng.permutation(size)
    assert np.array_equal(sorting.gathered(values, order), values[order])
    assert np.array_equal(inverted(order), np.argsort(order))


@pytest.mark.parametrize("size", [1, 2, 1000, 2**17 + 7])
@pytest.mark.parametrize("spread", [1, 5, 2**20, 2**34, 2**63])
@pytest.mark.parametrize("outlier", [3, 2**64 - 1])
def test_distinct_keys_that_share_their_leading_bits(rng, size, spread, outlier):
    keys = rng.integers(3, 3 + spread, size, np.uint64)
    keys[size // 2] = outlier
    for ours, theirs in zip(sorting.distinct_keys(keys.copy()), np.unique(keys, return_inverse=True), strict=True):
        assert np.array_equal(ours, theirs)
