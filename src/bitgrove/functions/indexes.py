"""What a FunctionalGraph stores, and which index answers each summary of each selector."""

from typing import Any, ClassVar, Literal, TypeAlias, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout, integer_vector
from ..bits._permutation import use_ids
from ..bits.permutation import Permutation
from ..columns.alphabet import Alphabet
from ..columns.totals import Totals
from ..core._core import Core
from ..core.types import AnyArray, IntArray, Ints, Layout
from ..parentheses.range_minimum import RangeMinimum
from ..sequences import _wavelet
from ..sequences.selection import SUMMARIES, Need, Selectable, needing
from ..sequences.wavelet import Wavelet, code_type
from ..storage.structure import index
from . import _backward, _forward, _functional_graph
from .cut_forest import CutForest
from .labels import GappedAlphabet, code_count, encode_labels, summands
from .levels import InterlacedLevels, LevelKeys
from .range_tree import guide_over, tree_labels

Favor: TypeAlias = Literal["forward", "backward"]

# A level is what lies one distance behind an element, and a slab what lies in a range of distances.
LEVEL, SLAB = "backward.single", "backward.range"

_IN_PREORDER = ("forward", "orbit", "basin")
_IN_WAVELET: tuple[Need, ...] = ("values", "members", "extremes")
_BY_MINIMA, _BY_MAXIMA = (f"{LEVEL}.min", f"{LEVEL}.argmin"), (f"{LEVEL}.max", f"{LEVEL}.argmax")
_BY_LEVELS = (*(f"{LEVEL}.{summary}" for summary in SUMMARIES), f"{SLAB}.sum")
_SHORTCUT_SPACING = {"fast": 1, "compact": 8}
_OF_THE_SHAPE = ("_levels", "_by_depth", "_by_lap")

F = TypeVar("F", bound="IndexedFunction")


