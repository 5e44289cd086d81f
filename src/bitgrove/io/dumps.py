"""The three tables of an NCBI taxonomy dump, each as arrays in file order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..columns.utf8 import Utf8
from ..core.errors import FormatError
from ..core.types import IntArray
from .limits import RANK_LIMIT
from .rows import DELIMITERS, Column
from .source import Source
from .table import Schema, read_table

_TAXON = Column("taxon id", ("taxid", "taxonid", "id"), integer=True)
_NODES = Schema(
    (
        _TAXON,
        Column("parent id", ("parenttaxid", "parenttaxonid", "parentid", "parent"), integer=True),
        Column("rank", ("rank",), limit=RANK_LIMIT),
    ),
    separators=DELIMITERS,
)
_MERGED = Schema(
    (
        Column("old id", ("oldtaxid", "oldid", "old"), integer=True),
        Column("new id", ("newtaxid", "newid", "new"), integer=True),
    )
)
_NAMES = Schema(
    (
        _TAXON,
        Column("name", ("nametxt", "name", "scientificname")),
        Column("unique name", ("uniquename",), required=False),
        Column("name class", ("nameclass", "class"), required=False),
    ),
    separators=DELIMITERS,
)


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


class Merges(NamedTuple):
    origin: Origin
    old: IntArray
    new: IntArray


class ScientificNames(NamedTuple):
    origin: Origin
    taxa: IntArray
    text: Utf8


def read_nodes(source: Source, encoding: str | None) -> Nodes:
    ranks: dict[str, int] = {}
    blocks = [(r.lines, r.integers[0], r.integers[1], r.codes(2, ranks)) for r in read_table(source, _NODES, encoding)]
    lines, taxa, parents, codes = _joined(blocks, 4)
    if not len(taxa):
        raise source.error("there are no taxa")
    return Nodes(Origin(source.name, lines), taxa, parents, codes, list(ranks))


def read_merges(source: Source, encoding: str | None) -> Merges:
    blocks = [(rows.lines, rows.integers[0], rows.integers[1]) for rows in read_table(source, _MERGED, encoding)]
    lines, old, new = _joined(blocks, 3)
    return Merges(Origin(source.name, lines), old, new)


def read_scientific_names(source: Source, encoding: str | None) -> ScientificNames:
    blocks, texts, any_rows = [], [], False
    for rows in read_table(source, _NAMES, encoding):
        classes: dict[str, int] = {}
        codes = rows.codes(3, classes)
        # A table without classes has nothing but scientific names.
        rows.keep(np.array([not name or "scientific" in name.lower() for name in classes], bool)[codes])
        blocks.append((rows.lines, rows.integers[0]))
        texts.append(rows.texts(1))
        any_rows |= bool(classes)
    lines, taxa = _joined(blocks, 2)
    if any_rows and not len(taxa):
        raise source.error("no row has the class 'scientific name' in its fourth column")
    return ScientificNames(Origin(source.name, lines), taxa, Utf8.concatenate(texts))


def _joined(blocks: Sequence[tuple[IntArray, ...]], width: int) -> list[IntArray]:
    return [np.concatenate([np.empty(0, np.int64), *(block[k] for block in blocks)]) for k in range(width)]
