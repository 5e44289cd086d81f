"""The taxa that a NEXUS matrix defines, by the labels of its rows."""

from __future__ import annotations

import re

from .cursor import Cursor
from .nexus_tokens import name_of, skip_command, take_token

_STATES = re.compile(rb"[^\s\[;(){}]{0,65536}")
_SET_OF_STATES = re.compile(rb"[({][^)};]*[)}]?")
_REST_OF_LINE = re.compile(rb"[^\n\[;]*")


def _is_on(options: dict[bytes, bytes], key: bytes) -> bool:
    return options.get(key, b"no").lower() != b"no"


def _skip_line(cursor: Cursor) -> None:
    cursor.skip(_REST_OF_LINE)
    while cursor.ahead() == b"[":
        cursor.skip_comment()
        cursor.skip(_REST_OF_LINE)


def _skip_states(cursor: Cursor, count: int, are_words: bool) -> bool:
    """Whether exactly so many followed."""
    while count > 0 and (byte := cursor.skip_blanks()) not in (b";", b"", b")", b"}"):
        run = cursor.take(_SET_OF_STATES if byte in b"({" else _STATES)
        count -= 1 if are_words or byte in b"({" else len(run)
    return count == 0


def matrix_taxa(cursor: Cursor, options: dict[bytes, bytes]) -> list[str] | None:
    """Passes the matrix. None if its labels cannot be told. `options` are the block's dimensions and format."""
    rows, width = (
        int(text) if re.fullmatch(rb"\d{1,15}", text := options.get(key, b"")) else 0 for key in (b"ntax", b"nchar")
    )
    by_lines = _is_on(options, b"interleave") or not width
    are_words = _is_on(options, b"tokens") or options.get(b"datatype", b"").lower() == b"continuous"
    is_legible = bool(rows) and not _is_on(options, b"transpose") and not _is_on(options, b"nolabels")
    taxa: list[str] = []
    while is_legible and len(taxa) < rows and cursor.skip_blanks() not in (b";", b""):
        token = take_token(cursor)
        is_legible = token[:1] not in b"'\"" or token.count(token[:1]) % 2 == 0
        taxa.append(name_of(cursor, token) if is_legible else "")
        if by_lines:
            _skip_line(cursor)
        else:
            is_legible &= _skip_states(cursor, width, are_words)
    is_legible &= len(set(taxa)) == rows and (_is_on(options, b"interleave") or cursor.skip_blanks() == b";")
    skip_command(cursor)
    return taxa if is_legible else None
