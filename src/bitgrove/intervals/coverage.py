"""What the intervals cover, as lengths: the fewest for a span, the gaps, and the depth. See `_coverage.pyx`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..batch.ragged import Ragged
from ..bits.directory import Directory
from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.sorting import gathered
from ..core.types import INT64_MAX, INT64_MIN, AnyArray, IntArray, Layout
from ..storage.structure import Structure
from . import _coverage, _reach
from .answers import Gaps, Profile
from .bounds import Bounds, Question, ask_directly
from .coordinates import on_one_scale
from .hops import HopForest
from .reach import endpoints
from .regions import Regions
from .scales import EITHER, PAST_START


class Coverage(Structure):
    """The distance trees of the graph in which touching counts. They are the graph's own wherever that is the same."""

    _saved_fields = ("_regions", "_forest", "_last_ends", "_solid_trees")
    _last_ends: Directory | None
    _solid_trees: EliasFano | None

    def __init__(self, regions: Regions, forest: HopForest, layout: Layout) -> None:
        (starts, ends), ranks = regions.endpoints(), regions.end_ranks()
        reaches = _reach.find_reaches(starts, ends if ranks is None else gathered(ends, ranks), None, None, True)
        self._regions = regions
        self._last_ends = None if ranks is None else endpoints(np.maximum.accumulate(ranks, out=ranks))[0]
        del ranks
        self._forest = forest.or_that_of(reaches, layout)
        bounds = self._forest.bounds()
        is_solid = starts[bounds[:-1]] < ends[bounds[1:] - 1]
        self._solid_trees = None if is_solid.all() else EliasFano(np.flatnonzero(is_solid))
        self._finish()

    def _bind(self, core: Core) -> None:
        _coverage.bind(core, self._regions, self._forest, self._last_ends, self._solid_trees)
        self._regions.lend_ids(core)

    def ask(
        self, question: Question, start: Any, end: Any, group: Any, exactly: bool = False
    ) -> tuple[Any, Bounds | None]:
        """As `Regions.ask_after_reading`. A span has no use for what ends at its start, or starts at its end."""
        regions, core = self._regions, self._core
        code = regions.code(group)
        if (answer := ask_directly(question, core, regions.scale, start, end, code, PAST_START, exactly)) is not None:
            return answer, None
        return regions.ask_after_reading(question, question, core, start, end, code, PAST_START, strictly=True)

    def gaps(self, start: Any, end: Any, group: Any) -> Gaps:
        (starts, ends), bounds = self.ask(_coverage.gaps, start, end, group, exactly=True)
        offsets = starts.offsets if isinstance(starts, Ragged) else None
        columns = [starts, ends] if offsets is None else [starts.values, ends.values]
        scale = self._regions.scale
        if bounds is not None:
            shape = np.broadcast_shapes(bounds.starts.shape, np.shape(self._regions.code(group)))
            sizes = len(starts) if offsets is None else np.diff(offsets)
            columns = self._from_keys(columns[0], columns[1], bounds, shape, sizes)
        elif scale.times is not None:
            columns = [scale.times.restore(ticks) for ticks in columns]
        return Gaps(*(values if offsets is None else Ragged(values, offsets) for values in columns))

    def _from_keys(
        self, starts: IntArray, ends: IntArray, bounds: Bounds, shape: tuple[int, ...], sizes: Any
    ) -> list[AnyArray]:
        """Coordinates for the kernel's keys, among which extreme integers stand for the bounds of the span."""

        def for_each_gap(column: Any) -> AnyArray:
            return np.broadcast_to(column, shape).reshape(-1).repeat(sizes)

        scale, columns = self._regions.scale, []
        sides = (starts, INT64_MIN, bounds.starts, bounds.open_starts), (ends, INT64_MAX, bounds.ends, bounds.open_ends)
        for keys, marker, bound, is_open in sides:
            is_bound, values = keys == marker, for_each_gap(bound)
            if len(self._regions) and len(keys):
                values = np.where(is_bound, *on_one_scale(values, scale.values(np.where(is_bound, 0, keys))))
            is_open = None if is_open is None else is_bound & for_each_gap(is_open)
            if is_open is not None and values.dtype.kind == "f":
                values, is_open = np.where(is_open, np.copysign(np.inf, marker), values), None
            if values.dtype.kind not in "Mm":
                columns.append(values if is_open is None or not is_open.any() else np.ma.masked_array(values, is_open))
                continue
            times = scale.times if len(self._regions) else bounds.times
            assert times is not None
            ticks = values.view(np.int64) if is_open is None else np.where(is_open, INT64_MIN, values.view(np.int64))
            columns.append(times._replace(dtype=values.dtype).restore(ticks))
        return columns


def profile(regions: Regions) -> Profile:
    starts, ends = regions.endpoints()
    cuts, depths = np.empty((2, _coverage.sweep_depths(starts, ends, None, None)), np.int64)
    _coverage.sweep_depths(starts, ends, cuts, depths)
    del starts, ends
    covered = np.flatnonzero(depths)
    starts, ends, depths = cuts[covered], cuts[covered + 1], depths[covered]
    del cuts, covered
    moves, codes = regions.off_the_line(starts)
    starts, ends = (regions.scale.coordinates(points + moves, EITHER) for points in (starts, ends))
    return Profile(starts, ends, regions.group(codes), depths)
