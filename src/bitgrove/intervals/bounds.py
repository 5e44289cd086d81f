"""Takes the bounds of a question about regions to its kernel.

Integers, floats and times go there as they are. Whatever the kernel cannot take, or refuses, is read as `Bounds`,
which words the errors and gives the form that serves every type.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..arrays.door import describe_place
from ..arrays.times import TimeType
from ..batch._query import Query
from ..batch.tracing import Symbol
from ..core._core import Core
from ..core.types import INT64_MAX, INT64_MIN, AnyArray, BoolArray, IntArray
from . import _scales
from .coordinates import Points, first_row, in_type_of, on_one_scale, read_points
from .scales import FLOATS, INTEGERS, PAST_END, PAST_START, PLACES, Scale

# A kernel, declared for each form of bounds.
Question: TypeAlias = tuple[Query, Query, Query]

# What errors call the two bounds.
REGION: tuple[str, str] = ("start", "end")
POINT: tuple[str, str] = ("x", "x")

_FORMS: dict[Any, int] = {int: INTEGERS, float: FLOATS}
for _code in "bBhHiIlLqQefd":
    _FORMS[np.dtype(_code)] = _FORMS[np.dtype(_code).type] = FLOATS if _code in "efd" else INTEGERS


def _form_of(bound: Any) -> int | None:
    kind = type(bound)
    if kind is np.ndarray:
        return _FORMS.get(bound.dtype)
    if kind is Symbol:
        return FLOATS if bound.kind == "f" else INTEGERS
    # Only the kernel for integers refuses the items that it would change.
    return INTEGERS if kind is list and bound and type(bound[0]) is int else _FORMS.get(kind)


def _ticks(scale: Scale, bound: Any) -> tuple[Any, bool] | None:
    """The last tick at or before a time, and whether it is that time."""
    assert scale.times is not None
    if scale.times.zone is None and getattr(bound, "dtype", None) == scale.dtype:
        if type(bound) is np.ndarray:
            return bound.view(np.int64), True
        if isinstance(bound, np.generic):
            return int.from_bytes(bound, "little", signed=True), True  # type: ignore[arg-type]
    return scale.times.floor_of(bound)


def ask_directly(
    question: Question, core: Core, scale: Scale, start: Any, end: Any, code: Any, sides: int, exactly: bool = False
) -> Any:
    """The answer for bounds that need no reading, or else None. If `exactly`, it needs their values."""
    try:
        if scale.times is None:
            start_form, end_form = _form_of(start), _form_of(end)
            if start_form is None or end_form is None or scale.form == PLACES:
                return None
            form = start_form | end_form | scale.form
            start = start if start_form == form else _scales.as_float(scale._core, start)
            end = end if end_form == form else _scales.as_float(scale._core, end)
            return question[form](core, start, end, code, form, sides)
        first = _ticks(scale, start)
        last = first if end is start else _ticks(scale, end)
        if first is None or last is None or scale.form == PLACES:
            return None
        if not (first[1] and last[1]):
            # A time between two ticks is past the earlier. Two of them between the same ticks may be in any order.
            if exactly or (end is not start and np.any(first[0] == last[0])):
                return None
            sides |= (0 if first[1] else PAST_START) | (0 if last[1] else PAST_END)
        return question[INTEGERS](core, first[0], last[0], code, INTEGERS, sides)
    except (TypeError, ValueError):
        return None


class Bounds(NamedTuple):
    """Starts and ends that compare with a scale's coordinates."""

    starts: AnyArray
    ends: AnyArray
    open_starts: BoolArray | None
    open_ends: BoolArray | None
    times: TimeType | None

    @classmethod
    def read(cls, scale: Scale | None, start: Any, end: Any, names: tuple[str, str]) -> Bounds:
        """`scale` is None for a graph with no vertex, which takes bounds of any type."""
        first = _read(scale, start, names[0], names)
        last = first if end is start else _read(scale, end, names[1], names)
        first, last = in_type_of(first, last), in_type_of(last, first)
        if first.is_blank and last.is_blank and scale is not None:
            some = scale.values(np.array(0))
            first, last = (each._replace(values=np.broadcast_to(some, each.values.shape)) for each in (first, last))
        return cls(first.values, last.values, first.missing, last.missing, first.times)

    def ask_directly(self, question: Question, core: Core, scale: Scale, code: Any, sides: int) -> Any:
        """As the function of that name, now that they are arrays."""
        if self.open_starts is not None or self.open_ends is not None or scale.form == PLACES:
            return None
        if scale.times is None or self.starts.dtype.kind not in "Mm":
            return ask_directly(question, core, scale, self.starts, self.ends, code, sides)
        (starts, exact_starts), (ends, exact_ends) = scale.times.floors(self.starts), scale.times.floors(self.ends)
        try:
            is_exact = exact_starts.all() and exact_ends.all()
            return question[INTEGERS](core, starts, ends, code, INTEGERS, sides) if is_exact else None
        except ValueError:
            return None

    def together(self) -> Bounds:
        """In one shape and one type."""
        try:
            starts, ends = np.broadcast_arrays(self.starts, self.ends)
        except ValueError:
            shapes = f"start {self.starts.shape}, end {self.ends.shape}"
            raise ValueError(f"the arguments' shapes do not broadcast: {shapes}") from None
        if starts.size:
            starts, ends = on_one_scale(starts, ends)
        masks = [None if mask is None else np.broadcast_to(mask, starts.shape) for mask in self[2:4]]
        return Bounds(starts, ends, masks[0], masks[1], self.times)

    def check_order(self, strictly: bool) -> None:
        starts, ends = self.starts, self.ends
        is_backward = np.asarray(ends <= starts if strictly else ends < starts)
        for is_open in (self.open_starts, self.open_ends):
            is_backward = is_backward if is_open is None else np.asarray(is_backward & ~is_open)
        if (i := first_row(is_backward)) is not None:
            rule = "must be after" if strictly else "must not be before"
            place = describe_place(i, starts.shape)
            zone = " UTC" if self.times and self.times.zone else ""
            raise ValueError(f"end is {ends.flat[i]}{zone}{place}, but {rule} start, which is {starts.flat[i]}{zone}")

    def places(self, scale: Scale | None) -> tuple[IntArray, IntArray]:
        """In the form PLACES."""
        if scale is None or not self.starts.size:
            return np.zeros(self.starts.shape, np.int64), np.zeros(self.ends.shape, np.int64)
        starts, ends = scale.places(self.starts), scale.places(self.ends)
        return (
            starts if self.open_starts is None else np.where(self.open_starts, INT64_MIN, starts),
            ends if self.open_ends is None else np.where(self.open_ends, INT64_MAX, ends),
        )


def _read(scale: Scale | None, given: Any, name: str, names: tuple[str, str]) -> Points:
    points = read_points(given, name)
    if points.missing is not None and (names == POINT or (scale is not None and scale.open_keys is None)):
        raise ValueError(
            f"{name} is NaN or missing{describe_place(int(points.missing.argmax()), points.missing.shape)}"
        )
    if scale is None or points.is_blank:
        return points
    if scale.times is not None:
        scale.times.check_comparable(points.times, name, "coordinates")
    elif points.times is not None:
        if scale.dtype.kind == "O" and points.times.form == "clock":  # as format version 2 kept times of day
            return Points(points.times.restore(points.values), points.missing, None)
        raise TypeError(f"{name} must be a number, as the coordinates are, not {points.times.noun}")
    return points
