"""The forest of a grid of moves, found by walking the grid. `CutForest` describes its layout."""

from typing import NamedTuple

import numpy as np

from ..bits.directory import zero_words
from ..core.memory import ensure_room
from ..core.types import AnyArray, IntArray, WordArray
from . import _tour

# In a grid of moves, 0 to 7 are the directions from east onward clockwise. Rows run from north to south.
STAYS = 8
ROWS_MOVED, COLUMNS_MOVED = np.array([[0, 1, 1, 1, 0, -1, -1, -1, 0], [1, 1, 0, -1, -1, -1, 0, 1, 0]])


class Tour(NamedTuple):
    """Long runs of cells without any flow are skipped: they are no part of the forest."""

    state: AnyArray  # `_moves.pxd` describes it
    runs: IntArray  # a row for each: its first cell, and the one after its last
    trees: IntArray  # a row for each: its first cell, its root, its size, and the length of its cycle
    words: WordArray
    cells: IntArray | None  # of each node
    samples: IntArray  # a row for each: the cell, its node, and where that opens

    @property
    def forest_size(self) -> int:
        return int(self.trees[:, 2].sum())

    def skipped_before(self, cells: IntArray) -> IntArray:
        """For cells of the forest."""
        return np.append(0, np.diff(self.runs).cumsum())[self.runs[:, 0].searchsorted(cells)]


def _inflows(moves: AnyArray) -> AnyArray:
    ensure_room(2 * moves.size, "building the raster")
    inflow = np.zeros(moves.shape, np.uint8)
    _tour.find_inflows(moves, inflow)
    return inflow


def cells_on_loops(moves: AnyArray) -> int:
    """It overwrites the moves."""
    cycles = _tour.weigh(moves, _inflows(moves))[:, 3]
    return int(cycles[cycles > 1].sum())


def tour_of(moves: AnyArray, lists_cells: bool, least_skipped: float = 0) -> Tour:
    """It takes over the moves. Nothing is skipped unless that share of the cells can be."""
    inflow = _inflows(moves)
    count, skipped = _tour.find_runs(moves, inflow, None)
    runs = np.empty((count if skipped >= least_skipped * moves.size else 0, 2), np.int64)
    if len(runs):
        _tour.find_runs(moves, inflow, runs)
    trees = _tour.weigh(moves, inflow)
    size = int(trees[:, 2].sum())
    ensure_room(8 * size * lists_cells, "building the raster")
    words, cells = zero_words(2 * size), np.empty(size, np.int64) if lists_cells else None
    samples = _tour.write_forest(moves, inflow, trees[:, 1].copy(), words, cells, not lists_cells)
    return Tour(moves, runs, trees, words, cells, samples)


def moves_of(images: IntArray, shape: tuple[int, int]) -> AnyArray:
    """From the cell that each one drains into, which must be itself or a neighbor."""
    rows, columns = np.divmod(images.reshape(shape), max(shape[1], 1))
    rows -= np.arange(shape[0])[:, None] - 1
    columns -= np.arange(shape[1]) - 1
    if not ((rows >= 0) & (rows < 3) & (columns >= 0) & (columns < 3)).all():
        raise ValueError("a cell drains into one that is no neighbor")
    table = np.empty((3, 3), np.uint8)
    table[ROWS_MOVED + 1, COLUMNS_MOVED + 1] = np.arange(STAYS + 1)
    return table[rows, columns]
