from collections.abc import Iterable
from typing import final

__pyx_capi__: dict[str, object]

@final
class Core:
    @property
    def size(self) -> int: ...
    def release_unused(self, kept: Iterable[object]) -> None: ...

def cpu_has_avx2_level() -> bool: ...
