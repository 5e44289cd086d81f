"""One small instance of every structure, in every layout and representation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from models.shapes import make_parents, random_walk

import bitgrove as bg

LAYOUTS = ("fast", "compact")


class Sample(NamedTuple):
    make: Callable
    inputs: tuple

    def build(self):
        return self.make(*self.inputs)


def on_forest(cls, **options):
    return lambda parents, lengths, column: cls(bg.Tree.from_parents(parents, lengths, forest=True), column, **options)


def on_tree(cls, **options):
    return lambda parents, lengths, column: cls(bg.Tree.from_parents(parents, lengths), column, **options)


def arcs_in_groups(starts, ends, groups, names, layout):
    return bg.CircularArcGraph(starts, ends, 900, "right", layout, groups=groups, keep_coordinates=True, names=names)


def named_intervals(starts, ends, groups, names, layout):
    return bg.IntervalGraph(starts, ends, "right", groups, layout, keep_coordinates=True, names=names, open_ends=True)


def with_layout(cls, layout, **options):
    return lambda *inputs: cls(*inputs, layout=layout, **options)


def make_samples(n):
    """Labels run from 0 to 4. Weights and lengths are distinct, so that no answer is a choice among ties."""
    rng = np.random.default_rng(n)
    labels, weights, lengths = rng.integers(0, 5, n), rng.permutation(n), rng.random(n)
    shuffled, ordered = make_parents(rng, "uniform", n, "shuffled"), make_parents(rng, "bushy", n)
    starts, images = np.cumsum(rng.integers(1, 4, n)), rng.integers(0, n, n)
    written = np.select([weights == 0, weights == 1, weights == 2], [-0.0, 1e-300, -0.25], lengths.round(2))
    postorder = np.append(n - 1 - ordered[:0:-1], -1)
    samples = {
        "BitVector": Sample(bg.BitVector, (rng.random(4 * n) < 0.5,)),
        "CompressedBitVector-plain": Sample(bg.CompressedBitVector, (rng.random(8192) < 0.5,)),
        "CompressedBitVector-blocks": Sample(bg.CompressedBitVector, (rng.random(8192) < 0.2,)),
        "CompressedBitVector-ones": Sample(bg.CompressedBitVector, (rng.random(8192) < 0.01,)),
        "CompressedBitVector-runs": Sample(bg.CompressedBitVector, (np.repeat(rng.random(80) < 0.5, 100),)),
        "PackedArray": Sample(bg.PackedArray, (weights - 7,)),
        "EliasFano": Sample(bg.EliasFano, (np.sort(images * 9),)),
        "EliasFano-clusters": Sample(bg.EliasFano, (np.sort(images + (labels % 2 << 50)),)),
        "Permutation": Sample(bg.Permutation, (weights,)),
        "RangeMinimum": Sample(bg.RangeMinimum, (labels,)),
        "Parentheses": Sample(bg.Parentheses, (random_walk(rng, n),)),
        "Tree-plain": Sample(bg.Tree.from_parents, (ordered,)),
        "Tree-named": Sample(bg.Tree.from_parents, (shuffled, lengths, weights.astype(str))),
        "Tree-numbered": Sample(bg.Tree.from_parents, (ordered, lengths, weights)),
        "Tree-decimals": Sample(bg.Tree.from_parents, (ordered, written)),
        "Tree-forest": Sample(
            with_layout(bg.Tree.from_parents, "fast", forest=True),
            (np.where(weights % 40, shuffled, -1), lengths, weights),
        ),
        "Tree-by-level": Sample(with_layout(bg.Tree.from_parents, "compact"), ((np.arange(n) - 1) // 3, written)),
        "Tree-postorder": Sample(with_layout(bg.Tree.from_parents, "compact"), (postorder, lengths, weights)),
        "ColoredTree": Sample(on_tree(bg.ColoredTree), (shuffled, lengths, labels)),
        "DynamicColoredTree-2": Sample(on_tree(bg.DynamicColoredTree), (shuffled, lengths, labels)),
        "DynamicColoredTree-8": Sample(on_tree(bg.DynamicColoredTree, fanout=8), (ordered, lengths, labels)),
        "ColoredTree-forest": Sample(
            on_forest(bg.ColoredTree), (np.where(weights % 40, shuffled, -1), abs(written), labels)
        ),
        "DynamicColoredTree-forest": Sample(
            on_forest(bg.DynamicColoredTree), (np.where(weights % 40, shuffled, -1), abs(written), labels)
        ),
    }
    widths = {
        "proper": 5,
        "short": rng.integers(4, 9, n),
        "mixed": np.where(labels == 0, 60, 3),
        "general": weights * 2,
    }
    long_tree = make_parents(rng, "bushy", 4 * n)
    long_names = np.array(
        [f"{v}" if v % 3 else f"Genus {'abc'[v % 7 % 3] * (v % 11)}x{v % 5}z{chr(945 + v % 23)}" for v in range(4 * n)]
    )
    grid = np.where(np.arange(2 * n) % 20 < 9, 255, rng.choice([1, 2, 4, 4, 8, 16], 2 * n))
    for layout in LAYOUTS:
        graph, arcs = with_layout(bg.IntervalGraph, layout), with_layout(bg.CircularArcGraph, layout)
        kept = with_layout(bg.IntervalGraph, layout, keep_coordinates=True)
        in_layout = {
            "WaveletMatrix": Sample(with_layout(bg.WaveletMatrix, layout), (weights / 2,)),
            "WeightedTree": Sample(on_tree(bg.WeightedTree, layout=layout), (shuffled, lengths, weights)),
            "LabeledTree": Sample(on_tree(bg.LabeledTree, layout=layout), (shuffled, lengths, labels)),
            **{f"IntervalGraph-{name}": Sample(graph, (starts, starts + width)) for name, width in widths.items()},
            "IntervalGraph-grouped": Sample(graph, (weights, weights + 30, True, labels)),
            "IntervalGraph-kept": Sample(kept, (weights, weights + widths["mixed"], False, labels)),
            "IntervalGraph-floats": Sample(kept, (starts / 4, starts / 4 + widths["short"], True, labels % 2)),
            "CircularArcGraph": Sample(arcs, (weights, (weights + 2 + labels) % n, n)),
            "CircularArcGraph-kept": Sample(
                with_layout(arcs_in_groups, layout),
                (weights, (weights + 2 + 9 * labels) % 900, labels % 3, np.arange(n)[::-1] * 7),
            ),
            "IntervalGraph-named": Sample(
                with_layout(named_intervals, layout), (weights, weights + labels, labels % 2, np.arange(n)[::-1] * 7)
            ),
            "FunctionalGraph-labeled": Sample(with_layout(bg.FunctionalGraph, layout), (images, weights)),
            "FunctionalGraph-plain": Sample(with_layout(bg.FunctionalGraph, layout), (images,)),
        }
        in_layout |= {
            "Tree-stems": Sample(with_layout(bg.Tree.from_parents, layout), (long_tree, None, long_names)),
            "LabeledTree-forest": Sample(
                on_forest(bg.LabeledTree, layout=layout), (np.where(weights % 40, shuffled, -1), lengths, labels)
            ),
            "WeightedTree-forest": Sample(
                on_forest(bg.WeightedTree, layout=layout), (np.where(weights % 40, shuffled, -1), lengths, weights)
            ),
            "LabeledTree-many": Sample(on_tree(bg.LabeledTree, layout=layout), (shuffled, lengths, weights // 2)),
            "WeightedTree-rare": Sample(
                on_tree(bg.WeightedTree, layout=layout), (shuffled, lengths, (weights % 29 == 0) * weights)
            ),
            "FunctionalGraph-ends": Sample(
                lambda f, labels, names, layout=layout: bg.FunctionalGraph(f, labels, layout, names=names, t=3),
                (np.where(weights % 60, images, -1), weights, weights + 7),
            ),
            "FunctionalGraph-raster": Sample(
                lambda grid, layout=layout: bg.FunctionalGraph.from_d8(np.asarray(grid).reshape(-1, 20), layout=layout),
                (grid,),
            ),
        }
        samples |= {f"{name}-{layout}": sample for name, sample in in_layout.items()}
    return samples


SAMPLES = make_samples(300)
