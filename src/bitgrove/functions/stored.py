"""What a FunctionalGraph always holds: its forest, its ids and its labels."""

from typing import Any, Literal, TypeAlias, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import check_layout, integer_vector
from ..bits._permutation import use_ids
from ..bits.permutation import Permutation, inverted
from ..columns.alphabet import Alphabet
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.types import AnyArray, IntArray, Ints, Layout
from ..parentheses.range_minimum import RangeMinimum
from ..rasters.cell_ids import ListedCells, WalkedCells
from ..rasters.d8 import cell_values
from ..rasters.tour import moves_of, tour_of
from ..sequences.selection import Selectable
from ..sequences.wavelet import Wavelet, code_type
from ..storage.checks import checked_integer, checked_part, require
from . import _functional_graph
from .cut_forest import CutForest
from .labels import code_count, encode_labels
from .levels import InterlacedLevels, interlaced

Favor: TypeAlias = Literal["forward", "backward"]
# An alphabet, and the code of each element or None if that is its id.
Labels: TypeAlias = tuple[Alphabet, IntArray | None]
F = TypeVar("F", bound="StoredFunction")

_SHORTCUT_SPACING = {"fast": 1, "compact": 8}
_SHORTCUT_SPACING_WITHOUT_LABELS = {"fast": 1, "compact": 16}
# In the fast layout, skipping fewer cells than this would not pay for the bit that each cell then takes.
_LEAST_SKIPPED = {"fast": 0.1, "compact": 0.0}
_OF_THE_SHAPE = ("_levels", "_by_depth", "_by_lap")


def _checked_favor(favor: Any) -> Favor:
    if not isinstance(favor, str) or favor not in get_args(Favor):
        raise ValueError(f'favor must be "forward" or "backward", not {favor!r}')
    return favor  # type: ignore[return-value]


