"""From the caller's ids to preorder, and back."""

from typing import Any, TypeAlias

import numpy as np

from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.types import Ids, IntArray, Layout
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import CLOSES, build_parts
from ..storage.checks import checked_choice, checked_part, require
from ..storage.structure import Structure
from . import _order_ids, _shape
from .level_order import LevelOrder
from .reorderings import listing

# A stored map takes 1 + 1/t times lg n bits a node, and about t + 1 reads on the way back.
_SHORTCUT_SPACING = {"fast": 4, "compact": 16}


def checked_tree(part: Any) -> Parentheses:
    """A field of a file that is not trusted, as the parentheses of a tree or a forest."""
    tree = checked_part(part, Parentheses)
    require(len(tree), "the parentheses hold no tree")
    return tree


class OrderIds(Structure):
    """Ids in postorder or in level order, which the tree can rank and select. It stands in for a `Permutation`."""

    _saved_fields = ("_parentheses", "_by_level", "_levels")
    _derived = ("_levels",)

    def __init__(self, tree: Parentheses, by_level: bool) -> None:
        if not by_level:
            build_parts(tree, CLOSES)
        self._parentheses, self._by_level, self._levels = tree, by_level, LevelOrder(tree) if by_level else None
        self._finish()

    @classmethod
    def _checked(cls, state: dict[str, Any]) -> "OrderIds":
        return cls(checked_tree(state["_parentheses"]), checked_choice(state["_by_level"], False, True))

    def _bind(self, core: Core) -> None:
        _order_ids.bind(core, self._parentheses, self._levels)

    def level_order(self) -> LevelOrder | None:
        """The index that ids by level stand on, made to take and give those ids."""
        return None if self._levels is None else LevelOrder._assemble(**self._levels._state() | {"_ids": self})

    def apply(self, v: Ids) -> Any:
        return _shape.to_preorder_or_none(self._core, v)

    def inverse(self, places: Ids) -> Any:
        return _shape.from_preorder(self._core, places)


TreeIds: TypeAlias = Permutation | OrderIds


def checked_ids(ids: Any, tree: Parentheses) -> TreeIds | None:
    if isinstance(ids, OrderIds):
        require(ids._parentheses is tree, "the ids are another tree's")
        return ids
    return None if ids is None else checked_part(ids, Permutation, len(tree) // 2)


def id_map(tree: Parentheses, preorder: IntArray | None, layout: Layout) -> TreeIds | None:
    """The map that takes node v to `preorder[v]`. A computed one is several times slower than a stored one."""
    if preorder is None:
        return None
    if layout == "compact":
        if preorder[0] == 0 and np.array_equal(preorder, listing(tree, "level")):
            return OrderIds(tree, by_level=True)
        ends_with_root = tree.match(len(tree) - 1) == 2 * preorder[-1]
        if ends_with_root and np.array_equal(preorder, listing(tree, "post")):
            return OrderIds(tree, by_level=False)
    return Permutation(preorder, _SHORTCUT_SPACING[layout])
