"""Lists of different lengths in two flat arrays."""

import operator
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, SupportsIndex, overload

import numpy as np

from ..core.types import AnyArray, IntArray


class Ragged:
    """One list for each query of a batch, in C order: list `i` is `values[offsets[i]:offsets[i + 1]]`.

    >>> lists = Ragged(np.array([5, 6, 7]), np.array([0, 2, 2, 3]))
    >>> len(lists), lists[0], lists.tolist()
    (3, array([5, 6]), [[5, 6], [], [7]])
    """

    def __init__(self, values: AnyArray, offsets: IntArray) -> None:
        self.values, self.offsets = values, offsets

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, i: SupportsIndex) -> AnyArray: ...
    @overload
    def __getitem__(self, i: slice) -> "Ragged": ...
    def __getitem__(self, i: SupportsIndex | slice) -> "AnyArray | Ragged":
        if isinstance(i, slice):
            sizes = self.sizes[i]
            offsets = np.concatenate([[0], np.cumsum(sizes)])
            shifts = np.repeat(self.offsets[:-1][i] - offsets[:-1], sizes)
            return Ragged(self.values[np.arange(offsets[-1]) + shifts], offsets)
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

    def __repr__(self) -> str:
        if len(self) > 8 or len(self.values) > 40:
            return f"<Ragged of {len(self):,} lists, {len(self.values):,} values>"
        return f"Ragged({self.tolist()})"
