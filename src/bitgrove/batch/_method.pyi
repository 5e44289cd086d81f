from collections.abc import Callable
from typing import Any, final

from .declaration import Declaration

@final
class Method:
    __name__: str
    @property
    def declaration(self) -> Declaration: ...
    def __init__(
        self, declaration: Declaration, is_lazy: Callable[[Any], bool], call_lazily: Callable[..., Any]
    ) -> None: ...
    def __get__(self, instance: object, owner: type | None = None, /) -> Any: ...
    def __call__(self, *args: Any, **kwargs: Any) -> Any: ...
