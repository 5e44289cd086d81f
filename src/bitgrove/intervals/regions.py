"""The coordinates that an interval graph keeps, and the questions about regions that they answer."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays.door import fitted_integers
from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.types import NONE, AnyArray, BoolArray, IntArray, Layout
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _regions
from .answers import Closest, Region
from .bounds import POINT, REGION, Bounds, Question, ask_directly
from .checkpoints import Checkpoints, checkpoints_among_endpoints
from .coordinates import Closed, on_one_scale
from .groups import GroupNames
from .ids import ShiftedIds, use_id_map
from .scales import ENDS, FLOATS, KEY_LIMIT, PAST_END, PAST_START, PLACES, STARTS, Scale
from .small_numbers import SmallNumbers, unfold_signs

NO_COORDINATES = "this graph keeps no coordinates: build it with keep_coordinates=True"

# What holds a point has not ended before it and has started by then, and these say which equal endpoints count.
_POINT_SIDES = {"left": PAST_START | PAST_END, "both": PAST_END, "right": 0, "neither": PAST_START}


class Regions(Structure):
    """Two sorted sequences, of the starts and of the ends, with the groups end to end. See `_regions.pxd`."""

    _saved_fields = (
        *("_layout", "_closed", "_scale", "_groups", "_lows", "_stops", "_bases", "_group_order"),
        *("_starts", "_ends", "_shortest", "_shifts"),
        *("_endpoints", "_ids"),  # the graph's own
    )
    _layout: Layout
    _closed: Closed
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
    def _from_version_2(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_2(state) | {"_closed": "both" if state["_closed"] else "left"}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Regions:
        """`checks` reads it."""
        return cls._unbound(**state)

    def _bind(self, core: Core) -> None:
        _regions.bind(core, self, self._built.get("_checkpoints"), self._built.get("_outer"))
        self.lend_ids(core)
        self.scale = self._scale
        self.point_sides = _POINT_SIDES[self._closed]
        self.region_sides = PAST_END if self._closed == "both" else PAST_START

    def lend_ids(self, core: Core) -> None:
        """Makes the driver translate the ids of another structure on the same vertices."""
        use_id_map(core, self._ids)

    @index
    def _checkpoints(self) -> Checkpoints | None:
        if (ranks := self.end_ranks()) is None:
            return None
        return checkpoints_among_endpoints(self._endpoints, ranks, self._layout)

    @index
    def _outer(self) -> EliasFano | None:
        """The vertices that end after all before them, and after the next one too."""
        if (ranks := self.end_ranks()) is None:
            return None
        is_last = ranks == np.maximum.accumulate(ranks)
        return EliasFano(np.flatnonzero(is_last[:-1] & ~is_last[1:]))

    def prepare_lists(self) -> Any:
        return self._checkpoints

    def prepare_closest(self) -> Any:
        return self._outer

    @property
    def value_kinds(self) -> str:
        """The kinds of a start, an end and a group in compiled code. It has none for times and huge numbers."""
        if self._scale.form == PLACES or self._scale.times is not None:
            return ""
        group = "i" if self._groups is not None and self._groups.are_integers else "n"
        return ("ff" if self._scale.form == FLOATS else "ii") + group

    def end_ranks(self) -> IntArray | None:
        """The place of each vertex's end among all, or None if it is that of its start."""
        return None if self._shifts is None else np.arange(len(self)) + unfold_signs(self._shifts.all())

    def endpoints(self) -> tuple[IntArray, IntArray]:
        """All starts and all ends on the line, each in order."""
        ends = self._ends.to_numpy()
        ends += self._shortest
        return self._starts.to_numpy(), ends

    def off_the_line(self, points: IntArray) -> tuple[IntArray, IntArray]:
        """What to add to each point of the line for its key, and the code of its group."""
        lows, bases, codes = (column.to_numpy() for column in (self._lows, self._bases, self._group_order))
        codes = codes[bases[codes].searchsorted(points, "right") - 1]
        return (lows - bases)[codes], codes

    def code(self, group: Any) -> Any:
        """The code of each group, or NONE."""
        if self._groups is None:
            if group is not None:
                raise ValueError("the graph has no groups, so leave group out")
            return 0
        if group is None:
            raise ValueError("the graph has groups, so say in which to look, as in group='chr1'")
        return self._groups.encode(group)

    def group(self, codes: Any) -> Any:
        return None if self._groups is None else self._groups.decode(codes)

    def ask(
        self, question: Question, start: Any, end: Any, group: Any, sides: int, names: tuple[str, str] = REGION
    ) -> Any:
        """For a question whose answer holds no coordinate."""
        code = self.code(group)
        answer = ask_directly(question, self._core, self._scale, start, end, code, sides)
        if answer is None:
            answer, _ = self.ask_after_reading(question, question, self._core, start, end, code, sides, names)
        return answer

    def ask_about_points(self, question: Question, x: Any, group: Any) -> Any:
        return self.ask(question, x, x, group, self.point_sides, POINT)

    def ask_after_reading(
        self,
        question: Question,
        by_places: Question,
        core: Core,
        start: Any,
        end: Any,
        code: Any,
        sides: int,
        names: tuple[str, str] = REGION,
        strictly: bool = False,
    ) -> tuple[Any, Bounds | None]:
        """The answer to `question`; or else that to `by_places` in the form PLACES, and then also the bounds."""
        scale = self._scale if len(self) else None
        bounds = Bounds.read(scale, start, end, names)
        if (answer := bounds.ask_directly(question, core, self._scale, code, sides)) is not None:
            return answer, None
        bounds = bounds.together()
        bounds.check_order(strictly)
        return by_places[PLACES](core, *bounds.places(scale), code, PLACES, sides), bounds

    def closest(self, start: Any, end: Any, group: Any) -> Closest:
        code, sides, bounds = self.code(group), self.region_sides, None
        answer = ask_directly(_regions.closest, self._core, self._scale, start, end, code, sides, exactly=True)
        if answer is None:
            questions = _regions.closest, _regions.either_side
            answer, bounds = self.ask_after_reading(*questions, self._core, start, end, code, sides)
        if bounds is not None:
            return self._nearer(bounds, *map(np.asarray, answer))
        if self._scale.times is None:
            return Closest(*answer)
        vertices, ticks = answer
        return Closest(vertices, np.asarray(ticks).view(self._scale.dtype.str.replace("M", "m"))[()])

    def _nearer(self, bounds: Bounds, before: IntArray, after: IntArray, overlaps: BoolArray) -> Closest:
        """Chooses between the vertices on either side of each region, by the gaps in the coordinates' own type."""
        if not len(self) or not before.size:
            return Closest(_unboxed(before), _unboxed(np.full(before.shape, NONE)))
        keys = _regions.coordinates[PLACES]
        next_starts = self._scale.values(np.asarray(keys(self._core, np.maximum(after, 0), PLACES)[0]))
        last_ends = self._scale.values(np.asarray(keys(self._core, np.maximum(before, 0), PLACES)[1]))
        columns = (np.broadcast_to(c, before.shape).reshape(-1) for c in (*bounds[:2], next_starts, last_ends))
        starts, ends, next_starts, last_ends = _without_overflow(on_one_scale(*columns))
        is_apart = ~overlaps.reshape(-1)
        left, right = _gaps(last_ends, starts, is_apart), _gaps(ends, next_starts, is_apart)
        goes_right = (after != NONE) & ~overlaps & ((before == NONE) | (right < left).reshape(before.shape))
        vertices, gaps = np.where(goes_right, after, before), np.where(goes_right.reshape(-1), right, left)
        gaps[vertices.reshape(-1) == NONE] = NONE
        are_integers = gaps.dtype.kind == "O" and set(map(type, gaps)) == {int}
        if are_integers and (fitted := fitted_integers(list(gaps))) is not None:
            gaps = fitted
        return Closest(_unboxed(vertices), _unboxed(gaps.reshape(vertices.shape)))

    def coordinates(self, v: Any) -> Region:
        scale = self._scale
        starts, ends, codes = _regions.coordinates[scale.form](self._core, v, scale.form)
        return Region(scale.from_kernel(starts, STARTS), scale.from_kernel(ends, ENDS), self.group(codes))

    def spans(self, firsts: IntArray, lasts: IntArray) -> Region:
        """From the starts of the first ranks to the ends of the last."""
        starts, ends, codes = _regions.spans(self._core, firsts, lasts)
        return Region(self._scale.coordinates(starts, STARTS), self._scale.coordinates(ends, ENDS), self.group(codes))


