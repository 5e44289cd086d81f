"""A function from a finite set to itself, with a label on each element."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays.inputs import link_vector
from ..batch.declaration import Needs
from ..batch.query import Lists, operation, query, value_query
from ..batch.ragged import Ragged
from ..batch.records import Record
from ..bits.packed import PackedArray
from ..columns.alphabet import Alphabet
from ..columns.totals import Totals
from ..core._core import Core
from ..core.printable import counted
from ..core.progress import shows_progress
from ..core.sorting import gathered
from ..core.types import INT64_MAX, AnyArray, Bools, Ids, IntArray, Ints, Layout, Values
from ..naming.named import NamedElements, names_of
from ..parentheses.range_minimum import RangeMinimum
from ..rasters import _cells
from ..rasters.d8 import ESRI_DIRECTIONS, DirectionGrid, cell_values
from ..rasters.placement import Placement, placed
from ..sequences.selection import SUMMARIES, Need, Selectable, Selection, by_need
from ..sequences.wavelet import Wavelet, code_type
from ..storage.indexes import index
from . import (
    _backward,
    _cut_forest,
    _forward,
    _functional_graph,
    _power,
    _predecessors,
    _rectangles,
    _successors,
    building,
    passes,
)
from .building import Options
from .checking import checked_fields
from .cut_forest import CutForest
from .ids import IdMap, Rows, all_elements, bind_ids, rows_of
from .labels import Favor, GappedAlphabet, codes_by_node, encoded, wavelet_in_order
from .levels import InterlacedLevels, LevelKeys
from .listed import ListedSlabs, SlabLister
from .listings import cycles_of, networkx_graph
from .phases import Phases
from .range_tree import Trees, guide_over, low_row_of, tree_labels, tree_minima
from .selections import RANGE, SINGLE, BackwardSelection, LevelSelection, SparingSelection

__all__ = ["FunctionalGraph", "Meeting", "RowColumn", "Visit"]

# From this size on, a few small backward ranges are answered without their index.
_LARGE = 2**14
# The phases are built once batches have asked for a far power for one element in so many.
_SHARE_OF_FAR_POWERS = 16
_IN_WAVELET: tuple[Need, ...] = ("values", "members", "extremes")


class Meeting(Record, NamedTuple("Meeting", [("from_i", Ints), ("from_j", Ints)]), ids=["from_i", "from_j"]):
    """The first element on the way from `i`, and on the way from `j`, that both reach."""


class RowColumn(Record, NamedTuple("RowColumn", [("row", Ints), ("column", Ints)]), counts=["row", "column"]):
    """Where a cell lies in its raster."""


class Visit(Record, NamedTuple("Visit", [("element", Ints), ("steps", Ints)]), ids=["element"], counts=["steps"]):
    """An element, and the steps between it and the one that was asked about."""


def _summary_variants(
    size: Sequence[Any], totals: Sequence[Any], labels: Sequence[Any], extremes: Sequence[Sequence[Any]] = ()
) -> dict[str, list[Any]]:
    """The indexes of each summary of one selector. `extremes` are those of the least label, and of the largest."""
    needs: dict[Need, Sequence[Any]] = {"size": size, "elements": size, "sum": totals}
    variants = by_need(needs | dict.fromkeys(_IN_WAVELET, (*size, *labels)))
    for summaries, indexes in zip((("min", "argmin"), ("max", "argmax")), extremes, strict=False):
        variants |= {summary: list(indexes) for summary in summaries}
    return variants


def _backward_variants(single: dict[str, list[Any]], ranged: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """As in `prepare("backward.count")` for both forms, and "backward.single.count" for one."""
    variants = {summary: single[summary] + ranged[summary] for summary in SUMMARIES}
    variants |= {f"single.{summary}": indexes for summary, indexes in single.items()}
    return variants | {f"range.{summary}": indexes for summary, indexes in ranged.items()}


class FunctionalGraph(NamedElements, Selectable):
    """A function on the elements 0..n-1, which answers about the ways that it traces without walking them.

    An element's *way* is the element, its image, the image of that, and so on. It runs into a cycle, or stops at an
    *end*, which has no image. Steps go up to 2**63 - 1 at no extra cost. The queries' costs are for sigma distinct
    labels, and leave out the O(t) of mapping an id. Optional indexes are built on first use.

    Parameters
    ----------
    f
        The image of each element, with NONE or a null at an end. Or a dict, which is read as by `from_edges`.
    labels
        A number, string or time for each element. Without any, element i has the label i. NaN, nulls and masked
        labels are missing: they read as NaN, sort last, and lie in no range.
    layout
        "fast" takes about 2 lg n + 2.2 lg sigma + 3 bits an element. "compact" takes 1.125 lg n + 4 bits and the
        labels near their entropy. It pays a few more cache misses for each id, or O(log n) without labels.
    favor
        The labels are held once, in the order that `forward`, `orbit` and `basin` need, and `backward` adds its own
        copy. With "backward" it is the other way round, and reading a label costs O(log n) more.
    names
        A key for each element, for `name`, `find` and `by_name`.
    t
        The ids take (1 + 1/t) lg n bits each, and are mapped in O(t). It defaults to 1 if fast, and 8 if compact.

    Examples
    --------
    >>> squares = FunctionalGraph([(x * x + 1) % 11 for x in range(11)])
    >>> squares.power(0, 10**18), squares.tail_length(0), squares.cycle_length(0)
    (4, 4, 2)
    >>> squares.forward(0, 1, 4).sum(), squares.basin(5).size()
    (12, 8)
    """

    _saved_fields = (
        "_layout",
        "_favor",
        "_t",
        "_forest",
        "_ids",
        "_values",
        "_labels",
        "_raster",
        "_placement",
        "_extremes",
    )
    _new_in_version_3: ClassVar = {"_t": None, "_placement": None}

    _layout: Layout
    _favor: Favor
    _t: int | None  # None if it was left to the layout
    _forest: CutForest  # the kernels know elements by their nodes in this
    _ids: IdMap
    _labels: Wavelet | None  # None without labels
    _raster: tuple[int, int, int] | None  # its rows, columns and rivers
    _placement: Placement | None
    _extremes: tuple[RangeMinimum, RangeMinimum] | None  # by level; all that is left of labels that were dropped
    _far_powers = 0  # how many the batches have asked for

    # Building

    @shows_progress
    def __init__(
        self,
        f: ArrayLike | Mapping[Any, Any],
        labels: ArrayLike | None = None,
        layout: Layout = "fast",
        *,
        favor: Favor = "forward",
        names: ArrayLike | None = None,
        t: int | None = None,
    ) -> None:
        options = Options.checked(layout, favor, t)
        if isinstance(f, Mapping):
            if names is not None:
                raise ValueError("the keys of a mapping are its names: leave out names=")
            self._restore(building.fields_of_table(list(f), list(f.values()), labels, options))
            return
        images = link_vector(f, "f")
        named = {"_names": names_of(names, len(images), options.layout)}
        self._restore(building.fields_of_images(images, encoded(labels, len(images), options.layout), options) | named)

    @classmethod
    @shows_progress
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        labels: ArrayLike | None = None,
        layout: Layout = "fast",
        *,
        favor: Favor = "forward",
        t: int | None = None,
    ) -> FunctionalGraph:
        """From a table in which each row has a key, and the key that it leads to. The keys become the names.

        Element i is row i. Targets that have no row follow in order of first appearance, and are ends.

        Parameters
        ----------
        sources
            Each row's key. One that is given twice is a ValueError.
        targets
            The key that follows. A null means that none does, and so do "" and -1 unless a row has that key.
        labels
            One for each row. A target that has no row has a missing label.
        layout, favor, t
            As for the class.

        Examples
        --------
        >>> moved = FunctionalGraph.from_edges(["/a", "/b", "/x"], ["/b", "/c", None])
        >>> moved.by_name.end(["/a", "/x"]).tolist()
        ['/c', '/x']
        """
        return cls._assemble(**building.fields_of_table(sources, targets, labels, Options.checked(layout, favor, t)))

    @classmethod
    @shows_progress
    def from_d8(
        cls,
        grid: ArrayLike,
        labels: ArrayLike | None = None,
        directions: str | ArrayLike = ESRI_DIRECTIONS,
        layout: Layout = "fast",
        *,
        favor: Favor = "forward",
    ) -> FunctionalGraph:
        """From a raster of flow directions. Cell (row, column) is element `row * columns + column`.

        Parameters
        ----------
        grid
            A cell is a fixed point if it is masked, holds no direction, or flows off the edge or into a masked cell.
            Values of another coding are a ValueError, and many loops a warning.
        labels
            A grid of the same shape, or its cells row by row. One from xarray is placed by its coordinates.
        directions
            "esri", "whitebox", "pcraster", "taudem", "grass", "saga", or the codes for east and onward clockwise.
        layout, favor
            As for the class.

        Examples
        --------
        >>> river = FunctionalGraph.from_d8([[2, 4], [1, 0]], labels=[[30, 25], [20, 10]])
        >>> river.power([0, 1, 2], 1), river.basin(3).max()
        (array([3, 3, 3]), 30)
        """
        cells, options = DirectionGrid(grid, directions), Options.checked(layout, favor)
        by_cell = encoded(cell_values(labels, cells.shape, "labels", cells.placement), math.prod(cells.shape), layout)
        fields, loops = building.fields_of_moves(cells.moves(), by_cell, options)
        if loops.cells:
            cells.warn_of_loops(loops.cells, fields["_forest"].held, int(loops.roots[len(loops.roots) // 2]))
        return cls._assemble(**fields | {"_placement": cells.placement})

    def with_labels(self, labels: ArrayLike | None) -> FunctionalGraph:
        """The same function with other labels, or none. The two share all else, so only the labels are built. O(n).

        >>> FunctionalGraph([1, 2, 2]).with_labels([5, 7, 6]).basin(1).max()
        7
        """
        if self._raster is not None:
            labels = cell_values(labels, self._grid(), "labels", self._placement)
        by_element = encoded(labels, len(self), self._layout)
        return self._replace(**building.fields_of_labels(by_element, self._forest, self._ids, self._options))

    def without_labels(self) -> FunctionalGraph:
        """A copy that keeps of its labels only `backward(i, k).argmin()` and `.argmax()`, in 5 bits an element. O(n).

        All else that needs labels raises ValueError.

        >>> FunctionalGraph([2, 2, 2], labels=[7, 5, 6]).without_labels().backward(2, 1).argmin()
        1
        """
        extremes = self._level_minima, self._level_maxima
        ids = building.ids_without_labels(self._forest, self._ids, self._options)
        fields = self._options._replace(favor="forward").fields() | {"_forest": self._forest, "_ids": ids}
        fields |= {"_names": self._names, "_raster": self._raster, "_placement": self._placement}
        fields |= {"_values": Alphabet.identity(len(self)), "_extremes": extremes}
        return self._assemble(**fields, _levels=self._levels)

    # Files, and the kernels' view

    @classmethod
    def _from_version_1(cls, state: dict[str, Any]) -> dict[str, Any]:
        return super()._from_version_1(state) | {"_raster": None, "_extremes": None}

    @classmethod
    def _from_version_2(cls, state: dict[str, Any]) -> dict[str, Any]:
        # Its totals did not count the missing labels.
        has_missing = isinstance(state["_values"], GappedAlphabet)
        outdated = ("_path_totals", "_level_totals", "_slab_totals") if has_missing else ()
        return {name: part for name, part in super()._from_version_2(state).items() if name not in outdated}

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> FunctionalGraph:
        return cls._assemble(**checked_fields(state))

    @staticmethod
    def _answer_kinds(name: str, values: str, arguments: str) -> None:
        """For compiled callers, who would otherwise expect a name to be of the labels' kind."""
        if name == "name":
            raise TypeError("FunctionalGraph.name does not answer with numbers, so compiled code cannot ask it")

    def _bind(self, core: Core) -> None:
        _functional_graph.bind(core, self._forest, self._stored, self._favor == "backward", self._built)
        bind_ids(core, self._ids)

    def _finish(self) -> None:
        super()._finish()
        if self._favor == "backward" and self._stored is not None:
            self._levels  # noqa: B018, as no label can be read without it

    @property
    def _options(self) -> Options:
        return Options(self._layout, self._favor, self._t)

    @property
    def _stored(self) -> Wavelet | None:
        """The one wavelet of labels that is always held, if there is one."""
        return self._ids if isinstance(self._ids, Wavelet) else self._labels

    def _need_labels(self) -> None:
        if self._extremes is not None:
            raise ValueError("without_labels() dropped the labels: only backward(i, k).argmin() and .argmax() use them")

    def _codes_of(self, nodes: Ints) -> Any:
        """The codes of these nodes' labels. NONE passes through."""
        self._need_labels()
        read = _functional_graph.ids_of_nodes if self._labels is None else _functional_graph.codes_of_nodes
        return read(self._core, nodes)

    def _codes(self) -> AnyArray:
        """The code of every node's label."""
        self._need_labels()
        if self._stored is None:
            codes = all_elements(self._ids, self._forest, self._favor)
        else:
            codes = codes_by_node(self._stored, self._forest, self._favor)
        return codes.astype(code_type(len(self._values)))

    # Indexes of the forest

    @index(made_from=["_forest"])
    def _every_node(self) -> None:
        """The parentheses of a raster's skipped cells too, which all that looks backward reads."""
        self._forest.whole  # noqa: B018

    @index(made_from=["_forest"])
    def _distant_pairs(self) -> None:
        self._forest.prepare_meetings()

    @index(made_from=["_forest"])
    def _child_counts(self) -> None:
        self._forest.prepare_degrees()

    @index(made_from=["_forest"])
    def _deepest(self) -> None:
        self._forest.prepare_heights()

    @index(made_from=["_forest", "_ids"])
    def _phases(self) -> Phases | None:
        return Phases.of(self._forest, self._core) if self._layout == "fast" and self._raster is None else None

    # Indexes of orbits and basins, which are ranges of preorder

    def _labels_in_order(self, favor: Favor) -> Wavelet:
        if self._stored is not None and self._favor == favor:
            return self._stored
        return wavelet_in_order(self._codes(), len(self._values), self._forest, self._layout, favor)

    @index
    def _path_labels(self) -> Wavelet:
        """The labels in preorder. The fast layout adds those of the tails in postorder."""
        return self._labels_in_order("forward")

    @index
    def _path_totals(self) -> Totals | None:
        return None if self._values.is_text else Totals.of(self._values, self._codes())

    # Indexes of one distance backward, which is a range of the interlaced levels

    @index(made_from=["_forest"])
    def _levels(self) -> InterlacedLevels:
        return InterlacedLevels(self._forest)

    @index(made_from=["_forest"])
    def _level_keys(self) -> LevelKeys | None:
        """A faster way into the levels. Extremes do without, so that their whole index is O(n) bits."""
        return self._levels.keys() if self._layout == "fast" else None

    def _level_codes(self) -> AnyArray:
        return gathered(self._codes(), self._levels.listing())

    @index
    def _level_minima(self) -> RangeMinimum:
        return self._extremes[0] if self._extremes else RangeMinimum(self._level_codes())

    @index
    def _level_maxima(self) -> RangeMinimum:
        return self._extremes[1] if self._extremes else RangeMinimum(~self._level_codes())

    @index
    def _level_labels(self) -> Wavelet:
        return self._labels_in_order("backward")

    @index
    def _level_totals(self) -> Totals | None:
        return None if self._values.is_text else Totals.of(self._values, self._level_codes())

    # Indexes of a range of distances backward, which is a few rectangles in two range trees

    @index(made_from=["_forest"])
    def _by_depth(self) -> Wavelet:
        """The guide of the range tree of preorder by depth."""
        return guide_over(self._forest.depths())

    @index(made_from=["_forest"])
    def _by_lap(self) -> Wavelet | None:
        """The guide of the range tree of interlaced order by laps. Only a cycle of two or more needs it."""
        return guide_over(self._levels.laps()) if self._forest.has_long_cycles else None

    def _range_trees(self) -> Trees:
        codes = self._codes()
        trees = [(self._by_depth, codes)]
        if self._by_lap is not None:
            trees.append((self._by_lap, gathered(codes, self._levels.listing())))
        return trees

    @index
    def _slab_labels(self) -> Wavelet:
        return tree_labels(self._range_trees(), len(self._values))

    def _slab_extremes(self, largest: bool) -> RangeMinimum | None:
        """None where the copies of the labels are asked, which is several times quicker and larger."""
        if self._layout == "fast" or "_slab_labels" in self._built:
            self._slab_labels  # noqa: B018
            return None
        return tree_minima(self._range_trees(), largest)

    @index
    def _slab_minima(self) -> RangeMinimum | None:
        return self._slab_extremes(False)

    @index
    def _slab_maxima(self) -> RangeMinimum | None:
        return self._slab_extremes(True)

    @index
    def _slab_totals(self) -> Totals | None:
        return None if self._values.is_text else self._levels.slab_totals(self._values, self._codes())

    @index
    def _shallowest(self) -> tuple[Wavelet, RangeMinimum] | None:
        """A guide of preorder by labels, with the least depths in its rows. None if the range tree is there."""
        if "_slab_labels" in self._built:
            return None
        guide = self._stored  # which may be such a guide already
        if guide is None or self._favor != "forward" or len(guide) != len(self) or guide._digits is None:
            guide = guide_over(self._codes())
        return guide, tree_minima([(guide, self._forest.depths())])

    @index
    def _guide_nodes(self) -> tuple[int, PackedArray] | None:
        """A shortcut from a row of that guide to the nodes."""
        return low_row_of(self._shallowest[0]) if self._layout == "fast" and self._shallowest else None

    # What each summary of each selector needs

    _IN_PREORDER: ClassVar = _summary_variants(size=[], totals=[_path_totals], labels=[_path_labels])
    _AT_ONE_DISTANCE: ClassVar = _summary_variants(
        size=[_levels, _level_keys, _deepest],
        totals=[_levels, _level_keys, _level_totals],
        labels=[_level_labels],
        extremes=([_levels, _level_minima], [_levels, _level_maxima]),
    )
    _IN_A_SLAB: ClassVar = _summary_variants(
        size=[_deepest, _by_depth, _by_lap],
        totals=[_levels, _level_keys, _slab_totals],
        labels=[_slab_labels],
        extremes=([_deepest, _by_depth, _by_lap, _slab_minima], [_deepest, _by_depth, _by_lap, _slab_maxima]),
    )
    _EXTREMES: ClassVar = {
        SINGLE: (Needs(_AT_ONE_DISTANCE["min"]), Needs(_AT_ONE_DISTANCE["max"])),
        RANGE: (Needs(_IN_A_SLAB["min"]), Needs(_IN_A_SLAB["max"])),
    }

    def prepare(self, *queries: Any) -> FunctionalGraph:
        """Builds optional indexes now, and not at the first call of a query that needs them.

        Parameters
        ----------
        *queries
            Queries or their names, such as "meet" and "forward.median". "backward.count" builds for one distance and
            for a range, and "backward.single.count" or "backward.range.count" for one of them. Without any, every
            index is built.

        Returns
        -------
        The function itself.
        """
        if not queries and self._extremes is not None:
            queries = (f"{SINGLE}.argmin", f"{SINGLE}.argmax")
        return super().prepare(*queries)

    def _selector(self, name: str, need: Need) -> Core:
        if need == "sum" and self._values.is_text:
            raise TypeError("the labels are strings, which have no sum")
        has_labels, has_totals = need in _IN_WAVELET, need == "sum"
        if name == RANGE:
            self.prepare(f"{RANGE}.{'sum' if has_totals else 'size'}")
            if has_totals:
                return _backward.slab_sum_selector(self._core, self._slab_totals)
            return _backward.slab_selector(self._core, self._slab_labels if has_labels else None)
        if name == SINGLE:
            self.prepare(f"{SINGLE}.size")
            labels = self._level_labels if has_labels else None
            return _backward.level_selector(self._core, labels, self._level_totals if has_totals else None)
        labels = self._path_labels if has_labels else None
        totals = self._path_totals if has_totals else None
        if name == "basin":
            return _backward.basin_selector(self._core, labels, totals)
        if need == "size":
            return _forward.size_selector(self._core)
        if need == "values" and self._layout == "fast":
            return _forward.signed_selector(self._core, labels)
        return _forward.heavy_selector(self._core, labels, totals)

    def _extreme(self, name: str, arguments: tuple[Any, ...], largest: bool, as_code: bool) -> Any:
        """The element of a backward Selection's extreme label, or its code. None if the wavelet is to be asked."""
        self._meet(self._EXTREMES[name][largest])
        if name == SINGLE:
            find = _backward.level_extreme_node if as_code else _backward.level_extreme
        elif (self._slab_maxima if largest else self._slab_minima) is not None:
            find = _rectangles.slab_extreme_node if as_code else _rectangles.slab_extreme
        else:
            return None
        found = find(self._core, *arguments, 1 if largest else 0)
        return self._codes_of(found) if as_code else found

    @cached_property
    def _slab_lister(self) -> SlabLister:
        return SlabLister(self._core)

    def _listed_slabs(self, summary: str, arguments: tuple[Any, ...], shape: tuple[int, ...]) -> ListedSlabs | None:
        """None if an index is to answer this summary."""
        if "_slab_labels" in self._built or self._has_prepared(FunctionalGraph.backward, f"range.{summary}"):
            return None
        self._every_node, self._deepest  # noqa: B018
        return self._slab_lister.listed(arguments, shape)

    # The whole function

    @property
    def layout(self) -> Layout:
        """The layout that it was built with."""
        return self._layout

    @property
    def shape(self) -> tuple[int, ...]:
        """The rows and columns of a raster, and `(len(self),)` for any other function."""
        return (len(self),) if self._raster is None else self._raster[:2]

    @property
    def component_count(self) -> int:
        """How many components there are, each with one cycle or one end. In a raster, each lone cell is one too."""
        return self._forest.component_count

    @operation(ids=["return"])
    def cycles(self) -> Ragged:
        """A list for each component: its cycle in order, from its smallest id; empty if it ends. O(1) for each item.

        >>> FunctionalGraph([3, 2, -1, 4, 3, 5]).cycles()
        Ragged([[3, 4], [], [5]])
        """
        return cycles_of(self._forest, self._core)

    @operation(ids=["return"])
    def to_numpy(self) -> IntArray:
        """The image of each element, with NONE at an end; a raster's come row by row. O(n).

        >>> FunctionalGraph([1, None, 0]).to_numpy()
        array([ 1, -1,  0])
        """
        return self._forest.images_by_element(all_elements(self._ids, self._forest, self._favor))

    def to_networkx(self) -> Any:
        """A NetworkX DiGraph of the ids, with an edge to each image. Names are `name`, and labels `label`. O(n).

        >>> list(FunctionalGraph([1, None, 0]).to_networkx().edges)
        [(0, 1), (2, 0)]
        """
        elements, attributes = np.arange(len(self)), {}
        if self.has_names:
            attributes["name"] = self.name(elements)
        if self._labels is not None:
            attributes["label"] = self.label(elements)
        return networkx_graph(self.to_numpy(), attributes)

    def plot(self, highlight: Any = None, *, path: tuple[int, int] | None = None, ax: Any = None) -> Any:
        """Draws up to 2,000 elements, or a raster of any size as a map.

        Parameters
        ----------
        highlight
            A Selection, or some ids.
        path
            A pair of elements. The steps from the first to the second are highlighted.
        ax
            Matplotlib's axes to draw on. Without them, there is a new figure.

        Returns
        -------
        The axes.
        """
        from ..plots.functions import plot_function
        from ..plots.rasters import plot_raster

        if self._raster is not None:
            return plot_raster(self, highlight, path, ax)
        return plot_function(self, highlight, path, ax, has_labels=self._labels is not None)

    def _describe(self) -> str:
        components = counted(self.component_count, "component")
        if self._raster is None:
            return f"{counted(len(self), 'element')} in {components}"
        rows, columns, rivers = self._raster
        cells, lone = f"{rows:,} by {columns:,} cells with {counted(rivers, 'river')}", self.component_count - rivers
        return f"{cells} and {counted(lone, 'lone cell')} ({components})" if lone else cells

    # A raster's cells

    def _grid(self) -> tuple[int, int]:
        if self._raster is None:
            raise ValueError("this function has no rows and columns: only one from from_d8 has")
        return self._raster[:2]

    @query(ids=["return"])
    def cell(self, row: Ids, column: Ids) -> Ints:
        """The element at a row and a column of a raster. O(1).

        >>> FunctionalGraph.from_d8([[2, 4], [1, 0]]).cell(1, [0, 1])
        array([2, 3])
        """
        rows, columns = self._grid()
        return _cells.cell(_cells.axis(columns), _cells.row(_cells.axis(rows), row), column)

    @query(ids=["i"])
    def row_column(self, i: Ids) -> RowColumn:
        """The row and the column of an element of a raster. NONE passes through. O(1).

        >>> FunctionalGraph.from_d8([[2, 4], [1, 0]]).row_column(2)
        RowColumn(row=1, column=0)
        """
        return RowColumn(*_cells.row_column(_cells.axis(self._grid()[1], len(self)), i))

    # One element

    @value_query(ids=["i"])
    def label(self, i: Ids, default: Any = None) -> Any:
        """The label of `i`, or NaN if it is missing. NONE gives `default`, if there is one. O(log sigma).

        >>> FunctionalGraph([1, 1], labels=["open", "shut"]).label(1)
        'shut'
        """
        check = _forward.check_element if default is None else _forward.check_element_or_none
        return self._values.decode(self._codes_of(check(self._core, i)), default)

    @query(kernel=_power.of_scalars, variants={"far": [_phases]}, ids=["i", "return"])
    def power(self, i: Ids, k: Ids) -> Ints:
        """Where `k` steps from `i` lead, or NONE past an end. O(log n).

        In the fast layout, many far powers or `prepare("power")` build an index that answers them in O(1).

        >>> FunctionalGraph([1, 2, 3, 1]).power(0, [0, 1, 4, 2**63 - 1])
        array([0, 1, 1, 1])
        """
        reached = _power.power(self._core, i, k)
        if type(reached) is np.ndarray and reached.size > 64 and "_phases" not in self._built:
            self._note_powers(reached.size, k)
        return reached

    def _note_powers(self, count: int, steps: Any) -> None:
        """Builds the phases once they would have saved a good part of what they cost."""
        if int(np.max(np.asarray(steps))) ** 2 >= len(self):  # about the height of a random map
            self._far_powers += count
            if self._far_powers * _SHARE_OF_FAR_POWERS >= len(self):
                with contextlib.suppress(MemoryError):
                    self._phases  # noqa: B018

    @query(kernel=_cut_forest.end, ids=["i", "return"])
    def end(self, i: Ids) -> Ints:
        """The end or the fixed point at which the way from `i` stops, or NONE if it runs into a longer cycle. O(log n).

        >>> FunctionalGraph([1, None, 2, 4, 3]).end([0, 2, 3])
        array([ 1,  2, -1])
        """
        return _cut_forest.end(self._core, i)

    @query(ids=["i", "j", "return"])
    def path(self, i: Ids, j: Ids | None = None) -> Lists:
        """The way from `i`, in order: up to `j`, or else up to its end or the last element before a repeat.

        It is empty if `j` is not on the way. O(log n) searches, and O(1) for each element.

        >>> FunctionalGraph([1, 2, 3, 1]).path(0), FunctionalGraph([1, 2, 3, 1]).path(3, [2, 0])
        (array([0, 1, 2, 3]), Ragged([[3, 1, 2], []]))
        """
        return _forward.whole_path(self._core, i) if j is None else _forward.path(self._core, i, j)

    @query(kernel=_cut_forest.in_degree, needs=[_child_counts], ids=["i"])
    def in_degree(self, i: Ids) -> Ints:
        """How many elements have the image `i`. A fixed point counts itself. O(log n).

        >>> FunctionalGraph([2, 2, 2, None]).in_degree([0, 2, 3])
        array([0, 3, 0])
        """
        return _cut_forest.in_degree(self._core, i)

    @query(kernel=_cut_forest.tail_length, ids=["i"])
    def tail_length(self, i: Ids) -> Ints:
        """The steps from `i` to its cycle, or to its end. O(log n).

        >>> FunctionalGraph([1, 2, 3, 2]).tail_length([0, 3])
        array([2, 0])
        """
        return _cut_forest.tail_length(self._core, i)

    @query(kernel=_cut_forest.cycle_entry, ids=["i", "return"])
    def cycle_entry(self, i: Ids) -> Ints:
        """The first element of a cycle on the way from `i`, which may be `i`; or its end. A river's outlet. O(log n).

        >>> FunctionalGraph([1, 2, 3, 2]).cycle_entry([0, 3])
        array([2, 3])
        """
        return _cut_forest.cycle_entry(self._core, i)

    @query(kernel=_cut_forest.cycle_length, ids=["i"])
    def cycle_length(self, i: Ids) -> Ints:
        """The length of the cycle that `i` reaches, or 0 if its way ends. O(log n).

        >>> FunctionalGraph([1, 0, 2, None]).cycle_length([0, 2, 3])
        array([2, 1, 0])
        """
        return _cut_forest.cycle_length(self._core, i)

    @query(kernel=_cut_forest.component, ids=["i"])
    def component(self, i: Ids) -> Ints:
        """The number of the component of `i`. They count from 0, in the order of their smallest ids. O(log n).

        >>> FunctionalGraph([2, 1, 0]).component([0, 1, 2])
        array([0, 1, 0])
        """
        return _cut_forest.component(self._core, i)

    # Two elements

    @query(kernel=_cut_forest.connected, ids=["i", "j"])
    def connected(self, i: Ids, j: Ids) -> Bools:
        """Whether `i` and `j` reach the same cycle or the same end. O(log n).

        >>> FunctionalGraph([2, 1, 0]).connected(0, [1, 2])
        array([False,  True])
        """
        return _cut_forest.connected(self._core, i, j)

    @query(kernel=_cut_forest.steps, needs=[_distant_pairs], ids=["i", "j"])
    def steps(self, i: Ids, j: Ids) -> Ints:
        """The fewest steps that lead from `i` to `j`, or NONE. O(log n).

        >>> FunctionalGraph([1, 2, 3, 1]).steps([0, 3, 1], [3, 2, 0])
        array([ 3,  2, -1])
        """
        return _cut_forest.steps(self._core, i, j)

    @query(kernel=_cut_forest.sync, needs=[_distant_pairs], ids=["i", "j"])
    def sync(self, i: Ids, j: Ids) -> Ints:
        """The fewest steps after which `i` and `j`, moving together, are at one element, or NONE. O(log n).

        >>> FunctionalGraph([1, 2, 3, 1]).sync(0, [3, 2])
        array([ 1, -1])
        """
        return _cut_forest.sync(self._core, i, j)

    @query(needs=[_distant_pairs], variants={"labeled": [_path_labels]}, ids=["i", "j"])
    def meet(self, i: Ids, j: Ids, low: Values | None = None, high: Values | None = None) -> Meeting:
        """The first element on each one's way that both reach, or NONE. The two differ only on a cycle. O(log n).

        With a bound or two, only elements with a label from `low` to `high` count, at the cost of `next_labeled`.

        >>> FunctionalGraph([2, 2, 3, 4, 3, 4]).meet(0, [1, 5])
        Meeting(from_i=array([2, 3]), from_j=array([2, 4]))
        """
        if low is None and high is None:
            return Meeting(*_cut_forest.meet(self._core, i, j))
        self._path_labels  # noqa: B018, as that builds it
        return Meeting(*_successors.meet_labeled(self._core, i, j, *self._values.code_range(low, high)))

    # Selections

    @query(variants=_IN_PREORDER, ids=["i"])
    def forward(self, i: Ids, first: Ids, last: Ids | None = None) -> Selection:
        """The distinct elements that `first` to `last` steps from `i` lead to; `last` is `first` if left out.

        Steps past an end add nothing. It takes O(log n) time and O(log n) ranges, or in the fast layout four ranges
        for a summary of values.

        >>> FunctionalGraph([1, 2, 3, 1], labels=[9, 5, 7, 6]).forward(0, [0, 1], 10**15).median()
        array([6, 6])
        """
        return Selection(self, "forward", _forward.check_steps(self._core, i, first, first if last is None else last))

    @query(variants=_IN_PREORDER, ids=["i"])
    def orbit(self, i: Ids) -> Selection:
        """All that `i` reaches, and `i`. It costs what `forward` does; `path` lists it in order.

        >>> FunctionalGraph([1, 2, 3, 1], labels=[9, 5, 7, 6]).orbit([0, 1]).max()
        array([9, 7])
        """
        return Selection(self, "orbit", (_forward.check_element(self._core, i), 0, INT64_MAX))

    @query(needs=[_every_node], variants=_backward_variants(_AT_ONE_DISTANCE, _IN_A_SLAB), ids=["i"])
    def backward(self, i: Ids, first: Ids, last: Ids | None = None) -> Selection:
        """The elements from which some number of steps from `first` to `last` leads to `i`. It may be empty. O(log n).

        One distance is one range. Several are O(log n) ranges, in an index that holds the labels O(log n) times.
        A large function answers a few small ranges from their own elements, and builds that index once it would pay.

        >>> halves = FunctionalGraph([x // 2 for x in range(100)])
        >>> np.sort(halves.backward(3, 2).elements()), halves.backward(3, 1, 3).median()
        (array([12, 13, 14, 15]), 24)
        """
        nodes, firsts, lasts = _forward.check_steps(self._core, i, first, first if last is None else last)
        if last is None or (firsts == lasts if type(firsts) is type(lasts) is int else np.array_equal(firsts, lasts)):
            return LevelSelection(self, SINGLE, (nodes, firsts))
        is_spared = "_slab_labels" not in self._built and len(self) >= _LARGE
        return (SparingSelection if is_spared else BackwardSelection)(self, RANGE, (nodes, firsts, lasts))

    @query(variants=_IN_PREORDER, ids=["i"])
    def basin(self, i: Ids) -> Selection:
        """All that reaches `i`, and `i`: a river's catchment. It takes O(log n) time and one range.

        >>> FunctionalGraph([x // 2 for x in range(100)]).basin([0, 3, 99]).size()
        array([100,  35,   1])
        """
        return Selection(self, "basin", (_forward.check_element(self._core, i),))

    # The nearest label

    @query(needs=[_path_labels], ids=["i"])
    def next_labeled(self, i: Ids, low: Values, high: Values, nth: Ids = 0) -> Visit:
        """Visit number `nth` to a label from `low` to `high` on the way from `i`, or NONE. O(log^2 n).

        `i` itself counts, and so does each lap of a cycle. A visit past 2**63 - 1 steps is an OverflowError.

        >>> FunctionalGraph([1, 2, 3, 1], labels=[9, 5, 7, 6]).next_labeled(0, 7, 9, nth=[0, 1, 1000])
        Visit(element=array([0, 2, 2]), steps=array([   0,    2, 2999]))
        """
        return Visit(*_successors.next_labeled(self._core, i, *self._values.code_range(low, high), nth))

    @query(needs=[_every_node, _shallowest, _guide_nodes], ids=["i"])
    def previous_labeled(self, i: Ids, low: Values, high: Values) -> Visit:
        """An element with a label from `low` to `high` that reaches `i` soonest, or NONE. O(log n log sigma).

        `i` itself counts. Its index takes up to 2.4 lg sigma bits an element, and lg n more in the fast layout. If that
        of `backward` over a range is built first, it uses that one, and takes a few times as long.

        >>> FunctionalGraph([1, 2, 3, 1], labels=[9, 5, 7, 6]).previous_labeled(2, 8, 9)
        Visit(element=0, steps=2)
        """
        return Visit(*_predecessors.previous_labeled(self._core, i, *self._values.code_range(low, high)))

    # Passes, which answer for every element and build no index

    def _rows(self) -> Rows:
        return rows_of(self._ids, self._forest, self._favor)

    def _layer(self, given: Any, name: str) -> Any:
        return given if self._raster is None else placed(given, self._placement, self._grid(), name)

    def sum_basins(self, values: ArrayLike) -> AnyArray:
        """For each element, the total of `values` over its `basin`: flow accumulation. O(n).

        Further axes are further columns, and a raster takes and gives its own shape. As in `np.ma.cumsum`, a missing
        value adds nothing and its own total is masked. Sums are exact or fail as in `Tree.sum_subtrees`.

        >>> FunctionalGraph.from_d8([[2, 4], [1, 0]]).sum_basins([[5, 1], [1, 1]])
        array([[5, 1],
               [1, 8]])
        """
        return passes.sums(self._forest, self._rows(), self.shape, self._layer(values, "values"), over_orbits=False)

    def sum_orbits(self, values: ArrayLike) -> AnyArray:
        """For each element, the total of `values` over its `orbit`: flow length. Otherwise as `sum_basins`. O(n).

        >>> FunctionalGraph([1, 2, 3, 1]).sum_orbits([100, 1, 2, 3])
        array([106,   6,   6,   6])
        """
        return passes.sums(self._forest, self._rows(), self.shape, self._layer(values, "values"), over_orbits=True)

    @operation(ids=["return"])
    def first_marked(self, marks: ArrayLike) -> AnyArray:
        """For each element, the first marked one on its way, itself included, or NONE: subbasins. O(n).

        `marks` are booleans, shaped as for `sum_basins`. A missing one is no mark, and its own answer is masked.

        >>> FunctionalGraph([1, 2, 3, 1, 4]).first_marked([False, False, True, False, False])
        array([ 2,  2,  2,  2, -1])
        """
        return passes.first_marked(self._forest, self._rows(), self.shape, self._layer(marks, "marks"))

    @operation
    def strahler(self) -> IntArray:
        """For each element, its Strahler number: a river's stream order. A raster gives its own shape. O(n).

        It is 1 where nothing flows in. Elsewhere it is the highest number that flows in, and one more if two or more
        have that. Edges that lie on a cycle do not count.

        >>> FunctionalGraph([2, 2, 4, 4, None]).strahler()
        array([1, 1, 2, 1, 2])
        """
        return passes.stream_orders(self._forest, self._rows()).reshape(self.shape)
