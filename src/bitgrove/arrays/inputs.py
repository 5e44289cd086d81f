"""Checks of what callers pass to constructors. The arrays returned may be the caller's: read, never keep."""

from collections.abc import Iterator, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from ..core.types import INT64_MAX, INT64_MIN, NONE, AnyArray, BoolArray, IntArray, Layout, WordArray
from .door import as_array, as_integers, is_integer, readable, with_missing
from .order_keys import to_keys
from .time_types import TimeType
from .times import with_times

# The kinds of `plain_values` that are text.
TEXT = "USO"
# Floats hold every whole number up to here.
_EXACT_FLOATS = 2**53


def check_layout(layout: str) -> Layout:
    if layout == "fast":
        return "fast"
    if layout == "compact":
        return "compact"
    raise ValueError(f'layout must be "fast" or "compact", not {layout!r}')


def whole_number(value: Any, name: str, low: int = 0) -> int:
    if not is_integer(value):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not low <= int(value) <= INT64_MAX:
        raise ValueError(f"{name} must be from {low} to 2**63 - 1, not {value}")
    return int(value)


def check_shape(array: AnyArray, name: str, length: int | None) -> None:
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if length is not None and len(array) != length:
        raise ValueError(f"{name} must have {length} entries, not {len(array)}")


def integer_vector(given: Any, name: str, length: int | None = None) -> IntArray:
    """Contiguous int64. Floats, booleans and strings are a TypeError."""
    array = as_integers(given, name)
    check_shape(array, name, length)
    if array.dtype.kind == "O" or array.dtype == np.uint64:
        too_large = array > np.array(INT64_MAX, array.dtype)
        if array.dtype.kind == "O":
            too_large |= array < INT64_MIN
        if too_large.any():
            i = int(too_large.argmax())
            raise ValueError(f"{name}[{i}] is {array[i]}, which does not fit a signed 64-bit integer")
    return np.ascontiguousarray(array, np.int64)


def link_vector(given: Any, name: str) -> IntArray:
    """As `integer_vector`, for a column of parents or images: a null becomes NONE."""
    array, missing = with_missing(given, name)
    # pandas turns a column of integers into floats to make room for a null, which is then NaN.
    may_be_integers = array.dtype.kind == "f"
    if may_be_integers and missing is None and np.isnan(array).any():
        missing = np.isnan(array)
    if missing is None:
        return integer_vector(given, name)
    known = array[~missing]
    if may_be_integers and (abs(known) < _EXACT_FLOATS).all() and (known == np.floor(known)).all():
        known = known.astype(np.int64)
    links = np.full(array.shape, NONE)
    links[~missing] = integer_vector(known, name)
    return integer_vector(links, name)


def _from_objects(array: AnyArray, name: str) -> AnyArray:
    items = array.ravel().tolist()
    if not array.ndim and isinstance(whole := items[0], Mapping | Set | Iterator):
        advice = "arrange(keys, values) makes one" if isinstance(whole, Mapping) else "put its items in a list"
        raise TypeError(f"{name} must be a column, not a {type(whole).__name__}: {advice}")
    if all(issubclass(kind, str) for kind in set(map(type, items))):
        return array
    if all(map(is_integer, items)):
        low, high = min(map(int, items)), max(map(int, items))
        if low < INT64_MIN or high >= 2**64 or (low < 0 and high > INT64_MAX):
            raise ValueError(f"{name} run from {low} to {high}, which no 64-bit integer type holds")
        return np.array([int(item) for item in items], np.uint64 if high > INT64_MAX else np.int64).reshape(array.shape)
    for i, item in enumerate(items):
        if not (is_integer(item) or isinstance(item, bool | float | np.floating | np.bool_)):
            odd = next((j for j, other in enumerate(items) if not isinstance(other, str)), i)
            place = odd if isinstance(item, str) else i
            hint = ": convert it to a float" if type(items[place]).__name__ in ("Decimal", "Fraction") else ""
            raise TypeError(f"{name} must be all numbers or all strings, but entry {place} is {items[place]!r}{hint}")
    numbers = np.array(items, np.float64 if any(map(is_integer, items)) else None)
    if rounded := [item for item, x in zip(items, numbers.tolist(), strict=True) if x != item and x == x]:
        raise ValueError(f"{name} mix floats with the integer {rounded[0]}, which no float holds: use one type")
    return numbers.reshape(array.shape)


