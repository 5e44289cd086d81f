from ..batch._query import Query
from ..columns.totals import Totals
from ..core._core import Core
from .wavelet import Wavelet

__pyx_capi__: dict[str, object]
check_range: Query

def summaries(columns: int) -> dict[str, Query]: ...
def range_selector(owner: Core, wavelet: Wavelet | None, totals: Totals | None) -> Core: ...
