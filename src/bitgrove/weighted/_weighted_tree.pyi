from ..batch._query import Query
from ..bits.bitvector import BitVector
from ..bits.eliasfano import EliasFano
from ..core._core import Core
from ..core.types import IntArray, WordArray
from ..parentheses.parentheses import Parentheses
from ..sequences.wavelet import Wavelet
from ..storage.structure import Structure
from ..trees.dfuds_order import DfudsOrder
from ..trees.ids import TreeIds
from .heavy_paths import HeavyPaths
from .rare_weights import RareWeights

check_ends: Query
check_node: Query
opening: Query
split_tour: Query
code: Query
code_at_preorder: Query
code_or_none: Query

def path_selector(owner: Core, wavelet: Wavelet | None, totals: Structure | None, is_listed: bool) -> Core: ...
def subtree_selector(owner: Core, wavelet: Wavelet | None, totals: Structure | None) -> Core: ...
def fill_forests(
    words_array: WordArray,
    tour_array: IntArray,
    cursors_array: IntArray,
    forests_array: WordArray,
    marks_array: WordArray,
) -> None: ...
def bind(
    core: Core,
    parentheses: Parentheses,
    ids: TreeIds | None,
    wavelet: Wavelet | None,
    heavy_paths: HeavyPaths | None,
    rare: RareWeights | None,
    forests: Parentheses | None,
    from_preorder: BitVector | None,
    upper_forests: Parentheses | None,
    dfuds: DfudsOrder | None,
) -> None: ...
def rare_selector(owner: Core, codes: Wavelet, is_path: bool) -> Core: ...
def bind_rare(core: Core, places: EliasFano, codes: Wavelet) -> None: ...
