"""How a query is called from compiled code: the kinds of its arguments and answers, and its fixed options."""

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args, get_type_hints

from ..batch._method import Method
from ..batch.declaration import Declaration
from ..batch.query import declaration_of
from ..core.types import NONE, Bools, Floats, Ints
from ..storage.structure import Structure


class Call(NamedTuple):
    """Kinds are NumPy's letters: "i", "u" and "f" of 64 bits, and "b"."""

    name: str
    arguments: tuple[tuple[str, str], ...]  # each parameter that varies, and its kind
    options: tuple[tuple[str, Any], ...]


def _declared(cls: type[Structure], name: str) -> Declaration:
    if not is_query(cls, name):
        raise ValueError(f"{cls.__name__} has no query {name!r}")
    return getattr(cls, name).declaration


def is_query(cls: type[Structure], name: str) -> bool:
    """A subclass's own method is none, even if it overrides one."""
    declaration = declaration_of(cls, name)
    return declaration is not None and declaration.is_batched and isinstance(getattr(cls, name), Method)


def parameters_of(cls: type[Structure], name: str) -> inspect.Signature:
    return _declared(cls, name).signature


def call_of(cls: type[Structure], name: str, given: Mapping[str, Any]) -> Call:
    """`int` and `float` mark the parameters that vary. Those without a default are `int` unless they are given."""
    signature, kinds = parameters_of(cls, name), {int: "i", float: "f"}
    required = {each.name: int for each in signature.parameters.values() if each.default is each.empty}
    bound = signature.bind(**required | dict(given)).arguments.items()
    arguments = tuple((parameter, kinds[value]) for parameter, value in bound if value is int or value is float)
    return Call(name, arguments, tuple(pair for pair in bound if pair[0] not in dict(arguments)))


def value_kind(structure: Structure) -> str:
    """The kind of its values, labels or items, or "" if they are no numbers. A structure may give its own letters."""
    if hasattr(structure, "_value_kinds"):
        return structure._value_kinds
    held: Any = getattr(structure, "_values", None)
    dtype = getattr(structure, "_item", None) if held is None else held.dtype
    if dtype is None or dtype.kind not in "iufb" or (held is not None and held.times is not None):
        return ""
    if held is not None and held.missing_code != NONE:  # which reads as NaN
        return "f" if held.fits_floats else ""
    return "i" if dtype.kind == "u" and dtype.itemsize < 8 else dtype.kind


def answer_kinds(cls: type[Structure], call: Call, values: str) -> tuple[Any, str]:
    """The named tuple that a query answers with, or None, and the kind of each answer. "n" is a field that is None.

    A class whose data decides these has `_answer_kinds(name, values, kinds of the arguments)`, which may give None.
    """
    answer = _declared(cls, call.name).answer
    record = answer if not get_args(answer) and hasattr(answer, "_make") else None
    own = getattr(cls, "_answer_kinds", None)
    if own and (decided := own(call.name, values, "".join(kind for _, kind in call.arguments))):
        return record, decided
    # Several letters describe coordinates, and not a single value such as a name.
    kinds = {Ints: "i", Bools: "b", Floats: "f", Any: values if len(values) == 1 else ""}
    hints = get_type_hints(record) if record else {}
    found = [kinds.get(each) for each in ([hints[field] for field in record._fields] if record else [answer])]
    if not all(found):
        problem = "does not answer with single numbers, so compiled code cannot ask it"
        raise TypeError(f"{cls.__name__}.{call.name} {problem}")
    return record, "".join(map(str, found))
