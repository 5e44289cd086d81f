import os
import pickle
import signal
import time

import numpy as np
import pytest

import bitgrove
from bitgrove import FormatError, Tree, WaveletMatrix, words

pytestmark = pytest.mark.plain_python
da = pytest.importorskip("dask.array")
distributed = pytest.importorskip("distributed")


@pytest.fixture
def tree(rng):
    return Tree.from_parents(np.append(-1, rng.integers(0, np.arange(1, 50_000))))


def test_arguments_broadcast_and_nothing_runs_until_asked(tree):
    def explode(chunk):
        raise AssertionError("computed")

    u = da.arange(60, chunks=7).reshape(60, 1)
    assert tree.depth(u.map_blocks(explode, meta=u._meta)).dtype == np.int64
    lazy = tree.lca(u, v=[3, 400, 9000])
    assert lazy.shape == (60, 3)
    assert np.array_equal(lazy.compute(), tree.lca(np.arange(60)[:, None], [3, 400, 9000]))
    assert tree.parent(tree.parent(u[u > 50].max())).compute() == tree.parent(tree.parent(59))


def test_chunks_of_unknown_length(tree):
    nodes = da.arange(60, chunks=7)
    assert np.array_equal(tree.depth(nodes[nodes % 9 == 0]).compute(), tree.depth(np.arange(0, 60, 9)))


def test_lists_are_arrays_of_arrays(tree):
    lazy = tree.children(da.arange(9, chunks=4))
    assert [row.tolist() for row in lazy.compute()] == tree.children(np.arange(9)).tolist()


def test_long_names_in_late_chunks_stay_whole():
    tree = Tree.from_parents([-1, 0, 0], names=["a", "b", "a long name"])
    assert tree.name(da.arange(3, chunks=1)).compute().tolist() == ["a", "b", "a long name"]


def test_selections_take_lazy_arguments_on_either_side(rng):
    values, starts = WaveletMatrix(rng.integers(0, 99, 500)), np.arange(40)
    expected = values.range(starts, 300).kth(starts * 9, default=np.nan)
    for lazy in (
        values.range(da.from_array(starts, 9), 300).kth(starts * 9, default=np.nan),
        values.range(starts, 300).kth(da.from_array(starts * 9, 9), default=np.nan),
    ):
        assert np.array_equal(lazy.compute(), expected, equal_nan=True)


def test_a_default_never_rounds_the_values():
    lazy = WaveletMatrix([2**62 + 1]).range(da.zeros(2, dtype=int), 1).min(default=np.nan)
    with pytest.raises(TypeError, match="default"):
        lazy.compute()


def test_words():
    assert words.rank(da.arange(4, chunks=3), 64).compute().tolist() == [0, 1, 1, 2]


def test_errors_name_the_chunk(tree):
    with pytest.raises(IndexError, match=r"chunk \(1,\): v is -7 at index 0"):
        tree.depth(da.from_array(np.array([0, 1, -7]), 2)).compute()


def test_a_mapped_structure_travels_as_its_path_while_the_file_lasts(tree, tmp_path):
    tree.save(tmp_path / "tree")
    mapped, nodes = bitgrove.load(tmp_path / "tree"), da.arange(10, chunks=5)
    by_path = mapped.depth(nodes)
    assert len(pickle.dumps(by_path)) < tree.nbytes / 10
    already_sent = pickle.dumps(by_path)
    Tree.from_parents(np.arange(-1, 20)).save(tmp_path / "tree")
    for waiting in (by_path, pickle.loads(pickle.dumps(by_path)), mapped.depth(nodes)):
        assert np.array_equal(waiting.compute(), tree.depth(np.arange(10)))
    with pytest.raises(FormatError, match="mmap=False"):
        pickle.loads(already_sent).compute()


def test_a_cluster_gets_the_index_once_a_worker_and_survives_a_kill(tree, tmp_path):
    def kill_one_worker(chunk, block_id=None):
        time.sleep(0.01)
        if block_id == (20,) and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return chunk

    def times_fetched(dask_worker):
        return sum(str(key).startswith("Tree-") for entry in dask_worker.transfer_incoming_log for key in entry["keys"])

    marker, nodes = tmp_path / "killed", da.arange(len(tree), chunks=1000)
    expected = tree.lca(np.arange(len(tree)), 77)
    tree.save(tmp_path / "tree")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(local_directory=tmp_path, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert np.array_equal(tree.lca(nodes, 77).compute(), expected)
        assert sum(client.run(times_fetched).values()) <= 1
        assert np.array_equal(bitgrove.load(tmp_path / "tree").lca(nodes, 77).compute(), expected)
        doomed = nodes.map_blocks(kill_one_worker, meta=nodes._meta)
        assert np.array_equal(tree.lca(doomed, 77).compute(), expected)
    assert marker.exists()


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_times_keep_their_type_and_zone(zone):
    import pandas as pd
    import pyarrow as pa

    times = pd.Series(pd.date_range("2024-06-01", periods=4, freq="1ns", tz=zone))
    matrix, places = WaveletMatrix(times), da.arange(4, chunks=2)
    found = matrix.access(places).compute()
    assert (found.dtype, list(found)) == (matrix.access([0]).dtype, list(times))
    assert matrix.rank(pa.array(times), places + 1).compute().tolist() == [1] * 4
    assert matrix.rank(pa.array(times[:2]), bitgrove.Ragged.from_lists([[0, 1], [1]])).tolist() == [[0, 1], [0]]
