"""A tree's queries with names in place of ids. Their signatures tell which arguments and answers are nodes."""

import inspect
from collections.abc import Callable, Set
from functools import cache, partial
from itertools import chain
from typing import Annotated, Any, NamedTuple, get_origin

import numpy as np

from ..arrays.containers import is_lazy, opened
from ..arrays.door import describe_place
from ..batch._method import Method
from ..batch.query import call_lazily
from ..batch.ragged import Ragged
from ..core.pickles import pickled_by_name
from ..core.types import NONE

_ONE_NODE = ("u", "v")
_SETS = ("sets", "nodes")


class _Plan(NamedTuple):
    # The parameters that take nodes, with their positions.
    inputs: dict[str, int]
    answer: Any
    doc: str | None


def _read_signature(cls: type, query: str) -> _Plan | None:
    member = None if query.startswith("_") else inspect.getattr_static(cls, query, None)
    if not isinstance(member, Method) and not inspect.isfunction(member):
        return None
    signature = inspect.signature(inspect.unwrap(member))
    names = list(signature.parameters)[1:]
    inputs = {name: names.index(name) for name in names if name in _ONE_NODE + _SETS}
    return _Plan(inputs, signature.return_annotation, member.__doc__) if inputs or isinstance(member, Method) else None


_plan: Callable[[type, str], _Plan | None] = cache(_read_signature)


def _as_sets(given: Any) -> Any:
    """Lists of lists as a Ragged, which `find` takes."""
    if isinstance(given, Set):
        return list(given)
    is_nested = isinstance(given, list | tuple) and any(not np.isscalar(x) and hasattr(x, "__len__") for x in given)
    return Ragged.from_lists(given) if is_nested else given


def _blank_name(tree: Any) -> int | str:
    return "" if isinstance(tree.name(tree.root), str | bytes) else NONE


def _found(tree: Any, names: Any) -> Any:
    """The empty name stands for NONE, so that it must not find a node that merely lacks a name."""
    nodes = tree.find(names)
    if _blank_name(tree) == "" and (unnamed := tree.find("")) != NONE:
        if isinstance(nodes, int):
            return NONE if nodes == unnamed else nodes
        flat = nodes.values if isinstance(nodes, Ragged) else nodes
        flat[flat == unnamed] = NONE
    return nodes


def _first_unknown(parameter: str, names: Any, nodes: Any) -> KeyError | None:
    flat = np.asarray(nodes.values if isinstance(nodes, Ragged) else nodes)
    if not (is_unknown := flat == NONE).any():
        return None
    i = int(is_unknown.argmax())
    if isinstance(nodes, Ragged):
        names, place = names._trimmed().values, f" in list {nodes.offsets.searchsorted(i, 'right') - 1}"
    else:
        place = describe_place(i, flat.shape)
    values, missing = opened(names)
    name = None if missing is not None and missing.item(i) else values.item(i)
    hint = " (skip_none=True leaves such names out)" if parameter == "sets" else ""
    return KeyError(f"no node is named {name!r}, which is {parameter}{place}{hint}")


def _named(tree: Any, answer: Any, annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        return tree.name(answer, _blank_name(tree))
    if hasattr(answer, "_make"):
        return answer._make(map(partial(_named, tree), answer, type(answer).__annotations__.values()))
    if getattr(annotation, "__name__", annotation) == "Selection":
        return NamedSelection(answer, annotation, tree)
    return answer


def _ask(query: str, structure: Any, /, *arguments: Any, **keywords: Any) -> Any:
    plan, tree = _plan(type(structure), query), getattr(structure, "tree", structure)
    assert plan is not None
    if plan.inputs.keys().isdisjoint(_SETS) and any(map(is_lazy, chain(arguments, keywords.values()))):
        return call_lazily(structure, partial(_ask, query), arguments, keywords)
    positional, looked_up = list(arguments), []
    for parameter, position in plan.inputs.items():
        holder: Any
        holder, key = (positional, position) if position < len(arguments) else (keywords, parameter)
        if holder is positional or parameter in keywords:
            names = _as_sets(holder[key]) if parameter in _SETS else holder[key]
            holder[key] = _found(tree, opened(names)[0] if is_lazy(names) else names)
            looked_up.append((parameter, names, holder[key]))
    try:
        answer = getattr(structure, query)(*positional, **keywords)
    except IndexError:
        if unknown := next(filter(None, (_first_unknown(*each) for each in looked_up)), None):
            raise unknown from None
        raise
    return _named(tree, answer, plan.answer)


@pickled_by_name
class ByName:
    """The queries of a structure, with names in place of ids, in and out.

    NONE, like a node without a name, comes out as "" among text, and as -1 among integer names. An unknown name counts
    as NONE, and is a `KeyError` where that cannot pass. A name that several nodes have means the one that `find` gives.
    """

    def __init__(self, structure: Any) -> None:
        self._structure = structure

    @property
    def root(self) -> Any:
        """The name of the root."""
        tree = getattr(self._structure, "tree", self._structure)
        return tree.name(tree.root)

    def __getattr__(self, query: str) -> Callable[..., Any]:
        if query.startswith("_"):
            raise AttributeError(query)
        if (plan := _plan(type(self._structure), query)) is None:
            raise AttributeError(f"{type(self._structure).__name__} has no query {query!r} that takes or gives names")
        bound = partial(_ask, query, self._structure)
        bound.__doc__ = plan.doc
        return bound

    def __dir__(self) -> list[str]:
        return ["root", *(query for query in dir(type(self._structure)) if _plan(type(self._structure), query))]

    def __repr__(self) -> str:
        return f"{repr(self._structure)[:-1]}, by name>"


@pickled_by_name
class NamedSelection:
    """A Selection whose summaries give names where they would give nodes."""

    def __init__(self, selection: Any, kind: type, tree: Any) -> None:
        self._selection, self._tree, self._kind = selection, tree, kind

    def _summarize(self, summary: str, /, *arguments: Any, **keywords: Any) -> Any:
        plan = _plan(self._kind, summary)
        assert plan is not None
        return _named(self._tree, getattr(self._selection, summary)(*arguments, **keywords), plan.answer)

    def __getattr__(self, summary: str) -> Any:
        if summary.startswith("_"):
            raise AttributeError(summary)
        return partial(self._summarize, summary) if _plan(self._kind, summary) else getattr(self._selection, summary)

    def __repr__(self) -> str:
        return f"{repr(self._selection)[:-1]}, by name>"
