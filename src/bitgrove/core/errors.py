"""The library's own exception."""


class FormatError(ValueError):
    """A file cannot be read as asked. The message gives the file, the line if there is one, and the cause."""

    __module__ = "bitgrove"  # in tracebacks and pickles

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.file, f"line {self.line}" if self.line else None)))
        return f"{place}: {self.cause}" if place else self.cause
