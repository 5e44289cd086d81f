"""Answers a query chunk by chunk of its Dask arguments."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from ..arrays.containers import is_lazy, opened
from ..core.types import AnyArray
from .chunks import as_dask_array, matched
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
        self.is_paired_blindly = False

    def answer(self, target: Any, chunks: Sequence[AnyArray]) -> Any:
        for step in self.steps:
            query, arguments, keywords = step.replacing(lambda x: chunks[x.number] if type(x) is _Column else x)
            bound = getattr(target, query) if isinstance(query, str) else partial(query, target)
            target = bound(*arguments, **keywords)
        return target

    def __call__(self, target: Any, *chunks: AnyArray, block_id: tuple[int, ...] | None = None) -> Any:
        if self.is_paired_blindly and len(set(map(np.shape, chunks)) - {()}) > 1:
            raise ValueError(f"the arguments differ in length in Dask chunk {block_id}: call compute_chunk_sizes()")
        shape = np.broadcast_shapes(*map(np.shape, chunks))
        target = target._arrived() if hasattr(target, "_arrived") else target
        try:
            answer = self.answer(target, [np.atleast_1d(chunk) for chunk in chunks])
        except (IndexError, OverflowError, ValueError) as error:
            raise type(error)(f"in Dask chunk {block_id}: {error}") from None
        if isinstance(answer, tuple):
            return tuple(None if field is None else _as_chunk(field, shape) for field in answer)
        if isinstance(answer, Ragged):
            return _as_chunk(answer, shape)
        assert self.dtype is not None
        if not _holds(self.dtype, answer):
            raise TypeError(f"{self.dtype} cannot hold both the values and the default: pass a default of their type")
        return answer.astype(self.dtype, copy=False).reshape(shape)


def _as_chunk(answer: AnyArray | Ragged, shape: tuple[int, ...]) -> AnyArray:
    return (np.fromiter(answer, object, len(answer)) if isinstance(answer, Ragged) else answer).reshape(shape)


def _holds(dtype: np.dtype[Any], answer: AnyArray) -> bool:
    if answer.dtype.kind in "iu" and dtype.kind == "f":
        with np.errstate(invalid="ignore"):
            return np.array_equal(answer.astype(dtype).astype(answer.dtype), answer)
    return np.can_cast(answer.dtype, dtype)


class LazySelection:
    """A batch of Selections with Dask arguments. It has their summaries, which give Dask arrays."""

    def __init__(self, structure: Any, steps: list[Step], sample: Any) -> None:
        self._structure, self._steps, self._sample = structure, steps, sample

    def __getattr__(self, summary: str) -> Callable[..., Any]:
        if summary.startswith("_") or not callable(getattr(self._sample, summary, None)):
            raise AttributeError(f"a lazy selection has no summary {summary!r}")
        return lambda *arguments, **keywords: answer_blockwise(
            self._structure, [*self._steps, Step(summary, arguments, keywords)]
        )


def answer_blockwise(structure: Any, steps: list[Step]) -> Any:
    columns: list[Any] = []

    def take_out(argument: Any) -> Any:
        if not is_lazy(argument) and not opened(argument)[0].ndim:
            return argument
        columns.append(as_dask_array(argument))
        return _Column(len(columns) - 1)

    recipe = _Recipe(step.replacing(take_out) for step in steps)
    # An empty batch shows what the answer will be, and builds the indexes before the structure is sent.
    sample = recipe.answer(structure, [np.empty(0, column.dtype) for column in columns])
    if not isinstance(sample, np.ndarray | Ragged | tuple):
        return LazySelection(structure, steps, sample)
    columns, chunks, recipe.is_paired_blindly = matched(columns)
    # Text differs in width from chunk to chunk, and Dask would cut it to the first one's.
    is_plain = isinstance(sample, np.ndarray) and sample.dtype.kind in "biufMm"
    recipe.dtype = sample.dtype if is_plain else np.dtype(object)  # type: ignore[union-attr]
    nothing = np.empty((0,) * len(chunks), recipe.dtype)
    answers = da.map_blocks(
        recipe,
        structure._shipped() if hasattr(structure, "_shipped") else structure,
        *columns,
        chunks=chunks,
        meta=nothing,
    )
    if not isinstance(sample, tuple):
        return answers
    metas = {i: nothing.astype(_as_chunk(field, (0,)).dtype) for i, field in enumerate(sample) if field is not None}
    fields = {i: answers.map_blocks(operator.getitem, i, meta=meta) for i, meta in metas.items()}
    record: Any = type(sample)
    return record(*map(fields.get, range(len(sample))))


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
