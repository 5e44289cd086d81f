"""Callers' coordinates and groups, checked and reduced to int64 keys that compare alike."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np

from ..core.sorting import gathered, interruptibly
from ..core.types import INT64_MAX, AnyArray, BoolArray, IntArray, WordArray

_EXACT_IN_FLOAT = 2**53


def check_closed(closed: Any) -> bool:
    # pandas spells this with words, all of which would count as true.
    if not isinstance(closed, int | np.bool_):
        raise TypeError(f"closed must be True or False, not {closed!r}")
    return bool(closed)


def read_coordinates(values: Any, name: str) -> AnyArray:
    """One column of numbers or times, none of them missing."""
    zone = getattr(getattr(values, "dtype", None), "tz", None)
    column = np.asarray(values, values.dtype.base if zone else None)
    if column.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {column.shape}")
    if len(column) == 0:
        return np.empty(0, np.int64)
    if column.dtype.kind not in "iufMmO":
        raise TypeError(f"{name} must be numbers or times, not {column.dtype}")
    if column.dtype.kind == "f" and isinstance(values, (list, tuple)) and _is_huge(column):
        column = np.array(values, object)  # NumPy may have rounded large integers
    _refuse_missing(values, column, name)
    types = set(map(type, column)) if column.dtype.kind == "O" else set()
    if any(issubclass(each, (str, bytes, bool)) for each in types):
        raise TypeError(f"{name} must be numbers or times, not text or booleans")
    return column.astype("m8[us]") if types == {timedelta} else column


def read_spans(starts: Any, ends: Any) -> tuple[AnyArray, AnyArray]:
    """The columns of starts and of ends, equally long."""
    zones_differ = _has_time_zone(starts) != _has_time_zone(ends)
    starts, ends = read_coordinates(starts, "starts"), read_coordinates(ends, "ends")
    if zones_differ and starts.dtype.kind == ends.dtype.kind == "M":
        raise TypeError("starts and ends must both have a time zone, or neither")
    if len(starts) != len(ends):
        raise ValueError(f"there are {len(starts)} starts but {len(ends)} ends")
    return starts, ends


def on_one_scale(*columns: AnyArray) -> list[AnyArray]:
    """The columns in one dtype that holds all of them exactly."""
    kinds = {column.dtype.kind for column in columns}
    if kinds & set("Mm"):
        return _times_on_one_scale(columns)
    integers = [column for column in columns if column.dtype.kind in "iu"]
    common: Any
    if "O" in kinds:
        common = object
    elif "f" in kinds:
        common = object if any(map(_is_huge, integers)) else np.result_type(np.float64, *columns)
    elif all(column.max(initial=0) <= INT64_MAX for column in integers):
        common = np.int64
    else:
        common = np.uint64 if all(column.min(initial=0) >= 0 for column in integers) else object
    return [np.require(column, common, "A") for column in columns]


def order_keys(starts: AnyArray, ends: AnyArray) -> tuple[IntArray, IntArray]:
    """Int64 stand-ins, ordered as the coordinates are, for two columns on one scale."""
    if starts.dtype.kind == "O" or starts.dtype.itemsize > 8:
        ranks = interruptibly(np.unique, np.concatenate([starts, ends]), return_inverse=True)[1].astype(np.int64)
        return ranks[: len(starts)], ranks[len(starts) :]
    return _word_keys(starts), _word_keys(ends)


def group_codes(groups: Any, count: int) -> IntArray:
    """The groups, numbered in order of first appearance."""
    column = np.array(groups, object) if isinstance(groups, (list, tuple)) else np.asarray(groups)
    if column.shape != (count,):
        raise ValueError(f"groups must have one entry for each of {count} intervals, not shape {column.shape}")
    _refuse_missing(groups, column, "groups")
    if count == 0:
        return np.empty(0, np.int64)
    # Files keep a chromosome's rows together, so only the first row of each run is looked up.
    runs = np.flatnonzero(np.append(True, column[1:] != column[:-1]))
    if column.dtype.kind in "OUST":
        seen: dict[Any, int] = {}
        codes = np.fromiter((seen.setdefault(column[row], len(seen)) for row in runs), np.int64, len(runs))
    else:
        _, first_rows, codes = interruptibly(np.unique, column[runs], return_index=True, return_inverse=True)
        codes = np.argsort(np.argsort(first_rows))[codes]
    return np.repeat(codes, np.diff(runs, append=count))


def sorting_order(*columns: AnyArray) -> IntArray | None:
    """The stable order of rows by these columns, the first foremost; None if they are in order."""
    if _is_sorted(columns):
        return None
    # Sorting words that carry their row is several times faster than any argsort. So this is a radix sort,
    # whose digits are as much of the columns as fits beside a row.
    count = len(columns[0])
    row_bits = (count - 1).bit_length()
    order = None
    for digit in _digits(columns, 64 - row_bits):
        words = digit if order is None else gathered(digit, order)
        words <<= np.uint64(row_bits)
        words |= np.arange(count, dtype=np.uint64)
        interruptibly(np.ndarray.sort, words)
        words &= np.uint64(2**row_bits - 1)
        order = words.view(np.int64) if order is None else gathered(order, words.view(np.int64))
        del words
    return order


def first_row(faulty: BoolArray) -> int | None:
    """The first row that is flagged, if any."""
    return int(faulty.argmax()) if faulty.any() else None


def _digits(columns: tuple[AnyArray, ...], width: int) -> Iterator[WordArray]:
    """The columns' bits side by side, cut into digits, the least first. Bits past `width` are litter."""
    digit, used = np.zeros(len(columns[0]), np.uint64), 0
    for column in reversed(columns):
        low = int(column.min())
        bits, taken = (int(column.max()) - low).bit_length(), 0
        while taken < bits:
            if used == width:
                yield digit
                digit, used = np.zeros_like(digit), 0
            piece = (column - np.int64(low)).view(np.uint64)
            piece >>= np.uint64(taken)
            piece <<= np.uint64(used)
            digit |= piece
            del piece
            step = min(bits - taken, width - used)
            taken, used = taken + step, used + step
    yield digit


