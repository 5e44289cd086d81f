"""Tables of integers and text, whatever their separator, titles and header row."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from .headers import Header, is_exact, names_in, read_header, spelled, usual_places
from .limits import HEADER_LIMIT, TITLE_LIMIT
from .rows import BLANKS, DELIMITERS, SHEET_ERROR, TAB, Column, Layout, Rows, split_line, whole_number
from .source import Source
from .text import Block, excerpt

# Neither a comment, nor blank, nor the bare separators of a spreadsheet's empty row.
FILLED_LINE = re.compile(
    rb"""^(?![ \t"]*(?!%s)#)[ \t,;|"]*[^ \t,;|"\n].*\n""" % SHEET_ERROR.pattern,
    re.MULTILINE,
)
_NUMBER_LIKE = re.compile(rb"[-+.]?\d|(?:na|nan|null|none|#?n/a|\.|-)$", re.IGNORECASE)
_ALIGNED = re.compile(rb"[^\t]+\t\t+[^\t]+\t\t")


class Schema(NamedTuple):
    """The columns wanted from a table."""

    columns: tuple[Column, ...]
    #: Lines that may stand anywhere and are not rows.
    directive: re.Pattern[bytes] | None = None
    #: First fields that mark a line as a row, however broken the rest is.
    row_start: re.Pattern[bytes] | None = None
    #: Headers of columns that are not wanted, even where a wanted one would stand.
    unwanted: tuple[str, ...] = ()
    #: Blanks cannot be among them if a column's values have blanks.
    separators: tuple[bytes, ...] = (*DELIMITERS, BLANKS)
    #: Mends rows in which tabs and blanks both separate.
    mend_blanks: Callable[[Rows], None] | None = None

    def layout(self, separator: bytes, header: Header | None) -> Layout:
        places = header.places if header else usual_places(self.columns)
        return Layout(separator, places, header.text if header else None, BLANKS in self.separators)

    def header(self, text: bytes) -> Header | None:
        return read_header(text, self.separators, self.columns, self.unwanted)

    def known_names(self) -> set[str]:
        return {*self.unwanted, *(name for column in self.columns for name in column.headers)}


def read_table(source: Source, blocks: Iterator[Block], schema: Schema) -> Iterator[Rows]:
    """The rows of a table, a block at a time. A broken row raises; none is dropped."""
    titles: list[Block] = []
    header: Header | None = None
    comment, passed = b"", 0
    while block := next(blocks, None):  # A look ahead may put a block back.
        line, position = block.line, 0
        for match in FILLED_LINE.finditer(block.text):
            comment = last_line(block.text[position : match.start()]) or comment
            line += block.text.count(b"\n", position, match.start())
            position, row = match.start(), Block(match[0], line)
            is_directive = schema.directive is not None and schema.directive.match(row.text)
            found = None if is_directive else schema.header(row.text)
            layout = _layout(source, row, schema, header) if header else _first_layout(source, row, schema, comment)
            if layout is not None and found and found.names[0] == "0":
                following, blocks = _next_row(block.text[match.end() :], blocks)
                layout = None if _heads_numbered_columns(source, row, following, layout, header) else layout
            elif found and found.names[:2] == ("", "0"):
                layout = None  # pandas' header, with a cell above its index
            if layout is not None:
                for title in titles:
                    _check_title(source, title, row.text, layout, schema)
                for rest in chain([Block(block.text[position:], line)], blocks):
                    yield Rows(source, rest, layout, schema.columns, schema.directive, schema.mend_blanks)
                return
            if (passed := passed + 1) > HEADER_LIMIT:
                raise source.error(f"there is no row yet, after the limit of {HEADER_LIMIT:,} header lines", line)
            if is_directive:
                comment = b""
            elif found:
                header = found
                titles.clear()
            elif header or len(titles) == TITLE_LIMIT:
                raise _refusal(source, titles[0] if titles else row, schema, header)
            else:
                titles.append(row)
            position, line = match.end(), line + 1
        comment = last_line(block.text[position:]) or comment
    if titles:
        raise _refusal(source, titles[0], schema, None)


def last_line(text: bytes) -> bytes:
    return text.rstrip().rpartition(b"\n")[2]


def _next_row(rest: bytes, blocks: Iterator[Block]) -> tuple[bytes, Iterator[Block]]:
    """The next filled line, and the blocks that are still to be read."""
    if found := FILLED_LINE.search(rest):
        return found[0], blocks
    for block in blocks:
        if found := FILLED_LINE.search(block.text):
            return found[0], chain([block], blocks)
    return b"", blocks


def _heads_numbered_columns(
    source: Source, row: Block, following: bytes, layout: Layout, header: Header | None
) -> bool:
    """Whether 0 1 2, which reads as a row too, is the header that pandas writes."""
    if header or not following:
        return False
    if split_line(following, layout.separator)[0] == b"0":
        cause = f"{excerpt(row.text.strip())} may be a row, or pandas' header: put the names of the columns above it"
        raise source.error(f"{cause}, or delete it", row.line)
    return True


def _first_layout(source: Source, row: Block, schema: Schema, comment: bytes) -> Layout | None:
    """As `_layout`, where the only header that there may be is the last comment."""
    plain, header = _layout(source, row, schema, None), schema.header(comment)
    headed = _layout(source, row, schema, header) if header else None
    if header and headed:
        fields = split_line(row.text, headed.separator)
        if is_exact(header, fields, headed.separator, schema.known_names()):
            return headed
        if len(header.names) != len(fields):
            return plain
        if plain is None or _required_places(plain, schema) == _required_places(headed, schema):
            return headed
        raise source.error(f"the comment {excerpt(comment)} may be the header: drop its '#', or delete it", row.line)
    if plain and plain.separator != BLANKS and plain.separator in comment:
        names = list(map(spelled, names_in(comment, plain.separator)))
        if len(names) == len(split_line(row.text, plain.separator)) and _contradicts(names, schema):
            raise _unknown_header(source, Block(comment, row.line), schema)
    return plain


def _required_places(layout: Layout, schema: Schema) -> list[int]:
    return [place for place, column in zip(layout.places, schema.columns, strict=True) if column.required]


def _contradicts(names: list[str], schema: Schema) -> bool:
    """Whether a known name heads the usual place of another, required column."""
    known = schema.known_names()
    pairs = ((names[c.place], c) for c in schema.columns if c.required and c.place < len(names))
    return any(name in known and name not in column.headers for name, column in pairs)


def _layout(source: Source, row: Block, schema: Schema, header: Header | None) -> Layout | None:
    """How to read the table, if `row` can be its first row."""
    for separator in schema.separators:
        plain = schema.layout(separator, header)
        fields = split_line(row.text, separator)
        if separator == BLANKS and not _ALIGNED.match(row.text):
            between_tabs = split_line(row.text, TAB)[: max(_required_places(plain, schema)) + 1]
            if b"" in between_tabs:
                continue  # A missing value must not pull the later ones forward.
        fits = _fits(fields, plain, schema)
        # R writes row names in a first column that the header does not count.
        is_split_anew = separator == BLANKS and header is not None and header.separator != BLANKS
        if header and len(fields) == len(header.names) + 1 and not (header.text.startswith(b"#") or is_split_anew):
            shifted = plain._replace(places=tuple(place + (place >= 0) for place in plain.places))
            if _fits(fields, shifted, schema):
                if fits and not header.text.startswith(b'"'):
                    if not fields[0].isdigit():
                        return plain
                    cause = "the row has one more field than the header: name every column"
                    raise source.error(cause, row.line)
                return shifted
        if fits:
            return plain
        may_mix = separator == TAB and plain.blanks_too and TAB in row.text and not _ALIGNED.match(row.text)
        if may_mix and b"" not in fields[:3] and _fits(split_line(row.text, BLANKS), plain, schema):
            return plain  # Blanks separate some of its fields, and `Rows` sees to that.
    return None


def _fits(fields: list[bytes], layout: Layout, schema: Schema) -> bool:
    return all(
        place < len(fields) and (not column.integer or whole_number(fields[place], layout.separator) >= 0)
        for place, column in zip(layout.places, schema.columns, strict=True)
        if column.required
    )


def _check_title(source: Source, title: Block, first_row: bytes, layout: Layout, schema: Schema) -> None:
    """A line above the first good row is passed over only if it can be neither a row nor the header."""
    if title.text.count(b'"') % 2 and first_row.count(b'"') % 2:
        raise source.error("the line has an odd quote, and a quoted field may not run across lines", title.line)
    if _is_broken_row(title.text, first_row, layout, schema):
        Rows(source, title, layout, schema.columns)
        raise source.error("this is not a row of the table", title.line)
    fields, width = split_line(title.text, layout.separator), len(split_line(first_row, layout.separator))
    if len(fields) < len(_required_places(layout, schema)) or len(fields) < width - 1:
        return
    if layout.separator == BLANKS:
        may_head = len(fields) <= width
    elif layout.separator in title.text:
        may_head = True
    else:
        may_head = len(fields) <= width and not schema.known_names().isdisjoint(map(spelled, fields))
    if may_head:
        raise _unknown_header(source, title, schema)


def _unknown_header(source: Source, header: Block, schema: Schema) -> Exception:
    wanted = ", ".join(column.headers[0] for column in schema.columns if column.required)
    cause = f"{excerpt(header.text.strip())} may be a header, but its columns are not known"
    return source.error(f"{cause}: name them {wanted}, or delete the line if they come in that order", header.line)


def _is_broken_row(text: bytes, first_row: bytes, layout: Layout, schema: Schema) -> bool:
    """Whether a line above the first good row looks like a row, rather than like a title."""
    fields = split_line(text, layout.separator)
    words = re.split(rb"[\s,;|]+", text.strip(b" \t\n,;|"))
    if words[0] == split_line(first_row, layout.separator)[0] or SHEET_ERROR.match(fields[0] + b"\n"):
        return True
    if schema.row_start and schema.row_start.fullmatch(words[0]):
        return True
    numbers = [p for p, column in zip(layout.places, schema.columns, strict=True) if column.integer and column.required]
    if len(fields) > 1 and (layout.separator != TAB or TAB in text):
        return any(_NUMBER_LIKE.match(fields[place]) for place in numbers if place < len(fields))
    return len(words) <= len(numbers) + 2 and any(words[place].isdigit() for place in numbers if place < len(words))


def _refusal(source: Source, row: Block, schema: Schema, header: Header | None) -> Exception:
    """Why `row`, which fits no separator, cannot be read."""
    separator = next((s for s in schema.separators if s in row.text), TAB)
    fields = split_line(row.text, separator)
    if header is None and len(fields) > 2 and not schema.known_names().isdisjoint(map(spelled, fields)):
        return _unknown_header(source, row, schema)
    try:
        Rows(source, row, schema.layout(separator, header)._replace(header=None), schema.columns)
    except ValueError as error:
        return error
    return source.error("this is not a row of the table", row.line)
