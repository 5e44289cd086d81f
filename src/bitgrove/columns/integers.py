"""Columns of integers: ascending ones, and any others with the way back from an integer to its place."""

from typing import Any

import numpy as np

from ..batch.query import operation
from ..bits.bitvector import BitVector
from ..bits.directory import Directory, checked_ones, padded_words, zero_words
from ..bits.eliasfano import EliasFano, sorted_bits
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.sorting import interruptibly, sample_of, stretches
from ..core.types import INT64_MAX, INT64_MIN, Ids, IntArray
from ..storage.checks import checked_choice, checked_integer, checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _integers

# The directories and scalars of an EliasFano, and what a bit costs with its directory.
_SPARSE_OVERHEAD_BITS, _DENSE_COST = 2600, 1.1
# A search reads a packed item with one load, which serves up to this width, and 64.
_WIDEST_PACKED = 57
_SHORTCUT_SPACING = 8


class Ascending(Structure):
    """Distinct integers in order, in about 2 + lg(mean gap) bits each, and in none if all gaps are equal."""

    _saved_fields = ("_size", "_first", "_step", "_offsets")
    _offsets: PackedArray | EliasFano | Directory | None

    def __init__(self, integers: IntArray, may_overwrite: bool = False) -> None:
        """There is at least one."""
        self._size, self._first, self._step, self._offsets = len(integers), int(integers[0]), 1, None
        offsets = np.subtract(integers, integers[0], out=integers if may_overwrite else None).view(np.uint64)
        step = np.gcd.reduce(sample_of(offsets))
        if step > 1 and not any((offsets[some] % step).any() for some in stretches(len(offsets))):
            self._step = int(step)
            offsets //= step
        size, top = len(offsets), int(offsets[-1])
        width = top.bit_length() if top.bit_length() <= _WIDEST_PACKED else 64
        sparse_bits = sorted_bits(size, min(top, INT64_MAX))
        if top == size - 1:
            pass
        elif top > INT64_MAX or size * width <= sparse_bits + _SPARSE_OVERHEAD_BITS:
            self._offsets = PackedArray._of(offsets.view(np.int64), width)
        elif _DENSE_COST * top < sparse_bits:
            bits = np.zeros(top + 1, bool)
            bits[offsets.view(np.int64)] = True
            self._offsets = Directory(padded_words(np.packbits(bits, bitorder="little"), top + 1), top + 1)
        else:
            self._offsets = EliasFano(offsets.view(np.int64))
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Ascending":
        size, offsets = checked_integer(state["_size"], 1), state["_offsets"]
        checked_integer(state["_first"], INT64_MIN)
        checked_integer(state["_step"], 1, 2**64 - 1)
        if isinstance(offsets, Directory):
            require(checked_ones(offsets).total == size, "the integers are not as many as they should be")
        elif offsets is not None:
            checked_part(offsets, EliasFano if isinstance(offsets, EliasFano) else PackedArray, size)
        ensure_room(32 * size, "a table of integers")
        saved, integers = cls._assemble(**state), np.empty(size, np.int64)
        for some in stretches(size):
            integers[some] = saved.at(np.arange(some.start, some.stop))
        require((integers[1:] > integers[:-1]).all(), "the integers do not ascend")
        return cls(integers, may_overwrite=True)

    def _bind(self, core: Core) -> None:
        packed, sparse, dense = (
            self._offsets if isinstance(self._offsets, cls) else None for cls in (PackedArray, EliasFano, Directory)
        )
        _integers.bind_ascending(core, packed, sparse, dense, self._size, self._first, self._step)

    def at(self, indexes: Ids) -> Any:
        return _integers.ascending_at(self._core, indexes)

    def below(self, bounds: Ids) -> Any:
        """How many are less than each bound."""
        return _integers.count_below(self._core, bounds)


def _sorted_tables(integers: IntArray) -> tuple[Ascending | None, Ascending | None]:
    """Those that repeat, and those that do not; None for an empty table. The array is used up."""
    interruptibly(np.ndarray.sort, integers)
    is_new = np.ones(len(integers) + 1, bool)
    np.not_equal(integers[1:], integers[:-1], out=is_new[1:-1])
    repeated, singles = integers[is_new[:-1] & ~is_new[1:]], 0
    for some in stretches(len(integers)):
        part = integers[some][is_new[:-1][some] & is_new[1:][some]]
        integers[singles : singles + len(part)] = part
        singles += len(part)
    frequent = Ascending(repeated, may_overwrite=True) if len(repeated) else None
    return frequent, Ascending(integers[:singles], may_overwrite=True) if singles else None


def _rises(integers: IntArray) -> bool:
    size = len(integers)
    return size > 1 and int(integers[-1]) - int(integers[0]) == size - 1 and bool((integers[1:] > integers[:-1]).all())


