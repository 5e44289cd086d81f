"""Turns whatever callers pass into NumPy arrays. No integer is rounded on the way, and no mask is dropped."""

from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from ..core.types import INT64_MAX, INT64_MIN, AnyArray, BoolArray
from .containers import Opened, library_of, opened

_BOOLEANS = (bool, np.bool_)
_NUMBERS = (int, float, np.integer, np.floating, np.bool_)
_NEVER_MISSING = {int, str, bytes, bool, date, datetime, time, timedelta}


def is_integer(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, (*_BOOLEANS, np.timedelta64))


def is_missing(value: object) -> bool:
    """Whether a single value is None, NaN, or one of the things that pandas and NumPy have for those."""
    if isinstance(value, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def describe_place(flat_index: int, shape: tuple[int, ...]) -> str:
    if not shape:
        return ""
    index = tuple(map(int, np.unravel_index(flat_index, shape)))
    return f" at index {index[0] if len(index) == 1 else index}"


def refuse_missing(missing: BoolArray, name: str) -> ValueError:
    place = describe_place(int(missing.argmax()), missing.shape)
    return ValueError(f"{name} has a masked or missing entry{place}: fill or drop those")


def as_array(given: Any, name: str) -> AnyArray:
    """For callers that take no mask. A column's nulls are NaN among floats and None among objects, or else refused.

    Strings from a list or a column are objects, as are numbers that no NumPy type holds exactly.
    """
    if type(given) is np.ndarray:
        return given
    array, missing = opened(given)
    if missing is None:
        return array
    if array.dtype.kind not in "fOMm" or library_of(given) not in ("pandas", "polars", "pyarrow"):
        raise refuse_missing(missing, name)
    filled = array.copy()
    filled[missing] = {"f": np.nan, "O": None}.get(array.dtype.kind, "NaT")
    return filled


def with_missing(given: Any, name: str, keep_nan: bool = False) -> Opened:
    """The values, and where they are masked or null, or None if nowhere. A value in such a place means nothing.

    Among objects, None and NaN are missing too, and the rest get a NumPy type if they are all integers.
    NaN in an array of floats is a value, and with `keep_nan` so is one among objects that are numbers.
    """
    array, missing = opened(given)
    if array.dtype.kind != "O" or set(map(type, array.flat)) <= _NEVER_MISSING:
        return array, missing
    absent = np.fromiter(map(is_missing, array.flat), bool, array.size).reshape(array.shape)
    if keep_nan and all(isinstance(item, _NUMBERS) for item in array[~absent]):
        absent[absent] = [not isinstance(item, float | np.floating) for item in array[absent]]
    missing = absent if missing is None else np.asarray(absent | missing)
    if not missing.any():
        return array, None
    present = array[~missing].tolist()
    if present and all(map(is_integer, present)) and (integers := fitted_integers(present)) is not None:
        array = np.zeros(array.shape, integers.dtype)
        array[~missing] = integers
    return array, missing


def fitted_integers(integers: list[Any]) -> AnyArray | None:
    """The integers in a 64-bit type, if one holds them all."""
    exact = list(map(int, integers))
    low, high = min(exact, default=0), max(exact, default=0)
    if low >= INT64_MIN and high <= INT64_MAX:
        return np.array(exact, np.int64)
    return np.array(exact, np.uint64) if low >= 0 and high < 2**64 else None


def as_masked(given: Any) -> AnyArray:
    """An array that is masked if anything is missing: one object to reshape, cut into chunks or pass on."""
    array, missing = opened(given)
    return array if missing is None else np.ma.masked_array(array, missing)


def readable(array: AnyArray) -> AnyArray:
    """The array, or a copy if its byte order or alignment is not the machine's."""
    if array.dtype.isnative and array.flags.aligned:
        return array
    return array.astype(array.dtype.newbyteorder("="))


def _refuse_type(array: AnyArray, name: str, wanted: str, hint_for_text: str = "") -> TypeError:
    found = "str" if array.dtype.kind in "UT" else array.dtype.name
    if array.dtype.kind == "O":
        found = next(type(value).__name__ for value in array.flat if not is_integer(value))
    return TypeError(f"{name} must be {wanted}, not {found}{hint_for_text if found in ('str', 'str_') else ''}")


def as_integers(given: Any, name: str, hint_for_text: str = "") -> AnyArray:
    """An array of integers, or of Python ints where some do not fit 64 bits."""
    array = as_array(given, name)
    if array.size == 0:
        return np.empty(array.shape, np.int64)
    if array.dtype.kind in "iu":
        if isinstance(given, list | tuple) and _has_booleans(given, array.ndim):
            raise TypeError(f"{name} must be an integer, not bool")
        return readable(array)
    if array.dtype.kind != "O" or not all(map(is_integer, array.flat)):
        raise _refuse_type(array, name, "an integer", hint_for_text)
    return np.array([int(value) for value in array.flat], dtype=object).reshape(array.shape)


def _has_booleans(items: Any, axes: int) -> bool:
    if axes == 1:
        return not set(_BOOLEANS).isdisjoint(map(type, items))
    return any(isinstance(row, list | tuple) and _has_booleans(row, axes - 1) for row in items)


def as_floats(given: Any, name: str) -> AnyArray:
    array = as_array(given, name)
    if array.dtype.kind == "O" and all(is_integer(x) or isinstance(x, float | np.floating) for x in array.flat):
        limit = float(np.finfo(np.float64).max)
        clipped = [max(-limit, min(x, limit)) if is_integer(x) else x for x in array.flat]
        return np.array(clipped, np.float64).reshape(array.shape)
    if array.dtype.kind not in "iuf" and array.size:
        raise _refuse_type(array, name, "a number")
    return readable(array.astype(np.float64, copy=False))
