"""The commands of a NEXUS file around its trees (Maddison, Swofford and Maddison)."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .cursor import Cursor
from .limits import NAME_LIMIT
from .text import excerpt

_TOKEN = re.compile(rb"""'[^']*(?:''[^']*)*'?|"[^"]*(?:""[^"]*)*"?|[^\s\[,;=]+|[,;=]""")
_PLAIN = re.compile(rb"""[^;\['"]*""")
_QUOTED_IN_LINE = re.compile(rb"""'[^'\n]*'?|"[^"\n]*"?""")


def nexus_trees(cursor: Cursor) -> Iterator[dict[str, str]]:
    """Stop with the cursor at each tree, and give the table that translates its tips."""
    block = b""
    taxa: dict[str, str] = {}
    translation: dict[str, str] = {}
    while cursor.skip_blanks():
        command = cursor.take(_TOKEN).lower()
        if command == b"begin":
            block = b"".join(_arguments(cursor)).lower()
            translation = taxa
        elif command == b"taxlabels":
            labels = [_name(cursor, token) for token in _arguments(cursor)]
            # A tip may stand for a taxon by its number, unless another taxon is called that.
            taxa = {str(number): label for number, label in enumerate(labels, 1)}
            taxa.update(zip(labels, labels, strict=True))
        elif block == b"trees" and command == b"translate":
            translation = _translate_table(cursor)
        elif block == b"trees" and command in (b"tree", b"utree"):
            for _ in _arguments(cursor, until=b"="):
                pass
            yield translation
        elif command not in (b";", b"#nexus"):
            _skip_command(cursor)


def _arguments(cursor: Cursor, until: bytes = b";") -> Iterator[bytes]:
    while cursor.skip_blanks():
        token = cursor.take(_TOKEN)
        if token == until:
            return
        if token == b";":
            break
        yield token
    raise cursor.error(f"a NEXUS command ends without its '{until.decode()}'")


def _name(cursor: Cursor, token: bytes) -> str:
    quote = token[:1]
    if quote in b"'\"":
        if token.count(quote) % 2:
            raise cursor.error(f"the quote before {excerpt(token[1:])} is never closed")
        token = token[1:-1].replace(quote + quote, quote)
    if len(token) > NAME_LIMIT:
        raise cursor.error(f"a name is longer than the limit of {NAME_LIMIT >> 20} MiB")
    return token.decode(errors="surrogatepass")


def _translate_table(cursor: Cursor) -> dict[str, str]:
    table: dict[str, str] = {}
    tokens = _arguments(cursor)
    for key in tokens:
        name = next(tokens, b",")
        if b"," in (key, name) or next(tokens, b",") != b",":
            raise cursor.error(f"the translate table needs a key, a name and a comma at {excerpt(key)}")
        tip, taxon = _name(cursor, key), _name(cursor, name)
        if table.setdefault(tip, taxon) != taxon:
            raise cursor.error(f"the translate table has {excerpt(key)} twice")
    return table


def _skip_command(cursor: Cursor) -> None:
    """Pass a command of no interest without holding it: a matrix can run to gigabytes."""
    while True:
        cursor.skip(_PLAIN)
        byte = cursor.skip_blanks()
        if byte in (b";", b""):
            cursor.position += len(byte)
            return
        if byte in b"'\"":
            quoted = cursor.peek(_QUOTED_IN_LINE)
            cursor.position += len(quoted) if quoted.endswith(byte) else 1
