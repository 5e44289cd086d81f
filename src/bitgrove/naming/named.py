"""The bases that give a structure names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..batch.query import Lists, query, value_query
from ..batch.ragged import Ragged
from ..columns.defaults import with_default
from ..core.types import NONE, AnyArray, Ids, Ints, Layout
from ..storage.checks import checked_part
from ..storage.indexes import index
from ..storage.structure import Structure
from . import _lookup
from ._ids import check_ids, check_ids_or_none

if TYPE_CHECKING:
    from ..columns.names import Names
    from .by_name import ByName
    from .translator import Translator


class NoNamesError(ValueError, AttributeError):
    """It is an AttributeError too, so that `hasattr` can ask a structure without names for `by_name`."""


class Named:
    """Gives `by_name` and `arrange` to a structure that has `name` and `find`, or whose `tree` has them."""

    _noun: ClassVar[str] = "node"  # what errors call an element

    @property
    def _translator(self) -> Translator:
        owner: Any = getattr(self, "tree", self)
        if "_kept_translator" not in vars(owner):
            from .translator import Translator

            if not owner.has_names:
                kind = "tree" if self._noun == "node" else "graph"
                raise NoNamesError(f"this {kind} has no names: build it with names=, or ask it with ids")
            owner._kept_translator = Translator(owner)
        return owner._kept_translator

    @property
    def by_name(self) -> ByName:
        """The same queries with names in place of ids, in and out.

        NONE comes out as "" among text and as -1 among integers. A name that several elements have means the first of
        them, with a warning.

        >>> from bitgrove import Tree
        >>> Tree.from_newick("((a,b)x,c)r;").by_name.lca("a", ["b", "c"]).tolist()
        ['x', 'r']
        """
        from .by_name import ByName

        self._translator  # noqa: B018, as it refuses a structure without names
        return ByName(self)

    def arrange(self, names: ArrayLike, values: ArrayLike, fill: Any = None) -> AnyArray:
        """Turns two columns into an array with an item for each element, as constructors and passes take it. O(n).

        Parameters
        ----------
        names
            An unknown name is a `KeyError`, and one that is given twice a `ValueError`.
        values
            A value for each name. One that is missing is masked.
        fill
            What the elements get that are not named. If it is None, they are masked.

        Examples
        --------
        >>> from bitgrove import Tree
        >>> Tree.from_newick("(a,b)r;").arrange(["b", "a"], [5, 7], fill=0)
        array([0, 7, 5])
        """
        from .arranging import arranged

        return arranged(self._translator, names, values, fill)


def names_of(given: Any, size: int, layout: Layout) -> Names | None:
    """The field `_names` of `NamedElements`, from the `names=` of a constructor."""
    if given is None:
        return None
    from ..columns.names import Names

    if isinstance(given, str | bytes):
        raise TypeError("names must be a column with a name for each element, not a single string")
    if isinstance(given, set | frozenset | Mapping):
        raise TypeError(f"names must be a column in the order of the elements, not a {type(given).__name__}")
    names = Names.from_values(given, None, layout)
    if len(names) != size:
        raise ValueError(f"names must have {size} entries, one for each element, not {len(names)}")
    return names


def checked_names(saved: Any, size: int) -> Names | None:
    """The same from a file that is not trusted."""
    from ..columns.names import Names

    return None if saved is None else checked_part(saved, Names, size)


class NamedElements(Named, Structure):
    """A graph whose elements may have names. They are kept in the order of the ids."""

    _noun = "element"
    _saved_fields: ClassVar[tuple[str, ...]] = ("_names",)
    _new_in_version_3: ClassVar = {"_names": None}
    _names: Names | None = None

    @index(made_from=["_names"])
    def _name_search(self) -> None:
        if self._names is not None:
            self._names.prepare("find")

    @index(made_from=["_names"])
    def _name_repeats(self) -> None:
        if self._names is not None:
            self._names.prepare("find", "find_all")

    def _name_positions(self, ids: Any) -> Any:
        return ids

    @property
    def has_names(self) -> bool:
        """Whether names were given. Without them every name is empty."""
        return self._names is not None

    @value_query(kernel=_lookup.name, ids=["v"])
    def name(self, v: Ids, default: Any = None) -> Any:
        """The name of `v`. NONE gives `default`, if there is one. O(1) and the name's length.

        >>> from bitgrove import IntervalGraph
        >>> IntervalGraph([0, 5], [9, 7], names=["hall", "attic"]).name([1, -1], default="?").tolist()
        ['attic', '?']
        """
        places = (check_ids if default is None else check_ids_or_none)(self._core, v)
        if self._names is not None:
            return self._names.at(places, default)
        if isinstance(places, int):
            return default if places == NONE else ""
        names = np.full(places.shape, "")
        return names if default is None else with_default(names, places == NONE, default)

    @query(kernel=_lookup.find, needs=[_name_search], ids=["return"])
    def find(self, name: Any) -> Ints:
        """The first element with this name, or NONE. O(1) and the name's length; O(log n) if compact.

        A whole number and its digits find each other.

        >>> from bitgrove import IntervalGraph
        >>> IntervalGraph([0, 5], [9, 7], names=["hall", "attic"]).find(["attic", "cellar"])
        array([ 1, -1])
        """
        if self._names is not None:
            return self._names.find(name)
        found = np.where(np.asarray(name, object) == "", 0 if len(self) else NONE, NONE)
        return found if found.ndim else found.item()

    @query(needs=[_name_repeats], ids=["return"])
    def find_all(self, name: Any) -> Lists:
        """Every element with this name, ascending; an empty list if there is none. O(1) for each.

        >>> from bitgrove import IntervalGraph
        >>> IntervalGraph([0, 5, 8], [9, 7, 9], names=["hall", "attic", "hall"]).find_all("hall")
        array([0, 2])
        """
        if self._names is not None:
            return self._names.find_all(name)
        sizes = len(self) * (np.asarray(self.find(name)) != NONE)
        ids = np.arange(sizes.sum()) % max(len(self), 1)
        return Ragged(ids, np.append(0, sizes.cumsum())) if sizes.ndim else ids
