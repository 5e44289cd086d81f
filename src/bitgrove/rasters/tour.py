"""The forest of a grid of moves, found by walking the grid. `CutForest` describes its layout."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..bits.directory import zero_words
from ..core.memory import ensure_room
from ..core.sorting import stretches
from ..core.types import AnyArray, IntArray, WordArray
from . import _tour

# In a grid of moves, 0 to 7 are the directions from east onward clockwise. Rows run from north to south.
STAYS = 8
ROWS_MOVED, COLUMNS_MOVED = np.array([[0, 1, 1, 1, 0, -1, -1, -1, 0], [1, 1, 0, -1, -1, -1, 0, 1, 0]])


class Trees(NamedTuple):
    """An item for each tree, in the order of their first cells. They take 32 bits where that will do."""

    firsts: AnyArray
    roots: AnyArray
    sizes: AnyArray
    cycles: AnyArray  # their lengths


class Loops(NamedTuple):
    """The cycles of two or more."""

    roots: AnyArray
    cells: int  # how many lie on them

    @classmethod
    def of(cls, trees: Trees) -> Loops:
        is_loop = trees.cycles > 1
        return cls(trees.roots[is_loop], int(trees.cycles[is_loop].sum()))


class Samples(NamedTuple):
    """An item for each cell that keeps its place in the forest, in the order of their nodes."""

    cells: AnyArray
    nodes: AnyArray
    openings: AnyArray


class Tour(NamedTuple):
    """Long runs of cells without any flow are skipped: they are no part of the forest."""

    state: AnyArray  # `_moves.pxd` describes it
    runs: IntArray  # a row for each: its first cell, and the one after its last
    loops: Loops
    words: WordArray  # the parentheses
    cells: IntArray | None  # of each node
    samples: Samples

    def skipped_before(self, cells: AnyArray) -> IntArray:
        """For cells of the forest."""
        return np.append(0, np.diff(self.runs).cumsum())[self.runs[:, 0].searchsorted(cells)]


def _inflows(moves: AnyArray) -> AnyArray:
    ensure_room(2 * moves.size, "building the raster")
    inflow = np.zeros(moves.shape, np.uint8)
    _tour.find_inflows(moves, inflow)
    return inflow


def cells_on_loops(moves: AnyArray) -> int:
    """It overwrites the moves."""
    return Loops.of(Trees(*_tour.weigh(moves, _inflows(moves)).T)).cells


def tour_of(moves: AnyArray, lists_cells: bool, least_skipped: float = 0) -> tuple[Tour, Trees]:
    """It takes over the moves. Nothing is skipped unless that share of the cells can be."""
    inflow = _inflows(moves)
    count, skipped = _tour.find_runs(moves, inflow, None)
    runs = np.empty((count if skipped >= least_skipped * moves.size else 0, 2), np.int64)
    if len(runs):
        _tour.find_runs(moves, inflow, runs)
    trees = Trees(*_tour.weigh(moves, inflow).T)
    size = int(trees.sizes.sum())
    ensure_room(8 * size * lists_cells, "building the raster")
    words, cells = zero_words(2 * size), np.empty(size, np.int64) if lists_cells else None
    samples = _tour.write_forest(moves, inflow, trees.roots.astype(np.int64), words, cells, not lists_cells)
    del inflow
    return Tour(moves, runs, Loops.of(trees), words, cells, Samples(*samples.T)), trees


def moves_of(cells: IntArray, images: IntArray, shape: tuple[int, int]) -> AnyArray:
    """From the cell of each node, and the node that it drains into: itself or a neighbor. Other cells stay."""
    ensure_room(shape[0] * shape[1], "the grid")
    moves, table = np.full(shape, STAYS, np.uint8), np.empty((3, 3), np.uint8)
    table[ROWS_MOVED + 1, COLUMNS_MOVED + 1] = np.arange(STAYS + 1)
    for some in stretches(len(cells)):
        start = np.divmod(cells[some], shape[1])
        moved = np.subtract(np.divmod(cells[images[some]], shape[1]), start)
        if abs(moved).max() > 1:
            raise ValueError("a cell drains into one that is no neighbor")
        moves[start] = table[moved[0] + 1, moved[1] + 1]
    return moves
