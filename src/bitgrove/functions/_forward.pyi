from ..batch._query import Query
from ..columns.totals import Totals
from ..core._core import Core
from ..sequences.wavelet import Wavelet

__pyx_capi__: dict[str, object]
whole_path: Query
path: Query
check_element: Query
check_element_or_none: Query
check_steps: Query

def size_selector(graph: Core) -> Core: ...
def signed_selector(graph: Core, labels: Wavelet | None) -> Core: ...
def heavy_selector(graph: Core, labels: Wavelet | None, totals: Totals | None) -> Core: ...
