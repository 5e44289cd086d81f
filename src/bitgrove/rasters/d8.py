"""Flow-direction rasters, in which each cell names the one of its eight neighbors that it drains into."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.containers import library_of, opened
from ..arrays.door import as_masked
from ..arrays.inputs import integer_vector
from ..core.errors import warn
from ..core.memory import ensure_room
from ..core.types import AnyArray, BoolArray
from .placement import Axis, Orientation, Placement, orientation_of, placed, placement_of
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
# A few loops are the slips of real data, and more than both of these are a sign of a misreading.
_FEW_ON_LOOPS, _SHARE_ON_LOOPS = 100, 0.001
_TRIAL_SIDE = 1000


def _moves_on_array(orientation: Orientation) -> list[int]:
    """The move on the array for each direction on the map."""
    rows = -ROWS_MOVED if orientation.is_south_up else ROWS_MOVED
    columns = -COLUMNS_MOVED if orientation.is_east_first else COLUMNS_MOVED
    known = list(zip(ROWS_MOVED.tolist(), COLUMNS_MOVED.tolist(), strict=True))
    pairs = zip(*((columns, rows) if orientation.is_transposed else (rows, columns)), strict=True)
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


def _no_data_values(grid: Any, codes: tuple[int, ...]) -> list[Any]:
    """What stands for a masked cell in xarray, which has no masks: NaN, or the marker of a file that it read raw."""
    if library_of(grid) != "xarray":
        return []
    marks = (grid.attrs.get(key) for key in ("_FillValue", "missing_value", "nodata"))
    return [np.nan, *(mark for mark in marks if isinstance(mark, int | float | np.number) and mark not in codes)]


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
        self._no_data = _no_data_values(grid, self.codes)
        placement = placement_of(grid)
        self._orientation = orientation_of(placement, self.shape)
        # Codes of the caller's own may be those of a plain array that lies another way.
        self.placement = placement if placement or self.codes in CODINGS.values() else None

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
        for code, move in zip(codes, _moves_on_array(orientation), strict=True):
            moves -= (cells == code).view(np.uint8) * np.uint8(STAYS - move)
        if self._missing is not None:
            moves[self._missing[some]] = STAYS

    def _masked(self, some: slice) -> BoolArray | None:
        """Which cells of these rows have no data, or None if all have."""
        masked = None if self._missing is None else self._missing[some]
        for mark in self._no_data:
            found = self._cells[some] == mark if mark == mark else np.isnan(self._cells[some])
            masked = found if masked is None else masked | found
        return masked if masked is not None and masked.any() else None

    def moves(self) -> AnyArray:
        """A new grid of the moves on the array."""
        ensure_room(self._cells.size, "building the raster")
        moves, codes, others = np.empty(self.shape, np.uint8), self._as_stored(self.codes), list[Any]()
        has_direction = False
        for some in self._stretches():
            self._read(some, codes, self._orientation, moves[some])
            unread = moves[some] == STAYS
            has_direction = has_direction or not unread.all()
            if self._missing is not None:
                unread &= ~self._missing[some]
            self._check_others(self._cells[some][unread], others)
            self._stop_before_masked(some, moves)
        if moves.size:
            self._warn_of_others(others, has_direction)
            self._warn_of_seam(moves)
        return moves

    def _stop_before_masked(self, some: slice, moves: AnyArray) -> None:
        """A masked cell takes no flow, or it would join the basins that end at it."""
        first = max(some.start - 1, 0)
        masked = self._masked(slice(first, some.stop + 1))
        if masked is None:
            return
        # With a border of one cell all round, each direction's targets are a window of the same shape.
        around, stretch = np.pad(masked, ((int(first == some.start), 1), (1, 1))), moves[some]
        rows, columns = stretch.shape
        is_stopped = np.zeros(stretch.shape, bool)
        for move in range(STAYS):
            row, column = 1 + ROWS_MOVED[move], 1 + COLUMNS_MOVED[move]
            is_stopped |= (stretch == move) & around[row : row + rows, column : column + columns]
        stretch[is_stopped] = STAYS

    def _warn_of_others(self, others: list[Any], has_direction: bool) -> None:
        has_angles = any(0 < value < 360 and value % 1 for value in others)
        if has_angles or not has_direction:
            cause = "holds fractions" if has_direction else f"holds none of the directions {self.codes}"
            guess = "angles, as of D-infinity, are no D8 codes" if has_angles else "check its coding and its mask"
            warn(f"the grid {cause}, so those cells are taken for pits: {guess}")

    def _warn_of_seam(self, moves: AnyArray) -> None:
        for k, fields in enumerate(self.placement or ()):
            if Axis(*fields).circles_the_globe(self.shape[k]):
                moved = (ROWS_MOVED, COLUMNS_MOVED)[k]
                if crossing := int((moved[moves.take(0, k)] < 0).sum() + (moved[moves.take(-1, k)] > 0).sum()):
                    cause = f"{crossing:,} cells flow across the longitude at which this global grid wraps"
                    warn(f"{cause}, and end there: roll it, so that its edge is at sea")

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
        warn(f"{on_loops:,} cells of the grid lie on loops, which rivers do not have: {cause}")


def cell_values(values: Any, shape: tuple[int, int], name: str, placement: Placement | None = None) -> Any:
    """Values row by row, from a vector or from a grid that covers the raster."""
    if values is None or (array := as_masked(placed(values, placement, shape, name))).ndim < 2:
        return values
    if array.shape not in (shape, (1, *shape)):
        raise ValueError(f"the {name} have the shape {array.shape}, and the grid has {shape}")
    return array.reshape(-1)
