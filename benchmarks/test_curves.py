"""Time and space over n

In the word RAM, the model of the papers, every read costs the same. A real machine charges more as a structure
outgrows each cache, which the dotted lines mark for bitgrove's first variant. In a batch, queries overlap their
reads. In a chain, each query is asked from Numba and waits for the answer before it, which shows its latency. The
bound is the paper's space without its lower-order terms. Our bits are all that the structure holds for that query,
with the map from the caller's ids if it needs one. Trees are random and numbered in preorder.

`lca` and `argmin` get faster as n grows. Random pairs and ranges then lie far apart, and those are answered from a
small table that stays in the cache. The sections on trees and integers time near ones too.
"""

from math import log2

import inputs
import numpy as np
import pytest
from native import Native
from sweep import Case, below, entropy

import bitgrove as bg

LAYOUTS = ("fast", "compact")
SIGMA = 256


def in_layouts(build):
    return {layout: lambda layout=layout: build(layout) for layout in LAYOUTS}


def method(name):
    return lambda structure, *columns: getattr(structure, name)(*columns)


def peer(query, *made_from):
    return lambda: getattr(Native(*made_from), query)


# The steps of the chains. A second argument comes from the turn, as the first comes from the answer before.
def rank_step(bits, at, turn):
    return bits.rank1(at)


def select_step(bits, at, turn):
    return bits.select1(at)


def access_step(sequence, at, turn):
    return sequence.access(at)


def inverse_step(permutation, at, turn):
    return permutation.inverse(at)


def argmin_step(minima, at, turn):
    other = turn * 7919 % len(minima)
    return minima.argmin(min(at, other), max(at, other) + 1)


def match_step(parentheses, at, turn):
    return parentheses.match(at)


def lca_step(tree, at, turn):
    return tree.lca(at, turn * 7919 % len(tree)) + at


def labeled_depth_step(labeled, at, turn):
    return labeled.depth(at, turn % 4) + at


def nearest_step(colored, at, turn):
    return colored.nearest(at, turn % SIGMA).node + at


def distance_step(graph, at, turn):
    return graph.distance(at, turn * 7919 % len(graph)) + at


def power_step(graph, at, turn):
    return graph.power(at, 2**40 + turn) + at


