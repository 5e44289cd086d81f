"""The coordinates that a circular-arc graph keeps, and the questions about arcs and points that they answer."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays.door import describe_place
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.types import Layout
from ..sequences.wavelet import Wavelet
from ..storage.checks import checked_integer, checked_part, require
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _arc_regions
from .answers import Region
from .arcs import LAPS, KeptArcs, laps_of, onto_circle
from .bounds import POINT, REGION, Bounds, Question, ask_directly
from .checks import checked_keys
from .coordinates import on_one_scale
from .ids import ShiftedIds
from .reach import endpoints
from .regions import Regions
from .rows import kept_rows
from .scales import ENDS, KEY_LIMIT, PLACES, STARTS


class ArcRegions(Structure):
    """The arcs as intervals on an unrolled circle. See `_arc_regions.pyx`."""

    _saved_fields = ("_line", "_lap", "_circle", "_longest", "_counts_on")

    def __init__(self, arcs: KeptArcs, ids: Permutation | ShiftedIds | None) -> None:
        """It overwrites the keys."""
        starts, ends = arcs.starts, arcs.ends
        self._circle, self._lap = arcs.circle, max(arcs.circle, int(ends.max(initial=0))) + 1
        laps = laps_of(starts, ends, arcs.wraps)
        # It matters only for arcs that wrap, and takes no bits if they all agree.
        counts_on = np.where(laps == 1, arcs.counts_on, arcs.counts_on[laps == 1].any())
        self._counts_on = PackedArray._of(counts_on.astype(np.int64))
        ends += self._lap * laps
        del laps
        self._longest = int((ends - starts).max(initial=0))
        reaches, _, columns = kept_rows(starts, ends, arcs.groups, arcs.kept)
        self._line = Regions._assemble(**columns or {}, _endpoints=endpoints(reaches)[0], _ids=ids)
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> ArcRegions:
        """`checked_arcs` reads it."""
        return cls._unbound(**state)

    def _bind(self, core: Core) -> None:
        ranks = self._built.get("_end_ranks")
        _arc_regions.bind(core, self._line, self._lap, self._circle, self._longest, self._counts_on, ranks)
        self._line.lend_ids(core)

    @index
    def _end_ranks(self) -> Wavelet | None:
        ranks = self._line.end_ranks()
        return None if ranks is None else Wavelet(ranks, len(ranks))

    def prepare_lists(self) -> Any:
        return self._line.prepare_lists()

    def prepare_counts(self, of_points: bool) -> Any:
        """Only a whole circle can meet a point twice."""
        return None if of_points and self._longest < self._lap else self._end_ranks

    @property
    def value_kinds(self) -> str:
        return self._line.value_kinds

    def ask(self, question: Question, start: Any, end: Any, group: Any, names: tuple[str, str] = REGION) -> Any:
        line, core = self._line, self._core
        code, sides = line.code(group), line.point_sides if names == POINT else line.region_sides
        if (answer := ask_directly(question, core, line.scale, start, end, code, sides)) is not None:
            return answer
        bounds = Bounds.read(line.scale if len(self) else None, start, end, names)
        if (answer := bounds.ask_directly(question, core, line.scale, code, sides)) is not None:
            return answer
        return question[PLACES](core, *self._places(bounds.together(), names), code, PLACES, sides)

    def _places(self, bounds: Bounds, names: tuple[str, str]) -> tuple[Any, Any]:
        """In the form PLACES, with the laps between the two added to the end."""
        scale, shape = self._line.scale, bounds.starts.shape
        if not len(self) or not bounds.starts.size:
            return bounds.places(None)

        def name(i: int) -> str:
            return f"the {'point x' if names == POINT else 'arc'}{describe_place(i, shape)}"

        columns = on_one_scale(
            bounds.starts.reshape(-1), bounds.ends.reshape(-1), scale.values(np.array([self._circle]))
        )
        starts, ends, wraps = onto_circle(columns[0], columns[1], columns[2], name)
        end_places = scale.places(ends).clip(0, 2 * self._lap - 1) + 2 * self._lap * laps_of(starts, ends, wraps)
        return scale.places(starts).reshape(shape), end_places.reshape(shape)

    def coordinates(self, v: Any) -> Region:
        scale = self._line.scale
        starts, ends, codes = _arc_regions.coordinates[scale.form](self._core, v, scale.form)
        if scale.form == PLACES:
            laps, keys = np.divmod(np.reshape(ends, -1), self._lap)
            values = scale.values(keys) + scale.values(laps * self._circle)
            ends = scale.as_given(values.reshape(np.shape(ends)), ENDS)
        else:
            ends = scale.from_kernel(ends, ENDS)
        return Region(scale.from_kernel(starts, STARTS), ends, self._line.group(codes))


def checked_arcs(part: Any, size: int, layout: Layout) -> KeptArcs:
    """The arcs of a file that is not trusted."""
    saved = checked_part(part, ArcRegions)
    starts, ends, groups, kept = checked_keys(saved._line, size, layout)
    lap = checked_integer(saved._lap, 2, KEY_LIMIT // (LAPS * max(len(kept.codes), 1)))
    circle = checked_integer(saved._circle, 1, lap - 1)
    require(kept.scale.open_keys is None and kept.scale.holds(0, lap - 1), "a coordinate is not in its table")
    require(((starts >= 0) & (starts < circle)).all(), "an arc starts outside the circle")
    laps = ends // lap
    ends %= lap
    require(np.array_equal(laps, laps_of(starts, ends, laps > 0)), "an arc ends on the wrong lap")
    counts_on = checked_part(saved._counts_on, PackedArray, size)._unpacked() != 0
    return KeptArcs(starts, ends, laps > 0, groups, counts_on, circle, kept)
