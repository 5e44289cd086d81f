"""Where the minimum of a range lies, without the values."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import order_vector
from ..batch.query import query
from ..bits.directory import Directory, padded_words, zero_words
from ..core._core import Core
from ..core.progress import shows_progress
from ..core.types import NONE, Ids, Ints, WordArray
from ..storage.checks import checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _parentheses, _range_minimum
from .distant import DistantPairs
from .excess import Minima
from .parentheses import Parentheses


class RangeMinimum(Structure):
    """Finds the minimum of any range of numbers in at most 2.4 bits each. It does not keep them.

    Parameters
    ----------
    values : array of numbers or times
        NaN and missing values count as greater than all others.

    Examples
    --------
    >>> RangeMinimum([5, 2, 7, 2, 1]).argmin([0, 2, 0, 3], [4, 4, 5, 3])
    array([ 1,  3,  4, -1])
    """

    _saved_fields = ("_minima",)
    _minima: Minima

    @shows_progress
    def __init__(self, values: ArrayLike) -> None:
        keys = order_vector(values, "values")
        words = zero_words(2 * len(keys))
        self._build(words, _range_minimum.fill(keys, np.empty(len(keys), np.int64), words))

    @classmethod
    def _of(cls, history: WordArray, length: int) -> RangeMinimum:
        """From the bits of `write_history`, for values with an order of their own."""
        ranges = cls.__new__(cls)
        ranges._build(history, length)
        return ranges

    def _build(self, history: WordArray, length: int) -> None:
        self._minima = Minima(Directory(padded_words(history, length), length))
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> RangeMinimum:
        pushes = checked_part(state["_minima"], Minima)._opens
        history = Parentheses._of(pushes._words, len(pushes))
        require(_parentheses.first_unopened(history._core) == NONE, "an empty stack is popped")
        return cls._assemble(_minima=history._minima)

    def _bind(self, core: Core) -> None:
        _range_minimum.bind(core, self._minima, self._built.get("_distant"), self._minima._opens.total)

    @index
    def _distant(self) -> DistantPairs | None:
        return DistantPairs.of(self._minima, of_minima=True)

    @query(kernel=_range_minimum.argmin, needs=[_distant])
    def argmin(self, start: Ids, stop: Ids) -> Ints:
        """The leftmost position of the least value in a half-open range, or NONE if it is empty. O(log n).

        >>> RangeMinimum([5, 2, 7, 2, 1]).argmin(2, 4)
        3
        """
        return _range_minimum.argmin(self._core, start, stop)

    def _describe(self) -> str:
        return f"{len(self):,} values"
