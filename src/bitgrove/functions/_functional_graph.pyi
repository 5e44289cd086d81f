from ..batch._query import Query
from ..core._core import Core
from ..storage.structure import Structure
from .cut_forest import CutForest

codes_of_nodes: Query
ids_of_nodes: Query

def use_stored_ids(core: Core) -> None: ...
def bind(
    core: Core,
    forest: CutForest,
    stored: Structure | None,
    is_stored_by_level: bool,
    labels: Structure | None,
    levels: Structure | None,
    level_minima: Structure | None,
    level_maxima: Structure | None,
    by_depth: Structure | None,
    by_lap: Structure | None,
    slab_labels: Structure | None,
) -> None: ...