def answer_kinds(query: str, value_kinds: str, argument_kinds: str) -> str | None:
    """The kinds of the answers that depend on the coordinates, for `compiled.calls`."""
    if query == "coordinates" and value_kinds:
        return value_kinds
    if query == "closest" and value_kinds:
        return "if" if "f" in value_kinds + argument_kinds[:2] else "ii"
    return None


def _unboxed(array: AnyArray) -> Any:
    """An array without axes as a scalar. A duration stays NumPy's, since Python's has no nanoseconds."""
    return array if array.ndim else array[()] if array.dtype.kind == "m" else array.item()


def _without_overflow(columns: list[AnyArray]) -> list[AnyArray]:
    is_large = (
        column.dtype.kind == "u" or max(-int(column.min()), int(column.max())) >= KEY_LIMIT for column in columns
    )
    return [column.astype(object) for column in columns] if columns[0].dtype.kind in "iu" and any(is_large) else columns


def _gaps(earlier: AnyArray, later: AnyArray, is_apart: BoolArray) -> AnyArray:
    """`max(0, later - earlier)`, which is 0 for two infinities too."""
    gaps = np.zeros(len(later), (later[:0] - earlier[:0]).dtype)
    with np.errstate(over="ignore"):
        return np.subtract(later, earlier, out=gaps, where=is_apart & (later > earlier))
