"""A window that slides over a long text, for formats that pay no heed to lines."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..core.errors import FormatError
from .limits import LINE_LIMIT
from .text import Block

_BLANKS = re.compile(rb"\s*")
_BRACKET = re.compile(rb"[\[\]]")


class Cursor:
    """Holds the text from `position` on, as far as it has been read."""

    def __init__(self, name: str, blocks: Iterator[Block]) -> None:
        self.name = name
        self.text = b""
        self.position = 0
        #: Whether `text` runs to the end of the input.
        self.final = False
        self._blocks = blocks
        self._last_block = Block(b"", 1)

    def refill(self) -> bool:
        """Drop the text before `position` and read more. False at the end of the input."""
        if self.final:
            return False
        rest = self.text[self.position :]
        if len(rest) > LINE_LIMIT:
            raise self.error(f"a name, number or comment runs past the limit of {LINE_LIMIT >> 20} MiB")
        # Doubling keeps the time linear for callers that scan a long token again after each refill.
        parts, added = [rest], 0
        while added <= len(rest) and len(rest) + added <= LINE_LIMIT and (block := next(self._blocks, None)):
            parts.append(block.text)
            added += len(block.text)
            self._last_block = block
        self.text, self.position, self.final = b"".join(parts), 0, not added
        return not self.final

    def ahead(self, size: int = 1) -> bytes:
        """The next `size` bytes, fewer only at the end."""
        while self.position + size > len(self.text) and self.refill():
            pass
        return self.text[self.position : self.position + size]

    def peek(self, pattern: re.Pattern[bytes]) -> bytes:
        """The longest run that `pattern` matches here. It must match every start of such a run."""
        while True:
            match = pattern.match(self.text, self.position)
            if match is None:
                return b""
            if match.end() < len(self.text) or not self.refill():
                return match[0]

    def take(self, pattern: re.Pattern[bytes]) -> bytes:
        """Like `peek`, and moves past the run."""
        run = self.peek(pattern)
        self.position += len(run)
        return run

    def skip(self, pattern: re.Pattern[bytes]) -> None:
        """Move past a run of the bytes in `pattern`, however long."""
        while match := pattern.match(self.text, self.position):
            self.position = match.end()
            if self.position < len(self.text) or not self.refill():
                return

    def skip_blanks(self) -> bytes:
        """Move past white space and [comments, which may nest], and return the next byte."""
        self.skip(_BLANKS)
        while self.ahead() == b"[":
            self.skip_comment()
            self.skip(_BLANKS)
        return self.ahead()

    def line(self) -> int:
        """The number of the line at `position`."""
        last_line = self._last_block.line + self._last_block.text.count(b"\n")
        return last_line - self.text.count(b"\n", self.position)

    def error(self, cause: str) -> FormatError:
        """An error that names the file, the line at `position` and the cause."""
        return FormatError(cause, self.name, self.line())

    def skip_comment(self) -> None:
        """Move past the comment that opens here."""
        depth = scanned = 0
        while True:
            for bracket in _BRACKET.finditer(self.text, self.position + scanned):
                depth += 1 if bracket[0] == b"[" else -1
                if depth == 0:
                    self.position = bracket.end()
                    return
            scanned = len(self.text) - self.position
            if not self.refill():
                raise self.error("a comment opens with '[' and never closes")
