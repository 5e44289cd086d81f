"""The named tuples with which interval and circular-arc graphs answer."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..batch.frames import Column
from ..batch.records import Record
from ..core.types import IntArray, Ints

__all__ = ["Closest", "Gaps", "Interval", "Profile", "Region"]


class _Grouped(Record):
    """A group of several columns is a tuple of them, and makes the columns group_0, group_1 and so on."""

    _optional_fields = ("group",)

    def _columns(self) -> dict[str, Column]:
        record: Any = self
        if not isinstance(record.group, tuple):
            return super()._columns()
        parts = {f"group_{i}": record._replace(group=part)._columns()["group"] for i, part in enumerate(record.group)}
        return {**record._replace(group=None)._columns(), **parts}


class Interval(Record, NamedTuple("Interval", [("start", Ints), ("end", Ints)])):
    """A half-open interval, or arrays of them."""


class Region(_Grouped, NamedTuple("Region", [("start", Any), ("end", Any), ("group", Any)])):
    """Coordinates in the types that the graph was given, or arrays of them. `group` is None if there are none."""


class Closest(Record, NamedTuple("Closest", [("vertex", Ints), ("gap", Any)]), ids=["vertex"], counts=["gap"]):
    """A vertex and how far it lies from a region, or arrays of them."""


class Gaps(Record, NamedTuple("Gaps", [("start", Any), ("end", Any)])):
    """The stretches of a span that no interval covers: two arrays, or two Raggeds for a batch of spans."""


class Profile(_Grouped, NamedTuple("Profile", [("start", Any), ("end", Any), ("group", Any), ("depth", IntArray)])):
    """Stretches, and how many intervals cover each. `group` is None if there are none."""
