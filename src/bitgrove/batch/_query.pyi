from typing import Any, final

from ..core._core import Core
from ._plan import Planned

__pyx_capi__: dict[str, object]

@final
class Query(Planned):
    def __call__(self, core: Core, /, *arguments: object) -> Any: ...
