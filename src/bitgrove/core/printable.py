"""Names from a file, made safe to show, and counts in words."""


def printable(value: object, width: int | None = None) -> str:
    """`value` as one line that cannot steer a terminal, cut to about `width` characters."""
    text = str(value)
    if width is not None and len(text) > width:
        text = text[: width - 3] + "..."
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
