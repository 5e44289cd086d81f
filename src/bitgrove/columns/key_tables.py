"""Numbers the keys of a table in which each row refers to a key: its parent, or its successor."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import is_integer
from ..arrays.name_keys import plain_key
from ..core.memory import ensure_room
from ..core.types import NONE, AnyArray, BoolArray, IntArray
from . import _keys
from .keys import LOOSELY, Keys, exact_below, joined, read_keys
from .utf8 import SEED

# For text, whose spans take much memory themselves, and for integers.
_SLOTS_A_KEY = (1.5, 2.3)
_SPARE_SLOTS = 128


class KeyTable(NamedTuple):
    """The elements are the rows, and then the targets that have no row, in order of first appearance."""

    keys: Keys
    targets: IntArray  # for each element; NONE if it refers to nothing, or has no row
    rows: int


class KeyPairs(NamedTuple):
    """The elements are the distinct keys of one column and then of the other, in order of first appearance."""

    keys: Keys
    sources: IntArray  # for each row
    targets: IntArray  # for each row; NONE if it refers to nothing


def number_keys(sources: Any, targets: Any, names: tuple[str, str], keep_shared_blank: bool = False) -> KeyTable:
    """Numbers two columns, of which the first has each key once. `names` are what errors call them.

    A target means nothing if it is missing, and if it is "" or -1 and no row has that key. With `keep_shared_blank`,
    such a blank is a key if several rows have it as their target.
    """
    pairs = number_pairs(sources, targets, names, keep_shared_blank)
    rows = len(pairs.sources)
    if rows and pairs.sources[-1] != rows - 1:
        row = int((pairs.sources != np.arange(rows)).argmax())
        first = int(pairs.sources[row])
        source = "child" if names[0] == "children" else names[0].removesuffix("s")
        key = pairs.keys.key(first)
        raise ValueError(f"{key!r} is a {source} in more than one edge: it is given twice, in rows {first} and {row}")
    others = len(pairs.keys) - rows
    return KeyTable(pairs.keys, np.append(pairs.targets, np.full(others, NONE)) if others else pairs.targets, rows)


def number_pairs(sources: Any, targets: Any, names: tuple[str, str], keep_shared_blank: bool = False) -> KeyPairs:
    """As `number_keys`, where a key may occur any number of times in both columns."""
    first, second = map(read_keys, _aligned(sources, targets, names), names)
    rows = len(first)
    if len(second) != rows:
        raise ValueError(f"there are {rows} {names[0]} and {len(second)} {names[1]}")
    if first.missing is not None:
        row = int(first.missing.argmax())
        raise ValueError(f"{names[0]} has a masked or missing entry in row {row}: only {names[1]} may be missing")
    source_ids, target_ids = _first_entries(first, second, names)
    # So far an id is the entry where the key first appears, counting through both columns.
    outside = np.flatnonzero(target_ids >= rows)
    new = outside[target_ids[outside] == rows + outside]
    is_kept = np.ones(len(new), bool)
    for k in np.flatnonzero(_is_blank(second.at(new), first)).tolist():
        is_kept[k] = keep_shared_blank and np.count_nonzero(target_ids[outside] == rows + new[k]) > 1
    is_matched = len(outside) + np.count_nonzero(target_ids == NONE) < rows
    if not (source_ids[1:] > source_ids[:-1]).all():
        is_first = source_ids == np.arange(rows)
        first, ids = first.at(np.flatnonzero(is_first)), is_first.cumsum() - 1
        source_ids = ids[source_ids]
        target_ids = np.where((target_ids >= 0) & (target_ids < rows), ids.take(target_ids, mode="clip"), target_ids)
    new_ids = np.where(is_kept, len(first) + is_kept.cumsum() - 1, NONE)
    target_ids[outside] = new_ids[new.searchsorted(target_ids[outside] - rows)]
    others = second.at(new[is_kept])
    return KeyPairs(joined(first, _in_form_of(first, others) if is_matched else others), source_ids, target_ids)


def _aligned(sources: Any, targets: Any, names: tuple[str, str]) -> tuple[Any, Any]:
    """Two columns whose rows belong together, and whose times have one unit."""
    for column, name in zip((sources, targets), names, strict=True):
        if isinstance(column, set | frozenset):
            raise TypeError(f"{name} must be a sequence of keys, not a set, which has no order")
    units = [getattr(column, "dtype", None) for column in (sources, targets)]
    if all(isinstance(unit, np.dtype) and unit.kind in "Mm" for unit in units) and units[0] != units[1]:
        return sources.astype(np.result_type(*units)), targets.astype(np.result_type(*units))
    return sources, targets


def id_of_key(keys: Keys, key: Any, name: str) -> int:
    """Where one key is among distinct ones, or NONE. O(n)."""
    entry = int(_first_entries(keys, read_keys([key], name), ("the table", name))[1][0])
    return entry if entry < len(keys) else NONE


def _is_blank(targets: Keys, sources: Keys) -> BoolArray:
    """Whether each is what `by_name` gives for NONE."""
    if targets.kind == "object":
        blanks = (key in ("", b"") if isinstance(key, str | bytes) else _is_minus_one(key) for key in targets.values)
        return np.fromiter(blanks, bool, len(targets))
    if targets.has_integers:
        return (targets.values == NONE) & (targets.kind == "integer")
    is_empty = targets.values.starts == targets.values.stops
    return is_empty | (targets.as_numbers(False)[0].values == NONE) if sources.has_integers else is_empty


def _is_minus_one(key: Any) -> bool:
    return (is_integer(key) or _is_float(key)) and bool(key == NONE)


def _in_form_of(sources: Keys, others: Keys) -> Keys:
    """Targets that have no row, as digits among text and as numbers among numbers, if they all can be."""
    if sources.kind == "text" and others.has_integers:
        return others.as_digits()
    if sources.has_integers and others.kind == "text":
        numbers, _ = others.as_numbers(sources.kind == "unsigned")
        return numbers if numbers.missing is None else others
    return others


def _first_entries(first: Keys, second: Keys, names: tuple[str, str]) -> tuple[IntArray, IntArray]:
    """For each key the first entry that is equal, or NONE if it is missing. A number is equal to its digits."""
    if first.kind == "text" and second.has_integers:
        _check_spellings(first, second, names)
        second = second.as_digits()
    elif first.has_integers and second.kind == "text":
        _check_spellings(second, first, names[::-1])
        first = first.as_digits()
    elif first.kind != second.kind and first.has_integers and second.has_integers:
        first, second = first.as_digits(), second.as_digits()
    if "object" not in (first.kind, second.kind):
        return _hashed_entries(first, second)
    first, second = (Keys("object", keys.objects(), keys.missing) for keys in (first, second))
    firsts = np.empty(len(first), np.int64), np.empty(len(second), np.int64)
    if any(issubclass(cls, float | np.floating) for cls in set(map(type, second.values))):
        _check_unrounded(first.values, second.values, names[1])
    _keys.match_objects((first, second), firsts)
    _match_other_forms(first.values, second.values, firsts[1], names)
    return firsts


def _hashed_entries(first: Keys, second: Keys) -> tuple[IntArray, IntArray]:
    """Most targets have a row, so the first table has room for few others."""
    back, entries = np.zeros(len(first), np.int64), np.empty(len(second), np.int64)
    for keys in (len(first), len(first) + len(second)):
        slots = int(_SLOTS_A_KEY[first.has_integers] * keys) + _SPARE_SLOTS
        ensure_room(8 * slots, "the table of keys")
        if _keys.match((first, second), (back, entries), np.zeros(slots, np.uint64), SEED):
            break
    own = np.arange(len(first))
    own -= back
    return own, entries


def _refuse_spelling(text: str, number: Any, names: tuple[str, str], rows: tuple[int, int]) -> ValueError:
    return ValueError(
        f"{names[0]} has the text {text!r} in row {rows[0]}, and {names[1]} the number {number} in row {rows[1]}: "
        "to tell whether they are one key, read both columns as text, or both as numbers"
    )


def _check_spellings(texts: Keys, integers: Keys, names: tuple[str, str]) -> None:
    """A reader that takes a column for numbers makes 7 of "007" and of "7.0"."""
    spelled, spellings = texts.as_numbers(integers.kind == "unsigned")
    if len(loose := np.flatnonzero(spellings == LOOSELY)):
        is_suspect = np.isin(integers.values, spelled.values[loose]) & (integers.numbers() != NONE)
        if (is_suspect := is_suspect if integers.missing is None else is_suspect & ~integers.missing).any():
            row = int(is_suspect.argmax())
            text_row = int(loose[(spelled.values[loose] == integers.values[row]).argmax()])
            raise _refuse_spelling(texts.key(text_row), integers.key(row), names, (text_row, row))


def _as_float(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _is_float(key: Any) -> bool:
    return isinstance(key, float | np.floating)


def _check_unrounded(sources: AnyArray, targets: AnyArray, name: str) -> None:
    """A NaN for a root's parent makes pandas turn that whole column into floats."""
    coarse = (row for row, key in enumerate(targets) if _is_float(key) and abs(key) >= exact_below(type(key)))
    if (row := next(coarse, None)) is not None and any(is_integer(key) or isinstance(key, str) for key in sources):
        raise ValueError(
            f"{name} has the float {targets[row]:.0f} in row {row}, which may have been rounded: "
            'read the column as integers, such as pandas\' "Int64"'
        )


