"""A raster of any size as a map. It is asked only about the cells that become pixels."""

from typing import Any

import numpy as np

from ..core.types import NONE, AnyArray, BoolArray, IntArray
from ..functions import _functional_graph
from ..sequences.selection import Selection
from . import canvas

_MOST_PIXELS = 1000
_MOST_WITH_ARROWS = 900
_LONGER_SIDE_INCHES = 7.5
_WATER = ("#f4f1e8", "#e3e6dc", "#a9c9e2", "#3f7fbf", "#0b2f66")


class _Pixels:
    """Each stands for a square of cells, and is asked about the middle one."""

    def __init__(self, river: Any) -> None:
        self.columns, self.side = river.shape[1], -(-max(*river.shape, 1) // _MOST_PIXELS)
        rows, columns = (np.minimum(np.arange(0, n, self.side) + self.side // 2, n - 1) for n in river.shape)
        self.cells: IntArray = rows[:, None] * self.columns + columns

    def of(self, cells: IntArray) -> IntArray:
        rows, columns = np.divmod(cells, max(self.columns, 1))
        return rows // self.side * self.cells.shape[1] + columns // self.side


def _upstream(river: Any, pixels: _Pixels) -> AnyArray:
    """The largest catchment in each pixel. Rivers are narrower than pixels, so they are followed from cell to cell."""
    sizes = river.basin(pixels.cells).size()
    flat = sizes.reshape(-1)
    walkers = pixels.cells[sizes >= pixels.side**2] if pixels.side > 1 else np.empty(0, np.int64)
    while len(walkers):
        walkers = np.unique(river.power(walkers, max(pixels.side // 2, 1)))
        places, found = pixels.of(walkers), river.basin(walkers).size()
        walkers = walkers[found > flat[places]]
        np.maximum.at(flat, places, found)
    return np.ma.masked_array(sizes, (sizes == 1) & (river.power(pixels.cells, 1) == pixels.cells))


def _marked(river: Any, pixels: _Pixels, highlight: Any) -> BoolArray:
    is_marked = np.zeros(pixels.cells.shape, bool)
    if isinstance(highlight, Selection) and id(highlight._owner) == id(river) and highlight._name == "basin":
        outlets = _functional_graph.ids_of_nodes(river._core, np.reshape(highlight._arguments[0], -1))
        if river.basin(outlets).size().sum() > len(outlets) * is_marked.size:
            for outlet in outlets.tolist():
                is_marked |= river.steps(pixels.cells, outlet) != NONE
            return is_marked
    is_marked.reshape(-1)[pixels.of(canvas.highlighted(len(river), highlight))] = True
    return is_marked


def plot_raster(river: Any, highlight: Any, path: Any, ax: Any) -> Any:
    pixels, (rows, columns) = _Pixels(river), river.shape
    is_marked, sizes = _marked(river, pixels, highlight), _upstream(river, pixels)
    way = None if path is None else canvas.steps_between(river, path, pixels.side)
    inches = min(_LONGER_SIDE_INCHES / max(rows, columns, 1), 0.5)
    ax = canvas.blank_axes(ax, inches * columns + 1.4, inches * rows + 0.5)
    from matplotlib.colors import LinearSegmentedColormap, ListedColormap, LogNorm
    from matplotlib.ticker import MaxNLocator

    if not len(river):
        return ax
    height, width = (pixels.side * extent - 0.5 for extent in sizes.shape)
    place = {"extent": (-0.5, width, height, -0.5), "interpolation": "nearest" if len(river) < 10**5 else "antialiased"}
    shades, scale = LinearSegmentedColormap.from_list("water", _WATER), LogNorm(1, max(int(np.asarray(sizes).max()), 2))
    bar = ax.figure.colorbar(ax.imshow(sizes, shades, scale, gid="rivers", **place), ax=ax, shrink=0.6, fraction=0.05)
    bar.set_label("cells upstream", fontsize=8)
    bar.ax.tick_params(labelsize=8, which="both")
    if is_marked.any():
        overlay = np.ma.masked_array(is_marked, ~is_marked)
        ax.imshow(overlay, ListedColormap([canvas.HIGHLIGHT]), alpha=0.3, gid="highlight", **place)
    if len(river) <= _MOST_WITH_ARROWS:
        (row, column), (down, right) = (river.row_column(each) for each in (pixels.cells, river.power(pixels.cells, 1)))
        style = {"angles": "xy", "scale_units": "xy", "scale": 1.7, "pivot": "middle", "color": canvas.INK}
        ax.quiver(column, row, right - column, down - row, **style)
    if way is not None:
        ax.plot(*river.row_column(way)[::-1], color=canvas.HIGHLIGHT, linewidth=1.6, gid="path")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    ax.tick_params(labelsize=8)
    ax.set_xlabel("column", fontsize=8)
    ax.set_ylabel("row", fontsize=8)
    ax.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    return ax
