"""BED rows whose fields are separated by tabs here and by blanks there, as the format allows."""

from __future__ import annotations

import re

import numpy as np

from .interval_columns import CHROM, END, START
from .rows import Rows
from .text import excerpt

_PLAIN_CHROMOSOME = re.compile(r"chr\w+|\d+|[XYZWM]|MT", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}( \d{3})+")


class MixedBlanks:
    """`260 500` is two fields if that makes an interval, and else one number. No file may need both readings."""

    def __init__(self) -> None:
        self._readings: set[bool] = set()

    def __call__(self, rows: Rows) -> None:
        in_numbers = rows.has_blank(START) | rows.has_blank(END)
        spaced = in_numbers | rows.has_blank(CHROM)
        if not spaced.any():
            return
        other = rows.split_at_blanks()
        start, end = other.integers[START], other.integers[END]
        is_split = (
            spaced & (start >= 0) & (end >= start) & ~other.has_leading_zero(START) & ~other.has_leading_zero(END)
        )
        # "scaffold 12", followed by two good numbers, is a name.
        if (doubtful := is_split & (rows.integers[START] >= 0) & (rows.integers[END] >= 0)).any():
            known: dict[str, int] = {}
            codes = other.codes(CHROM, known)
            is_split &= ~doubtful | np.array([bool(_PLAIN_CHROMOSOME.fullmatch(name)) for name in known])[codes]
        starts, ends = (rows.texts(k).take(np.flatnonzero(in_numbers)).strings() for k in (START, END))
        for row, first, last in zip(np.flatnonzero(in_numbers).tolist(), starts, ends, strict=True):
            if grouped := [field for field in (first, last) if _THOUSANDS.fullmatch(field)]:
                self._readings.add(bool(is_split[row]))
                if len(self._readings) > 1 or (is_split[row] and len(grouped) > 1):
                    cause = f"{excerpt(grouped[0].encode())} may be one number or two fields: write digits only"
                    raise rows.error(cause, row)
        rows.replace(is_split, other)
