"""The three tables of an NCBI taxonomy dump, each as arrays in file order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..columns.utf8 import Utf8
from ..core.errors import FormatError
from ..core.types import IntArray
from ..labeled.ranks import MOST_RANKS, RANKS
from .growing import Growing
from .limits import RANK_LIMIT
from .rows import DELIMITERS, Column, Rows
from .source import Source
from .table import Schema, read_table
from .text import line_blocks

_TAXON = Column("taxon id", ("taxid", "taxonid", "id"), 0, integer=True, words=("taxid", "taxon", "child"))
_NODES = Schema(
    (
        _TAXON,
        Column("parent id", ("parent", "parenttaxid", "parenttaxonid", "parentid"), 1, True, words=("parent",)),
        Column("rank", ("rank",), 2, words=("rank",)),
        Column("fourth column", (), 3, required=False, needs_header=True),
    ),
    unwanted=("name", "nametxt", "scientificname"),
    separators=DELIMITERS,
)
_MERGED = Schema(
    (
        Column("old id", ("oldtaxid", "oldid", "old"), 0, integer=True, words=("old",)),
        Column("new id", ("newtaxid", "newid", "new"), 1, integer=True, words=("new",)),
    )
)
_NAMES = Schema(
    (
        _TAXON,
        Column("name", ("name", "nametxt", "scientificname"), 1),
        Column("unique name", ("uniquename",), 2, required=False),
        Column("name class", ("nameclass", "class"), 3, required=False),
    ),
    separators=DELIMITERS,
)
# These classes cite an author or a specimen, or name a group of which the taxon is only a part.
_NO_SYNONYMS = ("authority", "type material", "in-part")


class Origin(NamedTuple):
    """The file that rows came from, and the line of each."""

    file: str
    lines: IntArray

    def error(self, row: int, cause: str) -> FormatError:
        return FormatError(cause, self.file, int(self.lines[row]))


class Nodes(NamedTuple):
    origin: Origin
    taxa: IntArray
    parents: IntArray
    rank_codes: IntArray
    ranks: list[str]
    names: Utf8 | None  # KrakenUniq's table has them


class Merges(NamedTuple):
    origin: Origin
    old: IntArray
    new: IntArray


class ScientificNames(NamedTuple):
    origin: Origin
    taxa: IntArray
    text: Utf8
    synonyms: tuple[IntArray, Utf8] | None = None


def _ranked_share(rows: Rows, k: int) -> float:
    known: dict[str, int] = {}
    codes = rows.codes(k, known)
    return float(np.array([text.lower() in RANKS for text in known])[codes].mean())


def read_nodes(source: Source, encoding: str | None) -> Nodes:
    ranks: dict[str, int] = {}
    lines, taxa, parents, rank_codes = Growing(np.int64), Growing(np.int64), Growing(np.int64), Growing(np.int16)
    names, rank_column = [], None
    for rows in read_table(source, line_blocks(source, encoding), _NODES):
        if not len(rows.lines):
            continue
        # KrakenUniq puts the name before the rank.
        rank_column = rank_column or 2 + (_ranked_share(rows, 3) > _ranked_share(rows, 2))
        seen, codes = len(ranks), rows.codes(rank_column, ranks)
        for code, rank in enumerate(list(ranks)[seen:], seen):
            if len(rank) > RANK_LIMIT:
                raise rows.error(f"the rank is longer than the limit of {RANK_LIMIT}", int((codes == code).argmax()))
        if len(ranks) > MOST_RANKS:
            raise source.error(f"the third column has over {MOST_RANKS:,} different values, so it is not the rank")
        _extend((lines, taxa, parents, rank_codes), (rows.lines, rows.integers[0], rows.integers[1], codes))
        names += [rows.texts(2)] if rank_column == 3 else []
    if not taxa.count:
        raise source.error("there are no taxa")
    origin, text = Origin(source.name, lines.finish()), Utf8.concatenate(names) if names else None
    return Nodes(origin, taxa.finish(), parents.finish(), rank_codes.finish(), list(ranks), text)


def read_merges(source: Source, encoding: str | None) -> Merges:
    lines, old, new = Growing(np.int64), Growing(np.int64), Growing(np.int64)
    for rows in read_table(source, line_blocks(source, encoding), _MERGED):
        _extend((lines, old, new), (rows.lines, rows.integers[0], rows.integers[1]))
    return Merges(Origin(source.name, lines.finish()), old.finish(), new.finish())


def read_scientific_names(source: Source, encoding: str | None, synonyms: bool = False) -> ScientificNames:
    lines, taxa, texts, any_rows = Growing(np.int64), Growing(np.int64), [], False
    other_taxa, other_texts = [np.empty(0, np.int64)], []
    for rows in read_table(source, line_blocks(source, encoding), _NAMES):
        classes: dict[str, int] = {}
        codes = rows.codes(3, classes)
        # A table without classes has nothing but scientific names.
        is_scientific = np.array([not name or "scientific" in name.lower() for name in classes], bool)[codes]
        if synonyms:
            is_a_name = np.array([name.lower() not in _NO_SYNONYMS for name in classes], bool)[codes]
            unique = rows.texts(2)
            for text, is_chosen in ((rows.texts(1), ~is_scientific), (unique, np.diff(unique.offsets) > 0)):
                chosen = np.flatnonzero(is_chosen & is_a_name)
                other_taxa.append(rows.integers[0][chosen])
                other_texts.append(text.take(chosen))
        rows.keep(is_scientific)
        _extend((lines, taxa), (rows.lines, rows.integers[0]))
        texts.append(rows.texts(1))
        any_rows |= bool(classes)
    if any_rows and not taxa.count:
        raise source.error("no row has the class 'scientific name' in its fourth column")
    others = (np.concatenate(other_taxa), Utf8.concatenate(other_texts)) if synonyms else None
    return ScientificNames(Origin(source.name, lines.finish()), taxa.finish(), Utf8.concatenate(texts), others)


def _extend(columns: Sequence[Growing], block: Sequence[IntArray]) -> None:
    for column, values in zip(columns, block, strict=True):
        column.extend(values)
