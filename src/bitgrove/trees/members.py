"""Sets of nodes, in whatever form callers give them."""

import math
from collections.abc import KeysView, Set, ValuesView
from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import as_array, as_integers, describe_place
from ..batch.arguments import NAMES_ARE_NO_IDS
from ..batch.ragged import Ragged
from ..core.types import INT64_MAX, INT64_MIN, NONE, AnyArray, IntArray


class Sets(NamedTuple):
    """Set s is `members[offsets[s]:offsets[s + 1]]`. The members are not yet known to be in range."""

    members: IntArray
    offsets: IntArray
    shape: tuple[int, ...]  # of the answer: () for one set
    given: AnyArray  # the members, of which some may not fit 64 bits
    name: str

    def out_of_range(self, place: int, size: int, can_skip: bool = True) -> IndexError:
        number = int(self.offsets.searchsorted(place, "right")) - 1
        which = describe_place(number, self.shape).replace(" at index", " of set")
        member = self.given.item(place)
        hint = " (skip_none=True leaves NONE out)" if member == NONE and can_skip else ""
        return IndexError(
            f"{self.name} holds {member} at index {place - self.offsets[number]}{which}, outside 0 to {size - 1}{hint}"
        )


def _is_a_set(item: Any) -> bool:
    return hasattr(item, "__len__") and not isinstance(item, str | bytes) and getattr(item, "ndim", 1) != 0


def _lists_or_array(given: Any, name: str) -> Any:
    if isinstance(given, Set | KeysView | ValuesView):
        given = list(given)
    if not isinstance(given, Ragged | list | tuple):
        given = as_array(given, name)
        if given.dtype != object or given.ndim != 1:
            return given
    # A list, or a column of objects, as grouping a data frame gives.
    is_nested = not isinstance(given, Ragged) and len(given) and _is_a_set(given[0])
    return Ragged.from_lists(given) if is_nested else given


def as_sets(given: Any, name: str) -> Sets:
    """A Ragged or a list of lists holds several sets, and an array has one along its last axis."""
    if type(given) is np.ndarray and given.ndim == 1 and given.dtype == np.int64:
        return Sets(np.ascontiguousarray(given), np.array((0, len(given))), (), given, name)
    found = _lists_or_array(given, name)
    shape: tuple[int, ...]
    if isinstance(found, Ragged):
        lists = found._trimmed()
        if isinstance(lists.values, Ragged):
            raise TypeError(f"{name} must hold ids, not further lists")
        members, offsets, shape = as_integers(lists.values, name, NAMES_ARE_NO_IDS), lists.offsets, (len(lists),)
    else:
        table = as_integers(found, name, NAMES_ARE_NO_IDS)
        if not table.ndim:
            raise TypeError(f"{name} must be a list or an array of ids, not a single one")
        members, shape = table.reshape(-1), table.shape[:-1]
        offsets = np.arange(math.prod(shape) + 1) * table.shape[-1]
    fitted = members
    if members.dtype == object or members.dtype == np.uint64:
        fitted = np.clip(members, *np.array([INT64_MIN * (members.dtype == object), INT64_MAX], members.dtype))
    return Sets(np.ascontiguousarray(fitted, np.int64), offsets, shape, members, name)


def one_set(given: Any, name: str, size: int, skip_none: bool | None = None) -> IntArray:
    """Ids from 0 to `size - 1`, in the order given. `skip_none` is None for a query that lacks the option."""
    sets = as_sets(given, name)
    if sets.shape:
        raise ValueError(f"{name} must be one list of ids, not several")
    if (is_outside := (sets.members < (NONE if skip_none else 0)) | (sets.members >= size)).any():
        raise sets.out_of_range(int(is_outside.argmax()), size, skip_none is not None)
    return sets.members[sets.members != NONE] if skip_none else sets.members
