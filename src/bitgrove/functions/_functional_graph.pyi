from typing import Any

from ..batch._query import Query
from ..core._core import Core
from ..sequences.wavelet import Wavelet
from .cut_forest import CutForest

__pyx_capi__: dict[str, object]

codes_of_nodes: Query
ids_of_nodes: Query

def use_stored_ids(core: Core) -> None: ...
def bind(
    core: Core, forest: CutForest, stored: Wavelet | None, is_stored_by_level: bool, built: dict[str, Any]
) -> None: ...
def note_ids(core: Core) -> None: ...