def _match_other_forms(sources: AnyArray, targets: AnyArray, entries: IntArray, names: tuple[str, str]) -> None:
    """For the targets that found no row among keys of mixed types: text and another key match if it spells that key.

    Text that is the same number in another spelling is refused.
    """
    outside = np.flatnonzero(entries >= len(sources))
    are_text = {issubclass(cls, str) for cls in {*map(type, sources), *map(type, targets[outside])}}
    if not len(outside) or len(are_text) < 2:
        return
    # From the last row to the first, so that the first of equal keys stays.
    rows = list(enumerate(sources))[::-1]
    texts = {key: row for row, key in rows if isinstance(key, str)}
    others = {key: row for row, key in rows if not isinstance(key, str)}
    spelled_others = {str(plain_key(key)): row for key, row in others.items()}
    numbers_of_texts = {_as_float(key): row for key, row in texts.items()}
    for row, key in zip(outside.tolist(), targets[outside], strict=True):
        if isinstance(key, str):
            entries[row] = spelled_others.get(key, entries[row])
            if key not in spelled_others and (alike := others.get(_as_float(key))) is not None:
                raise _refuse_spelling(key, sources[alike], names[::-1], (row, alike))
        else:
            # A fraction has many spellings, as 1.1 and 1.10 are, so it is matched with none.
            if not _is_float(key) or key % 1 == 0:
                entries[row] = texts.get(str(plain_key(key)), entries[row])
            if entries[row] >= len(sources) and (alike := numbers_of_texts.get(key)) is not None:
                raise _refuse_spelling(sources[alike], key, names, (alike, row))
