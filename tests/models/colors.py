"""Colored nodes, found by measuring the way to every one of them."""

import math

import numpy as np

from bitgrove import NONE

from .shapes import WalkingTree

LENGTHS = ("none", "ties", "real", "decimal", "mixed", "wild")


def make_lengths(rng, kind, size):
    if kind == "none":
        return None
    if kind in ("decimal", "mixed"):
        # The exceptions are sums that miss a decimal by one bit.
        exceptions = rng.choice([0.1 + 0.2, 0.1 + 0.7, 1e-19], size)
        return np.where(rng.random(size) < 0.1 * (kind == "mixed"), exceptions, rng.integers(0, 5, size) / 10)
    if kind == "wild":
        return rng.choice([0, 1e-30, 0.1, 0.3, 7, 1e18, 1e305, math.inf], size, p=[0.15] * 6 + [0.05] * 2)
    return rng.integers(0, 3, size) if kind == "ties" else rng.exponential(1, size) ** 4


class WalkingColors:
    def __init__(self, parents, lengths, pairs):
        self.tree, self.pairs = WalkingTree(parents), set(pairs)
        self.lengths = [1.0] * len(parents) if lengths is None else np.asarray(lengths, float).tolist()

    def distances(self, v):
        found, waiting = {v: 0.0}, [v]
        while waiting:
            u = waiting.pop()
            for w, edge in [(self.tree.parents[u], u), *((child, child) for child in self.tree.children[u])]:
                if w != NONE and w not in found:
                    found[w] = found[u] + self.lengths[edge]
                    waiting.append(w)
        return found

    def check(self, colored, nodes, colors):
        """Asks every query about every one of the nodes in every one of the colors."""
        asked = np.asarray(nodes)[:, None], colors
        has_color = colored.has_color(*asked)
        answers = colored.nearest(*asked), colored.nearest_descendant(*asked), colored.nearest_ancestor(*asked)
        sites = [{v for v, c in self.pairs if c == color} for color in colors]
        for i, v in enumerate(nodes):
            distances, below, above = self.distances(v), set(self.tree.subtree(v)), self.tree.ancestors(v)
            measured = colored.tree.distance(v, np.arange(len(colored))).tolist()
            for j, own in enumerate(sites):
                assert has_color[i, j] == (v in own)
                choices = own & distances.keys(), own & below, [w for w in above if w in own][:1]
                for answer, allowed in zip(answers, choices, strict=True):
                    node, distance = answer.node[i, j], answer.distance[i, j]
                    assert node in ([v] if v in own else allowed or [NONE])
                    assert math.isclose(distance, distances.get(node, math.inf), rel_tol=1e-12)
                    assert math.isclose(distance, min(map(distances.get, allowed), default=math.inf), rel_tol=1e-12)
                    # One path has one length, and paths are compared by it.
                    assert distance == min((measured[w] for w in allowed), default=math.inf)
