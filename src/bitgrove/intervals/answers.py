"""The named tuples with which interval and circular-arc graphs answer."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..batch.records import Record
from ..core.types import IntArray, Ints

__all__ = ["Closest", "Gaps", "Interval", "Profile", "Region"]


class Interval(Record, NamedTuple("Interval", [("start", Ints), ("end", Ints)])):
    """A half-open interval, or arrays of them."""


class Region(Record, NamedTuple("Region", [("start", Any), ("end", Any), ("group", Any)])):
    """Coordinates in the types that the graph was given, or arrays of them. `group` is None if there are none."""


class Closest(Record, NamedTuple("Closest", [("vertex", Ints), ("gap", Any)]), ids=["vertex"], counts=["gap"]):
    """A vertex and how far it lies from a region, or arrays of them."""


class Gaps(Record, NamedTuple("Gaps", [("start", Any), ("end", Any)])):
    """The stretches of a span that no interval covers: two arrays, or two Raggeds for a batch of spans."""


class Profile(Record, NamedTuple("Profile", [("start", Any), ("end", Any), ("group", Any), ("depth", IntArray)])):
    """Stretches, and how many intervals cover each. `group` is None if there are none."""
