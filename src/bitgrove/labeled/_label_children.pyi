from ..core._core import Core
from ..parentheses.parentheses import Parentheses
from ..parentheses.range_minimum import RangeMinimum

__pyx_capi__: dict[str, object]

def bind(core: Core, leftmost: RangeMinimum, heap: Parentheses) -> None: ...