class IndexedFunction(Selectable):
    """The fields and indexes of a FunctionalGraph. Its kernels know elements by their nodes in `CutForest`."""

    _fields = ("_layout", "_favor", "_forest", "_ids", "_values", "_labels")
    _variants: ClassVar = {
        **dict.fromkeys(_IN_PREORDER, SUMMARIES),
        "backward": (*SUMMARIES, *(f"{form}.{summary}" for form in ("single", "range") for summary in SUMMARIES)),
        "meet": ("labeled",),
    }
    _layout: Layout
    _favor: Favor  # whether the wavelet among the fields is in preorder, or by level
    _forest: CutForest
    _ids: Permutation | Wavelet | None  # ids to nodes; or each node's id, where that is also its label
    _labels: Wavelet | None  # None without labels

    def _build(self, f: ArrayLike, labels: ArrayLike | None, layout: Layout, favor: Favor) -> None:
        if not isinstance(favor, str) or favor not in get_args(Favor):
            raise ValueError(f'favor must be "forward" or "backward", not {favor!r}')
        self._layout, self._favor, self._ids, self._labels = check_layout(layout), favor, None, None
        images = integer_vector(f, "f")
        size = len(images)
        if labels is None:
            self._values, codes = Alphabet.identity(size), None
        else:
            self._values, codes = encode_labels(labels, size, self._layout)
            codes = codes.astype(self._code_type)
        self._forest, nodes = CutForest.of(images)
        del images
        if not (nodes[1:] > nodes[:-1]).all():
            if codes is None and layout == "compact":
                self._ids = self._store(np.arange(size, dtype=self._code_type), nodes)
            else:
                self._ids = Permutation(nodes, _SHORTCUT_SPACING[layout])
        if codes is not None:
            self._labels = self._store(codes, nodes)
        self._finish()

    def _relabeled(self: F, labels: ArrayLike | None) -> F:
        """A copy that shares the forest, the ids and the indexes that do not depend on the labels."""
        twin, size = type(self).__new__(type(self)), len(self)
        twin.__dict__.update({name: getattr(self, name) for name in self._all_fields}, _labels=None)
        twin._built = {name: self._built[name] for name in _OF_THE_SHAPE if name in self._built}
        if labels is None:
            twin._values = Alphabet.identity(size)
        else:
            twin._values, codes = encode_labels(labels, size, self._layout)
            nodes = np.asarray(_forward.check_element(self._core, np.arange(size)))
            if isinstance(self._ids, Wavelet):
                twin._ids = Permutation(nodes, _SHORTCUT_SPACING[self._layout])
            twin._labels = twin._store(codes.astype(twin._code_type), nodes)
        twin._finish()
        return twin

    def _store(self, codes: AnyArray, nodes: IntArray) -> Wavelet:
        """The one copy of the elements' codes that is always held. It overwrites them."""
        codes[nodes] = codes.copy()
        if self._favor == "forward":
            return self._for_paths(codes)
        built = self.__dict__.setdefault("_built", {})
        if "_levels" not in built:
            built["_levels"] = InterlacedLevels(self._forest)
        return self._wavelet_of(codes[built["_levels"].listing()])

    @property
    def _stored(self) -> Wavelet | None:
        return self._ids if isinstance(self._ids, Wavelet) else self._labels

    def _stored_for(self, favor: Favor) -> Wavelet | None:
        return self._stored if self._favor == favor else None

    def _bind(self, core: Core) -> None:
        names = ("_path_labels", "_levels", "_level_minima", "_level_maxima", "_by_depth", "_by_lap", "_slab_labels")
        _functional_graph.bind(
            core, self._forest, self._stored, self._favor == "backward", *map(self._built.get, names)
        )
        if isinstance(self._ids, Wavelet):
            _functional_graph.use_stored_ids(core)
        else:
            use_ids(core, self._ids)

    def _prepare_query(self, name: str) -> None:
        if name not in self._prepared:
            selector, _, summary = name.rpartition(".")
            if selector == "backward":
                self._prepare_query(f"{LEVEL}.{summary}")
                self._prepare_query(f"{SLAB}.{summary}")
            elif summary == "sum" and isinstance(self._values, GappedAlphabet):
                self._prepare_query(f"{selector}.count")  # of the missing labels
            super()._prepare_query(name)

    @property
    def _code_type(self) -> type[np.unsignedinteger]:
        return code_type(code_count(self._values))

    def _codes_of(self, nodes: Ints) -> Any:
        """The codes of these nodes' labels. NONE passes through."""
        return (_functional_graph.ids_of_nodes if self._labels is None else _functional_graph.codes_of_nodes)(
            self._core, nodes
        )

    def _codes(self) -> AnyArray:
        """The code of each node's label."""
        if (by_level := self._stored_for("backward")) is None:
            return self._codes_of(np.arange(len(self))).astype(self._code_type)
        codes = _wavelet.access(by_level._core, np.arange(len(self))).astype(self._code_type)
        codes[self._levels.listing()] = codes.copy()
        return codes

    def _wavelet_of(self, codes: AnyArray) -> Wavelet:
        return Wavelet(codes, code_count(self._values), self._layout, overwrite=True)

    def _for_paths(self, codes: AnyArray) -> Wavelet:
        if self._layout == "fast":
            codes = np.concatenate([codes, codes[self._forest.tails_in_postorder()]])
        return self._wavelet_of(codes)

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
        return RangeMinimum(self._level_codes())

    @index(*_BY_MAXIMA)
    def _level_maxima(self) -> RangeMinimum:
        return RangeMinimum(~self._level_codes())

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
        self._forest._parentheses._need("maxima")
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
        return guide_over(self._laps()) if self._forest.cyclic_count > self._forest.component_count else None

    @index("previous_labeled", *needing(SLAB, *_IN_WAVELET))
    def _slab_labels(self) -> Wavelet:
        codes = self._codes()
        trees = [(self._by_depth, codes)]
        if self._by_lap is not None:
            trees.append((self._by_lap, codes[self._levels.listing()]))
        return tree_labels(trees, code_count(self._values))

    @index(f"{SLAB}.sum")
    def _slab_totals(self) -> Totals | None:
        return None if self._values.is_text else self._levels.slab_totals(summands(self._values, self._codes()))

    def _selector(self, name: str, need: Need) -> Core:
        if need == "sum" and self._values.is_text:
            raise TypeError("the labels are strings, which have no sum")
        has_labels, has_totals = need in _IN_WAVELET, need == "sum"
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
