"""Text as people save it, turned into UTF-8 with one kind of line end."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ._fields import count_line_ends
from .limits import LINE_LIMIT
from .source import ZIP_MAGIC, Source

# Without a byte-order mark, wide encodings show in the zero bytes of the first characters.
_WIDE_ENCODINGS = (
    (rb"\xff\xfe\0\0|[^\0]\0\0\0[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\xfe\xff|\0\0\0[^\0]\0\0\0[^\0]", "utf-32-be"),
    (rb"\xff\xfe|[^\0]\0(?:..){0,2}[^\0]\0", "utf-16-le"),
    (rb"\xfe\xff|\0[^\0](?:..){0,2}\0[^\0]", "utf-16-be"),
)
# Western words have an accent here and there. Whole words of high bytes are another script.
_OTHER_SCRIPT = rb"[\x80-\xff]{4}"
_DOS_END_OF_FILE = b"\x1a"


class Block(NamedTuple):
    """Some UTF-8 text, and the number of the line on which it starts."""

    text: bytes
    line: int


class _Decoder:
    """Recodes chunks to UTF-8. Unless told the encoding, it decides at the first byte past ASCII."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding or "UTF-8"
        self._undecided, self._guessed = encoding is None, False
        self._decoder = codecs.getincrementaldecoder(self.encoding)()

    def recode(self, raw: bytes) -> bytes:
        if self._undecided and raw.isascii() and not self._decoder.getstate()[0]:
            return raw
        if self._guessed and _is_mostly_utf8(raw):
            start = len(re.split(rb"[\x80-\xff]", raw, maxsplit=1)[0])
            raise UnicodeDecodeError(self.encoding, raw, start, start + 1, "UTF-8 after other text")
        try:
            text = self._decoder.decode(raw, final=not raw)
        except UnicodeDecodeError as error:
            whole = bytes(error.object)
            mixed = not whole[: error.start].isascii() or _is_mostly_utf8(whole)
            if not self._undecided or mixed or re.search(_OTHER_SCRIPT, whole):
                raise
            self.encoding, self._undecided, self._guessed = "Windows-1252", False, True
            self._decoder = codecs.getincrementaldecoder(self.encoding)()
            text = self._decoder.decode(whole)
        self._undecided &= text.isascii()
        # Files that were joined have a byte-order mark at each seam.
        return text.replace("\ufeff", "").encode(errors="surrogatepass")


def text_blocks(source: Source, encoding: str | None = None) -> Iterator[Block]:
    """The text of `source` in pieces of any length, with "\\n" for every line end."""
    head = source.peek(8)
    if head.startswith(ZIP_MAGIC):
        raise source.error("this is a zip archive or a spreadsheet: unpack it, or export it as text")
    decoder = _Decoder("UTF-8" if source.decoded else encoding or marked_encoding(head))
    line, after_return = 1, False
    for raw in chain(source, [b""]):
        try:
            text = decoder.recode(raw)
        except UnicodeError as error:
            raise undecodable(source, decoder.encoding, error, line) from None
        if after_return and text:
            text, after_return = text.removeprefix(b"\n"), False
        if b"\r" in text:
            after_return = text.endswith(b"\r")
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in text:
            line += text.count(b"\n", 0, text.index(b"\0"))
            raise source.error("there is a zero byte, so this is not a text file", line)
        if text.endswith(_DOS_END_OF_FILE) and not source.peek(1):
            text = text[:-1]
        if text:
            yield Block(text, line)
            line += count_line_ends(text)


def line_blocks(source: Source, encoding: str | None = None) -> Iterator[Block]:
    """The text of `source` in pieces that each hold whole lines and end with "\\n"."""
    unfinished = bytearray()
    line = 1
    for text, line in text_blocks(source, encoding):
        end = text.rfind(b"\n") + 1
        if len(unfinished) + (text.index(b"\n") if end else len(text)) > LINE_LIMIT:
            raise source.error(f"the line is longer than the limit of {LINE_LIMIT >> 20} MiB", line)
        if end:
            yield Block(bytes(unfinished) + text[:end], line)
            unfinished.clear()
        unfinished += text[end:]
    if unfinished:
        yield Block(bytes(unfinished) + b"\n", line + text.count(b"\n"))


def excerpt(text: bytes) -> str:
    """The start of `text` in quotes, safe to put in a message."""
    shown = text[:160].decode(errors="replace")
    return repr(shown if len(shown) <= 40 else shown[:40] + "...")


def _is_mostly_utf8(raw: bytes) -> bool:
    """Windows-1252 is almost never valid UTF-8 by chance, so such text is UTF-8 with stray bytes."""
    if raw.isascii():
        return False
    valid = raw.decode(errors="ignore")
    characters = len(valid) - len(valid.encode("ascii", "ignore"))
    return characters >= max(len(raw) - len(valid.encode()), 1)


def marked_encoding(head: bytes) -> str | None:
    if head.startswith(codecs.BOM_UTF8):
        return "UTF-8"
    return next((name for pattern, name in _WIDE_ENCODINGS if re.match(pattern, head, re.DOTALL)), None)


def undecodable(source: Source, encoding: str, error: UnicodeError, line: int) -> Exception:
    if isinstance(error, UnicodeDecodeError):
        before = error.object[: error.start].decode(encoding, "replace")
        line += len(re.findall(r"\r\n?|\n", before))
    return source.error(f"this is not {encoding} text: save it as UTF-8, or say which encoding it has", line)
