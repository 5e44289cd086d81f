"""The decorators that declare a query, and the types that they give callers. `Declaration` explains their keywords."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import update_wrapper
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeAlias, TypeVar, overload

import numpy as np

from ..arrays.containers import is_lazy
from ..core.types import AnyArray, BoolArray, Bools, FloatArray, Floats, IntArray, Ints
from ._method import Method
from .declaration import Declaration
from .ragged import Ragged

if TYPE_CHECKING:
    from typing_extensions import Self, TypedDict, Unpack

    class _Keywords(TypedDict, total=False):
        kernel: Callable[..., Any]
        needs: Sequence[Any]
        variants: Mapping[str, Sequence[Any]]
        ids: Sequence[str]
        sets: Sequence[str]


Lists: TypeAlias = AnyArray | Ragged
_Scalar: TypeAlias = int | float | str | np.generic | None

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])
One = TypeVar("One", covariant=True)
Many = TypeVar("Many", covariant=True)


class Batched(Protocol[P, One, Many]):
    """A bound query, as a type checker sees it: scalars give `One` and arrays give `Many`."""

    @overload
    def __call__(self, *args: _Scalar, **kwargs: _Scalar) -> One: ...
    @overload
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Many: ...


def call_lazily(*call: Any) -> Any:
    from . import blockwise  # which imports Dask

    return blockwise.call_lazily(*call)


class _Decorator:
    """It is used bare, or first called with the keywords of a `Declaration`. The subclasses only add types."""

    is_batched = True

    def __init__(self, **keywords: Any) -> None:
        self._keywords = keywords

    def __call__(self, function: Callable[..., Any] | None = None, /, **keywords: Any) -> Any:
        if function is None:
            return type(self)(**keywords)
        declaration = Declaration(function, self.is_batched, **self._keywords)
        return update_wrapper(Method(declaration, is_lazy, call_lazily), function)


class _Query(_Decorator):
    if TYPE_CHECKING:

        @overload  # type: ignore[override, no-overload-impl]
        def __call__(self, method: Callable[Concatenate[Any, P], Bools], /) -> Batched[P, bool, BoolArray]: ...  # type: ignore[overload-overlap]
        @overload
        def __call__(self, method: Callable[Concatenate[Any, P], Ints], /) -> Batched[P, int, IntArray]: ...  # type: ignore[overload-overlap]
        @overload
        def __call__(self, method: Callable[Concatenate[Any, P], Floats], /) -> Batched[P, float, FloatArray]: ...  # type: ignore[overload-overlap]
        @overload
        def __call__(self, method: Callable[Concatenate[Any, P], Lists], /) -> Batched[P, AnyArray, Ragged]: ...  # type: ignore[overload-overlap]
        @overload
        def __call__(self, method: Callable[Concatenate[Any, P], R], /) -> Batched[P, R, R]: ...
        @overload
        def __call__(self, /, **keywords: Unpack[_Keywords]) -> Self: ...


class _ValueQuery(_Decorator):
    if TYPE_CHECKING:

        @overload  # type: ignore[override, no-overload-impl]
        def __call__(self, method: Callable[Concatenate[Any, P], Any], /) -> Batched[P, Any, AnyArray]: ...
        @overload
        def __call__(self, /, **keywords: Unpack[_Keywords]) -> Self: ...


class _Operation(_Decorator):
    is_batched = False

    if TYPE_CHECKING:

        @overload  # type: ignore[override, no-overload-impl]
        def __call__(self, method: F, /) -> F: ...
        @overload
        def __call__(self, /, **keywords: Unpack[_Keywords]) -> Self: ...


# A method that takes scalars or arrays, and answers with `Ints`, `Bools`, `Floats`, `Lists`, a Record or a Selection.
query: _Query = _Query()
# The same, where the answer is a value or a label, whose type the data decides.
value_query: _ValueQuery = _ValueQuery()
# A method that `prepare` and `by_name` must know, but whose arguments are no batch: an update, a pass, a derived tree.
operation: _Operation = _Operation()


def declaration_of(cls: type, name: str) -> Declaration | None:
    """That of a public query or operation. It also holds for a method that overrides one."""
    if name.startswith("_") or not callable(member := getattr(cls, name, None)):
        return None
    if isinstance(member, Method):
        return member.declaration
    inherited = (vars(base).get(name) for base in cls.__mro__)
    return next((member.declaration for member in inherited if isinstance(member, Method)), None)
