"""Which index answers each summary of each selector of a FunctionalGraph."""

from typing import ClassVar, TypeVar

import numpy as np

from ..columns.totals import Totals
from ..core._core import Core
from ..core.types import AnyArray, IntArray
from ..parentheses.range_minimum import RangeMinimum
from ..sequences.selection import SUMMARIES, Need, needing
from ..sequences.wavelet import Wavelet
from ..storage.structure import index
from . import _backward, _forward, _functional_graph
from .labels import GappedAlphabet, code_count, summands
from .levels import InterlacedLevels, LevelKeys
from .range_tree import Trees, guide_over, tree_labels
from .rectangles import tree_minima
from .stored import Favor, StoredFunction

# A level is what lies one distance behind an element, and a slab what lies in a range of distances.
LEVEL, SLAB = "backward.single", "backward.range"

_IN_PREORDER = ("forward", "orbit", "basin")
_IN_WAVELET: tuple[Need, ...] = ("values", "members", "extremes")
_BY_MINIMA, _BY_MAXIMA = (f"{LEVEL}.min", f"{LEVEL}.argmin"), (f"{LEVEL}.max", f"{LEVEL}.argmax")
_BY_LEVELS = (*(f"{LEVEL}.{summary}" for summary in SUMMARIES), f"{SLAB}.sum")
_SLAB_MINIMA, _SLAB_MAXIMA = (f"{SLAB}.min", f"{SLAB}.argmin"), (f"{SLAB}.max", f"{SLAB}.argmax")
# These read the parentheses of every node.
_OF_EVERY_NODE = ("forward.*", "orbit.*", "backward.*", "*_labeled", "meet.labeled")

F = TypeVar("F", bound="IndexedFunction")


