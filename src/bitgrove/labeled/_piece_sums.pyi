from ..batch._query import Query
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..core._core import Core
from ..core.types import IntArray
from ..storage.structure import Structure
from ..trees.dfuds_order import DfudsOrder
from .pieces import Pieces

__pyx_capi__: dict[str, object]
PARENTHESES_IN_A_BLOCK: int
LARGEST_PIECE: int
WIDEST_WEIGHT: int
stretch_weights: Query
heights: Query
family_weights: Query
leaf_weights: Query

def fill_below(
    parents_array: IntArray, heights_array: IntArray, to_holes_array: IntArray, below_array: IntArray
) -> None: ...
def bind(
    core: Core,
    pieces: Pieces,
    source: Structure,
    above: PackedArray | None,
    below: PackedArray | None,
    families: EliasFano | None,
    dfuds: DfudsOrder | None,
    leaves: EliasFano | None,
    closings: EliasFano | None,
) -> None: ...
