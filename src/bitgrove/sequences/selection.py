"""One vocabulary of summaries for every range, path and subtree."""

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
from ._asking import Asking, lower_median
from .interpolation import interpolated

# What a summary asks of its selector, so that each builds only the indexes that it uses.
#   size:     any signed ranges               values:   signed ranges in a wavelet
#   elements: ranges that can be listed       members:  ranges in a wavelet that can be listed
#   sum:      signed ranges in a Totals       extremes: as members
Need: TypeAlias = Literal["size", "elements", "sum", "values", "members", "extremes"]

NEEDS: dict[str, Need] = {
    "size": "size",
    "elements": "elements",
    **dict.fromkeys(("sum", "mean"), "sum"),
    **dict.fromkeys(("min", "max", "median", "quantile", "kth", "count", "majority", "value_counts"), "values"),
    **dict.fromkeys(("argkth", "report", "top"), "members"),
    **dict.fromkeys(("argmin", "argmax"), "extremes"),
}
SUMMARIES = tuple(NEEDS)

QuantileMethod: TypeAlias = Literal["lower", "higher", "linear"]

# As the kernels number them.
_SUMS = {"int": 0, "word": 1, "float": 2, "known": 3}
_LOWER = "lower"
_METHODS = {"lower": 0, "higher": 1, "linear": 2}


class ValueCounts(Record, NamedTuple("ValueCounts", [("values", Lists), ("counts", Lists)])):
    """The distinct values of a set, ascending, and how many elements have each."""


def needing(selector: str, *needs: Need) -> list[str]:
    """Names for `@index`, such as "path.median": this selector's summaries that have these needs."""
    return [f"{selector}.{summary}" for summary, need in NEEDS.items() if need in needs]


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

    def _prepare_query(self, name: str) -> None:
        if name.endswith(".mean") and name not in self._prepared:
            self._prepare_query(name.replace(".mean", ".sum"))
            self._prepare_query(name.replace(".mean", ".size"))
        super()._prepare_query(name)

    def _finish(self) -> None:
        self._selectors: dict[str, dict[Need, Core]] = {}
        super()._finish()


