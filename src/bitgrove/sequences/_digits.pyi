from ..core._core import Core
from ..core.types import AnyArray, IntArray

__pyx_capi__: dict[str, object]
DIGITS_PER_LINE: int
LINES_PER_PAGE: int
SAMPLE_RATE: int

def write(codes: AnyArray, shift: int, lines: AnyArray, grouped: AnyArray | None) -> tuple[int, ...]: ...
def count(lines: AnyArray, pages: IntArray, samples: IntArray, totals: tuple[int, ...]) -> None: ...
def bind(core: Core, lines: AnyArray, pages: IntArray, samples: IntArray, totals: tuple[int, ...]) -> None: ...
