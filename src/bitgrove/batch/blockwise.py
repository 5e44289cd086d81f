"""Answers a query chunk by chunk of its Dask arguments."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from ..arrays.door import as_array, is_lazy
from ..core.types import AnyArray
from .ragged import Ragged


class Step(NamedTuple):
    """A call on what the step before it gave, or else on the structure."""

    query: str | Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def replacing(self, change: Callable[[Any], Any]) -> "Step":
        return Step(self.query, tuple(map(change, self.arguments)), {k: change(v) for k, v in self.keywords.items()})


class _Column(NamedTuple):
    number: int


class _Recipe:
    """The steps without their arrays. It is a class so that Dask does not look inside."""

    def __init__(self, steps: Iterable[Step]) -> None:
        self.steps = list(steps)
        self.dtype: np.dtype[Any] | None = None

    def answer(self, target: Any, chunks: Sequence[AnyArray]) -> Any:
        for step in self.steps:
            query, arguments, keywords = step.replacing(lambda x: chunks[x.number] if type(x) is _Column else x)
            bound = getattr(target, query) if isinstance(query, str) else partial(query, target)
            target = bound(*arguments, **keywords)
        return target

    def __call__(self, target: Any, *chunks: AnyArray, block_id: tuple[int, ...] | None = None) -> Any:
        shape = np.broadcast_shapes(*map(np.shape, chunks))
        target = target._arrived() if hasattr(target, "_arrived") else target
        try:
            answer = self.answer(target, [np.atleast_1d(chunk) for chunk in chunks])
        except (IndexError, OverflowError, ValueError) as error:
            raise type(error)(f"in Dask chunk {block_id}: {error}") from None
        if isinstance(answer, tuple):
            return tuple(field.reshape(shape) for field in answer)
        if isinstance(answer, Ragged):
            return np.fromiter(answer, object, len(answer)).reshape(shape)
        assert self.dtype is not None
        if not np.can_cast(answer.dtype, self.dtype):
            raise TypeError(f"{self.dtype} cannot hold both the values and the default: pass a default of their type")
        return answer.astype(self.dtype, copy=False).reshape(shape)


class LazySelection:
    """A batch of Selections with Dask arguments. It has their summaries, which give Dask arrays."""

    def __init__(self, structure: Any, steps: list[Step], kind: type) -> None:
        self._structure, self._steps, self._kind = structure, steps, kind

    def __getattr__(self, summary: str) -> Callable[..., Any]:
        if summary.startswith("_") or not callable(getattr(self._kind, summary, None)):
            raise AttributeError(f"a lazy selection has no summary {summary!r}")
        return lambda *arguments, **keywords: answer_blockwise(
            self._structure, [*self._steps, Step(summary, arguments, keywords)]
        )


def answer_blockwise(structure: Any, steps: list[Step]) -> Any:
    columns: list[Any] = []

    def take_out(argument: Any) -> Any:
        if is_lazy(argument):
            columns.append(argument.to_dask_array() if hasattr(argument, "to_dask_array") else argument)
        elif np.ndim(argument):
            columns.append(da.from_array(as_array(argument, "an argument").copy(), chunks=-1))
        else:
            return argument
        return _Column(len(columns) - 1)

    recipe = _Recipe(step.replacing(take_out) for step in steps)
    # An empty batch shows what the answer will be, and builds the indexes before the structure is sent.
    sample = recipe.answer(structure, [np.empty(0, column.dtype) for column in columns])
    if not isinstance(sample, np.ndarray | Ragged | tuple):
        return LazySelection(structure, steps, type(sample))
    if len(columns) > 1:
        columns = da.broadcast_arrays(*columns)
    # Text differs in width from chunk to chunk, and Dask would cut it to the first one's.
    is_plain = isinstance(sample, np.ndarray) and sample.dtype.kind in "biuf"
    recipe.dtype = sample.dtype if is_plain else np.dtype(object)  # type: ignore[union-attr]
    nothing = np.empty((0,) * columns[0].ndim, recipe.dtype)
    answers = da.map_blocks(
        recipe,
        structure._shipped() if hasattr(structure, "_shipped") else structure,
        *columns,
        meta=nothing,
    )
    if not isinstance(sample, tuple):
        return answers
    fields = (answers.map_blocks(operator.getitem, i, meta=nothing.astype(x.dtype)) for i, x in enumerate(sample))
    return type(sample)(*fields)


def call_lazily(
    owner: Any, query: str | Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> Any:
    """`query` names a method of `owner`, or is a function that takes `owner` first."""
    steps = [Step(query, tuple(arguments), dict(keywords))]
    if hasattr(owner, "_taken_apart"):
        # A batch of selections has arrays of its own, which must be cut into the same chunks.
        owner, rebuild, columns = owner._taken_apart()
        steps.insert(0, Step(rebuild, columns, {}))
    return answer_blockwise(owner, steps)
