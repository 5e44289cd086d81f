from ..bits.permutation import Permutation
from ..core._core import Core
from ..core.types import AnyArray, IntArray
from .clusters import Clusters
from .node_colors import NodeColors

__pyx_capi__: dict[str, object]
CHANGES: tuple[int, int, int]

def update(core: Core, removed: tuple[IntArray, IntArray], added: tuple[IntArray, IntArray]) -> None: ...
def update_copy(core: Core, removed: tuple[IntArray, IntArray], added: tuple[IntArray, IntArray]) -> None: ...
def room_needed(core: Core, pairs: int) -> tuple[int, int]: ...
def is_wasteful(core: Core) -> bool: ...
def change_one(core: Core, change: int, v: object, color: object) -> bool: ...
def record_words(fanout: int) -> int: ...
def bind(
    core: Core,
    clusters: Clusters,
    ids: Permutation,
    records: AnyArray,
    roots: AnyArray,
    counts: IntArray,
    by_node: NodeColors | None,
    fanout: int,
    palette_size: int,
) -> None: ...
