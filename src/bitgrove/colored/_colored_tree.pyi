from ..batch._query import Query
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..columns.totals import Totals
from ..core._core import Core
from ..parentheses.parentheses import Parentheses
from ..parentheses.range_minimum import RangeMinimum
from ..storage.structure import Structure
from .nesting import Nesting

colors: Query
has_color: Query
nearest: Query
nearest_ancestor: Query
nearest_descendant: Query

def bind_nesting(core: Core, boundaries: EliasFano, parentheses: Parentheses) -> None: ...
def bind(
    core: Core,
    parentheses: Parentheses,
    ids: Structure | None,
    root_distances: Totals | None,
    pairs: EliasFano,
    cells: Nesting | None,
    owners: PackedArray | None,
    subtrees: Nesting | None,
    highest: RangeMinimum | None,
    by_node: EliasFano | None,
    colors: int,
) -> None: ...
