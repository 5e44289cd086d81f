"""Lists of different lengths in two flat arrays."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import chain, pairwise
from typing import Any, SupportsIndex, overload

import numpy as np

from ..arrays.door import as_array, as_integers, as_masked, refuse_missing, with_missing
from ..arrays.times import as_zoned
from ..arrays.zones import with_fixed_offsets
from ..core.pickles import pickled_by_name
from ..core.types import AnyArray, IntArray
from .frames import Column, Tabular


def _offsets_of(sizes: Any) -> IntArray:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def _row(given: Any, number: int) -> Any:
    if isinstance(given, list | tuple | range | Set):
        return given
    row = as_array(as_zoned(given, "lists"), f"list {number}")
    if row.ndim != 1:
        raise TypeError(f"list {number} must be a list, a set or a vector, not {type(given).__name__}")
    return row


def _joined(rows: list[Any]) -> AnyArray:
    """The items of all rows, in a type that changes none of them."""
    filled = [row for row in rows if len(row)]
    if not filled:
        return np.empty(0, np.int64)
    if all(type(row) is np.ndarray and row.dtype == filled[0].dtype for row in filled):
        return np.concatenate(filled)
    items = list(chain.from_iterable(row.tolist() if type(row) is np.ndarray else row for row in filled))
    values = as_array(items, "lists")
    if values.ndim != 1:
        raise TypeError("lists must hold single values, not further lists")
    hides_booleans = values.dtype.kind in "iu" and not {bool, np.bool_}.isdisjoint(map(type, items))
    return np.array(items, object) if hides_booleans else values


def _ranked(keys: AnyArray) -> tuple[AnyArray, IntArray]:
    """The distinct keys in order, and the place of each key among them."""
    if keys.dtype.kind != "O":
        return np.unique(keys, return_inverse=True)
    # Only the distinct objects are compared, which is slow.
    items = (comparable := with_fixed_offsets(keys)).tolist()
    try:
        places = {key: place for place, key in enumerate(sorted(set(items)))}
    except TypeError:
        raise TypeError("keys must be all numbers or all strings") from None
    distinct = np.fromiter(places, object, len(places))
    ranks = np.fromiter(map(places.__getitem__, items), np.int64, len(items))
    if comparable is not keys:
        distinct[ranks] = keys
    return distinct, ranks


@pickled_by_name
class Ragged(Tabular):
    """One list for each query of a batch, in C order: list `i` is `values[offsets[i]:offsets[i + 1]]`.

    A query that is given a Ragged answers for every item, in lists of the same sizes. Where each answer is itself
    a list, `values` is another Ragged.

    Parameters
    ----------
    values
        The items of all the lists, end to end.
    offsets
        Where each list starts among them, and then where the last one stops.

    Examples
    --------
    >>> lists = Ragged(np.array([5, 6, 7]), np.array([0, 2, 2, 3]))
    >>> len(lists), lists[0], lists.tolist()
    (3, array([5, 6]), [[5, 6], [], [7]])
    """

    def __init__(self, values: AnyArray, offsets: IntArray) -> None:
        self.values, self.offsets = values, offsets

    @classmethod
    def from_lists(cls, lists: Iterable[Any]) -> Ragged:
        """A copy of some lists, arrays or sets.

        Parameters
        ----------
        lists
            Each holds single values, and may be empty.

        Examples
        --------
        >>> Ragged.from_lists([[5, 6], [], np.array([7])])
        Ragged([[5, 6], [], [7]])
        """
        if isinstance(lists, Mapping):
            raise TypeError("lists must be a sequence: for those of a dict, pass its values()")
        if hasattr(lists, "columns"):  # a data frame would be read by its columns
            lists = as_array(lists, "lists")
        rows = [_row(row, number) for number, row in enumerate(lists)]
        return cls(_joined(rows), _offsets_of(list(map(len, rows))))

    @classmethod
    def from_keys(cls, keys: Any, values: Any) -> tuple[AnyArray, Ragged]:
        """The distinct keys in ascending order, and for each the values of its rows, in the order given.

        Parameters
        ----------
        keys, values
            Two columns of one length. The keys are all numbers or all strings, and none is missing.

        Examples
        --------
        >>> Ragged.from_keys([9, 4, 9], [5, 6, 7])
        (array([4, 9]), Ragged([[6], [5, 7]]))
        """
        keys, values = as_zoned(keys, "keys"), as_zoned(values, "values")
        (column, missing), items = with_missing(keys, "keys"), as_array(values, "values")
        if missing is not None:
            raise refuse_missing(missing, "keys")
        if column.ndim != 1 or items.shape != column.shape:
            raise ValueError(f"keys and values must be columns of one length, not {column.shape} and {items.shape}")
        distinct, places = _ranked(column)
        return distinct, cls(items[places.argsort(kind="stable")], _offsets_of(np.bincount(places)))

    def _trimmed(self) -> Ragged:
        """The same lists, safe for a kernel: contiguous int64 offsets that rise from 0 to `len(values)`."""
        offsets = as_integers(self.offsets, "offsets")
        values: Any = self.values if isinstance(self.values, Ragged) else as_masked(self.values)
        if offsets.ndim != 1 or not len(offsets) or getattr(values, "ndim", 1) != 1:
            raise ValueError("a Ragged needs a vector of values, and one of offsets with an entry more than lists")
        start, stop = int(offsets[0]), int(offsets[-1])
        if start < 0 or stop > len(values) or (offsets[1:] < offsets[:-1]).any():
            raise ValueError(f"the offsets of a Ragged must not fall, and lie from 0 to its {len(values)} values")
        offsets = np.ascontiguousarray(offsets, np.int64)
        used: Any = values if stop - start == len(values) else values[start:stop]
        return Ragged(used, offsets - start)

    def _chosen(self, rows: slice | IntArray) -> Ragged:
        starts = self.offsets[:-1][rows]
        sizes = self.offsets[1:][rows] - starts
        offsets = _offsets_of(sizes)
        places = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], sizes)
        values: Any = self.values
        values = values._chosen(places) if isinstance(values, Ragged) else values[places]
        return Ragged(values, offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, i: SupportsIndex) -> AnyArray: ...
    @overload
    def __getitem__(self, i: slice) -> Ragged: ...
    def __getitem__(self, i: SupportsIndex | slice) -> AnyArray | Ragged:
        if isinstance(i, slice):
            return self._chosen(i)
        if not -len(self) <= operator.index(i) < len(self):
            raise IndexError(f"list {i} is out of range for {len(self)} lists")
        row = operator.index(i) % len(self)
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[AnyArray]:
        return (self.values[start:stop] for start, stop in pairwise(self.offsets))

    @property
    def sizes(self) -> IntArray:
        """The length of each list."""
        return np.diff(self.offsets)

    def tolist(self) -> list[list[Any]]:
        """The same as nested Python lists."""
        return [row.tolist() for row in self]

    def _columns(self) -> dict[str, Column]:
        """`query` is the list's place in the batch. Where lists hold lists, `item` is the inner list's place."""
        lists = self._trimmed()
        query = np.repeat(np.arange(len(lists)), lists.sizes)
        if not isinstance(lists.values, Ragged):
            return {"query": Column(query), "value": Column(lists.values)}
        inner = lists.values._columns()
        owner = inner.pop("query").values
        item = Column(owner - lists.offsets[query[owner]])
        deeper = {name if name == "value" else f"inner_{name}": column for name, column in inner.items()}
        return {"query": Column(query[owner]), "item": item, **deeper}

    def __repr__(self) -> str:
        if len(self) > 8 or len(self.values) > 40 or len(getattr(self.values, "values", ())) > 40:
            return f"<Ragged of {len(self):,} lists, {len(self.values):,} values>"
        return f"Ragged({self.tolist()})"