class Integers(Structure):
    """An integer for each place. `_integers.pxd` has the layout."""

    _saved_fields = ("_is_wide", "_narrow", "_wide", "_rises", "_frequent", "_rare")
    _is_wide: BitVector | None
    _narrow: PackedArray | None
    _wide: PackedArray
    _rises: bool
    _frequent: Ascending | None
    _rare: Ascending | None

    @classmethod
    def _of(
        cls, wide: IntArray, is_wide: BitVector | None = None, narrow: IntArray | None = None, **tables: Any
    ) -> "Integers":
        rises = _rises(wide)
        return cls._assemble(
            **{"_frequent": None, "_rare": None} | tables,
            _is_wide=is_wide,
            _narrow=None if narrow is None else PackedArray._of(narrow),
            _wide=PackedArray._of(wide[:1])._replace(_size=len(wide)) if rises else PackedArray._of(wide),
            _rises=rises,
        )

    @classmethod
    def packed(cls, integers: IntArray, narrow_below: int = 0) -> "Integers":
        """The quickest to read. Those from 0 to below a limit get a width of their own; the array is then reused."""
        if not narrow_below:
            return cls._of(integers)
        size = len(integers)
        words, narrow = zero_words(size), np.empty(size + 1, np.int64)
        wide = _integers.split(integers, 0, narrow_below - 1, words, narrow)
        return cls._of(integers[:wide], BitVector.from_packed(words, size), narrow[: size - wide])

    @classmethod
    def invertible(cls, integers: IntArray) -> "Integers":
        """Indexes of two sorted tables: of the integers that repeat, and of the others, which form a permutation."""
        if not len(integers):
            return cls._of(integers)
        spare = integers.copy()
        frequent, rare = _sorted_tables(spare)
        is_wide, narrow, wide = np.ones(len(integers), bool), np.empty(len(integers), np.int64), 0
        for some in stretches(len(integers)):
            part, narrow_before = integers[some], some.start - wide
            if frequent is not None:
                ranks = np.minimum(frequent.below(part), len(frequent) - 1)
                is_wide[some] = frequent.at(ranks) != part
                part, ranks = part[is_wide[some]], ranks[~is_wide[some]]
                narrow[narrow_before : narrow_before + len(ranks)] = ranks
            if rare is not None:
                spare[wide : wide + len(part)] = rare.below(part)
                wide += len(part)
        if frequent is None:
            return cls._of(spare, _rare=rare)
        return cls._of(spare[:wide], BitVector(is_wide), narrow[: len(integers) - wide], _frequent=frequent, _rare=rare)

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Integers":
        wide, rises = checked_part(state["_wide"], PackedArray), checked_choice(state["_rises"], False, True)
        ensure_room(16 * len(wide), "a column of integers")
        pairs = [(wide, rises, state["_rare"])]
        if state["_is_wide"] is not None:
            marks = checked_part(state["_is_wide"], BitVector)
            require(marks._ones == len(wide), "the wide integers are not as many as their marks")
            pairs.append(
                (checked_part(state["_narrow"], PackedArray, len(marks) - len(wide)), False, state["_frequent"])
            )
        else:
            require(state["_narrow"] is None and state["_frequent"] is None, "there are narrow integers and no marks")
        for packed, is_rising, table in pairs:
            require(packed._item == np.int64, "the integers have the wrong type")
            if table is not None and len(checked_part(table, Ascending)) and len(packed):
                indexes = np.arange(len(packed)) + packed._base if is_rising else packed.to_numpy()
                require(indexes.min() == 0 and indexes.max() == len(table) - 1, "an integer is not in its table")
                is_used = np.zeros(len(table), bool)
                is_used[indexes] = True
                require(is_used.all(), "an integer of a table has no place")
        column = cls._assemble(**state)
        if column.is_invertible:
            rare = 0 if column._rare is None else len(column._rare)
            require(rare == len(wide) and (wide._base == 0 or not rare), "the rare integers are no permutation")
            require((column._frequent is None) == (column._narrow is None), "the frequent integers lack a table")
            require(column._narrow is None or len(column._narrow), "an integer of a table has no place")
        return column

    def unshared(self) -> "Integers":
        """The same arrays, where what is prepared adds nothing to this column."""
        return self._replace(_is_wide=None if self._is_wide is None else self._is_wide._replace())

    def _bind(self, core: Core) -> None:
        fields = self._is_wide, self._narrow, self._wide, self._rises, self._frequent, self._rare
        _integers.bind_integers(core, *fields, self._built.get("_firsts"), self._built.get("_inverse"))

    @index
    def _firsts(self) -> PackedArray | None:
        if self._frequent is None or self._is_wide is None or self._narrow is None:
            return None
        if self._rare is not None:
            self._is_wide.prepare("select1")
        firsts = np.empty(len(self._frequent), np.int64)
        firsts[self._narrow.to_numpy()[::-1]] = np.flatnonzero(~self._is_wide.to_numpy())[::-1]
        return PackedArray._of(firsts)

    @index
    def _inverse(self) -> Permutation | None:
        if self._rare is None or self._rises:
            return None
        return Permutation._assemble(
            **Permutation(self._wide.to_numpy(), _SHORTCUT_SPACING)._state() | {"_images": self._wide}
        )

    def at(self, places: Ids, unsigned: bool = False) -> Any:
        return (_integers.word_at if unsigned else _integers.integer_at)(self._core, places)

    @property
    def is_invertible(self) -> bool:
        return self._rare is not None or self._frequent is not None

    @property
    def is_permutation(self) -> bool:
        """Whether it is invertible, and no integer repeats."""
        return self._rare is not None and self._frequent is None

    @property
    def most_distinct(self) -> int:
        """A bound on the number of distinct integers, from the widths alone."""
        return len(self._wide) + (0 if self._narrow is None else min(len(self._narrow), 2**self._narrow.width))

    @operation(needs=[_firsts, _inverse])
    def prepare_search(self) -> None:
        """Builds what the kernel `first_places` needs, in an `invertible` column."""
