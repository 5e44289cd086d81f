"""`@query`, which marks a method that takes scalars or arrays, and the types that it gives callers."""

from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Annotated, Any, Concatenate, ParamSpec, Protocol, TypeAlias, TypeVar, overload

import numpy as np

from ..arrays.containers import is_lazy
from ..core.types import AnyArray, BoolArray, Bools, FloatArray, Floats, IntArray, Ints
from ._method import Method
from ._query import Query
from .ragged import Ragged

Lists: TypeAlias = AnyArray | Ragged
NodeLists: TypeAlias = Annotated[Lists, "ids"]
_Scalar: TypeAlias = int | float | str | np.generic | None

P = ParamSpec("P")
R = TypeVar("R")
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


@overload
def query(method: Callable[Concatenate[Any, P], Bools]) -> Batched[P, bool, BoolArray]: ...  # type: ignore[overload-overlap]
@overload
def query(method: Callable[Concatenate[Any, P], Ints]) -> Batched[P, int, IntArray]: ...  # type: ignore[overload-overlap]
@overload
def query(method: Callable[Concatenate[Any, P], Floats]) -> Batched[P, float, FloatArray]: ...  # type: ignore[overload-overlap]
@overload
def query(method: Callable[Concatenate[Any, P], Lists]) -> Batched[P, AnyArray, Ragged]: ...  # type: ignore[overload-overlap]
@overload
def query(method: Callable[Concatenate[Any, P], R]) -> Batched[P, R, R]: ...
def query(method: Callable[..., Any]) -> Any:
    """Marks a query: its optional indexes are built before it runs, and Dask arrays make it lazy.

    Annotate the answer as `Ints`, `Bools`, `Floats`, `Lists`, or another class such as a named tuple; and as
    `Nodes` or `NodeLists` if it holds ids.
    A query that answers with a value or a label, whose type the data decides, takes `@value_query`.
    """
    return update_wrapper(Method(method, is_lazy, call_lazily), method)


def value_query(method: Callable[Concatenate[Any, P], Any]) -> Batched[P, Any, AnyArray]:
    return query(method)  # type: ignore[return-value]


def with_shortcut(method: R, compiled: Query) -> R:
    """A copy of a `@query` that only passes its arguments to `compiled`. It then enters no Python frame."""
    copy = query(method.__wrapped__)  # type: ignore[attr-defined]
    copy.shortcut = compiled  # type: ignore[attr-defined]
    return copy  # type: ignore[return-value]


def with_stand_in(method: R, arguments: int, compiled: Callable[..., Any], *leading: Any) -> R:
    """A copy of a `@query` that first tries `compiled(*leading, self, ...)` on a call with so many arguments."""
    copy: Any = query(method.__wrapped__)  # type: ignore[attr-defined]
    copy.stand_in, copy.stand_in_arguments = partial(compiled, *leading), arguments
    return copy
