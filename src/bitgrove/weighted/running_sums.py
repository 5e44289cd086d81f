"""The totals that callers search for, as the two words that the kernels compare sums with."""

from __future__ import annotations

import math
import struct
import sys
from typing import Any

import numpy as np

from ..arrays.door import as_array, describe_place, is_integer
from ..arrays.inputs import TEXT, plain_values
from ..arrays.order_keys import round_up
from ..arrays.time_types import TimeType
from ..arrays.times import with_times
from ..core.types import AnyArray

_WORD = 2**64
_BEYOND_ANY_SUM = 2**126


def _bits_of(number: float) -> int:
    return int.from_bytes(struct.pack("<d", number), "little")


def _one_total(total: Any, for_floats: bool) -> tuple[int, int]:
    total = int(total) if is_integer(total) else float(total) + 0.0  # which turns -0.0 into 0.0
    if not for_floats:
        return divmod(math.ceil(min(max(total, 0), _BEYOND_ANY_SUM)), _WORD)
    nearest = math.inf if total > sys.float_info.max else float(max(total, 0))
    return 0, _bits_of(nearest if nearest >= total else math.nextafter(nearest, math.inf))


def _many_totals(totals: AnyArray, for_floats: bool) -> tuple[Any, AnyArray]:
    if totals.dtype.kind != "b":
        totals = np.maximum(totals, totals.dtype.type(0))
    if for_floats:
        return 0, round_up(totals, np.dtype(np.float64))[0].view(np.uint64)
    if totals.dtype.kind != "f":
        return 0, totals.astype(np.uint64)
    whole = np.minimum(np.ceil(totals.astype(np.float64)), float(_BEYOND_ANY_SUM))
    high = np.floor(whole / float(_WORD))
    return high.astype(np.int64), (whole - high * float(_WORD)).astype(np.uint64)


def checked_durations(total: Any, times: TimeType) -> AnyArray:
    """The totals for weights that are durations, as NumPy's."""
    durations, missing, theirs = with_times(total, "total")
    if missing is not None:
        raise ValueError(f"total is NaT or missing{describe_place(int(missing.argmax()), missing.shape)}")
    if not durations.size:
        return np.zeros(durations.shape, times.dtype)
    times.check_comparable(theirs, "total", "weights")
    return durations


def ticks_reaching(total: Any, times: TimeType) -> Any:
    """For each duration, the fewest whole ticks that reach it."""
    if (found := times.floor_of(total)) is not None:
        return found[0] + (not found[1])
    durations = checked_durations(total, times)
    floors, exact = times.floors(durations.reshape(-1))
    return (np.maximum(floors, 0).astype(np.uint64) + (~exact & (floors >= 0))).reshape(durations.shape)


def total_words(total: Any, for_floats: bool) -> tuple[Any, Any]:
    """The least sum that reaches each total: an integer's high and low words, or 0 and a float's bits."""
    if isinstance(total, int | float | np.integer) and total == total:
        return _one_total(total, for_floats)
    if type(total) is np.ndarray and total.ndim and total.dtype == (np.float64 if for_floats else np.int64):
        if total.min(initial=1) > 0:  # which NaN and -0.0 are not
            return 0, total.view(np.uint64)
        if not for_floats:
            return 0, np.maximum(total, 0).view(np.uint64)
    array = as_array(total, "total")
    is_mixed = array.dtype.kind == "O" and all(is_integer(x) or isinstance(x, float | np.floating) for x in array.flat)
    if not is_mixed:
        array = plain_values(total, "total")
    if not is_mixed and array.dtype.kind in TEXT:
        raise TypeError("total must be a number, not str")
    if np.any(is_nan := array != array):
        raise ValueError(f"total is NaN{describe_place(int(np.argmax(is_nan)), array.shape)}")
    if is_mixed:
        pairs = np.array([_one_total(x, for_floats) for x in array.flat], np.uint64).reshape(-1, 2)
        high, low = pairs[:, 0], pairs[:, 1]
    else:
        high, low = _many_totals(array.reshape(-1), for_floats)
    return high.reshape(array.shape) if np.ndim(high) else high, low.reshape(array.shape)
