"""Time zones as text that can be saved: a name such as "Europe/Lisbon", an offset such as "+05:30", or "UTC"."""

from __future__ import annotations

import re
import warnings
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.types import AnyArray

UTC = "UTC"
_OFFSET = re.compile(r"([+-])([01]\d|2[0-3]):?([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_NAME = re.compile(r"[A-Za-z][\w+-]{0,31}(/[\w+-]{1,32}){0,3}", re.ASCII)


def is_zone(text: str) -> bool:
    return bool(_OFFSET.fullmatch(text) or _NAME.fullmatch(text))


def zone_name(zone: tzinfo | str) -> str:
    """The name of a zone of `zoneinfo`, pytz or dateutil. One that has none and whose offset varies becomes UTC."""
    file = str(getattr(zone, "_filename", "")).rpartition("zoneinfo/")[2]
    for name in (zone, getattr(zone, "key", None), getattr(zone, "zone", None), file):
        if isinstance(name, str) and is_zone(name):
            return name
    offset = None if isinstance(zone, str) else zone.utcoffset(None)
    if not offset or offset.microseconds:
        return UTC
    minutes, seconds = divmod(abs(offset).seconds, 60)
    sign = "-" if offset < timedelta() else "+"
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def with_fixed_offsets(objects: AnyArray) -> AnyArray:
    """The objects, with each zoned time at its bare offset, which is written alike. The array itself if there is none.

    Python compares two times of one zone by the clock alone, so the hour that repeats in autumn would equal itself.
    """
    if objects.dtype != object or not any(issubclass(cls, datetime) for cls in set(map(type, objects))):
        return objects
    return np.fromiter(map(_with_fixed_offset, objects), object, len(objects))


def _with_fixed_offset(item: Any) -> Any:
    if not isinstance(item, datetime) or item.tzinfo is None or (offset := item.utcoffset()) is None:
        return item
    return item.astimezone(timezone(offset))


@lru_cache(64)
def zone_named(name: str) -> Any:
    if name == UTC:
        return timezone.utc
    if offset := _OFFSET.fullmatch(name):
        sign, hours, minutes, seconds = offset.groups("0")
        span = timedelta(hours=int(hours), minutes=int(minutes), seconds=int(seconds))
        return timezone(-span if sign == "-" else span)
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        warnings.warn(f"the time zone {name!r} is unknown here, so its times come in UTC: install tzdata", stacklevel=2)
        return timezone.utc
