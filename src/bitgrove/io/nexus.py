"""The commands of a NEXUS file around its trees (Maddison, Swofford and Maddison)."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .cursor import Cursor
from .nexus_matrix import matrix_taxa
from .nexus_tokens import arguments, name_of, settings, skip_command, take_token
from .text import excerpt

_TO_SEMICOLON = re.compile(rb"[^;]*")
_COMMENT = re.compile(rb"\[[^\[\]]*\]")
_OPTION = re.compile(rb"(\w+)(?:\s*=\s*(\w+))?")
_UNTOLD = "the labels of the matrix cannot be told apart: list them in a TAXA block"
_UNLINKED = "there are several blocks of taxa: say which with LINK TAXA"


class Translation:
    """What the labels in the trees of one block stand for."""

    def __init__(self, table: dict[str, str], candidates: list[list[str] | None]) -> None:
        """`candidates` are the lists of taxa that may be meant, with None for one that could not be read."""
        self._table, self._candidates = table, candidates
        # A number stands for a taxon, unless another taxon is called that.
        self._meanings = [{str(n): name for n, name in enumerate(taxa or (), 1)} for taxa in candidates]
        for meanings, taxa in zip(self._meanings, candidates, strict=True):
            meanings.update((name, name) for name in taxa or ())
        self._known = {key.lower(): name for key, name in table.items()} | table

    def __bool__(self) -> bool:
        return bool(self._table or self._candidates)

    def _tip(self, label: str) -> str:
        if (name := self._known.get(label) or self._known.get(label.lower())) is not None:
            return name
        if not label.isdigit():
            return label
        names = {meanings[label] for meanings in self._meanings if label in meanings}
        if None in self._candidates or len(names) > 1:
            raise ValueError(f"the tip {label} is a taxon's number, but {_UNLINKED if len(names) > 1 else _UNTOLD}")
        return names.pop() if names else label

    def names(self, tips: list[str], inner: list[str]) -> tuple[list[str], list[str]]:
        """An inner label is often a support value. They are keys only if all are, and no two nodes share one."""
        given = [label for label in inner if label]
        are_keys = len(set(given)) == len(given) and self._table.keys() - set(tips) >= set(given)
        return list(map(self._tip, tips)), [self._table.get(label, "") for label in inner] if are_keys else inner


class _Block:
    def __init__(self, kind: bytes) -> None:
        self.kind, self.title, self.link = kind, "", ""
        self.options: dict[bytes, bytes] = {}
        self.table: dict[str, str] = {}
        self.defines_taxa = False
        self.taxa: list[str] | None = None
        self.translation: Translation | None = None


def _title(cursor: Cursor, token: bytes) -> str:
    return name_of(cursor, token).lower().replace("_", " ")


def _candidates(blocks: list[_Block], link: str) -> list[list[str] | None]:
    defining = [block for block in blocks if block.defines_taxa]
    # A matrix that comes after a list of taxa usually repeats it, perhaps in another order.
    listed = [block for block in defining if block.kind == b"taxa"]
    linked = [block for block in defining if link and block.title == link]
    return [block.taxa for block in linked[-1:] or listed or defining]


def nexus_trees(cursor: Cursor) -> Iterator[Translation]:
    """Stop with the cursor at each tree, and give what its labels stand for."""
    blocks = [block := _Block(b"")]
    while cursor.skip_blanks():
        command = take_token(cursor).lower()
        if command == b"begin":
            block = _Block(b"".join(arguments(cursor)).lower())
            blocks = [*(each for each in blocks if each.defines_taxa), block]
        elif command == b"#nexus":  # Files that were joined define their taxa anew.
            blocks = [block := _Block(b"")]
        elif command == b"title":
            block.title = " ".join(_title(cursor, token) for token in arguments(cursor))
        elif command == b"link":
            block.link, block.translation = _title(cursor, settings(cursor).get(b"taxa", b"")), None
        elif command == b"taxlabels":
            block.defines_taxa, block.taxa = True, [name_of(cursor, token) for token in arguments(cursor)]
        elif block.kind == b"trees":
            if command == b"translate":
                block.table, block.translation = _translate_table(cursor), None
            elif command.partition(b"*")[0] in (b"tree", b"utree"):
                for _ in arguments(cursor, until=b"="):
                    pass
                if block.translation is None:
                    block.translation = Translation(block.table, _candidates(blocks, block.link))
                yield block.translation
            elif command != b";":
                skip_command(cursor)
        elif command == b"dimensions":
            block.options |= settings(cursor)
        elif command == b"format":
            block.options |= _format(cursor)
        elif command == b"matrix" and not block.defines_taxa and (block.kind == b"data" or b"newtaxa" in block.options):
            block.defines_taxa, block.taxa = True, matrix_taxa(cursor, block.options)
        elif command != b";":
            skip_command(cursor)


def _format(cursor: Cursor) -> dict[bytes, bytes]:
    """A matrix's format may hold a lone quote, as in MISSING=', so it is read no further than its semicolon."""
    text = cursor.peek(_TO_SEMICOLON)
    skip_command(cursor)
    return {key.lower(): value or b"yes" for key, value in _OPTION.findall(_COMMENT.sub(b" ", text))}


def _translate_table(cursor: Cursor) -> dict[str, str]:
    table: dict[str, str] = {}
    tokens = arguments(cursor)
    for key in tokens:
        name = next(tokens, b",")
        if b"," in (key, name) or next(tokens, b",") != b",":
            raise cursor.error(f"the translate table needs a key, a name and a comma at {excerpt(key)}")
        tip, taxon = name_of(cursor, key), name_of(cursor, name)
        if table.setdefault(tip, taxon) != taxon:
            raise cursor.error(f"the translate table has {excerpt(key)} twice")
    return table
