"""Answers as data frames. Each library is imported only when its frame is asked for."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from ..arrays.containers import opened
from ..arrays.door import is_missing
from ..arrays.times import TimeType, with_times
from ..arrays.zones import zone_named
from ..core.types import AnyArray, BoolArray


class Column(NamedTuple):
    """A vector, and where it is null."""

    values: Any
    nulls: BoolArray | None = None

    def unmasked(self) -> tuple[AnyArray, BoolArray | None]:
        values, masked = opened(self.values)
        if values.dtype == object and not set(map(type, values)) <= {str}:  # None, NaN and NaT among objects
            absent = np.fromiter(map(is_missing, values), bool, len(values))
            masked = absent if masked is None else masked | absent
        if masked is None or self.nulls is None:
            nulls = self.nulls if masked is None else masked
        else:
            nulls = masked | self.nulls
        return values, nulls if nulls is not None and nulls.any() else None


class Tabular:
    """Gives frames to a class that can list its columns."""

    __slots__ = ()

    def _columns(self) -> Mapping[str, Column]:
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """The same as a pandas DataFrame, with a row for each answer, or for each item of a list."""
        import pandas

        return pandas.DataFrame({name: _for_pandas(pandas, column) for name, column in self._columns().items()})

    def to_polars(self) -> Any:
        """The same as a Polars DataFrame, with a row for each answer, or for each item of a list."""
        import polars

        return polars.DataFrame([_for_polars(polars, name, column) for name, column in self._columns().items()])

    def to_arrow(self) -> Any:
        """The same as an Arrow Table, with a row for each answer, or for each item of a list."""
        import pyarrow

        return pyarrow.table({name: _for_arrow(pyarrow, column) for name, column in self._columns().items()})


def _with_none(values: AnyArray, nulls: BoolArray | None) -> AnyArray:
    objects = values.astype(object)
    if nulls is not None:
        objects[nulls] = None
    return objects


def _zoned(values: AnyArray, nulls: BoolArray | None) -> tuple[AnyArray, BoolArray | None, str] | None:
    """If these are times with a zone, which NumPy holds as objects: the times in UTC, their nulls, and the zone."""
    if values.dtype != object:
        return None
    first = next((x for x in values if not is_missing(x)), None)
    if first is None and (blank := TimeType.of_blank(values)) and blank.zone:
        return np.full(len(values), "NaT", blank.dtype), nulls, blank.zone
    if not isinstance(first, datetime):
        return None
    times, missing, kind = with_times(_with_none(values, nulls), "the column")
    return (times, missing, kind.zone) if kind and kind.zone else None


def _is_blank_clock(values: AnyArray) -> bool:
    return (times := TimeType.of_blank(values)) is not None and times.form == "clock"


def _for_pandas(pandas: Any, column: Column) -> Any:
    values, nulls = column.unmasked()
    if zoned := _zoned(values, nulls):
        times, nulls, zone = zoned
        in_utc = pandas.Series(_for_pandas(pandas, Column(times, nulls))).dt.tz_localize("UTC")
        return in_utc.dt.tz_convert(zone_named(zone))
    if values.dtype.kind in "UT":
        return _with_none(values, nulls)
    if nulls is None:
        return values
    if values.dtype.kind in "iu":
        return pandas.arrays.IntegerArray(np.ascontiguousarray(values), nulls)
    if values.dtype.kind == "b":
        return pandas.arrays.BooleanArray(values, nulls)
    return pandas.Series(values).mask(nulls) if values.dtype.kind in "fMm" else _with_none(values, nulls)


def _for_polars(polars: Any, name: str, column: Column) -> Any:
    values, nulls = column.unmasked()
    if zoned := _zoned(values, nulls):
        times, nulls, zone = zoned
        in_utc = _for_polars(polars, name, Column(times, nulls)).dt.replace_time_zone("UTC")
        try:
            return in_utc.dt.convert_time_zone(zone)
        except polars.exceptions.ComputeError:  # it has no zones that are bare offsets
            return in_utc
    if values.dtype.kind in "OUT":
        items = _with_none(values, nulls).tolist()
        kinds = set(map(type, items)) - {type(None)}
        if not kinds and _is_blank_clock(values):
            return polars.Series(name, items, polars.Time)
        # Polars would turn a mix of numbers and text into text.
        dtype = polars.String if kinds <= {str} else polars.Object if len(kinds) > 1 or tuple in kinds else None
        return polars.Series(name, items, dtype)
    series = polars.Series(name, _in_a_common_unit(values))
    return series if nulls is None else series.scatter(np.flatnonzero(nulls), None)


def _for_arrow(pyarrow: Any, column: Column) -> Any:
    values, nulls = column.unmasked()
    if zoned := _zoned(values, nulls):
        times, nulls, zone = zoned
        in_utc = _for_arrow(pyarrow, Column(times, nulls))
        return in_utc.cast(pyarrow.timestamp(in_utc.type.unit, zone))
    if values.dtype.kind in "OUT":
        objects = _with_none(values, nulls)
        is_blank = nulls.all() if nulls is not None else not len(values)
        blank_type = pyarrow.time64("us") if _is_blank_clock(values) else pyarrow.string()
        return pyarrow.array(objects, blank_type if is_blank else None)
    return pyarrow.array(_in_a_common_unit(values), mask=nulls, from_pandas=values.dtype.kind in "Mm")


def _in_a_common_unit(values: AnyArray) -> AnyArray:
    """Polars and Arrow share only dates, and times in milliseconds or finer."""
    if values.dtype.kind not in "Mm" or values.dtype == "M8[D]":
        return values
    return values.astype(np.promote_types(values.dtype, f"{values.dtype.kind}8[ms]"), copy=False)
