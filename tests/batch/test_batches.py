import os
import signal
import threading

import numpy as np
import pytest

import bitgrove
from bitgrove import NONE, BitVector, Tree, WaveletMatrix
from bitgrove.core import threads


@pytest.fixture
def path():
    return Tree.from_parents(np.arange(-1, 99))


@pytest.fixture
def eager_threads(monkeypatch):
    """Four threads and tiny chunks, whatever the machine."""
    monkeypatch.setattr(threads, "_cores", lambda: 4)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(threads, "_SECONDS_FOR_A_THREAD", 1e-9)
    yield
    bitgrove.set_threads(None)


def test_broadcasting_follows_numpy(path, rng):
    u, v = rng.integers(0, 100, (5, 1, 70)), rng.integers(0, 100, (70, 9), np.int16).T
    assert np.array_equal(path.lca(u, v), np.minimum(u, v))
    with pytest.raises(ValueError, match=r"u \(2,\), v \(3,\)"):
        path.lca([1, 2], [1, 2, 3])


def test_unaligned_arrays(path):
    nodes = np.frombuffer(b"\0" + np.arange(100).tobytes(), np.int64, offset=1)
    assert np.array_equal(path.depth(nodes), nodes)


def test_none_passes_only_where_one_id_comes_back(path):
    assert path.lca([NONE, 3, 5], [2, NONE, 7]).tolist() == [NONE, NONE, 5]
    with pytest.raises(IndexError, match="NONE does not pass"):
        path.depth(path.parent(0))


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda t: t.depth([[0, 1], [100, 2]]), IndexError, r"v is 100 at index \(1, 0\)"),
        (lambda t: t.depth([0, 2**70]), IndexError, f"v is {2**70} at index 1"),
        (lambda t: t.depth(np.array([2**63], np.uint64)), IndexError, str(2**63)),
        (lambda t: t.depth([1, True]), TypeError, "bool"),
        (lambda t: t.depth(np.timedelta64(1, "s")), TypeError, "integer"),
        (lambda t: t.depth(np.ma.array([1, 2], mask=[0, 1])), ValueError, "masked"),
        (lambda t: t.ancestor(5, [0, -1]), ValueError, "k is -1 at index 1"),
        (lambda t: t.lca(*np.broadcast_arrays(np.zeros((2**20, 1), int), np.zeros(2**20, int))), MemoryError, "GiB"),
        (lambda t: WaveletMatrix([1, 2]).range(2, 1), ValueError, "less than start, which is 2"),
        (lambda t: BitVector([]).access(0), IndexError, "empty"),
        (lambda t: t.prepare("flight"), ValueError, "no query 'flight'"),
    ],
)
def test_errors_name_the_value_and_its_place(path, ask, error, words):
    with pytest.raises(error, match=words):
        ask(path)


def test_a_batch_leaves_the_callers_arrays_alone(rng):
    tree = Tree.from_parents([3, 3, 0, -1])
    nodes = rng.integers(-1, 4, 1000)
    before = nodes.copy()
    tree.parent(nodes)
    assert np.array_equal(nodes, before)


def test_threads_give_the_same_answers_and_the_first_error(path, rng, eager_threads):
    nodes = rng.integers(0, 100, 200_000)
    assert np.array_equal(path.depth(nodes), nodes)
    assert np.array_equal(path.children(nodes).values, nodes[nodes < 99] + 1)
    nodes[[199_000, 77_777, 150_000]] = 100
    with pytest.raises(IndexError, match="index 77777"):
        path.depth(nodes)


@pytest.mark.parametrize("limit", [1, 2])
def test_set_threads_limits_them(eager_threads, limit):
    seen = set()
    bitgrove.set_threads(limit)
    threads.run_in_chunks(lambda start, stop: seen.add(threading.current_thread()), 10**6)
    assert len(seen) <= limit
    with pytest.raises(ValueError, match="at least 1"):
        bitgrove.set_threads(0)


def test_ctrl_c_stops_a_batch_and_its_threads(eager_threads):
    done = []

    def work(start, stop):
        done.append(stop - start)
        if len(done) == 3:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        threads.run_in_chunks(work, 10**18)
    assert sum(done) < 10**18
    assert not [thread for thread in threading.enumerate() if thread.name == "bitgrove"]


@pytest.mark.parametrize("count", [1, 31, 257, 1024, 1025])
@pytest.mark.parametrize("dtype", ["i1", "u2", ">i4", "u4", "i8", "u8"])
def test_small_and_large_batches_agree(path, rng, count, dtype):
    u, v = rng.integers(0, 100, (2, 2 * count)).astype(dtype)[:, ::-2]
    assert path.lca(u, v.tolist()).tolist() == np.minimum(u, v).tolist()
    assert path.is_ancestor(np.int8(50), v.reshape(-1, 1)).tolist() == (v >= 50).reshape(-1, 1).tolist()
    assert path.children(u).tolist() == [[x + 1] if x < 99 else [] for x in u.tolist()]


def test_a_few_queries_with_long_lists():
    star = Tree.from_parents(np.zeros(20_001, int))
    assert np.array_equal(star.children(0), np.arange(1, 20_001))
    assert star.children([0, 1, 0]).offsets.tolist() == [0, 20_000, 20_000, 40_000]


def test_small_batches_leave_odd_numbers_to_the_driver():
    keys = bitgrove.EliasFano([0, 5, 2**63 - 1])
    assert keys.rank(np.array([-2, 6])).tolist() == keys.rank([-2, 6]).tolist() == [0, 2]
    assert keys.rank(np.array([2**63, 6], np.uint64)).tolist() == [3, 2]
    assert WaveletMatrix([3, 1, 2]).range(0, 3).quantile([0, 0.5, np.int8(1)]).tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="-1"):
        bitgrove.words.popcount(np.array([1, -1]))
    for dates in (np.zeros(2, "M8[s]"), np.zeros(2, "m8[s]"), [np.timedelta64(1, "s")]):
        with pytest.raises(TypeError, match="integer"):
            keys.rank(dates)
