from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.types import IntArray
from ..trees.level_order import LevelOrder
from .cut_forest import CutForest
from .levels import LevelKeys

__pyx_capi__: dict[str, object]

def interlace(depths: IntArray, roots: IntArray, cycles: IntArray, listing: IntArray, starts: IntArray, /) -> int: ...
def add_up_classes(
    before: IntArray, starts: IntArray, roots: IntArray, cycles: IntArray, sums: IntArray, /
) -> None: ...
def turn_into_keys(
    listing: IntArray, depths: IntArray, roots: IntArray, cycles: IntArray, height: int, rows: int, /
) -> None: ...
def bind_keys(core: Core, values: EliasFano, height: int, rows: int) -> None: ...
def bind(
    core: Core, forest: CutForest, plain: LevelOrder | None, starts: EliasFano, keys: LevelKeys | None
) -> None: ...
