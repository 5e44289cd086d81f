"""Reads dates, instants, times of day and durations from any container, with their time zone."""

from __future__ import annotations

from datetime import date, time, timedelta
from typing import Any

import numpy as np

from ..core.types import INT64_MAX, AnyArray, BoolArray
from . import _ticks
from .containers import library_of
from .door import describe_place, readable, with_missing
from .time_types import DAYS, NAT, Form, TimeType, tick_length, ticks_of
from .zones import UTC, zone_name

__all__ = ["TimeType", "as_zoned", "with_times"]

_TIMES = (date, time, timedelta, np.datetime64, np.timedelta64)


def with_times(given: Any, name: str, keep_nan: bool = False) -> tuple[AnyArray, BoolArray | None, TimeType | None]:
    """As `with_missing`, and the type of the times if that is what they are.

    Times come as datetime64, in UTC if they have a zone, or as timedelta64. NaT is missing.
    """
    if type(given) is np.ndarray and given.dtype.kind not in "MmO":
        return given, None, None
    given, form, zone = _without_zone(given, name)
    array, missing = with_missing(given, name, keep_nan)
    if array.dtype.kind == "O":
        return _from_objects(array, missing, name)
    if array.dtype.kind not in "Mm":
        return array, missing, None
    array = readable(array)
    if (is_nat := np.isnat(array)).any():
        missing = np.asarray(is_nat if missing is None else is_nat | missing)
    return array, missing, TimeType(array.dtype, form, zone)


def as_zoned(given: Any, name: str) -> Any:
    """A column of zoned times as objects, since NumPy would see them as bare UTC. All else as it is."""
    if library_of(given) not in ("polars", "pyarrow", "pandas") or not hasattr(given, "__len__"):
        return given
    if hasattr(given, "columns") or not len(given) or _without_zone(given, name)[2] is None:
        return given
    array, missing, times = with_times(given, name)
    if times is None:
        return given
    return times.restore(array if missing is None else np.where(missing, NAT, array.view(np.int64)))


def _without_zone(given: Any, name: str) -> tuple[Any, Form, str | None]:
    """The column in a type that becomes NumPy's times at once; and what those forget."""
    library = library_of(given)
    if library in ("dask", "dask_expr") and hasattr(given, "compute"):
        return _without_zone(given.compute(), name)
    if library == "xarray" and hasattr(given, "ndim"):
        return _without_zone(given.data, name)
    if library == "pandas":
        dtype: Any = getattr(given, "dtype", None)
        if hasattr(dtype, "pyarrow_dtype") and dtype.kind in "MmO":
            column, form, zone = _from_arrow(getattr(given, "array", given).__arrow_array__())
            return column, "pandas" if str(dtype).startswith(("timestamp", "duration")) else form, zone
        if getattr(dtype, "tz", None) is not None:
            return given.to_numpy(dtype.base), "pandas", zone_name(dtype.tz)
        return given, "pandas", None
    if library == "pyarrow" and hasattr(given, "null_count"):
        return _from_arrow(given)
    if library == "polars" and hasattr(given, "to_physical"):
        if str(given.dtype) == "Time":
            return given.to_physical().fill_null(NAT).to_numpy().view("m8[ns]"), "clock", None
        zone = getattr(given.dtype, "time_zone", None)
        return given, "python", zone and zone_name(zone)
    if library in ("polars", "pyarrow"):
        zones = {_without_zone(column, name)[2] for column in _columns(given)}
        return given, "python", _one_zone(zones, name)
    return given, "numpy", None


def _columns(table: Any) -> Any:
    return table.get_columns() if hasattr(table, "get_columns") else getattr(table, "columns", ())


def _from_arrow(column: Any) -> tuple[Any, Form, str | None]:
    kind = column.type.value_type if hasattr(column.type, "index_type") else column.type
    if str(kind).startswith(("time32", "time64")):
        ticks = column.cast(kind).cast(f"int{kind.bit_width}").cast("int64").fill_null(NAT)
        return np.asarray(ticks).view(f"m8[{kind.unit}]"), "clock", None
    if str(kind).startswith("date64"):
        return column.cast(kind).cast("date32"), "python", None
    zone = getattr(kind, "tz", None)
    return column, "python", zone_name(zone) if zone else None


def _one_zone(zones: set[str | None], name: str) -> str | None:
    """Times of several zones are still in one order, and come back in UTC."""
    if None in zones and len(zones) > 1:
        raise TypeError(f"{name} must all have a time zone, or none of them")
    return UTC if len(zones) > 1 else next(iter(zones), None)


def _from_objects(
    array: AnyArray, missing: BoolArray | None, name: str
) -> tuple[AnyArray, BoolArray | None, TimeType | None]:
    places = range(array.size) if missing is None else np.flatnonzero(~missing)
    if not len(places) or not isinstance(array.flat[places[0]], _TIMES):
        return array, missing, None
    items = (array if missing is None else array[~missing]).reshape(-1).tolist()
    read = _of_one_type(items) or _of_any_types(items, name)
    if read is None:
        return array, missing, None
    ticks, times = read
    if min(ticks) <= NAT or max(ticks) > INT64_MAX:
        place = int(places[next(i for i, each in enumerate(ticks) if not NAT < each <= INT64_MAX)])
        where = describe_place(place, array.shape)
        raise ValueError(f"{name} has {array.flat[place]}{where}, which does not fit {times.dtype}: use a coarser unit")
    every = np.full(array.size, NAT)
    every[slice(None) if missing is None else places] = ticks
    return every.view(times.dtype).reshape(array.shape), missing, times


def _of_one_type(items: list[Any]) -> tuple[Any, TimeType] | None:
    """The ticks of times that all have the type, the zone and the unit of the first."""
    if len(set(map(type, items))) > 1 or (first := ticks_of(items[0])) is None:
        return None
    _, dtype, form, zone = first
    if zone is not None and any(item.tzinfo is not zone for item in items):
        return None
    times = TimeType(dtype, form, zone and zone_name(zone))
    ticks = _ticks.floors_of(times.unit, items)
    return None if ticks is None else (ticks, times)


def _of_any_types(items: list[Any], name: str) -> tuple[Any, TimeType] | None:
    found: list[Any] = list(map(ticks_of, items))
    if None in found:
        return None
    ticks, dtypes, forms, zones = zip(*found, strict=True)
    if len({(dtype.kind, form == "clock") for dtype, form in set(zip(dtypes, forms, strict=True))}) > 1:
        raise TypeError(f"{name} must be all times, all times of day or all durations")
    zone = _one_zone({each and zone_name(each) for each in {id(each): each for each in zones}.values()}, name)
    dtype, ticks = _in_one_unit(ticks, dtypes)
    form: Form = "pandas" if "pandas" in forms else "python" if "python" in forms else forms[0]
    return ticks, TimeType(dtype, form, zone)


def _in_one_unit(ticks: Any, dtypes: Any) -> tuple[np.dtype[Any], Any]:
    """The finest of the units, and the ticks in it. They may not fit 64 bits."""
    if len(distinct := set(dtypes)) == 1:
        return dtypes[0], ticks
    common, converted = np.result_type(*distinct), []
    for count, dtype in zip(ticks, dtypes, strict=True):
        if tick_length(dtype) is None:  # months or years
            exact = common if tick_length(common) is None or common.kind == "m" else DAYS
            count, dtype = np.array(count).view(dtype).astype(exact).view(np.int64).item(), exact
        converted.append(count * (tick_length(dtype) or 1) // (tick_length(common) or 1))
    return common, converted
