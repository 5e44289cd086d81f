from ..core._core import Core
from ..core._query import Query
from ..core.structure import Structure
from .forest import CutForest

codes_of_nodes: Query
ids_of_nodes: Query

def use_wavelet_of_ids(core: Core, wavelet: Structure | None) -> None: ...
def bind(core: Core, forest: CutForest, *indexes: Structure | None) -> None: ...
