from ..core._core import Core
from ..core.types import AnyArray, IntArray, WordArray

def deal(guide: Core, tags: AnyArray, spare: AnyArray, cursors: IntArray, window: AnyArray, /) -> None: ...
def write_histories(
    core: Core, items_array: AnyArray, spare_array: AnyArray, stack_array: IntArray, words_array: WordArray, first: int
) -> None: ...
