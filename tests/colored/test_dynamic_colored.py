import copy
import math
import pickle
import threading

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from models.colors import LENGTHS, WalkingColors, make_lengths
from models.shapes import SHAPES, forest_arrays, make_parents, parent_arrays

from bitgrove import NONE, ColoredTree, DynamicColoredTree, Tree, load
from bitgrove.colored.tries import Tries

COLORS = [0, 1, -7, 2**40]
NODES = st.lists(st.integers(0, 10**6), max_size=40)


class UpdatesAndQueries(RuleBasedStateMachine):
    @initialize(
        parents=parent_arrays(70) | forest_arrays(70),
        lengths=st.sampled_from(LENGTHS),
        fanout=st.sampled_from([2, 2, 4, 32]),
    )
    def begin(self, parents, lengths, fanout):
        self.rng, self.size = np.random.default_rng(len(parents)), len(parents)
        lengths = make_lengths(self.rng, lengths, self.size)
        self.colored = DynamicColoredTree.from_pairs(Tree.from_parents(parents, lengths, forest=True), [], [], fanout)
        self.model = WalkingColors(parents, lengths, [])

    @rule(nodes=NODES, color=st.sampled_from(COLORS))
    def add(self, nodes, color):
        nodes = [v % self.size for v in nodes]
        self.colored.add(nodes, color)
        self.model.pairs |= {(v, color) for v in nodes}

    @rule(nodes=NODES, color=st.sampled_from(COLORS))
    def remove(self, nodes, color):
        nodes = [v % self.size for v in nodes]
        self.colored.remove(nodes, color)
        self.model.pairs -= {(v, color) for v in nodes}

    @rule(nodes=NODES, at_once=st.booleans())
    def recolor(self, nodes, at_once):
        nodes = [v % self.size for v in nodes]
        colors = [[*COLORS, None][i] for i in self.rng.integers(0, 5, len(nodes))]
        for arguments in [(nodes, colors)] if at_once else zip(nodes, colors, strict=True):
            self.colored.recolor(*arguments)
        last = dict(zip(nodes, colors, strict=True))
        kept = {pair for pair in self.model.pairs if pair[0] not in last}
        self.model.pairs = kept | {pair for pair in last.items() if pair[1] is not None}

    @rule()
    def list_colors(self):
        expected = [sorted(c for w, c in self.model.pairs if w == v) for v in range(self.size)]
        assert self.colored.colors(np.arange(self.size)).tolist() == expected

    @rule(step=st.integers(1, 4))
    def remove_some_that_are_there(self, step):
        for pair in sorted(self.model.pairs)[::step]:
            self.colored.remove(*pair)
            self.model.pairs.remove(pair)

    @rule(color=st.sampled_from([*COLORS, 99]))
    def fail(self, color):
        for update in (self.colored.add, self.colored.remove, self.colored.recolor):
            with pytest.raises(IndexError):
                update([*range(self.size), self.size], color)

    @rule()
    def pickle(self):
        self.colored = pickle.loads(pickle.dumps(self.colored))

    @invariant()
    def agrees(self):
        self.model.check(self.colored, self.rng.integers(0, self.size, 3).tolist(), COLORS)
        nodes, colors = self.colored.to_pairs()
        assert list(zip(colors, nodes, strict=True)) == sorted((c, v) for v, c in self.model.pairs)
        assert f" {len(self.model.pairs)} pairs in {len({c for _, c in self.model.pairs})} color" in repr(self.colored)


TestUpdatesAndQueries = UpdatesAndQueries.TestCase
TestUpdatesAndQueries.settings = settings(max_examples=10, stateful_step_count=50)


def assert_same_distances(colored, present):
    static = ColoredTree.from_pairs(colored.tree, *np.nonzero(present))
    asked = np.arange(len(colored))[:, None], np.arange(present.shape[1])
    assert np.array_equal(colored.has_color(*asked), present)
    for name in ("nearest", "nearest_ancestor", "nearest_descendant"):
        assert np.array_equal(getattr(colored, name)(*asked).distance, getattr(static, name)(*asked).distance)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("fanout", [2, 16])
def test_batches_of_every_size(rng, monkeypatch, shape, fanout):
    monkeypatch.setattr(Tries, "quick_count", 100)
    size = 1500
    tree = Tree.from_parents(make_parents(rng, shape, size, "shuffled"), make_lengths(rng, "ties", size))
    colored, present = DynamicColoredTree.from_pairs(tree, [], [], fanout), np.zeros((size, 2), bool)
    for adds, count in ((True, 3000), (False, 200), (True, 90), (False, 8000), (True, 30)):
        nodes, colors = rng.integers(0, size, count), rng.integers(0, 2, count)
        (colored.add if adds else colored.remove)(nodes, colors)
        present[nodes, colors] = adds
        assert_same_distances(colored, present)


@pytest.mark.parametrize("count", [30, 150, 3000])
def test_recoloring_in_batches_of_every_size(rng, monkeypatch, count):
    monkeypatch.setattr(Tries, "quick_count", 100)
    present = rng.random((1500, 3)) < 0.6
    colored = DynamicColoredTree.from_pairs(Tree.from_parents(make_parents(rng, "uniform", 1500)), *present.nonzero())
    for _ in range(2):
        nodes, colors = rng.integers(0, 1500, count), rng.integers(0, 3, count)
        colored.recolor(nodes, colors)
        for v, c in zip(nodes, colors, strict=True):
            present[v] = np.arange(3) == c
        assert colored.colors(np.arange(1500)).tolist() == [np.flatnonzero(row).tolist() for row in present]
    assert_same_distances(colored, present)


