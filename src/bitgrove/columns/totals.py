"""Running totals of any numbers, kept exactly, so that a difference of two loses nothing."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..bits.bitvector import BitVector
from ..bits.eliasfano import EliasFano, SortedWriter
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.sorting import stretches
from ..core.types import INT64_MIN, NONE, AnyArray, BoolArray, FloatArray, IntArray
from ..storage.checks import checked_choice, checked_integer, checked_part, require
from ..storage.structure import Structure
from . import _totals
from .alphabet import Alphabet
from .decimals import EXCEPTION, checked_divisor, decimal_divisor, scaled
from .frames import Frames
from .planes import LOWEST_EXPONENT, Cut, cut_up, digits_of

_WIDEST = {"b": np.int64, "i": np.int64, "u": np.uint64, "f": np.float64}
# A sum of two totals less two others still fits 64 bits.
_TOTAL_BITS = 61
# The planes that count each infinity and NaN. Integers have one at most, which counts the missing.
_SPECIALS = 3
# In the order of the kernels' kinds of plane.
_KINDS = (PackedArray, EliasFano, Frames)


def decimal_part(values: FloatArray) -> tuple[float, IntArray, FloatArray] | None:
    """A divisor, integers that are not negative, and the exceptions. Each value is in one, and 0 in the other."""
    if not (divisor := decimal_divisor(values)):
        return None
    integers = scaled(values, divisor, 0, 2**_TOTAL_BITS // len(values))
    is_exception = integers == EXCEPTION
    integers[is_exception] = 0
    exceptions = np.zeros(len(values))  # Its pages take no memory until they are written.
    exceptions[is_exception] = values[is_exception]
    return divisor, integers, exceptions


def _counts_of_specials(values: AnyArray, missing: BoolArray | None) -> Iterator[IntArray]:
    if missing is not None:
        yield missing.astype(np.int64)
    elif values.dtype.kind == "f" and not np.isfinite(values).all():
        for test in (np.isposinf, np.isneginf, np.isnan):
            yield test(values).astype(np.int64)


def _prefix_totals(digits: IntArray) -> IntArray:
    rows = np.zeros(len(digits) + 1, np.int64)
    np.cumsum(digits, out=rows[1:])
    return rows


def _ascending_totals(digits: IntArray) -> EliasFano:
    """The prefix totals of digits that are not negative. It uses them up."""
    totals = np.cumsum(digits, out=digits)
    writer = SortedWriter(len(totals) + 1, int(totals[-1]) if len(totals) else 0)
    writer.add(np.zeros(1, np.int64))
    for some in stretches(len(totals)):
        writer.add(totals[some])
    return writer.finished()


def _changes(rows: IntArray) -> tuple[IntArray, IntArray]:
    """The rows after which the total changes, and the total before each change and after the last."""
    places = np.flatnonzero(rows[1:] != rows[:-1])
    return places, np.append(rows[places], rows[-1])


class Totals(Structure):
    """Row i holds the total of the first i values, or else what `accumulate` makes of them. See `_totals.pxd`.

    `accumulate` gets an int64 array that it may change, and gives one whose every row sums some of its items.
    Prefix totals take about 2 bits a value more than the span of bits that the values use, outliers apart.

    With `as_decimals`, floats that were written with a few digits may be summed as written. `in_frames` suits
    rows that lie near their neighbors. Integers that are `missing` must be 0, and are counted as NaN is.
    """

    _saved_fields = ("_is_float", "_exponents", "_slopes", "_planes", "_rare", "_steps", "_divisor", "_cancels")
    _steps: BitVector | None

    def __init__(
        self,
        values: AnyArray,
        accumulate: Callable[[IntArray], IntArray] | None = None,
        as_decimals: bool = False,
        in_frames: bool = False,
        missing: BoolArray | None = None,
    ) -> None:
        wide = np.ascontiguousarray(values, _WIDEST[values.dtype.kind])
        self._is_float, self._divisor, self._cancels = wide.dtype.kind == "f", 0.0, False
        width = _TOTAL_BITS - len(wide).bit_length()
        (bits, cuts), decimals = cut_up(wide, width), []
        if as_decimals and (part := decimal_part(np.asarray(wide, np.float64))):
            divisor, integers, exceptions = part
            of_exceptions = cut_up(exceptions, width)
            if of_exceptions.bits + cut_up(integers, _TOTAL_BITS, False).bits < bits:
                self._divisor, self._cancels = divisor, bool((exceptions < 0).any())
                wide, cuts, decimals = exceptions, of_exceptions.cuts, [integers]
            del part, integers, exceptions
        if not cuts and not decimals:
            cuts = [Cut(-LOWEST_EXPONENT, 1)]

        def plane(digits: IntArray) -> tuple[Structure, int]:
            if accumulate is None:
                # Less the least digit, the totals ascend.
                slope = int(digits.min()) if len(digits) else 0
                digits -= slope
                return _ascending_totals(digits), slope
            rows = accumulate(digits)
            if not in_frames:
                return PackedArray._of(rows), 0
            frames = Frames(rows)
            if 8 * frames.nbytes < len(rows) * (int(rows.max()) - int(rows.min())).bit_length():
                return frames, 0
            return min(PackedArray._of(rows), frames, key=lambda each: each.nbytes), 0

        rare = self._rare_planes(wide, [cut for cut in cuts if cut.is_rare], accumulate or _prefix_totals)
        planes = [(rare[cut], 0) if cut.is_rare else plane(digits_of(wide, cut)) for cut in cuts]
        planes += [*map(plane, _counts_of_specials(wide, missing)), *map(plane, decimals)]
        self._planes, self._slopes = map(tuple, zip(*planes, strict=True))
        self._exponents = tuple(cut.start + LOWEST_EXPONENT for cut in cuts)
        self._rare = tuple(number for number, cut in enumerate(cuts) if cut.is_rare)
        self._finish()

    @classmethod
    def of(
        cls, alphabet: Alphabet, codes: AnyArray, accumulate: Callable[[IntArray], IntArray] | None = None
    ) -> "Totals":
        """The totals of the values that have these codes."""
        values = alphabet.summands(codes)
        if alphabet.missing_code == NONE:
            return cls(values, accumulate)
        missing = codes == alphabet.missing_code
        if values.dtype.kind == "f":
            return cls(np.where(missing, np.nan, values), accumulate)
        return cls(values, accumulate, missing=missing)

    @property
    def divisor(self) -> float:
        """The power of ten by which the plane of decimals is divided, or 0 if all is summed in binary."""
        return self._divisor

    def _rare_planes(
        self, values: AnyArray, cuts: list[Cut], accumulate: Callable[[IntArray], IntArray]
    ) -> dict[Cut, PackedArray]:
        """Sets the steps, at which any of these planes changes, and gives the planes with a row between each two."""
        self._steps, changes = None, {}
        if not cuts:
            return {}
        for cut in cuts:
            rows = accumulate(digits_of(values, cut))
            changes[cut] = _changes(rows)
        steps = np.unique(np.concatenate([places for places, _ in changes.values()]))
        self._steps = BitVector.from_positions(steps, len(rows))
        lasts = np.append(steps, len(rows))
        return {cut: PackedArray._of(totals[places.searchsorted(lasts)]) for cut, (places, totals) in changes.items()}

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_rare": (), "_steps": None, "_divisor": 0.0, "_cancels": False}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Totals":
        """Any rows are totals of something: whether they are those of its values is for the owner to check."""
        is_float, _ = (checked_choice(state[name], False, True) for name in ("_is_float", "_cancels"))
        planes, exponents, slopes, rare = (
            checked_part(state[name], tuple) for name in ("_planes", "_exponents", "_slopes", "_rare")
        )
        others = len(planes) - len(exponents) - bool(checked_divisor(state["_divisor"]))
        require(planes and others in (0, _SPECIALS if is_float else 1), "the planes are miscounted")
        require(is_float or not state["_divisor"], "integers have the planes of floats")
        low, high = (LOWEST_EXPONENT, 1023) if is_float else (0, 63)
        for exponent in exponents:
            low = checked_integer(exponent, low, high) + 1
        for number in rare:
            checked_integer(number, 0, len(exponents) - 1)
        steps = None if state["_steps"] is None and not rare else checked_part(state["_steps"], BitVector)
        for number, (plane, slope) in enumerate(zip(planes, slopes, strict=True)):
            checked_integer(slope, INT64_MIN)
            if steps is not None and number in rare:
                checked_part(plane, PackedArray, steps._ones + 1)
            else:
                require(len(plane) == len(planes[0] if steps is None else steps), "the planes differ in length")
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        rows = len(self._planes[0] if self._steps is None else self._steps)
        planes = [
            (plane, _totals.RARE if number in self._rare else _KINDS.index(type(plane)), slope)
            for number, (plane, slope) in enumerate(zip(self._planes, self._slopes, strict=True))
        ]
        _totals.bind(core, rows, self._is_float, planes, self._exponents, self._steps, self._divisor, self._cancels)
