"""Intervals as bars and arcs as rings, colored by component.

Where coordinates are not kept, the lengths drawn are made up. Which pairs overlap is exact.
"""

from typing import Any

import numpy as np

from ..core.printable import printable
from ..core.types import BoolArray, FloatArray, IntArray
from . import canvas

# Of the unit between two starts: what an interval leaves free at its end.
_GAP = 0.3
_NUMBER_INCHES, _THINNEST = 0.24, 0.015
_POINTS_A_TURN = 240


def plot_intervals(graph: Any, highlight: Any, path: Any, ax: Any) -> Any:
    is_marked = _marked(graph, highlight, path)
    numbered, spans = len(graph) <= canvas.MOST_NUMBERED, _to_scale(graph)
    if spans is None:
        starts, ends = (column.astype(np.float64) for column in graph.interval(np.arange(len(graph))))
        ends, groups = ends - _GAP, [""] * len(graph)
    else:
        starts, ends, groups = spans
    left, right = (starts.min(), ends.max()) if len(graph) else (0, 1)
    inches = np.clip(0.25 * right, 3, 11) if spans is None else 9
    inch = (right - left or 1) / inches
    ends = np.maximum(ends, starts + _THINNEST * inch)
    # A number goes beside a bar that is too short for it, and takes room in the row.
    is_beside = numbered & (ends - starts < _NUMBER_INCHES * inch)
    rows, taken, lanes = np.zeros(len(graph)), ends + (is_beside * _NUMBER_INCHES + _THINNEST) * inch, {}
    height = 0.0
    for group in dict.fromkeys(groups):
        members = np.flatnonzero([each == group for each in groups])
        rows[members] = height + _rows(starts[members], taken[members], np.inf)
        lanes[group], height = height, rows[members].max() + 1.6
    height = max(height - 0.6, 1)
    ax = canvas.blank_axes(ax, inches + 0.5, 0.5 + 0.4 * bool(spans) + height * (0.25 if numbered else 0.09))
    bars = [
        [(a, r - 0.38), (b, r - 0.38), (b, r + 0.38), (a, r + 0.38)] for a, b, r in zip(starts, ends, rows, strict=True)
    ]
    middles = np.where(is_beside, ends + _NUMBER_INCHES / 2 * inch, (starts + ends) / 2)
    _draw(ax, graph, bars, np.column_stack([middles, rows]), is_marked)
    ax.set(xlim=(left - 0.1 * inch, taken.max(initial=right) + 0.1 * inch), ylim=(height - 0.3, -0.7))
    if spans is not None:
        _draw_scale(ax, graph, lanes)
    return ax


def _to_scale(graph: Any) -> tuple[FloatArray, FloatArray, list[str]] | None:
    """Coordinates as floats, and each group as text. None if they are not kept, or floats cannot show them."""
    if graph._coordinates is None or not len(graph):
        return None
    starts, ends, group = graph.coordinates(np.arange(len(graph)))
    try:
        from matplotlib.dates import date2num

        starts, ends = (date2num(c) if c.dtype.kind == "M" else c.astype(np.float64) for c in (starts, ends))
    except (ImportError, OverflowError, TypeError):
        return None
    if not np.abs([starts, ends]).max() < min(1e300, 1e12 * (ends.max() - starts.min())):
        return None
    columns = group if isinstance(group, tuple) else ([""] * len(graph) if group is None else group,)
    return starts, ends, [" ".join(map(printable, names)) for names in zip(*columns, strict=True)]


def _draw_scale(ax: Any, graph: Any, lanes: dict[str, float]) -> None:
    from matplotlib import dates, ticker

    is_dated = isinstance(graph.coordinates(0).start, np.datetime64)
    locator = dates.AutoDateLocator() if is_dated else ticker.MaxNLocator(7)
    numbers = ticker.StrMethodFormatter("{x:,.12g}")
    ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator) if is_dated else numbers)
    ax.spines["bottom"].set_visible(True)
    ax.set_yticks(list(lanes.values()), list(lanes), parse_math=False)
    ax.tick_params(labelsize=8, left=False)
    for top in list(lanes.values())[1:]:
        ax.axhline(top - 0.8, color=canvas.PLAIN, linewidth=0.8)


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
