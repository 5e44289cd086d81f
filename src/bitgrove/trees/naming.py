"""From a tree's nodes to their names, and back."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from ..batch.ragged import Ragged
from ..columns.defaults import with_default
from ..core.types import NONE, IntArray, Layout
from .preorder import Preorder
from .reorderings import depths_in_preorder

if TYPE_CHECKING:
    from ..columns.names import Names

# As in 95, 0.87, 1e-3 and 80.5/97.
_SUPPORT = re.compile(r"[\d.]+([eE]-?\d+)?(/[\d.]+)*")


def in_preorder(names: Any, size: int, order: IntArray | None, layout: Layout) -> "Names | None":
    """A caller's names, of which the one at each place is `names[order[place]]`."""
    if names is None:
        return None
    if isinstance(names, str | bytes) or not hasattr(names, "__len__"):
        raise TypeError(f"names must be a sequence, not {type(names).__name__}")
    if len(names) != size:
        raise ValueError(f"names must have {size} entries, not {len(names)}")
    from ..columns.names import Names

    return Names.from_values(names, order, layout)


def is_support(name: str) -> bool:
    return bool(_SUPPORT.fullmatch(name))


def has_text(tree: Preorder) -> bool:
    return tree.names is not None and tree.names.is_text


def hidden_tips(tree: Preorder) -> tuple[IntArray, IntArray] | None:
    """The inner nodes whose support value is also a tip's name, ascending, and those tips."""
    if tree.names is None or not has_text(tree):
        return None
    firsts = tree.names.firsts(for_find=True)
    is_tip = np.diff(depths_in_preorder(tree.parentheses), append=0) <= 0
    tips = np.flatnonzero(is_tip & ~is_tip[firsts])
    inner, places = np.unique(firsts[tips], return_index=True)
    hides = np.array([is_support(name) for name in tree.names.at(inner)], bool)
    return (inner[hides], tips[places][hides]) if hides.any() else None


def preferring_tips(places: Any, inner: IntArray, tips: IntArray) -> Any:
    """One place or an array of them, with each of the `hidden_tips` in place of the node that hides it."""
    nearest = np.minimum(inner.searchsorted(places), len(inner) - 1)
    preferred = np.where(inner[nearest] == places, tips[nearest], places)
    return preferred if preferred.ndim else preferred.item()


# In a tree without names, every node has the name "".


def blank_names(places: Any, default: Any) -> Any:
    if isinstance(places, int):
        return default if places == NONE else ""
    names = np.full(places.shape, "")
    return names if default is None else with_default(names, places == NONE, default)


def first_blank(name: Any) -> Any:
    found = np.where(np.asarray(name, object) == "", 0, NONE)
    return found if found.ndim else found.item()


def all_blanks(name: Any, size: int) -> Any:
    sizes = size * (np.asarray(first_blank(name)) != NONE)
    places = np.arange(sizes.sum()) % size
    return Ragged(places, np.append(0, sizes.cumsum())) if sizes.ndim else places
