"""Finds the distinct values of a vector, and lays them out as the table of an `Alphabet`."""

from typing import Any

import numpy as np

from ..arrays.order_keys import from_keys, to_keys
from ..core.sorting import distinct_keys, stretches
from ..core.types import AnyArray, IntArray, Layout
from .sorted_keys import SortedKeys
from .strings import Strings
from .utf8 import Spans, Utf8

# Text comes back as objects, not in NumPy's type of one width, if its longest string is this much over the usual.
_WIDEST, _WIDEST_OVER_MEAN = 64, 4
_FEW_FOR_CODING = 64
# Integers this near to zero may be held as their distance from the least.
NEAR_ZERO = 2**62


def distinct_strings(values: AnyArray, layout: Layout) -> tuple[dict[str, Any], IntArray]:
    """The fields of their alphabet, and the code of each."""
    strings, codes = Utf8.from_array(values).distinct()
    table = Strings.plain(strings) if layout == "fast" else Strings.of(strings, layout)
    return {"_dtype": _text_type(strings, values.dtype).str, "_size": len(strings), "_table": table}, codes


def _text_type(strings: Spans, given: np.dtype[Any]) -> np.dtype[Any]:
    """The type in which these distinct strings come back."""
    sizes = strings.stops - strings.starts
    longest = int(sizes.max(initial=1))
    if given.kind == "S":
        return given
    has_trailing_nul = not strings.source[strings.stops[sizes > 0] - 1].all()
    if has_trailing_nul or longest > max(_WIDEST, _WIDEST_OVER_MEAN * sizes.sum() / max(len(sizes), 1)):
        return np.dtype(object)
    if given.kind == "U":
        return given
    return np.dtype(f"U{longest if strings.source.max(initial=0) < 128 else max(map(len, strings.strings()))}")


def distinct_numbers(values: AnyArray, layout: Layout, may_overwrite: bool = False) -> tuple[dict[str, Any], IntArray]:
    """The fields of their alphabet, and the code of each."""
    fields: dict[str, Any] = {"_dtype": values.dtype.str}
    if values.dtype.kind == "f":
        signs = np.signbit(values[values == 0])
        fields["_negative_zero"] = bool(len(signs) and signs.all())
    distinct, codes = _distinct(values, may_overwrite)
    first, table = _offsets(distinct, values.dtype)
    if table is not None and layout == "compact" and len(distinct) >= _FEW_FOR_CODING:
        # The keys are coded in place, so that this layout takes hardly more memory to build than the other.
        plain_bytes, table = table.nbytes, None
        coded = SortedKeys(distinct, values.dtype)
        first, table = (0, coded) if coded.nbytes < plain_bytes else _offsets(coded.unpacked(), values.dtype)
    return fields | {"_size": len(distinct), "_first": first, "_table": table}, codes


def _distinct(values: AnyArray, may_overwrite: bool) -> tuple[AnyArray, IntArray]:
    """`np.unique` of their keys with its inverse, by counting where the keys lie close together."""
    if not len(values):
        return to_keys(values).copy(), np.empty(0, np.int64)
    words = values.view(np.uint64) if may_overwrite and values.itemsize == 8 else np.empty(len(values), np.uint64)
    pieces = stretches(len(values))
    for some in pieces:
        words[some] = keys = to_keys(values[some])
    low = words.min()
    span = int(words.max()) - int(low) + 1
    if span > max(2**16, 2 * len(values)):
        distinct, codes = distinct_keys(words)
        return distinct.astype(keys.dtype, copy=False), codes
    words -= low
    codes, is_present = words.view(np.int64), np.zeros(span, bool)
    for some in pieces:
        is_present[codes[some]] = True
    offsets = np.flatnonzero(is_present)
    if len(offsets) < span:
        ranks = np.empty(span, np.min_scalar_type(len(offsets)))
        ranks[offsets] = np.arange(len(offsets), dtype=ranks.dtype)
        for some in pieces:
            codes[some] = ranks.take(codes[some])
    return (offsets.view(np.uint64) + low).astype(keys.dtype, copy=False), codes


def _offsets(keys: AnyArray, dtype: np.dtype[Any]) -> tuple[int, Any]:
    """The least integer, and each one's distance from it in a narrower type, or None if they are consecutive.

    Other numbers give 0 and their keys.
    """
    if dtype.kind not in "iu" or not len(keys):
        return 0, keys
    first, span = from_keys(keys[:1], dtype).item(), int(keys[-1]) - int(keys[0])
    if abs(first) + span >= NEAR_ZERO:
        return 0, keys
    if span == len(keys) - 1:
        return first, None
    narrow = np.min_scalar_type(span)
    return (first, (keys - keys[0]).astype(narrow)) if narrow.itemsize < keys.itemsize else (0, keys)
