"""From the names that callers give to ids, and back."""

from __future__ import annotations

import weakref
from collections.abc import Iterator, KeysView, Set, ValuesView
from itertools import chain
from typing import Any

import numpy as np

from ..arrays.containers import is_lazy, opened
from ..arrays.door import describe_place
from ..batch.ragged import Ragged
from ..core.errors import warn
from ..core.types import NONE

# Columns that NumPy would take for a single object.
STREAMS = (Iterator, KeysView, ValuesView)
_NOWHERE = np.empty(0, np.int64)


class Translator:
    """That of one structure with names, which has `name`, `find` and `_names`."""

    def __init__(self, owner: Any) -> None:
        # The owner holds its translator, and should be freed as soon as it is dropped.
        self._owner = weakref.ref(owner)
        self._noun = owner._noun
        # The name that stands for NONE, and the first element that has it all the same.
        self._blank = "" if not len(owner) or isinstance(owner._names.at(0), str | bytes) else NONE
        self._first_blank = owner.find(self._blank)

    @property
    def owner(self) -> Any:
        return self._owner()

    @property
    def is_blank_taken(self) -> bool:
        return self._first_blank != NONE

    def names(self, ids: Any) -> Any:
        if isinstance(ids, np.ndarray) and hasattr(ids, "mask"):  # a pass over missing items
            return np.ma.masked_array(self.owner.name(np.asarray(ids), self._blank), ids.mask)
        return self.owner.name(ids, self._blank)

    def ids(self, names: Any) -> Any:
        """The empty name stands for NONE, so that it must not find a node that merely lacks a name."""
        ids = self.owner.find(names)
        self._warn_if_shared(names, ids)
        if self._blank == "" and self.is_blank_taken:
            if isinstance(ids, int):
                return NONE if ids == self._first_blank else ids
            flat = ids.values if isinstance(ids, Ragged) else ids
            flat[flat == self._first_blank] = NONE
        return ids

    def _warn_if_shared(self, names: Any, ids: Any) -> None:
        column = self.owner._names
        if column.scientific is None and column.are_shared(_NOWHERE) is False:
            return  # no name repeats
        if isinstance(ids, Ragged):
            names, ids = names._trimmed().values, ids.values
        if (i := column.first_shared(names, self.owner._name_positions(ids))) != NONE:
            warn(
                f"the name {name_at(names, ids, i)!r} is ambiguous: it stands more than once, and the first was taken. "
                f"find_all gives every such {self._noun}, and queries by id tell them apart"
            )

    def as_names(self, given: Any, parameter: str) -> Any:
        """In a form that `find` takes and that can be read twice, so that no container is taken for one name."""
        if type(given) is str or type(given) is int:
            return given
        if isinstance(given, STREAMS):
            return list(given)
        if isinstance(given, set | dict):
            raise TypeError(f"{parameter} must be a name or a list of names, not a {type(given).__name__}")
        return opened(given)[0] if is_lazy(given) else given

    def as_sets(self, given: Any) -> Any:
        """One set as a list, and several as a Ragged."""
        if isinstance(given, (Set, *STREAMS)):
            given = list(given)
        elif getattr(given, "ndim", 1) == 1 and self._is_column_of_lists(given):
            given = list(given.to_pylist() if hasattr(given, "to_pylist") else given)
        if not isinstance(given, list | tuple) or not any(map(self._is_a_set, given)):
            return given
        if not any(isinstance(row, list | tuple | Set) and any(type(x) is tuple for x in row) for row in given):
            return Ragged.from_lists(given)
        # NumPy would take names that are tuples for further lists.
        offsets = np.cumsum([0, *map(len, given)])
        return Ragged(np.fromiter(chain.from_iterable(given), object, offsets[-1]), offsets)

    def _is_column_of_lists(self, given: Any) -> bool:
        """Grouping a data frame gives one."""
        if not hasattr(given, "__array__") or is_lazy(given) or not len(given):
            return False
        first = next(iter(given))
        return self._is_a_set(first.as_py() if hasattr(first, "as_py") else first)

    def _is_a_set(self, item: Any) -> bool:
        if np.isscalar(item) or not hasattr(item, "__len__"):
            return False
        return not isinstance(item, tuple) or not isinstance(found := self.owner.find(item), int) or found == NONE

    def first_unknown(self, parameter: str, names: Any, ids: Any, hint: str = "") -> KeyError | None:
        is_unknown = np.asarray(ids.values if isinstance(ids, Ragged) else ids) == NONE
        if not is_unknown.any():
            return None
        i = int(is_unknown.argmax())
        if isinstance(ids, Ragged):
            place = f" in list {ids.offsets.searchsorted(i, 'right') - 1}"
        else:
            place = describe_place(i, is_unknown.shape)
        return KeyError(f"no {self._noun} is named {name_at(names, ids, i)!r}, which is {parameter}{place}{hint}")


def name_at(names: Any, ids: Any, i: int) -> Any:
    """The name that was given for id number `i` of the flattened `ids`."""
    if isinstance(ids, int) and not hasattr(names, "__array__"):
        return names
    if isinstance(names, list) and np.ndim(ids) == 1:
        return names[i]
    values, missing = opened(names._trimmed().values if isinstance(names, Ragged) else names)
    return None if missing is not None and missing.item(i) else values.item(i)
