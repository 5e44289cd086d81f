from typing import Any, final

from ..core._core import Core
from .signature import Signature

__pyx_capi__: dict[str, object]

@final
class Query:
    @property
    def signature(self) -> Signature: ...
    @property
    def fault(self) -> tuple[type[Exception], str] | None: ...
    @property
    def sizes(self) -> Query | None: ...
    def __call__(self, core: Core, /, *arguments: object) -> Any: ...
