"""Intervals from BED, GFF, GTF and interval lists, and as R, pandas and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..columns.utf8 import Utf8
from ..core.pickles import pickled_by_name
from ..core.types import AnyArray, IntArray
from ..intervals.column_names import CHROMOSOME_NAMES, END_NAMES, START_NAMES
from .annotations import TRACK_LINE, annotation_rows, feature_names, recognized, unescaped
from .blanks import MixedBlanks
from .rows import Column, Rows
from .source import Readable, open_source
from .table import Schema, read_table
from .text import line_blocks

__all__ = ["BedTable", "read_bed"]

_CHROM, _START, _END, _NAME, _STRAND, _WIDTH = range(6)
_SCHEMA = Schema(
    (
        Column("chromosome", CHROMOSOME_NAMES, 0, words=("chr", "chrom", "chromosome", "contig", "scaffold")),
        Column("start", ("start", *START_NAMES, "from"), 1, integer=True, words=("start", "begin")),
        Column("end", ("end", *END_NAMES, "to"), 2, integer=True, words=("end", "stop")),
        Column("name", ("name",), 3, required=False),
        Column("strand", ("strand",), 5, required=False, needs_header=True),
        Column("width", ("width",), -1, integer=True, required=False),
    ),
    directive=TRACK_LINE,
    row_start=re.compile(rb"chr(\d\w*|[IVXYZWM]+|MT|Un\w*)"),
    unwanted=("score", "strand", "width", "length", "value", "count", "depth", "pos", "position"),
)
_TOTALS = ("total", "totals", "grand total", "sum")
_STRANDS = ".+-"
# BioMart writes numbers.
_STRAND_CODES = {"+": 1, "1": 1, "+1": 1, "-": 2, "-1": 2, ".": 0, "*": 0, "?": 0, "": 0, "0": 0, "NA": 0}
_SYMBOLS = b".+-*?"
# The last two are for an empty field, and for any other.
_SYMBOL_CODES = np.array([0, 1, 2, 0, 0, 0, -1], np.int8)


class BedRow(NamedTuple):
    chrom: str
    start: int
    end: int
    name: str
    strand: str


@pickled_by_name
class BedTable:
    """The rows of a BED file, in file order, as the arrays `chrom`, `start`, `end`, `name` and `strand`.

    `chrom`, `name` and `strand` hold Python strings and are made on first use. Without them the table
    takes 33 bytes a row beside the names' text: `chrom_code` indexes `chromosomes`, which are in
    order of first appearance. ``pandas.DataFrame(table)`` makes a data frame, and with `dict(table)` it is quicker.
    """

    _strands: AnyArray | None = None

    def __init__(
        self,
        chromosomes: tuple[str, ...],
        chrom_code: IntArray,
        start: IntArray,
        end: IntArray,
        names: list[Utf8],
        strands: AnyArray | None = None,
    ) -> None:
        self.chromosomes = chromosomes
        self.chrom_code = chrom_code
        self.start = start
        self.end = end
        self._names = names
        self._strands = strands

    @cached_property
    def chrom(self) -> AnyArray:
        """The chromosome of each row."""
        return np.array(self.chromosomes, object)[self.chrom_code]

    @cached_property
    def name(self) -> AnyArray:
        """The name of each row; "" where there is none."""
        return Utf8.concatenate(self._names).strings()

    @cached_property
    def strand(self) -> AnyArray:
        """The strand of each row: "+", "-", or "." where there is none."""
        return np.array(list(_STRANDS), object)[
            np.zeros(len(self), np.int8) if self._strands is None else self._strands
        ]

    def keys(self) -> tuple[str, ...]:
        """The names of the columns. The strand is among them if any row has one."""
        return BedRow._fields[: 4 + (self._strands is not None)]

    def __getitem__(self, column: str) -> AnyArray:
        if column not in BedRow._fields:
            raise KeyError(column)
        values: AnyArray = getattr(self, column)
        return values

    def __iter__(self) -> Iterator[BedRow]:
        return map(BedRow._make, zip(*(self[column].tolist() for column in BedRow._fields), strict=True))

    def __len__(self) -> int:
        return len(self.start)

    def __repr__(self) -> str:
        return f"<BedTable: {len(self):,} rows on {len(self.chromosomes):,} chromosomes>"


def read_bed(source: Readable, *, wrap: bool = False, encoding: str | None = None) -> BedTable:
    """Read the intervals of a BED, GFF, GTF or Picard file, plain or compressed. O(size of the file).

    Coordinates come out half-open and counting from 0, as in BED.
    A broken row raises FormatError with its line. `wrap=True` allows an end before its start,
    as for features across the origin of a circular genome. `encoding` is needed only for text
    that is neither Unicode nor Windows-1252.

    >>> from io import StringIO
    >>> table = read_bed(StringIO("chr1 10 20 a\\nchr2 5 8 b"))
    >>> table.chrom.tolist(), table.end - table.start
    (['chr1', 'chr2'], array([10,  3]))
    """
    chromosomes: dict[str, int] = {}
    codes, starts, ends = ([np.empty(0, np.int64)] for _ in range(3))
    names, strands, last_line = [], [np.empty(0, np.int8)], None
    includes_ends = True
    with open_source(source) as opened:
        kind, blocks = recognized(opened, line_blocks(opened, encoding))
        schema = _SCHEMA._replace(mend_blanks=MixedBlanks())
        for rows in annotation_rows(opened, blocks, kind) if kind else read_table(opened, blocks, schema):
            start, end = rows.integers[_START], rows.integers[_END]
            if not wrap and (end < start).any():
                row = int(np.argmax(end < start))
                cause = f"the end {end[row]} is before the start {start[row] + bool(kind)}"
                raise rows.error(f"{cause}, as only on a circular genome", row)
            # Bioconductor's ranges count from 1 and include their ends, and show it by their widths.
            includes_ends &= _WIDTH in rows.integers and np.array_equal(end - start + 1, rows.integers[_WIDTH])
            includes_ends = includes_ends and bool(start.all())
            codes.append(rows.codes(_CHROM, chromosomes))
            starts.append(start)
            ends.append(end)
            names.append(feature_names(rows.texts(_NAME)) if kind == "gff" else rows.texts(_NAME))
            strands.append(_strands(rows))
            last_line = int(rows.lines[-1]) if len(rows.lines) else last_line
    known, code, strand = tuple(chromosomes), np.concatenate(codes), np.concatenate(strands)
    if kind == "gff" and any("%" in name for name in known):
        chromosomes.clear()
        code = np.array([chromosomes.setdefault(unescaped(name), len(chromosomes)) for name in known])[code]
    start = np.concatenate(starts)
    if includes_ends:
        start -= 1
    # A sixth column that holds anything else is not the strand.
    is_stranded = strand.any() and strand.min() >= 0
    table = BedTable(tuple(chromosomes), code, start, np.concatenate(ends), names, strand if is_stranded else None)
    ends_alone = len(table) > 1 and table.chrom_code.argmax() == len(table) - 1
    if ends_alone and table.chromosomes[-1].lower().rstrip(":") in _TOTALS:
        raise opened.error("the last row is a spreadsheet's total, not an interval: delete it", last_line)
    return table


def _strands(rows: Rows) -> AnyArray:
    """Indexes of `_STRANDS`, and -1 for what is no strand."""
    if not rows.has_header_for(_STRAND):
        return _SYMBOL_CODES[rows.symbols(_STRAND, _SYMBOLS)]
    known: dict[str, int] = {}
    codes = rows.codes(_STRAND, known)
    for code, written in enumerate(known):
        if written not in _STRAND_CODES:
            raise rows.error(f"the strand {written[:40]!r} is not +, - or .", int((codes == code).argmax()))
    return np.array([_STRAND_CODES[written] for written in known], np.int8)[codes]
