"""Flow-direction rasters, in which each cell names the one of its eight neighbors that it drains into."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import integer_vector
from ..core.sorting import interruptibly
from ..core.types import AnyArray, IntArray

ESRI_DIRECTIONS = (1, 2, 4, 8, 16, 32, 64, 128)

# Rows and columns moved, from east onward clockwise. Rows run from north to south.
_MOVES = ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1))
_MOST_OTHER_VALUES = 4
_OTHER_CODINGS = (3, 5, 6, 7)


def _check_coding(others: AnyArray, directions: list[int]) -> None:
    distinct = interruptibly(np.unique, others)
    if len(distinct) > _MOST_OTHER_VALUES or np.isin(distinct, _OTHER_CODINGS).any():
        shown = ", ".join(f"{value:g}" for value in distinct[:8].tolist()) + (", ..." if len(distinct) > 8 else "")
        raise ValueError(
            f"the grid holds {shown}, which are not among the directions {tuple(directions)}: if it is in another "
            "coding, pass its codes for east and onward clockwise as directions="
        )


def _staying_inside(move: int, extent: int) -> slice:
    return slice(max(-move, 0), extent - max(move, 0))


def flow_of(grid: Any, directions: ArrayLike) -> IntArray:
    """A grid of the cell, counted row by row, that each cell drains into."""
    codes = integer_vector(directions, "directions", len(_MOVES)).tolist()
    if len(set(codes)) < len(codes):
        raise ValueError(f"the directions must be eight different codes, not {tuple(codes)}")
    cells = np.asarray(grid)
    if cells.dtype.kind not in "iuf":
        raise TypeError(f"the grid must hold numbers, not {cells.dtype.name}")
    if cells.ndim != 2:
        raise ValueError(f"the grid must have rows and columns, not the shape {cells.shape}")
    if cells.dtype == np.int8 and min(codes) >= 0 and max(codes) > 127:
        cells = cells.view(np.uint8)  # or the code 128, which reads as -128, would pass for a pit
    rows, columns = cells.shape
    flow = np.arange(cells.size, dtype=np.int64).reshape(cells.shape)
    unread = ~np.ma.getmaskarray(grid) if hasattr(grid, "_mask") else np.ones(cells.shape, bool)
    for code, (down, right) in zip(codes, _MOVES, strict=True):
        moving = unread & (cells == code)
        unread ^= moving
        inside = _staying_inside(down, rows), _staying_inside(right, columns)
        flow[inside] += moving[inside] * np.int64(down * columns + right)
    _check_coding(cells[unread], codes)
    return flow


def cell_labels(labels: Any, shape: tuple[int, ...]) -> Any:
    """Labels row by row, from a grid of the raster's shape or from a vector."""
    if labels is None or np.ndim(labels) < 2:
        return labels
    if np.shape(labels) != shape:
        raise ValueError(f"the labels have the shape {np.shape(labels)}, and the grid has {shape}")
    if isinstance(labels, list | tuple):
        return [label for row in labels for label in row]
    return np.asanyarray(labels).reshape(-1) if hasattr(labels, "_mask") else np.asarray(labels).reshape(-1)
