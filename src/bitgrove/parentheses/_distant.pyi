from ..core._core import Core
from ..core.types import AnyArray, IntArray

__pyx_capi__: dict[str, object]

def fill_spans(
    minima_core: Core, shift: int, of_minima: bool, spans_array: IntArray, depths_array: IntArray
) -> None: ...
def bind(core: Core, spans: IntArray, table: AnyArray, shift: int) -> None: ...
