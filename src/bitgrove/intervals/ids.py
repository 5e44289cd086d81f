"""The map between the callers' ids and natural order."""

from typing import Any, ClassVar

import numpy as np

from ..bits._permutation import use_ids
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation, inverted
from ..core._core import Core
from ..core.types import AnyArray, IntArray, Layout
from ..storage.structure import Structure
from . import _small_numbers
from .ordering import sorting_order
from .small_numbers import SmallNumbers, fold_signs

# Lists of neighbors go back through the id map, so the fast layout keeps its inverse whole.
_SHORTCUTS = {"fast": 1, "compact": 8}
# With one row in so many out of place, a list of them takes less than a bit for every row.
_FEW_MOVED = 64


class ShiftedIds(Structure):
    """A permutation as how far it moves each row, and how far back. Files sorted by start alone move little.

    If very few rows move, `moved` lists them, and the two hold the moves of just those.
    """

    _saved_fields = ("_to_natural", "_to_callers", "_moved")
    _new_in_version_3: ClassVar = {"_moved": None}

    def __init__(self, to_natural: SmallNumbers, to_callers: SmallNumbers, moved: EliasFano | None = None) -> None:
        self._to_natural, self._to_callers, self._moved = to_natural, to_callers, moved
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "ShiftedIds":
        """`checks` reads it."""
        return cls._unbound(**state)

    def _bind(self, core: Core) -> None:
        _small_numbers.bind_shifted_ids(core, self._to_natural, self._to_callers, self._moved)


def id_map(order: AnyArray | None, layout: Layout) -> Permutation | ShiftedIds | None:
    """The smallest form, given the rows in natural order."""
    if order is None:
        return None
    places = inverted(order)
    moves = _moves(order)
    if layout == "compact" and (np.count_nonzero(moves) + _FEW_MOVED) * _FEW_MOVED < len(order):
        moved = np.flatnonzero(moves)
        forward = SmallNumbers(fold_signs(places[moved] - moved), layout)
        return ShiftedIds(forward, SmallNumbers(moves[moved], layout), EliasFano(moved))
    # Each form has two parts if fast. If compact, a Permutation has little more than one.
    bits = SmallNumbers.bits_each(moves, layout) * (1 if layout == "fast" else 2)
    if bits + 1 < len(order).bit_length():
        return ShiftedIds(SmallNumbers(_moves(places), layout), SmallNumbers(moves, layout))
    del moves
    return Permutation(places, _SHORTCUTS[layout])


def use_id_map(core: Core, ids: Permutation | ShiftedIds | None) -> None:
    """Makes the driver translate a structure's ids."""
    if isinstance(ids, ShiftedIds):
        _small_numbers.use_shifted_ids(core, ids)
    else:
        use_ids(core, ids)


def numbering(components: IntArray, count: int) -> PackedArray | None:
    """From each id's component in natural order, their numbers in the order of their smallest ids, if those differ."""
    smallest = np.full(count, len(components))
    np.minimum.at(smallest, components, np.arange(len(components)))
    order = sorting_order(smallest)
    return None if order is None else PackedArray._of(inverted(order))


def _moves(images: IntArray) -> IntArray:
    places = np.arange(len(images))
    return fold_signs(np.subtract(images, places, out=places))
