"""Callers' groups, such as chromosomes: numbered for the build, and kept by name for the coordinates."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays.containers import library_of
from ..arrays.door import is_integer, refuse_missing, with_missing
from ..arrays.times import as_zoned
from ..arrays.zones import with_fixed_offsets
from ..batch.tracing import Symbol
from ..columns.alphabet import Alphabet
from ..core.sorting import gathered, interruptibly, stretches
from ..core.types import INT64_MAX, NONE, AnyArray, IntArray
from ..storage.checks import checked_part, require
from ..storage.structure import Structure
from .coordinates import absent, refuse_row


class Grouping(NamedTuple):
    """The group of each row, numbered in order of first appearance, and for each column its value in each group."""

    codes: IntArray
    names: tuple[AnyArray, ...]

    def merging_numbers_with_text(self) -> "Grouping":
        """For one column. A table reader that guesses types piece by piece gives one chromosome as 1 and as "1"."""
        texts = _all_text(self.names[0])
        if texts is self.names[0]:
            return self
        codes, rows = _numbered(texts)
        return Grouping(codes[self.codes], (texts[rows],))

    def crossed(self, other: "Grouping") -> "Grouping":
        """The groups that differ wherever either's do."""
        codes, rows = _numbered(self.codes * len(other.names[0]) + other.codes)
        return Grouping(codes, tuple(names[side.codes[rows]] for side in (self, other) for names in side.names))


def read_groups(groups: Any, count: int, name: str = "groups") -> Grouping:
    if isinstance(groups, Grouping):
        return groups
    stand_ins, names_at = _stand_ins(groups)
    column, missing = with_missing(as_zoned(stand_ins, name), name)
    if column.shape != (count,):
        raise ValueError(f"{name} must have one entry for each of {count} intervals, not shape {column.shape}")
    if (missing := absent(column, missing)) is not None:
        raise refuse_row(missing, name)
    codes, rows = _numbered(column)
    names, missing = (column[rows], None) if names_at is None else with_missing(as_zoned(names_at(rows), name), name)
    if (missing := absent(names, missing)) is not None:
        raise refuse_row(missing[codes], name)
    return Grouping(codes, (names,))


def bed_groups(table: Any) -> Grouping:
    """The chromosomes of a table from `read_bed`, without a string for each row."""
    codes, rows = _numbered(table.chrom_code)
    return Grouping(codes, (np.array(table.chromosomes, object)[table.chrom_code[rows]],))


def _stand_ins(groups: Any) -> tuple[Any, Any]:
    """Integers from the column's own library, which spares a string for each row, and how to get rows' values."""
    if library_of(groups) == "pandas" and hasattr(groups, "factorize"):
        return groups.factorize()[0], groups.take
    if library_of(groups) == "polars" and hasattr(groups, "to_physical"):
        return groups.to_physical().rank("dense"), groups.gather
    if isinstance(groups, list | tuple) and len(set(map(type, groups))) > 1:  # NumPy would make text of 1 beside b"1"
        return np.fromiter(groups, object, len(groups)), None
    return groups, None


