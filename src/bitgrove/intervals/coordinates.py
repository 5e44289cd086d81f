"""Callers' coordinates, checked and reduced to int64 keys that compare alike."""

from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone
from typing import Any

import numpy as np

from ..arrays.door import fitted_integers, is_integer, with_missing
from ..core.sorting import interruptibly
from ..core.types import INT64_MAX, AnyArray, BoolArray, IntArray

_EXACT_IN_FLOAT = 2**53


def check_closed(closed: Any) -> bool:
    # pandas spells this with words, all of which would count as true.
    if not isinstance(closed, int | np.bool_):
        raise TypeError(f"closed must be True or False, not {closed!r}")
    return bool(closed)


def read_points(values: Any, name: str, refusal: Callable[[BoolArray], Exception]) -> AnyArray:
    """Numbers or times in any shape, with zoned times in UTC. `refusal` words the error for missing ones."""
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:  # pandas would make an object of each
        values = values.to_numpy(values.dtype.base)
    points, missing = with_missing(values, name)
    if points.size == 0:
        return np.empty(points.shape, np.int64)
    if points.dtype.kind not in "iufMmO":
        raise TypeError(f"{name} must be numbers or times, not {points.dtype}")
    if (missing := absent(points, missing)) is not None:
        raise refusal(missing)
    return _from_objects(points.ravel().tolist(), name).reshape(points.shape) if points.dtype.kind == "O" else points


def read_coordinates(values: Any, name: str) -> AnyArray:
    """One column of numbers or times, none of them missing."""
    column = read_points(values, name, lambda missing: refuse_row(missing, name))
    if column.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {column.shape}")
    return column


def read_spans(starts: Any, ends: Any) -> tuple[AnyArray, AnyArray]:
    """The columns of starts and of ends, equally long."""
    zones_differ = has_time_zone(starts) != has_time_zone(ends)
    starts, ends = read_coordinates(starts, "starts"), read_coordinates(ends, "ends")
    if zones_differ and starts.dtype.kind == ends.dtype.kind == "M":
        raise TypeError("starts and ends must both have a time zone, or neither")
    if len(starts) != len(ends):
        raise ValueError(f"there are {len(starts)} starts but {len(ends)} ends")
    return starts, ends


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
        common = object if any(map(_is_huge, integers)) else np.result_type(np.float64, *columns)
    elif all(column.max(initial=0) <= INT64_MAX for column in integers):
        common = np.int64
    else:
        common = np.uint64 if all(column.min(initial=0) >= 0 for column in integers) else object
    return [np.require(column, common, "A") for column in columns]


def order_keys(starts: AnyArray, ends: AnyArray) -> tuple[IntArray, IntArray]:
    """Int64 stand-ins, ordered as the coordinates are, for two columns on one scale."""
    if starts.dtype.kind == "O" or starts.dtype.itemsize > 8:
        ranks = interruptibly(np.unique, np.concatenate([starts, ends]), return_inverse=True)[1].astype(np.int64)
        return ranks[: len(starts)], ranks[len(starts) :]
    return _word_keys(starts), _word_keys(ends)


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


def has_time_zone(values: Any) -> bool:
    dtype = getattr(values, "dtype", None)
    places = (dtype, "tz"), (dtype, "time_zone"), (getattr(values, "type", None), "tz")  # pandas, Polars, Arrow
    if any(getattr(holder, name, None) is not None for holder, name in places):
        return True
    if isinstance(dtype, np.dtype) and dtype.kind == "O":
        values = with_missing(values, "times")[0].flat[:1].tolist()
    while isinstance(values, list | tuple) and values:
        values = values[0]
    return isinstance(values, datetime) and values.tzinfo is not None


def _from_objects(items: list[Any], name: str) -> AnyArray:
    """The items in a NumPy type, if one holds them all exactly."""
    types = set(map(type, items))
    if any(issubclass(each, str | bytes | bool | np.bool_) for each in types):
        raise TypeError(f"{name} must be numbers or times, not text or booleans")
    if all(issubclass(each, date | timedelta | np.datetime64 | np.timedelta64) for each in types):
        return _times(items, name)
    items = [item.item() if isinstance(item, np.generic) else item for item in items]
    if all(map(is_integer, items)) and (integers := fitted_integers(items)) is not None:
        return integers
    if all(isinstance(item, float) or (is_integer(item) and abs(item) < _EXACT_IN_FLOAT) for item in items):
        return np.array(items, np.float64)
    return np.fromiter(items, object, len(items))


def _times(items: list[Any], name: str) -> AnyArray:
    if len({getattr(item, "tzinfo", None) is None for item in items}) > 1:
        raise TypeError(f"{name} must all have a time zone, or none of them")
    times = list(map(_time, items))
    if len({time.dtype.kind for time in times}) > 1:
        raise TypeError(f"{name} must be all times or all durations")
    return np.array(times)


def _time(item: Any) -> Any:
    if hasattr(item, "to_numpy"):  # pandas, whose times may have nanoseconds
        return item.to_numpy()
    if getattr(item, "tzinfo", None) is not None:
        item = item.astimezone(timezone.utc).replace(tzinfo=None)
    return np.timedelta64(item) if isinstance(item, timedelta | np.timedelta64) else np.datetime64(item)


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