class IndexedFunction(StoredFunction):
    """The optional indexes of a FunctionalGraph."""

    _variants: ClassVar = {
        **dict.fromkeys(_IN_PREORDER, SUMMARIES),
        "backward": (*SUMMARIES, *(f"{form}.{summary}" for form in ("single", "range") for summary in SUMMARIES)),
        "meet": ("labeled",),
    }

    def _stored_for(self, favor: Favor) -> Wavelet | None:
        return self._stored if self._favor == favor else None

    def _bind(self, core: Core) -> None:
        _functional_graph.bind(core, self._forest, self._stored, self._favor == "backward", self._built)
        self._bind_ids(core)

    def prepare(self: F, *queries: str) -> F:
        """Builds the optional indexes of these queries now, or all of them, and returns the structure."""
        if not queries and self._extremes is not None:
            queries = (*_BY_MINIMA, *_BY_MAXIMA)[1::2]
        return super().prepare(*queries)

    def _prepare_query(self, name: str) -> None:
        if name not in self._prepared:
            selector, _, summary = name.rpartition(".")
            if selector == "backward":
                self._prepare_query(f"{LEVEL}.{summary}")
                self._prepare_query(f"{SLAB}.{summary}")
            elif summary == "sum" and isinstance(self._values, GappedAlphabet):
                self._prepare_query(f"{selector}.count")  # of the missing labels
            super()._prepare_query(name)

    @index(*_OF_EVERY_NODE)
    def _every_node(self) -> None:
        self._forest._prepare_query("whole")

    @index("meet", "sync", "steps")
    def _distant_pairs(self) -> None:
        self._forest._parentheses._need("ancestors")

    # Forward, and basins

    @index(
        "next_labeled", "meet.labeled", *(name for selector in _IN_PREORDER for name in needing(selector, *_IN_WAVELET))
    )
    def _path_labels(self) -> Wavelet:
        """The labels in preorder. The fast layout adds those of the tails in postorder."""
        stored = self._stored_for("forward")
        return self._for_paths(self._codes()) if stored is None else stored

    @index(*(f"{selector}.sum" for selector in _IN_PREORDER))
    def _path_totals(self) -> Totals | None:
        return None if self._values.is_text else Totals(summands(self._values, self._codes()))

    # Backward at one distance

    @index(*_BY_LEVELS)
    def _levels(self) -> InterlacedLevels:
        return InterlacedLevels(self._forest)

    @index(*(name for name in _BY_LEVELS if name not in _BY_MINIMA + _BY_MAXIMA))
    def _level_keys(self) -> LevelKeys | None:
        """Extremes do without, so that their whole index is O(n) bits."""
        return self._levels._keys if self._layout == "fast" else None

    def _level_codes(self) -> AnyArray:
        return self._codes()[self._levels.listing()]

    @index(*_BY_MINIMA)
    def _level_minima(self) -> RangeMinimum:
        return self._extremes[0] if self._extremes else RangeMinimum(self._level_codes())

    @index(*_BY_MAXIMA)
    def _level_maxima(self) -> RangeMinimum:
        return self._extremes[1] if self._extremes else RangeMinimum(~self._level_codes())

    @index(*(name for name in needing(LEVEL, *_IN_WAVELET) if name not in _BY_MINIMA + _BY_MAXIMA))
    def _level_labels(self) -> Wavelet:
        stored = self._stored_for("backward")
        return self._wavelet_of(self._level_codes()) if stored is None else stored

    @index(f"{LEVEL}.sum")
    def _level_totals(self) -> Totals | None:
        return None if self._values.is_text else Totals(summands(self._values, self._level_codes()))

    # Backward over a range of distances

    @index(*needing(SLAB, "size", "elements"))
    def _by_depth(self) -> Wavelet:
        """The guide of the range tree of preorder by depth."""
        self._forest.whole._need("maxima")
        return guide_over(self._forest.depths())

    def _laps(self) -> IntArray:
        """In the interlaced order, each node's depth in whole laps; 0 behind a fixed point, which never asks."""
        roots, cycles = self._forest.bounds()
        lengths = np.diff(cycles)
        lengths[lengths == 1] = len(self)
        laps = self._forest.depths()
        laps //= np.repeat(lengths, np.diff(roots))
        return laps[self._levels.listing()]

    @index(*needing(SLAB, "size", "elements"))
    def _by_lap(self) -> Wavelet | None:
        """The guide of the range tree of interlaced order by laps. Only a cycle of two or more needs it."""
        return guide_over(self._laps()) if self._forest.has_long_cycles else None

    def _range_trees(self) -> Trees:
        codes = self._codes()
        trees = [(self._by_depth, codes)]
        if self._by_lap is not None:
            trees.append((self._by_lap, codes[self._levels.listing()]))
        return trees

    @index(*(name for name in needing(SLAB, *_IN_WAVELET) if name not in _SLAB_MINIMA + _SLAB_MAXIMA))
    def _slab_labels(self) -> Wavelet:
        return tree_labels(self._range_trees(), code_count(self._values))

    def _slab_extremes(self, largest: bool) -> RangeMinimum | None:
        """The fast layout asks the copies of the labels, which is several times quicker and larger."""
        if self._layout == "fast" or "_slab_labels" in self._built:
            self._prepare_query(f"{SLAB}.count")
            return None
        return tree_minima(self._range_trees(), largest)

    @index(*_SLAB_MINIMA)
    def _slab_minima(self) -> RangeMinimum | None:
        return self._slab_extremes(False)

    @index(*_SLAB_MAXIMA)
    def _slab_maxima(self) -> RangeMinimum | None:
        return self._slab_extremes(True)

    @index("previous_labeled")
    def _shallowest(self) -> tuple[Wavelet, RangeMinimum] | None:
        """A guide of preorder by labels, with the least depths on its levels."""
        if self._layout == "fast" or "_slab_labels" in self._built:
            self._prepare_query(f"{SLAB}.count")
            return None
        guide = guide_over(self._codes())
        return guide, tree_minima([(guide, self._forest.depths())])

    @index(f"{SLAB}.sum")
    def _slab_totals(self) -> Totals | None:
        return None if self._values.is_text else self._levels.slab_totals(summands(self._values, self._codes()))

    def _selector(self, name: str, need: Need) -> Core:
        if need == "sum" and self._values.is_text:
            raise TypeError("the labels are strings, which have no sum")
        has_labels, has_totals = need in _IN_WAVELET, need == "sum"
        if name != "basin":
            self._prepare_query("forward.size")
        if name == SLAB:
            self._prepare_query(f"{SLAB}.{'sum' if has_totals else 'size'}")
            if has_totals:
                return _backward.slab_sum_selector(self._core, self._slab_totals)
            return _backward.slab_selector(self._core, self._slab_labels if has_labels else None)
        if name == LEVEL:
            self._prepare_query(f"{LEVEL}.size")
            labels = self._level_labels if has_labels else None
            return _backward.level_selector(self._core, labels, self._level_totals if has_totals else None)
        labels, totals = self._path_labels if has_labels else None, self._path_totals if has_totals else None
        if name == "basin":
            return _backward.basin_selector(self._core, labels, totals)
        if need == "size":
            return _forward.size_selector(self._core)
        if need == "values" and self._layout == "fast":
            return _forward.signed_selector(self._core, labels)
        return _forward.heavy_selector(self._core, labels, totals)
