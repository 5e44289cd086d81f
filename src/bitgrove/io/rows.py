"""A block of a table's rows, split and checked in compiled code."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..columns.utf8 import Utf8
from ..core.types import INT64_MAX, NONE, AnyArray, BoolArray, IntArray
from . import _fields
from .limits import NAME_LIMIT
from .source import Source
from .text import Block, excerpt

TAB: bytes = b"\t"
BLANKS: bytes = b" "
DUMP: bytes = b"\t|"
#: In the order in which they are tried.
DELIMITERS: tuple[bytes, ...] = (DUMP, TAB, b";", b",", b"|")

#: #N/A, #REF! and the like, in any language. `_fields.is_sheet_error` is the same.
SHEET_ERROR: re.Pattern[bytes] = re.compile(rb'#(?:N/[ABD]|NV|[A-Z][A-Z/0]*[!?])(?=["\s,;|])')

_WIDEST_HEADER = 256
_GROUPED_DIGITS = re.compile(rb"[1-9]\d{0,2}([,'_ ]|\xc2\xa0|\xe2\x80\xaf)\d{3}(\1\d{3}){0,5}")
_DECIMAL_COMMA = re.compile(rb"\d+,(0|00|\d+[eE]\+?\d+)")
_AMBIGUOUS = re.compile(rb"[1-9]\d{0,2}[.,]\d{3}")


class Column(NamedTuple):
    """A column's name in messages, the names (letters and digits only) that may head it, and its usual field."""

    name: str
    headers: tuple[str, ...]
    place: int
    integer: bool = False
    required: bool = True
    limit: int = NAME_LIMIT
    #: A name that holds one of these, as loc.start does, will do if it is the only one.
    words: tuple[str, ...] = ()
    #: Whether a table with a header has this column only if that names it.
    needs_header: bool = False
    #: Whether it comes last and holds blanks and semicolons, even where those separate the other fields.
    is_free_text: bool = False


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
        mend_blanks: Callable[[Rows], None] | None = None,
    ) -> None:
        self._source, self._block, self._layout, self._columns = source, block, layout, columns
        self._split(layout.separator)
        if mend_blanks and layout.separator == TAB and b" " in block.text:
            mend_blanks(self)
        doubtful = np.zeros(len(self.lines), bool)
        for k, column in enumerate(columns):
            if column.required and column.integer:
                doubtful |= self.integers[k] < 0
            elif column.required or len(block.text) > column.limit:
                sizes = self._stops[k] - self._starts[k]
                doubtful |= (sizes > column.limit) | ((sizes == 0) & column.required)
        if b"#" in block.text:
            doubtful |= self._text[self._starts[0]] == ord("#")
        if doubtful.any():
            texts = block.text.split(b"\n")
            kept = np.ones(len(self.lines), bool)
            for row in np.flatnonzero(doubtful).tolist():
                text = texts[self.lines[row] - block.line]
                if text.strip() == layout.header or (directive and directive.match(text)):
                    kept[row] = False
                else:
                    self._mend(row, text, layout.separator, columns)
            self.keep(kept)

    def _split(self, separator: bytes) -> None:
        places, columns = self._layout.places, self._columns
        needed = 1 + max(p for p, column in zip(places, columns, strict=True) if column.required)
        needed = needed if self._layout.blanks_too else 1
        free_text = next((p for p, column in zip(places, columns, strict=True) if column.is_free_text), NONE)
        free_text = free_text if free_text == max(places) else NONE
        self._text, self._starts, self._stops, lines = _split(self._block.text, separator, places, needed, free_text)
        #: The line of each row.
        self.lines: IntArray = lines + self._block.line
        #: The integer columns that the table has, by number.
        self.integers: dict[int, IntArray] = {
            k: _fields.whole_numbers(self._text, self._starts[k], self._stops[k])
            for k, column in enumerate(columns)
            if column.integer and places[k] >= 0
        }

    def split_at_blanks(self) -> Rows:
        """The same rows, unchecked, with blanks and tabs alike as separators."""
        other = copy.copy(self)
        other._split(BLANKS)
        return other

    def replace(self, chosen: BoolArray, other: Rows) -> None:
        """Take the chosen rows from another splitting of the block."""
        self._starts = np.where(chosen, other._starts + len(self._text), self._starts)
        self._stops = np.where(chosen, other._stops + len(self._text), self._stops)
        self._text = np.append(self._text, other._text)
        self.integers = {k: np.where(chosen, other.integers[k], values) for k, values in self.integers.items()}

    def has_blank(self, k: int) -> BoolArray:
        return _fields.has_blank(self._text, self._starts[k], self._stops[k])

    def has_leading_zero(self, k: int) -> BoolArray:
        return (self._text[self._starts[k]] == ord("0")) & (self._stops[k] - self._starts[k] > 1)

    def is_empty(self, k: int) -> BoolArray:
        return self._stops[k] == self._starts[k]

    @property
    def header(self) -> bytes | None:
        return self._layout.header

    def has_header_for(self, k: int) -> bool:
        return self._layout.header is not None and self._layout.places[k] >= 0

    def symbols(self, k: int, known: bytes) -> AnyArray:
        """Column `k` as indexes of these bytes: -1 where it holds anything else, and -2 where it is empty or NA."""
        return _fields.symbols(self._text, self._starts[k], self._stops[k], known)

    def error(self, cause: str, row: int) -> Exception:
        return self._source.error(cause, int(self.lines[row]))

    def keep(self, chosen: BoolArray) -> None:
        """Forget all rows but the chosen."""
        self._starts = np.compress(chosen, self._starts, axis=1)
        self._stops = np.compress(chosen, self._stops, axis=1)
        self.lines = self.lines[chosen]
        self.integers = {k: values[chosen] for k, values in self.integers.items()}

    def texts(self, k: int) -> Utf8:
        """Column `k` as text."""
        return Utf8.gather(self._text, self._starts[k], self._stops[k])

    def field(self, k: int, row: int) -> bytes:
        return self._text[self._starts[k, row] : self._stops[k, row]].tobytes()

    def narrow_to_names(self, k: int) -> None:
        """Keep, of a column of GFF's attributes, the name of each feature."""
        _fields.narrow_to_names(self._text, self._starts[k], self._stops[k])

    def codes(self, k: int, known: dict[str, int]) -> IntArray:
        """Column `k` as numbers from `known`, to which new strings are added in turn."""
        return _fields.encode(self._text, self._starts[k], self._stops[k], known)

    def _mend(self, row: int, text: bytes, separator: bytes, columns: tuple[Column, ...]) -> None:
        """Read the numbers that the kernel would not, or say what is wrong with the row."""
        for k, column in enumerate(columns):
            field = self.field(k, row)
            cause = None
            if column.required and not field:
                cause = f"the {column.name} is missing in {excerpt(text)}"
            elif column.required and SHEET_ERROR.match(field + b"\n"):
                cause = f"the {column.name} is {excerpt(field)}, a spreadsheet's error"
            elif len(field) > column.limit:
                cause = f"the {column.name} is longer than the limit of {column.limit:,} bytes"
            elif column.integer and column.required and self.integers[k][row] < 0:
                self.integers[k][row] = value = whole_number(field, separator)
                if value < 0 and _AMBIGUOUS.fullmatch(field):
                    cause = f"the {column.name} {excerpt(field)} may be thousands or a fraction: write digits only"
                elif value < 0:
                    cause = f"the {column.name} {excerpt(field)} is not a whole number from 0 to 2^63 - 1"
            if cause and text.count(b'"') % 2:
                cause += "; the line has an odd quote, and a quoted field may not run across lines"
            if cause:
                raise self.error(cause, row)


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
    text: bytes, separator: bytes, places: tuple[int, ...], needed: int, free_text: int = NONE
) -> tuple[AnyArray, IntArray, IntArray, IntArray]:
    buffer = np.frombuffer(text, np.uint8).copy()  # The kernel undoes doubled quotes in place.
    starts, stops, lines = _fields.split(buffer, separator, np.array(places, np.int64), needed, free_text)
    return buffer, starts, stops, lines
