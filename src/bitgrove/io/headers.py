"""What a line above a table says about its columns."""

from __future__ import annotations

import re
from typing import NamedTuple

from .rows import BLANKS, Column, split_line

# As R, pandas, Polars and spreadsheets head columns that have no names.
_NUMBERED = re.compile(r"(|v|x|c|col|column|field|var)(\d{1,3})")
_WORD = re.compile(rb"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
# "# Columns:" leads up to a header, and is no part of it.
_LEAD_IN = re.compile(rb'[ "]*#+[ ]*([A-Za-z][\w ]*:[ \t]+)?')
_INDEX_NAMES = ("", "index", "unnamed0")


class Header(NamedTuple):
    """A place is the number of a column's field, or -1 if the table lacks it."""

    text: bytes
    separator: bytes
    names: tuple[str, ...]
    places: tuple[int, ...]
    is_numbered: bool


def spelled(field: bytes) -> str:
    return re.sub(rb"[^a-z0-9]", b"", field.lower()).decode()


def names_in(text: bytes, separator: bytes) -> list[bytes]:
    """The fields of a line that may be a header, and may be a comment."""
    lead_in = _LEAD_IN.match(text)
    if lead_in:
        text = b'"' * (b'"' in lead_in[0]) + text[lead_in.end() :]
    return split_line(text, separator)


def usual_places(columns: tuple[Column, ...], shift: int = 0) -> tuple[int, ...]:
    return tuple(column.place + shift if column.place >= 0 else -1 for column in columns)


def read_header(
    text: bytes, separators: tuple[bytes, ...], columns: tuple[Column, ...], others: tuple[str, ...]
) -> Header | None:
    """Where the columns are, if `text` names all that are required. `others` are names of columns not wanted."""
    for separator in (s for s in separators if s in text):
        fields = names_in(text, separator)
        names = tuple(map(spelled, fields))
        numbered = _numbered(names, columns)
        if places := numbered or _named(fields, names, columns, others):
            return Header(text.strip(), separator, names, places, numbered is not None)
    return None


def _numbered(names: tuple[str, ...], columns: tuple[Column, ...]) -> tuple[int, ...] | None:
    shift = int(names[0] in _INDEX_NAMES)
    first = _NUMBERED.fullmatch(names[shift]) if len(names) - shift >= sum(c.required for c in columns) else None
    if first is None or int(first[2]) > bool(first[1]):
        return None
    counted = tuple(f"{first[1]}{int(first[2]) + k}" for k in range(len(names) - shift))
    return usual_places(columns, shift) if names[shift:] == counted else None


def _named(
    fields: list[bytes], names: tuple[str, ...], columns: tuple[Column, ...], others: tuple[str, ...]
) -> tuple[int, ...] | None:
    places = [next((names.index(name) for name in column.headers if name in names), -1) for column in columns]
    for k, column in enumerate(columns):
        if places[k] < 0 and column.words:
            has_word = (
                {word.lower().decode() for word in _WORD.findall(field)} & set(column.words) for field in fields
            )
            likely = [place for place, found in enumerate(has_word) if found and place not in places]
            places[k] = likely[0] if len(likely) == 1 or likely[:1] == [column.place] else -1
    pairs = list(zip(places, columns, strict=True))
    if any(place < 0 and column.integer and column.required for place, column in pairs):
        return None
    shift = int(names[0] in _INDEX_NAMES)
    usual = usual_places(columns, shift)
    if all(
        place in (expected, -1) or not column.required for (place, column), expected in zip(pairs, usual, strict=True)
    ):
        # The order is the usual one, so a column whose name is not known is where it always is.
        for k, expected in enumerate(usual):
            is_free = expected not in places and not set(names[expected : expected + 1]) & set(others)
            if places[k] < 0 and is_free and not columns[k].needs_header:
                places[k] = expected
    is_whole = all(place >= 0 for place, column in zip(places, columns, strict=True) if column.required)
    return tuple(places) if is_whole else None


def is_exact(header: Header, row: list[bytes], separator: bytes, known: set[str]) -> bool:
    """Whether a comment is certainly the header of this row."""
    if set(header.names) <= known:
        return True
    return header.separator == separator != BLANKS and len(header.names) >= len(row)
