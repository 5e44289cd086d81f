"""The words and commands of a NEXUS file."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .cursor import Cursor
from .limits import NAME_LIMIT
from .text import excerpt

_TOKEN = re.compile(rb"""'[^']*(?:''[^']*)*'?|"[^"]*(?:""[^"]*)*"?|[^\s\[,;=]+|[,;=]""")
_REST_OF_WORD = re.compile(rb"""[^\s\[,;='"(]*""")
_PLAIN = re.compile(rb"""[^;\['"]*""")
_QUOTED_IN_LINE = re.compile(rb"""'[^'\n]*'?|"[^"\n]*"?""")


def take_token(cursor: Cursor) -> bytes:
    """A comment inside a word does not end it."""
    parts = [cursor.take(_TOKEN)]
    while parts[0][:1] not in b"'\",;=" and cursor.ahead() == b"[":
        cursor.skip_comment()
        parts.append(cursor.take(_REST_OF_WORD))
    return b"".join(parts)


def arguments(cursor: Cursor, until: bytes = b";") -> Iterator[bytes]:
    while cursor.skip_blanks():
        token = take_token(cursor)
        if token == until:
            return
        if token == b";":
            break
        yield token
    raise cursor.error(f"a NEXUS command ends without its '{until.decode()}'")


def settings(cursor: Cursor) -> dict[bytes, bytes]:
    """The rest of a command such as `DIMENSIONS NEWTAXA NTAX=4`. A lone word has the value "yes"."""
    found: dict[bytes, bytes] = {}
    key, tokens = b"", arguments(cursor)
    for token in tokens:
        if token == b"=":
            found[key] = next(tokens, b"")
        else:
            found[key := token.lower()] = b"yes"
    return found


def name_of(cursor: Cursor, token: bytes) -> str:
    quote = token[:1]
    if token and quote in b"'\"":
        if token.count(quote) % 2:
            raise cursor.error(f"the quote before {excerpt(token[1:])} is never closed")
        token = token[1:-1].replace(quote + quote, quote)
    if len(token) > NAME_LIMIT:
        raise cursor.error(f"a name is longer than the limit of {NAME_LIMIT >> 20} MiB")
    return token.decode(errors="surrogatepass")


def skip_command(cursor: Cursor) -> None:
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
