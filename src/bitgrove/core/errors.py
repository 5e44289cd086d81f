"""The library's own exception, and its warnings."""

import sys
import warnings
from typing import Any


class FormatError(ValueError):
    """A file cannot be read as asked. The message gives the file, the line if there is one, and the cause."""

    __module__ = "bitgrove"  # in tracebacks and pickles

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.file, f"line {self.line}" if self.line else None)))
        return f"{place}: {self.cause}" if place else self.cause


def warn(message: str) -> None:
    """Warns at the caller's own line, however deep in the library the cause was found."""
    frame: Any = sys._getframe()
    depth = 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith("bitgrove."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, stacklevel=depth)
