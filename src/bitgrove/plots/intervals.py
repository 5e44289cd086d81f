"""Intervals as bars and arcs as rings, colored by component.

Where coordinates are not kept, the lengths drawn are made up. Which pairs overlap is exact.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays.times import TimeType
from ..arrays.zones import zone_named
from ..core.printable import printable
from ..core.types import BoolArray, FloatArray, IntArray
from ..intervals._interval_graph import to_natural
from ..intervals.coordinates import Points, read_points
from . import canvas

# Of the unit between two starts: what an interval leaves free at its end.
_GAP = 0.3
_NUMBER_INCHES, _LETTER_INCHES, _THINNEST = 0.24, 0.06, 0.015
_MOST_LETTERS = 16
_POINTS_A_TURN = 240
_FEW = 12


class _Drawn(NamedTuple):
    """Where the intervals lie, as floats."""

    starts: FloatArray
    ends: FloatArray
    groups: list[str]
    times: TimeType | None = None


def plot_intervals(graph: Any, highlight: Any, path: Any, ax: Any) -> Any:
    is_marked, to_scale = _marked(graph, highlight, path), _to_scale(graph)
    if to_scale is None:
        starts, ends = (column.astype(np.float64) for column in graph.interval(np.arange(len(graph))))
        ends, groups = ends - _GAP, [""] * len(graph)
    else:
        starts, ends, groups, _ = to_scale
    left, right = (starts.min(), ends.max()) if len(graph) else (0, 1)
    inches = np.clip(0.25 * right, 3, 11) if to_scale is None else 9
    inch = (right - left or 1) / inches
    ends = np.maximum(ends, starts + _THINNEST * inch)
    labels = _labels(graph)
    label_widths = np.array([max(_NUMBER_INCHES, _LETTER_INCHES * (len(label) + 1)) for label in labels]) * inch
    # A label goes beside a bar that is too short for it. Labels that would pull a chain apart are left out.
    is_beside, taken = ends - starts < label_widths, ends + _THINNEST * inch
    rows, lanes = _lanes(starts, taken, groups, np.inf)
    numbered = len(graph) <= canvas.MOST_NUMBERED
    if numbered:
        widened = taken + is_beside * label_widths
        roomy = _lanes(starts, widened, groups, np.inf)
        if numbered := len(graph) <= _FEW or roomy[0].max() <= rows.max() + len(lanes):
            (rows, lanes), taken = roomy, widened
    height = rows.max(initial=0) + 1
    row_inches = 0.25 if numbered or height <= _FEW else 0.09
    ax = canvas.blank_axes(ax, inches + 0.5, 0.5 + 0.4 * bool(to_scale) + height * row_inches)
    bars = [
        [(a, r - 0.38), (b, r - 0.38), (b, r + 0.38), (a, r + 0.38)] for a, b, r in zip(starts, ends, rows, strict=True)
    ]
    middles = np.where(is_beside, ends + label_widths / 2, (starts + ends) / 2)
    _draw(ax, graph, bars, np.column_stack([middles, rows]) if numbered else None, is_marked)
    _draw_ties(ax, graph, starts, ends, rows, _NUMBER_INCHES / 4 * inch)
    ax.set(xlim=(left - 0.1 * inch, taken.max(initial=right) + 0.1 * inch), ylim=(height - 0.3, -0.7))
    if to_scale is not None:
        _draw_scale(ax, to_scale.times, lanes)
    return ax


def _to_scale(graph: Any) -> _Drawn | None:
    """None if the coordinates are not kept, or floats cannot show them. Open ends run a little past all others."""
    if graph._coordinates is None or not len(graph):
        return None
    region = graph.coordinates(np.arange(len(graph)))
    starts, ends = read_points(region.start, "starts"), read_points(region.end, "ends")
    try:
        lows, highs = _as_floats(starts, -np.inf), _as_floats(ends, np.inf)
    except (ImportError, OverflowError, TypeError):
        return None
    finite = np.concatenate([column[np.isfinite(column)] for column in (lows, highs)])
    if not len(finite) or not np.abs(finite).max() < min(1e300, 1e12 * np.ptp(finite)):
        return None
    edges = finite.min() - np.ptp(finite) / 10, finite.max() + np.ptp(finite) / 10
    return _Drawn(lows.clip(*edges), highs.clip(*edges), _as_text(region.group, len(graph)), starts.times or ends.times)


def _as_floats(points: Points, open_end: float) -> FloatArray:
    """Times of day become times of one day."""
    from matplotlib.dates import date2num

    values = points.values
    if points.times is not None and points.times.form == "clock":
        values = np.datetime64(0, "D") + values
    floats = date2num(values) if values.dtype.kind == "M" else values.astype(np.float64)
    return floats if points.missing is None else np.where(points.missing, open_end, floats)


def _as_text(group: Any, size: int) -> list[str]:
    columns = group if isinstance(group, tuple) else ([""] * size if group is None else group,)
    return [" ".join(map(printable, names)) for names in zip(*columns, strict=True)]


def _lanes(starts: FloatArray, ends: FloatArray, groups: list[Any], lap: Any) -> tuple[FloatArray, dict[Any, float]]:
    """Each one's row, with the groups one below another, and the first row of each group."""
    rows, lanes, height = np.zeros(len(starts)), {}, 0.0
    for group in dict.fromkeys(groups):
        members = np.flatnonzero([each == group for each in groups])
        rows[members] = height + _rows(starts[members], ends[members], lap)
        lanes[group], height = height, rows[members].max() + 1.6
    return rows, lanes


