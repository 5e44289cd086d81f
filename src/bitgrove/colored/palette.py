"""An alphabet that can gain values without changing the codes of those that it has."""

import contextlib
from typing import Any

import numpy as np

from ..arrays.inputs import plain_values
from ..columns.alphabet import Alphabet
from ..core.memory import ensure_room
from ..core.types import NONE, AnyArray, BoolArray, IntArray, Values
from ..storage.checks import checked_array, require
from ..storage.structure import Structure

# The palette's code for each code of the alphabet, and then NONE. None means that they are the same.
Shelf = tuple[Alphabet, IntArray | None]


def _kind(dtype: np.dtype[Any]) -> str:
    return "U" if dtype.hasobject else dtype.kind


def _contents(shelf: Shelf) -> tuple[AnyArray, IntArray]:
    alphabet, codes = shelf
    return alphabet.values, np.arange(len(alphabet)) if codes is None else codes[:-1]


def _shelve(shelves: list[Shelf], values: AnyArray, codes: IntArray) -> list[Shelf]:
    """The shelves and one more, into which go those of the same kind that are not much larger."""
    kept = []
    for shelf in sorted(shelves, key=lambda shelf: len(shelf[0])):
        if _kind(shelf[0].dtype) == _kind(values.dtype) and len(shelf[0]) <= 2 * len(values):
            old_values, old_codes = _contents(shelf)
            values, codes = np.concatenate((old_values, values)), np.concatenate((old_codes, codes))
        elif len(shelf[0]):
            kept.append(shelf)
    alphabet, places = Alphabet.of(values)
    table = np.full(len(values) + 1, NONE)
    table[places] = codes
    return [*kept, (alphabet, None if np.array_equal(places, codes) else table)]


def _joined(parts: list[AnyArray]) -> AnyArray:
    """One array that holds the values of all exactly: of objects, if no NumPy type can."""
    if len({_kind(part.dtype) for part in parts}) == 1:
        return np.concatenate(parts)
    objects = np.concatenate([part.astype(object) for part in parts])
    with contextlib.suppress(TypeError, ValueError):
        plain = plain_values(objects, "colors")
        if ((plain.astype(object) == objects) | (plain != plain)).all():
            return plain
    return objects


class Palette(Structure):
    """A few alphabets, largest first, whose sizes halve. So a new value costs polylogarithmic time, amortized.

    Values of different kinds never share one, and so are kept exactly. A palette is never changed.
    """

    _fields = ("_shelves",)
    _shelves: tuple[Shelf, ...]

    @classmethod
    def of(cls, *shelves: Shelf) -> "Palette":
        return cls._assemble(_shelves=tuple(sorted(shelves, key=lambda shelf: -len(shelf[0]))))

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Palette":
        shelves, codes = state["_shelves"], []
        require(isinstance(shelves, tuple) and 0 < len(shelves) <= 2**10, "the colors are on no shelves")
        for alphabet, table in shelves:
            require(type(alphabet) is Alphabet, "a shelf holds no colors")
            ensure_room(64 * len(alphabet), "the colors")
            require(table is None or checked_array(table, np.int64, len(alphabet) + 1)[-1] == NONE, "a shelf is amiss")
            codes.append(_contents((alphabet, table))[1])
        every = np.sort(np.concatenate(codes))
        require(np.array_equal(every, np.arange(len(every))), "the colors are not numbered")
        return cls._assemble(**state)

    def __len__(self) -> int:
        return sum(len(alphabet) for alphabet, _ in self._shelves)

    def encode(self, colors: Values) -> Any:
        """The code of each color, or NONE."""
        found = None
        for alphabet, table in self._shelves:
            codes = alphabet.encode(colors, "c")
            if isinstance(codes, int):
                if (found := codes if table is None else table.item(codes)) != NONE:
                    break
            else:
                codes = codes if table is None else table[codes]
                found = codes if found is None else np.maximum(found, codes, out=codes)
                if not found.size or found.min() != NONE:
                    break
        return found

    def listed(self, wanted: BoolArray) -> tuple[AnyArray, IntArray]:
        """The colors whose codes are wanted, and those codes. They ascend, if they have a common type."""
        parts = [(values[wanted[codes]], codes[wanted[codes]]) for values, codes in map(_contents, self._shelves)]
        parts = [part for part in parts if len(part[0])] or parts[:1]
        values, codes = _joined([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
        order = (
            slice(None) if values.dtype == object and set(map(type, values)) != {str} else values.argsort(kind="stable")
        )
        return values[order], codes[order]

    def extended(self, colors: AnyArray) -> "Palette":
        """With these colors too, none of which it has."""
        values = Alphabet.of(colors)[0].values
        return self.of(*_shelve(list(self._shelves), values, np.arange(len(values)) + len(self)))

    def restricted(self, wanted: BoolArray) -> "Palette":
        """Only the colors whose codes are wanted, numbered again in the same order."""
        renumbered, shelves = np.cumsum(wanted) - 1, list[Shelf]()
        for values, codes in map(_contents, self._shelves):
            shelves = _shelve(shelves, values[wanted[codes]], renumbered[codes[wanted[codes]]])
        return self.of(*shelves)
