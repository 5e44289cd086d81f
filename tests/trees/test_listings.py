import itertools
import signal

import numpy as np
import pytest
from hypothesis import given
from models.shapes import SHAPES, WalkingTree, forest_arrays, make_parents

from bitgrove import Tree


def check(parents, count):
    tree, model = Tree.from_parents(parents, forest=True), WalkingTree(parents)
    u, v = np.random.default_rng(len(parents)).integers(0, len(parents), (2, count)).tolist()
    v[0] = model.root
    subtrees = list(map(model.subtree, v))
    assert tree.ancestors(u).tolist() == list(map(model.ancestors, u))
    assert tree.descendants(v).tolist() == subtrees
    assert tree.leaves(v).tolist() == [[w for w in subtree if not model.children[w]] for subtree in subtrees]
    assert tree.path(u, v).tolist() == list(map(model.path, u, v))


@given(forest_arrays())
def test_any_forest(parents):
    check(parents, 20)


@pytest.mark.parametrize("shape", SHAPES)
def test_long_lists_and_long_batches(rng, shape):
    check(make_parents(rng, shape, 9000), 4)
    check(make_parents(rng, shape, 90, "shuffled"), 600)


def test_an_answer_too_large_for_memory():
    path, many = Tree.from_parents(np.arange(10**6) - 1), np.zeros(10**6, np.int64)
    for ask in (path.descendants, lambda v: path.ancestors(v + 999_999), lambda v: path.path(v, 999_999)):
        with pytest.raises(MemoryError):
            ask(many)


@pytest.mark.parametrize("query", ["ancestors", "path", "children"])
def test_ctrl_c_stops_one_long_list(query):
    size = 2**21
    tree = Tree.from_parentheses("(" + "(())" * size + ")" if query == "children" else "(()" * size + ")" * size)
    arguments = {"ancestors": [len(tree) - 1], "path": [len(tree) - 1, 0], "children": [0]}[query]
    tree.prepare(query)
    heard = itertools.count(1)

    def interrupt_at_the_tenth(*_):
        """Signals that wait for the end of a kernel are heard as one."""
        if next(heard) == 10:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, interrupt_at_the_tenth)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
            getattr(tree, query)(*arguments)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert tree.ancestors(1).tolist() == [1, 0]
