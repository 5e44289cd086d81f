"""Trees of awkward shapes, as arrays of parents, and a tree that answers by walking."""

import math

import numpy as np
from hypothesis import strategies as st

SHAPES = ("path", "star", "binary", "comb", "spider", "fans", "bushy", "deep", "uniform")
NUMBERINGS = ("preorder", "parents first", "shuffled")


def random_walk(rng, pairs):
    """Uniformly random balanced parentheses."""
    steps = rng.permutation([1] * pairs + [-1] * (pairs + 1))
    return np.roll(steps, -int(np.cumsum(steps).argmin()) - 1)[:-1] > 0


def parents_of_walk(bits):
    parents, open_nodes = [], [-1]
    for bit in bits:
        if bit:
            parents.append(open_nodes[-1])
            open_nodes.append(len(parents) - 1)
        else:
            open_nodes.pop()
    return np.array(parents, np.int64)


def make_parents(rng, shape, size, numbering="preorder"):
    v = np.arange(size)
    parents = {
        "path": lambda: v - 1,
        "star": lambda: np.zeros(size, np.int64),
        "binary": lambda: (v - 1) >> 1,
        "comb": lambda: (v - 1) & ~1,
        "spider": lambda: np.maximum(v - 7, 0),
        "fans": lambda: rng.integers(0, np.clip(v, 1, 4)),
        "bushy": lambda: rng.integers(0, np.maximum(v, 1)),
        "deep": lambda: np.maximum(v - rng.geometric(0.5, size), 0),
        "uniform": lambda: parents_of_walk([1, *random_walk(rng, size - 1), 0]),
    }[shape]()
    parents[0] = -1
    if numbering == "parents first":
        return parents
    order = np.array(WalkingTree(parents).preorder) if numbering == "preorder" else rng.permutation(size)
    return np.append(np.argsort(order), -1)[parents[order]]


@st.composite
def parent_arrays(draw, max_size=300):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape, numbering = draw(st.sampled_from(SHAPES)), draw(st.sampled_from(NUMBERINGS))
    return make_parents(rng, shape, draw(st.integers(1, max_size)), numbering)


def cut_up(rng, parents, share):
    """A forest in which about this share of the nodes has become a root."""
    return np.where(rng.random(len(parents)) < share, -1, parents)


@st.composite
def forest_arrays(draw, max_size=300):
    """Single trees too."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    parents = cut_up(rng, draw(parent_arrays(max_size)), draw(st.sampled_from([0, 0, 0.03, 0.3, 1])))
    if draw(st.booleans()):
        return parents
    order = np.array(WalkingTree(parents).preorder)
    return np.append(np.argsort(order), -1)[parents[order]]


class WalkingTree:
    """It may be a forest. `root` is then the first of the `roots`."""

    def __init__(self, parents):
        self.parents = [-1 if parent == v else parent for v, parent in enumerate(np.asarray(parents).tolist())]
        self.roots = [v for v, parent in enumerate(self.parents) if parent == -1]
        self.root = self.roots[0]
        self.children = [[] for _ in self.parents]
        for v, parent in enumerate(self.parents):
            if parent != -1:
                self.children[parent].append(v)
        self.preorder = [v for root in self.roots for v in self.subtree(root)]
        self.depths = [0] * len(self.parents)
        for v in self.preorder:
            self.depths[v] = 0 if self.parents[v] == -1 else self.depths[self.parents[v]] + 1

    def subtree(self, v):
        visited, waiting = [], [v]
        while waiting:
            visited.append(waiting.pop())
            waiting.extend(self.children[visited[-1]][::-1])
        return visited

    def ancestors(self, v):
        """From v itself to the root."""
        found = []
        while v != -1:
            found.append(v)
            v = self.parents[v]
        return found

    def lca(self, u, v):
        while u != v:
            if self.depths[u] == self.depths[v] == 0:
                return -1
            u, v = (self.parents[u], v) if self.depths[u] > self.depths[v] else (u, self.parents[v])
        return u

    def edges_between(self, u, v):
        """Each edge is named by the node below it."""
        return list(set(self.ancestors(u)) ^ set(self.ancestors(v)))

    def distance(self, lengths, u, v):
        return math.inf if self.lca(u, v) == -1 else math.fsum(lengths[w] for w in self.edges_between(u, v))

    def path(self, u, v):
        if self.lca(u, v) == -1:
            return []
        top = self.depths[self.lca(u, v)]
        return self.ancestors(u)[: self.depths[u] - top + 1] + self.ancestors(v)[: self.depths[v] - top][::-1]
