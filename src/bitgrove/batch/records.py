"""The named tuples with which queries answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays.containers import is_lazy
from ..arrays.door import as_masked
from ..core.pickles import pickled_by_name
from ..core.types import NONE
from .frames import Column, Tabular
from .ragged import Ragged


class NamedAnswer:
    """The first base of a named tuple, which says what its fields hold.

    `ids` are the fields that `by_name` turns into names. `counts` are those that hold NONE where there is nothing to
    count. The class is pickled by its name, which is then kept for good.
    """

    id_fields: tuple[str, ...] = ()
    count_fields: tuple[str, ...] = ()

    def __init_subclass__(cls, ids: Sequence[str] = (), counts: Sequence[str] = ()) -> None:
        fields = getattr(cls, "_fields", ())
        for field in (*ids, *counts):
            if field not in fields:
                raise TypeError(f"{cls.__name__} has no field {field!r}")
        if fields and cls.__module__.startswith("bitgrove."):
            cls.id_fields, cls.count_fields = tuple(ids), tuple(counts)
            pickled_by_name(cls)


class Record(NamedAnswer, Tabular):
    """A named tuple that becomes a frame, with a row for each query. An id or a count that is NONE is null there."""

    # Where `by_name` found NONE. It is needed only if an element has the name that stands for NONE.
    _nones: Mapping[str, Any] = {}
    # The fields that make no column where they are None. In any other, None is a null.
    _optional_fields: tuple[str, ...] = ()

    def _columns(self) -> dict[str, Column]:
        record: Any = self
        columns: dict[str, Column] = {}
        for field, answer in zip(record._fields, record, strict=True):
            if answer is None and field in self._optional_fields:
                continue
            if is_lazy(answer):
                raise TypeError(f"{field} is a Dask array: compute the fields first, as dask.compute(answer)[0] does")
            places = answer._columns() if isinstance(answer, Ragged) else {"value": Column(_vector(answer))}
            values = places.pop("value").values
            columns |= places | {field: Column(values, self._nulls(field, values))}
        return columns

    def _nulls(self, field: str, values: Any) -> Any:
        if field in self._nones:
            return self._nones[field]
        if field not in self.id_fields and field not in self.count_fields:
            return None
        if values.dtype.kind == "O":
            return (values == NONE) | (values == "")
        return values == {"U": "", "T": "", "S": b""}.get(values.dtype.kind, NONE)


def _vector(answer: Any) -> Any:
    """A batch of any shape in C order, and a single answer as one row."""
    if answer is None or isinstance(answer, str | tuple):
        return np.fromiter([answer], object, 1)
    return as_masked(answer).reshape(-1)
