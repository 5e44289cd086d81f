"""Finds the kernels behind a query, by running its method on stand-ins for numbers."""

from typing import Any, NamedTuple, NoReturn

from ..core._core import Core
from ._plan import Planned

_KINDS = {"id": "i", "int": "i", "bool": "b", "float": "f", "word": "u"}


class UntraceableError(Exception):
    """The method does more with a number than to hand it to a kernel."""


class Step(NamedTuple):
    query: Planned
    core: Core
    arguments: list[Any]  # symbols and constants
    answers: list["Symbol"]


class Symbol:
    """Stands for one number, of a NumPy kind. All the symbols of a call share its list of steps."""

    def __init__(self, steps: list[Step], kind: str) -> None:
        self.steps, self.kind = steps, kind

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise UntraceableError

    __array__ = __bool__ = __eq__ = __ne__ = __index__ = _refuse


def record(query: Planned, core: Core, given: list[Any]) -> Any:
    """Stands in for a call of `query`."""
    if query.sizes is not None:
        raise UntraceableError
    for value, argument in zip(given, query.signature.arguments, strict=True):
        if type(value) is Symbol:
            steps = value.steps
            if value.kind not in ("f" if argument.kind.number == "float" else "iu"):
                raise UntraceableError
    answers = [Symbol(steps, _KINDS[kind]) for kind in query.signature.answers]
    steps.append(Step(query, core, given, answers))
    return answers[0] if len(answers) == 1 else tuple(answers)
