"""The map between coordinates of any type and integer keys in the same order."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from datetime import time
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..arrays.order_keys import round_up
from ..arrays.times import TimeType
from ..batch.tracing import Symbol
from ..bits.eliasfano import EliasFano
from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.types import INT64_MAX, INT64_MIN, AnyArray, IntArray, Layout
from ..storage.checks import checked_array, checked_integer, checked_part, require
from ..storage.structure import Structure
from . import _scales
from .coordinates import Spans

# Keys, and the keys of all groups end to end, stay below this in size, so that kernels need not fear overflow.
KEY_LIMIT = _scales.KEY_LIMIT
# As in `_scales.pxd`.
INTEGERS, FLOATS, PLACES = range(3)
PAST_START, PAST_END = 1, 2

STARTS, ENDS, EITHER = range(3)

# For each type that NumPy cannot sort by itself: a letter, how to write it exactly, and how to read it.
_CODINGS: dict[type, tuple[str, Any, Any]] = {
    int: ("i", hex, lambda text: int(text, 16)),
    float: ("f", float.hex, float.fromhex),
    Fraction: (
        "r",
        lambda x: f"{x.numerator:x}/{x.denominator:x}",
        lambda t: Fraction(*(int(p, 16) for p in t.split("/"))),
    ),
    Decimal: ("d", str, Decimal),
    np.longdouble: ("l", np.format_float_scientific, np.longdouble),
    time: ("t", time.isoformat, time.fromisoformat),
}
_TYPE = re.compile(r"\|O|[<|][biufMm]\d{1,2}(\[\w{1,12}\])?")
_READERS = {letter: read for letter, _, read in _CODINGS.values()}


class WrittenValues(Structure):
    """Sorted values that no 64-bit type holds, as text."""

    _saved_fields = ("_text", "_offsets")

    def __init__(self, values: AnyArray) -> None:
        texts = list(map(_written, values))
        self._text = np.frombuffer("".join(texts).encode("ascii"), np.uint8).copy()
        self._offsets = EliasFano(np.cumsum([0, *map(len, texts)]))
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> WrittenValues:
        require(
            0 < len(checked_part(state["_offsets"], EliasFano)) <= len(checked_array(state["_text"], np.uint8)) + 1,
            "no values",
        )
        written = cls._assemble(**state)
        values = written.decode(np.arange(len(written)))
        require((values[1:] > values[:-1]).all(), "the values do not ascend")
        return written

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def decode(self, codes: IntArray) -> AnyArray:
        spans = zip(self._offsets.access(codes.ravel()), self._offsets.access(codes.ravel() + 1), strict=True)
        texts = (self._text[start:stop].tobytes().decode("ascii") for start, stop in spans)
        return np.fromiter((_READERS[text[0]](text[1:]) for text in texts), object, codes.size).reshape(codes.shape)


def _written(value: Any) -> str:
    if type(value) not in _CODINGS:
        raise TypeError(f"coordinates of type {type(value).__name__} cannot be kept: convert them to numbers or times")
    letter, write, _ = _CODINGS[type(value)]
    return letter + str(write(value))


class Scale(Structure):
    """An integer or a time is `key * step + phase`. Other coordinates, and huge ones, are places in a table.

    See `_scales.pxd`. A `side` is STARTS, ENDS, or EITHER for coordinates that may have been given as either.
    """

    _saved_fields = ("_type", "_start_type", "_end_type", "_times", "_step", "_phase", "_table", "_open")
    _type: str  # which holds both of the types given
    _start_type: str
    _end_type: str
    _times: tuple[str, str] | None  # the TimeTypes of the starts and of the ends
    _step: int
    _phase: int
    _table: Alphabet | WrittenValues | None
    _open: tuple[int, int] | None  # the keys of "since always" and "for ever", if ends may be open

    @classmethod
    def of(
        cls, points: AnyArray, given: Spans, layout: Layout, copies: int, open_ends: bool = False
    ) -> tuple[Scale, IntArray]:
        """The scale of these coordinates, and their keys. It takes over the array.

        There must be room on one line for so many `copies` of the whole range.
        """
        step, phase = 1, 0
        table: WrittenValues | Alphabet | None = None
        values = points.view(np.int64) if points.dtype.kind in "Mm" else points
        low, high = (int(values.min()), int(values.max())) if values.dtype == np.int64 and len(values) else (0, 0)
        is_whole = values.dtype == np.int64 and max(high - low, -low, high) + 2 < KEY_LIMIT
        if is_whole:
            # Times are mostly far coarser than their unit. Integers go to the kernels as they are, if that is cheap.
            step = _common_step(values, low)
            step = 1 if points.dtype.kind == "i" and layout == "fast" and step < 2**10 else step
        if is_whole and ((high - low) // step + 3) * copies < KEY_LIMIT:
            keys, phase = values if step == 1 else np.floor_divide(values, step, out=values), low % step
            beyond = low // step - 1, high // step + 1
        else:
            if values.dtype.kind == "O" or values.itemsize > 8:
                distinct, keys = np.unique(values, return_inverse=True)
                table = WrittenValues(distinct)
            else:
                table, keys = Alphabet.of(values, layout, may_overwrite=True)
            step, beyond = 1, (-1, len(table))
        scale = cls._assemble(
            _type=points.dtype.str,
            _start_type=given.types[0],
            _end_type=given.types[1],
            _times=given.times and tuple(each.text for each in given.times),
            _step=step,
            _phase=phase,
            _table=table,
            _open=beyond if open_ends else None,
        )
        return scale, keys

    @classmethod
    def _from_version_2(cls, state: dict[str, Any]) -> dict[str, Any]:
        """That version knew only whether times had a zone, so they come back in UTC."""
        kind = " python UTC" if state["_zoned"] else " numpy"
        are_times = state["_type"][1] in "Mm"
        times = (state["_start_type"] + kind, state["_end_type"] + kind) if are_times else None
        return super()._from_version_2(state) | {"_times": times, "_open": None}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> Scale:
        types = [state[name] for name in ("_type", "_start_type", "_end_type")]
        for name in types:
            require(isinstance(name, str) and _TYPE.fullmatch(name) and np.dtype(name).itemsize, "a type is unknown")
        times = None if state["_times"] is None else [TimeType.parse(text).dtype.str for text in state["_times"]]
        require(times == (types[1:] if types[0][1] in "Mm" else None), "the types of the times disagree")
        checked_integer(state["_phase"], 0, checked_integer(state["_step"], 1, KEY_LIMIT) - 1)
        table, beyond = state["_table"], state["_open"]
        if not isinstance(table, WrittenValues | None):
            require(
                checked_part(table, Alphabet).dtype.kind in "iuf" and table.ordered_size == len(table) > 0, "no table"
            )
        if beyond is not None:
            require(isinstance(beyond, tuple) and len(beyond) == 2, "the open ends have no keys")
            checked_integer(beyond[1], checked_integer(beyond[0], 1 - KEY_LIMIT) + 1, KEY_LIMIT - 1)
            require(table is None or beyond == (-1, len(table)), "the open ends are in the table")
        return cls._assemble(**state)

    def _bind(self, core: Core) -> None:
        self.dtype, self.open_keys = np.dtype(self._type), self._open
        self.types = np.dtype(self._start_type), np.dtype(self._end_type), self.dtype
        if self._start_type == self._end_type:
            self.types = self.types[:1] * 3
        self.times: TimeType | None = None  # in the unit of the keys
        if self._times is not None:
            starts, ends = map(TimeType.parse, self._times)
            self.times = starts._replace(dtype=self.dtype)
            self._given_times = starts, ends, starts._replace(dtype=self.types[EITHER])
        _scales.bind(core, self._step, self._phase, self._open, self.times is not None)
        # The form in which the kernels take and give these coordinates.
        self.form = INTEGERS if self._table is None else PLACES
        if isinstance(self._table, Alphabet) and self._table.dtype == self.dtype == np.float64:
            self.form = FLOATS
            _scales.bind_floats(core, self._table)

    def holds(self, low: int, high: int) -> bool:
        """Whether all keys from `low` to `high` stand for something."""
        table = self._table
        first, last = self._open or ((1 - KEY_LIMIT, KEY_LIMIT - 1) if table is None else (0, len(table) - 1))
        return first <= low and high <= last

    def values(self, keys: AnyArray) -> AnyArray:
        """The coordinates of keys in `dtype`. That of an open end means nothing."""
        flat = keys.reshape(-1)
        if self._table is None:
            values = flat * self._step + self._phase
        else:
            values = self._table.decode(flat if self._open is None else flat.clip(0, len(self._table) - 1))
        return np.asarray(values).astype(self.dtype, copy=False).reshape(keys.shape)

    def coordinates(self, keys: Any, side: int) -> Any:
        """The coordinates of a key or an array of them, as they were given."""
        keys = np.asarray(keys)
        return self.as_given(self.values(keys), side, self._open and np.isin(keys, self._open))

    def from_kernel(self, numbers: Any, side: int) -> Any:
        """The same from what `to_coordinates` gives in the scale's own form."""
        if self.form == PLACES:
            return self.coordinates(numbers, side)
        if type(numbers) is Symbol:
            return numbers
        may_be_open = self._open is not None and self.form == INTEGERS
        if type(numbers) is not np.ndarray:
            is_open = may_be_open and numbers in (INT64_MIN, INT64_MAX)
            if self.times is None and (self.form == INTEGERS or self.types[side].kind == "f"):
                return None if is_open else numbers
            if self.times is not None and self.types[side] == self.dtype:
                return self._given_times[side].restore_one(INT64_MIN if is_open else numbers)
            numbers = np.array(numbers)
        are_open = (numbers == INT64_MIN) | (numbers == INT64_MAX) if may_be_open else None
        return self.as_given(numbers.view(self.dtype), side, are_open)

    def as_given(self, values: AnyArray, side: int, is_open: Any = None) -> Any:
        """Values in the type of a side, with their time zone. Those that are open are missing."""
        dtype = self.types[side]
        values = values.astype(dtype, copy=False)
        is_open = is_open if is_open is not None and is_open.any() else None
        if self.times is not None:
            times = self._given_times[side]
            ticks = values.view(np.int64) if is_open is None else np.where(is_open, INT64_MIN, values.view(np.int64))
            return times.restore(ticks) if ticks.ndim else times.restore_one(ticks.item())
        if is_open is None:
            return values if values.ndim else values.item()
        if dtype.kind == "f":
            return np.where(is_open, np.nan, values)[()]
        return np.ma.masked_array(values, is_open) if values.ndim else None

    def places(self, bounds: AnyArray) -> IntArray:
        """Bounds of any comparable type in the form PLACES."""
        flat, exact = bounds.reshape(-1), None
        if self.times is not None:
            flat, exact = self.times.floors(flat)
        is_written = flat.dtype.kind == "O" or flat.itemsize > 8 or isinstance(self._table, WrittenValues)
        search = self._bisect if is_written else self._search
        at_least, above = (search(flat, past).clip(1 - KEY_LIMIT, KEY_LIMIT - 1) for past in (False, True))
        places = (at_least if exact is None else np.where(exact, at_least, above)) + above - 1
        return places.reshape(bounds.shape)

    def _search(self, bounds: AnyArray, above: bool) -> IntArray:
        """The least key whose value is at least each bound, or `above` it. It may be past all keys."""
        if isinstance(self._table, Alphabet):
            keys: IntArray = (
                self._table.code_range(None, bounds)[1] if above else self._table.code_range(bounds, None)[0]
            )
            return keys
        whole, exact, beyond = round_up(bounds, np.dtype(np.int64))
        least = np.where(beyond, KEY_LIMIT, whole.clip(-KEY_LIMIT, KEY_LIMIT)) + (exact & above)
        if self._step == 1:
            return least
        keys, rest = np.divmod(least, self._step)
        return keys + (rest > self._phase)

    def _bisect(self, bounds: AnyArray, above: bool) -> IntArray:
        """The same where only Python compares the two types exactly."""
        search, items = bisect_right if above else bisect_left, bounds.tolist()
        if self._table is None:
            limit = KEY_LIMIT - 1
            places = (search(range(-limit, limit), x, key=lambda key: key * self._step + self._phase) for x in items)
            return np.fromiter(places, np.int64, len(items)) - limit
        if 64 * len(items) > len(self._table):
            values = self.values(np.arange(len(self._table))).tolist()
            return np.array([search(values, x) for x in items], np.int64)
        every = range(len(self._table))
        return np.array([search(every, x, key=lambda key: self.values(np.array(key)).item()) for x in items], np.int64)


def _common_step(values: IntArray, low: int) -> int:
    """The greatest common divisor of the values' differences."""
    step = int(np.gcd.reduce(values[:: max(len(values) // 256, 1)] - low)) if len(values) else 1
    return 1 if step == 1 else max(int(np.gcd.reduce(values - low)), 1)
