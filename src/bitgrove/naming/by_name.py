"""A structure's queries with names in place of ids. Their declarations tell which arguments and answers are ids."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

from ..arrays.containers import is_lazy, opened
from ..batch.declaration import Declaration
from ..batch.query import call_lazily, declaration_of
from ..batch.ragged import Ragged
from ..batch.records import NamedAnswer, Record
from ..core.pickles import pickled_by_name
from ..core.types import NONE
from ..sequences.selection import Selection
from .translator import Translator


def _with_names(translator: Translator, answer: Any, declaration: Declaration) -> Any:
    if declaration.gives_ids:
        return translator.names(answer)
    if isinstance(answer, NamedAnswer):
        record: Any = answer
        ids = {field: getattr(record, field) for field in answer.id_fields}
        named = record._replace(**{field: translator.names(found) for field, found in ids.items()})
        if isinstance(named, Record) and translator.is_blank_taken:
            named._nones = {field: _flat(found) == NONE for field, found in ids.items()}
        return named
    if isinstance(declaration.answer, type) and issubclass(declaration.answer, Selection):
        return NamedSelection(answer, declaration.answer, translator.owner)
    return answer


def _flat(ids: Any) -> Any:
    return _flat(ids.values) if isinstance(ids, Ragged) else opened(ids)[0].reshape(-1)


def _ask(query: str, structure: Any, /, *arguments: Any, **keywords: Any) -> Any:
    declaration, translator = declaration_of(type(structure), query), structure._translator
    assert declaration is not None
    if declaration.is_batched and any(map(is_lazy, chain(arguments, keywords.values()))):
        return call_lazily(structure, partial(_ask, query), arguments, keywords)
    positional, looked_up = list(arguments), []
    for parameter, position in chain(declaration.ids.items(), declaration.sets.items()):
        holder: Any
        holder, key = (positional, position) if position < len(arguments) else (keywords, parameter)
        if holder is keywords and parameter not in keywords:
            continue
        # An id that may be left out is None then, and so it is by name.
        if holder[key] is None and declaration.signature.parameters[parameter].default is None:
            continue
        names = translator.as_sets(holder[key]) if parameter in declaration.sets else holder[key]
        names = translator.as_names(names, parameter)
        holder[key] = translator.ids(names)
        looked_up.append((parameter, names, holder[key]))
    try:
        answer = getattr(structure, query)(*positional, **keywords)
    except IndexError:
        can_skip = "skip_none" in declaration.signature.parameters
        hint = " (skip_none=True leaves such names out)" if can_skip else ""
        for parameter, names, ids in looked_up:
            if unknown := translator.first_unknown(parameter, names, ids, hint):
                raise unknown from None
        raise
    return _with_names(translator, answer, declaration)


@pickled_by_name
class ByName:
    """The queries of a structure, with names in place of ids, in and out.

    NONE, like a node without a name, comes out as "" among text, and as -1 among integer names. An unknown name counts
    as NONE, and is a `KeyError` where that cannot pass. A name that several elements have means the one that `find`
    gives, with a warning.
    """

    def __init__(self, structure: Any) -> None:
        self._structure = structure

    @property
    def root(self) -> Any:
        """The name of a tree's root."""
        translator = self._structure._translator
        return translator.names(translator.owner.root)

    @property
    def roots(self) -> Any:
        """The names of a forest's roots."""
        translator = self._structure._translator
        return translator.names(translator.owner.roots)

    def __getattr__(self, query: str) -> Callable[..., Any]:
        if query.startswith("_"):
            raise AttributeError(query)
        if (declaration := declaration_of(type(self._structure), query)) is None:
            raise AttributeError(f"{type(self._structure).__name__} has no query {query!r} that takes or gives names")
        bound = partial(_ask, query, self._structure)
        bound.__doc__ = declaration.function.__doc__
        return bound

    def __dir__(self) -> list[str]:
        cls, owner = type(self._structure), type(self._structure._translator.owner)
        roots = [name for name in ("root", "roots") if hasattr(owner, name)]
        return [*roots, *(query for query in dir(cls) if declaration_of(cls, query))]

    def __repr__(self) -> str:
        return f"{repr(self._structure)[:-1]}, by name>"


@pickled_by_name
class NamedSelection:
    """A Selection whose summaries give names where they would give ids."""

    def __init__(self, selection: Any, kind: type, tree: Any) -> None:
        # Pickles hold these names. `tree` is whichever structure has the names.
        self._selection, self._tree, self._kind = selection, tree, kind

    def _summarize(self, declaration: Declaration, summary: str, /, *arguments: Any, **keywords: Any) -> Any:
        answer = getattr(self._selection, summary)(*arguments, **keywords)
        return _with_names(self._tree._translator, answer, declaration)

    def __getattr__(self, summary: str) -> Any:
        if summary.startswith("_"):
            raise AttributeError(summary)
        declaration = declaration_of(self._kind, summary)
        return partial(self._summarize, declaration, summary) if declaration else getattr(self._selection, summary)

    def __repr__(self) -> str:
        return f"{repr(self._selection)[:-1]}, by name>"
