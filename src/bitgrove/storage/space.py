"""The table that `space()` returns."""

from collections.abc import Mapping

from ..core.pickles import pickled_by_name


@pickled_by_name
class Space(dict[str, int]):
    """Bytes by part. It prints as a table, in a terminal or a notebook."""

    def __init__(self, parts: Mapping[str, int] | None = None, elements: int = 0) -> None:
        super().__init__(parts or {})
        self.elements = elements

    def _rows(self) -> list[tuple[str, str, str]]:
        counted = [*self.items(), ("total", sum(self.values()))]
        return [("part", "bytes", "bits each")] + [
            (part, f"{size:,}", f"{8 * size / self.elements:,.3f}" if self.elements else "-") for part, size in counted
        ]

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(f"{a:<{widths[0]}}  {b:>{widths[1]}}  {c:>{widths[2]}}" for a, b, c in rows)

    def _repr_html_(self, caption: str = "") -> str:
        from html import escape

        def row(cells: tuple[str, ...], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        header, *body = self._rows()
        title = f"<caption>{escape(caption)}</caption>" if caption else ""
        return f"<table>{title}{row(header, 'th')}{''.join(row(cells, 'td') for cells in body)}</table>"
