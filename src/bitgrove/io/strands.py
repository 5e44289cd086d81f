"""The strands of a table's rows."""

from __future__ import annotations

import numpy as np

from ..core.errors import warn
from ..core.types import AnyArray
from .interval_columns import STRAND
from .rows import Rows
from .text import excerpt

#: What the codes stand for.
STRANDS = ".+-"
_FORWARD, _REVERSE, _OTHER = 1, 2, -1
# BioMart writes numbers, and word processors turn the minus into a dash.
_SPELLINGS = dict.fromkeys((".", "*", "?", "", "0", "na", "nan", "n/a", "<na>", "null", "none"), 0)
_SPELLINGS |= dict.fromkeys(("+", "1", "+1", "1.0", "plus", "forward"), _FORWARD)
_SPELLINGS |= dict.fromkeys(("-", "-1", "-1.0", "minus", "reverse", "\N{MINUS SIGN}", "\N{EN DASH}"), _REVERSE)
_SYMBOLS = b".+-*?"
# The last two are for a missing value, and for any other.
_SYMBOL_CODES = np.array([0, _FORWARD, _REVERSE, 0, 0, 0, _OTHER], np.int8)


class StrandColumn:
    """Gathers the strands block by block. Without a header, only its values show that the sixth column has them."""

    def __init__(self) -> None:
        self._parts = [np.empty(0, np.int8)]
        self._first_other: Exception | None = None

    def add(self, rows: Rows) -> None:
        codes = _headed(rows) if rows.has_header_for(STRAND) else _SYMBOL_CODES[rows.symbols(STRAND, _SYMBOLS)]
        if self._first_other is None and codes.min(initial=0) == _OTHER:
            row = int(codes.argmin())
            self._first_other = rows.error(f"the strand {excerpt(rows.field(STRAND, row))} is not +, - or .", row)
        self._parts.append(codes)

    def codes(self) -> AnyArray | None:
        """Indexes of `STRANDS`, or None if no row has a strand."""
        codes = np.concatenate(self._parts)
        if self._first_other is not None:
            others = np.count_nonzero(codes == _OTHER)
            # In a column of something else, a dash may stand for nothing.
            if not (codes == _FORWARD).any() and np.count_nonzero(codes == _REVERSE) <= others:
                return None
            warn(f"{self._first_other}, and is read as . (rows like it: {others:,})")
            codes[codes == _OTHER] = 0
        return codes if codes.any() else None


def _headed(rows: Rows) -> AnyArray:
    known: dict[str, int] = {}
    codes = rows.codes(STRAND, known)
    for code, written in enumerate(known):
        if written.lower() not in _SPELLINGS:
            raise rows.error(f"the strand {written[:40]!r} is not +, - or .", int((codes == code).argmax()))
    return np.array([_SPELLINGS[written.lower()] for written in known], np.int8)[codes]
