"""Tables of intervals that show what they are, and count from one: GFF, GTF and Picard's interval lists."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import Literal, TypeAlias

from ..columns.utf8 import Utf8
from .headers import Header, usual_places
from .interval_columns import ATTRIBUTE_NAMES, BED, CHROM, GFF, NAME, PICARD_COLUMNS, START, STRAND, TRACK_LINE
from .limits import LINE_LIMIT, TITLE_LIMIT
from .rows import TAB, Layout, Rows, split_line, whole_number
from .source import Source
from .table import FILLED_LINE, last_line, read_table
from .text import Block

Kind: TypeAlias = Literal["bed", "gff", "picard"]

_GFF_PRAGMA = re.compile(rb'^"?##g[ft]f-version', re.MULTILINE)
_PLAIN_BED_ROW = re.compile(rb"(?!0\t1\t2)[^\s,;|]+\t\d+\t\d+\s")
# A GFF's score, strand and phase, each of which may be missing.
_NOTHING = rb"\.|na|nan|<na>|null|none|"
_GFF_FIELDS = re.compile(rb"([-+.,\de]+|%s)\t([-+?*]|%s)\t([012]([.,]0)?|%s)" % ((_NOTHING,) * 3), re.IGNORECASE)
_VCF = re.compile(rb"^(##fileformat=VCF|#CHROM\sPOS\sID\sREF\sALT)", re.MULTILINE)
_VCF_ROW = re.compile(rb"[^\t]+\t\d+\t[^\t]+\t[ACGTN]+\t([ACGTN,*.]+|<.+>)(\t[^\t]+){3}")
_SAM_HEADER = re.compile(rb"@(HD|SQ|RG|PG|CO)\t")
_SEQUENCES = re.compile(rb'^"?(##FASTA|>)', re.MULTILINE)
_DIGIT = re.compile(rb"\d")


def recognized(source: Source, blocks: Iterator[Block]) -> tuple[Kind, Iterator[Block]]:
    """The format, as the file declares it or its first lines show it; and the blocks, less leading comments."""
    held: list[Block] = []
    kind = _kind(source, _first_lines(blocks, held))
    return kind, chain(held, blocks)


def _first_lines(blocks: Iterator[Block], held: list[Block]) -> Iterator[tuple[bytes, bytes]]:
    """Each of the first filled lines, after the comments above it. The blocks that it has read are left in `held`."""
    count = size = 0
    for block in blocks:
        held[:] = [*(held if count else held[-1:]), block]
        position = 0
        for row in FILLED_LINE.finditer(block.text):
            yield block.text[position : row.start()], row[0]
            position, count = row.end(), count + 1
            if count > TITLE_LIMIT:
                return
        yield block.text[position:], b""
        size += len(block.text) if count else 0
        if size > LINE_LIMIT:
            return


def _kind(source: Source, lines: Iterator[tuple[bytes, bytes]]) -> Kind:
    comment = b""
    shifts: tuple[int, ...] = (0,)
    for above, row in lines:
        if _VCF.search(above) or _VCF_ROW.match(row):
            advice = r"bcftools query -f '%CHROM\t%POS0\t%END\n' writes its intervals as BED"
            raise source.error(f"this is a VCF file, which is not read: {advice}")
        if _GFF_PRAGMA.search(above):
            return "gff"
        comment = last_line(above) or comment
        if not row or TRACK_LINE.match(row):
            continue
        if _PLAIN_BED_ROW.match(row):
            return "bed"
        if _SAM_HEADER.match(row):
            return "picard"
        if header := BED.header(row):
            if not header.is_numbered:
                return "gff" if _heads_gff(header) else "bed"
            shifts = (0, 1)  # R and pandas may put the rows' numbers first.
        elif kind := _kind_of_row(row, shifts):
            header = BED.header(comment)
            return "bed" if header and header.places[CHROM] > 0 else kind
    return "bed"


def _heads_gff(header: Header) -> bool:
    """PyRanges has the same columns but counts from 0. It has no "seqid", and splits the attributes up."""
    names = set(header.names)
    is_described = bool(names & {"source", "phase", "frame"} and names & {"type", "feature", "featuretype"})
    return is_described and not names.isdisjoint((*ATTRIBUTE_NAMES[:-1], "seqid", "seqname"))


def _kind_of_row(row: bytes, shifts: tuple[int, ...]) -> Kind | None:
    """None for a line that is a row of neither format, such as a title."""
    for separator in (each for each in BED.separators if each in row):
        fields = split_line(row, separator)
        is_number = [whole_number(field, separator) >= 0 for field in fields[:6]] + [False] * 6
        for shift in shifts:
            if is_number[shift + 1] and is_number[shift + 2]:
                return "bed"
            described = b"\t".join([*fields[shift + 5 :], b"", b""][:3])
            has_span = is_number[shift + 3] and is_number[shift + 4] and len(fields) > shift + 6
            if has_span and _GFF_FIELDS.fullmatch(described):
                return "gff"
    return None


def annotation_rows(source: Source, blocks: Iterator[Block], kind: Kind) -> Iterator[Rows]:
    """Rows with the columns of BED, whose starts count from 0."""
    if kind == "gff":
        table = read_table(source, _without_sequences(blocks), GFF)
    else:
        layout = Layout(TAB, usual_places(PICARD_COLUMNS), None)
        table = (Rows(source, block, layout, PICARD_COLUMNS, _SAM_HEADER) for block in blocks)
    for rows in table:
        if not rows.header:
            is_odd = (rows.symbols(STRAND, b"+-.?*") == -1) | (rows.is_empty(STRAND) & rows.is_empty(NAME))
            if is_odd.any():
                whose = "GFF has in its seventh" if kind == "gff" else "an interval list, unlike SAM, has in its fourth"
                raise rows.error(f"there is no strand, which {whose} column", int(is_odd.argmax()))
        if (is_zero := rows.integers[START] == 0).any():
            raise rows.error("the start is 0, but this format counts from 1", int(is_zero.argmax()))
        rows.integers[START] -= 1
        if kind == "gff":
            rows.narrow_to_names(NAME)
        yield rows


def _without_sequences(blocks: Iterator[Block]) -> Iterator[Block]:
    """A GFF may end with sequences, and another GFF may have been joined on after those."""
    in_sequences = False
    for text, line in blocks:
        start = 0
        while start < len(text):
            if in_sequences:
                stop = _end_of_sequences(text, start)
            else:
                found = _SEQUENCES.search(text, start) if start or b">" in text or b"##FASTA" in text else None
                stop = found.start() if found else len(text)
                yield Block(text[start:stop], line)
            if stop < len(text):
                in_sequences, line = not in_sequences, line + text.count(b"\n", start, stop)
            start = stop


def _end_of_sequences(text: bytes, position: int) -> int:
    """Where the next line starts that has a digit, as every row has and no sequence, and is no sequence's title."""
    while digit := _DIGIT.search(text, position):
        start, position = text.rfind(b"\n", 0, digit.start()) + 1, text.index(b"\n", digit.start())
        if not _SEQUENCES.match(text, start):
            return max(start, text.find(b"##gff-version", start, position))
    return len(text)


def unescaped(text: str) -> str:
    from urllib.parse import unquote

    return unquote(text, errors="surrogateescape") if "%" in text else text


def unescaped_names(names: Utf8) -> Utf8:
    return Utf8.encode(map(unescaped, names.strings().tolist())) if (names.blob == ord("%")).any() else names
