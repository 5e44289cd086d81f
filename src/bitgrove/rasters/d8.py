"""Flow-direction rasters, in which each cell names the one of its eight neighbors that it drains into."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.containers import library_of, opened
from ..arrays.door import as_masked
from ..arrays.inputs import integer_vector
from ..core.memory import ensure_room
from ..core.types import AnyArray, BoolArray
from .tour import COLUMNS_MOVED, ROWS_MOVED, STAYS, cells_on_loops

# The codes for east and onward clockwise.
CODINGS = {
    "esri": (1, 2, 4, 8, 16, 32, 64, 128),
    "whitebox": (2, 4, 8, 16, 32, 64, 128, 1),
    "pcraster": (6, 3, 2, 1, 4, 7, 8, 9),
    "taudem": (1, 8, 7, 6, 5, 4, 3, 2),
    "grass": (8, 7, 6, 5, 4, 3, 2, 1),
    "saga": (2, 3, 4, 5, 6, 7, 0, 1),
}
ESRI_DIRECTIONS = CODINGS["esri"]
# PCRaster's pit, and GRASS's cells that drain out of the region.
_OUTLETS: dict[tuple[int, ...], tuple[int, ...]] = {CODINGS["pcraster"]: (5,), CODINGS["grass"]: tuple(range(-8, 0))}
_MOST_OTHER_VALUES = 4
_OTHER_CODINGS = (3, 5, 6, 7)
_CELLS_AT_ONCE = 2**17
_NORTH_SOUTH, _EAST_WEST = ("lat", "latitude", "y", "northing"), ("lon", "long", "longitude", "x", "easting")
# A few loops are the slips of real data, and more than both of these are a sign of a misreading.
_FEW_ON_LOOPS, _SHARE_ON_LOOPS = 100, 0.001
_TRIAL_SIDE = 1000


class Orientation(NamedTuple):
    """How an array lies on the map, where its first row is not simply the northernmost."""

    is_south_up: bool = False
    is_east_first: bool = False
    is_transposed: bool = False

    def moves(self) -> list[int]:
        """The move on the array for each direction on the map."""
        rows, columns = ROWS_MOVED * (1 - 2 * self.is_south_up), COLUMNS_MOVED * (1 - 2 * self.is_east_first)
        known = list(zip(ROWS_MOVED.tolist(), COLUMNS_MOVED.tolist(), strict=True))
        pairs = zip(*((columns, rows) if self.is_transposed else (rows, columns)), strict=True)
        return [known.index(pair) for pair in pairs][:STAYS]


def codes_of(directions: str | ArrayLike) -> tuple[int, ...]:
    if isinstance(directions, str):
        if directions.lower() not in CODINGS:
            raise ValueError(f"directions must be eight codes or one of {', '.join(CODINGS)}, not {directions!r}")
        return CODINGS[directions.lower()]
    codes = tuple(integer_vector(directions, "directions", STAYS).tolist())
    if len(set(codes)) < len(codes):
        raise ValueError(f"the directions must be eight different codes, not {codes}")
    return codes


def _orientation(grid: Any) -> Orientation:
    """An xarray grid has its coordinates. Mere numbers of rows and columns say nothing."""
    if library_of(grid) != "xarray":
        return Orientation()
    steps, names = {}, [str(name).lower() for name in grid.dims[-2:]]
    for dimension, name in zip(grid.dims[-2:], names, strict=True):
        axis = np.asarray(grid[dimension]) if dimension in grid.coords else np.zeros(0)
        if axis.dtype.kind in "iuf" and len(axis) > 1:
            is_numbering = len(name) == 1 and axis[0] in (0, 0.5) and (np.diff(axis) == 1).all()
            steps[name] = 0 if is_numbering else float(axis[-1]) - float(axis[0])
    is_transposed = names[0] in _EAST_WEST and names[1] in _NORTH_SOUTH and any(steps.values())
    is_south_up = any(steps.get(name, 0) > 0 for name in _NORTH_SOUTH)
    return Orientation(is_south_up, any(steps.get(name, 0) < 0 for name in _EAST_WEST), is_transposed)


class DirectionGrid:
    """A caller's grid, not yet read."""

    def __init__(self, grid: Any, directions: str | ArrayLike) -> None:
        self.codes = codes_of(directions)
        cells, missing = opened(grid)
        if cells.dtype.kind == "O" and all(x is None or isinstance(x, int | float) for x in cells.flat):
            cells = cells.astype(float)
        if cells.dtype.kind not in "iuf":
            raise TypeError(f"the grid must hold numbers, not {cells.dtype.name}")
        if cells.ndim != 2 and not (cells.ndim == 3 and len(cells) == 1):
            raise ValueError(f"the grid must have rows and columns, in one band, not the shape {cells.shape}")
        self.shape: tuple[int, int] = cells.shape[-2], cells.shape[-1]
        self._cells = cells.reshape(self.shape)
        self._missing: BoolArray | None = None if missing is None else missing.reshape(self.shape)
        self._orientation = _orientation(grid)

    def _stretches(self) -> list[slice]:
        rows = max(_CELLS_AT_ONCE // max(self.shape[1], 1), 1)
        return [slice(start, start + rows) for start in range(0, self.shape[0] if self.shape[1] else 0, rows)]

    def _as_stored(self, codes: tuple[int, ...]) -> list[int]:
        """128 is -128 in a signed byte, and stays so when that is widened. Beside a true 128 it is no data."""
        if self._cells.dtype == np.int8 and min(codes) >= 0:
            return [code - 256 if 127 < code < 256 else code for code in codes]
        may_be_widened = 128 in codes and -128 not in codes and self._cells.dtype.kind != "u"
        if may_be_widened and not any((self._cells[some] == 128).any() for some in self._stretches()):
            return [-128 if code == 128 else code for code in codes]
        return list(codes)

    def _read(self, some: Any, codes: list[int], orientation: Orientation, moves: AnyArray) -> None:
        cells = self._cells[some]
        moves[...] = STAYS
        for code, move in zip(codes, orientation.moves(), strict=True):
            moves -= (cells == code).view(np.uint8) * np.uint8(STAYS - move)
        if self._missing is not None:
            moves[self._missing[some]] = STAYS

    def moves(self) -> AnyArray:
        """A new grid of the moves on the array."""
        ensure_room(self._cells.size, "building the raster")
        moves, codes, others = np.empty(self.shape, np.uint8), self._as_stored(self.codes), list[Any]()
        for some in self._stretches():
            self._read(some, codes, self._orientation, moves[some])
            unread = moves[some] == STAYS
            if self._missing is not None:
                unread &= ~self._missing[some]
            self._check_others(self._cells[some][unread], others)
        return moves

    def _check_others(self, values: AnyArray, others: list[Any]) -> None:
        """`others` gathers the values that are no direction."""
        for known in (*_OUTLETS.get(self.codes, ()), *others):
            values = values[values != known] if known == known else values[values == values]
        others += np.unique(values).tolist()
        strange = (*_OTHER_CODINGS, *(ESRI_DIRECTIONS[4:7] if self.codes in CODINGS.values() else ()))
        if len(others) > _MOST_OTHER_VALUES or not set(strange).isdisjoint(others):
            shown = ", ".join(f"{value:g}" for value in sorted(others)[:8]) + (", ..." if len(others) > 8 else "")
            raise ValueError(
                f"the grid holds {shown}, which are not among the directions {self.codes}: if it is in another coding, "
                f"pass directions= one of {', '.join(CODINGS)}, or its codes for east and onward clockwise"
            )

    def warn_of_loops(self, on_loops: int, flowing: int, one_of_them: int) -> None:
        """Real rivers have no loops. The readings that could be meant are tried around one."""
        if on_loops < max(_FEW_ON_LOOPS, _SHARE_ON_LOOPS * flowing):
            return
        corner = (max(place - _TRIAL_SIDE // 2, 0) for place in divmod(one_of_them, self.shape[1]))
        window = tuple(slice(start, start + _TRIAL_SIDE) for start in corner)

        def trial(codes: tuple[int, ...], is_flipped: bool) -> int:
            moves = np.empty(self._cells[window].shape, np.uint8)
            orientation = self._orientation._replace(is_south_up=self._orientation.is_south_up != is_flipped)
            self._read(window, self._as_stored(codes), orientation, moves)
            return cells_on_loops(moves)

        rivals = {name: codes for name, codes in CODINGS.items() if len(set(codes) & set(self.codes)) >= 7}
        trials = [(trial(self.codes, True), False, "")]
        trials += [(trial(codes, flip), flip, name) for name, codes in rivals.items() for flip in (False, True)]
        fewest, is_flipped, name = min(trials)
        cause = "check its coding, and that its first row is the northernmost"
        if 10 * fewest < trial(self.codes, False):
            causes = [f'it is in the coding directions="{name}"'] if name else []
            causes += ["its first row is the southernmost: pass grid[::-1]"] if is_flipped or not name else []
            cause = f"most likely {' and '.join(causes)}"
        warnings.warn(f"{on_loops:,} cells of the grid lie on loops, which rivers do not have: {cause}", stacklevel=5)


def cell_values(values: Any, shape: tuple[int, int], name: str) -> Any:
    """Values row by row, from a grid of the raster's shape or from a vector."""
    if values is None or (array := as_masked(values)).ndim < 2:
        return values
    if array.shape not in (shape, (1, *shape)):
        raise ValueError(f"the {name} have the shape {array.shape}, and the grid has {shape}")
    return array.reshape(-1)
