"""An array of numbers or times that answers rank, select and summaries of any range."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout
from ..batch.query import query, value_query
from ..bits.sequence import Sequence
from ..columns.alphabet import Alphabet
from ..columns.totals import Totals
from ..core._core import Core
from ..core.progress import shows_progress
from ..core.sorting import gathered
from ..core.types import Ids, Ints, Layout, Values
from ..storage.checks import checked_integer, checked_part, require
from ..storage.indexes import index
from . import _base, _selection, _wavelet
from .selection import Need, Selectable, Selection, by_need
from .shapes import four_way_levels
from .wavelet import Wavelet, code_type


class WaveletMatrix(Sequence, Selectable):
    """A sequence that counts and finds any value, and summarizes any range of positions.

    Parameters
    ----------
    values : array_like
        Integers, floats, booleans, dates, times or durations, of which sigma are distinct. A missing one is NaN or NaT.
    layout : {"fast", "compact"}
        Beside a table of the distinct values, "fast" takes 1.12 lg sigma bits a value, with lg sigma rounded up to an
        even number. "compact" takes about 1.04 (H0 + 0.3), and at least one, where H0 is the entropy of the values.

    Examples
    --------
    >>> readings = WaveletMatrix([2.5, 9.0, 2.5, 4.0, 7.5])
    >>> readings[3], readings.rank(2.5, 5), readings.range(1, 5).median()
    (4.0, 2, 4.0)
    """

    _saved_fields = ("_layout", "_values", "_wavelet", "_distinct")
    _new_in_version_3: ClassVar = {"_distinct": None}
    _distinct: int | None  # how many values occur, if the alphabet has others too

    @shows_progress
    def __init__(self, values: ArrayLike, layout: Layout = "fast") -> None:
        self._layout = check_layout(layout)
        self._values, codes = Alphabet.of_values(values, "values", None, self._layout)
        self._distinct, codes = None, codes.astype(code_type(len(self._values)))
        # The levels of a fast wavelet have room for more codes. If the gaps between the values fit, no table is needed.
        if layout == "fast" and (filled := self._values.without_gaps(4 ** four_way_levels(len(self._values)))):
            self._distinct, (self._values, recoded) = len(self._values), filled
            codes = gathered(recoded.astype(codes.dtype), codes)
        self._wavelet = Wavelet(codes, len(self._values), self._layout, overwrite=True)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> WaveletMatrix:
        values, wavelet = checked_part(state["_values"], Alphabet), checked_part(state["_wavelet"], Wavelet)
        require(len(values) == wavelet._sigma <= 4 * len(wavelet), "the table of values does not fit the codes")
        require(state["_distinct"] is None or checked_integer(state["_distinct"], 1, len(values)), "no values occur")
        require(values.dtype.kind in "biuf", "the values are no numbers")
        return cls._assemble(**state | {"_layout": check_layout(state["_layout"])})

    def __len__(self) -> int:
        return len(self._wavelet)

    def __iter__(self) -> Iterator[Any]:
        if self._values.times is None:
            return super().__iter__()
        return map(self.access, range(len(self)))  # NumPy would turn nanoseconds into integers

    @index(made_from=["_wavelet"])
    def _groups(self) -> None:
        self._wavelet.prepare()

    @index
    def _totals(self) -> Totals:
        return Totals.of(self._values, self._wavelet.narrow_codes())

    def _selector(self, name: str, need: Need) -> Core:
        return _selection.range_selector(self._wavelet._core, self._wavelet, self._totals if need == "sum" else None)

    @property
    def layout(self) -> Layout:
        """The layout that it was built with."""
        return self._layout

    @value_query
    def access(self, i: Ids) -> Any:
        """Value `i`, which is also `values[i]`, exactly as it was given. O(log sigma).

        >>> WaveletMatrix([4, 7, 4]).access([1, 2])
        array([7, 4])
        """
        return self._values.decode(_wavelet.access(self._wavelet._core, i))

    @query(needs=[_groups])
    def rank(self, value: Values, stop: Ids) -> Ints:
        """How often `value` occurs before position `stop`. NaN counts the missing values. O(log sigma).

        >>> WaveletMatrix([4, 7, 4]).rank([4, 7, 5], 3)
        array([2, 1, 0])
        """
        return _wavelet.rank(self._wavelet._core, self._values.encode(value, "value", True), stop)

    @query(needs=[_groups])
    def select(self, value: Values, k: Ids) -> Ints:
        """The position of occurrence `k` of `value`, or NONE. O(log sigma) selects, each O(log n) at worst.

        >>> WaveletMatrix([4, 7, 4]).select(4, [0, 1, 2])
        array([ 0,  2, -1])
        """
        return _wavelet.select(self._wavelet._core, self._values.encode(value, "value", True), k)

    @query(kernel=partial(_base.select_range, Selection, _selection.check_range), variants=by_need({"sum": [_totals]}))
    def range(self, start: Ids, stop: Ids) -> Selection:
        """The positions from `start` up to, but not including, `stop`, as a Selection of one range. O(1).

        >>> WaveletMatrix([4, 7, 4]).range(0, [2, 3]).sum()
        array([11, 15])
        """
        return Selection(self, "range", _selection.check_range(self._wavelet._core, start, stop))

    def _describe(self) -> str:
        return f"{len(self):,} values, {self._distinct or len(self._values):,} distinct"
