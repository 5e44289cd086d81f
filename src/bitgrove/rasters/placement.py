"""Where the rows and columns of a raster lie on the map, and how a layer from xarray is laid over them.

An xarray grid may start in the south or the east, or be transposed, and two grids of one place need not agree.
So a raster remembers its `Placement`, and each later layer is put in that order by its own coordinates.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..arrays.containers import library_of
from ..core.errors import warn
from ..core.types import FloatArray, IntArray
from ..storage.checks import checked_array, checked_choice, require

# As it is saved: the fields of the `Axis` of the rows and of the columns, or nothing for a plain array whose first
# row is the northernmost. None stands for a raster of which neither is known.
Placement: TypeAlias = tuple[tuple[Any, ...], ...]

NORTHWARD, EASTWARD = "Y", "X"
_WORDS = {
    NORTHWARD: re.compile(r"(x|r|nav_|grid_)?lat(itudes?)?(_\w+)?|yc?|y_\w+|northing|south_north|projection_y_\w+"),
    EASTWARD: re.compile(r"(x|r|nav_|grid_)?lon(g|gitudes?)?(_\w+)?|xc?|x_\w+|easting|west_east|projection_x_\w+"),
}
_DEGREES = {NORTHWARD: re.compile(r"degrees?_?n(orth)?"), EASTWARD: re.compile(r"degrees?_?e(ast)?")}
# The CF conventions mark an axis by these attributes, whatever its name.
_MARKS = ("axis", "standard_name", "units", "long_name")
_FULL_CIRCLE = 360
# In cells. Coordinates in float32 are a tenth of a cell off at one arc second.
_TOLERANCE = 0.25


class Axis(NamedTuple):
    """One dimension of a grid."""

    name: str
    way: str  # NORTHWARD or EASTWARD where its coordinates grow, or "" if it says neither
    is_longitude: bool
    points: FloatArray  # its coordinates: none, all, or only the ends if they are evenly spaced

    def coordinates(self, size: int) -> FloatArray:
        return np.linspace(self.points[0], self.points[1], size) if len(self.points) == 2 else self.points

    def extent(self, size: int) -> str:
        return f"{size:,} from {self.points[0]:.8g} to {self.points[-1]:.8g}"

    def circles_the_globe(self, size: int) -> bool:
        if not self.is_longitude or size < 3 or not len(self.points):
            return False
        cell = abs(self.points[-1] - self.points[0]) / (size - 1)
        return bool(abs(cell * size - _FULL_CIRCLE) < _TOLERANCE * cell)

    def is_numbering(self, size: int) -> bool:
        """Whether it has no coordinates, or only counts pixels, as a picture without a place on the map does."""
        if not len(self.points):
            return True
        counts = self.points[0] in (0, 0.5) and self.points[-1] - self.points[0] == size - 1
        return bool(counts) and (len(self.name) == 1 or not self.way)

    def runs_backward(self, size: int) -> bool:
        """Whether it runs from south to north, or from east to west."""
        if self.is_numbering(size) or not self.way:
            return False
        growth = self.points[-1] - self.points[0]
        return bool(growth > 0 if self.way == NORTHWARD else growth < 0)


class Orientation(NamedTuple):
    """How an array lies on the map, where its first row is not simply the northernmost."""

    is_south_up: bool = False
    is_east_first: bool = False
    is_transposed: bool = False


def placement_of(grid: Any) -> Placement:
    """Of a grid of directions, whose last two dimensions are its rows and columns."""
    if library_of(grid) != "xarray":
        return ()
    return tuple(tuple(_in_order(axis)) for axis in _axes(grid, grid.dims[-2:]))


def orientation_of(placement: Placement, shape: tuple[int, int]) -> Orientation:
    if not placement:
        return Orientation()
    rows, columns = (Axis(*fields) for fields in placement)
    backward = {axis.way: axis.runs_backward(size) for axis, size in zip((rows, columns), shape, strict=True)}
    is_on_map = not (rows.is_numbering(shape[0]) and columns.is_numbering(shape[1]))
    if is_on_map and not rows.way and len(rows.points) and rows.points[-1] > rows.points[0] and rows.points[0] % 1:
        cause = f"the coordinates of {rows.name!r} grow, but it is not marked as an axis of the map"
        warn(f'{cause}, so its first row is taken for north: set its attrs["axis"] to "Y"')
    return Orientation(
        backward.get(NORTHWARD, False), backward.get(EASTWARD, False), is_on_map and rows.way == EASTWARD
    )


def checked_placement(saved: Any, shape: tuple[int, int] | None) -> Placement | None:
    """From a file that is not trusted."""
    if saved is None:
        return None
    require(shape is not None and isinstance(saved, tuple) and len(saved) in (0, 2), "a placement has no two axes")
    for (name, way, is_longitude, points), size in zip(saved, shape or (), strict=False):
        require(isinstance(name, str), "an axis has no name")
        checked_choice(way, NORTHWARD, EASTWARD, "")
        checked_choice(is_longitude, False, True)
        require(len(checked_array(points, np.float64)) in (0, 2, size), "an axis has another length")
    return tuple(map(tuple, saved))


def placed(layer: Any, placement: Placement | None, shape: tuple[int, int], name: str) -> Any:
    """`layer` with its cells in the raster's order, and any further dimensions last. Only xarray's are moved.

    It may cover more than the raster, and is then cut to size.
    """
    if library_of(layer) != "xarray" or getattr(layer, "ndim", 0) < 2:
        return layer
    ours = [Axis(*fields) for fields in placement or ()]
    dimensions = _dimensions(layer, ours, shape)
    theirs = _axes(layer, dimensions)
    if not ours:
        dimensions, picks = _north_first(layer, dimensions, theirs, placement is not None, name)
    else:
        picks = [
            _pick(axis, size, other, layer.sizes[dimension], name)
            for axis, size, other, dimension in zip(ours, shape, theirs, dimensions, strict=True)
        ]
    band = [each for each in layer.dims[:1] if layer.ndim == 3 and each not in dimensions and layer.sizes[each] == 1]
    return layer.isel(dict(zip(dimensions, picks, strict=True))).transpose(*band, *dimensions, ...)


def _way(name: Any, attributes: dict[str, Any]) -> tuple[str, bool]:
    """Which way a coordinate grows, and whether it is a longitude."""
    marks = [str(attributes[key]).strip().lower() for key in _MARKS if key in attributes] + [str(name).lower()]
    for mark in marks:
        for way in (NORTHWARD, EASTWARD):
            if _WORDS[way].fullmatch(mark) or _DEGREES[way].fullmatch(mark):
                return way, way == EASTWARD and any("lon" in each or "degree" in each for each in marks)
    return "", False


def _axis(grid: Any, dimension: Any) -> Axis:
    """By the dimension's own coordinates, or else by a latitude or a longitude that changes along it."""
    numeric = {name: each for name, each in grid.coords.items() if dimension in each.dims and each.dtype.kind in "iuf"}
    own = np.asarray(numeric.pop(dimension), float) if dimension in numeric else np.zeros(0)
    axis = Axis(str(dimension), *_way(dimension, grid[dimension].attrs), own)
    if axis.way and not axis.is_numbering(len(own)):
        return axis
    for name, coordinate in numeric.items():
        way, is_longitude = _way(name, coordinate.attrs)
        if way and axis.way in (way, "") and coordinate.ndim <= 2:
            points = np.asarray(coordinate.transpose(dimension, ...), float)
            points = points if points.ndim == 1 else _trend(points, is_longitude)
            if len(points):
                return Axis(str(name), way, is_longitude, points)
    return axis


