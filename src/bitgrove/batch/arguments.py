"""Turns the arguments of a query into columns that kernels can read, and words the errors."""

from typing import Any

import numpy as np

from ..arrays.door import as_floats, as_integers, as_masked
from ..arrays.times import with_times
from ..core.types import INT64_MAX, INT64_MIN, NONE, AnyArray
from .signature import Argument

NAMES_ARE_NO_IDS = ": `find` turns names into ids, and `by_name` takes them as they are"


def as_one_array(given: Any) -> AnyArray:
    """An argument as one array that can be cut or repeated, and that keeps its nulls and its time zone."""
    array = as_masked(given)
    if array.dtype.kind not in "Mm":
        return array
    times, missing, kind = with_times(given, "the argument")
    restored = times if kind is None else kind.restore(times)
    return restored if missing is None else np.ma.masked_array(restored, missing)


def _as_words(array: AnyArray, name: str) -> AnyArray:
    if array.dtype.kind != "u" and array.size:
        for extreme in (int(array.min()), int(array.max())):
            if not 0 <= extreme < 2**64:
                raise ValueError(f"{name} is {extreme}, which is not an unsigned 64-bit word")
    return array.astype(np.uint64, copy=False)


def as_column(given: Any, argument: Argument) -> AnyArray:
    name, kind = argument
    if kind.number == "float":
        return as_floats(given, name)
    array = as_integers(given, name, NAMES_ARE_NO_IDS if kind.is_id else "")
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
