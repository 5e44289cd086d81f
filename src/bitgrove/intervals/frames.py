"""The columns of intervals in a pandas or Polars table."""

from typing import Any, NamedTuple

import numpy as np

from .coordinates import group_codes

# The spellings of bioframe, PyRanges, UCSC and Bioconductor, compared without case.
_START_NAMES = ("start", "chromstart", "begin", "left")
_END_NAMES = ("end", "chromend", "stop", "right")
_GROUP_NAMES = ("chrom", "chromosome", "#chrom", "chr", "seqnames", "seqname", "contig")


class Columns(NamedTuple):
    starts: Any
    ends: Any
    groups: Any
    closed: bool


def frame_columns(frame: Any, start: Any, end: Any, group: Any) -> Columns:
    """The intervals of a table, of an IntervalIndex, or of a table indexed by one."""
    if hasattr(frame, "collect_schema") and not hasattr(frame, "shape"):  # a Polars LazyFrame
        frame = frame.collect()
    if not hasattr(frame, "columns"):
        spans = _interval_array(frame)
        if spans is None:
            raise TypeError(f"expected a pandas or Polars DataFrame or an IntervalIndex, not {type(frame).__name__}")
        if not (start is None and end is None and group in (None, False)):
            raise ValueError("an IntervalIndex has no columns to name")
        return Columns(spans.left, spans.right, None, spans.closed == "both")

    names = list(frame.columns)
    wanted = [] if group is False else group if isinstance(group, list) else [group]
    found = [_find(names, name, _GROUP_NAMES) for name in wanted]
    groups = _joined([_groups(frame[name]) for name in found if name is not None])
    first, last = _find(names, start, _START_NAMES), _find(names, end, _END_NAMES)
    if first is not None and last is not None:
        return Columns(frame[first], frame[last], groups, False)
    spans = _interval_array(getattr(frame, "index", None))
    if spans is None or start is not None or end is not None:
        role = "start" if first is None else "end"
        raise ValueError(f"found no {role} column among {names}; name it with {role}=")
    return Columns(spans.left, spans.right, groups, spans.closed == "both")


def _interval_array(values: Any) -> Any:
    array = getattr(values, "array", values)
    return array if all(hasattr(array, name) for name in ("left", "right", "closed")) else None


def _find(names: list[Any], given: Any, usual: tuple[str, ...]) -> Any:
    if given is not None:
        if given not in names:
            raise ValueError(f"there is no column {given!r} among {names}")
        return given
    return next((name for spelling in usual for name in names if str(name).lower() == spelling), None)


def _groups(column: Any) -> Any:
    """Integer codes from the table's own library, which spares a Python string for each row."""
    if hasattr(column, "factorize"):
        codes = column.factorize()[0]
        return np.ma.masked_less(codes, 0)
    if hasattr(column, "null_count") and column.null_count() == 0:
        return column.to_physical().rank("dense")
    return column


def _joined(columns: list[Any]) -> Any:
    """One column that differs wherever any of these does, or None for none."""
    joined = columns[0] if columns else None
    for column in columns[1:]:
        codes = group_codes(column, len(column))
        joined = group_codes(joined, len(column)) * (codes.max(initial=0) + 1) + codes
    return joined