def _numbered(column: AnyArray) -> tuple[IntArray, IntArray]:
    """The values' numbers in order of first appearance, and the row of each one's first."""
    if not len(column):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    if column.dtype.kind == "i" and int(column.max()) - int(column.min()) < len(column) // 4:
        return _numbered_by_table(column)
    column = with_fixed_offsets(column)
    # Files keep a chromosome's rows together, so only the first row of each run is looked up.
    runs = np.flatnonzero(np.append(True, column[1:] != column[:-1]))
    if column.dtype.kind in "OUST":
        seen: dict[Any, int] = {}
        codes = np.fromiter((seen.setdefault(column[row], len(seen)) for row in runs), np.int64, len(runs))
        firsts = np.maximum.accumulate(codes).searchsorted(np.arange(len(seen)))
    else:
        _, firsts, codes = interruptibly(np.unique, column[runs], return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        firsts, codes = firsts[order], np.argsort(order)[codes]
    return np.repeat(codes, np.diff(runs, append=len(column))), runs[firsts]


def _numbered_by_table(column: AnyArray) -> tuple[IntArray, IntArray]:
    """The same without a sort, for integers that lie close together, as a library's own codes do."""
    offsets = np.subtract(column, int(column.min()), dtype=np.int64)
    firsts = np.full(int(offsets.max()) + 1, len(column))
    for some in stretches(len(column)):
        np.minimum.at(firsts, offsets[some], np.arange(some.start, some.stop))
    rows = np.sort(firsts[firsts < len(column)])
    firsts[offsets[rows]] = np.arange(len(rows))
    return gathered(firsts, offsets), rows


def _as_text(name: Any) -> Any:
    is_whole = is_integer(name) or (isinstance(name, float | np.floating) and float(name).is_integer())
    return str(int(name)) if is_whole else name


def _as_number(name: Any) -> Any:
    """The integer that is written so, or else the name as it is."""
    if isinstance(name, str) and len(name) <= 20 and name.removeprefix("-").isdecimal() and str(int(name)) == name:
        return int(name)
    return name


def _all_text(names: AnyArray) -> AnyArray:
    """Whole numbers among strings become their digits. Any other array is returned itself."""
    if names.dtype.kind != "O" or len({isinstance(name, str) for name in names}) < 2:
        return names
    return np.fromiter(map(_as_text, names), object, len(names))


def _encode(alphabet: Alphabet, given: Any) -> Any:
    """As `Alphabet.encode`, except that a whole number and its digits find each other."""
    if type(given) is Symbol or alphabet.times is not None:
        return alphabet.encode(given, "group")
    if isinstance(given, str | int | np.integer):
        return alphabet.encode(_as_text(given) if alphabet.is_text else _as_number(given), "group")
    if library_of(given) in ("pandas", "polars") and len(getattr(given, "shape", ())) == 1:
        grouping = read_groups(given, len(given), "group")
        return _encode(alphabet, grouping.names[0])[grouping.codes]
    names, missing = with_missing(given, "group")
    if missing is not None:
        raise refuse_missing(missing, "group")
    if names.dtype.kind in ("US" if alphabet.is_text else "biuf"):
        return alphabet.encode(names, "group")
    codes, rows = _numbered(names.reshape(-1))
    distinct = names.reshape(-1)[rows].tolist()
    found = [alphabet.encode(_as_text(name) if alphabet.is_text else _as_number(name), "group") for name in distinct]
    return np.array(found, np.int64)[codes].reshape(names.shape)


class GroupNames(Structure):
    """The map between groups and their codes. With several columns, a group is a tuple of their values."""

    _saved_fields = ("_columns", "_combinations")
    _columns: tuple[Alphabet, ...]
    _combinations: Alphabet | None  # those that occur, with the columns' codes as digits

    @classmethod
    def of(cls, grouping: Grouping) -> tuple["GroupNames", IntArray]:
        """And the code of each group, in order of first appearance."""
        columns, combined, room = [], np.zeros(len(grouping.names[0]), np.int64), 1
        for names in grouping.names:
            alphabet, codes = Alphabet.of_labels(_all_text(names), "groups that are kept")
            if (room := room * max(len(alphabet), 1)) > INT64_MAX:
                raise ValueError("the group columns have too many combinations to keep: join them into one column")
            columns.append(alphabet)
            combined = combined * len(alphabet) + codes
        combinations, codes = Alphabet.of(combined)
        if len(combinations) < len(codes):
            raise ValueError('groups that are kept must not hold a number and its digits, such as 1 and "1"')
        return cls._assemble(_columns=tuple(columns), _combinations=combinations if len(columns) > 1 else None), codes

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "GroupNames":
        columns, combinations = state["_columns"], state["_combinations"]
        require(isinstance(columns, tuple) and {type(column) for column in columns} == {Alphabet}, "no groups")
        require((combinations is None) == (len(columns) == 1), "the groups' columns are not combined")
        if combinations is not None and len(checked_part(combinations, Alphabet)):
            low, high = combinations.decode(0), combinations.decode(len(combinations) - 1)
            require(
                combinations.dtype == np.int64 and low >= 0 and high < math.prod(map(len, columns)), "no such group"
            )
        return cls._assemble(**state)

    def __len__(self) -> int:
        return len(self._columns[0] if self._combinations is None else self._combinations)

    @property
    def are_integers(self) -> bool:
        """Whether compiled code can hold a group."""
        names = self._columns[0]
        is_plain = self._combinations is None and names.times is None
        return is_plain and names.dtype.kind in "iu" and names.dtype != np.uint64

    def encode(self, group: Any) -> Any:
        """The code of each group, or NONE."""
        if self._combinations is None:
            return _encode(self._columns[0], group)
        if not isinstance(group, tuple) or len(group) != len(self._columns):
            raise TypeError(f"group must be a tuple with an entry for each of the {len(self._columns)} group columns")
        combined: Any = 0
        for alphabet, given in zip(self._columns, group, strict=True):
            codes = _encode(alphabet, given)
            combined = np.where((codes == NONE) | (combined == NONE), NONE, combined * len(alphabet) + codes)
        return self._combinations.encode(combined, "group")

    def decode(self, codes: Any) -> Any:
        if type(codes) is Symbol and not self.are_integers:
            return None
        if self._combinations is None:
            return self._columns[0].decode(codes)
        combined, names = self._combinations.decode(codes), []
        for alphabet in reversed(self._columns):
            combined, digits = divmod(combined, max(len(alphabet), 1))
            names.append(alphabet.decode(digits))
        return tuple(reversed(names))