class Selection(Asking):
    """A set of elements, or a batch of sets, that is summarized without being listed.

    It comes from a selector such as `WaveletMatrix.range` or `WeightedTree.path`. The arguments of a summary
    broadcast against the batch. Costs are for one range of a wavelet over sigma distinct values; a selector says
    how many ranges it takes. NaN sorts last, and lies in no range of values. With `skipna`, NaN and masked values
    are left out.

    >>> windows = WaveletMatrix([5, 1, 4, 1, 9]).range([0, 2], [3, 5])
    >>> windows.median(), windows.count(1, 4), windows.top(2)
    (array([4, 4]), array([2, 2]), Ragged([[0, 2], [4, 2]]))
    """

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._owner, self._name, self._arguments)

    def _decode(self, codes: Any, default: Any, problem: str) -> Any:
        if default is None and (codes == NONE if type(codes) is int else codes.size and codes.min() == NONE):
            raise _no_value(codes == NONE, problem)
        return self._owner._values.decode(codes, default)

    def _decode_lists(self, codes: Lists) -> Lists:
        decode = self._owner._values.decode
        return Ragged(decode(codes.values), codes.offsets) if isinstance(codes, Ragged) else decode(codes)

    def _sum_of_known(self) -> tuple[Any, Any]:
        """The total, as a float, of the values that are not missing; and how many are missing."""
        return self._ask("sum of known", "sum", _SUMS["known"])

    def _quantile(self, q: Any, default: Any, method: QuantileMethod, skipna: bool) -> Any:
        if not isinstance(method, str) or method not in _METHODS:
            raise ValueError(f'method must be "lower", "higher" or "linear", not {method!r}')
        if method == "lower" and not skipna:
            return self._value(default, "is empty", "quantile", q)
        values = self._owner._values
        arguments = q, _METHODS[method], values.ordered_size if skipna else INT64_MAX
        if method != "linear":
            return self._value(default, _emptiness(skipna), "any quantile", *arguments)
        if values.is_text:
            raise TypeError('there is no value between two strings: use the method "lower" or "higher"')
        lower, higher, fraction = self._ask("linear quantile", "values", *arguments)
        between = interpolated(values.decode(lower, 0), values.decode(higher, 0), fraction)
        return _unless_empty(between, lower == NONE, default, skipna)

    def _taken_apart(self) -> tuple[Selectable, Callable[..., "Selection"], tuple[Any, ...]]:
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
        """How many elements there are. O(1)."""
        return self._ask("size", "size")

    @query(ids=["return"])
    def elements(self) -> Lists:
        """The elements, in no particular order. O(size)."""
        return self._ask("elements", "elements")

    @value_query
    def sum(self, skipna: bool = False) -> Any:
        """The total of the values, 0 for none. O(1), from an index of running totals.

        Integers add up exactly, to an int64 (uint64 for uint64 values) or an OverflowError. Floats give a
        float64 within one unit in the last place of the exact sum, whatever lies outside the set.

        >>> WaveletMatrix([1e300, 0.5, 0.25, np.nan]).range(1, 3).sum()
        0.75
        """
        dtype = self._owner._values.dtype
        if skipna and dtype.kind == "f":
            return self._sum_of_known()[0]
        answer = "float" if dtype.kind == "f" else "word" if dtype == np.uint64 else "int"
        return self._ask(f"{answer} sum", "sum", _SUMS[answer])

    @value_query
    def mean(self, default: Any = None, skipna: bool = False) -> Any:
        """The sum over the size, as a float. An empty set gives `default`, or without one a ValueError. As `sum`.

        >>> WaveletMatrix([1, 2, np.nan]).range(0, 3).mean(skipna=True)
        1.5
        """
        total, missing = self._sum_of_known()
        size = self._ask("size", "size") - (missing if skipna else 0)
        mean = np.where(skipna or missing == 0, total / np.maximum(size, 1), np.nan)
        return _unless_empty(mean, size == 0, default, skipna)

    @value_query
    def min(self, default: Any = None, skipna: bool = False) -> Any:
        """The least value. An empty set gives `default`, or without one a ValueError. O(log sigma)."""
        if skipna:
            return self._quantile(0.0, default, "lower", True)
        return self._value(default, "is empty", "kth", 0, 0)

    @value_query
    def max(self, default: Any = None, skipna: bool = False) -> Any:
        """The greatest value, which is NaN if there is one. Otherwise as `min`."""
        if skipna:
            return self._quantile(1.0, default, "lower", True)
        return self._value(default, "is empty", "kth", 0, 1)

    @value_query(kernel=lower_median)
    def median(self, default: Any = None, method: QuantileMethod = "lower", skipna: bool = False) -> Any:
        """`quantile(0.5)`, so the lower median unless `method` says otherwise. O(log sigma)."""
        if method is _LOWER and skipna is False:
            return self._value(default, "is empty", "quantile", 0.5)
        return self._quantile(0.5, default, method, skipna)

    @value_query
    def quantile(self, q: Values, default: Any = None, method: QuantileMethod = "lower", skipna: bool = False) -> Any:
        """The value at the rank `q * (size - 1)`, for `q` from 0 to 1. O(log sigma).

        Between two ranks, `method` takes the "lower" value, the "higher" one, or a float on the line between them:
        "linear", the default of NumPy and pandas.

        >>> values = WaveletMatrix([30, 10, 40, 20]).range(0, 4)
        >>> values.quantile([0, 0.5, 1]), values.quantile(0.5, method="linear")
        (array([10, 20, 40]), 25.0)
        """
        return self._quantile(as_shares(q, "q"), default, method, skipna)

    @value_query
    def kth(self, k: Ids, largest: bool = False, default: Any = None) -> Any:
        """The value with `k` smaller (or larger) ones before it. Past the end, as `min` of nothing. O(log sigma).

        >>> WaveletMatrix([30, 10, 20]).range(0, 3).kth([0, 2, 3], largest=True, default=0)
        array([30, 10,  0])
        """
        return self._value(default, "has at most k elements", "kth", k, int(bool(largest)))

    @query(ids=["return"])
    def argmin(self) -> Ints:
        """An element with the least value, or NONE if there are none. O(log sigma)."""
        return self._ask("argkth", "extremes", 0, 0)

    @query(ids=["return"])
    def argmax(self) -> Ints:
        """An element with the greatest value, or NONE if there are none. O(log sigma)."""
        return self._ask("argkth", "extremes", 0, 1)

    @query(ids=["return"])
    def argkth(self, k: Ids, largest: bool = False) -> Ints:
        """An element with the value `kth(k, largest)`, another for each `k`; or NONE past the end. O(log sigma)."""
        return self._ask("argkth", "members", k, int(bool(largest)))

    @query
    def count(self, low: Values, high: Values) -> Ints:
        """How many elements have a value from `low` to `high`, both included. O(log sigma)."""
        return self._between("count", "values", low, high)

    @query(ids=["return"])
    def report(self, low: Values, high: Values) -> Lists:
        """The elements with a value from `low` to `high`, by rising value. O(log sigma) for each.

        >>> WaveletMatrix([5, 1, 4, 1, 9]).range(0, 5).report(4, 8)
        array([2, 0])
        """
        return self._between("report", "members", low, high)

    @query(ids=["return"])
    def top(self, r: Ids, largest: bool = True) -> Lists:
        """Up to `r` elements with the largest (or smallest) values, best first. O(log sigma) for each."""
        return self._ask("top", "members", r, int(bool(largest)))

    @query
    def majority(self, tau: Values) -> Lists:
        """The values on more than `tau * size` elements, ascending, for `tau` from 0 to 1. O(log sigma / tau).

        >>> WaveletMatrix([7, 3, 7, 7, 3, 1]).range(0, 6).majority([0.5, 0.25, 0])
        Ragged([[], [3, 7], [1, 3, 7]])
        """
        return self._decode_lists(self._ask("majority", "values", as_shares(tau, "tau")))

    @query
    def value_counts(self) -> ValueCounts:
        """The distinct values, ascending, and how many elements have each. O(log sigma) for each value.

        >>> WaveletMatrix([7, 3, 7, 7, 3, 1]).range(0, 5).value_counts()
        ValueCounts(values=array([3, 7]), counts=array([2, 3]))
        """
        codes, counts = self._ask("value_counts", "values", 0.0)
        return ValueCounts(self._decode_lists(codes), counts)


def _emptiness(skipna: bool) -> str:
    return "is empty, or has only missing values" if skipna else "is empty"


def _no_value(where: Any, problem: str) -> ValueError:
    place = describe_place(int(np.argmax(where)), np.shape(where))
    return ValueError(f"the selection{place} {problem}; pass default= to get a value instead")


def _unless_empty(floats: Any, is_empty: Any, default: Any, skipna: bool) -> Any:
    if default is None and np.any(is_empty):
        raise _no_value(is_empty, _emptiness(skipna))
    if not np.ndim(is_empty):
        return default if is_empty else float(floats)
    return floats if default is None else with_default(floats, is_empty, default)


def _put_together(name: str, owner: Selectable, *arguments: Any) -> Selection:
    return Selection(owner, name, arguments)
