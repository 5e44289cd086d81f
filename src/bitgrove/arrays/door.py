"""Turns whatever callers pass into NumPy arrays, without changing a value."""

from typing import Any

import numpy as np

from ..core.types import AnyArray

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


def as_floats(given: Any, name: str) -> AnyArray:
    array = as_array(given, name)
    if array.dtype.kind == "O" and all(is_integer(x) or isinstance(x, float) for x in array.flat):
        limit = float(np.finfo(np.float64).max)
        clipped = [max(-limit, min(x, limit)) if is_integer(x) else x for x in array.flat]
        return np.array(clipped, np.float64).reshape(array.shape)
    if array.dtype.kind not in "iuf" and array.size:
        raise _refuse_type(array, name, "a number")
    return readable(array.astype(np.float64, copy=False))


def is_lazy(argument: object) -> bool:
    return hasattr(argument, "__dask_graph__")


def with_missing(given: Any, name: str) -> tuple[AnyArray, AnyArray | None]:
    """The values, and where they are masked or null, or None if nowhere. A value in such a place means nothing."""
    if isinstance(given, np.ma.MaskedArray):
        return given.data, np.ma.getmaskarray(given) if given.mask.any() else None
    return as_array(given, name), None
