"""Numbers for texts. Most names are a stem and a number, as N9272 and 0.953 are, and then the stem is held once."""

from typing import Any

import numpy as np

from ..core._core import Core
from ..core.sorting import gathered
from ..core.types import NONE, BoolArray, IntArray, Layout
from ..storage.checks import checked_array, checked_part, require
from ..storage.structure import Structure
from . import _lexicon
from .integers import Integers
from .strings import Strings
from .utf8 import Kinds, Spans

# Fewer names are kept as they are: looking for stems would take longer than reading them did.
_FEW = 400
# A row of the table of stems, and its offset.
_STEM_BITS = 3 * 64 + 16
# What a string costs beside its bytes.
_STRING_BITS = 8
_MARK_BITS = 1.04
_ROW = 3
# Beside front coding and phrases, a stem with fewer names saves nothing.
_LEAST_MEMBERS = 12


def _width(spans: Any) -> Any:
    return np.ceil(np.log2(np.maximum(spans, 1)))


def _worthwhile(kinds: Kinds, sizes: IntArray, layout: Layout) -> BoolArray:
    """The kinds that are smaller as a stem and numbers. One with huge numbers would widen the codes of all."""
    spans = kinds.high - kinds.low + 1.0
    saved = kinds.members * (8.0 * sizes + _STRING_BITS) - 8 * sizes - _STEM_BITS
    # A compact table holds a repeated string once anyway.
    chosen = (saved > kinds.members * _width(spans)) & (
        ((spans > 1) & (kinds.members >= _LEAST_MEMBERS)) | (layout == "fast")
    )
    order = np.flatnonzero(chosen)[np.argsort(spans[chosen], kind="stable")]
    totals = spans[order].cumsum()
    gains = saved[order].cumsum() - kinds.members[order].cumsum() * (_width(totals) if layout == "fast" else 0)
    gains[totals > 2.0**61] = -np.inf
    chosen[order[np.append(0, gains).argmax() :]] = False
    return chosen


def _narrow_below(stops: IntArray, members: IntArray, others: int) -> int:
    """The limit, among the kinds' stops, below which codes had best have a width of their own; or 0."""
    size, top, narrow = members.sum() + others, int(stops[-1]) + others, members.cumsum()
    wide_widths = _width(top - stops)
    wide_widths[-1] = 0  # Only the others are left, and they are in order.
    bits = _MARK_BITS * size + narrow * _width(stops) + (size - narrow) * wide_widths
    return int(stops[bits.argmin()]) if bits.min() < 0.9 * size * _width(top) else 0


class Lexicon(Structure):
    """The codes of stems and their numbers come first, and then one for each other string. See `_lexicon.pxd`.

    In the compact layout both tables are in order, so that a text's code can be searched for.
    """

    _saved_fields = ("_stems", "_ranges", "_others")
    _stems: Strings | None
    _ranges: IntArray
    _others: Strings

    @classmethod
    def plain(cls, strings: Strings) -> "Lexicon":
        return cls._assemble(_stems=None, _ranges=np.zeros(_ROW, np.int64), _others=strings)

    @classmethod
    def of(cls, texts: Spans, layout: Layout) -> tuple["Lexicon", Integers | None]:
        """And the code of each text, or None if that is its index."""
        if len(texts) < _FEW:
            return cls.plain(Strings.plain(texts, sparse=True)), None
        codes = np.empty(len(texts), np.int64)
        kinds, groups = texts.early_stems(codes) if layout == "fast" else texts.common_stems(codes, _LEAST_MEMBERS)
        examples = texts.at(kinds.first)
        chosen = np.flatnonzero(_worthwhile(kinds, examples.stops - examples.starts, layout))
        if layout == "fast" and not len(chosen):
            del codes, groups, kinds, examples
            return cls.plain(Strings.of(texts, layout)), None
        stems = examples.at(chosen).copy()
        _lexicon.blank_numbers(stems.blob, stems.offsets)
        spans = kinds.high[chosen] - kinds.low[chosen] + 1
        order = np.argsort(spans / kinds.members[chosen], kind="stable") if layout == "fast" else stems.order()
        chosen, stops = chosen[order], spans[order].cumsum()
        ranges = np.zeros((len(chosen) + 1, _ROW), np.int64)
        ranges[1:, 0], ranges[:-1, 1] = stops, kinds.low[chosen]
        ranges[:-1, 2] = kinds.end[chosen] << 8 | kinds.digits[chosen]
        stem_of = np.full(len(kinds.first) + 1, NONE)
        stem_of[chosen] = np.arange(len(chosen))
        # The groups become the indexes of the texts that have no stem.
        groups.resize(_lexicon.number(codes, groups, stem_of, ranges), refcheck=False)
        if layout == "compact":
            others = Strings.of(texts.sorted_once(groups, codes, int(ranges[-1, 0])), layout)
            del groups
            column = Integers.invertible(codes)
        else:
            column = Integers.packed(codes, _narrow_below(stops, gathered(kinds.members, chosen), len(groups)))
            del codes
            others = Strings.of(texts.picked(groups, may_overwrite=True), layout)
        table = Strings.plain(stems.at(order)) if len(chosen) else None
        return cls._assemble(_stems=table, _ranges=ranges.reshape(-1), _others=others), column

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Lexicon":
        """Safe to read and to search. Only `NameColumn` can tell whether the search finds every name."""
        checked_part(state["_others"], Strings)
        stems = () if state["_stems"] is None else checked_part(state["_stems"], Strings)
        ranges = checked_array(state["_ranges"], np.int64, _ROW * (len(stems) + 1)).reshape(-1, _ROW)
        firsts, lows, ends, digits = ranges[:, 0], ranges[:-1, 1], ranges[:-1, 2] >> 8, ranges[:-1, 2] & 255
        require(firsts[0] == 0 and firsts[-1] < 2**62 and (firsts[1:] > firsts[:-1]).all(), "the stems' codes overlap")
        if isinstance(stems, Strings):
            sizes = np.diff(stems.unpacked().offsets)
            require(not stems._shift and ((digits <= ends) & (ends <= sizes)).all(), "a number lies outside its stem")
            require(
                ((lows >= 0) & (lows < 2**62) & ((sizes <= _lexicon.LONGEST) | (digits == 0))).all(), "a stem is odd"
            )
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        _lexicon.bind(core, self._stems, self._ranges, self._others)
