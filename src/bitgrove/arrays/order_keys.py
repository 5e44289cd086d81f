"""Numbers of any type as unsigned keys in the same order, and exact rounding of bounds to such a type."""

from typing import Any

import numpy as np

from ..core.types import AnyArray, BoolArray


def _unsigned(dtype: np.dtype[Any]) -> tuple[np.dtype[Any], Any]:
    """The unsigned type of the same width, and its top bit."""
    unsigned = np.dtype(f"u{dtype.itemsize}")
    return unsigned, unsigned.type(1 << (8 * dtype.itemsize - 1))


def to_keys(values: AnyArray) -> AnyArray:
    """Keys of the values' own width. Both zeros have one key, and so has every NaN, the last."""
    unsigned, top = _unsigned(values.dtype)
    if values.dtype.kind == "b":
        return values.astype(unsigned)
    if values.dtype.kind == "u":
        return values
    if values.dtype.kind == "i":
        return values.view(unsigned) ^ top
    bits = values.view(unsigned)
    keys = np.where(values < 0, ~bits, bits | top)
    keys[np.isnan(values)] = np.iinfo(unsigned).max
    return keys


def from_keys(keys: AnyArray, dtype: np.dtype[Any]) -> AnyArray:
    _, top = _unsigned(dtype)
    if dtype.kind == "f":
        return np.where(keys >= top, keys ^ top, ~keys).view(dtype)
    return (keys ^ top if dtype.kind == "i" else keys).view(dtype)


def _round_up_to_integers(bounds: AnyArray, dtype: np.dtype[Any]) -> tuple[AnyArray, BoolArray, BoolArray]:
    low, high = (0, 1) if dtype.kind == "b" else (int(np.iinfo(dtype).min), int(np.iinfo(dtype).max))
    if bounds.dtype.kind == "f":
        bounds = bounds.astype(np.float64, copy=False)
        whole = np.ceil(bounds)
        # `high + 1` is a power of two, so unlike `high` it is exact as a float.
        beyond = whole >= float(high + 1)
        inside = np.where(beyond, 0, np.maximum(whole, float(low)))
        return inside.astype(dtype), inside == bounds, beyond
    bounds = bounds.astype(np.uint8) if bounds.dtype.kind == "b" else bounds
    given = np.iinfo(bounds.dtype)
    lowest, highest = bounds.dtype.type(max(low, given.min)), bounds.dtype.type(min(high, given.max))
    inside = np.minimum(np.maximum(bounds, lowest), highest)
    return inside.astype(dtype), inside == bounds, bounds > highest


def _round_up_to_floats(bounds: AnyArray, dtype: np.dtype[Any]) -> tuple[AnyArray, BoolArray, BoolArray]:
    with np.errstate(over="ignore"):
        nearest = bounds.astype(dtype)
        if bounds.dtype.kind == "f":
            exact, short = nearest == bounds, nearest < bounds
        else:
            # Compared as integers, since a float cannot hold every one of them.
            back, fits, beyond = _round_up_to_integers(nearest, bounds.dtype)
            exact = fits & ~beyond & (back == bounds)
            short = ~beyond & ((back < bounds) | ~fits)
        rounded = np.where(short, np.nextafter(nearest, dtype.type(np.inf)), nearest)
    return rounded, exact, np.zeros(bounds.shape, bool)


def round_up(bounds: AnyArray, dtype: np.dtype[Any]) -> tuple[AnyArray, BoolArray, BoolArray]:
    """The least value of `dtype` at or above each bound, whether it is equal, and whether there is none."""
    if bounds.dtype == dtype:
        return bounds, np.ones(bounds.shape, bool), np.zeros(bounds.shape, bool)
    return (_round_up_to_floats if dtype.kind == "f" else _round_up_to_integers)(bounds, dtype)
