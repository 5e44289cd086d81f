from ..core._core import Core
from ..core.types import IntArray

__pyx_capi__: dict[str, object]

def bind(core: Core, rows: IntArray, exponents: tuple[int, ...], divisor: float, has_infinite: bool) -> None: ...
