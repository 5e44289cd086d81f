"""Turns a column of names and one of values into an array with an item for each element."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays.times import with_times
from ..columns.defaults import with_default
from ..core.types import AnyArray
from .translator import STREAMS, Translator, name_at


def arranged(translator: Translator, names: Any, values: Any, fill: Any) -> AnyArray:
    names = translator.as_names(names, "names")
    ids = translator.ids(names)
    items, missing, times = with_times(list(values) if isinstance(values, STREAMS) else values, "values")
    if times is not None:
        items = times.restore(items)
    if np.ndim(ids) != 1 or items.shape[:1] != ids.shape:
        raise ValueError(f"names and values must be columns of one length, not {np.shape(ids)} and {items.shape}")
    if unknown := translator.first_unknown("names", names, ids):
        raise unknown
    size, rows = len(translator.owner), np.arange(len(ids))
    row_of = np.full(size, len(ids))
    row_of[ids[::-1]] = rows[::-1]
    if (is_repeat := row_of[ids] != rows).any():
        second = int(is_repeat.argmax())
        name = name_at(names, ids, second)
        raise ValueError(f"the name {name!r} is given twice, in rows {row_of[ids[second]]} and {second}")

    if not len(items) and times is None and not hasattr(values, "dtype") and isinstance(fill, bool | int):
        items = items.astype(type(fill))  # NumPy takes an empty list for floats
    result = np.zeros((size, *items.shape[1:]), items.dtype)
    result[ids] = items
    mask = np.zeros(result.shape, bool)
    if missing is not None:
        mask[ids] = missing
    if fill is None:
        mask[row_of == len(ids)] = True
    else:
        result = with_default(result, row_of == len(ids), fill)
    return np.ma.masked_array(result, mask) if mask.any() else result
