"""A `Ragged` as an argument: the query is asked about every item, and its answers are put in the same lists."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays.containers import is_lazy
from ..core.types import IntArray
from .arguments import as_one_array
from .ragged import Ragged

_FLAT_PLACE = re.compile(r"(?<= at index )\d+")


def _for_each_item(argument: Any, offsets: IntArray) -> Any:
    """An argument as a scalar, or with one entry for each item of the lists."""
    if isinstance(argument, Ragged):
        lists = argument._trimmed()
        if not np.array_equal(lists.offsets, offsets):
            raise ValueError("the Ragged arguments of one query must have lists of the same sizes")
        return lists.values
    if is_lazy(argument):
        raise TypeError("a Ragged cannot be combined with a Dask array: compute that first")
    if np.isscalar(argument) or not (array := as_one_array(argument)).ndim:
        return argument
    if array.shape != (len(offsets) - 1,):
        raise ValueError(
            f"beside a Ragged of {len(offsets) - 1} lists, an argument must be a scalar or have one entry "
            f"for each list, not the shape {array.shape}"
        )
    return array.repeat(np.diff(offsets))


def _regrouped(answer: Any, offsets: IntArray) -> Any:
    if isinstance(answer, tuple):
        fields = [_regrouped(field, offsets) for field in answer]
        return type(answer)(*fields) if hasattr(answer, "_fields") else tuple(fields)
    if isinstance(answer, np.ndarray | Ragged):
        return Ragged(answer, offsets)  # type: ignore[arg-type]
    return None if answer is None else RaggedSelection(answer, offsets)


def _ask(query: Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any], offsets: IntArray) -> Any:
    def in_its_list(flat: re.Match[str]) -> str:
        row = int(offsets.searchsorted(int(flat[0]), "right")) - 1
        return str((row, int(flat[0]) - int(offsets[row])))

    flat_arguments = [_for_each_item(argument, offsets) for argument in arguments]
    flat_keywords = {name: _for_each_item(argument, offsets) for name, argument in keywords.items()}
    try:
        answer = query(*flat_arguments, **flat_keywords)
    except (LookupError, OverflowError, ValueError) as error:
        if len(error.args) == 1 and isinstance(error.args[0], str):
            error.args = (_FLAT_PLACE.sub(in_its_list, error.args[0], 1),)
        raise
    return _regrouped(answer, offsets)


def call_itemwise(owner: Any, query: Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
    """`query` takes `owner` first. At least one argument is a Ragged."""
    offsets = next(each for each in (*arguments, *keywords.values()) if isinstance(each, Ragged))._trimmed().offsets
    if hasattr(owner, "_taken_apart"):
        # A batch of selections has arrays of its own, with one entry for each list.
        structure, rebuild, columns = owner._taken_apart()
        owner = rebuild(structure, *(_for_each_item(column, offsets) for column in columns))
    return _ask(lambda *flat, **named: query(owner, *flat, **named), arguments, keywords, offsets)


class RaggedSelection:
    """A Selection for each item of a Ragged. It has their summaries, which give Raggeds."""

    def __init__(self, selections: Any, offsets: IntArray) -> None:
        self._selections, self._offsets = selections, offsets

    def __getattr__(self, summary: str) -> Callable[..., Any]:
        if summary.startswith("_") or not callable(query := getattr(self._selections, summary, None)):
            raise AttributeError(f"the selections of a Ragged have no summary {summary!r}")
        return lambda *arguments, **keywords: _ask(query, arguments, keywords, self._offsets)

    def __repr__(self) -> str:
        return f"{repr(self._selections)[:-1]}, in {len(self._offsets) - 1:,} lists>"
