"""Puts a caller's default in the place of missing answers."""

from typing import Any

import numpy as np

from ..arrays.door import is_missing
from ..arrays.order_keys import round_up
from ..arrays.time_types import TimeType
from ..core.types import INT64_MAX, AnyArray


def with_default(found: AnyArray, missing: AnyArray, default: Any) -> AnyArray:
    """`found` with `default` where missing, in a type that holds both exactly. It may change `found`."""
    fits_integers = type(default) is int and abs(default) <= INT64_MAX
    if (fits_integers and found.dtype == np.int64) or (type(default) is float and found.dtype == np.float64):
        found[missing] = default
        return found
    filler = np.asarray(default)
    if filler.ndim:
        raise TypeError("default must be a single value")
    kinds, dtype = found.dtype.kind + filler.dtype.kind, np.dtype(object)
    if kinds in ("UU", "SS"):
        dtype = np.result_type(found.dtype, filler.dtype)
    elif kinds[0] in "Mm":
        return _with_time(found, missing, default)
    elif set(kinds) <= set("biuf"):
        for candidate in (found.dtype, np.dtype(np.int64), np.dtype(np.float64)):
            if _holds(candidate, filler.reshape(1)) and _holds(candidate, found):
                dtype = candidate
                break
    result = found.astype(dtype, copy=False)
    result[missing] = default
    return result


def _with_time(found: AnyArray, missing: AnyArray, default: Any) -> AnyArray:
    """NaN stands for NaT. A default that is no such time makes objects, but only if it is used."""
    if is_missing(default):
        found[missing] = "NaT"
    elif (floor := TimeType(found.dtype).floor_of(default)) and floor[1]:
        found.view(np.int64)[missing] = floor[0]
    elif missing.any() or not found.size:
        found = np.fromiter(found.flat, object, found.size).reshape(found.shape)
        found[missing] = default
    return found


def _holds(dtype: np.dtype[Any], values: AnyArray) -> bool:
    if values.dtype == dtype or not values.size:
        return True
    if (
        values.dtype.kind in "biu"
        and dtype == np.float64
        and -(2**53) <= int(values.min()) <= int(values.max()) <= 2**53
    ):
        return True
    if values.size == 1 and dtype.kind != "f" and not float(values.flat[0]).is_integer():
        return False
    if values.dtype.kind == "f" and np.isnan(values).any():
        return dtype.kind == "f" and _holds(dtype, values[~np.isnan(values)])
    _, exact, beyond = round_up(values, dtype)
    return bool((exact & ~beyond).all())
