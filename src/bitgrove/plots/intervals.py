"""Intervals as bars and arcs as rings, colored by component.

Coordinates are not kept, so the lengths drawn are made up. Which pairs overlap is exact.
"""

from typing import Any

import numpy as np

from ..core.types import BoolArray, FloatArray, IntArray
from . import canvas

# Of the unit between two starts: what an interval leaves free at its end.
_GAP = 0.3
_POINTS_A_TURN = 240


def plot_intervals(graph: Any, highlight: Any, path: Any, ax: Any) -> Any:
    is_marked = _marked(graph, highlight, path)
    starts, ends = (column.astype(np.float64) for column in graph.interval(np.arange(len(graph))))
    ends -= _GAP
    rows = _rows(starts, ends, np.inf)
    numbered, height = len(graph) <= canvas.MOST_NUMBERED, rows.max(initial=0) + 1
    width = ends.max(initial=1)
    ax = canvas.blank_axes(ax, np.clip(0.25 * width, 3, 11), 0.5 + height * (0.25 if numbered else 0.09))
    bars = [
        [(a, r - 0.38), (b, r - 0.38), (b, r + 0.38), (a, r + 0.38)] for a, b, r in zip(starts, ends, rows, strict=True)
    ]
    _draw(ax, graph, bars, np.column_stack([(starts + ends) / 2, rows]), is_marked)
    ax.set(xlim=(-0.5, width + 0.5), ylim=(height - 0.3, -0.7))
    return ax


def plot_arcs(graph: Any, highlight: Any, path: Any, ax: Any) -> Any:
    """Clockwise from the top."""
    is_marked, size = _marked(graph, highlight, path), len(graph)
    starts, ends = arc_positions(graph)
    rows = _rows(starts, ends, size)
    hole = max(3, (rows.max(initial=0) + 1) / 2, min(size, canvas.MOST_NUMBERED) / 4)
    radius = hole + rows.max(initial=0) + 0.7
    side = np.clip(0.45 * radius, 3, 9)
    ax = canvas.blank_axes(ax, side, side)

    def points(positions: Any, radii: Any) -> FloatArray:
        angles = 2 * np.pi * positions / max(size, 1)
        return np.column_stack([radii * np.sin(angles), radii * np.cos(angles)])

    bands = []
    for start, end, middle in zip(starts, ends, hole + rows, strict=True):
        along = np.linspace(start, end, 2 + int(_POINTS_A_TURN * (end - start) / size))
        bands.append(np.concatenate([points(along, middle + 0.38), points(along[::-1], middle - 0.38)]))
    _draw(ax, graph, bands, points((starts + ends) / 2, hole + rows), is_marked)
    ax.set(xlim=(-radius, radius), ylim=(-radius, radius), aspect="equal")
    return ax


def arc_positions(graph: Any) -> tuple[FloatArray, FloatArray]:
    """Arcs that make the same graph on a circle of n, where each starts at its own whole number."""
    vertices = np.arange(len(graph))
    starts = vertices if graph._ids is None else graph._ids.apply(vertices)
    return starts.astype(np.float64), graph._reaches.all()[starts] + (1 - _GAP)


def _marked(graph: Any, highlight: Any, path: Any) -> BoolArray:
    canvas.check_small(graph)
    is_marked = canvas.marked(len(graph), highlight)
    if path is not None:
        is_marked[graph.shortest_path(*canvas.path_ends(path))] = True
    return is_marked


def _rows(starts: FloatArray, ends: FloatArray, lap: float) -> IntArray:
    """From left to right, each takes the first row where it overlaps nothing, on this lap or the next."""
    rows = np.zeros(len(starts), np.int64)
    taken: list[tuple[float, float]] = []
    for v in np.argsort(starts).tolist():
        free = (row for row, (first, last) in enumerate(taken) if last < starts[v] and ends[v] < first + lap)
        rows[v] = row = next(free, len(taken))
        taken[row : row + 1] = [(taken[row][0] if row < len(taken) else starts[v], ends[v])]
    return rows


def _draw(ax: Any, graph: Any, outlines: list[Any], centers: FloatArray, is_marked: BoolArray) -> None:
    from matplotlib.collections import PolyCollection

    fills = [canvas.PALETTE[c % len(canvas.PALETTE)] for c in graph.component(np.arange(len(graph))).tolist()]
    ax.add_collection(PolyCollection(outlines, facecolors=fills, linewidths=0, gid="intervals"))
    numbered, chosen = len(graph) <= canvas.MOST_NUMBERED, [outlines[v] for v in np.flatnonzero(is_marked)]
    style = {"facecolors": "none" if numbered else canvas.HIGHLIGHT, "linewidths": 1.8 * numbered}
    ax.add_collection(PolyCollection(chosen, edgecolors=canvas.HIGHLIGHT, gid="highlight", **style))
    for v, (x, y) in enumerate(centers.tolist() if numbered else ()):
        canvas.write(ax, x, y, v, fontsize=7)
