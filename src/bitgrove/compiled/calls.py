"""How a query is called from compiled code: the kinds of its arguments and answers, and its fixed options."""

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args, get_type_hints

from ..batch._method import Method
from ..core.types import Bools, Floats, Ints
from ..storage.structure import Structure


class Call(NamedTuple):
    """Kinds are NumPy's letters: "i", "u" and "f" of 64 bits, and "b"."""

    name: str
    arguments: tuple[tuple[str, str], ...]  # each parameter that varies, and its kind
    options: tuple[tuple[str, Any], ...]


def parameters_of(cls: type[Structure], name: str) -> inspect.Signature:
    method = getattr(cls, name, None)
    if name.startswith("_") or not isinstance(method, Method):
        raise ValueError(f"{cls.__name__} has no query {name!r}")
    signature = inspect.signature(method.__wrapped__)  # type: ignore[attr-defined]
    return signature.replace(parameters=list(signature.parameters.values())[1:])


def call_of(cls: type[Structure], name: str, given: Mapping[str, Any]) -> Call:
    """`int` and `float` mark the parameters that vary. Those without a default are `int` unless they are given."""
    signature, kinds = parameters_of(cls, name), {int: "i", float: "f"}
    required = {each.name: int for each in signature.parameters.values() if each.default is each.empty}
    bound = signature.bind(**required | dict(given)).arguments.items()
    arguments = tuple((parameter, kinds[value]) for parameter, value in bound if value is int or value is float)
    return Call(name, arguments, tuple(pair for pair in bound if pair[0] not in dict(arguments)))


def value_kind(structure: Structure) -> str:
    """The kind of its values, labels or items, or "" if they are no numbers."""
    held: Any = getattr(structure, "_values", None)
    dtype = getattr(structure, "_item", None) if held is None else held.dtype
    if dtype is None or dtype.kind not in "iufb":
        return ""
    return "i" if dtype.kind == "u" and dtype.itemsize < 8 else dtype.kind


def answer_kinds(cls: type[Structure], name: str, values: str) -> tuple[Any, str]:
    """The named tuple that a query answers with, or None, and the kind of each answer."""
    hint = get_type_hints(getattr(cls, name).__wrapped__)["return"]
    is_record = not get_args(hint) and hasattr(hint, "_fields")
    kinds = {Ints: "i", Bools: "b", Floats: "f", Any: values}
    found = [kinds.get(each) for each in (get_type_hints(hint).values() if is_record else [hint])]
    if not all(found):
        raise TypeError(f"{cls.__name__}.{name} does not answer with single numbers, so compiled code cannot ask it")
    return hint if is_record else None, "".join(map(str, found))
