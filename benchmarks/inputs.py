"""What several benchmarks share. Trees are arrays of parents, in preorder."""

import importlib
import warnings

import numpy as np

import bitgrove

QUERIES = 500_000


def optional(module):
    """A peer's module, or None."""
    try:
        return importlib.import_module(module)
    except ImportError:
        warnings.warn(f"install {module} to time it", stacklevel=2)
        return None


def describe(n):
    """A size for a workload's name: 2^24, or 1,000."""
    return f"2^{n.bit_length() - 1}" if n > 1024 and n.bit_count() == 1 else f"{n:,}"


def skewed(rng, n, sigma):
    """Zipf's law with the exponent 1.3, over values in random order."""
    cumulative = np.cumsum(np.arange(1, sigma + 1) ** -1.3)
    return rng.permutation(sigma)[np.searchsorted(cumulative, rng.random(n) * cumulative[-1])]


def in_preorder(parents):
    """The same tree renumbered, and the old id of each node."""
    tree = bitgrove.Tree.from_parents(parents)
    nodes = np.arange(len(tree))
    old = tree.select(nodes, "pre")
    return np.append(-1, tree.rank(tree.parent(old[1:]), "pre")), old


def tree(rng, shape, n):
    """Shapes: uniform (height near sqrt(pi n)), flat (near e ln n), path and star."""
    if shape == "uniform":
        rises = rng.permutation(2 * n - 1) < n - 1
        lowest = int(np.cumsum(2 * rises.view(np.int8) - 1).argmin())
        return bitgrove.Tree.from_parentheses(np.append(True, np.roll(rises, -lowest - 1))).to_parents()
    if shape == "flat":
        return in_preorder(np.append(-1, rng.integers(0, np.arange(1, n))))[0]
    return np.append(-1, {"path": np.arange(n - 1), "star": np.zeros(n - 1, np.int64)}[shape])


def spider(n, leg):
    """A root with paths of `leg` nodes below it."""
    v = np.arange(1, n)
    return np.append(-1, np.where(v % leg == 1, 0, v - 1))


def ncbi_taxonomy(data):
    """The parents and the rank codes of the NCBI taxonomy."""
    columns = np.load(data("ncbi/taxonomy.npz"))
    row_of = np.zeros(columns["taxid"].max() + 1, np.int64)
    row_of[columns["taxid"]] = np.arange(len(columns["taxid"]))
    parents, old = in_preorder(row_of[columns["parent"]])
    return parents, columns["rank"][old]
