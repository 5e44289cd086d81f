"""BED files, and the same three columns as R, pandas and spreadsheets write them."""

from __future__ import annotations

import re
from functools import cached_property

import numpy as np

from ..columns.utf8 import Utf8
from ..core.pickles import pickled_by_name
from ..core.types import AnyArray, IntArray
from .rows import Column
from .source import Readable, open_source
from .table import Schema, read_table

__all__ = ["BedTable", "read_bed"]

_CHROM, _START, _END, _NAME = range(4)
_SCHEMA = Schema(
    (
        Column("chromosome", ("chrom", "chromosome", "chr", "seqnames", "seqname", "seqid", "contig", "genoname")),
        Column("start", ("chromstart", "start", "txstart", "genostart", "begin"), integer=True),
        Column("end", ("chromend", "end", "txend", "genoend", "stop"), integer=True),
        Column("name", ("name",), required=False),
    ),
    directive=re.compile(rb'\s*"?(track|browser)([\s,;"]|$)'),
    row_start=re.compile(rb"chr(\d\w*|[IVXYZWM]+|MT|Un\w*)"),
    unwanted=("score", "strand", "width", "length", "value", "count"),
)
_TOTALS = ("total", "totals", "grand total", "sum")


@pickled_by_name
class BedTable:
    """The rows of a BED file, in file order, as the arrays `chrom`, `start`, `end` and `name`.

    `chrom` and `name` hold Python strings and are made on first use. Without them the table
    takes 32 bytes a row beside the names' text: `chrom_code` indexes `chromosomes`, which are in
    order of first appearance. ``pandas.DataFrame(dict(table))`` makes a data frame.
    """

    def __init__(
        self,
        chromosomes: tuple[str, ...],
        chrom_code: IntArray,
        start: IntArray,
        end: IntArray,
        names: list[Utf8],
    ) -> None:
        self.chromosomes = chromosomes
        self.chrom_code = chrom_code
        self.start = start
        self.end = end
        self._names = names

    @cached_property
    def chrom(self) -> AnyArray:
        """The chromosome of each row."""
        return np.array(self.chromosomes, object)[self.chrom_code]

    @cached_property
    def name(self) -> AnyArray:
        """The name of each row; "" where there is none."""
        return Utf8.concatenate(self._names).strings()

    def keys(self) -> tuple[str, ...]:
        """The names of the columns."""
        return ("chrom", "start", "end", "name")

    def __getitem__(self, column: str) -> AnyArray:
        if column not in self.keys():
            raise KeyError(column)
        values: AnyArray = getattr(self, column)
        return values

    def __len__(self) -> int:
        return len(self.start)

    def __repr__(self) -> str:
        return f"<BedTable: {len(self):,} rows on {len(self.chromosomes):,} chromosomes>"


def read_bed(source: Readable, *, wrap: bool = False, encoding: str | None = None) -> BedTable:
    """Read the first four columns of a BED file, plain or compressed. O(size of the file).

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
    names, last_line = [], None
    with open_source(source) as opened:
        for rows in read_table(opened, _SCHEMA, encoding):
            start, end = rows.integers[_START], rows.integers[_END]
            if not wrap and (end < start).any():
                row = np.argmax(end < start)
                cause = f"the end {end[row]} is before the start {start[row]}, as only on a circular genome"
                raise opened.error(cause, int(rows.lines[row]))
            codes.append(rows.codes(_CHROM, chromosomes))
            starts.append(start)
            ends.append(end)
            names.append(rows.texts(_NAME))
            last_line = int(rows.lines[-1]) if len(rows.lines) else last_line
    table = BedTable(tuple(chromosomes), np.concatenate(codes), np.concatenate(starts), np.concatenate(ends), names)
    ends_alone = len(table) > 1 and table.chrom_code.argmax() == len(table) - 1
    if ends_alone and table.chromosomes[-1].lower().rstrip(":") in _TOTALS:
        raise opened.error("the last row is a spreadsheet's total, not an interval: delete it", last_line)
    return table
