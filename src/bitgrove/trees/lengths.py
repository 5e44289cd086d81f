"""The lengths of a tree's edges, and distances by them."""

from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..batch.query import query
from ..bits.eliasfano import EliasFano
from ..columns.decimals import Decimals
from ..columns.defaults import with_default
from ..columns.totals import Totals
from ..core._core import Core
from ..core.sorting import stretches
from ..core.types import INT64_MIN, NONE, FloatArray, Floats, Ids, IntArray, Layout
from ..parentheses.parentheses import Parentheses
from ..storage.checks import checked_part, require
from ..storage.structure import index
from . import _forest, _lengths, _shape
from .conversions import checked_lengths
from .forest import parents_in_preorder
from .orders import TreeOrders
from .reorderings import depths_in_preorder

T = TypeVar("T", bound="TreeLengths")

# Where negative lengths cancel decimals, a distance is summed edge by edge. Decimals are used only if such a
# walk is never longer than this, and if a typical query walks few edges. No sum on the way may overflow.
_LONGEST_WALK = 2**12
_TYPICAL_WALK = {"fast": 8, "compact": 64}
_LONGEST_EDGE = 2.0**1000


def _may_sum_decimals(tree: Parentheses, lengths: FloatArray, layout: Layout) -> bool:
    if not (lengths < 0).any():
        return True
    depths, finite = depths_in_preorder(tree), lengths[np.isfinite(lengths)]
    if 2 * depths.max() > _LONGEST_WALK or np.abs(finite).max(initial=0) > _LONGEST_EDGE / len(lengths):
        return False
    # A sum is in doubt if it and the sum of the magnitudes lie on either side of a power of two.
    negative, positive = -float(finite[finite < 0].sum()), float(finite[finite > 0].sum())
    return 3 * negative * 2 * float(depths.mean()) <= _TYPICAL_WALK[layout] * positive


def root_distances(tree: Parentheses, lengths: FloatArray, layout: Layout) -> Totals:
    """For each node, the total of its own and its ancestors' lengths. All is in preorder."""
    as_decimals, parents = _may_sum_decimals(tree, lengths, layout), parents_in_preorder(tree)

    def accumulate(digits: IntArray) -> IntArray:
        _forest.add_down(parents, digits)
        return digits

    return Totals(lengths, accumulate, as_decimals, in_frames=layout == "compact")


def length_fields(tree: Parentheses, lengths: FloatArray | None, layout: Layout) -> dict[str, Any]:
    """The fields of a tree with these lengths, in preorder."""
    if lengths is None:
        return {"_lengths": None, "_negative_zeros": None}
    if layout == "compact":
        distances, zeros = root_distances(tree, lengths, layout), np.flatnonzero(lengths.view(np.int64) == INT64_MIN)
        negative_zeros = EliasFano(zeros) if len(zeros) else None
        if distances.nbytes + (negative_zeros.nbytes if negative_zeros else 0) < lengths.nbytes:
            return {"_lengths": distances, "_negative_zeros": negative_zeros}
    return {"_lengths": Decimals(lengths), "_negative_zeros": None}


class TreeLengths(TreeOrders):
    _fields: ClassVar[tuple[str, ...]] = ("_lengths", "_negative_zeros")
    # In preorder. A compact tree keeps only its root distances, and which of their differences are -0.0.
    _lengths: Decimals | Totals | None
    _negative_zeros: EliasFano | None

    def _bind(self, core: Core) -> None:
        _shape.bind(core, self._parentheses, self._ids)
        if isinstance(self._lengths, Totals):
            _lengths.bind(core, None, self._negative_zeros, self._lengths)
        else:
            _lengths.bind(core, self._lengths, None, self._built.get("_root_distances"))

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        state = super()._from_version_1(state)
        return state | {"_layout": "fast"} | length_fields(state["_parentheses"], state["_lengths"], "fast")

    def _with_checked(self: T, column: Any, negative_zeros: Any) -> T:
        """This tree with the lengths of a file that is not trusted."""
        require(isinstance(column, Decimals | Totals) and len(column) == len(self), "the lengths do not fit the tree")
        zeros = None if negative_zeros is None else checked_part(negative_zeros, EliasFano)
        lengths = self._assemble(
            **self._state() | {"_lengths": column, "_negative_zeros": zeros}
        )._lengths_in_preorder()
        require(lengths is not None and not np.isnan(lengths).any(), "a length is NaN")
        return self._with_lengths_in_preorder(lengths)

    def _with_lengths_in_preorder(self: T, lengths: FloatArray | None) -> T:
        state = {name: part for name, part in self._state().items() if name != "_root_distances"}
        return self._assemble(**state | length_fields(self._parentheses, lengths, self._layout))

    @index("distance")
    def _root_distances(self) -> Totals | None:
        if isinstance(self._lengths, Decimals):
            return root_distances(self._parentheses, self._lengths.to_numpy(), self._layout)
        return self._lengths

    def _lengths_at(self, places: IntArray) -> FloatArray:
        """The lengths at valid places in preorder, unchecked."""
        return _lengths.length_at_preorder(self._core, places)

    def _lengths_in_preorder(self) -> FloatArray | None:
        if self._lengths is None:
            return None
        lengths = np.empty(len(self))
        for some in stretches(len(self)):
            lengths[some] = self._lengths_at(np.arange(some.start, some.stop))
        return lengths

    @property
    def has_lengths(self) -> bool:
        """Whether lengths were given. Without them every edge has the length 1."""
        return self._lengths is not None

    def with_lengths(self: T, lengths: ArrayLike | None) -> T:
        """The same tree with other lengths, or none. The two share all else.

        >>> tree = Tree.from_parents([-1, 0, 0], lengths=[0, -0.5, 2])
        >>> tree.with_lengths(np.maximum(tree.length(np.arange(3)), 0)).distance(1, 2)
        2.0
        """
        edges = None if lengths is None else self._in_preorder(checked_lengths(lengths, len(self)))
        return self._with_lengths_in_preorder(edges)

    @query
    def length(self, v: Ids, default: float | None = None) -> Floats:
        """The length of the edge above `v`. NONE gives `default`, if there is one. O(1), or O(log n) if compact."""
        if default is None:
            return _lengths.length(self._core, v)
        places = self._places(v, True)
        if isinstance(places, int):
            return default if places == NONE else _lengths.length_at_preorder(self._core, places)
        return with_default(self._lengths_at(np.maximum(places, 0)), places == NONE, default)

    @query
    def distance(self, u: Ids, v: Ids) -> Floats:
        """The total length of the edges between `u` and `v`, to within one unit in the last place."""
        return _lengths.distance(self._core, u, v)
