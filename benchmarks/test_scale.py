"""Billions of elements

Each tree is built from packed parentheses, saved, mapped, and asked a million random queries. It is a root with
copies of one random tree of 2^20 nodes below it, so that the answers can be checked against that tree's own arrays.
The second has more than 2^32 parentheses. The raster is copies of the Rhine's, side by side, in the compact layout.
"""

import tracemalloc
from time import perf_counter

import inputs
import numpy as np
import pytest
from native import Native

import bitgrove


def timed(function, *arguments):
    began = perf_counter()
    result = function(*arguments)
    return result, perf_counter() - began


def packed_copies(parents, depths, copies):
    bits = np.zeros(2 * len(parents), bool)
    bits[2 * np.arange(len(parents)) - depths] = True
    # Moved along by one bit, to follow the root's opening.
    packed = np.append(np.tile(np.packbits(np.roll(bits, 1), bitorder="little"), copies), np.uint8(0))
    packed[0] |= 1
    return packed, copies * len(bits) + 2


@pytest.mark.parametrize("copies", [954, 2100])
def test_tree(tabulate, rng, size, tmp_path, copies):
    block = size(2**20)
    parents = inputs.tree(rng, "uniform", block)
    walk = Native("walk", "Walk", parents, np.zeros(block))
    depths = bitgrove.Tree.from_parents(parents).depth(np.arange(block))
    packed, length = packed_copies(parents, depths, copies)
    first, (u, v) = 1 + block * rng.integers(0, copies, size(10**6)), rng.integers(0, block, (2, size(10**6)))

    def run():
        tree, build = timed(lambda: bitgrove.Tree.from_parentheses(bitgrove.Parentheses.from_packed(packed, length)))
        _, save = timed(tree.save, tmp_path / "tree")
        tree, load = timed(bitgrove.load, tmp_path / "tree")
        above, parent = timed(tree.parent, first + v)
        common, lca = timed(tree.lca, first + u, first + v)
        assert np.array_equal(above, np.where(v, first + parents[v], 0))
        assert np.array_equal((common - first)[:20_000], walk.lca(u[:20_000], v[:20_000]))
        assert np.array_equal(tree.depth(first + v)[:20_000], walk.labeled_depth(v[:20_000], 0 * v[:20_000]))
        assert (tree.subtree_size(0), tree.lca(1, len(tree) - 1)) == (length // 2, 0)
        assert np.array_equal(tree.child_rank(first), first // block)
        return {
            "Nodes": f"{len(tree):,}",
            "File": f"{(tmp_path / 'tree').stat().st_size / 1e6:,.0f} MB",
            **{
                name: f"{seconds:.2f} s"
                for name, seconds in (("Build", build), ("Save", save), ("Verify and map", load))
            },
            **{name: f"{1e9 * seconds / len(v):,.0f} ns" for name, seconds in (("parent", parent), ("lca", lca))},
        }

    tabulate(run)
    (tmp_path / "tree").unlink()


def test_raster(tabulate, rng, data, request, tmp_path):
    rhine = np.pad(np.load(data("d8/rhine.npz"))["d8"], 1, constant_values=247)
    side = 3 if request.config.option.quick else 39
    grid, small = np.tile(rhine, (side, side)), bitgrove.FunctionalGraph.from_d8(rhine)
    cells = rng.choice(np.flatnonzero(rhine != 247), 100_000)
    rows, columns = np.array(small.row_column(cells)) + rng.integers(0, side, (2, len(cells))) * np.c_[[*rhine.shape]]

    def run():
        tracemalloc.start()
        river, build = timed(lambda: bitgrove.FunctionalGraph.from_d8(grid, layout="compact"))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        _, save = timed(river.save, tmp_path / "river")
        river, load = timed(bitgrove.load, tmp_path / "river")
        sizes, basin = timed(lambda: river.basin(river.cell(rows, columns)).size())
        assert np.array_equal(sizes, small.basin(cells).size())
        return {
            "Cells": f"{len(river):,}",
            "File": f"{(tmp_path / 'river').stat().st_size / 1e6:,.0f} MB",
            "Peak bytes each": f"{peak / len(river):.1f}",
            **{
                name: f"{seconds:.2f} s"
                for name, seconds in (("Build", build), ("Save", save), ("Verify and map", load))
            },
            "A catchment's size": f"{1e9 * basin / len(cells):,.0f} ns",
        }

    tabulate(run)
    (tmp_path / "river").unlink()
