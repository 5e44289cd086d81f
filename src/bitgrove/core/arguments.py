"""Turns what callers pass to a query into columns that kernels can read, and words the errors."""

from typing import Any

import numpy as np

from .signature import Argument
from .types import INT64_MAX, INT64_MIN, NONE, AnyArray

_BOOLEANS = (bool, np.bool_)


def as_array(given: Any, name: str) -> AnyArray:
    """`np.asarray`, except that it does not drop a mask or round huge integers."""
    if type(given) is np.ndarray:
        return given
    if getattr(given, "_mask", None) is not None and np.any(given._mask):
        raise ValueError(f"{name} has masked or missing entries: fill or drop them")
    array = np.asarray(given)
    if isinstance(given, list | tuple) and array.dtype.kind == "f" and array.size:
        exact = np.array(given, dtype=object)
        if all(map(is_integer, exact.flat)):
            return exact
    return array


def is_integer(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, (*_BOOLEANS, np.timedelta64))


def readable(array: AnyArray) -> AnyArray:
    """The array, or a copy if its byte order or alignment is not the machine's."""
    if array.dtype.isnative and array.flags.aligned:
        return array
    return array.astype(array.dtype.newbyteorder("="))


def describe_place(flat_index: int, shape: tuple[int, ...]) -> str:
    if not shape:
        return ""
    index = tuple(map(int, np.unravel_index(flat_index, shape)))
    return f" at index {index[0] if len(index) == 1 else index}"


def _refuse_type(array: AnyArray, name: str, wanted: str) -> TypeError:
    found = array.dtype.name
    if array.dtype.kind == "O":
        found = next(type(value).__name__ for value in array.flat if not is_integer(value))
    return TypeError(f"{name} must be {wanted}, not {'str' if array.dtype.kind in 'UT' else found}")


def as_integers(given: Any, name: str) -> AnyArray:
    """An array of integers, or of Python ints where some do not fit 64 bits."""
    array = as_array(given, name)
    if array.size == 0:
        return np.empty(array.shape, np.int64)
    if array.dtype.kind in "iu":
        if isinstance(given, list | tuple) and not set(_BOOLEANS).isdisjoint(map(type, given)):
            raise TypeError(f"{name} must be an integer, not bool")
        return readable(array)
    if array.dtype.kind != "O" or not all(map(is_integer, array.flat)):
        raise _refuse_type(array, name, "an integer")
    return np.array([int(value) for value in array.flat], dtype=object).reshape(array.shape)


def _as_floats(given: Any, name: str) -> AnyArray:
    array = as_array(given, name)
    if array.dtype.kind == "O" and all(is_integer(x) or isinstance(x, float) for x in array.flat):
        limit = float(np.finfo(np.float64).max)
        clipped = [max(-limit, min(x, limit)) if is_integer(x) else x for x in array.flat]
        return np.array(clipped, np.float64).reshape(array.shape)
    if array.dtype.kind not in "iuf" and array.size:
        raise _refuse_type(array, name, "a number")
    return readable(array.astype(np.float64, copy=False))


def _as_words(array: AnyArray, name: str) -> AnyArray:
    if array.dtype.kind != "u" and array.size:
        for extreme in (int(array.min()), int(array.max())):
            if not 0 <= extreme < 2**64:
                raise ValueError(f"{name} is {extreme}, which is not an unsigned 64-bit word")
    return array.astype(np.uint64, copy=False)


def as_column(given: Any, argument: Argument) -> AnyArray:
    name, kind = argument
    if kind.number == "float":
        return _as_floats(given, name)
    array = as_integers(given, name)
    if kind.number == "word":
        return _as_words(array, name)
    if kind.clips_negatives and array.dtype.kind == "i":
        return np.asarray(np.maximum(array, NONE))
    if array.dtype.kind != "O":
        return array
    lowest = NONE if kind.clips_negatives else INT64_MIN
    clipped = [kind.overflow if x > INT64_MAX else max(x, lowest) for x in array.flat]
    return np.array(clipped, np.int64).reshape(array.shape)


def invalid_argument(argument: Argument, value: Any, place: str, size: int, before: str) -> Exception:
    """The error for a value that the driver refused. `before` describes the argument before it."""
    name, kind = argument
    said = f"{name} is {value}{place}"
    if kind.number == "float":
        return ValueError(f"{name} is NaN{place}")
    if kind.past_size is not None and not kind.low <= value <= size + kind.past_size:
        if size + kind.past_size < 0:
            return IndexError(f"{said}, but the structure is empty")
        hint = " (NONE does not pass through this query)" if value == NONE and kind.is_id else ""
        return IndexError(f"{said}, outside 0 to {size + kind.past_size}{hint}")
    if value < 0:
        return ValueError(f"{said}, but must not be negative")
    if value > INT64_MAX:
        return ValueError(f"{said}, but steps go up to 2**63 - 1")
    return ValueError(f"{said}, but must not be less than {before}")
