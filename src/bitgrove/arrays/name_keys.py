"""Sorts what callers use as names into integers, text, and all else, which is kept as JSON."""

import re
from collections.abc import Iterator, ValuesView
from typing import Any

import numpy as np

from .door import as_array

_DIGITS = re.compile(r"0|-?[1-9][0-9]{0,19}")


def plain_key(key: Any) -> Any:
    """The key in Python's own types, with one form for equal numbers. Other objects become their `str`."""
    if isinstance(key, np.generic) and key.dtype.kind in "biufSU":
        key = float(key) if key.dtype.kind == "f" else key.item()  # type: ignore[arg-type]
    if key is None or isinstance(key, str | bool):
        return key
    if isinstance(key, int) or (isinstance(key, float) and key.is_integer()):
        return int(key)
    if isinstance(key, float):
        return key
    if isinstance(key, bytes):
        return key.decode(errors="surrogateescape")
    if isinstance(key, tuple):
        return tuple(map(plain_key, key))
    if type(key).__hash__ is None:
        raise TypeError(f"a name must be hashable, not {type(key).__name__}")
    if type(key).__name__ == "NAType":  # pandas' missing value
        return None
    if isinstance(key, Iterator | ValuesView):
        raise TypeError(f"a {type(key).__name__} is no name: put its items in a list")
    return str(key)


def other_form(key: Any) -> Any:
    """A whole number's digits, and the number that digits spell. None for all else."""
    if type(key) is int and key.bit_length() <= 64:
        return str(key)
    return int(key) if isinstance(key, str) and _DIGITS.fullmatch(key) else None


def plain_keys(keys: Any) -> tuple[list[Any], set[type]]:
    """A vector of keys as a list of plain ones, and their types."""
    if hasattr(keys, "__array__"):
        array = as_array(keys, "names")
        keys = list(array) if array.dtype.kind in "Mm" else array.tolist()
    keys = list(keys)
    if not (types := set(map(type, keys))) <= {int, str}:
        keys = list(map(plain_key, keys))
        types = {str if isinstance(key, str) else type(key) for key in keys}
    return keys, types


def to_json(key: Any) -> str:
    """A plain key as text that is safe to read back."""
    import json

    return json.dumps(key, separators=(",", ":"), ensure_ascii=False)


def from_json(text: str) -> Any:
    import json

    return _with_tuples(json.loads(text))


def _with_tuples(value: Any) -> Any:
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value
