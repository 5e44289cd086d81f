from ..bits.directory import Directory
from ..core._core import Core
from ..core.types import AnyArray, IntArray

__pyx_capi__: dict[str, object]

def fill(core: Core, blocks_array: AnyArray, groups_array: AnyArray, table_array: IntArray) -> None: ...
def bind(
    core: Core, opens: Directory, blocks: AnyArray, groups: AnyArray, table: IntArray, of_maxima: bool
) -> None: ...
