"""One vocabulary of summaries for every range, path and subtree."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ..arrays.door import describe_place
from ..arrays.shares import as_shares
from ..batch.query import Lists, query, value_query
from ..batch.ragged import Ragged
from ..batch.records import Record
from ..columns.alphabet import Alphabet
from ..columns.defaults import with_default
from ..core._core import Core
from ..core.types import INT64_MAX, NONE, Ids, Ints, Values
from ..storage.structure import Structure
from . import _selection as kernels
from ._base import SelectionBase, lower_median
from .interpolation import interpolated, interpolated_times, times_past

# What a summary asks of its selector, so that each builds only the indexes that it uses.
#   size:     any signed ranges               values:   signed ranges in a wavelet
#   elements: ranges that can be listed       members:  ranges in a wavelet that can be listed
#   sum:      signed ranges in a Totals       extremes: as members
Need: TypeAlias = Literal["size", "elements", "sum", "values", "members", "extremes"]

NEEDS: dict[str, Need] = {name: summary.need for name, summary in kernels.SUMMARIES.items()}
SUMMARIES = tuple(NEEDS)

QuantileMethod: TypeAlias = Literal["lower", "higher", "linear"]

# As the kernels number them.
_SIGNED, _UNSIGNED, _FLOAT, _MEAN = range(4)
_PLAIN_SUMS = (kernels.signed_sum, _SIGNED), (kernels.unsigned_sum, _UNSIGNED)
_METHODS = {"lower": 0, "higher": 1, "linear": 2}

_EMPTY, _UNKNOWN = "is empty", "is empty, or has only missing values"


class ValueCounts(Record, NamedTuple("ValueCounts", [("values", Lists), ("counts", Lists)])):
    """The distinct values of a set, ascending, and how many elements have each."""


def by_need(indexes: Mapping[Need, Sequence[Any]]) -> dict[str, list[Any]]:
    """The `variants` of a selector: for each summary, the indexes of its need. A mean is a sum over a size."""
    variants = {summary: list(indexes.get(need, ())) for summary, need in NEEDS.items()}
    variants["mean"] += variants["size"]
    return variants


class Selectable(Structure):
    """A structure whose elements have values, and whose selectors give Selections."""

    _values: Alphabet

    def _selector(self, name: str, need: Need) -> Core:
        """Builds the indexes for this need, and gives the result of `make_selector`. It is asked once."""
        raise NotImplementedError

    def _selector_for(self, name: str, need: Need) -> Core:
        by_need = self._selectors.setdefault(name, {})
        if need not in by_need:
            by_need[need] = self._selector(name, need)
        return by_need[need]

    def _finish(self) -> None:
        self._selectors: dict[str, dict[Need, Core]] = {}
        super()._finish()


class Selection(SelectionBase):
    """A set of elements, or a batch of sets, that is summarized without being listed.

    It comes from a selector such as `WaveletMatrix.range` or `WeightedTree.path`. The arguments of a summary
    broadcast against the batch. Costs are for one range of a wavelet over sigma distinct values; a selector says
    how many ranges it takes.

    A missing value is NaN, or NaT among times. It sorts last, lies in no range of values, and spoils a sum or a mean.
    With `skipna=True` it is left out.

    >>> windows = WaveletMatrix([5, 1, 4, 1, 9]).range([0, 2], [3, 5])
    >>> windows.median(), windows.count(1, 4), windows.top(2)
    (array([4, 4]), array([2, 2]), Ragged([[0, 2], [4, 2]]))
    """

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._owner, self._name, self._arguments)

    def _known(self, skipna: bool) -> int:
        """The first code that a summary leaves out."""
        return self._owner._values.ordered_size if skipna else INT64_MAX

    def _decode(self, codes: Any, default: Any, problem: str) -> Any:
        if default is None and (codes == NONE if type(codes) is int else codes.size and codes.min() == NONE):
            raise _no_value(codes == NONE, problem)
        return self._owner._values.decode(codes, default)

    def _decode_lists(self, codes: Lists) -> Lists:
        decode = self._owner._values.decode
        return Ragged(decode(codes.values), codes.offsets) if isinstance(codes, Ragged) else decode(codes)

    def _sum_of_known(self) -> tuple[Any, Any]:
        """The total, as a float, of the values that are not missing; and how many are missing."""
        return self._ask(kernels.float_sum_and_missing, 1, _FLOAT)

    def _kth(self, k: Ids, largest: bool, default: Any, skipna: bool, problem: str) -> Any:
        return self._ask_value(default, problem, kernels.kth, k, 1 if largest else 0, self._known(skipna))

    def _quantile(self, q: Any, default: Any, method: QuantileMethod, skipna: bool) -> Any:
        if not isinstance(method, str) or method not in _METHODS:
            raise ValueError(f'method must be "lower", "higher" or "linear", not {method!r}')
        if method == "lower" and not skipna:
            return self._ask_value(default, _EMPTY, kernels.lower_quantile, q)
        values, arguments = self._owner._values, (q, _METHODS[method], self._known(skipna))
        if method != "linear":
            return self._ask_value(default, _UNKNOWN if skipna else _EMPTY, kernels.quantile, *arguments)
        if values.is_text:
            raise TypeError('there is no value between two strings: use the method "lower" or "higher"')
        lower, higher, fraction = self._ask(kernels.linear_quantile, *arguments)
        if values.times is None:
            filler = 0 if type(lower) is int else None  # what NONE gives is not used
            between = interpolated(values.decode(lower, filler), values.decode(higher, filler), fraction)
        else:
            between = interpolated_times(values, lower, higher, fraction)
        return _unless_empty(between, lower == NONE, default, skipna)

    def _neighbor(self, x: Values, is_successor: bool, default: Any, problem: str) -> Any:
        values = self._owner._values
        bound = values.count_below(x, "x", not is_successor)
        return self._ask_value(default, problem, kernels.neighbor, bound, int(is_successor), values.ordered_size)

    def _taken_apart(self) -> tuple[Selectable, Callable[..., Selection], tuple[Any, ...]]:
        return self._owner, partial(_put_together, self._name), self._arguments

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch: `()` for one set."""
        return np.broadcast_shapes(*map(np.shape, self._arguments))

    def __repr__(self) -> str:
        source = f"{type(self._owner).__name__}.{self._name}"
        if self.shape:
            return f"<Selection of {' x '.join(f'{extent:,}' for extent in self.shape)} sets from {source}>"
        return f"<Selection from {source}>"

    @query
    def size(self) -> Ints:
        """How many elements there are, those with a missing value too. O(1).

        >>> WaveletMatrix([5, None, 4]).range(0, [0, 3]).size()
        array([0, 3])
        """
        return self._ask(kernels.size)

    @query(ids=["return"])
    def elements(self) -> Lists:
        """The elements, in no particular order. O(1) for each.

        >>> WaveletMatrix([5, 1, 4]).range(1, 3).elements()
        array([1, 2])
        """
        return self._ask(kernels.elements)

    @value_query
    def sum(self, skipna: bool = False) -> Any:
        """The total of the numbers or durations, 0 for none. O(1), from an index of running totals.

        Integers add up exactly, to an int64 (uint64 for uint64 values) or an OverflowError. Floats give a
        float64 within one unit in the last place of the exact sum, whatever lies outside the set.

        >>> WaveletMatrix([1e300, 0.5, 0.25, np.nan]).range(1, 3).sum()
        0.75
        """
        values = self._owner._values
        if values.dtype.kind == "f":
            return self._sum_of_known()[0] if skipna else self._ask(kernels.float_sum, _FLOAT)
        if values.times is not None and not values.times.is_duration:
            raise TypeError("only numbers and durations have a sum, not dates or times of day")
        is_unsigned = values.dtype.kind == "u" and values.dtype.itemsize == 8
        missing: Any
        if values.missing_code == NONE:
            total, missing = self._ask(*_PLAIN_SUMS[is_unsigned]), 0
        else:
            summary = kernels.unsigned_sum_and_missing if is_unsigned else kernels.signed_sum_and_missing
            total, missing = self._ask(summary, int(bool(skipna)), _UNSIGNED if is_unsigned else _SIGNED)
        if values.times is not None:
            return times_past(values.times, total, None, not skipna and missing > 0)
        if skipna or values.missing_code == NONE:
            return total
        if not isinstance(total, np.ndarray):
            return np.nan if missing else total
        # Dask takes its type from an empty batch.
        return with_default(total, missing > 0, np.nan) if missing.any() or not total.size else total

    @value_query
    def mean(self, default: Any = None, skipna: bool = False) -> Any:
        """The sum over the size: a float, or a time to the microsecond or finer. O(1), as `sum`.

        An empty set gives `default`, or without one a ValueError.

        >>> WaveletMatrix([1, 2, None]).range(0, 3).mean(skipna=True)
        1.5
        """
        size, times = self._ask(kernels.size), self._owner._values.times
        if times is not None:
            whole, missing, fraction = self._ask(kernels.integer_mean, size, _MEAN)
            mean = times_past(times, whole, fraction, not skipna and missing > 0)
            return _unless_empty(mean, size == (missing if skipna else 0), default, skipna)
        total, missing = self._sum_of_known()
        terms = size - missing if skipna else size
        if type(terms) is int:
            mean = np.nan if missing and not skipna else total / max(terms, 1)
        else:
            mean = total / np.maximum(terms, 1)
            if not skipna:
                mean[missing > 0] = np.nan
        return _unless_empty(mean, terms == 0, default, skipna)

    @value_query
    def min(self, default: Any = None, skipna: bool = False) -> Any:
        """The least value. An empty set gives `default`, or without one a ValueError. O(log sigma).

        >>> WaveletMatrix([5, 1, 4]).range(0, [3, 0]).min(default=-1)
        array([ 1, -1])
        """
        return self._kth(0, False, default, skipna, _UNKNOWN if skipna else _EMPTY)

    @value_query
    def max(self, default: Any = None, skipna: bool = False) -> Any:
        """The greatest value, which is NaN if one is missing, unless `skipna`. Otherwise as `min`.

        >>> WaveletMatrix([5, None, 4]).range(0, 3).max(skipna=True)
        5
        """
        return self._kth(0, True, default, skipna, _UNKNOWN if skipna else _EMPTY)

    @value_query(kernel=partial(lower_median, kernels.lower_quantile))
    def median(self, default: Any = None, method: QuantileMethod = "lower", skipna: bool = False) -> Any:
        """`quantile(0.5)`, so the lower median unless `method` says otherwise. O(log sigma).

        >>> WaveletMatrix([30, 10, 40, 20]).range(0, 4).median()
        20
        """
        return self._quantile(0.5, default, method, skipna)

    @value_query
    def quantile(self, q: Values, default: Any = None, method: QuantileMethod = "lower", skipna: bool = False) -> Any:
        """The value at the rank `q * (size - 1)`, for `q` from 0 to 1. An empty set is as for `min`. O(log sigma).

        Between two ranks, `method` takes the "lower" value, the "higher" one, or a float or time on the line between
        them: "linear", the default of NumPy and pandas.

        >>> values = WaveletMatrix([30, 10, 40, 20]).range(0, 4)
        >>> values.quantile([0, 0.5, 1]), values.quantile(0.5, method="linear")
        (array([10, 20, 40]), 25.0)
        """
        return self._quantile(as_shares(q, "q"), default, method, skipna)

    @value_query
    def kth(self, k: Ids, largest: bool = False, default: Any = None, skipna: bool = False) -> Any:
        """The value with `k` smaller (or larger) ones before it. Past the end, as `min` of nothing. O(log sigma).

        >>> WaveletMatrix([30, 10, 20]).range(0, 3).kth([0, 2, 3], largest=True, default=0)
        array([30, 10,  0])
        """
        problem = "has at most k values that are not missing" if skipna else "has at most k elements"
        return self._kth(k, largest, default, skipna, problem)

    @value_query
    def predecessor(self, x: Values, default: Any = None) -> Any:
        """The greatest value of at most `x`. If there is none, `default`, or without one a ValueError. O(log sigma).

        >>> WaveletMatrix([30, 10, 20]).range(0, 3).predecessor([25, 20, 5], default=0)
        array([20, 20,  0])
        """
        return self._neighbor(x, False, default, "has no value of at most x")

    @value_query
    def successor(self, x: Values, default: Any = None) -> Any:
        """The least value of at least `x`, which is never a missing one. Otherwise as `predecessor`.

        >>> WaveletMatrix([30, 10, 20]).range(0, 3).successor([25, 20, 35], default=0)
        array([30, 20,  0])
        """
        return self._neighbor(x, True, default, "has no value of at least x")

    @query(ids=["return"])
    def argmin(self, skipna: bool = False) -> Ints:
        """An element with the value `min(skipna=skipna)`, or NONE if there is none. O(log sigma).

        >>> WaveletMatrix([5, 1, 4]).range(0, 3).argmin()
        1
        """
        return self._ask(kernels.extreme, 0, 0, self._known(skipna))

    @query(ids=["return"])
    def argmax(self, skipna: bool = False) -> Ints:
        """An element with the value `max(skipna=skipna)`, or NONE if there is none. O(log sigma).

        >>> readings = WaveletMatrix([5, None, 4]).range(0, 3)
        >>> readings.argmax(), readings.argmax(skipna=True)
        (1, 0)
        """
        return self._ask(kernels.extreme, 0, 1, self._known(skipna))

    @query(ids=["return"])
    def argkth(self, k: Ids, largest: bool = False, skipna: bool = False) -> Ints:
        """An element with the value `kth(k, largest)`, another for each `k`; or NONE past the end. O(log sigma).

        >>> WaveletMatrix([30, 10, 20]).range(0, 3).argkth([0, 1, 3])
        array([ 1,  2, -1])
        """
        return self._ask(kernels.argkth, k, 1 if largest else 0, self._known(skipna))

    @query
    def count(self, low: Values, high: Values) -> Ints:
        """How many elements have a value from `low` to `high`, both included. O(log sigma).

        >>> WaveletMatrix([5, 1, 4, 1, 9]).range(0, 5).count(1, 4)
        3
        """
        return self._ask_between(kernels.count, low, high)

    @query(ids=["return"])
    def report(self, low: Values, high: Values) -> Lists:
        """The elements with a value from `low` to `high`, by rising value. O(log sigma) for each.

        >>> WaveletMatrix([5, 1, 4, 1, 9]).range(0, 5).report(4, 8)
        array([2, 0])
        """
        return self._ask_between(kernels.report, low, high)

    @query(ids=["return"])
    def top(self, r: Ids, largest: bool = True, skipna: bool = False) -> Lists:
        """Up to `r` elements with the largest (or smallest) values, best first. O(log sigma) for each.

        >>> WaveletMatrix([5, None, 4, 1, 9]).range(0, 5).top(2, skipna=True)
        array([4, 0])
        """
        return self._ask(kernels.top, r, 1 if largest else 0, self._known(skipna))

    @query
    def majority(self, tau: Values) -> Lists:
        """The values on more than `tau * size` elements, ascending, for `tau` from 0 to 1. O(log sigma / tau).

        >>> WaveletMatrix([7, 3, 7, 7, 3, 1]).range(0, 6).majority([0.5, 0.25, 0])
        Ragged([[], [3, 7], [1, 3, 7]])
        """
        return self._decode_lists(self._ask(kernels.majority, as_shares(tau, "tau")))

    @query
    def value_counts(self) -> ValueCounts:
        """The distinct values, ascending, and how many elements have each. O(log sigma) for each value.

        >>> WaveletMatrix([7, 3, 7, 7, 3, 1]).range(0, 5).value_counts()
        ValueCounts(values=array([3, 7]), counts=array([2, 3]))
        """
        codes, counts = self._ask(kernels.value_counts, 0.0)
        return ValueCounts(self._decode_lists(codes), counts)


def _no_value(where: Any, problem: str) -> ValueError:
    place = describe_place(int(np.argmax(where)), np.shape(where))
    return ValueError(f"the selection{place} {problem}; pass default= to get a value instead")


def _unless_empty(answers: Any, is_empty: Any, default: Any, skipna: bool) -> Any:
    is_one = not isinstance(is_empty, np.ndarray)
    if default is None and (is_empty if is_one else is_empty.any()):
        raise _no_value(is_empty, _UNKNOWN if skipna else _EMPTY)
    if is_one:
        return default if is_empty else answers
    return answers if default is None else with_default(answers, is_empty, default)


def _put_together(name: str, owner: Selectable, *arguments: Any) -> Selection:
    return Selection(owner, name, arguments)
