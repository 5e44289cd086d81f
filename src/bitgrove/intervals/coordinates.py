"""Callers' coordinates, checked and reduced to int64 keys that compare alike."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from ..arrays.door import fitted_integers, is_integer
from ..arrays.times import TimeType, with_times
from ..core.sorting import interruptibly
from ..core.types import INT64_MAX, INT64_MIN, AnyArray, BoolArray, IntArray

# Which of its endpoints an interval holds, in pandas' words.
Closed: TypeAlias = Literal["left", "right", "both", "neither"]

_EXACT_IN_FLOAT = 2**53


class Points(NamedTuple):
    """Numbers or times in any shape. Zoned times are in UTC. What is missing holds one of the other values."""

    values: AnyArray
    missing: BoolArray | None
    times: TimeType | None

    @property
    def is_blank(self) -> bool:
        """Whether there is no value, so that the type means nothing."""
        return not self.values.size or (self.missing is not None and bool(self.missing.all()))


class Spans(NamedTuple):
    """Starts and ends in one type, and how they were given."""

    starts: AnyArray
    ends: AnyArray
    types: tuple[str, str]
    times: tuple[TimeType, TimeType] | None
    # The rows that began since always, and those that last for ever. Floats have infinities instead.
    open_starts: BoolArray | None = None
    open_ends: BoolArray | None = None


def check_closed(closed: Any) -> Closed:
    if isinstance(closed, int | np.bool_):
        return "both" if closed else "left"
    words: tuple[Closed, ...] = get_args(Closed)
    if isinstance(closed, str) and closed in words:
        return words[words.index(closed)]
    error = ValueError if isinstance(closed, str) else TypeError
    raise error(f"closed must be True, False, 'left', 'right', 'both' or 'neither', not {closed!r}")


def read_points(given: Any, name: str) -> Points:
    values, missing, times = with_times(given, name)
    if values.size == 0:
        return Points(values if times else np.empty(values.shape, np.int64), None, times)
    if (missing := absent(values, missing)) is not None:
        if missing.all():
            return Points(np.zeros(values.shape, np.int64), missing, None)
        values = values.copy()
        values[missing] = values.flat[int(missing.argmin())]
    if values.dtype.kind not in "iufMmO":
        raise TypeError(f"{name} must be numbers or times, not {values.dtype}")
    if values.dtype.kind == "O":
        values = _from_objects(values.ravel().tolist(), name).reshape(values.shape)
    return Points(values, missing, times)


def _read_column(given: Any, name: str, advice: str | None) -> Points:
    """Missing entries are refused with `advice`, unless that is None."""
    column = read_points(given, name)
    if column.missing is not None and advice is not None:
        raise ValueError(f"{refuse_row(column.missing, name)}{advice}")
    if column.values.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {column.values.shape}")
    return column


def in_type_of(blank: Points, other: Points) -> Points:
    """A column with no value takes the type of the one beside it."""
    if not blank.is_blank or other.is_blank:
        return blank
    return Points(
        np.broadcast_to(other.values.reshape(-1)[:1].reshape(()), blank.values.shape), blank.missing, other.times
    )


def read_spans(starts: Any, ends: Any, open_ends: bool | None = None) -> Spans:
    """`open_ends` is None where there is no such option."""
    advice = None if open_ends else "" if open_ends is None else "; if that means {}, pass open_ends=True"
    first = _read_column(starts, "starts", advice and advice.format("since always"))
    last = _read_column(ends, "ends", advice and advice.format("for ever"))
    if len(first.values) != len(last.values):
        raise ValueError(f"there are {len(first.values)} starts but {len(last.values)} ends")
    first, last = in_type_of(first, last), in_type_of(last, first)
    is_empty_of_times = not len(first.values) and first.times and last.times
    if first.is_blank and last.is_blank and not is_empty_of_times:
        first = last = Points(np.zeros(len(first.values), np.int64), first.missing, None)
    times = (first.times, last.times) if first.times and last.times else None
    if times and (not times[0].zone) != (not times[1].zone):
        raise TypeError("starts and ends must both have a time zone, or neither")
    types = [column.values.dtype.newbyteorder("=").str for column in (first, last)]
    columns = on_one_scale(first.values, last.values)
    if columns[0].dtype.kind != "f":
        return Spans(columns[0], columns[1], (types[0], types[1]), times, first.missing, last.missing)
    for side, (missing, infinity) in enumerate(((first.missing, -np.inf), (last.missing, np.inf))):
        if missing is not None:
            columns[side] = np.where(missing, infinity, columns[side])
            types[side] = types[side] if np.dtype(types[side]).kind == "f" else columns[side].dtype.str
    return Spans(columns[0], columns[1], (types[0], types[1]), None)


def on_one_scale(*columns: AnyArray) -> list[AnyArray]:
    """The columns in one dtype that holds all of them exactly."""
    kinds = {column.dtype.kind for column in columns}
    if kinds & set("Mm"):
        return _times_on_one_scale(columns)
    integers = [column for column in columns if column.dtype.kind in "iu"]
    common: Any
    if "O" in kinds:
        common = object
    elif "f" in kinds:
        # By the types alone: NumPy 1 would narrow a single long double by its value.
        widest = np.result_type(np.float64, *(column.dtype for column in columns))
        common = object if any(map(_is_huge, integers)) else widest
    elif all(column.max(initial=0) <= INT64_MAX for column in integers):
        common = np.int64
    else:
        common = np.uint64 if all(column.min(initial=0) >= 0 for column in integers) else object
    return [np.require(column, common, "A") for column in columns]


def order_keys(starts: AnyArray, ends: AnyArray, leave_room: bool = False) -> tuple[IntArray, IntArray]:
    """Int64 stand-ins, ordered as the coordinates are, for two columns on one scale. `leave_room` for one beyond."""
    if starts.dtype.kind != "O" and starts.dtype.itemsize <= 8:
        starts, ends = _word_keys(starts), _word_keys(ends)
        if not leave_room or all(keys.min() > INT64_MIN and keys.max() < INT64_MAX for keys in (starts, ends)):
            return starts, ends
    ranks = interruptibly(np.unique, np.concatenate([starts, ends]), return_inverse=True)[1].astype(np.int64)
    return ranks[: len(starts)], ranks[len(starts) :]


def first_row(faulty: BoolArray) -> int | None:
    """The first row that is flagged, if any."""
    return int(faulty.argmax()) if faulty.any() else None


def absent(values: AnyArray, missing: BoolArray | None) -> BoolArray | None:
    """Where `with_missing` found nothing or there is NaN or NaT, or None if nowhere."""
    if values.dtype.kind in "fMm" or (values.dtype.kind == "O" and missing is None):
        undefined = np.asarray(values != values)
        missing = undefined if missing is None else undefined | missing
    return missing if missing is not None and missing.any() else None


def refuse_row(missing: BoolArray, name: str) -> ValueError:
    return ValueError(f"row {missing.argmax()}: {name} holds NaN or a missing value")


def _from_objects(items: list[Any], name: str) -> AnyArray:
    """The items in a NumPy type, if one holds them all exactly."""
    types = set(map(type, items))
    if any(issubclass(each, str | bytes | bool | np.bool_) for each in types):
        raise TypeError(f"{name} must be numbers or times, not text or booleans")
    if types & {np.datetime64, np.timedelta64}:
        raise TypeError(f"{name} must be all numbers or all times, but they are a mix")
    items = [item.item() if isinstance(item, np.generic) else item for item in items]
    if all(map(is_integer, items)) and (integers := fitted_integers(items)) is not None:
        return integers
    if all(isinstance(item, float) or (is_integer(item) and abs(item) < _EXACT_IN_FLOAT) for item in items):
        return np.array(items, np.float64)
    return np.fromiter(items, object, len(items))


def _is_huge(column: AnyArray) -> bool:
    return bool(np.any(column >= np.float64(_EXACT_IN_FLOAT)) or np.any(column <= np.float64(-_EXACT_IN_FLOAT)))


def _times_on_one_scale(columns: tuple[AnyArray, ...]) -> list[AnyArray]:
    if len({column.dtype.kind for column in columns}) > 1:
        found = " and ".join(str(column.dtype) for column in columns)
        raise TypeError(f"coordinates must all be numbers, all times or all durations, not {found}")
    common = np.result_type(*columns)
    scaled = [np.require(column, common, "A") for column in columns]
    for column, converted in zip(columns, scaled, strict=True):
        row = None if converted is column else first_row(converted.astype(column.dtype) != column)
        if row is not None:
            raise ValueError(f"row {row}: {column.flat[row]} does not fit {common}; use one unit for all times")
    return scaled


def _word_keys(column: AnyArray) -> IntArray:
    if column.dtype.kind == "u":
        return np.asarray(column ^ np.uint64(2**63)).view(np.int64)
    if column.dtype.kind != "f":
        return column.view(np.int64)
    # A float's bits are a sign and a magnitude; as integers, -0.0 and 0.0 then agree too.
    keys: IntArray = column.view(np.int64) & INT64_MAX
    return np.negative(keys, out=keys, where=column < 0)