def _draw_ties(ax: Any, graph: Any, starts: FloatArray, ends: FloatArray, rows: FloatArray, narrow: float) -> None:
    """A line joins bars on neighboring rows whose overlap is too narrow to see."""
    from matplotlib.collections import LineCollection

    shared = np.minimum(ends, ends[:, None]) - np.maximum(starts, starts[:, None])
    u, v = np.nonzero((rows - rows[:, None] == 1) & (shared >= 0) & (shared < narrow))
    u, v = (side[graph.adjacent(u, v)] for side in (u, v))
    places = np.maximum(starts[u], starts[v]) + shared[u, v] / 2
    ties = [[(x, row), (x, row + 1)] for x, row in zip(places, rows[u], strict=True)]
    ax.add_collection(LineCollection(ties, colors="0.25", linewidths=0.7, gid="ties"), autolim=False)


def _draw_scale(ax: Any, times: TimeType | None, lanes: dict[str, float]) -> None:
    from matplotlib import dates, ticker

    if times is None or times.is_duration:
        ax.xaxis.set(major_locator=ticker.MaxNLocator(7), major_formatter=ticker.StrMethodFormatter("{x:,.12g}"))
    else:
        zone = zone_named(times.zone) if times.zone else None
        locator = dates.AutoDateLocator(zone)
        clock = dates.DateFormatter("%H:%M")
        formatter = clock if times.form == "clock" else dates.ConciseDateFormatter(locator, zone)
        ax.xaxis.set(major_locator=locator, major_formatter=formatter)
    ax.spines["bottom"].set_visible(True)
    ax.set_yticks(list(lanes.values()), list(lanes), parse_math=False)
    ax.tick_params(labelsize=8, left=False)
    for top in list(lanes.values())[1:]:
        ax.axhline(top - 0.8, color=canvas.PLAIN, linewidth=0.8)


def plot_arcs(graph: Any, highlight: Any, path: Any, ax: Any) -> Any:
    """Clockwise from the top."""
    is_marked, size = _marked(graph, highlight, path), len(graph)
    starts, ends, circles = arc_positions(graph)
    rows, _ = _lanes(starts, ends, circles, size)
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
    centers = points((starts + ends) / 2, hole + rows) if size <= canvas.MOST_NUMBERED else None
    _draw(ax, graph, bands, centers, is_marked)
    ax.set(xlim=(-radius, radius), ylim=(-radius, radius), aspect="equal")
    return ax


def arc_positions(graph: Any) -> tuple[FloatArray, FloatArray, list[int]]:
    """Arcs that make the same graph on circles of n, where the starts are evenly spaced; and each one's circle."""
    vertices, bases = np.arange(len(graph)), graph._circles()
    places = to_natural(graph._core, vertices)
    circles = bases.searchsorted(places, "right") - 1
    firsts, spacing = bases[circles], len(graph) / np.diff(bases)[circles]
    ends = graph._reaches.all()[places] + (1 - _GAP)
    return (places - firsts) * spacing, (ends - firsts) * spacing, circles.tolist()


def _labels(graph: Any) -> list[str]:
    """The names, cut short, or else the ids."""
    vertices = np.arange(len(graph))
    return [printable(each, _MOST_LETTERS) for each in (graph.name(vertices) if graph.has_names else vertices).tolist()]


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


def _draw(ax: Any, graph: Any, outlines: list[Any], centers: FloatArray | None, is_marked: BoolArray) -> None:
    """`centers` are where the labels are written, if they are."""
    from matplotlib.collections import PolyCollection

    fills = [canvas.PALETTE[c % len(canvas.PALETTE)] for c in graph.component(np.arange(len(graph))).tolist()]
    ax.add_collection(PolyCollection(outlines, facecolors=fills, linewidths=0, gid="intervals"))
    numbered, chosen = centers is not None, [outlines[v] for v in np.flatnonzero(is_marked)]
    style = {"facecolors": "none" if numbered else canvas.HIGHLIGHT, "linewidths": 1.8 * numbered}
    ax.add_collection(PolyCollection(chosen, edgecolors=canvas.HIGHLIGHT, gid="highlight", **style))
    for label, (x, y) in () if centers is None else zip(_labels(graph), centers.tolist(), strict=True):
        canvas.write(ax, x, y, label, fontsize=7)
