from typing import Any

from typing_extensions import disjoint_base

from .selection import Need, Selectable

@disjoint_base
class Asking:
    _owner: Selectable
    _name: str
    _arguments: tuple[Any, ...]
    def __init__(self, owner: Selectable, name: str, arguments: tuple[Any, ...]) -> None: ...
    def _ask(self, summary: str, need: Need, *arguments: Any) -> Any: ...
    def _value(self, default: Any, problem: str, summary: str, *arguments: Any) -> Any: ...
    def _between(self, summary: str, need: Need, low: Any, high: Any) -> Any: ...
