"""The type in which times were given, so that they are compared exactly and come back as they came.

Inside the library a time is a count of *ticks* of one unit: since 1970 in UTC for a date or an instant, since midnight
for a time of day, and plainly for a duration.
"""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ..core.types import INT64_MAX, INT64_MIN, AnyArray, BoolArray, IntArray
from . import _ticks
from .zones import is_zone, zone_named

# Whose scalars come back: NumPy's, pandas', Python's dates and durations, or Python's times of day.
Form: TypeAlias = Literal["numpy", "pandas", "python", "clock"]

NAT = INT64_MIN
DAYS, MICROSECONDS, SPANS = np.dtype("M8[D]"), np.dtype("M8[us]"), np.dtype("m8[us]")

_TEXT = re.compile(r"(<[Mm]8(?:\[\d{0,9}[A-Za-z]{1,2}\])?) (numpy|pandas|python|clock)(?: (\S+))?", re.ASCII)
# pandas makes fewer Timestamps sooner one by one.
_FEW = 32
# The key under which the dtype of an array of objects keeps their type, if they are none or all missing.
_BLANK_OF = "times"
_PANDAS_UNITS = {(unit, 1) for unit in ("s", "ms", "us", "ns")}
_SECOND = 10**18
_ATTOSECONDS = {"W": 604_800 * _SECOND, "D": 86_400 * _SECOND, "h": 3600 * _SECOND, "m": 60 * _SECOND}
_ATTOSECONDS |= {unit: 1000**power for power, unit in enumerate(("as", "fs", "ps", "ns", "us", "ms", "s"))}
_MICROSECOND = timedelta(microseconds=1)
_EPOCH, _EPOCH_IN_UTC = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=timezone.utc)
_EPOCH_DAY = _EPOCH.toordinal()


@lru_cache(64)
def tick_length(dtype: np.dtype[Any]) -> int | None:
    """In attoseconds. Months and years have none."""
    unit, count = np.datetime_data(dtype)
    return _ATTOSECONDS[unit] * count if unit in _ATTOSECONDS else None


@lru_cache(64)
def _unit(dtype: np.dtype[Any], is_zoned: bool) -> tuple[int, bool, int]:
    nanoseconds, rest = divmod(tick_length(dtype) or 0, _ATTOSECONDS["ns"])
    return ord(dtype.kind), is_zoned, 0 if rest or nanoseconds > INT64_MAX else nanoseconds


def ticks_of(item: Any) -> tuple[int, np.dtype[Any], Form, Any] | None:
    """One time as its ticks, their type, its form and its `tzinfo`. None for NaT, and for all that is no time."""
    zone = None
    if isinstance(item, np.datetime64 | np.timedelta64):
        form: Form = "numpy"
    elif not isinstance(item, date | timedelta | time):
        return None
    elif hasattr(item, "asm8"):
        item, form, zone = item.asm8, "pandas", getattr(item, "tzinfo", None)  # type: ignore[union-attr]
    elif isinstance(item, datetime):
        zone = None if item.utcoffset() is None else item.tzinfo
        return (item - (_EPOCH if zone is None else _EPOCH_IN_UTC)) // _MICROSECOND, MICROSECONDS, "python", zone
    elif isinstance(item, date):
        return item.toordinal() - _EPOCH_DAY, DAYS, "python", None
    elif isinstance(item, timedelta):
        return item // _MICROSECOND, SPANS, "python", None
    else:
        seconds = (60 * item.hour + item.minute) * 60 + item.second
        return None if item.tzinfo else (10**6 * seconds + item.microsecond, SPANS, "clock", None)
    ticks = int.from_bytes(item, "little", signed=True)
    return None if ticks == NAT else (ticks, item.dtype, form, zone)


