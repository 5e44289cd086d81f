"""Intervals from BED, GFF, GTF and interval lists, and as R, pandas and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..batch.frames import Column, Tabular
from ..columns.utf8 import Utf8
from ..core.errors import warn
from ..core.pickles import pickled_by_name
from ..core.types import AnyArray, IntArray
from .annotations import annotation_rows, recognized, unescaped, unescaped_names
from .blanks import MixedBlanks
from .growing import Growing
from .interval_columns import BED, CHROM, END, NAME, START, WIDTH
from .source import Readable, open_source
from .strands import STRANDS, StrandColumn
from .table import read_table
from .text import line_blocks

__all__ = ["BedTable", "read_bed"]

_TOTALS = ("total", "totals", "grand total", "sum")
# Headers of BioMart, mutation tables, ANNOVAR, HOMER, featureCounts and GFF, whose tables count from 1.
_HINTS_OF_ONE = re.compile(
    rb"start \(bp\)|hugo_symbol|end\W+ref\W+alt\b|peakid|geneid\W+chr\W"
    rb"|start\W*_?(1|one).?based|source\W+(type|feature)\W",
    re.IGNORECASE,
)


class BedRow(NamedTuple):
    chrom: str
    start: int
    end: int
    name: str
    strand: str


@pickled_by_name
class BedTable(Tabular):
    """The rows of a BED file, in file order, as the arrays `chrom`, `start`, `end`, `name` and `strand`.

    `chrom`, `name` and `strand` hold Python strings and are made on first use. Without them the table
    takes 33 bytes a row beside the names' text: `chrom_code` indexes `chromosomes`, which are in
    order of first appearance. `to_pandas`, `to_polars` and `to_arrow` make a frame of the columns in `keys`.

    Parameters
    ----------
    chromosomes, chrom_code, start, end, names, strands
        The columns in the form in which `read_bed` gathers them. That is the way to make a table.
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
        return np.array(list(STRANDS), object)[np.zeros(len(self), np.int8) if self._strands is None else self._strands]

    def keys(self) -> tuple[str, ...]:
        """The names of the columns. The strand is among them if any row has one."""
        return BedRow._fields[: 4 + (self._strands is not None)]

    def _columns(self) -> dict[str, Column]:
        # Copies, so that a frame and its table can each be changed alone.
        return {name: Column(self[name].copy()) for name in self.keys()}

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

    Coordinates come out half-open and counting from 0, as in BED. Tables that R, pandas or a spreadsheet has
    written are read too, with their titles, headers and separators.

    Parameters
    ----------
    source : path or open file
    wrap : bool
        Allow an end before its start, as for features across the origin of a circular genome.
    encoding : str, optional
        Needed only for text that is neither Unicode nor Windows-1252.

    Raises
    ------
    FormatError
        For a broken row, with its line. No row is dropped.

    Examples
    --------
    >>> from io import StringIO
    >>> table = read_bed(StringIO("chr1 10 20 a\\nchr2 5 8 b"))
    >>> table.chrom.tolist(), table.end - table.start
    (['chr1', 'chr2'], array([10,  3]))
    """
    chromosomes: dict[str, int] = {}
    codes, starts, ends, strands = Growing(np.int64), Growing(np.int64), Growing(np.int64), StrandColumn()
    names, last_line, header = [], None, None
    includes_ends = True
    with open_source(source) as opened:
        kind, blocks = recognized(opened, line_blocks(opened, encoding))
        schema = BED._replace(mend_blanks=MixedBlanks())
        for rows in read_table(opened, blocks, schema) if kind == "bed" else annotation_rows(opened, blocks, kind):
            start, end = rows.integers[START], rows.integers[END]
            if not wrap and (end < start).any():
                row = int(np.argmax(end < start))
                cause = f"the end {end[row]} is before the start {start[row] + (kind != 'bed')}"
                raise rows.error(f"{cause}, as only on a circular genome", row)
            # Bioconductor's ranges and MACS's peaks count from 1 and include their ends, and their widths show it.
            includes_ends &= WIDTH in rows.integers and np.array_equal(end - start + 1, rows.integers[WIDTH])
            includes_ends = includes_ends and bool(start.all())
            codes.extend(rows.codes(CHROM, chromosomes))
            starts.extend(start)
            ends.extend(end)
            names.append(unescaped_names(rows.texts(NAME)) if kind == "gff" else rows.texts(NAME))
            strands.add(rows)
            last_line, header = int(rows.lines[-1]) if len(rows.lines) else last_line, rows.header
    known, code, start = tuple(chromosomes), codes.finish(), starts.finish()
    if kind == "gff" and any("%" in name for name in known):
        chromosomes.clear()
        code = np.array([chromosomes.setdefault(unescaped(name), len(chromosomes)) for name in known])[code]
    if includes_ends:
        start -= 1
    elif kind == "bed" and header and _HINTS_OF_ONE.search(header) and len(start) and start.all():
        cause = "tables with this header often count from 1, but its starts are taken as they stand"
        warn(f"{opened.error(cause)}: if they are 1-based, lower them with table.start -= 1")
    table = BedTable(tuple(chromosomes), code, start, ends.finish(), names, strands.codes())
    ends_alone = len(table) > 1 and table.chrom_code.argmax() == len(table) - 1
    if ends_alone and table.chromosomes[-1].lower().rstrip(":") in _TOTALS:
        raise opened.error("the last row is a spreadsheet's total, not an interval: delete it", last_line)
    return table