def test_many_colors_of_one_node_come_and_go(rng, path):
    held = set(path.prepare("colors").colors(7).tolist())
    for color, adds in zip(rng.integers(0, 300, 900).tolist(), np.arange(900) < rng.integers(0, 900, 900), strict=True):
        (path.add if adds else path.remove)(7, color)
        (held.add if adds else held.discard)(color)
        assert path.colors(7).tolist() == sorted(held)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("fanout", [2, 4, 32])
def test_buckets_split_and_merge(rng, shape, fanout):
    size = 300
    tree = Tree.from_parents(make_parents(rng, shape, size, "shuffled"), make_lengths(rng, "ties", size))
    colored, present = DynamicColoredTree.from_pairs(tree, [], [], fanout), np.zeros((size, 1), bool)
    for adds in (True, False):
        for nodes in rng.permutation(size).reshape(12, -1):
            for v in nodes.tolist():
                (colored.add if adds else colored.remove)(v, 0)
            present[nodes] = adds
            assert_same_distances(colored, present)
            everyone = np.sort(tree.distance(0, np.flatnonzero(present)))
            assert np.array_equal(colored.k_nearest(0, 0, size).distance, everyone)
    assert colored.distinct_colors.size == 0


@pytest.fixture
def path():
    return DynamicColoredTree(Tree.from_parents(np.arange(500) - 1), np.arange(500, dtype=np.uint8) % 3)


def test_new_colors_of_any_type_stay_exact(path):
    colors = [1000, -1, 2**63 + 1, 2**53 + 1, float(2**53), 0.5, math.nan, "a", "a longer one", *range(10, 200)]
    for v, color in enumerate(colors):
        path.add(v, color)
    assert [path.nearest(0, color).node for color in colors] == list(range(len(colors)))
    path.remove(np.arange(500)[:, None], np.arange(10, 200))
    assert [path.nearest(0, color).node for color in colors] == [*range(9), *[NONE] * 190]
    assert path.nearest(0, [2, 1000, 5]).node.tolist() == [2, 0, NONE]
    assert set(map(repr, path.distinct_colors)) == set(map(repr, [0, 1, 2, *colors[:9]]))
    for v, color in enumerate(colors[2:9], 2):
        path.remove(v, color)
    assert path.distinct_colors.dtype == np.int64 and path.distinct_colors.tolist() == [-1, 0, 1, 2, 1000]


def test_memory_comes_back(path):
    nodes, before = np.arange(500), path.nbytes
    path.add(nodes[:, None], np.arange(10, 30))
    path.add(0, np.arange(100, 20_000))
    assert path.nbytes > 10 * before
    path.remove(0, np.arange(100, 20_000))
    path.remove(nodes[:, None], np.arange(10, 30))
    assert path.nbytes < 1.3 * before
    for color in range(100, 600):
        path.add(7, color)
        path.remove(7, color)
    assert path.nbytes < 1.3 * before


@pytest.mark.parametrize(
    ("failing", "count"), [("_new_records", 500), ("compacted", 500), ("compacted", 120), ("with_room", 120)]
)
def test_a_failed_update_changes_nothing(path, monkeypatch, failing, count):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    before = pickle.dumps(path)
    monkeypatch.setattr(Tries, "quick_count", 100)
    monkeypatch.setattr(Tries, "is_wasteful", True)
    monkeypatch.setattr(Tries, failing, interrupt)
    for error, v, c in (
        (KeyboardInterrupt, np.arange(count), "new"),
        (IndexError, [1, NONE], "new"),
        (TypeError, [1.0], "new"),
        (TypeError, [1, 2], ["new", 1j]),
        (ValueError, [1, 2], [7, 8, 9]),
    ):
        with pytest.raises(error):
            path.add(v, c)
    assert pickle.dumps(path) == before


def test_files_and_copies_are_not_updated_with_the_tree(path, tmp_path):
    path.add(3, "saved")
    path.save(file := tmp_path / "colors")
    content, trees = file.read_bytes(), [path, load(file), load(file, mmap=False), copy.copy(path), copy.deepcopy(path)]
    for v, colored in enumerate(trees):
        assert colored.nearest(0, "saved") == (3, 3.0)
        colored.remove(3, "saved")
        colored.add(10 + v, "saved")
    assert [colored.nearest(499, "saved").node for colored in trees] == [10, 11, 12, 13, 14]
    assert file.read_bytes() == content


def test_threads_see_whole_updates(path):
    nodes, mixed = np.arange(500), []

    def churn(color):
        for _ in range(25):
            path.add(nodes, color)
            for colored in (path, pickle.loads(pickle.dumps(path))):
                found = colored.nearest(nodes[:, None], [10, 11, 12]).distance
                mixed.append((found != found[0]).any() or found[0, color - 10] != 0)
            path.remove(nodes, color)

    threads = [threading.Thread(target=churn, args=(color,)) for color in (10, 11, 12)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(mixed) == 150 and not any(mixed)


def test_fanout_is_checked_and_rounded():
    tree = Tree.from_parents([-1])
    assert [DynamicColoredTree(tree, [0], fanout).fanout for fanout in (2, 3, 8, 10**9)] == [2, 2, 8, 32]
    with pytest.raises(ValueError, match="fanout"):
        DynamicColoredTree(tree, [0], 1)
    with pytest.raises(TypeError, match="fanout"):
        DynamicColoredTree(tree, [0], 2.0)