class TimeType(NamedTuple):
    """Dates, instants, times of day or durations, of one unit and one zone."""

    dtype: np.dtype[Any]  # datetime64 or timedelta64
    form: Form = "numpy"
    zone: str | None = None

    @property
    def text(self) -> str:
        """What a structure saves, for `parse`."""
        return " ".join(filter(None, (self.dtype.str, self.form, self.zone)))

    @classmethod
    def parse(cls, text: str) -> TimeType:
        """The reverse of `text`. Anything else is an error, so it may come from a file that is not trusted."""
        if not (parts := _TEXT.fullmatch(text)) or re.match(r"<.8\[0", text):
            raise ValueError(f"{text!r} is no type of times")
        form: Any
        name, form, zone = parts.groups()
        dtype = np.dtype(name)
        if (zone and (dtype.kind != "M" or not is_zone(zone))) or (form == "clock" and dtype.kind != "m"):
            raise ValueError(f"{text!r} is no type of times")
        return cls(dtype, form, zone)

    @classmethod
    def of_blank(cls, objects: AnyArray) -> TimeType | None:
        """The type of an array from `restore` that has no time in it to tell by."""
        notes = objects.dtype.metadata
        return cls.parse(notes[_BLANK_OF]) if notes and _BLANK_OF in notes else None

    @property
    def is_duration(self) -> bool:
        return self.dtype.kind == "m" and self.form != "clock"

    @property
    def unit(self) -> tuple[int, bool, int]:
        """As `_ticks.pxd` describes it."""
        return _unit(self.dtype, self.zone is not None)

    @property
    def noun(self) -> str:
        """For messages."""
        return "a time" if self.dtype.kind == "M" else "a duration" if self.is_duration else "a time of day"

    def is_comparable(self, other: TimeType | None) -> bool:
        """A duration compares with a time of day, as the time since midnight."""
        return other is not None and other.dtype.kind == self.dtype.kind and (not other.zone) == (not self.zone)

    def check_comparable(self, other: TimeType | None, name: str, ours: str = "values") -> None:
        """Refuses the argument `name`, whose type is `other`, unless it compares with these."""
        if other is None or other.dtype.kind != self.dtype.kind:
            found = "" if other is None else f", not {other.noun}"
            raise TypeError(f"{name} must be {self.noun}, as the {ours} are{found}")
        if not self.is_comparable(other):
            raise TypeError(f"{name} must have {'a' if self.zone else 'no'} time zone, as the {ours} have")

    def floors(self, times: AnyArray) -> tuple[IntArray, BoolArray]:
        """The last tick at or before each time of any unit, and whether it is that time. Far ones are clamped."""
        ours, theirs = tick_length(self.dtype), tick_length(times.dtype)
        if times.dtype != self.dtype and (ours is None or theirs is None):
            if ours is not None and times.dtype.kind == "M":  # months and years begin on days
                return self.floors(times.astype(DAYS))
            floors = times.astype(self.dtype, casting="same_kind")
            return floors.view(np.int64), floors.astype(times.dtype) == times
        ticks = times.view(np.int64)
        if ours is None or theirs is None or ours == theirs:
            return ticks, np.ones(ticks.shape, bool)
        if ours % theirs == 0 and ours // theirs <= INT64_MAX:
            quotients, rests = np.divmod(ticks, ours // theirs)
            return quotients, rests == 0
        if theirs % ours == 0 and (factor := theirs // ours) <= INT64_MAX:
            fits = np.abs(ticks) <= INT64_MAX // factor
            return np.where(fits, np.where(fits, ticks, 0) * factor, np.where(ticks < 0, INT64_MIN, INT64_MAX)), fits
        pairs = np.array([_floor(each * theirs, ours) for each in ticks.ravel().tolist()], np.int64).reshape(-1, 2)
        return pairs[:, 0].reshape(ticks.shape), pairs[:, 1].reshape(ticks.shape) == 1

    def floor_of(self, given: Any) -> tuple[int, bool] | None:
        """As `floors` for one time that compares with these, but quickly. None leaves all else to the caller."""
        return _ticks.floor_of(self.unit, given)

    def refined(self) -> TimeType:
        """With ticks of at most a microsecond, for the times between two of these."""
        length, finest = tick_length(self.dtype), MICROSECONDS if self.dtype.kind == "M" else SPANS
        return self._replace(dtype=finest) if length is not None and length > _ATTOSECONDS["us"] else self

    def restore(self, ticks: AnyArray) -> AnyArray:
        """NumPy's times for ticks, or objects for what NumPy has no type for: zoned times, and times of day."""
        times = ticks.astype(np.int64 if ticks.dtype.kind not in "Mm" else self.dtype, copy=False).view(self.dtype)
        if self.zone is None and self.form != "clock":
            return times
        flat = times.reshape(-1)
        if not flat.size or (np.isnat(flat[0]) and np.isnat(flat).all()):
            return np.full(times.shape, self.restore_one(NAT), np.dtype(object, metadata={_BLANK_OF: self.text}))
        if self.zone and self.form == "pandas" and flat.size > _FEW and (pandas := _pandas()):
            zoned = pandas.DatetimeIndex(flat).tz_localize(timezone.utc).tz_convert(zone_named(self.zone))
            return np.asarray(zoned.astype(object)).reshape(times.shape).copy()
        return np.fromiter(map(self.restore_one, flat.view(np.int64).tolist()), object, flat.size).reshape(times.shape)

    def restore_one(self, ticks: int) -> Any:
        """One time as a scalar of the type given, or of another where that cannot hold it."""
        length = tick_length(self.dtype)
        if self.form == "pandas" or self.form == "numpy" or length is None or ticks == NAT:
            return self._foreign_scalar(ticks)
        microseconds, rest = divmod(ticks * length, _ATTOSECONDS["us"])
        if rest:
            return self._foreign_scalar(ticks)
        try:
            span = timedelta(0, 0, microseconds)
            if self.zone:
                return (_EPOCH_IN_UTC + span).astimezone(zone_named(self.zone))
            if self.dtype.kind == "M":
                return (_EPOCH.date() if length >= _ATTOSECONDS["D"] else _EPOCH) + span
            return (_EPOCH + span).time() if self.form == "clock" and not span.days else span
        except OverflowError:
            return self._foreign_scalar(ticks)

    def _foreign_scalar(self, ticks: int) -> Any:
        """NumPy's, or pandas' if it gave the times or alone can hold this one with its zone."""
        if ticks == NAT and self.form != "pandas" and (self.zone or self.form == "clock"):
            return None
        unit = np.datetime_data(self.dtype)
        if self.zone and unit in _PANDAS_UNITS and (pandas := _pandas()):
            return pandas.Timestamp(ticks, unit=unit[0], tz=zone_named(self.zone))
        scalar = self.dtype.type(ticks, unit)
        if self.form != "pandas" and not self.zone:
            return scalar
        if pandas := _pandas():
            if self.dtype.kind == "m":
                return pandas.Timedelta(scalar)
            if not self.zone:
                return pandas.Timestamp(scalar)
            return pandas.Timestamp(scalar, tz=timezone.utc).tz_convert(zone_named(self.zone))
        if self.form == "pandas":
            return self._replace(form="python").restore_one(ticks)
        raise ValueError(f"Python's datetime cannot hold {scalar} UTC with its time zone: install pandas")


def _floor(attoseconds: int, tick: int) -> tuple[int, bool]:
    ticks, rest = divmod(attoseconds, tick)
    if INT64_MIN < ticks <= INT64_MAX:
        return ticks, not rest
    return INT64_MIN if ticks < 0 else INT64_MAX, False


@lru_cache(1)
def _pandas() -> Any:
    """A file of its times may be opened where it is not installed."""
    try:
        import pandas
    except ImportError:
        return None
    return pandas
