"""Tables of integers and text, whatever their separator, titles and header row."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from .limits import HEADER_LIMIT, TITLE_LIMIT
from .rows import BLANKS, DELIMITERS, TAB, Column, Layout, Rows, split_line, whole_number
from .source import Source
from .text import Block, line_blocks

# Neither a comment, nor blank, nor the bare separators of a spreadsheet's empty row.
_FILLED_LINE = re.compile(rb"""^(?![ \t"]*#)[ \t,;|"]*[^ \t,;|"\n].*\n""", re.MULTILINE)
_NUMBER_LIKE = re.compile(rb"[-+.]?\d|(?:na|nan|null|none|#?n/a|\.|-)$", re.IGNORECASE)


class Schema(NamedTuple):
    """The columns wanted from a table, in the order that they have when there is no header."""

    columns: tuple[Column, ...]
    #: Lines that may stand anywhere and are not rows.
    directive: re.Pattern[bytes] | None = None
    #: First fields that mark a line as a row, however broken the rest is.
    row_start: re.Pattern[bytes] | None = None
    #: Headers of columns that are not wanted, even where a wanted one would stand.
    unwanted: tuple[str, ...] = ()
    #: Blanks cannot be among them if a column's values have blanks.
    separators: tuple[bytes, ...] = (*DELIMITERS, BLANKS)

    def layout(self, separator: bytes, header: _Header | None) -> Layout:
        places = header.places if header else tuple(range(len(self.columns)))
        return Layout(separator, places, header.text if header else None, BLANKS in self.separators)


class _Header(NamedTuple):
    text: bytes
    width: int
    places: tuple[int, ...]


def read_table(source: Source, schema: Schema, encoding: str | None) -> Iterator[Rows]:
    """The rows of a table, a block at a time. A broken row raises; none is dropped."""
    blocks = line_blocks(source, encoding)
    titles: list[Block] = []
    header: _Header | None = None
    comment, passed = b"", 0
    for block in blocks:
        line, position = block.line, 0
        for match in _FILLED_LINE.finditer(block.text):
            comment = _last_line(block.text[position : match.start()]) or comment
            line += block.text.count(b"\n", position, match.start())
            position, text = match.start(), match[0]
            layout = _layout(source, Block(text, line), schema, header or _header(comment, schema))
            if layout is not None:
                for title in titles:
                    if _is_broken_row(title.text, text, layout, schema):
                        yield Rows(source, title, layout, schema.columns)
                for rest in chain([Block(block.text[position:], line)], blocks):
                    yield Rows(source, rest, layout, schema.columns, schema.directive)
                return
            if (passed := passed + 1) > HEADER_LIMIT:
                raise source.error(f"there is no row yet, after the limit of {HEADER_LIMIT:,} header lines", line)
            if schema.directive and schema.directive.match(text):
                comment, position, line = b"", match.end(), line + 1
                continue
            if found := _header(text, schema):
                header = found
                titles.clear()
            elif header or len(titles) == TITLE_LIMIT:
                raise _refusal(source, titles[0] if titles else Block(text, line), schema, header)
            else:
                titles.append(Block(text, line))
            position, line = match.end(), line + 1
        comment = _last_line(block.text[position:]) or comment
    if titles:
        raise _refusal(source, titles[0], schema, None)


def _last_line(text: bytes) -> bytes:
    return text.rstrip().rpartition(b"\n")[2]


def _header(text: bytes, schema: Schema) -> _Header | None:
    """Where the columns are, if `text` names all that are required."""
    for separator in (s for s in schema.separators if s in text):
        fields = split_line(text.replace(b"#", b"", 1).lstrip(b" "), separator)
        words = [re.sub(rb"[^a-z0-9]", b"", field.lower()).decode() for field in fields]
        places = [next((words.index(h) for h in c.headers if h in words), -1) for c in schema.columns]
        if all(place >= 0 for place, column in zip(places, schema.columns, strict=True) if column.required):
            if all(place in (k, -1) for k, place in enumerate(places)):
                places = [-1 if k < len(words) and words[k] in schema.unwanted else k for k in range(len(places))]
            return _Header(text.strip(), len(fields), tuple(places))
    return None


def _layout(source: Source, row: Block, schema: Schema, header: _Header | None) -> Layout | None:
    """How to read the table, if `row` can be its first row."""
    for separator in schema.separators:
        plain = schema.layout(separator, header)
        places = plain.places
        fields = split_line(row.text, separator)
        if separator == BLANKS and b"" in split_line(row.text, TAB)[: len(places)]:
            continue  # A missing value must not pull the later ones forward.
        fits = _fits(fields, plain, schema)
        # R writes row names in a first column that the header does not count.
        if header and len(fields) == header.width + 1:
            shifted = plain._replace(places=tuple(place + (place >= 0) for place in places))
            if _fits(fields, shifted, schema):
                if fits and not header.text.startswith(b'"'):
                    if not fields[0].isdigit():
                        return plain
                    cause = "the row has one more field than the header: name every column"
                    raise source.error(cause, row.line)
                return shifted
        if fits:
            return plain
    return None


def _fits(fields: list[bytes], layout: Layout, schema: Schema) -> bool:
    return all(
        place < len(fields) and (not column.integer or whole_number(fields[place], layout.separator) >= 0)
        for place, column in zip(layout.places, schema.columns, strict=True)
        if column.required
    )


def _is_broken_row(text: bytes, first_row: bytes, layout: Layout, schema: Schema) -> bool:
    """Whether a line above the first good row looks like a row, rather than like a title."""
    fields = split_line(text, layout.separator)
    words = re.split(rb"[\s,;|]+", text.strip(b" \t\n,;|"))
    if words[0] == split_line(first_row, layout.separator)[0]:
        return True
    if schema.row_start and schema.row_start.fullmatch(words[0]):
        return True
    numbers = [place for place, column in zip(layout.places, schema.columns, strict=True) if column.integer]
    if len(fields) > 1 and (layout.separator != TAB or TAB in text):
        return any(_NUMBER_LIKE.match(fields[place]) for place in numbers if place < len(fields))
    return len(words) <= len(schema.columns) and any(words[place].isdigit() for place in numbers if place < len(words))


def _refusal(source: Source, row: Block, schema: Schema, header: _Header | None) -> Exception:
    """Why `row`, which fits no separator, cannot be read."""
    separator = next((s for s in schema.separators if s in row.text), TAB)
    layout = schema.layout(separator, header)._replace(header=None)
    try:
        Rows(source, row, layout, schema.columns)
    except ValueError as error:
        return error
    return source.error("this is not a row of the table", row.line)
