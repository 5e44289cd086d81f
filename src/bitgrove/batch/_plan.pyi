from typing_extensions import disjoint_base

from .signature import Signature

__pyx_capi__: dict[str, object]

@disjoint_base
class Planned:
    @property
    def signature(self) -> Signature: ...
    @property
    def fault(self) -> tuple[type[Exception], str] | None: ...
    @property
    def sizes(self) -> Planned | None: ...
