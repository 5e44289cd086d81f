"""The columns of intervals in a table."""

import re
import warnings
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import with_missing
from .column_names import CHROMOSOME_NAMES, END_NAMES, START_NAMES, spelling
from .groups import Grouping, bed_groups, read_groups

# So many rows, evenly spread, decide whether a column looks like a group.
_SAMPLED_ROWS = 2000
_CHROMOSOME = re.compile(r"(chr|scaffold|contig|ctg|N[CTWZ]_)\S*|\d+|[XYZW]|MT?", re.IGNORECASE)
_NO_GROUPS = ("name", "id", "strand", "score")


class Columns(NamedTuple):
    starts: Any
    ends: Any
    groups: Any  # a Grouping, or None
    closed: Any
    names: Any = None


class _Table:
    """The columns of any library's table, and the levels of a pandas index as further ones."""

    def __init__(self, frame: Any, names: list[Any]) -> None:
        self.frame, self.index = frame, getattr(frame, "index", None)
        levels = enumerate(getattr(self.index, "names", ()))
        self.levels = {name: level for level, name in levels if name not in names}
        self.names = [*names, *(name for name in self.levels if name is not None)]

    def __getitem__(self, name: Any) -> Any:
        if self.names.count(name) > 1:
            raise ValueError(f"the table has several columns named {name!r}: rename or drop the others")
        if self.index is not None and name in self.levels:
            return self.index.get_level_values(self.levels[name])
        return self.frame[name]

    def find(self, given: Any, usual: tuple[str, ...]) -> Any:
        if given is None:
            return next((name for wanted in usual for name in self.names if spelling(name) == wanted), None)
        if given not in self.names:
            raise ValueError(f"there is no column {given!r} among {self.names}")
        return given

    def groups(self, name: Any, count: int) -> Grouping:
        if name == "chrom" and type(self.frame).__name__ == "BedTable":
            return bed_groups(self.frame)
        return read_groups(self[name], count).merging_numbers_with_text()

    def has(self, *usual: str) -> bool:
        return self.find(None, usual) is not None


def frame_columns(frame: Any, start: Any, end: Any, group: Any, closed: Any, name: Any) -> Columns:
    """The intervals of a table, of an IntervalIndex, or of a table indexed by one."""
    if (spans := _interval_array(frame)) is not None:
        if not (start is None and end is None and name is None and group in (None, False)):
            raise ValueError("an IntervalIndex has no columns to name")
        return Columns(spans.left, spans.right, None, spans.closed if closed is None else closed)
    table = _table(frame)
    first, last = table.find(start, ("start", *START_NAMES)), table.find(end, ("end", *END_NAMES))
    if first is not None and last is not None:
        starts, ends = table[first], table[last]
        closed = _includes_ends(table, starts, ends) if closed is None else closed
    elif (spans := _interval_array(table.index)) is not None and start is None and end is None:
        starts, ends, closed = spans.left, spans.right, spans.closed if closed is None else closed
    else:
        role = "start" if first is None else "end"
        raise ValueError(f"found no {role} column among {table.names}; name it with {role}=")
    wanted = [] if group is False else group if isinstance(group, list) else [group]
    found = [column for given in wanted if (column := table.find(given, CHROMOSOME_NAMES)) is not None]
    if group is None and not found:
        _warn_of_groups(table, first, name)
    groupings = [table.groups(column, len(starts)) for column in found]
    names = None if name is None else table[table.find(name, ())]
    return Columns(starts, ends, reduce(Grouping.crossed, groupings) if groupings else None, closed, names)


def _table(frame: Any) -> _Table:
    cls = type(frame)  # a table may answer to any attribute that names a column
    if hasattr(cls, "as_df"):  # PyRanges 0.x, which takes a column's name for a chromosome's
        frame = frame.as_df()
    elif hasattr(cls, "collect_schema") and not hasattr(cls, "shape"):  # a Polars LazyFrame
        frame = frame.collect()
    elif hasattr(cls, "__dask_graph__"):
        frame = frame.compute()
    if hasattr(cls, "column_names"):  # Arrow
        return _Table(frame, frame.column_names)
    if hasattr(frame, "columns"):
        return _Table(frame, list(frame.columns))
    if isinstance(frame, np.ndarray) and frame.dtype.names:
        return _Table(frame, list(frame.dtype.names))
    if hasattr(frame, "keys") and not hasattr(frame, "dtype"):
        return _Table(frame, list(frame.keys()))
    raise TypeError(f"expected a DataFrame, a mapping of columns or an IntervalIndex, not {cls.__name__}")


def _interval_array(values: Any) -> Any:
    array = getattr(values, "array", values)
    return array if all(hasattr(type(array), name) for name in ("left", "right", "closed")) else None


def _includes_ends(table: _Table, starts: Any, ends: Any) -> bool:
    """Bioconductor's ranges do, and show it by their widths."""
    if (width := table.find(None, ("width",))) is not None:
        (first, _), (last, _), (widths, missing) = (
            with_missing(each, "width") for each in (starts, ends, table[width])
        )
        if len(widths) and all(each.dtype.kind in "iuf" for each in (first, last, widths)):
            known = slice(None) if missing is None else ~missing
            for extra in (0, 1):
                if (last - first + extra == widths)[known].all():
                    return bool(extra)
    is_gff = table.has("seqid", "seqname") and table.has("source") and table.has("phase", "frame")
    if len(starts) and (is_gff or table.has("seqnames")):
        source = "GFF" if is_gff else "Bioconductor"
        message = f"these are the columns of {source}, whose ranges include their ends, but are read as half-open"
        warnings.warn(f"{message}: pass closed=True, or closed=False if that is right", stacklevel=4)
    return False


def _warn_of_groups(table: _Table, start: Any, keys: Any) -> None:
    before_start = table.names[table.names.index(start) - 1] if start in table.names[1:] else ()
    for name in dict.fromkeys([*table.names, *table.levels]):
        if spelling(name) in _NO_GROUPS or table.names.count(name) > 1 or (keys is not None and name == keys):
            continue
        texts = _sampled_texts(table[name])
        distinct = set(texts)
        if len(distinct) < 2 or distinct <= set("+-.*"):
            continue
        if len(distinct) <= 0.8 * len(texts) or name == before_start or all(map(_CHROMOSOME.fullmatch, distinct)):
            what, advice = f"the column {name!r}", f"pass group={name!r}"
            if name is None:
                what, advice = "the index", "name it and pass that as group="
            message = f"{what} looks like a group, such as a chromosome, but all rows are taken to be in one"
            warnings.warn(f"{message}: {advice}, or group=False if that is right", stacklevel=4)
            return


def _sampled_texts(column: Any) -> list[str]:
    if getattr(getattr(column, "dtype", None), "kind", "O") not in "OUST" or not hasattr(column, "__len__"):
        return []
    some = getattr(column, "iloc", column)[:: max(len(column) // _SAMPLED_ROWS, 1)]
    items = some.to_pylist() if hasattr(some, "to_pylist") else some
    return [
        item if isinstance(item, str) else item.decode("latin-1") for item in items if isinstance(item, str | bytes)
    ]