class StoredFunction(Selectable):
    """Its kernels know elements by their nodes in `CutForest`."""

    _fields = ("_layout", "_favor", "_forest", "_ids", "_values", "_labels", "_raster", "_extremes")

    _layout: Layout
    _favor: Favor  # whether the wavelet among the fields is in preorder, or by level
    _forest: CutForest
    # Ids to nodes; or a wavelet of each node's id, where that is also its label.
    _ids: Permutation | Wavelet | ListedCells | WalkedCells | None
    _labels: Wavelet | None  # None without labels
    _raster: tuple[int, int, int] | None  # its rows, columns and rivers
    _extremes: tuple[RangeMinimum, RangeMinimum] | None  # by level; all that is left of labels that were dropped

    def _begin(self, layout: Layout, favor: Favor) -> None:
        self._layout, self._favor = check_layout(layout), _checked_favor(favor)
        self._ids = self._labels = self._raster = self._extremes = None

    def _encoded(self, labels: ArrayLike | None, size: int) -> Labels:
        return (Alphabet.identity(size), None) if labels is None else encode_labels(labels, size, self._layout)

    def _build(self, f: ArrayLike, labels: ArrayLike | None, layout: Layout, favor: Favor) -> None:
        self._begin(layout, favor)
        images = integer_vector(f, "f")
        self._build_from_images(images, self._narrowed(self._encoded(labels, len(images))))

    def _narrowed(self, labels: Labels) -> AnyArray | None:
        self._values, codes = labels
        return None if codes is None else codes.astype(self._code_type)

    def _build_from_images(self, images: IntArray, codes: AnyArray | None) -> None:
        self._forest, nodes = CutForest.of(images)
        if not (nodes[1:] > nodes[:-1]).all():
            if codes is None and self._layout == "compact" and self._extremes is None:
                self._ids = self._store(inverted(nodes).astype(self._code_type))
            else:
                spacings = _SHORTCUT_SPACING if self._extremes is None else _SHORTCUT_SPACING_WITHOUT_LABELS
                self._ids = Permutation(nodes, spacings[self._layout])
        if codes is not None:
            codes[nodes] = codes.copy()
            self._labels = self._store(codes)
        self._finish()

    def _build_from_moves(self, moves: AnyArray, codes: AnyArray | None) -> IntArray:
        """It takes over the moves, and gives the table of `Tour.trees`."""
        tour = tour_of(moves, self._layout == "fast", _LEAST_SKIPPED[self._layout])
        self._forest = CutForest.of_tour(tour)
        self._raster = moves.shape[0], moves.shape[1], int((tour.trees[:, 2] > 1).sum())
        if tour.cells is None:
            self._ids = WalkedCells(tour, self._forest._parentheses)
        elif len(tour.runs):
            self._ids = ListedCells(tour)
        elif not (tour.cells[1:] > tour.cells[:-1]).all():
            self._ids = Permutation._of_inverse(tour.cells)
        if codes is not None:
            self._labels = self._store(
                codes[self._with_skipped(self._elements_in_preorder() if tour.cells is None else tour.cells)]
            )
        self._finish()
        return tour.trees

    def _twin(self: F, **fields: Any) -> F:
        """An unfinished copy that shares the forest, the ids and the indexes that do not depend on the labels."""
        twin = type(self).__new__(type(self))
        twin.__dict__.update({name: getattr(self, name) for name in self._all_fields}, _labels=None, _extremes=None)
        twin.__dict__.update(fields, _values=Alphabet.identity(len(self)))
        twin._built = {name: self._built[name] for name in _OF_THE_SHAPE if name in self._built}
        return twin

    def _relabeled(self: F, labels: ArrayLike | None) -> F:
        twin = self._twin()
        if labels is not None:
            labels = labels if self._raster is None else cell_values(labels, self._raster[:2], "labels")
            codes = twin._narrowed(self._encoded(labels, len(self)))
            assert codes is not None
            elements = self._with_skipped(self._elements_in_preorder())
            if isinstance(self._ids, Wavelet):
                twin._ids = Permutation(inverted(elements), _SHORTCUT_SPACING[self._layout])
            twin._labels = twin._store(codes[elements])
        twin._finish()
        return twin

    def _with_extremes(self: F, extremes: tuple[RangeMinimum, RangeMinimum]) -> F:
        twin = self._twin(_extremes=extremes, _favor="forward")
        twin._built = {name: part for name, part in twin._built.items() if name == "_levels"}
        if self._layout == "compact" and isinstance(self._ids, Wavelet | Permutation):
            twin._ids = Permutation(
                inverted(self._with_skipped(self._elements_in_preorder())), _SHORTCUT_SPACING_WITHOUT_LABELS["compact"]
            )
        twin._finish()
        return twin

    def _store(self, codes: AnyArray) -> Wavelet:
        """The one copy of the nodes' codes that is always held. It overwrites them."""
        if self._favor == "forward":
            return self._for_paths(codes)
        built = self.__dict__.setdefault("_built", {})
        if "_levels" not in built:
            built["_levels"] = InterlacedLevels(self._forest)
        return self._wavelet_of(codes[built["_levels"].listing()])

    def _wavelet_of(self, codes: AnyArray) -> Wavelet:
        return Wavelet(codes, code_count(self._values), self._layout, overwrite=True)

    def _for_paths(self, codes: AnyArray) -> Wavelet:
        if self._layout == "fast":
            codes = np.concatenate([codes, codes[self._forest.tails_in_postorder()]])
        return self._wavelet_of(codes)

    @property
    def _stored(self) -> Wavelet | None:
        return self._ids if isinstance(self._ids, Wavelet) else self._labels

    @property
    def _code_type(self) -> type[np.unsignedinteger]:
        return code_type(code_count(self._values))

    def _bind_ids(self, core: Core) -> None:
        if isinstance(self._ids, Wavelet):
            _functional_graph.use_stored_ids(core)
        elif isinstance(self._ids, ListedCells | WalkedCells):
            self._ids.serve(core)
        else:
            use_ids(core, self._ids)
        _functional_graph.note_ids(core)

    def _need_labels(self) -> None:
        if self._extremes is not None:
            raise ValueError("without_labels() dropped the labels: only backward(i, k).argmin() and .argmax() use them")

    def _codes_of(self, nodes: Ints) -> Any:
        """The codes of these nodes' labels. NONE passes through."""
        self._need_labels()
        return (_functional_graph.ids_of_nodes if self._labels is None else _functional_graph.codes_of_nodes)(
            self._core, nodes
        )

    def _codes(self) -> AnyArray:
        """The code of each node's label."""
        self._need_labels()
        if self._stored is None:
            return self._with_skipped(self._elements_in_preorder()).astype(self._code_type)
        return _unstored(self._stored, self._forest, self._favor).astype(self._code_type)

    def _elements_in_preorder(self) -> IntArray | None:
        """The element of each node, but for skipped cells; or None if that is the node."""
        return _elements_of(self._ids, self._forest, self._favor)

    def _with_skipped(self, elements: IntArray | None) -> IntArray:
        return _with_skipped(elements, len(self._forest))

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_raster": None, "_extremes": None}

    @classmethod
    def _checked(cls: type[F], state: dict[str, Any]) -> F:
        """Built anew from its images and labels, since the kernels rely on the order of the forest's children."""
        graph = cls.__new__(cls)
        graph._begin(state["_layout"], state["_favor"])
        forest, ids, raster = checked_part(state["_forest"], CutForest), state["_ids"], state["_raster"]
        size = len(forest)
        ensure_room((3 if isinstance(ids, WalkedCells) else 64) * size, "the function")
        shape = None if raster is None else (checked_integer(raster[0]), checked_integer(raster[1]))
        require(shape is None or shape[0] * shape[1] == size, "the grid has another size")
        graph._values = (
            checked_part(state["_values"], Alphabet) if state["_labels"] is not None else Alphabet.identity(size)
        )
        if state["_extremes"] is not None:
            minima, maxima = (checked_part(each, RangeMinimum, size) for each in state["_extremes"])
            require(state["_labels"] is None, "labels are both kept and dropped")
            graph._extremes = minima, maxima
        codes = elements = None
        if isinstance(ids, WalkedCells):
            moves = ids.moves()
            require(moves.shape == shape and graph._layout == "compact", "the grid has another shape")
        if not isinstance(ids, WalkedCells) or state["_labels"] is not None:
            ensure_room(64 * size, "the function")
            elements = _checked_elements(ids, forest, graph._favor)
        if state["_labels"] is not None:
            by_node = _unstored(checked_part(state["_labels"], Wavelet), forest, graph._favor)
            require(by_node.max(initial=-1) < code_count(graph._values), "a code has no label")
            codes = np.empty(size, graph._code_type)
            codes[elements] = by_node
        if not isinstance(ids, WalkedCells):
            assert elements is not None
            images = np.empty(size, np.int64)
            images[elements] = elements[forest.images()]
            if shape is None:
                graph._build_from_images(images, codes)
                return graph
            moves = moves_of(images, shape)
        graph._build_from_moves(moves, codes)
        return graph