def bit_vector(query, step):
    def case(rng, n):
        words = np.frombuffer(rng.bytes(n // 8), np.uint64)
        sdsl, stop = Native("sdsl_bits", "Plain", words), n if query == "rank1" else n // 4
        return Case(
            {"": lambda: bg.BitVector.from_packed(words, n)},
            method(query),
            [below(rng, n if query == "rank1" else int(0.4 * n))],
            1,
            {"sdsl-lite": lambda: getattr(sdsl, query)},
            step,
            stop - 1,
            lambda: sdsl.handle and getattr(sdsl, f"chain_{query}"),
        )

    return case


def compressed(rng, n):
    bits = rng.integers(0, 20, n, np.uint8) == 0
    peers = {"sdsl-lite RRR": peer("rank1", "sdsl_bits", "Rrr", np.packbits(bits, bitorder="little").view(np.uint64))}
    builds, bound = {"": lambda: bg.CompressedBitVector(bits)}, entropy(np.arange(20) == 0)
    return Case(builds, method("rank1"), [below(rng, n)], bound, peers, rank_step, n - 1)


def packed(rng, n):
    values = rng.integers(0, 2**19, n)
    peers = {"sdsl-lite": peer("access", "sdsl_bits", "Packed", values)}
    return Case({"": lambda: bg.PackedArray(values)}, method("access"), [below(rng, n)], 19, peers, access_step, n - 1)


def elias_fano(rng, n):
    values = np.cumsum(rng.integers(1, 512, n))
    peers = {"sdsl-lite": peer("access", "sdsl_bits", "Sorted", values)}
    return Case({"": lambda: bg.EliasFano(values)}, method("access"), [below(rng, n)], 10, peers, access_step, n - 1)


def permutation(rng, n):
    images = rng.permutation(n)
    builds = {f"t={t}": lambda t=t: bg.Permutation(images, t) for t in (8, 2)}
    return Case(builds, method("inverse"), [below(rng, n)], (1 + 1 / 8) * log2(n), {}, inverse_step, n - 1)


def range_minimum(rng, n):
    values, (starts, lasts) = rng.random(n), np.sort([below(rng, n), below(rng, n)], axis=0)
    return Case({"": lambda: bg.RangeMinimum(values)}, method("argmin"), [starts, lasts + 1], 2, {}, argmin_step, n - 1)


def parentheses(rng, n):
    parents = inputs.tree(rng, "uniform", n)
    builds = {"": lambda: bg.Tree.from_parents(parents).to_parentheses()}
    peers = {"sdsl-lite": peer("match", "sdsl_trees", "Tree", parents)}
    return Case(builds, method("match"), [below(rng, 2 * n)], 2, peers, match_step, 2 * n - 1)


def wavelet(rng, n):
    values, (starts, lasts) = rng.integers(0, SIGMA, n), np.sort([below(rng, n), below(rng, n)], axis=0)
    builds = in_layouts(lambda layout: bg.WaveletMatrix(values, layout))
    return Case(builds, lambda matrix, *ends: matrix.range(*ends).median(), [starts, lasts + 1], entropy(values))


def lca(rng, n):
    parents = inputs.tree(rng, "uniform", n)
    builds, pairs = {"": lambda: bg.Tree.from_parents(parents)}, [below(rng, n), below(rng, n)]
    return Case(
        builds, method("lca"), pairs, 2, {"sdsl-lite": peer("lca", "sdsl_trees", "Tree", parents)}, lca_step, n - 1
    )


def on_tree(rng, n, sigma):
    return bg.Tree.from_parents(inputs.tree(rng, "uniform", n)), rng.integers(0, sigma, n)


def labeled_depth(rng, n):
    tree, labels = on_tree(rng, n, 4)
    builds = in_layouts(lambda layout: bg.LabeledTree(tree, labels, layout))
    columns = [below(rng, n), below(rng, 4)]
    return Case(builds, method("depth"), columns, entropy(labels) + 2, {}, labeled_depth_step, n - 1)


def path_median(rng, n):
    tree, weights = on_tree(rng, n, SIGMA)
    builds, ends = in_layouts(lambda layout: bg.WeightedTree(tree, weights, layout)), [below(rng, n), below(rng, n)]
    return Case(builds, lambda weighted, u, v: weighted.path(u, v).median(), ends, entropy(weights))


def nearest(rng, n):
    tree, colors = on_tree(rng, n, SIGMA)
    builds = {"static": lambda: bg.ColoredTree(tree, colors), "dynamic": lambda: bg.DynamicColoredTree(tree, colors)}
    columns = [below(rng, n), below(rng, SIGMA)]
    # The paper's space is O(n) words: this is one word a node.
    return Case(builds, lambda colored, v, c: colored.nearest(v, c).distance, columns, 64, {}, nearest_step, n - 1)


def interval_distance(rng, n):
    starts = np.cumsum(rng.integers(1, 9, n))
    builds = in_layouts(lambda layout: bg.IntervalGraph(starts, starts + 30, layout=layout))
    peers = {"C++ doubling": peer("distance", "intervals", "Doubling", starts, starts + 30)}
    return Case(builds, method("distance"), [below(rng, n), below(rng, n)], 2, peers, distance_step, n - 1)


def power(rng, n):
    f = rng.integers(0, n, n)
    builds, columns = (
        in_layouts(lambda layout: bg.FunctionalGraph(f, layout=layout)),
        [below(rng, n), n + below(rng, 2**40)],
    )
    peers = {"C++ cycle tables": peer("power", "functions", "CycleTables", f)}
    return Case(builds, method("power"), columns, log2(n), peers, power_step, n - 1)


def forward_median(rng, n):
    f, labels = rng.integers(0, n, n), rng.integers(0, SIGMA, n)
    builds, columns = in_layouts(lambda layout: bg.FunctionalGraph(f, labels, layout)), [below(rng, n), below(rng, n)]
    return Case(builds, lambda graph, i, last: graph.forward(i, 0, last).median(), columns, log2(n) + log2(SIGMA))


CURVES = {
    "Kernels": {
        "BitVector.rank1": bit_vector("rank1", rank_step),
        "BitVector.select1": bit_vector("select1", select_step),
        "CompressedBitVector.rank1, 5% ones": compressed,
        "PackedArray.access, 19 bits": packed,
        "EliasFano.access, mean gap 256": elias_fano,
        "Permutation.inverse": permutation,
        "RangeMinimum.argmin": range_minimum,
        "Parentheses.match": parentheses,
        "WaveletMatrix, range median of 256 values": wavelet,
        "Tree.lca": lca,
    },
    "Papers": {
        "Gagie et al.: power, far along a random map": power,
        "Gagie et al.: forward median, 256 labels": forward_median,
        "He et al.: distance, proper intervals": interval_distance,
        "Gawrychowski et al.: nearest of 256 colors": nearest,
        "Tsur: depth by label, 4 labels": labeled_depth,
        "He, Munro and Zhou: path median, 256 weights": path_median,
    },
}


@pytest.mark.parametrize(("family", "title"), [(family, title) for family in CURVES for title in CURVES[family]])
def test_curve(curve, family, title):
    curve(family, title, CURVES[family][title])
