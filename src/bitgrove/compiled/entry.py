"""One query of one structure as a C function."""

import ast
import contextlib
import operator
import struct
import warnings
import weakref
from pathlib import Path
from typing import Any, ClassVar

from ..batch.tracing import Step, Symbol, UntraceableError
from ..core.types import INT64_MAX, INT64_MIN
from ..storage.structure import Structure
from ._entry import Routine, Routines
from .calls import Call, answer_kinds, call_of, value_kind

_FORMATS = {"i": "q", "u": "Q", "f": "d", "b": "q"}


def _to_bits(value: Any, kind: str) -> int:
    try:
        return struct.unpack("q", struct.pack(_FORMATS[kind], value if kind == "f" else operator.index(value)))[0]
    except struct.error:
        raise OverflowError(f"the answer {value} does not fit in 64 bits") from None


def _from_bits(bits: int, kind: str) -> Any:
    return bool(bits) if kind == "b" else struct.unpack(_FORMATS[kind], struct.pack("q", bits))[0]


class EntryPoint(Routine):
    """The result of `entry_point`. It keeps the structure alive."""

    def __init__(self, structure: Any, call: Call) -> None:
        self._structure, self._call = structure, call
        self._field_kinds = answer_kinds(structure.__class__, call, value_kind(structure))[1]
        self._kinds = self._field_kinds.replace("n", "")
        self._open(len(call.arguments), len(self._kinds))
        if not structure._is_mutable:
            # Whatever stops the tracing, the method itself still answers, or says what is wrong.
            with contextlib.suppress(Exception):
                self._trace()

    def _answers(self, arguments: list[Any]) -> list[Any]:
        given = {name: value for (name, _), value in zip(self._call.arguments, arguments, strict=True)}
        answer = getattr(self._structure, self._call.name)(**given, **dict(self._call.options))
        fields = answer if isinstance(answer, tuple) else [answer]
        return [field for field, kind in zip(fields, self._field_kinds, strict=True) if kind != "n"]

    def _trace(self) -> None:
        steps: list[Step] = []
        arguments = [Symbol(steps, kind) for _, kind in self._call.arguments]
        answers = self._answers(arguments)
        if "".join(answer.kind for answer in answers) != self._kinds:
            raise UntraceableError
        places = {id(symbol): place for place, symbol in enumerate(arguments)}
        doubtful = {place for place, symbol in enumerate(arguments) if symbol.kind == "u"}
        constants: list[int] = []
        for step in steps:
            for a, (value, (_, kind)) in enumerate(zip(step.arguments, step.query.signature.arguments, strict=True)):
                takes_negatives = not kind.clips_negatives and kind.number != "word"
                if type(value) is Symbol:
                    doubtful |= set() if takes_negatives else {places[id(value)]}
                    continue
                if type(value) is not int or not (INT64_MIN if takes_negatives else 0) <= value <= INT64_MAX:
                    raise UntraceableError
                constants.append(_to_bits(value, "f" if kind.number == "float" else "i"))
                step.arguments[a] = constant = Symbol(steps, "i")
                places[id(constant)] = len(places)
        for symbol in (symbol for step in steps for symbol in step.answers):
            places[id(symbol)] = len(places)

        def placed(symbols: list[Any]) -> list[int]:
            return [places[id(symbol)] for symbol in symbols]

        program = [(step.query, step.core, placed(step.arguments), placed(step.answers)) for step in steps]
        self._compile(program, constants, placed(answers), len(places), sum(1 << place for place in doubtful))

    def ask(self, bits: list[int]) -> list[int]:
        """The bits of the answers, as the method itself gives them."""
        arguments = [_from_bits(each, kind) for each, (_, kind) in zip(bits, self._call.arguments, strict=True)]
        return list(map(_to_bits, self._answers(arguments), self._kinds))

    def error(self, bits: list[int]) -> Exception:
        """Why these arguments were refused."""
        try:
            self.ask(bits)
        except Exception as error:
            return error
        return RuntimeError(f"{self._call.name} failed, and then answered: the structure may have changed meanwhile")


def entry_point(structure: Structure, query: str, /, **parameters: Any) -> EntryPoint:
    """A query as a C function, for Cython and C. It has a `capsule`, and says whether it `is_native`.

    Parameters without a default are integers, in their order. A keyword fixes a parameter at a value,
    or, as `int` or `float`, lets it vary.

    >>> from bitgrove import Tree
    >>> entry_point(Tree.from_parents([-1, 0, 0]), "rank", order="post").is_native
    True
    """
    if not isinstance(structure, Structure):
        raise TypeError(f"entry_point takes a structure, not {type(structure).__name__}")
    return EntryPoint(structure, call_of(type(structure), query, parameters))


def get_include() -> str:
    """The folder of `bitgrove_api.pxd`, for Cython's `include_path`."""
    return str(Path(__file__).parents[1] / "api")


# The first error of a parallel loop, until it is raised.
_deferred: list[Exception] = []


def raise_parallel_error() -> None:
    """Raises the first error that a query met in a parallel Numba loop since the last call, if there was one.

    Numba loses exceptions under `prange`. So a refused query there warns, and answers NONE, NaN or False.
    Call this after the loop.

    >>> raise_parallel_error()
    """
    if _deferred:
        error = _deferred[0]
        _deferred.clear()
        raise error


class EntryPoints(Routines):
    """Those that Numba has asked of one structure, which holds them. So they do not keep it alive."""

    by_address: ClassVar["weakref.WeakValueDictionary[int, EntryPoints]"] = weakref.WeakValueDictionary()

    def __init__(self, structure: Structure) -> None:
        self._structure = weakref.ref(structure)
        self.by_address[self.address] = self

    @classmethod
    def of(cls, structure: Structure) -> "EntryPoints":
        return vars(structure).get("_entry_points") or vars(structure).setdefault("_entry_points", cls(structure))

    @property
    def structure(self) -> Any:
        return self._structure()

    def routine(self, call: str) -> EntryPoint:
        return EntryPoint(weakref.proxy(self.structure), Call(*ast.literal_eval(call)))

    def error(self, call: str, bits: list[int]) -> Exception:
        try:
            return self.routine(call).error(bits)
        except Exception as error:
            return error

    def defer(self, call: str, bits: list[int]) -> None:
        if not _deferred:
            _deferred.append(self.error(call, bits))
        warnings.warn(
            f"a query of a {type(self.structure).__name__} was refused in a parallel loop, and answered NONE, NaN or "
            "False: bitgrove.raise_parallel_error() raises the cause",
            RuntimeWarning,
            stacklevel=1,
        )
