from typing import final

__pyx_capi__: dict[str, object]

@final
class Core:
    @property
    def size(self) -> int: ...

def cpu_levels() -> list[str]: ...
