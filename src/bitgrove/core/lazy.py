"""Queries whose arguments are Dask arrays."""

from collections.abc import Mapping, Sequence
from typing import Any


def is_lazy(argument: object) -> bool:
    return False


def call_lazily(owner: Any, name: str, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
    raise NotImplementedError
