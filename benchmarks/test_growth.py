"""Growth

Each structure is built, without its optional indexes unless it says so, at one size and at ten times that. Memory is
the peak beyond the input, from `tracemalloc`. Times grow by more than ten where the larger input leaves the cache.
"""

import os
import subprocess
import sys
import timeit
import tracemalloc

import inputs
import numpy as np
import pytest

import bitgrove as bg

SMALLER = 1_000_000


def shuffled(rng, n):
    parents, new = inputs.tree(rng, "uniform", n), rng.permutation(n)
    return np.append(new, -1)[parents[np.argsort(new)]]


def on_tree(cls, shape, sigma, **options):
    return lambda rng, n: (
        lambda tree, values: cls(tree, values, **options),
        bg.Tree.from_parents(inputs.tree(rng, shape, n)),
        rng.integers(0, sigma or n, n),
    )


def intervals(rng, n, longest):
    starts = rng.integers(0, 4 * n, n)
    return starts, starts + rng.integers(1, longest, n)


def one_cycle(rng, n):
    order = rng.permutation(n)
    return np.roll(order, 1)[np.argsort(order)]


# Each gives a constructor and its arguments.
BUILDS = {
    "BitVector.from_packed, for each 64 bits": lambda rng, n: (bg.BitVector.from_packed, rng.bytes(8 * n), 64 * n),
    "EliasFano": lambda rng, n: (bg.EliasFano, np.cumsum(rng.integers(0, 99, n))),
    "Permutation, one cycle": lambda rng, n: (bg.Permutation, one_cycle(rng, n)),
    "RangeMinimum": lambda rng, n: (bg.RangeMinimum, rng.random(n)),
    "WaveletMatrix, 16 bits": lambda rng, n: (bg.WaveletMatrix, rng.integers(0, 2**16, n)),
    "WaveletMatrix, distinct floats": lambda rng, n: (bg.WaveletMatrix, rng.random(n)),
    "Tree, shuffled ids": lambda rng, n: (bg.Tree.from_parents, shuffled(rng, n)),
    **{
        f"Tree, {shape}, every index": lambda rng, n, shape=shape: (
            lambda parents: bg.Tree.from_parents(parents).prepare(),
            inputs.tree(rng, shape, n),
        )
        for shape in ("path", "star", "uniform")
    },
    "WeightedTree, path": on_tree(bg.WeightedTree, "path", 2**16),
    "WeightedTree, compact, uniform": on_tree(bg.WeightedTree, "uniform", 256, layout="compact"),
    "LabeledTree, uniform": on_tree(bg.LabeledTree, "uniform", 1000),
    "LabeledTree, compact, star": on_tree(bg.LabeledTree, "star", 1000, layout="compact"),
    "ColoredTree, uniform": on_tree(bg.ColoredTree, "uniform", 1000),
    "ColoredTree, path, n colors": on_tree(bg.ColoredTree, "path", None),
    "DynamicColoredTree, uniform": on_tree(bg.DynamicColoredTree, "uniform", 1000),
    "IntervalGraph, unsorted": lambda rng, n: (bg.IntervalGraph, *intervals(rng, n, 200)),
    "IntervalGraph, all equal": lambda rng, n: (bg.IntervalGraph, np.zeros(n, int), np.ones(n, int)),
    "CircularArcGraph": lambda rng, n: (bg.CircularArcGraph, *intervals(rng, n, 200), 4 * n),
    "FunctionalGraph, random map": lambda rng, n: (bg.FunctionalGraph, rng.integers(0, n, n)),
    "FunctionalGraph, one cycle": lambda rng, n: (bg.FunctionalGraph, one_cycle(rng, n)),
}


def measure(build, *arguments):
    seconds = min(timeit.repeat(lambda: build(*arguments), number=1, repeat=2))
    tracemalloc.start()
    kept = build(*arguments).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak, kept


@pytest.mark.parametrize("name", BUILDS)
def test_build(tabulate, rng, size, name):
    n = 10 * size(SMALLER)

    def compare():
        (seconds, peak, _), (more_seconds, more_peak, kept) = (measure(*BUILDS[name](rng, m)) for m in (n // 10, n))
        return {
            f"Build of {n:,}": name,
            "ns each": f"{1e9 * more_seconds / n:,.0f}",
            "Peak bytes each": f"{more_peak / n:.1f}",
            "Bytes kept": f"{kept / n:.1f}",
            "Time, over a tenth's": f"{more_seconds / seconds:.1f}",
            "Peak, over a tenth's": f"{more_peak / peak:.1f}",
        }

    tabulate(compare)


def test_import(race, tmp_path):
    # With compiled bytecode, as after an install.
    cached = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(tmp_path)}

    def importing(statement):
        return lambda: subprocess.run([sys.executable, "-c", statement], check=True, env=cached)

    # The package alone imports next to nothing, not even NumPy.
    row = race("import", "a new interpreter", count=1)
    row.ours(importing("from bitgrove import Tree"), variant="Tree", rounds=15)
    row.ours(importing("from bitgrove import *"), variant="every name", rounds=15)
    row.peer("NumPy alone", importing("import numpy"), rounds=15)


@pytest.mark.parametrize("bits", [2**16, 2**32])
def test_load(race, rng, size, tmp_path, bits):
    n = size(bits)
    bg.BitVector.from_packed(rng.bytes(n // 8), n).save(tmp_path / "bits")
    row = race("load", f"a BitVector of {inputs.describe(n)} bits", count=1)
    row.ours(lambda: bg.load(tmp_path / "bits", verify=False), variant="unverified")
    row.ours(lambda: bg.load(tmp_path / "bits"), variant="verified")
