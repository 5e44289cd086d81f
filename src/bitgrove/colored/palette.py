"""An alphabet that can gain values without changing the codes of those that it has."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np

from ..arrays.inputs import typed_values
from ..columns.alphabet import Alphabet
from ..core.memory import ensure_room
from ..core.sorting import distinct_keys, interruptibly
from ..core.types import NONE, AnyArray, BoolArray, IntArray, Values
from ..storage.checks import checked_array, require
from ..storage.indexes import index
from ..storage.structure import Structure

# The palette's code for each code of the alphabet, and then NONE. None means that they are the same.
Shelf = tuple[Alphabet, IntArray | None]


def _kind(alphabet: Alphabet) -> str:
    """Values of one kind can share an array."""
    if alphabet.times is not None:
        return alphabet.times.text
    return "U" if alphabet.dtype.hasobject else alphabet.dtype.kind


def _codes(shelf: Shelf) -> IntArray:
    alphabet, table = shelf
    return np.arange(len(alphabet)) if table is None else table[:-1]


def _order_of(shelf: Shelf) -> IntArray | None:
    return None if shelf[1] is None or not len(shelf[0]) else _codes(shelf).argsort()


def _shelve(shelves: list[Shelf], alphabet: Alphabet, codes: IntArray) -> list[Shelf]:
    """The shelves and one more, into which go those of the same kind that are not much larger."""
    kept = []
    for shelf in sorted(shelves, key=lambda shelf: len(shelf[0])):
        if len(shelf[0]) and _kind(shelf[0]) == _kind(alphabet) and len(shelf[0]) <= 2 * len(alphabet):
            alphabet, places = Alphabet.of_labels(np.concatenate((shelf[0].values, alphabet.values)), "colors")
            given, codes = np.concatenate((_codes(shelf), codes)), np.empty(len(places), np.int64)
            codes[places] = given
        elif len(shelf[0]):
            kept.append(shelf)
    return [*kept, (alphabet, None if np.array_equal(codes, np.arange(len(codes))) else np.append(codes, NONE))]


def _joined(parts: list[AnyArray], kinds: set[str]) -> AnyArray:
    """One array that holds the values of all exactly: of objects, if no NumPy type can."""
    if len(kinds) == 1:
        return np.concatenate(parts)
    objects = np.concatenate([np.fromiter(p, object) if p.dtype.kind in "Mm" else p.astype(object) for p in parts])
    with contextlib.suppress(TypeError, ValueError):
        values, _, times = typed_values(objects, "colors", keep_nan=True)
        plain = values if times is None else times.restore(values)
        if all(new == old or new != new for new, old in zip(plain if times else plain.tolist(), objects, strict=True)):
            return plain
    return objects


def _ascending(values: AnyArray) -> IntArray:
    """Their order. Objects that cannot be compared stay as they are."""
    try:
        return values.argsort(kind="stable")
    except TypeError:
        return np.arange(len(values))


class Palette(Structure):
    """A few alphabets, largest first, whose sizes halve. So a new value costs polylogarithmic time, amortized.

    Values of different kinds never share one, and so are kept exactly. A palette is never changed.
    """

    _saved_fields = ("_shelves",)
    _shelves: tuple[Shelf, ...]

    @classmethod
    def of(cls, *shelves: Shelf) -> Palette:
        return cls._assemble(_shelves=tuple(sorted(shelves, key=lambda shelf: -len(shelf[0]))))

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Palette:
        shelves, codes = state["_shelves"], []
        require(isinstance(shelves, tuple) and 0 < len(shelves) <= 2**10, "the colors are on no shelves")
        for alphabet, table in shelves:
            require(type(alphabet) is Alphabet and alphabet.missing_code == NONE, "a shelf holds no colors")
            ensure_room(64 * len(alphabet), "the colors")
            require(table is None or checked_array(table, np.int64, len(alphabet) + 1)[-1] == NONE, "a shelf is amiss")
            codes.append(_codes((alphabet, table)))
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

    @index
    def _orders(self) -> tuple[IntArray | None, ...]:
        """For each shelf with a table, the order in which its codes ascend."""
        return tuple(map(_order_of, self._shelves))

    def listed(self, codes: IntArray) -> tuple[AnyArray, IntArray]:
        """The colors with these distinct codes, and the codes in the same order. They ascend, if they can."""
        values, found, kinds = [], [], set()
        is_few = 4 * len(codes) < len(self)
        orders = self._orders if is_few else map(_order_of, self._shelves)
        for (alphabet, table), order in zip(self._shelves, orders, strict=True):
            if table is None or order is None:
                places = codes[codes < len(alphabet)]
            else:
                places = order.take(table[:-1].searchsorted(codes, sorter=order), mode="clip")
                places = places[table[places] == codes]
            if len(places):
                values.append(alphabet.decode(places))
                found.append(places if table is None else table[places])
                kinds.add(_kind(alphabet))
        if not values:
            return self._shelves[0][0].decode(codes), codes
        colors = _joined(values, kinds)
        ascending = _ascending(colors)
        return colors[ascending], np.concatenate(found)[ascending]

    def sorted_lists(self, codes: IntArray, offsets: IntArray | None) -> AnyArray:
        """The colors of one ascending list of codes, or of several end to end, with each list in ascending order."""
        if len(self._shelves) == 1 and self._shelves[0][1] is None:
            return self._shelves[0][0].decode(codes)
        if offsets is None:
            return self.listed(codes)[0]
        sizes = np.diff(offsets)
        distinct, places = distinct_keys(codes.astype(np.uint64)) if len(codes) else (codes, codes)
        colors, in_order = self.listed(distinct.view(np.int64))
        ranks = in_order.argsort()[places]
        if sizes.max(initial=0) > 1:
            firsts = np.repeat(np.arange(len(sizes)) * len(colors), sizes)
            ranks = interruptibly(np.sort, firsts + ranks) - firsts
        return colors[ranks]

    def extended(self, alphabet: Alphabet) -> Palette:
        """With these colors too, none of which it has."""
        palette = self.of(*_shelve(list(self._shelves), alphabet, np.arange(len(alphabet)) + len(self)))
        if "_orders" not in self._built:
            return palette
        known = {id(shelf): order for shelf, order in zip(self._shelves, self._orders, strict=True)}
        orders = tuple(known[id(shelf)] if id(shelf) in known else _order_of(shelf) for shelf in palette._shelves)
        return self._assemble(_shelves=palette._shelves, _orders=orders)

    def restricted(self, wanted: BoolArray) -> Palette:
        """Only the colors whose codes are wanted, numbered again in the same order."""
        renumbered, shelves = np.cumsum(wanted) - 1, list[Shelf]()
        for shelf in self._shelves:
            places = np.flatnonzero(wanted[_codes(shelf)])
            if len(places) or not shelves:
                shelves = _shelve(shelves, shelf[0].restricted(places), renumbered[_codes(shelf)[places]])
        return self.of(*shelves)
