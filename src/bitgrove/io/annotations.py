"""Tables of intervals that say what they are, and count from one: GFF, GTF and Picard's interval lists."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import Literal, TypeAlias

from ..columns.utf8 import Utf8
from .limits import LINE_LIMIT
from .rows import TAB, Column, Layout, Rows
from .source import Source
from .table import FILLED_LINE
from .text import Block

Kind: TypeAlias = Literal["gff", "picard"]

TRACK_LINE = re.compile(rb'\s*"?(track|browser)([\s,;"]|$)')
_GFF_PRAGMA = re.compile(rb"^##g[ft]f-version", re.MULTILINE)
_GFF_ROW = re.compile(rb'[^\t]+\t[^\t]*[^\t\d][^\t]*\t[^\t]+\t[\d.e+]+\t[\d.e+]+\t[^\t]*\t"?[-+.?]"?\t"?[012.]"?[\t\n]')
_VCF = re.compile(rb"^(##fileformat=VCF|#CHROM\sPOS\sID\sREF\sALT)", re.MULTILINE)
_VCF_ROW = re.compile(rb"[^\t]+\t\d+\t[^\t]+\t[ACGTN]+\t([ACGTN,*.]+|<.+>)(\t[^\t]+){3}")
_SAM_HEADER = re.compile(rb"@(HD|SQ|RG|PG|CO)\t")
_SEQUENCES = re.compile(rb"^(##FASTA|>)", re.MULTILINE)
# The first of these that a row has is its name: GFF3's two, and then GTF's.
_NAME_ATTRIBUTES = (
    *(re.compile(rf"(?:^|;) ?{key}=([^;]*)") for key in ("Name", "ID")),
    *(re.compile(rf'(?:^|;) ?{key} "?([^";]*)') for key in ("gene_name", "gene_id")),
)
_COLUMNS = (
    Column("chromosome", (), 0),
    Column("start", (), 1, integer=True),
    Column("end", (), 2, integer=True),
    Column("name", (), 3, required=False, limit=LINE_LIMIT),
    Column("strand", (), 5),
)
_PLACES = {"gff": (0, 3, 4, 8, 6), "picard": (0, 1, 2, 4, 3)}
_STRAND = 4


def recognized(source: Source, blocks: Iterator[Block]) -> tuple[Kind | None, Iterator[Block]]:
    """The format, if the file declares one or its first row shows it; and the blocks, less leading comments."""
    kind: Kind | None = None
    held: list[Block] = []
    for block in blocks:
        held = [*held[-1:], block]
        row = next((row for row in FILLED_LINE.finditer(block.text) if not TRACK_LINE.match(row[0])), None)
        above = block.text[: row.start()] if row else block.text
        if _VCF.search(above) or (row and _VCF_ROW.match(row[0])):
            advice = r"bcftools query -f '%CHROM\t%POS0\t%END\n' writes its intervals as BED"
            raise source.error(f"this is a VCF file, which is not read: {advice}")
        if _GFF_PRAGMA.search(above) or (row and _GFF_ROW.match(row[0])):
            kind = "gff"
        if row and _SAM_HEADER.match(row[0]):
            kind = "picard"
        if row or FILLED_LINE.search(block.text):
            break
    return kind, chain(held, blocks)


def annotation_rows(source: Source, blocks: Iterator[Block], kind: Kind) -> Iterator[Rows]:
    """Rows with the columns of BED, whose starts count from 0."""
    layout = Layout(TAB, _PLACES[kind], None)
    for block in blocks:
        sequences = _SEQUENCES.search(block.text) if b">" in block.text or b"##FASTA" in block.text else None
        text = block.text[: sequences.start()] if sequences else block.text
        rows = Rows(source, Block(text, block.line), layout, _COLUMNS, TRACK_LINE if kind == "gff" else _SAM_HEADER)
        if (is_odd := rows.symbols(_STRAND, b"+-.?") < 0).any():
            whose = "GFF has in its seventh" if kind == "gff" else "an interval list, unlike SAM, has in its fourth"
            raise rows.error(f"there is no strand, which {whose} column", int(is_odd.argmax()))
        if (is_zero := rows.integers[1] == 0).any():
            raise rows.error("the start is 0, but this format counts from 1", int(is_zero.argmax()))
        rows.integers[1] -= 1
        yield rows
        if sequences:
            source.drain()  # A damaged stream shows only at its end.
            return


def unescaped(text: str) -> str:
    from urllib.parse import unquote

    return unquote(text, errors="surrogateescape") if "%" in text else text


def feature_names(attributes: Utf8) -> Utf8:
    def name_in(text: str) -> str:
        for pattern in _NAME_ATTRIBUTES:
            if found := pattern.search(text):
                return unescaped(found[1]) if "%" in found[1] else found[1]
        return ""

    return Utf8.encode(map(name_in, attributes.strings().tolist()))
