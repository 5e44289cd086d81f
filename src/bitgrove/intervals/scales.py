"""The map between coordinates of any type and integer keys in the same order."""

import re
from bisect import bisect_left, bisect_right
from datetime import time
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..arrays.order_keys import round_up
from ..bits.eliasfano import EliasFano
from ..columns.alphabet import Alphabet
from ..core.types import AnyArray, IntArray, Layout
from ..storage.checks import checked_array, checked_choice, checked_integer, checked_part, require
from ..storage.structure import Structure

# Keys, and the keys of all groups end to end, stay below this in size, so that kernels need not fear overflow.
KEY_LIMIT = 2**62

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

    _fields = ("_text", "_offsets")

    def __init__(self, values: AnyArray) -> None:
        texts = list(map(_written, values))
        self._text = np.frombuffer("".join(texts).encode("ascii"), np.uint8).copy()
        self._offsets = EliasFano(np.cumsum([0, *map(len, texts)]))
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "WrittenValues":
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
    """An integer or a time is `key * step + phase`. Other coordinates, and huge ones, are places in a table."""

    _fields = ("_type", "_start_type", "_end_type", "_zoned", "_step", "_phase", "_table")
    _type: str  # which holds both of the types given
    _start_type: str
    _end_type: str
    _zoned: bool
    _step: int
    _phase: int
    _table: Alphabet | WrittenValues | None

    @classmethod
    def of(
        cls, points: AnyArray, types: tuple[str, str], zoned: bool, groups: int, layout: Layout
    ) -> tuple["Scale", IntArray]:
        """The scale of these coordinates, which came as `types`, and their keys. It takes over the array."""
        fields = {"_type": points.dtype.str, "_start_type": types[0], "_end_type": types[1], "_zoned": zoned}
        step, phase = 1, 0
        table: WrittenValues | Alphabet | None = None
        values = points.view(np.int64) if points.dtype.kind in "Mm" else points
        low, high = (int(values.min()), int(values.max())) if values.dtype == np.int64 and len(values) else (0, 0)
        is_whole = values.dtype == np.int64 and max(high - low, -low, high) < KEY_LIMIT
        if is_whole:
            # Times are mostly far coarser than their unit. Integers go to the kernels as they are, if that is cheap.
            step = _common_step(values, low)
            step = 1 if points.dtype.kind == "i" and layout == "fast" and step < 2**10 else step
        if is_whole and ((high - low) // step + 1) * groups < KEY_LIMIT:
            keys, phase = values if step == 1 else np.floor_divide(values, step, out=values), low % step
        elif values.dtype.kind == "O" or values.itemsize > 8:
            distinct, keys = np.unique(values, return_inverse=True)
            step, table = 1, WrittenValues(distinct)
        else:
            step, (table, keys) = 1, Alphabet.of(values, layout)
        return cls._assemble(**fields, _step=step, _phase=phase, _table=table), keys

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "Scale":
        for name in ("_type", "_start_type", "_end_type"):
            require(
                isinstance(state[name], str) and _TYPE.fullmatch(state[name]) and np.dtype(state[name]).itemsize,
                "a type is unknown",
            )
        checked_choice(state["_zoned"], False, True)
        checked_integer(state["_phase"], 0, checked_integer(state["_step"], 1) - 1)
        table = state["_table"]
        require(isinstance(table, WrittenValues | None) or (type(table) is Alphabet and not table.is_text), "no table")
        return cls._assemble(**state)

    @property
    def is_plain(self) -> bool:
        """Whether each coordinate is an integer and its own key."""
        return self._table is None and self._step == 1 and np.dtype(self._type).kind == "i"

    def _values(self, keys: IntArray) -> AnyArray:
        values = keys * self._step + self._phase if self._table is None else self._table.decode(keys)
        return np.asarray(values).astype(self._type, copy=False)

    def spans(self, start_keys: Any, end_keys: Any) -> tuple[AnyArray, AnyArray]:
        """The starts and ends that have these keys, in the types given."""
        pairs = (start_keys, self._start_type), (end_keys, self._end_type)
        starts, ends = (self._values(np.reshape(k, -1)).astype(t, copy=False).reshape(np.shape(k)) for k, t in pairs)
        return starts, ends

    def first_keys(self, bounds: AnyArray, above: bool) -> IntArray:
        """For a vector, the least key whose value is at least each bound, or `above` it. It may be past all keys."""
        if bounds.dtype.kind in "Mm":
            floors = self._floors(bounds)
            if not above and floors.dtype != bounds.dtype:
                return np.where(
                    floors.astype(bounds.dtype) == bounds, *(self._search(floors, b) for b in (False, True))
                )
            return self._search(floors, above)
        if bounds.dtype.kind == "O" or bounds.itemsize > 8 or isinstance(self._table, WrittenValues):
            return self._bisect(bounds, above)
        return self._search(bounds, above)

    def check_bounds(self, bounds: AnyArray, zoned: bool, name: str) -> None:
        words = {"M": "a time", "m": "a duration"}
        wanted, given = (words.get(dtype.kind, "a number") for dtype in (np.dtype(self._type), bounds.dtype))
        if wanted != given:
            raise TypeError(f"{name} must be {wanted}, as the coordinates are, not {given}")
        if bounds.dtype.kind == "M" and zoned != self._zoned:
            raise TypeError(f"{name} must have {'a' if self._zoned else 'no'} time zone, as the coordinates have")

    def _floors(self, times: AnyArray) -> AnyArray:
        floors = times.astype(self._type)
        if np.result_type(times, floors) == floors.dtype and (lost := floors.astype(times.dtype) != times).any():
            raise ValueError(f"{times[lost.argmax()]} does not fit {floors.dtype}, the type of the coordinates")
        return floors

    def _search(self, bounds: AnyArray, above: bool) -> IntArray:
        bounds = bounds.view(np.int64) if bounds.dtype.kind in "Mm" else bounds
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
        """Python compares numbers of any two types exactly."""
        search, items = bisect_right if above else bisect_left, bounds.tolist()
        if self._table is None:
            limit = KEY_LIMIT - 1
            places = (search(range(-limit, limit), x, key=lambda key: key * self._step + self._phase) for x in items)
            return np.fromiter(places, np.int64, len(items)) - limit
        keys = np.arange(len(self._table)) if 64 * len(items) > len(self._table) else None
        if keys is not None:
            values = self._values(keys).tolist()
            return np.array([search(values, x) for x in items], np.int64)
        every = range(len(self._table))
        return np.array(
            [search(every, x, key=lambda key: self._values(np.array([key])).item()) for x in items], np.int64
        )


def _common_step(values: IntArray, low: int) -> int:
    """The greatest common divisor of the values' differences."""
    step = int(np.gcd.reduce(values[:: max(len(values) // 256, 1)] - low)) if len(values) else 1
    return 1 if step == 1 else max(int(np.gcd.reduce(values - low)), 1)