def plain_values(given: Any, name: str) -> AnyArray:
    """An array of any shape with one native type: booleans, integers, floats up to 64 bits, or text.

    An array of objects holds only strings: NumPy's own would be as wide as the longest, and lose trailing NULs.
    """
    if getattr(getattr(given, "dtype", None), "kind", None) == "f" and getattr(given, "_mask", None) is not None:
        given = np.where(given._mask, np.nan, given._data).astype(given._data.dtype)
    array = as_array(given, name)
    if isinstance(given, str):
        array = np.array(given, object)
    if array.dtype.kind in "OT":
        array = _from_objects(array.astype(object, copy=False), name) if array.size else np.empty(array.shape, np.int64)
    if array.dtype.kind == "f" and array.dtype.itemsize > 8:
        with np.errstate(over="ignore"):
            narrow = array.astype(np.float64)
        if not np.array_equal(narrow, array, equal_nan=True):
            raise ValueError(f"{name} do not fit 64-bit floats: round them with astype(float)")
        array = narrow
    if array.dtype.kind in "Mm":
        raise TypeError(f'{name} must not be dates or times: pass their counts of one unit, as .astype("int64") gives')
    if array.dtype.kind not in "biufUSO":
        raise TypeError(f"{name} must be numbers or strings, not {array.dtype.name}")
    return readable(array)


class Typed(NamedTuple):
    """Values of one type, of which some may be missing."""

    values: AnyArray  # as `plain_values` gives them, or the int64 ticks of times. A missing one means nothing
    missing: BoolArray | None
    times: TimeType | None


def typed_values(given: Any, name: str, keep_nan: bool = False) -> Typed:
    """As `plain_values`, for callers that take times and missing entries. `with_missing` says which those are."""
    array, missing, times = with_times(np.array(given, object) if isinstance(given, str) else given, name, keep_nan)
    if times is not None:
        return Typed(array.view(np.int64), missing, times)
    if missing is not None and (array.dtype.kind in "OT" or (array.dtype.kind == "f" and array.itemsize > 8)):
        # Each hole takes a value that is there, so that the type is that of the rest and errors name the right place.
        array = array.copy()
        array[missing] = np.nan if missing.all() else array.flat[missing.argmin()]
    return Typed(plain_values(array, name), missing, None)


def label_vector(given: Any, name: str, length: int | None = None) -> AnyArray:
    """Contiguous booleans, integers, floats or strings, in the type given. Masked floats become NaN."""
    array = plain_values(given, name)
    check_shape(array, name, length)
    return np.ascontiguousarray(array)


def number_vector(given: Any, name: str, length: int | None = None) -> AnyArray:
    """As `label_vector`, without strings."""
    array = label_vector(given, name, length)
    if array.dtype.kind in TEXT:
        raise TypeError(f"{name} must be numbers, not strings")
    return array


def order_vector(given: Any, name: str) -> WordArray:
    """Words in the order of a column of numbers or times, with NaN and missing entries last."""
    values, missing, _ = typed_values(given, name)
    check_shape(values, name, None)
    if values.dtype.kind in TEXT:
        raise TypeError(f"{name} must be numbers or times, not strings")
    if missing is not None and values.dtype.kind == "f":
        values, missing = np.where(missing, np.nan, values), None
    keys, last = to_keys(np.ascontiguousarray(values)).astype(np.uint64, copy=False), np.uint64(2**64 - 1)
    if missing is None:
        return keys
    if keys.max() == last:  # which leaves no word for the missing
        keys = np.unique(keys, return_inverse=True)[1].astype(np.uint64)
    return np.where(missing, last, keys)
