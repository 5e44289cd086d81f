from ..batch._query import Query
from ..core._core import Core
from ..core.types import BoolArray, IntArray
from .hops import HopForest

__pyx_capi__: dict[str, object]
BLOCK: int
tree: Query
root: Query

def mark_levels(furthest_array: IntArray, marks_array: BoolArray) -> None: ...
def count_leaves_to_the_right(furthest_array: IntArray, counts_array: IntArray) -> None: ...
def append_levels(marks_array: BoolArray, bits: int, keys_array: IntArray) -> None: ...
def bind(core: Core, forest: HopForest) -> None: ...
