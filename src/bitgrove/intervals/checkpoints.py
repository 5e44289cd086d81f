"""The indexes behind neighbors and degrees, both about the vertices that hold the start of another."""

import numpy as np

from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.sorting import gathered
from ..core.types import IntArray, Layout
from ..storage.structure import Structure
from . import _checkpoints
from .small_numbers import SmallNumbers

# How many vertices a scan may pass for each one that it lists, and how many more.
_SCAN_LIMITS = {"fast": (4, 24), "compact": (16, 64)}


class Checkpoints(Structure):
    """The vertices that hold some chosen ones, as in Chazelle's filtering search."""

    _saved_fields = ("_places", "_offsets", "_members")

    def __init__(self, places: IntArray, offsets: IntArray, members: IntArray) -> None:
        self._places = EliasFano(places)
        self._offsets, self._members = PackedArray._of(offsets), PackedArray._of(members)
        self._finish()

    def _bind(self, core: Core) -> None:
        _checkpoints.bind(core, self._places, self._offsets, self._members)


def checkpoints_among_starts(reaches: IntArray, lap: int, layout: Layout) -> Checkpoints | None:
    """For the reaches of all laps. None is placed before `lap`. It is None if every scan is short enough as it is."""
    places, offsets, members = _lists(reaches, lap, *_SCAN_LIMITS[layout])
    return Checkpoints(places, offsets, members) if len(places) > 1 else None


def checkpoints_among_endpoints(starts: Directory, end_ranks: IntArray, layout: Layout) -> Checkpoints | None:
    """The same for a point between any two of the 2n endpoints, where a start reaches as far as its end."""
    is_start = np.unpackbits(starts._words.view(np.uint8), count=2 * len(end_ranks), bitorder="little").view(bool)
    reaches = np.arange(len(is_start))
    reaches[is_start] = gathered(np.flatnonzero(~is_start), end_ranks)
    places, offsets, members = _lists(reaches, 0, *(2 * limit for limit in _SCAN_LIMITS[layout]))
    return Checkpoints(places, offsets, np.flatnonzero(is_start).searchsorted(members)) if len(places) > 1 else None


def _lists(reaches: IntArray, lap: int, ratio: int, slack: int) -> tuple[IntArray, IntArray, IntArray]:
    places, offsets, members = _checkpoints.place_checkpoints(reaches, lap, ratio, slack)
    owners = np.repeat(places, np.diff(offsets))
    return places, offsets, members[np.lexsort((-reaches[members], owners))]


def doubles(reaches: IntArray, bases: IntArray, layout: Layout) -> SmallNumbers | None:
    """For each arc of one lap, how many others it meets at both of its ends. None if there are no such pairs."""
    size = len(reaches)
    if not size or 2 * (reaches - np.arange(size)).max() < np.diff(bases).min():
        return None
    counts = np.empty(size, np.int64)
    _checkpoints.count_doubles(reaches, bases, counts)
    return SmallNumbers(counts, layout) if counts.any() else None
