from collections.abc import Callable
from typing import Any, final

from ._query import Query

@final
class Method:
    has_indexes: bool
    shortcut: Query | None
    stand_in: Callable[..., Any] | None
    stand_in_arguments: int
    @property
    def takes_sets(self) -> bool: ...
    def __init__(
        self, function: Callable[..., Any], is_lazy: Callable[[Any], bool], call_lazily: Callable[..., Any]
    ) -> None: ...
    def __get__(self, instance: object, owner: type | None = None, /) -> Any: ...
    def __call__(self, *args: Any, **kwargs: Any) -> Any: ...
