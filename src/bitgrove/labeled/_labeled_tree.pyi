from ..batch._query import Query
from ..bits.bitvector import BitVector
from ..bits.permutation import Permutation
from ..core._core import Core
from ..sequences.wavelet import Wavelet
from ..storage.structure import Structure
from ..trees.dfuds_order import DfudsOrder
from .label_children import LabelChildren
from .label_forest import LabelForests
from .pieces import PieceSums

label: Query
label_or_none: Query
depth: Query
ancestor: Query
parent: Query
lca: Query
degree: Query
child: Query
children: Query
child_rank: Query
subtree_size: Query
descendants: Query
height: Query
pre_rank: Query
post_rank: Query
pre_select: Query
post_select: Query
leaf_count: Query
leaf_rank: Query
leaf_select: Query

def bind(
    core: Core,
    ids: Structure | None,
    forests: LabelForests,
    by_frequency: Permutation | None,
    sums: PieceSums | None,
    dfuds: DfudsOrder | None,
    siblings: Wavelet | None,
    children: LabelChildren | None,
    leaves: BitVector | None,
) -> None: ...
