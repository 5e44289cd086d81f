"""Notices Dask arguments without importing Dask."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any


def is_lazy(argument: object) -> bool:
    return hasattr(argument, "__dask_graph__")


def call_lazily(
    owner: Any, query: str | Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> Any:
    """`query` names a method of `owner`, or is a function that takes `owner` first."""
    from .blockwise import Step, answer_blockwise

    steps = [Step(query, tuple(arguments), dict(keywords))]
    if hasattr(owner, "_taken_apart"):
        # A batch of selections has arrays of its own, which must be cut into the same chunks.
        owner, rebuild, columns = owner._taken_apart()
        steps.insert(0, Step(rebuild, columns, {}))
    return answer_blockwise(owner, steps)
