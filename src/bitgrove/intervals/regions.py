"""The coordinates that an interval graph keeps, and the questions about regions that they answer."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..arrays.door import describe_place, fitted_integers
from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.types import NONE, AnyArray, BoolArray, IntArray, Layout
from ..storage.structure import Structure, index
from . import _regions
from .coordinates import first_row, has_time_zone, on_one_scale, read_points
from .covers import Checkpoints, checkpoints_among_endpoints
from .groups import GroupNames
from .ids import ShiftedIds, use_id_map
from .scales import KEY_LIMIT, Scale
from .small_numbers import SmallNumbers, unfold_signs


class Regions(Structure):
    """Two sorted sequences, of the starts and of the ends, with the groups end to end. See `_regions.pyx`."""

    _fields = (
        *("_layout", "_closed", "_scale", "_groups", "_lows", "_stops", "_bases", "_group_order"),
        *("_starts", "_ends", "_shortest", "_shifts"),
        *("_endpoints", "_ids"),  # the graph's own
    )
    _layout: Layout
    _closed: bool
    _scale: Scale
    _groups: GroupNames | None
    # By a group's code: its least key, one more than its greatest, and where it begins among all.
    _lows: PackedArray
    _stops: PackedArray
    _bases: PackedArray
    _group_order: PackedArray
    _starts: EliasFano
    _ends: EliasFano  # less `_shortest`, so that intervals of one length share a single sequence
    _shortest: int
    _shifts: SmallNumbers | None
    _endpoints: Directory
    _ids: Permutation | ShiftedIds | None

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Regions":
        """`checks` reads it."""
        return cls._unbound(**state)

    def _bind(self, core: Core) -> None:
        _regions.bind(core, self, self._built.get("_checkpoints"), self._built.get("_outer"))
        use_id_map(core, self._ids)

    def _end_ranks(self) -> IntArray:
        ranks = np.arange(len(self))
        return ranks if self._shifts is None else ranks + unfold_signs(self._shifts.all())

    @index("overlapping")
    def _checkpoints(self) -> Checkpoints | None:
        if self._shifts is None:
            return None
        return checkpoints_among_endpoints(self._endpoints, self._end_ranks(), self._layout)

    @index("closest")
    def _outer(self) -> EliasFano | None:
        """The vertices that end after all before them, and after the next one too."""
        if self._shifts is None:
            return None
        ranks = self._end_ranks()
        is_last = ranks == np.maximum.accumulate(ranks)
        return EliasFano(np.flatnonzero(is_last[:-1] & ~is_last[1:]))

    def _code(self, group: Any) -> Any:
        if self._groups is None and group is not None:
            raise ValueError("the graph has no groups, so leave group out")
        if self._groups is not None and group is None:
            raise ValueError("the graph has groups, so say in which to look, as in group='chr1'")
        return 0 if self._groups is None else self._groups.encode(group)

    def _bounds(self, start: Any, end: Any) -> tuple[AnyArray, AnyArray]:
        """Checked, in one type and shape."""
        bounds = []
        for name, given in (("start", start), ("end", end)):
            bounds.append(read_points(given, name, partial(_refuse_undefined, name=name)))
            if len(self) and bounds[-1].size:
                self._scale.check_bounds(bounds[-1], has_time_zone(given), name)
        try:
            starts, ends = np.broadcast_arrays(*bounds)
        except ValueError:
            shapes = f"start {bounds[0].shape}, end {bounds[1].shape}"
            raise ValueError(f"the arguments' shapes do not broadcast: {shapes}") from None
        if starts.size:
            starts, ends = on_one_scale(starts, ends)
            if (i := first_row(np.asarray(ends < starts))) is not None:
                place = describe_place(i, starts.shape)
                raise ValueError(
                    f"end is {ends.flat[i]}{place}, but must not be before start, which is {starts.flat[i]}"
                )
        return starts, ends

    def _keys(self, starts: AnyArray, ends: AnyArray) -> tuple[IntArray, IntArray]:
        """What overlaps ends at the first key or later, and starts before the second."""
        if not len(self) or not starts.size:
            return np.zeros(starts.shape, np.int64), np.zeros(starts.shape, np.int64)
        least_ends = self._scale.first_keys(starts.reshape(-1), not self._closed)
        return least_ends.reshape(starts.shape), self._scale.first_keys(ends.reshape(-1), self._closed).reshape(
            ends.shape
        )

    def ask(self, name: str, start: Any, end: Any, group: Any) -> Any:
        """Integers go straight to a kernel. What that refuses is converted, or refused in better words."""
        code = self._code(group)
        if self._scale.is_plain:
            with suppress(TypeError, ValueError):
                return getattr(_regions, name)(self._core, start, end, code)
        bounds = self._bounds(start, end)
        answer = getattr(_regions, f"{name}_by_keys")(self._core, *self._keys(*bounds), code)
        return self._nearer(*bounds, *map(np.asarray, answer)) if name == "closest" else answer

    def _nearer(
        self, starts: AnyArray, ends: AnyArray, before: IntArray, after: IntArray, overlaps: BoolArray
    ) -> tuple[Any, Any]:
        """Chooses between the vertices on either side of each region, by the gaps in the coordinates' own type."""
        if not len(self) or not before.size:
            return unboxed(before), unboxed(np.full(before.shape, NONE))
        next_starts, last_ends = (
            _regions.coordinates(self._core, np.maximum(v, 0))[i] for i, v in enumerate((after, before))
        )
        columns = (
            np.broadcast_to(c, before.shape).reshape(-1)
            for c in (starts, ends, *self._scale.spans(next_starts, last_ends))
        )
        starts, ends, next_starts, last_ends = _without_overflow(on_one_scale(*columns))
        left, right = _gaps(last_ends, starts), _gaps(ends, next_starts)
        goes_right = (after != NONE) & ~overlaps & ((before == NONE) | (right < left).reshape(before.shape))
        vertices, gaps = np.where(goes_right, after, before), np.where(goes_right.reshape(-1), right, left)
        gaps[vertices.reshape(-1) == NONE] = NONE
        if (
            gaps.dtype.kind == "O"
            and set(map(type, gaps)) == {int}
            and (fitted := fitted_integers(list(gaps))) is not None
        ):
            gaps = fitted
        return unboxed(vertices), unboxed(gaps.reshape(vertices.shape))

    def _decoded(self, starts: Any, ends: Any, codes: Any) -> tuple[Any, Any, Any]:
        scale = self._scale
        if not (scale.is_plain and scale._start_type == scale._end_type == scale._type):
            starts, ends = map(unboxed, scale.spans(starts, ends))
        return starts, ends, None if self._groups is None else self._groups.decode(codes)

    def coordinates(self, v: Any) -> tuple[Any, Any, Any]:
        return self._decoded(*_regions.coordinates(self._core, v))

    def spans(self, firsts: IntArray, lasts: IntArray) -> tuple[Any, Any, Any]:
        """From the starts of the first ranks to the ends of the last."""
        return self._decoded(*_regions.spans(self._core, firsts, lasts))


def unboxed(array: AnyArray) -> Any:
    """An array without axes as a scalar. A time stays NumPy's, since Python's has no nanoseconds."""
    return array if array.ndim else array[()] if array.dtype.kind in "Mm" else array.item()


def _refuse_undefined(missing: BoolArray, name: str) -> ValueError:
    return ValueError(f"{name} is NaN or missing{describe_place(int(missing.argmax()), missing.shape)}")


def _without_overflow(columns: list[AnyArray]) -> list[AnyArray]:
    is_large = (
        column.dtype.kind == "u" or max(-int(column.min()), int(column.max())) >= KEY_LIMIT for column in columns
    )
    return [column.astype(object) for column in columns] if columns[0].dtype.kind in "iu" and any(is_large) else columns


def _gaps(earlier: AnyArray, later: AnyArray) -> AnyArray:
    """`max(0, later - earlier)`, which is 0 for two infinities too."""
    gaps = np.zeros(len(later), (later[:0] - earlier[:0]).dtype)
    with np.errstate(over="ignore"):
        return np.subtract(later, earlier, out=gaps, where=later > earlier)
