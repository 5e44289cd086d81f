"""A block of a table's rows, split and checked in compiled code."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..columns.utf8 import Utf8
from ..core.types import INT64_MAX, AnyArray, BoolArray, IntArray
from . import _fields
from .limits import NAME_LIMIT
from .source import Source
from .text import Block, excerpt

TAB, BLANKS, DUMP = b"\t", b" ", b"\t|"
#: In the order in which they are tried.
DELIMITERS = (DUMP, TAB, b";", b",", b"|")

_WIDEST_HEADER = 256
_GROUPED_DIGITS = re.compile(rb"[1-9]\d{0,2}([,'_ ]|\xc2\xa0|\xe2\x80\xaf)\d{3}(\1\d{3}){0,5}")
_DECIMAL_COMMA = re.compile(rb"\d+,(0|00|\d+[eE]\+?\d+)")
_AMBIGUOUS = re.compile(rb"[1-9]\d{0,2}[.,]\d{3}")


class Column(NamedTuple):
    """A column's name in messages, and the words (letters and digits only) that may head it."""

    name: str
    headers: tuple[str, ...]
    integer: bool = False
    required: bool = True
    limit: int = NAME_LIMIT


class Layout(NamedTuple):
    """How one file writes its table. A place is a field's number, or -1 if it has no such column."""

    separator: bytes
    places: tuple[int, ...]
    header: bytes | None
    #: Whether a row with too few tabs is split at blanks.
    blanks_too: bool = False


class Rows:
    """The wanted fields of every row in a block of lines."""

    def __init__(
        self,
        source: Source,
        block: Block,
        layout: Layout,
        columns: tuple[Column, ...],
        directive: re.Pattern[bytes] | None = None,
    ) -> None:
        self._source = source
        needed = 1 + max(p for p, column in zip(layout.places, columns, strict=True) if column.required)
        needed = needed if layout.blanks_too else 1
        self._text, self._starts, self._stops, lines = _split(block.text, layout.separator, layout.places, needed)
        #: The line of each row.
        self.lines: IntArray = lines + block.line
        #: The integer columns, by number.
        self.integers: dict[int, IntArray] = {
            k: _fields.whole_numbers(self._text, self._starts[k], self._stops[k])
            for k, column in enumerate(columns)
            if column.integer
        }
        doubtful = np.zeros(len(lines), bool)
        for k, column in enumerate(columns):
            sizes = self._stops[k] - self._starts[k]
            doubtful |= self.integers[k] < 0 if column.integer else sizes > column.limit
            if column.required:
                doubtful |= sizes == 0
        if doubtful.any():
            texts = block.text.split(b"\n")
            kept = np.ones(len(lines), bool)
            for row in np.flatnonzero(doubtful).tolist():
                text = texts[lines[row]]
                if text.strip() == layout.header or (directive and directive.match(text)):
                    kept[row] = False
                else:
                    self._mend(row, text, layout.separator, columns)
            self.keep(kept)

    def keep(self, chosen: BoolArray) -> None:
        """Forget all rows but the chosen."""
        self._starts = np.compress(chosen, self._starts, axis=1)
        self._stops = np.compress(chosen, self._stops, axis=1)
        self.lines = self.lines[chosen]
        self.integers = {k: values[chosen] for k, values in self.integers.items()}

    def texts(self, k: int) -> Utf8:
        """Column `k` as text."""
        return Utf8.gather(self._text, self._starts[k], self._stops[k])

    def codes(self, k: int, known: dict[str, int]) -> IntArray:
        """Column `k` as numbers from `known`, to which new strings are added in turn."""
        return _fields.encode(self._text, self._starts[k], self._stops[k], known)

    def _mend(self, row: int, text: bytes, separator: bytes, columns: tuple[Column, ...]) -> None:
        """Read the numbers that the kernel would not, or say what is wrong with the row."""
        for k, column in enumerate(columns):
            field = self._text[self._starts[k, row] : self._stops[k, row]].tobytes()
            cause = None
            if column.required and not field:
                cause = f"the {column.name} is missing in {excerpt(text)}"
            elif len(field) > column.limit:
                cause = f"the {column.name} is longer than the limit of {column.limit:,} bytes"
            elif column.integer and self.integers[k][row] < 0:
                self.integers[k][row] = value = whole_number(field, separator)
                if value < 0 and _AMBIGUOUS.fullmatch(field):
                    cause = f"the {column.name} {excerpt(field)} may be thousands or a fraction: write digits only"
                elif value < 0:
                    cause = f"the {column.name} {excerpt(field)} is not a whole number from 0 to 2^63 - 1"
            if cause:
                raise self._source.error(cause, int(self.lines[row]))


def split_line(text: bytes, separator: bytes) -> list[bytes]:
    """The fields of one line, without quotes, padding or empty ones at the end."""
    buffer, starts, stops, lines = _split(text.rstrip(b"\n") + b"\n", separator, tuple(range(_WIDEST_HEADER)), 2)
    if not len(lines):
        return [b""]
    count = np.flatnonzero(stops[:, 0] > starts[:, 0]).max(initial=0) + 1
    return [buffer[starts[k, 0] : stops[k, 0]].tobytes() for k in range(count)]


def whole_number(field: bytes, separator: bytes) -> int:
    """The number that `field` spells, as in 1e+05, 100000.0 or 100,000; -1 if there is none."""
    # Semicolons separate the fields where the comma is the decimal mark.
    if _GROUPED_DIGITS.fullmatch(field) and not (separator == b";" and _AMBIGUOUS.fullmatch(field)):
        value = int(field.translate(None, b",'_ \xc2\xa0\xe2\x80\xaf"))
        return value if value <= INT64_MAX else -1
    if re.fullmatch(rb"[1-9]\d{0,2}(\.\d{3}){2,6}", field):
        field = field.replace(b".", b"")
    elif _DECIMAL_COMMA.fullmatch(field):
        field = field.replace(b",", b".")
    span = np.array([0, len(field)], np.int64)
    return int(_fields.whole_numbers(np.frombuffer(field, np.uint8), span[:1], span[1:])[0])


def _split(
    text: bytes, separator: bytes, places: tuple[int, ...], needed: int
) -> tuple[AnyArray, IntArray, IntArray, IntArray]:
    buffer = np.frombuffer(text, np.uint8).copy()  # The kernel undoes doubled quotes in place.
    starts, stops, lines = _fields.split(buffer, separator, np.array(places, np.int64), needed)
    return buffer, starts, stops, lines
