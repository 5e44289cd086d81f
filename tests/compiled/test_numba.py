import gc
import pickle
import warnings
import weakref

import numpy as np
import pytest

import bitgrove as bg

numba = pytest.importorskip("numba")
pytestmark = pytest.mark.plain_python
PARENTS, LENGTHS = [3, 3, 0, -1, 0], [1.0, 2.0, 0.5, 0.0, 0.25]
TREE = bg.Tree.from_parents(PARENTS, LENGTHS)


@numba.njit
def parent(tree, v):
    return tree.parent(v)


def test_each_kind_of_answer_and_argument():
    def ask(tree, colored, labeled, floats, v):
        near = colored.nearest(v, 7)
        return (
            (tree.lca(v, 4), tree.is_leaf(np.uint8(v)), tree.distance(u=v, v=1), len(tree)),
            (tree.rank(v), tree.rank(v, "post"), tree.select(v, order="level")),
            (near.node, near.distance, labeled.ancestor(v, 7), labeled.label(v), labeled.label(-1, default=-5)),
            (floats.access(v), floats.rank(0.5, 5), floats.rank(2, v)),
        )

    labels = [7, 100, 100, 7, 3]
    structures = TREE, bg.ColoredTree(TREE, labels), bg.LabeledTree(TREE, labels), bg.WaveletMatrix(LENGTHS)
    compiled = numba.njit(ask)
    for v in range(5):
        assert repr(compiled(*structures, v)) == repr(ask(*structures, v))


@pytest.mark.parametrize("v", [5, -2, np.uint64(2**64 - 1), 1.0, True])
def test_a_bad_id_raises_as_in_python(v):
    with pytest.raises((IndexError, TypeError)) as expected:
        TREE.parent(v.item() if isinstance(v, np.generic) else v)
    with pytest.raises(expected.type) as found:
        parent(TREE, v)
    assert str(found.value) == str(expected.value)


def test_a_refusal_can_be_caught():
    @numba.njit
    def parent_or(tree, v):
        try:
            return tree.parent(v)
        except Exception:
            return 99

    assert [parent_or(TREE, v) for v in (2, 5)] == [0, 99]


def test_lists_are_refused_when_compiling():
    with pytest.raises(numba.TypingError, match="single numbers"):
        numba.njit(lambda tree: tree.children(0))(TREE)
    with pytest.raises(numba.TypingError, match="one number"):
        parent(TREE, np.arange(3))


def test_threads_globals_and_results():
    @numba.njit(parallel=True)
    def levels(tree):
        found = np.empty(1000, np.int64)
        for q in numba.prange(1000):
            found[q] = tree.rank(q % 5, "level") + TREE.depth(q % 5)
        return tree, found

    fresh = bg.Tree.from_parents(PARENTS)
    same, found = levels(fresh)
    assert same is fresh
    assert found.tolist() == (TREE.rank(range(5), "level") + TREE.depth(range(5))).tolist() * 200


def test_a_structure_is_still_pickled_and_freed():
    tree = bg.Tree.from_parents(PARENTS)
    assert parent(tree, 2) == 0 == parent(pickle.loads(pickle.dumps(tree)), 2)
    alive = weakref.ref(tree)
    del tree
    gc.collect()
    assert alive() is None


@numba.njit
def depth_of(tree, v):
    return tree.depth(v)


@pytest.mark.parametrize("place", [0, 7])
def test_a_refusal_in_a_parallel_loop_answers_warns_and_is_raised_afterwards(place):
    @numba.njit(parallel=True)
    def ask(tree, nodes):
        depths, lengths = np.full(len(nodes), 77), np.full(len(nodes), 77.0)
        for q in numba.prange(len(nodes)):
            depths[q], lengths[q] = tree.depth(nodes[q]), tree.length(nodes[q])
        return depths, lengths

    nodes = np.where(np.arange(8) == place, 99, 2)
    with pytest.warns(RuntimeWarning, match="raise_parallel_error"):
        depths, lengths = ask(TREE, nodes)
    assert depths.tolist() == np.where(nodes == 99, bg.NONE, 2).tolist()
    np.testing.assert_array_equal(lengths, np.where(nodes == 99, np.nan, 0.5))
    with pytest.raises(IndexError, match="v is 99"):
        bg.raise_parallel_error()
    assert bg.raise_parallel_error() is None


def test_a_refusal_below_a_parallel_loop_is_never_silent():
    @numba.njit(parallel=True)
    def total(tree, nodes):
        found = 0
        for q in numba.prange(len(nodes)):
            found += depth_of(tree, nodes[q])
        return found

    for place in range(8):
        with warnings.catch_warnings(), pytest.raises((IndexError, SystemError)) as raised:
            warnings.simplefilter("ignore")
            total(TREE, np.where(np.arange(8) == place, 99, 2))
            bg.raise_parallel_error()
        assert "v is 99" in str(raised.value.__cause__ or raised.value)
