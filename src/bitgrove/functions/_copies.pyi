from ..core._core import Core
from ..core.types import AnyArray, IntArray

def deal(guide: Core, tags: AnyArray, spare: AnyArray, cursors: IntArray, window: AnyArray, /) -> None: ...