def _is_sorted(columns: tuple[AnyArray, ...]) -> bool:
    tied: Any = True
    for column in columns:
        if np.any(tied & (column[1:] < column[:-1])):
            return False
        tied = tied & (column[1:] == column[:-1])
    return True


def _has_time_zone(values: Any) -> bool:
    dtype = getattr(values, "dtype", None)
    return any(getattr(dtype, name, None) is not None for name in ("tz", "time_zone"))  # pandas, Polars


def _is_huge(column: AnyArray) -> bool:
    return bool(np.any(column >= np.float64(_EXACT_IN_FLOAT)) or np.any(column <= np.float64(-_EXACT_IN_FLOAT)))


def _refuse_missing(values: Any, column: AnyArray, name: str) -> None:
    row = first_row(np.ma.getmaskarray(values)) if hasattr(values, "fill_value") else None
    if row is None and column.dtype.kind in "fMmO":
        row = first_row(_missing(column))
    if row is not None:
        raise ValueError(f"row {row}: {name} holds NaN or a missing value")


def _missing(column: AnyArray) -> BoolArray:
    if column.dtype.kind != "O":
        return np.asarray(column != column)
    try:
        return np.asarray((column != column) | (column == None))  # noqa: E711
    except TypeError:  # pandas.NA will not say whether it equals itself
        return np.array([not isinstance(x == x, (bool, np.bool_)) or x != x or x is None for x in column])


def _times_on_one_scale(columns: tuple[AnyArray, ...]) -> list[AnyArray]:
    if len({column.dtype.kind for column in columns}) > 1:
        found = " and ".join(str(column.dtype) for column in columns)
        raise TypeError(f"coordinates must all be numbers, all times or all durations, not {found}")
    common = np.result_type(*columns)
    scaled = [np.require(column, common, "A") for column in columns]
    for column, converted in zip(columns, scaled, strict=True):
        row = None if converted is column else first_row(converted.astype(column.dtype) != column)
        if row is not None:
            raise ValueError(f"row {row}: {column[row]} does not fit {common}; use one unit for all times")
    return scaled


def _word_keys(column: AnyArray) -> IntArray:
    if column.dtype.kind == "u":
        return np.asarray(column ^ np.uint64(2**63)).view(np.int64)
    if column.dtype.kind != "f":
        return column.view(np.int64)
    # A float's bits are a sign and a magnitude; as integers, -0.0 and 0.0 then agree too.
    keys: IntArray = column.view(np.int64) & INT64_MAX
    return np.negative(keys, out=keys, where=column < 0)