def _unstored(wavelet: Wavelet, forest: CutForest, favor: Favor) -> IntArray:
    """What `_store` was given."""
    require(len(forest) <= len(wavelet) <= 2 * len(forest), "a wavelet does not fit the forest")
    codes = wavelet.codes()[: len(forest)]
    if favor == "backward":
        codes[interlaced(forest)[0]] = codes.copy()
    return codes


def _elements_of(ids: Any, forest: CutForest, favor: Favor) -> IntArray | None:
    if isinstance(ids, Wavelet):
        return _unstored(ids, forest, favor)
    if isinstance(ids, Permutation):
        return ids._inverses()
    return None if ids is None else ids.cells()


def _with_skipped(elements: IntArray | None, size: int) -> IntArray:
    """Skipped cells follow the forest's nodes, in their own order."""
    if elements is None:
        return np.arange(size)
    if len(elements) == size:
        return elements
    is_skipped = np.ones(size, bool)
    is_skipped[elements] = False
    return np.append(elements, np.flatnonzero(is_skipped))


def _checked_elements(ids: Any, forest: CutForest, favor: Favor) -> IntArray:
    require(isinstance(ids, Wavelet | Permutation | ListedCells | WalkedCells | None), "the ids are no id map")
    elements = _with_skipped(_elements_of(ids, forest, favor), len(forest))
    require(len(elements) == len(forest) and elements.min(initial=0) >= 0, "the ids are another function's")
    require(elements.max(initial=-1) < len(forest) and np.bincount(elements).all(), "the ids are no permutation")
    return elements