def _trend(points: FloatArray, is_longitude: bool) -> FloatArray:
    """The mean of each row of a curved grid's coordinates, if they change steadily, and more so than within rows."""
    if is_longitude:
        points = np.unwrap(np.unwrap(points, period=_FULL_CIRCLE), axis=0, period=_FULL_CIRCLE)
    if min(points.shape) < 2 or not np.isfinite(points).all():
        return np.zeros(0)
    means = points.mean(axis=1)
    is_along = abs(np.diff(means).mean()) > abs(np.diff(points.mean(axis=0)).mean())
    return means if is_along and _is_monotonic(means) else np.zeros(0)


def _axes(grid: Any, dimensions: Any) -> list[Axis]:
    """Of two dimensions. If only one says which way it runs, the other runs across it."""
    axes = [_axis(grid, dimension) for dimension in dimensions]
    unclaimed = {NORTHWARD, EASTWARD} - {axis.way for axis in axes}
    if len(unclaimed) != 1:
        return axes
    return [
        axis if axis.way or axis.is_numbering(len(axis.points)) else axis._replace(way=min(unclaimed)) for axis in axes
    ]


def _is_monotonic(points: FloatArray) -> bool:
    steps = np.diff(points)
    return bool((steps > 0).all() or (steps < 0).all())


def _unwrapped(axis: Axis) -> Axis:
    """Longitudes without their jump at the date line or at Greenwich. Only that jump shows that an "x" is one."""
    may_be_degrees = axis.way == EASTWARD and abs(axis.points).max(initial=0) <= _FULL_CIRCLE
    jumps = len(axis.points) > 2 and abs(np.diff(axis.points)).max() > _FULL_CIRCLE / 2
    if axis.is_longitude or (may_be_degrees and jumps):
        return axis._replace(is_longitude=True, points=np.unwrap(axis.points, period=_FULL_CIRCLE))
    return axis


