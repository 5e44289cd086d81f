"""An index that answers a far power in one cache miss."""

from __future__ import annotations

import numpy as np

from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.sorting import stretches
from ..core.types import NONE, IntArray
from ..storage.structure import Structure
from . import _functional_graph, _power
from .cut_forest import CutForest

# With more nodes on cycles than one in so many, phases would be nearly as wide as the ids, and no faster.
_RARELY_CYCLIC = 64


class Phases(Structure):
    """For each element, the node of its cycle that it keeps step with once it has arrived there.

    The cycles' nodes are numbered end to end, and an element's phase is one of those numbers: about (lg n) / 2 bits on
    a random map. A power beyond the forest's height is then the same power of that node, which is arithmetic.
    """

    _saved_fields = ("_of_elements", "_cycle_nodes", "_height")
    _of_elements: PackedArray
    _cycle_nodes: IntArray  # the fields of `CycleNode` in `_functional_graph.pxd`, one record after another
    _height: int

    @classmethod
    def of(cls, forest: CutForest, graph: Core) -> Phases | None:
        """None where the forest is as fast: if every way stops at a root, or many elements lie on cycles."""
        if not forest.has_long_cycles or forest.cyclic * _RARELY_CYCLIC > len(forest):
            return None
        ensure_room(12 * len(forest), "the index of powers")
        phases, deepest = np.empty(len(forest), np.int64), 0
        for some in stretches(len(forest)):
            phases[some], depths = _power.phase_and_depth(graph, np.arange(some.start, some.stop))
            deepest = max(deepest, int(depths.max()))
        roots, totals = forest.bounds()
        lengths = np.diff(totals)
        nodes = np.repeat(roots[:-1] - totals[:-1], lengths) + np.arange(totals[-1])
        elements = _functional_graph.ids_of_nodes(graph, nodes)
        elements[totals[forest.ending_trees()]] = NONE
        reciprocals = (np.uint64(2**64 - 1) // lengths.astype(np.uint64)).view(np.int64)
        of_cycles = (np.repeat(field, lengths) for field in (totals[:-1], lengths, reciprocals))
        records = np.column_stack([elements, *of_cycles])
        return cls._assemble(_of_elements=PackedArray._of(phases), _cycle_nodes=records.ravel(), _height=deepest + 1)

    def _bind(self, core: Core) -> None:
        _power.bind(core, self._of_elements, self._cycle_nodes, self._height)
