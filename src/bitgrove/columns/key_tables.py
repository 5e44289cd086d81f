"""Numbers the keys of a table in which each row refers to a key: its parent, or its successor."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import is_integer
from ..arrays.name_keys import other_form
from ..core.memory import ensure_room
from ..core.types import NONE, BoolArray, IntArray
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
    first, second = read_keys(sources, names[0]), read_keys(targets, names[1])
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
    return _is_number(key) and bool(key == NONE)


def _is_number(key: Any) -> bool:
    return is_integer(key) or isinstance(key, float | np.floating)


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
    _keys.match_objects((first, second), firsts)
    _match_other_forms(first, second, firsts[1], names)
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


def _match_other_forms(first: Keys, second: Keys, entries: IntArray, names: tuple[str, str]) -> None:
    """Among keys of mixed types: leads a number to its digits and back, and refuses what a reader may have changed."""
    sources, targets = first.values, second.values
    source_types, target_types = set(map(type, sources)), set(map(type, targets))
    has_text = [any(issubclass(cls, str) for cls in types) for types in (source_types, target_types)]
    if any(issubclass(cls, float | np.floating) for cls in target_types) and (
        has_text[0] or any(map(is_integer, sources))
    ):
        for row, key in enumerate(targets):
            # A NaN for a root's parent makes pandas turn that whole column into floats.
            if isinstance(key, float | np.floating) and abs(float(key)) >= exact_below(type(key)):
                raise ValueError(
                    f"{names[1]} has the float {key:.0f} in row {row}, which may have been rounded: "
                    'read the column as integers, such as pandas\' "Int64"'
                )
    if not any(has_text) or not len(outside := np.flatnonzero(entries >= len(first))):
        return
    row_of = dict(zip(sources[::-1], range(len(first) - 1, -1, -1), strict=True))
    spelled = {_as_float(key): row for key, row in row_of.items() if isinstance(key, str)}
    for row, key in zip(outside.tolist(), targets[outside], strict=True):
        if _is_number(key):
            digits = other_form(int(key)) if float(key).is_integer() else None
            if digits is not None and digits in row_of:
                entries[row] = row_of[digits]
            elif key in spelled:
                raise _refuse_spelling(sources[spelled[key]], key, names, (spelled[key], row))
        elif isinstance(key, str):
            if (number := other_form(key)) is not None and number in row_of:
                entries[row] = row_of[number]
            elif (rounded := _as_float(key)) in row_of:
                raise _refuse_spelling(key, sources[row_of[rounded]], names[::-1], (row, row_of[rounded]))
