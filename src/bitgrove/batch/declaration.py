"""What a query says of itself where it is defined. `prepare`, `by_name`, Dask and compiled callers all read this."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from types import SimpleNamespace
from typing import Any, get_type_hints

from ._query import Query

# Among `ids`, this stands for the answer, as it does among a function's annotations.
ANSWER = "return"


class Needs:
    """Some optional indexes, in the order in which they are built. A structure remembers which Needs it has met."""

    def __init__(self, indexes: Iterable[Any]) -> None:
        self.indexes = tuple(indexes)


class Declaration:
    """It is checked when it is made, and its indexes when their class is, so a mistake fails at import.

    Parameters
    ----------
    function
        The method.
    is_batched
        Whether the arguments broadcast, so that a Ragged can be asked item by item and a Dask array chunk by chunk.
    kernel
        Answers without a Python frame. It is either the `Query` to which the method only passes `self._core` and its
        arguments, or a compiled function of `self` and the required arguments that gives None where it cannot answer.
    needs
        The indexes that are built before the method runs.
    variants
        The further indexes that each form of the query needs, as "level" in `prepare("rank.level")`.
    ids
        The parameters that take ids, and "return" if the answer holds ids. A `Record` says that of its own fields.
    sets
        The parameters that take sets of ids.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        is_batched: bool,
        kernel: Callable[..., Any] | None = None,
        needs: Sequence[Any] = (),
        variants: Mapping[str, Sequence[Any]] | None = None,
        ids: Sequence[str] = (),
        sets: Sequence[str] = (),
    ) -> None:
        self.function, self.kernel = function, kernel
        self.needs = Needs(needs)
        self.variants = {name: Needs(indexes) for name, indexes in (variants or {}).items()}
        plain = inspect.unwrap(function)
        parameters = plain.__code__.co_varnames[1 : plain.__code__.co_argcount]
        self.is_batched = is_batched and not sets
        self.gives_ids = ANSWER in ids
        self.ids = self._positions([name for name in ids if name != ANSWER], parameters)
        self.sets = self._positions(sets, parameters)
        required = len(parameters) - len(plain.__defaults__ or ())
        self.kernel_arguments = len(kernel.signature.arguments) if isinstance(kernel, Query) else required
        if not required <= self.kernel_arguments <= len(parameters):
            raise TypeError(f"the kernel of {function.__qualname__} takes {self.kernel_arguments} arguments")

    def _positions(self, names: Sequence[str], parameters: Sequence[str]) -> dict[str, int]:
        for name in names:
            if name not in parameters:
                raise TypeError(f"{self.function.__qualname__} has no parameter {name!r}")
        return {name: parameters.index(name) for name in names}

    @property
    def indexes(self) -> list[Any]:
        """All that it may need, in any variant."""
        return [index for needs in (self.needs, *self.variants.values()) for index in needs.indexes]

    @cached_property
    def signature(self) -> inspect.Signature:
        """As callers see it, without `self`."""
        signature = inspect.signature(self.function)
        return signature.replace(parameters=list(signature.parameters.values())[1:])

    @cached_property
    def answer(self) -> Any:
        """The type with which the answer is annotated, or None if only type checkers can see it."""
        plain = inspect.unwrap(self.function)
        alone = SimpleNamespace(__annotations__={ANSWER: plain.__annotations__.get(ANSWER)})
        try:
            return get_type_hints(alone, plain.__globals__)[ANSWER]
        except NameError:
            return None