def _in_order(axis: Axis) -> Axis:
    """An axis along which neighbors on the array are neighbors on the map, in the form that is kept."""
    axis = _unwrapped(axis)
    points = axis.points
    if not _is_monotonic(points):
        if not axis.way:
            return axis._replace(points=np.zeros(0))
        advice = "put its longitudes from west to east, wrapping or not" if axis.is_longitude else "sort it by them"
        raise ValueError(f"the grid's coordinates along {axis.name!r} are not in order: {advice}")
    if len(points) > 2:
        is_even = np.ptp(points - np.linspace(points[0], points[-1], len(points))) < _TOLERANCE / 2 * _cell(points)
        points = points[[0, -1]] if is_even else points.copy()
    return axis._replace(points=points)


def _cell(points: FloatArray) -> float:
    return float(abs(np.diff(points)).min()) if len(points) > 1 else 0.0


def _dimensions(layer: Any, ours: list[Axis], shape: tuple[int, int]) -> list[Any]:
    """Those of the layer that stand for the raster's rows and columns: by name, by their way, or by position."""
    by_name = {str(dimension): dimension for dimension in layer.dims}
    if ours and all(axis.name in by_name for axis in ours):
        return [by_name[axis.name] for axis in ours]
    is_banded = layer.ndim == 3 and layer.shape[0] == 1 and layer.shape[:2] != shape
    usual = list(layer.dims[1:] if is_banded else layer.dims[:2])
    axes = _axes(layer, usual) if layer.ndim == 2 else [_axis(layer, dimension) for dimension in layer.dims]
    by_way = {axis.way: dimension for axis, dimension in zip(axes, layer.dims, strict=True)}
    if not {NORTHWARD, EASTWARD} <= by_way.keys():
        return usual
    if ours and {axis.way for axis in ours} == {NORTHWARD, EASTWARD}:
        return [by_way[axis.way] for axis in ours]
    return [dimension for dimension in layer.dims if dimension in (by_way[NORTHWARD], by_way[EASTWARD])]


def _north_first(
    layer: Any, dimensions: list[Any], axes: list[Axis], is_known: bool, name: str
) -> tuple[list[Any], list[IntArray | slice]]:
    """The dimensions, and what to take of each, for a raster that has no coordinates."""
    sizes = [layer.sizes[dimension] for dimension in dimensions]
    steps = [-1 if _unwrapped(axis).runs_backward(size) else 1 for axis, size in zip(axes, sizes, strict=True)]
    is_transposed = axes[0].way == EASTWARD and not all(map(Axis.is_numbering, axes, sizes))
    if not is_known:
        if is_transposed or -1 in steps:
            cause = f"the coordinates of the {name} do not start in the north-west, and this raster has none"
            warn(f"{cause}, so cells are paired by position: pass its .values if that is right")
        return dimensions, [slice(None)] * 2
    order = -1 if is_transposed else 1
    return dimensions[::order], [slice(None, None, step) for step in steps[::order]]


def _pick(ours: Axis, size: int, theirs: Axis, their_size: int, name: str) -> IntArray | slice:
    """For each of our rows or columns, the layer's."""
    if len(ours.points) and len(theirs.points):
        is_circular = ours.is_longitude or _unwrapped(theirs).is_longitude
        found = _matches(ours.coordinates(size), theirs.points, is_circular)
        if found is not None:
            return slice(None) if np.array_equal(found, np.arange(their_size)) else found
    if theirs.is_numbering(their_size):
        return slice(None)
    if ours.is_numbering(size):
        return slice(None, None, -1 if _unwrapped(theirs).runs_backward(their_size) else 1)
    raise ValueError(
        f"the coordinates of the {name} along {theirs.name!r} are {theirs.extent(their_size)}, and the grid has "
        f"{ours.extent(size)}: resample the layer to the grid, or pass its .values to pair cells by position"
    )


def _matches(wanted: FloatArray, given: FloatArray, is_circular: bool) -> IntArray | None:
    """The place in `given` of each wanted coordinate. None if one is absent, or if the given cells are finer."""
    cell = _cell(wanted) or _cell(given)
    tolerance = _TOLERANCE * cell or 1e-6 * abs(wanted[0])
    if is_circular:
        west = wanted.min() - 2 * tolerance
        given = (given - west) % _FULL_CIRCLE + west
    order = np.argsort(given, kind="stable")
    ranks = np.minimum(given[order].searchsorted(wanted - tolerance), len(given) - 1)
    are_near = (abs(given[order[ranks]] - wanted) <= tolerance).all()
    return order[ranks] if are_near and (abs(np.diff(ranks)) == 1).all() else None
